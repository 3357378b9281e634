use std::{fmt::Display, time::Duration};

use mtconnect_assets::Asset;
use mtconnect_core::{Diagnostic, Reading, Text, Timestamp, units::Conversion};
use mtconnect_devices::{Device, DeviceModel};
use mtconnect_shdr::{AssetCommand, Cause, Command, Handler, Problem, Shape};

use super::Finding;
use crate::{Batch, DataItemHandle, Resolver, Source};

/// The period that an adapter's heartbeat names.
pub(super) type Pong = Option<Duration>;

/// Hands what a decoder finds in one read to a source.
pub(super) struct Ingest<'a> {
    source: &'a Source,
    resolver: Resolver,
    batch: &'a mut Batch,
    /// Where faults go instead of the log.
    findings: Option<&'a mut dyn FnMut(Finding)>,
    line: u64,
    pong: Option<Pong>,
    topic: String,
}

/// What a fault cost.
#[derive(Clone, Copy, PartialEq)]
enum Cost {
    Data,
    Nothing,
}

impl<'a> Ingest<'a> {
    pub(super) fn new(source: &'a Source, batch: &'a mut Batch, findings: Option<&'a mut dyn FnMut(Finding)>) -> Self {
        Self { source, resolver: source.resolver(), batch, findings, line: 0, pong: None, topic: String::new() }
    }

    /// Sends what is left, and gives the heartbeat if one came.
    pub(super) fn finish(mut self) -> Option<Pong> {
        self.send();
        self.pong
    }

    fn send(&mut self) {
        for refusal in self.source.send(self.batch) {
            if self.findings.is_some() {
                self.report("refused-value", refusal.data_item_id(), Cost::Data, &refusal);
            } else {
                // The source has counted it, and a batch of many lines doesn't tell which one it was on.
                self.source.warn(refusal.data_item_id(), || refusal.to_string());
            }
        }
    }

    /// Words a fault only if somebody will read it: an unknown key may be on every line.
    fn report(&mut self, code: &'static str, key: &str, cost: Cost, message: impl Display) {
        let line = self.line;
        if let Some(findings) = &mut self.findings {
            let (key, message) = (Text::excerpt(key), message.to_string());
            return findings(Finding { line, code, key, message, loses_data: cost == Cost::Data });
        }
        self.topic.clear();
        self.topic.extend([code, " ", &key[..key.floor_char_boundary(80)]]);
        let message = || format!("line {line}: {message}");
        match cost {
            Cost::Data => self.source.refuse(&self.topic, message),
            Cost::Nothing => self.source.warn(&self.topic, message),
        }
    }

    fn report_rules(&mut self, subject: &str, broken: &[Diagnostic]) {
        for rule in broken {
            // One topic for each rule, as all of a machine's tools tend to break the same ones.
            self.report(rule.code(), "", Cost::Nothing, format_args!("{subject}: {rule}"));
        }
    }

    fn apply_command(&mut self, command: Command) -> Result<(), Box<dyn std::error::Error>> {
        let source = self.source;
        let edit = |edit: &dyn Fn(&mut Device)| source.edit_device(edit);
        match command {
            Command::ConversionRequired(required) => source.set_conversion(required),
            Command::Device(name) if !source.set_device(&name) => {
                return Err(format!("there is no device {:?}", Text::excerpt(&name)).into());
            }
            Command::Uuid(uuid) => source.set_uuid(&uuid)?,
            Command::Manufacturer(text) => edit(&|device| device.description_mut().set_manufacturer(&text))?,
            Command::Station(text) => edit(&|device| device.description_mut().set_station(&text))?,
            Command::SerialNumber(text) => edit(&|device| device.description_mut().set_serial_number(&text))?,
            Command::Description(text) => edit(&|device| device.description_mut().set_text(&text))?,
            Command::NativeName(text) => edit(&|device| device.set_native_name(&text))?,
            Command::Calibration(all) => {
                for each in all {
                    if let Some(handle) = self.resolver.resolve(each.key()) {
                        source.calibrate(handle, Conversion::new(each.factor(), each.offset()));
                    } else {
                        let message = format!("calibration: no data item has the key {:?}", Text::excerpt(each.key()));
                        self.report(Cause::UnknownKey.code(), each.key(), Cost::Nothing, message);
                    }
                }
            }
            Command::AdapterVersion(version) => source.set_adapter_version(&version),
            Command::MtconnectVersion(version) => source.set_mtconnect_version(&version),
            Command::DeviceModel(xml) => {
                let (model, broken) = DeviceModel::read_with(xml, source.agent().limits().xml())?;
                source.put_devices(model)?;
                self.report_rules("deviceModel", &broken);
            }
            Command::Message(text) if self.findings.is_none() => {
                let text = &text[..text.floor_char_boundary(1000)];
                source.warn(text, || format!("the adapter says {text:?}"));
            }
            // The decoder obeys the rest itself, or they ask nothing of an agent.
            _ => {}
        }
        Ok(())
    }

