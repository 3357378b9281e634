use std::fmt::Write;

use mtconnect_core::{Reading, Text, Timestamp, Value, number, value::Condition};

use crate::{
    AssetCommand, Command, asset,
    block::{self, MARKER},
    data_set,
    fields::{is_padding, trim},
};

/// Writes SHDR that reads the same under either `ShdrVersion`.
///
/// Text arrives as that text or is refused, and a refusal writes nothing. A timestamp of `None` leaves the time to
/// the agent.
///
/// ```
/// use mtconnect_shdr::Encoder;
///
/// let mut encoder = Encoder::new();
/// encoder.value(None, "x", &1.5.into())?;
/// encoder.value(None, "block", &"rough|finish".into())?;
/// assert!(encoder.value(None, "block", &"two\nlines".into()).is_err());
/// assert_eq!(encoder.take(), "|x|1.5|block|\"rough\\|finish\"\n");
/// # Ok::<(), mtconnect_shdr::EncodeError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    /// Always whole lines.
    out: String,
    /// The time and duration of the last line, if more values can join it.
    open: Option<(Option<Timestamp>, Option<f64>)>,
    /// What is being written. It is added to `out` only if all of it can be.
    draft: String,
}

/// Something that SHDR cannot carry.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot send {subject:?}: {reason}")]
pub struct EncodeError {
    subject: String,
    reason: &'static str,
}

impl EncodeError {
    /// The start of the key, or the name of the command.
    pub fn subject(&self) -> &str {
        &self.subject
    }
}

type Drafted = Result<(), &'static str>;

impl Encoder {
    /// An encoder that has written nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the lines written so far.
    pub fn take(&mut self) -> String {
        self.open = None;
        std::mem::take(&mut self.out)
    }

    /// Writes one value. Numbers of one time share a line.
    ///
    /// Three things are read by what the agent knows and not by their spelling: the text `UNAVAILABLE`, a reset, which
    /// needs a `ResetTrigger` unless it is a data set's, and a colon in a condition's code, which from MTConnect 2.3
    /// starts its id.
    ///
    /// The encoder does not know the data item's kind, so an asset's id needs its asset type, and an unavailable value
    /// goes without a reset.
    pub fn value(&mut self, timestamp: Option<Timestamp>, key: &str, reading: &Reading) -> Result<(), EncodeError> {
        let stamp = (timestamp, reading.duration());
        let several = reading.asset_type().is_some()
            || matches!(
                reading.value(),
                Value::Condition(_) | Value::Message(_) | Value::Alarm(_) | Value::TimeSeries(_)
            );
        let joins = self.open == Some(stamp) && !several;
        self.draft(key, |this| {
            if !joins {
                this.stamp(timestamp, reading.duration());
            }
            if key.is_empty() || key.starts_with('@') {
                return Err("a key must not be empty or start with @");
            }
            this.field(key)?;
            this.reading(reading)
        })?;
        if joins {
            self.out.pop();
        }
        self.commit();
        // After anything else the line must end: the item may be one that would take the next key as its own field.
        if matches!(reading.value(), Value::Number(_) | Value::Integer(_) | Value::Vector(_)) && !several {
            self.open = Some(stamp);
        }
        Ok(())
    }

    /// Writes a command. Text with line breaks goes in a multiline block. Whitespace around it is dropped.
    pub fn command(&mut self, command: &Command) -> Result<(), EncodeError> {
        self.draft(command.name(), |this| {
            this.draft.extend(["* ", command.name()]);
            match command {
                Command::Ping | Command::Pong(None) => {}
                Command::Pong(Some(period)) => _ = write!(this.draft, " {}", period.as_millis()),
                Command::ConversionRequired(on) | Command::RelativeTime(on) | Command::RealTime(on) => {
                    this.draft.push_str(if *on { ": yes" } else { ": no" });
                }
                Command::ShdrVersion(version) => _ = write!(this.draft, ": {version}"),
                Command::Calibration(all) => {
                    let start = this.draft.len();
                    for each in all {
                        if !(each.factor().is_finite() && each.offset().is_finite()) {
                            return Err("a factor or offset is not finite");
                        }
                        this.fields([each.key(), &number::to_text(each.factor()), &number::to_text(each.offset())])?;
                    }
                    this.draft.replace_range(start..this.draft.len().min(start + 1), ": ");
                }
                Command::Device(text)
                | Command::Uuid(text)
                | Command::Manufacturer(text)
                | Command::Station(text)
                | Command::SerialNumber(text)
                | Command::Description(text)
                | Command::NativeName(text)
                | Command::AdapterVersion(text)
                | Command::MtconnectVersion(text)
                | Command::DeviceModel(text)
                | Command::Message(text) => {
                    this.draft.push_str(": ");
                    if text.contains(['\n', '\r']) || text.contains(MARKER) {
                        return this.block(text);
                    }
                    this.draft.push_str(trim(text));
                }
            }
            Ok(())
        })?;
        self.commit();
        Ok(())
    }

