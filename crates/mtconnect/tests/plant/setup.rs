use mtconnect::{agent::SourceOptions, config::Config, devices::DeviceModel, service::Service};

use crate::rig::device_file;

#[tokio::test]
async fn a_setup_that_fails_stops_the_start_with_its_cause() {
    let model = DeviceModel::read(device_file("mill", "mill-1")).unwrap().0;
    let builder = Service::builder(Config::new("").with_port(0)).with_model(model).with_setup(|agent, _| {
        agent.source(SourceOptions::new()).data_item("pallets")?;
        Ok(())
    });
    let error = builder.start().await.unwrap_err().to_string();
    assert_eq!(error, "the setup failed: mill has no data item `pallets`; did you mean `pallet`?");
}
