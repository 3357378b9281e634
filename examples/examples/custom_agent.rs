//! An agent built from parts: the model is made in code, and this program feeds it. No file, no SHDR.
//!
//! `cargo run --example custom_agent`, then open <http://127.0.0.1:5000/current>.

use std::{error::Error, time::Duration};

use mtconnect_agent::{Agent, Batch, Source, SourceOptions};
use mtconnect_core::value::Condition;
use mtconnect_devices::{Component, DataItem, Device, DeviceModel};
use mtconnect_http::{Options, Server};
use tokio::net::TcpListener;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let chamber = Component::new("chamber", "Heating")
        .with_data_item(DataItem::sample("heat", "TEMPERATURE").with_units("CELSIUS").with_native_units("FAHRENHEIT"))
        .with_data_item(DataItem::condition("overheat", "TEMPERATURE"));
    let oven = Device::new("oven", "oven", "oven-0001").with_component(chamber);
    let agent = Agent::builder(DeviceModel::new().with_device(oven)).build()?;
    let source = agent.source(SourceOptions::new().with_auto_available(true));

    let port = std::env::args().nth(1).map_or(Ok(5000), |port| port.parse())?;
    let listener = TcpListener::bind(("127.0.0.1", port)).await?;
    println!("http://{}/current", listener.local_addr()?);
    tokio::select! {
        served = Server::new(agent, Options::new()).serve(listener) => Ok(served?),
        fed = feed(source) => fed,
    }
}

async fn feed(source: Source) -> Result<(), Box<dyn Error>> {
    let (heat, overheat) = (source.data_item("heat")?, source.data_item("overheat")?);
    let (mut batch, mut ticks) = (Batch::new(), tokio::time::interval(Duration::from_millis(250)));
    source.connected();
    for step in (0..400).cycle() {
        ticks.tick().await;
        let fahrenheit = 300.0 + f64::from(step);
        let health = if fahrenheit > 650.0 { Condition::warning().with_text("Too hot") } else { Condition::normal() };
        // Both become visible together. The agent converts the units, and drops whatever has not changed.
        let now = source.now();
        batch.push(heat, now, fahrenheit);
        batch.push(overheat, now, health);
        for refusal in source.send(&mut batch) {
            eprintln!("{refusal}");
        }
    }
    Ok(())
}