    fn apply_asset(&mut self, command: &AssetCommand, time: Timestamp) -> Result<(), Box<dyn std::error::Error>> {
        let source = self.source;
        let (id, broken) = match command {
            AssetCommand::Store { id, xml, .. } => {
                let (asset, broken) = Asset::read_with(xml, source.agent().limits().xml())?;
                let stored = source.store_asset(if id.is_empty() { asset } else { asset.with_asset_id(id) }, time)?;
                (stored.asset_id().to_owned(), broken)
            }
            AssetCommand::Update { id, changes } => {
                let changes: Vec<_> = changes.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
                (id.clone(), source.update_asset(id, &changes, time)?)
            }
            AssetCommand::Remove { id } => return Ok(source.remove_asset(id, time).map(drop)?),
            AssetCommand::RemoveAll { asset_type } => {
                return Ok(source.remove_assets(asset_type.as_deref(), time).map(drop)?);
            }
            _ => return Ok(()),
        };
        self.report_rules(&format!("asset {:?} is stored, but breaks a rule", Text::excerpt(&id)), &broken);
        Ok(())
    }
}

impl Handler for Ingest<'_> {
    type Item = DataItemHandle;

    #[inline]
    fn resolve(&mut self, key: &str) -> Option<(DataItemHandle, Shape)> {
        self.resolver.resolve(key).map(|handle| (handle, super::shape(&self.resolver, handle)))
    }

    #[inline]
    fn value(&mut self, handle: DataItemHandle, timestamp: Timestamp, reading: Reading) {
        self.batch.push(handle, timestamp, reading);
    }

    #[inline]
    fn line(&mut self, number: u64) {
        // Only then is it known which line the agent refuses.
        if self.findings.is_some() {
            self.send();
        }
        self.line = number;
    }

    fn problem(&mut self, problem: Problem<'_>) {
        if problem.line() != self.line {
            self.line(problem.line());
        }
        let cost = if problem.cause().loses_data() { Cost::Data } else { Cost::Nothing };
        self.report(problem.cause().code(), problem.key().unwrap_or_default(), cost, &problem);
    }

    fn command(&mut self, command: Command) {
        if let Command::Pong(period) = command {
            self.pong = Some(self.pong.flatten().or(period));
            return;
        }
        self.send();
        let name = command.name();
        if let Err(error) = self.apply_command(command) {
            self.report("refused-command", name, Cost::Nothing, format_args!("{name}: {error}"));
        }
        self.resolver = self.source.resolver();
    }

    fn asset(&mut self, command: AssetCommand, timestamp: Timestamp) {
        self.send();
        let Err(error) = self.apply_asset(&command, timestamp) else { return };
        let (id, cost, outcome) = match &command {
            AssetCommand::Store { id, .. } => (id.as_str(), Cost::Data, "stored"),
            AssetCommand::Update { id, .. } => (id.as_str(), Cost::Data, "updated"),
            AssetCommand::Remove { id } => (id.as_str(), Cost::Nothing, "removed"),
            _ => return self.report("refused-asset", "", Cost::Nothing, format_args!("no asset is removed: {error}")),
        };
        self.report("refused-asset", id, cost, format_args!("asset {:?} is not {outcome}: {error}", Text::excerpt(id)));
    }
}
