use mtconnect_core::{Text, Timestamp, TimestampParser};

use crate::{Cause, Options, fields::trim};

/// Turns the first field of each line into its time.
#[derive(Debug)]
pub(crate) struct Clock {
    parser: TimestampParser,
    ignore: bool,
    pub(crate) relative: bool,
    /// Nanoseconds from the adapter's dates to ours.
    date_shift: Option<i128>,
    /// Nanoseconds from the adapter's count of milliseconds to our dates.
    count_shift: Option<i128>,
}

/// What a timestamp field says.
pub(crate) enum Stamp {
    Date(Timestamp),
    /// Nanoseconds since a start that only the adapter knows.
    Count(i128),
}

impl Stamp {
    pub(crate) fn parse(text: &str, parser: &mut TimestampParser) -> Option<Self> {
        if let Some(date) = parser.parse(text) {
            return Some(Self::Date(date));
        }
        let milliseconds: f64 = text.parse().ok().filter(|number: &f64| number.abs() < 1e18)?;
        // Apart, so that a large count keeps its last digits.
        Some(Self::Count(milliseconds as i128 * 1_000_000 + (milliseconds.fract() * 1e6).round() as i128))
    }
}

impl Clock {
    pub(crate) fn new(options: &Options) -> Self {
        Self {
            parser: TimestampParser::default(),
            ignore: options.ignore_timestamps,
            relative: options.relative_time,
            date_shift: None,
            count_shift: None,
        }
    }

    /// The line's time and duration.
    #[inline]
    pub(crate) fn read(&mut self, field: &str, now: Timestamp, report: impl FnOnce(Cause)) -> (Timestamp, Option<f64>) {
        if field.is_empty() || self.ignore {
            return (now, None);
        }
        if !self.relative
            && let Some(date) = self.parser.parse(field)
        {
            return (date, None);
        }
        let (time, duration) = field.split_once('@').map_or((field, ""), |(time, after)| (trim(time), trim(after)));
        let seconds = duration.parse().ok().filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0);
        let stamp = Stamp::parse(time, &mut self.parser);
        if stamp.is_none() && !time.is_empty() {
            report(Cause::Timestamp { found: Text::excerpt(field) });
        } else if seconds.is_none() && !duration.is_empty() {
            report(Cause::Fields { expected: "timestamp@seconds|key|value" });
        }
        let shifted = |shift: &mut Option<i128>, nanos: i128| {
            Timestamp::from_unix_nanos(nanos + *shift.get_or_insert(now.unix_nanos() - nanos))
        };
        let time = match stamp {
            Some(Stamp::Date(date)) if self.relative => shifted(&mut self.date_shift, date.unix_nanos()),
            Some(Stamp::Date(date)) => date,
            Some(Stamp::Count(nanos)) => shifted(&mut self.count_shift, nanos),
            None => now,
        };
        (time, seconds)
    }
}