    /// Writes a change to assets. An asset's XML goes in a multiline block.
    pub fn asset(&mut self, timestamp: Option<Timestamp>, command: &AssetCommand) -> Result<(), EncodeError> {
        let (key, id) = match command {
            AssetCommand::Store { id, .. } => (asset::STORE, Some(id)),
            AssetCommand::Update { id, .. } => (asset::UPDATE, Some(id)),
            AssetCommand::Remove { id } => (asset::REMOVE, Some(id)),
            AssetCommand::RemoveAll { .. } => (asset::REMOVE_ALL, None),
        };
        self.draft(id.map_or(key, String::as_str), |this| {
            this.stamp(timestamp, None);
            this.field(key)?;
            if let Some(id) = id {
                if id.is_empty() {
                    return Err("an asset needs an id");
                }
                this.field(id)?;
            }
            match command {
                AssetCommand::Store { xml, .. } if trim(xml).is_empty() => Err("it has no XML"),
                AssetCommand::Store { asset_type, xml, .. } => {
                    this.fields([asset_type, ""])?;
                    this.block(xml)
                }
                AssetCommand::Update { changes, .. } if changes.is_empty() => Err("it changes nothing"),
                AssetCommand::Update { changes, .. } => {
                    changes.iter().try_for_each(|(key, value)| this.fields([key, value]))
                }
                AssetCommand::RemoveAll { asset_type: Some(asset_type) } => this.field(asset_type),
                _ => Ok(()),
            }
        })?;
        self.commit();
        Ok(())
    }

    fn draft(&mut self, subject: &str, write: impl FnOnce(&mut Self) -> Drafted) -> Result<(), EncodeError> {
        self.draft.clear();
        write(self).map_err(|reason| EncodeError { subject: Text::excerpt(subject), reason })
    }

    fn commit(&mut self) {
        self.out.extend([&self.draft, "\n"]);
        self.open = None;
    }

    fn stamp(&mut self, timestamp: Option<Timestamp>, duration: Option<f64>) {
        if let Some(timestamp) = timestamp {
            _ = write!(self.draft, "{timestamp}");
        }
        if let Some(seconds) = duration {
            self.draft.extend(["@", &number::to_text(seconds)]);
        }
    }

    fn reading(&mut self, reading: &Reading) -> Drafted {
        let reset = reading.reset_triggered();
        if reset.is_some_and(|word| !word.starts_with(char::is_alphabetic) || word.contains(is_padding)) {
            return Err("its reset is not one word");
        }
        let plain = |value: &Value| match reset {
            Some(word) => format!("{value}:{word}"),
            None => value.to_string(),
        };
        fn or_empty(field: Option<&str>) -> &str {
            field.unwrap_or_default()
        }
        match reading.value() {
            Value::Number(value) if reset.is_none() => self.field(&number::to_text(*value)),
            Value::Unavailable => self.field(&Value::Unavailable.to_string()),
            Value::DataSet(set) => self.field(&data_set::write(set, reset)?),
            Value::Message(message) => self.fields([or_empty(message.native_code()), message.text()]),
            Value::Alarm(alarm) => {
                self.fields([alarm.code(), alarm.native_code(), alarm.severity(), alarm.state()].map(or_empty))?;
                self.field(alarm.text())
            }
            Value::Condition(condition) => {
                self.fields([condition.level().as_str(), &code(condition)?])?;
                self.fields([or_empty(condition.native_severity()), or_empty(condition.qualifier()), condition.text()])
            }
            value @ Value::TimeSeries(series) => {
                let rate = series.sample_rate().map(number::to_text).unwrap_or_default();
                self.fields([&series.samples().len().to_string(), &rate, &plain(value)])
            }
            value => match reading.asset_type() {
                Some(asset_type) => self.fields([asset_type, &value.to_string()]),
                None => self.field(&plain(value)),
            },
        }
    }

    fn fields<const N: usize>(&mut self, fields: [&str; N]) -> Drafted {
        fields.into_iter().try_for_each(|field| self.field(field))
    }

    fn field(&mut self, text: &str) -> Drafted {
        if text.contains(['\n', '\r']) {
            return Err("it has a line break");
        }
        self.draft.push('|');
        if text.contains('|') || text.starts_with('"') || trim(text) != text || text.contains(MARKER) {
            let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('|', "\\|");
            // Some agents open a block wherever a line has the marker.
            self.draft.extend(["\"", &escaped.replace("-multiline-", "-\\multiline-"), "\""]);
        } else {
            self.draft.push_str(text);
        }
        Ok(())
    }

    fn block(&mut self, text: &str) -> Drafted {
        let text = trim(text);
        if text.lines().any(|line| block::is_pong(line.trim_start_matches('\u{FEFF}'))) {
            return Err("one of its lines would be read as a heartbeat");
        }
        // Longer than any run that follows a marker in the text, so that no line of the text can close the block.
        let run = |after: &str| after.len() - after.trim_start_matches('X').len();
        let marker = format!("{MARKER}{}", "X".repeat(text.split(MARKER).skip(1).map(run).max().unwrap_or(0) + 1));
        // A byte-order mark is dropped at the start of a line, and padding only after that.
        let start = if text.starts_with('\u{FEFF}') { "\n " } else { "\n" };
        self.draft.extend([&marker, start, text, "\n", &marker]);
        Ok(())
    }
}

fn code(condition: &Condition) -> Result<String, &'static str> {
    let code = condition.native_code().unwrap_or_default();
    match condition.condition_id().filter(|id| *id != code) {
        Some(_) if code.contains(':') => Err("its native code has a colon, which would start its condition id"),
        Some(id) => Ok(format!("{code}:{id}")),
        None => Ok(code.to_owned()),
    }
}
