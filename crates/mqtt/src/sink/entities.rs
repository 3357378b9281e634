//! Each observation alone, as `MqttEntitySink` publishes it.

use mtconnect_agent::{Observed, Query};
use mtconnect_core::{
    Value, json, number,
    value::{DataSet, Entry, Kind, Level},
};

use super::{EntityOptions, Outbox, QoS, Wake, outbox::Message};
use crate::{SetupError, topic::Template};

/// How many observations are rendered at once.
const BATCH: usize = 1024;

#[derive(Clone, Debug)]
pub(super) struct Entities {
    prefix: Template,
    qos: QoS,
    retain: bool,
    has_sent_state: bool,
}

impl Entities {
    pub fn new(options: &EntityOptions, escaped: &str) -> Result<Self, SetupError> {
        let prefix = Template::new(&options.topic_prefix, escaped)?;
        Ok(Self { prefix, qos: options.qos, retain: options.retain, has_sent_state: false })
    }

    pub fn qos(&self) -> QoS {
        self.qos
    }

    pub fn fill(&mut self, outbox: &mut Outbox<'_>) -> Wake {
        if outbox.is_behind() || !self.has_sent_state {
            let sample = outbox.read(BATCH);
            let instance_id = sample.header().instance_id();
            if outbox.take_gap() || !self.has_sent_state {
                self.state(outbox, instance_id);
                self.has_sent_state = true;
            }
            for observed in sample.observations() {
                let sequence = observed.sequence();
                outbox.push_observations(self.message(observed, instance_id), sequence..sequence + 1);
                outbox.reach(sequence + 1);
            }
            outbox.reach(sample.header().next_sequence());
        }
        Wake { at: None, on_change: true }
    }

    /// Publishes what was current just before the position. The newest values would overtake the backlog, and a
    /// consumer that drops repeats would then drop all of it.
    fn state(&self, outbox: &mut Outbox<'_>, instance_id: u64) {
        let (next, agent) = (outbox.next(), outbox.agent());
        let at = |sequence| agent.current(&Query::new().with_at(sequence));
        // At the buffer's edge a later state must do: the backlog brings whatever has changed by then.
        let Ok(state) = at(next - 1).or_else(|_| at(next)).or_else(|_| agent.current(&Query::new())) else { return };
        let mut older: Vec<_> = state.observations().filter(|each| each.sequence() < next).collect();
        older.sort_by_key(|each| each.sequence());
        for observed in older {
            outbox.push(self.message(observed, instance_id));
        }
    }

    fn message(&self, observed: Observed<'_>, instance_id: u64) -> Message {
        let topic = self.prefix.of_part(observed.device().uuid(), observed.data_item().id());
        Message { topic, payload: payload(observed, instance_id), qos: self.qos, retain: self.retain }
    }
}

fn payload(observed: Observed<'_>, instance_id: u64) -> Vec<u8> {
    let (item, value) = (observed.data_item(), observed.value());
    let mut out = Vec::with_capacity(256);
    out.push(b'{');
    let mut member = |name: &str, text: Option<&str>| {
        if let Some(text) = text {
            json::key(&mut out, name);
            json::string(&mut out, text);
        }
    };
    member("dataItemId", Some(item.id()));
    member("name", item.name());
    member("type", Some(item.data_item_type().as_str()));
    member("subType", item.sub_type());
    member("timestamp", Some(&observed.timestamp().to_string()));
    member("category", Some(item.category().as_str()));
    if let Some(condition) = value.as_condition() {
        let present = |text| Some(text).filter(|text: &&str| !text.is_empty());
        member("level", Some(condition.level().as_str()));
        member("nativeCode", condition.native_code());
        member("conditionId", present(condition.identity()));
        member("message", present(condition.text()));
    } else if item.kind() == Kind::Condition {
        member("level", Some(Level::Unavailable.as_str()));
    } else {
        member("result", Some(&result(value)));
        member("resetTriggered", observed.reading().reset_triggered());
    }
    for (name, integer) in [("sequence", observed.sequence()), ("instanceId", instance_id)] {
        json::key(&mut out, name);
        number::write_integer(&mut out, integer);
    }
    out.push(b'}');
    out
}

fn result(value: &Value) -> String {
    let numbers = |all: &[f64]| {
        let text =
            |each: &f64| if each.is_finite() { format!("{each:.6}") } else { number::to_text(*each).to_string() };
        all.iter().map(text).collect::<Vec<_>>().join(" ")
    };
    match value {
        Value::Number(number) => numbers(&[*number]),
        Value::Vector(vector) => numbers(vector),
        Value::TimeSeries(series) => numbers(series.samples()),
        Value::DataSet(set) => {
            let mut out = Vec::new();
            write_entries(&mut out, set);
            String::from_utf8_lossy(&out).into_owned()
        }
        other => other.to_string(),
    }
}

fn write_entries(out: &mut Vec<u8>, set: &DataSet) {
    out.push(b'{');
    for (key, entry) in set.iter() {
        json::key(out, key);
        match entry {
            Entry::Removed => out.extend_from_slice(br#"{"removed":true}"#),
            Entry::Integer(integer) => number::write_integer(out, *integer),
            Entry::Number(number) => json::number(out, *number),
            Entry::Row(cells) => write_entries(out, cells),
            other => json::string(out, &other.to_string()),
        }
    }
    out.push(b'}');
}
