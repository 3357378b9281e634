use std::time::Duration;

use crate::{
    Cause,
    fields::{Fields, trim},
};

/// A line that starts with `*`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Command {
    /// `* PING`: the agent asks whether the adapter is there.
    Ping,
    /// `* PONG 10000`: the adapter's answer, with the period at which it wants to be asked.
    Pong(Option<Duration>),
    /// Whether the agent converts values from their native units.
    ConversionRequired(bool),
    /// Whether the adapter's times are relative. A [`Decoder`](crate::Decoder) obeys it.
    RelativeTime(bool),
    /// A request for a thread of high priority, which agents ignore.
    RealTime(bool),
    /// The version of SHDR that follows. A [`Decoder`](crate::Decoder) obeys it.
    ShdrVersion(u8),
    /// The uuid or name of the device that the following lines are about.
    Device(String),
    /// The device's uuid.
    Uuid(String),
    /// The device's manufacturer.
    Manufacturer(String),
    /// The device's station.
    Station(String),
    /// The device's serial number.
    SerialNumber(String),
    /// The device's description.
    Description(String),
    /// The device's native name.
    NativeName(String),
    /// Conversions that replace those of some data items.
    Calibration(Vec<Calibration>),
    /// The version of the adapter's software.
    AdapterVersion(String),
    /// The version of MTConnect that the adapter follows.
    MtconnectVersion(String),
    /// The XML of a device to add or replace.
    DeviceModel(String),
    /// Text for the agent's log.
    Message(String),
}

impl Command {
    /// The name and value of a line that starts with `*`.
    pub(crate) fn split(line: &str) -> (&str, &str) {
        let line = trim(line.trim_start_matches('*'));
        let (name, rest) = line.split_at(line.find([':', ' ', '\t']).unwrap_or(line.len()));
        let rest = trim(rest);
        (name, trim(rest.strip_prefix(':').unwrap_or(rest)))
    }

    /// Whether a trimmed line is a ping or a pong.
    pub(crate) fn is_heartbeat(line: &str) -> bool {
        line.starts_with('*') && ["ping", "pong"].iter().any(|name| Self::split(line).0.eq_ignore_ascii_case(name))
    }

    pub(crate) fn parse(name: &str, value: &str) -> Result<Self, Cause> {
        let yes = value.eq_ignore_ascii_case("yes") || value.eq_ignore_ascii_case("true");
        Ok(match name.to_ascii_lowercase().as_str() {
            "ping" => Self::Ping,
            "pong" => {
                let digits = value.split(|character: char| !character.is_ascii_digit()).next();
                Self::Pong(digits.and_then(|digits| digits.parse().ok()).map(Duration::from_millis))
            }
            "conversionrequired" => Self::ConversionRequired(yes),
            "relativetime" => Self::RelativeTime(yes),
            "realtime" => Self::RealTime(yes),
            "shdrversion" => {
                let major = value.split('.').next().and_then(|major| major.parse().ok());
                Self::ShdrVersion(major.ok_or(Cause::Fields { expected: "1 or 2" })?)
            }
            "device" => Self::Device(value.into()),
            "uuid" => Self::Uuid(value.into()),
            "manufacturer" => Self::Manufacturer(value.into()),
            "station" => Self::Station(value.into()),
            "serialnumber" => Self::SerialNumber(value.into()),
            "description" => Self::Description(value.into()),
            "nativename" => Self::NativeName(value.into()),
            "calibration" => Self::Calibration(Calibration::parse(value)?),
            "adapterversion" => Self::AdapterVersion(value.into()),
            "mtconnectversion" => Self::MtconnectVersion(value.into()),
            "devicemodel" => Self::DeviceModel(value.into()),
            "message" => Self::Message(value.into()),
            _ => return Err(Cause::UnknownCommand),
        })
    }

    /// Its name as adapters spell it, such as `serialNumber`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Ping => "PING",
            Self::Pong(_) => "PONG",
            Self::ConversionRequired(_) => "conversionRequired",
            Self::RelativeTime(_) => "relativeTime",
            Self::RealTime(_) => "realTime",
            Self::ShdrVersion(_) => "shdrVersion",
            Self::Device(_) => "device",
            Self::Uuid(_) => "uuid",
            Self::Manufacturer(_) => "manufacturer",
            Self::Station(_) => "station",
            Self::SerialNumber(_) => "serialNumber",
            Self::Description(_) => "description",
            Self::NativeName(_) => "nativeName",
            Self::Calibration(_) => "calibration",
            Self::AdapterVersion(_) => "adapterVersion",
            Self::MtconnectVersion(_) => "mtconnectVersion",
            Self::DeviceModel(_) => "deviceModel",
            Self::Message(_) => "message",
        }
    }
}

/// Makes a data item's values `(value + offset) × factor`.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    key: String,
    factor: f64,
    offset: f64,
}

impl Calibration {
    /// A conversion for the data item with this key.
    pub fn new(key: impl Into<String>, factor: f64, offset: f64) -> Self {
        Self { key: key.into(), factor, offset }
    }

    /// The data item's key.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// What the sum is multiplied by.
    pub fn factor(&self) -> f64 {
        self.factor
    }

    /// What is added first.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// All or none: after a missing field, the numbers would belong to the wrong items.
    fn parse(text: &str) -> Result<Vec<Self>, Cause> {
        let (mut fields, mut all) = (Fields::new(text, None), Vec::new());
        while let Some(key) = fields.next().filter(|key| !(key.is_empty() && fields.is_finished())) {
            let mut number = || {
                let number = fields.next().and_then(|field| field.parse().ok());
                number.filter(|n: &f64| n.is_finite()).ok_or(Cause::Fields { expected: "key|factor|offset, repeated" })
            };
            all.push(Self::new(key, number()?, number()?));
        }
        Ok(all)
    }
}
