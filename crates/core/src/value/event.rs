//! Events that carry more than text.

use std::sync::Arc;

use super::optional_text;
use crate::Text;

/// The value of a `MESSAGE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message(Arc<MessageFields>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct MessageFields {
    native_code: Text,
    text: Text,
}

impl Message {
    /// A message without a code.
    pub fn new(text: impl Into<Text>) -> Self {
        Self(Arc::new(MessageFields { native_code: Text::default(), text: text.into() }))
    }

    /// What it says.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    optional_text! {
        /// The machine's own code.
        native_code, with_native_code;
    }

    pub(super) fn heap_size(&self) -> usize {
        size_of::<MessageFields>() + self.0.native_code.heap_size() + self.0.text.heap_size()
    }
}

/// The value of an `ALARM`, which conditions replaced in 1.1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alarm(Arc<AlarmFields>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct AlarmFields {
    code: Text,
    native_code: Text,
    severity: Text,
    state: Text,
    text: Text,
}

impl Alarm {
    /// An alarm with nothing but its text.
    pub fn new(text: impl Into<Text>) -> Self {
        Self(Arc::new(AlarmFields { text: text.into(), ..AlarmFields::default() }))
    }

    /// What it says.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    optional_text! {
        /// The standard's code, such as `ESTOP` or `OTHER`.
        code, with_code;
        /// The machine's own code.
        native_code, with_native_code;
        /// Such as `CRITICAL`.
        severity, with_severity;
        /// `ACTIVE` or `CLEARED`.
        state, with_state;
    }

    pub(super) fn heap_size(&self) -> usize {
        let AlarmFields { code, native_code, severity, state, text } = &*self.0;
        size_of::<AlarmFields>() + [code, native_code, severity, state, text].map(Text::heap_size).iter().sum::<usize>()
    }
}
