//! Serves an oven whose temperature comes from standard input: `small_agent 127.0.0.1:5000`.

use mtconnect::{
    agent::{Agent, SourceOptions},
    devices::{DataItem, Device, DeviceModel},
    http::{Options, Server},
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let heat = DataItem::sample("heat", "TEMPERATURE").with_units("CELSIUS").with_native_units("FAHRENHEIT");
    let oven = Device::new("o", "oven", "oven-1").with_data_item(heat);
    let agent = Agent::builder(DeviceModel::new().with_device(oven)).build()?;

    let runtime = tokio::runtime::Runtime::new()?;
    let address = std::env::args().nth(1).ok_or("name an address")?;
    let listener = runtime.block_on(tokio::net::TcpListener::bind(address))?;
    println!("Serving on {}", listener.local_addr()?);
    runtime.spawn(Server::new(agent.clone(), Options::new()).serve(listener));

    let source = agent.source(SourceOptions::new());
    let heat = source.data_item("heat")?;
    for line in std::io::stdin().lines() {
        source.set(heat, line?.trim().parse::<f64>()?)?;
    }
    Ok(())
}
