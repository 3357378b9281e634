//! An agent for a press, built from parts. Our own code reads the control, and an SHDR adapter reads the oil unit.

use std::io::{self, Write};
use std::time::Duration;

use mtconnect::agent::{Agent, Batch, DataItemHandle, Query, Source, SourceOptions, Update, shdr};
use mtconnect::core::value::{Condition, DataSet};
use mtconnect::cutting_tool::{CountDirection, CuttingTool, Life, LifeType, Status};
use mtconnect::devices::{Component, DataItem, Device, DeviceModel, Filter, Representation};
use mtconnect::http::{Options, Page, Server};
use tokio::net::TcpListener;

/// The result of anything here that can fail.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const PUNCH: &str = "punch.1";

/// What the press reports.
pub fn model() -> DeviceModel {
    let position = DataItem::sample("depth", "POSITION").with_sub_type("ACTUAL").with_units("MILLIMETER");
    let ram = Component::new("ram", "Linear")
        .with_name("Z")
        .with_data_item(position.with_native_units("INCH").with_filter(Filter::minimum_delta(0.1)))
        .with_data_item(DataItem::sample("load", "LOAD").with_units("PERCENT"))
        .with_data_item(DataItem::condition("overload", "LOAD"));
    let controller = Component::new("control", "Controller")
        .with_data_item(DataItem::event("execution", "EXECUTION"))
        .with_data_item(DataItem::event("parts", "PART_COUNT"))
        .with_data_item(DataItem::event("recipe", "VARIABLE").with_representation(Representation::DataSet))
        .with_data_item(DataItem::condition("system", "SYSTEM"));
    let hydraulic = Component::new("hydraulic", "Hydraulic")
        .with_data_item(DataItem::sample("oil", "TEMPERATURE").with_name("oil_temp").with_units("CELSIUS"));
    let press = Device::new("p", "press", "press-1")
        .with_description("A 200 t hydraulic press")
        .with_data_item(DataItem::event("avail", "AVAILABILITY"))
        .with_component(Component::new("axes", "Axes").with_component(ram))
        .with_component(controller)
        .with_component(Component::new("systems", "Systems").with_component(hydraulic));
    DeviceModel::new().with_device(press)
}

/// The press's control, as a source of values.
pub struct Press {
    source: Source,
    depth: DataItemHandle,
    load: DataItemHandle,
    parts: DataItemHandle,
}

impl Press {
    /// Connects to an agent of [`model`], and makes it raise a fault for a load over 100%.
    pub fn connect(agent: &Agent) -> Result<Self> {
        let source = agent.source(SourceOptions::new().with_device("press").with_auto_available(true));
        let (load, overload) = (source.data_item("load")?, source.data_item("overload")?);
        agent.add_transform(move |_: &DataItem, update: Update, out: &mut Batch| {
            if let Some(percent) = update.value().as_number().filter(|_| update.handle() == load) {
                let fault = Condition::fault().with_native_code("L1").with_qualifier("HIGH").with_text("Overload");
                out.push(overload, update.timestamp(), if percent > 100.0 { fault } else { Condition::normal() });
            }
            out.push_update(update);
        });
        source.connected();
        source.set(source.data_item("recipe")?, DataSet::from_iter([("dwell", 2.5), ("tonnes", 180.0)]))?;
        Ok(Self { depth: source.data_item("depth")?, load, parts: source.data_item("parts")?, source })
    }

    /// Reports a state such as `ACTIVE`.
    pub fn execution(&self, state: &str) -> Result<()> {
        Ok(self.source.set(self.source.data_item("execution")?, state)?)
    }

    /// Raises or clears an alarm of the control.
    pub fn alarm(&self, condition: Condition) -> Result<()> {
        Ok(self.source.set(self.source.data_item("system")?, condition)?)
    }

    /// Reports one stroke, and counts it against the punch. The punch's count outlives a restart, so it is the part count.
    pub async fn stroke(&self, inches: f64, load: f64) -> Result<()> {
        let (agent, now) = (self.source.agent(), self.source.now());
        let stored = agent.assets_by_id([PUNCH]).ok();
        let mut punch = match stored.as_ref().and_then(|found| found.assets().first()?.as_cutting_tool()) {
            Some(punch) => punch.clone(),
            None => CuttingTool::builder(PUNCH, "punch", "1", now)
                .with_status(Status::New)
                .with_life(Life::new(LifeType::PartCount, CountDirection::Up).with_limit(50_000.0).with_value(0.0))
                .build()?,
        };
        punch.record_use(&LifeType::PartCount, 1.0)?;
        punch.set_timestamp(now);

        let mut batch = Batch::new();
        batch.push(self.depth, now, inches);
        batch.push(self.load, now, load);
        batch.push(self.parts, now, punch.life(&LifeType::PartCount).and_then(Life::value).unwrap_or(0.0) as i64);
        if let Some(refusal) = self.source.send(&mut batch).pop() {
            return Err(refusal.into());
        }
        self.source.store_asset(punch.into(), now)?;
        // The next stroke reads the punch back, and sees only what is on disk.
        agent.committed().await;
        Ok(())
    }
}

impl Drop for Press {
    fn drop(&mut self) {
        self.source.disconnected();
    }
}

/// Reads the oil unit's adapter until the agent closes.
pub async fn read_oil_unit(agent: Agent, port: u16) {
    let options =
        SourceOptions::new().with_device("press").with_adapter("oil_unit", &format!("shdr://127.0.0.1:{port}"));
    let link = shdr::Options::new().with_reconnect_interval(Duration::from_secs(1));
    shdr::run(agent.source(options), "127.0.0.1", port, link).await;
}

/// Serves HTTP until the agent closes.
pub async fn serve(agent: Agent, listener: TcpListener) -> io::Result<()> {
    let options = Options::new().with_route("/health", || Page::new(200, "text/plain", "ok"));
    Server::new(agent, options).serve(listener).await
}

/// A binding of our own: writes a line for each alarm until the agent closes, and resumes there after a restart.
pub async fn log_alarms(agent: Agent, mut out: impl Write) -> Result<()> {
    let from = agent.bookmark("alarms").unwrap_or(0).max(agent.first_sequence());
    let query = Query::new().with_path("//DataItem[@category='CONDITION']").with_from(from);
    let mut subscription = agent.stream_sample(&query.with_interval(Duration::ZERO))?;
    while let Some(part) = subscription.next().await {
        let part = part?;
        for seen in part.observations() {
            if let Some(alarm) = seen.value().as_condition().filter(|condition| condition.is_active()) {
                writeln!(out, "{} {} {} {}", seen.device().name(), seen.data_item().id(), alarm.level(), alarm.text())?;
            }
        }
        agent.set_bookmark("alarms", part.header().next_sequence());
    }
    Ok(())
}
