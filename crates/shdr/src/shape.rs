use std::borrow::Cow;

use mtconnect_core::{
    Reading, Text, Value,
    value::{Alarm, Condition, Kind, Level, Message, Quality, UNAVAILABLE},
};

use crate::{
    Cause, Options, data_set,
    fields::{Fields, trim},
};

/// What must be known of a data item to read its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    kind: Kind,
    reset_trigger: bool,
    validation: bool,
}

impl Shape {
    /// A data item that takes this kind of value.
    #[inline]
    pub fn new(kind: Kind) -> Self {
        Self { kind, reset_trigger: false, validation: false }
    }

    /// Whether it has a `ResetTrigger`, so that `0:DAY` is a value and a reset.
    #[inline]
    #[must_use]
    pub fn with_reset_trigger(self, reset_trigger: bool) -> Self {
        Self { reset_trigger, ..self }
    }

    /// Whether the `UNAVAILABLE` that stands for an unreadable value is marked `INVALID`.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn with_validation(self, validation: bool) -> Self {
        Self { validation, ..self }
    }

    /// Reads a value that came without a line around it, and reports what is lost. Only a kind that has several fields
    /// is split at `|`, and its last field takes all that is left.
    ///
    /// ```
    /// use mtconnect_core::value::Kind;
    /// use mtconnect_shdr::{Options, Shape};
    ///
    /// let reading = Shape::new(Kind::Condition).read("fault|E7|||hot | dry", &Options::new(), |_| {});
    /// assert_eq!(reading.unwrap().value().to_string(), "FAULT E7 hot | dry");
    /// ```
    pub fn read(self, text: &str, options: &Options, mut report: impl FnMut(Cause)) -> Option<Reading> {
        if self.field_count() == 1 {
            return self.one(trim(text), &mut report);
        }
        let (mut fields, mut all) = (Fields::new(text, None), [const { None }; 5]);
        let last = self.field_count() - 1;
        all[..last].fill_with(|| fields.next());
        all[last] = fields.remainder();
        self.several(&all, options, &mut report)
    }

    /// Takes its fields from a line.
    #[inline]
    pub(crate) fn take(
        self,
        fields: &mut Fields<'_>,
        options: &Options,
        mut report: impl FnMut(Cause),
    ) -> Option<Reading> {
        if self.field_count() == 1 {
            return fields.next().map_or(Some(Reading::default()), |text| self.one(&text, &mut report));
        }
        let mut all = [const { None }; 5];
        all[..self.field_count()].fill_with(|| fields.next());
        let reading = self.several(&all, options, &mut report);
        if options.shdr_version < 2
            && let Some(extra) = fields.filter(|field| !field.is_empty()).reduce(|first, _| first)
        {
            report(Cause::ExtraFields { found: Text::excerpt(&extra) });
        }
        reading
    }

    #[inline]
    fn field_count(self) -> usize {
        match self.kind {
            Kind::Condition | Kind::Alarm => 5,
            Kind::TimeSeries => 3,
            Kind::Message | Kind::AssetEvent => 2,
            _ => 1,
        }
    }

    #[inline]
    fn one(self, text: &str, report: &mut dyn FnMut(Cause)) -> Option<Reading> {
        if matches!(self.kind, Kind::DataSet | Kind::Table) && !text.eq_ignore_ascii_case(UNAVAILABLE) {
            return data_set::read(text, self.kind == Kind::Table, report);
        }
        if self.reset_trigger
            && let Some((value, trigger)) = text.split_once(':')
            && trim(trigger).chars().next().is_none_or(char::is_alphabetic)
        {
            return Some(self.parse(trim(value), report)?.with_reset_triggered(upper(trim(trigger))));
        }
        self.parse(text, report)
    }

    #[inline]
    fn parse(self, text: &str, report: &mut dyn FnMut(Cause)) -> Option<Reading> {
        match self.kind.parse(text) {
            Ok(value) => Some(value.into()),
            Err(error) => {
                report(Cause::Value(error));
                self.kind.is_sample().then(|| self.unreadable())
            }
        }
    }

    #[cold]
    fn unreadable(self) -> Reading {
        if self.validation { Reading::default().with_quality(Quality::Invalid) } else { Reading::default() }
    }

    fn several(
        self,
        fields: &[Option<Cow<'_, str>>; 5],
        options: &Options,
        report: &mut dyn FnMut(Cause),
    ) -> Option<Reading> {
        let [first, second, third, fourth, _] = fields.each_ref().map(|field| field.as_deref().unwrap_or_default());
        let last = fields[self.field_count() - 1].as_deref();
        let unavailable = |text: &str| text.eq_ignore_ascii_case(UNAVAILABLE);
        let has_codes = self.kind == Kind::Condition && [second, third, fourth] != [""; 3];
        if fields[0].is_none() || (unavailable(first) && !has_codes && last.is_none_or(str::is_empty)) {
            return Some(Reading::default());
        }
        match (self.kind, last) {
            (Kind::Condition, text) => {
                let mut reading = if unavailable(first) {
                    Condition::new(Level::Unavailable).into()
                } else {
                    self.parse(first, report)?
                };
                if let Value::Condition(bare) = reading.value_mut()
                    && [second, third, fourth, text.unwrap_or_default()] != [""; 4]
                {
                    *bare = with_code(Condition::new(bare.level()), second, options)
                        .with_native_severity(third)
                        .with_qualifier(upper(fourth))
                        .with_text(text.unwrap_or_default());
                }
                Some(reading)
            }
            (_, Some(text)) if unavailable(text) => Some(Reading::default()),
            (Kind::Message, None) => Some(Message::new(first).into()),
            (Kind::Message, Some(text)) => Some(Message::new(text).with_native_code(first).into()),
            (Kind::Alarm, Some(text)) => {
                let alarm = Alarm::new(text).with_code(first).with_native_code(second).with_severity(third);
                Some(alarm.with_state(upper(fourth)).into())
            }
            (Kind::TimeSeries, Some(samples)) => {
                let mut reading = self.one(samples, report)?;
                if let Value::TimeSeries(series) = reading.value_mut()
                    && !second.is_empty()
                {
                    let rate = self::rate(second, report);
                    *series = series.clone().with_sample_rate(rate);
                }
                Some(reading)
            }
            (_, Some(id)) => Some(Reading::from(id).with_asset_type(first)),
            (kind, None) => {
                if [first, second, third, fourth].iter().any(|field| !field.is_empty() && !unavailable(field)) {
                    let expected = match kind {
                        Kind::TimeSeries => "count|rate|samples",
                        Kind::Alarm => "code|nativeCode|severity|state|text",
                        _ => "assetType|id",
                    };
                    report(Cause::Fields { expected });
                    return Some(self.unreadable());
                }
                Some(Reading::default())
            }
        }
    }
}

fn rate(text: &str, report: &mut dyn FnMut(Cause)) -> Option<f64> {
    Kind::Number.parse(text).map_err(|error| report(Cause::Value(error))).ok()?.as_number()
}

fn with_code(condition: Condition, code: &str, options: &Options) -> Condition {
    if !options.condition_ids {
        return condition.with_native_code(code);
    }
    let (code, id) = code.split_once(':').unwrap_or((code, ""));
    condition.with_native_code(code).with_condition_id(if id.is_empty() { code } else { id })
}

fn upper(word: &str) -> Text {
    Text::new(word).to_ascii_uppercase()
}
