//! One record for each observation.

use std::io::{self, IsTerminal, Write};

use mtconnect_cli::{Failure, spreadsheet_text, terminal_text};
use mtconnect_client::{Observation, Value};
use mtconnect_core::{Text, Timestamp, value::Entry};
use serde::Serialize;
use serde_json::Value as Json;

use crate::options::Format;

const COLUMNS: [&str; 13] = [
    "sequence",
    "timestamp",
    "device",
    "componentId",
    "dataItemId",
    "name",
    "category",
    "type",
    "subType",
    "value",
    "nativeCode",
    "message",
    "instanceId",
];

pub struct Records {
    format: Format,
    needs_header: bool,
}

impl Records {
    pub fn new(format: Format) -> Self {
        // After `>>`, the file may have its header already.
        Self { format, needs_header: format == Format::Csv && output_size().unwrap_or(0) == 0 }
    }

    /// Prints a batch with one write, and flushes it.
    pub fn write<'a>(&mut self, instance_id: u64, batch: impl Iterator<Item = &'a Observation>) -> Result<(), Failure> {
        let mut out = Vec::new();
        match self.format {
            Format::Jsonl => {
                for observation in batch {
                    serde_json::to_writer(&mut out, &Record::new(instance_id, observation))?;
                    out.push(b'\n');
                }
            }
            Format::Csv => {
                let mut csv = csv::Writer::from_writer(&mut out);
                if std::mem::take(&mut self.needs_header) {
                    csv.write_record(COLUMNS)?;
                }
                for observation in batch {
                    Record::new(instance_id, observation).write_csv(&mut csv, observation.value())?;
                }
                csv.flush()?;
            }
            Format::Table => {
                for each in batch {
                    let (time, name) = (each.timestamp().to_string(), each.name().unwrap_or(each.data_item_id()));
                    let line = format!(
                        "{:>9}  {time:30}  {:12}  {name:24}  {}",
                        each.sequence(),
                        each.device_name(),
                        each.value()
                    );
                    writeln!(out, "{}", terminal_text(&line))?;
                }
            }
        }
        let mut stdout = io::stdout().lock();
        stdout.write_all(&out)?;
        Ok(stdout.flush()?)
    }
}

/// The size of standard output, if it is a file.
pub fn output_size() -> Option<u64> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    let metadata = handle.and_then(|handle| std::fs::File::from(handle).metadata()).ok()?;
    (metadata.is_file() && !io::stdout().is_terminal()).then_some(metadata.len())
}

/// The names of the fields are the format.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Record<'a> {
    sequence: u64,
    timestamp: Timestamp,
    device: &'a str,
    device_uuid: &'a str,
    component_id: &'a str,
    data_item_id: &'a str,
    category: &'static str,
    r#type: Text,
    value: Json,
    #[serde(flatten)]
    details: serde_json::Map<String, Json>,
    instance_id: u64,
}

impl<'a> Record<'a> {
    fn new(instance_id: u64, observation: &'a Observation) -> Self {
        Self {
            sequence: observation.sequence(),
            timestamp: observation.timestamp(),
            device: observation.device_name(),
            device_uuid: observation.device_uuid(),
            component_id: observation.component_id(),
            data_item_id: observation.data_item_id(),
            category: observation.category().as_str(),
            r#type: observation.data_item_type(),
            value: value(observation.value()),
            details: details(observation),
            instance_id,
        }
    }

    fn write_csv(&self, csv: &mut csv::Writer<impl Write>, value: &Value) -> csv::Result<()> {
        let detail = |name| self.details.get(name).and_then(Json::as_str).unwrap_or_default();
        let value = self.value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let cells: [&str; COLUMNS.len()] = [
            &self.sequence.to_string(),
            &self.timestamp.to_string(),
            self.device,
            self.component_id,
            self.data_item_id,
            detail("name"),
            self.category,
            &self.r#type,
            detail("subType"),
            &value,
            detail("nativeCode"),
            detail("message"),
            &self.instance_id.to_string(),
        ];
        csv.write_record(cells.map(spreadsheet_text).iter().map(|cell| cell.as_bytes()))
    }
}

/// The attributes that only some observations have.
fn details(observation: &Observation) -> serde_json::Map<String, Json> {
    let (mut all, reading) = (serde_json::Map::new(), observation.reading());
    let mut put = |texts: &[(&str, Option<&str>)]| {
        all.extend(texts.iter().filter_map(|(name, text)| Some((name.to_string(), (*text)?.into()))));
    };
    put(&[
        ("name", observation.name()),
        ("subType", observation.sub_type()),
        ("statistic", observation.statistic()),
        ("compositionId", observation.composition_id()),
        ("resetTriggered", reading.reset_triggered()),
        ("assetType", reading.asset_type()),
        ("hash", reading.hash()),
        ("quality", reading.quality().map(|quality| quality.as_str())),
    ]);
    match observation.value() {
        Value::Message(message) => put(&[("nativeCode", message.native_code())]),
        Value::Alarm(alarm) => put(&[
            ("code", alarm.code()),
            ("nativeCode", alarm.native_code()),
            ("severity", alarm.severity()),
            ("state", alarm.state()),
        ]),
        Value::Condition(condition) => put(&[
            ("nativeCode", condition.native_code()),
            ("conditionId", condition.condition_id()),
            ("nativeSeverity", condition.native_severity()),
            ("qualifier", condition.qualifier()),
            ("message", Some(condition.text()).filter(|text| !text.is_empty())),
        ]),
        Value::TimeSeries(series) => all.extend(series.sample_rate().map(|rate| ("sampleRate".into(), number(rate)))),
        _ => {}
    }
    all.extend(reading.duration().map(|seconds| ("duration".into(), number(seconds))));
    let vendors = observation.extension_attributes().filter(|(name, _)| name.prefix().is_some());
    all.extend(vendors.map(|(name, text)| (name.to_string(), text.into())));
    all
}

fn value(value: &Value) -> Json {
    match value {
        Value::Number(found) => number(*found),
        Value::Vector(vector) => vector.iter().copied().map(number).collect(),
        Value::TimeSeries(series) => series.samples().iter().copied().map(number).collect(),
        Value::Condition(condition) => condition.level().as_str().into(),
        Value::DataSet(set) => entry(&Entry::Row(set.clone())),
        other => other.to_string().into(),
    }
}

fn entry(found: &Entry) -> Json {
    match found {
        Entry::Removed => Json::Null,
        Entry::Integer(integer) => (*integer).into(),
        Entry::Number(found) => number(*found),
        Entry::Row(row) => row.iter().map(|(key, each)| (key.to_string(), entry(each))).collect(),
        other => other.to_string().into(),
    }
}

/// JSON has no number that is not finite, so those are text.
fn number(number: f64) -> Json {
    if number.is_finite() { number.into() } else { Value::Number(number).to_string().into() }
}
