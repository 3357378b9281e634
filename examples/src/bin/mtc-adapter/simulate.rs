use std::{
    io::{self, Write},
    net::SocketAddr,
    time::Duration,
};

use clap::Args;
use mtconnect::demo::{self, Change, Simulator};
use mtconnect_cli::Failure;
use mtconnect_core::{Format, Header, Timestamp, Value, Version};
use mtconnect_shdr::{Adapter, AssetCommand, Command, EncodeError, Server};
use tokio::time::{self, MissedTickBehavior};

use crate::{Listen, announce, cannot_listen, start_log};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    listen: Listen,
    /// Only this machine: Mill or Lathe [default: the mill on the port, and the lathe on the next]
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Repeat the run that has this number
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Print the Devices.xml that an agent needs for these machines, and exit
    #[arg(long)]
    print_devices: bool,
}

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let mut model = demo::model();
    if let Some(wanted) = &arguments.device {
        let known = model.devices().iter().map(|device| device.name()).collect::<Vec<_>>().join(" and ");
        model.devices_mut().retain(|device| device.name().eq_ignore_ascii_case(wanted));
        if model.devices().is_empty() {
            return Err(format!("there is no machine {wanted:?}, only {known}").into());
        }
    }
    if arguments.print_devices {
        let format = Format::xml(model.version().unwrap_or(Version::LATEST)).with_pretty(true);
        return Ok(writeln!(io::stdout(), "{}", model.write(&Header::default(), &format).trim_end())?);
    }

    start_log(|_| {});
    let (Listen { port, address: ip }, mut servers) = (arguments.listen, Vec::new());
    for (device, offset) in model.devices().iter().zip(0..) {
        let port = if port == 0 { 0 } else { port.checked_add(offset).ok_or("the next port is past 65535")? };
        let (address, mut adapter) = (SocketAddr::new(ip, port), Adapter::new());
        adapter.command(Command::Device(device.name().into()))?;
        adapter.command(Command::ConversionRequired(false))?;
        adapter.command(Command::AdapterVersion(env!("CARGO_PKG_VERSION").into()))?;
        let server = Server::builder().with_adapter(adapter).bind(address).await;
        servers.push((device.name(), server.map_err(|error| cannot_listen(address, &error))?));
    }
    servers.iter().for_each(|(name, server)| announce(&format!("Simulating {name}"), server.local_addr()));

    let mut simulator = Simulator::new(arguments.seed.unwrap_or_else(|| Timestamp::now().subsec_nanos().into()));
    let (mut ticks, mut elapsed) = (time::interval(Simulator::TICK), Duration::ZERO);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        let changes: Vec<_> = simulator.advance(elapsed).collect();
        for (name, server) in &servers {
            let mut own = changes.iter().filter(|change| change.device() == *name);
            server.update(|adapter| own.try_for_each(|change| report(adapter, change)))?;
        }
        ticks.tick().await;
        elapsed += Simulator::TICK;
    }
}

fn report(adapter: &mut Adapter, change: &Change) -> Result<(), EncodeError> {
    match change {
        Change::Observation { data_item_id, reading, .. } => match reading.value() {
            Value::DataSet(entries) if reading.reset_triggered().is_none() => adapter.merge(data_item_id, entries),
            _ => adapter.set(data_item_id, reading.clone()),
        },
        Change::Asset { asset, .. } => {
            let (id, asset_type) = (asset.asset_id().into(), asset.asset_type().into());
            adapter.asset(AssetCommand::Store { id, asset_type, xml: asset.to_xml() })
        }
        Change::AssetRemoved { asset_id, .. } => adapter.asset(AssetCommand::Remove { id: asset_id.to_string() }),
        _ => Ok(()),
    }
}
