//! The attributes that vary from one observation of a data item to the next.

use mtconnect_core::{
    ProtocolRule, Reading, Version,
    value::{Condition, Level, UNAVAILABLE, Value},
};

use super::template::{Needs, Template};

pub(super) enum Attribute<'a> {
    Text(&'a str),
    Count(usize),
    Number(f64),
    True,
}

/// Whether [`each`] could give anything. Most observations have only a value.
#[inline]
pub(super) fn any(template: &Template, reading: &Reading) -> bool {
    let plain = matches!(
        reading.value(),
        Value::Unavailable | Value::Number(_) | Value::Integer(_) | Value::Text(_) | Value::Vector(_)
    );
    !plain || reading.has_attributes() || !matches!(template.needs, Needs::Nothing)
}

pub(super) fn each(template: &Template, reading: &Reading, version: Version, mut put: impl FnMut(&str, Attribute<'_>)) {
    let mut text = |name, value: Option<&str>| value.into_iter().for_each(|value| put(name, Attribute::Text(value)));
    let needs_type = matches!(template.needs, Needs::AssetType);
    text("assetType", reading.asset_type().or(needs_type.then_some(UNAVAILABLE)));
    text("hash", reading.hash().filter(|_| version.has(ProtocolRule::Hashes)));
    text(
        "quality",
        reading.quality().filter(|_| version.has(ProtocolRule::Validation)).map(|quality| quality.as_str()),
    );
    text("resetTriggered", reading.reset_triggered());
    match (reading.value(), &template.needs) {
        (Value::Condition(condition), needs) => {
            let fallback = if let Needs::ConditionId(id) = needs { Some(id.as_str()) } else { None };
            codes(condition, fallback, version, &mut text);
            text("nativeSeverity", condition.native_severity());
            text("qualifier", condition.qualifier());
        }
        (Value::Message(message), _) => text("nativeCode", message.native_code()),
        (Value::Alarm(alarm), _) => {
            text("code", alarm.code().or(Some("OTHER")));
            text("nativeCode", alarm.native_code().or(Some("")));
            text("severity", alarm.severity());
            text("state", alarm.state());
        }
        (_, Needs::AlarmCodes) => {
            text("code", Some("OTHER"));
            text("nativeCode", Some(""));
        }
        (Value::DataSet(set), _) => put("count", Attribute::Count(set.len())),
        (_, Needs::Count) => put("count", Attribute::Count(0)),
        (Value::TimeSeries(series), _) => {
            put("sampleCount", Attribute::Count(series.samples().len()));
            series.sample_rate().into_iter().for_each(|rate| put("sampleRate", Attribute::Number(rate)));
        }
        (_, Needs::SampleCount) => put("sampleCount", Attribute::Count(0)),
        _ => {}
    }
    if let Some(seconds) = reading.duration() {
        put("duration", Attribute::Number(seconds));
    }
    if reading.is_deprecated() && version.has(ProtocolRule::Validation) {
        put("deprecated", Attribute::True);
    }
}

fn codes(
    condition: &Condition,
    fallback: Option<&str>,
    version: Version,
    text: &mut impl FnMut(&'static str, Option<&str>),
) {
    let (code, id) = (condition.native_code(), condition.condition_id());
    if version.has(ProtocolRule::ConditionIds) && condition.level() != Level::Unavailable {
        text("conditionId", id.or(code).or(fallback.filter(|_| condition.is_active())));
        text("nativeCode", code);
    } else if let Some(id) = id.filter(|id| Some(*id) != code && Some(*id) != fallback) {
        // Older clients tell conditions apart by their code alone, so it carries the id as adapters send it.
        text("nativeCode", Some(&format!("{}:{id}", code.unwrap_or_default())));
    } else {
        text("nativeCode", code);
    }
}
