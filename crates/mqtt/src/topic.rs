//! Topics that hold users' names.

use std::fmt::Write;

use mtconnect_core::Text;

use crate::SetupError;

/// The most bytes in a topic (MQTT 3.1.1 §1.5.3).
pub(crate) const MAX_TOPIC: usize = u16::MAX as usize;
const PLACEHOLDER: &str = "[device]";

/// A topic in which `[device]` stands for a device.
#[derive(Clone, Debug)]
pub(crate) struct Template {
    text: String,
    /// What names may not hold, besides what MQTT itself reserves.
    escaped: String,
}

impl Template {
    pub fn new(text: &str, escaped: &str) -> Result<Self, SetupError> {
        check(text, !text.contains(['+', '#']), "has a wildcard, which only a subscription may have")?;
        Ok(Self { text: text.to_owned(), escaped: escaped.to_owned() })
    }

    /// Gives it a last level for the device, unless it has a place for it.
    pub fn naming_device(mut self) -> Self {
        if !self.text.contains(PLACEHOLDER) {
            self.text = below(self.text) + PLACEHOLDER;
        }
        self
    }

    pub fn of(&self, device: &str) -> String {
        self.text.replace(PLACEHOLDER, &self.level(device))
    }

    /// The topic of something that belongs to a device.
    pub fn of_part(&self, device: &str, id: &str) -> String {
        below(self.of(device)) + &self.level(id)
    }

    /// A name as one level, percent-encoded where it must be. Different names stay different.
    fn level(&self, name: &str) -> String {
        let mut level = String::with_capacity(name.len());
        for character in name.chars() {
            let is_reserved = matches!(character, '/' | '+' | '#' | '%') || (character == '$' && level.is_empty());
            // NATS reads these as wildcards when they stand alone.
            if is_reserved || matches!(name, "*" | ">") || is_forbidden(character) || self.escaped.contains(character) {
                for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                    let _ = write!(level, "%{byte:02X}");
                }
            } else {
                level.push(character);
            }
        }
        level
    }
}

pub(crate) fn check_filter(filter: &str) -> Result<(), SetupError> {
    check(filter, rumqttc::valid_filter(filter), "needs each `+` as a whole level, and `#` only as the last")
}

fn check(topic: &str, is_valid: bool, otherwise: &'static str) -> Result<(), SetupError> {
    let reason = match topic.len() {
        0 => "is empty",
        length if length > MAX_TOPIC => "is longer than 65535 bytes",
        _ if topic.contains(is_forbidden) => "has a control character",
        _ if is_valid => return Ok(()),
        _ => otherwise,
    };
    Err(SetupError::Topic { topic: Text::excerpt(topic), reason })
}

fn below(topic: String) -> String {
    if topic.ends_with('/') { topic } else { topic + "/" }
}

/// A broker may close the connection for a control character or a non-character (MQTT 3.1.1 §1.5.3).
fn is_forbidden(character: char) -> bool {
    character.is_control() || matches!(character, '\u{FDD0}'..='\u{FDEF}') || u32::from(character) & 0xFFFE == 0xFFFE
}
