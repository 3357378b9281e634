use std::{
    fmt,
    str::FromStr,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use chrono::{DateTime, Datelike, NaiveDate};

const NANOS: u32 = 1_000_000_000;
const DAY: i64 = 86_400;
/// The years 1 to 9999, which every format can hold.
const SECONDS: std::ops::RangeInclusive<i64> = -62_135_596_800..=253_402_300_799;

/// An instant in UTC, to the nanosecond, in the years 1 to 9999.
///
/// ```
/// use mtconnect_core::Timestamp;
///
/// let time: Timestamp = "2030-01-02T05:04:05.1234567+02:00".parse()?;
/// assert_eq!(time.to_string(), "2030-01-02T03:04:05.1234567Z");
/// assert_eq!("2030-01-02T03:04:05.1234567".parse(), Ok(time)); // no zone means UTC
/// # Ok::<(), mtconnect_core::ParseTimestampError>(())
/// ```
// Packed, so that it shares 16 bytes with a data item's number in the buffer.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(Rust, packed(4))]
pub struct Timestamp {
    seconds: i64,
    nanos: u32,
}

impl Timestamp {
    /// The start of 1970.
    pub const UNIX_EPOCH: Self = Self { seconds: 0, nanos: 0 };

    /// The system clock's time, to the microsecond: more digits would be noise in every document.
    pub fn now() -> Self {
        let now = Self::from(SystemTime::now());
        Self { nanos: now.nanos / 1000 * 1000, ..now }
    }

    /// The instant so long after the start of 1970, if it is in range.
    pub fn from_unix(seconds: i64, nanos: u32) -> Option<Self> {
        (SECONDS.contains(&seconds) && nanos < NANOS).then_some(Self { seconds, nanos })
    }

    /// Whole seconds since the start of 1970.
    pub fn unix_seconds(self) -> i64 {
        self.seconds
    }

    /// The fraction of the second, in nanoseconds.
    pub fn subsec_nanos(self) -> u32 {
        self.nanos
    }

    /// Nanoseconds since the start of 1970.
    pub fn unix_nanos(self) -> i128 {
        i128::from(self.seconds) * i128::from(NANOS) + i128::from(self.nanos)
    }

    /// The instant so many nanoseconds after the start of 1970, or the nearest one in range.
    pub fn from_unix_nanos(nanos: i128) -> Self {
        let unit = i128::from(NANOS);
        let nanos = nanos.clamp(i128::from(*SECONDS.start()) * unit, i128::from(*SECONDS.end() + 1) * unit - 1);
        Self { seconds: nanos.div_euclid(unit) as i64, nanos: nanos.rem_euclid(unit) as u32 }
    }

    /// The same instant without its fraction.
    #[must_use]
    #[doc(hidden)]
    pub fn whole_seconds(self) -> Self {
        Self { nanos: 0, ..self }
    }

    /// How long after `earlier` this is, or `None` if it is before.
    pub fn duration_since(self, earlier: Self) -> Option<Duration> {
        u128::try_from(self.unix_nanos() - earlier.unix_nanos()).ok().map(Duration::from_nanos_u128)
    }
}

/// Stops at the end of the range.
impl std::ops::Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self::from_unix_nanos(self.unix_nanos() + duration.as_nanos() as i128)
    }
}

/// Stops at the start of the range.
impl std::ops::Sub<Duration> for Timestamp {
    type Output = Self;

    fn sub(self, duration: Duration) -> Self {
        Self::from_unix_nanos(self.unix_nanos() - duration.as_nanos() as i128)
    }
}

impl From<SystemTime> for Timestamp {
    fn from(time: SystemTime) -> Self {
        match time.duration_since(UNIX_EPOCH) {
            Ok(after) => i64::try_from(after.as_secs())
                .ok()
                .and_then(|seconds| Self::from_unix(seconds, after.subsec_nanos()))
                .unwrap_or_else(|| Self::UNIX_EPOCH + after),
            Err(before) => Self::UNIX_EPOCH - before.duration(),
        }
    }
}

#[cfg(feature = "chrono")]
impl<Z: chrono::TimeZone> From<DateTime<Z>> for Timestamp {
    fn from(time: DateTime<Z>) -> Self {
        let nanos = i128::from(time.timestamp()) * i128::from(NANOS) + i128::from(time.timestamp_subsec_nanos());
        Self::from_unix_nanos(nanos)
    }
}

#[cfg(feature = "chrono")]
impl From<Timestamp> for DateTime<chrono::Utc> {
    fn from(time: Timestamp) -> Self {
        Self::from_timestamp(time.seconds, time.nanos).unwrap_or_default()
    }
}

/// Reads ISO 8601. Digits beyond the ninth are dropped, and a time without a zone is UTC.
impl FromStr for Timestamp {
    type Err = ParseTimestampError;

    fn from_str(text: &str) -> Result<Self, ParseTimestampError> {
        TimestampParser::default().parse(text.trim()).ok_or_else(|| ParseTimestampError(crate::text::excerpt(text)))
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(str::from_utf8(TimestampPrinter::default().print(*self)).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

crate::text::serde_as_text!(Timestamp);

/// Text that is not a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a time; write one such as 2030-01-02T03:04:05.678Z")]
pub struct ParseTimestampError(String);

/// Reads many timestamps, working out each date only once.
#[derive(Clone, Debug, Default)]
pub struct TimestampParser {
    last: Option<([u8; 10], i64)>,
}

impl TimestampParser {
    /// The time that `text` names, which must be trimmed.
    #[inline]
    pub fn parse(&mut self, text: &str) -> Option<Timestamp> {
        let (date, rest) = text.as_bytes().split_first_chunk::<10>()?;
        let (&[b'T' | b't' | b' ', h1, h2, b':', m1, m2, b':', s1, s2], mut rest) = rest.split_first_chunk::<9>()?
        else {
            return None;
        };
        let (hour, minute, second) = (pair(h1, h2)?, pair(m1, m2)?, pair(s1, s2)?);
        let mut nanos = 0;
        if let [b'.' | b',', fraction @ ..] = rest {
            let mut count = 0;
            while let Some(digit @ b'0'..=b'9') = fraction.get(count) {
                if count < 9 {
                    nanos = nanos * 10 + u32::from(digit - b'0');
                }
                count += 1;
            }
            nanos *= 10u32.pow(9 - count.min(9) as u32);
            rest = &fraction[count..];
        }
        // A leap second, and the 24:00:00 that XML Schema allows, run over into what follows.
        if minute > 59 || second > 60 || (hour > 23 && (hour, minute, second, nanos) != (24, 0, 0, 0)) {
            return None;
        }
        let clock = i64::from(hour * 3600 + minute * 60 + second);
        Timestamp::from_unix(self.midnight(date)? + clock - zone_offset(rest)?, nanos)
    }

    fn midnight(&mut self, date: &[u8; 10]) -> Option<i64> {
        if let Some((last, seconds)) = &self.last
            && last == date
        {
            return Some(*seconds);
        }
        let &[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2] = date else { return None };
        let year = pair(y1, y2)? * 100 + pair(y3, y4)?;
        let day = NaiveDate::from_ymd_opt(year as i32, pair(m1, m2)?, pair(d1, d2)?)?;
        let seconds = day.and_hms_opt(0, 0, 0)?.and_utc().timestamp();
        self.last = Some((*date, seconds));
        Some(seconds)
    }
}

#[inline]
fn zone_offset(zone: &[u8]) -> Option<i64> {
    let (sign, hours, minutes) = match *zone {
        [] | [b'Z' | b'z'] => return Some(0),
        [sign, h1, h2] => (sign, pair(h1, h2)?, 0),
        [sign, h1, h2, m1, m2] | [sign, h1, h2, b':', m1, m2] => (sign, pair(h1, h2)?, pair(m1, m2)?),
        _ => return None,
    };
    let seconds = (hours < 24 && minutes < 60).then_some(i64::from(hours * 3600 + minutes * 60))?;
    match sign {
        b'+' => Some(seconds),
        b'-' => Some(-seconds),
        _ => None,
    }
}

#[inline]
fn pair(tens: u8, ones: u8) -> Option<u32> {
    let (tens, ones) = (tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0'));
    (tens < 10 && ones < 10).then(|| u32::from(tens * 10 + ones))
}

/// Prints many timestamps, redoing only the parts that differ from the last one.
#[derive(Clone, Debug)]
pub struct TimestampPrinter {
    last: Timestamp,
    text: [u8; 30],
    length: usize,
}

impl Default for TimestampPrinter {
    fn default() -> Self {
        Self { last: Timestamp::UNIX_EPOCH, text: *b"1970-01-01T00:00:00Z          ", length: 20 }
    }
}

impl TimestampPrinter {
    /// The time in ISO 8601, without trailing zeros.
    #[inline]
    pub fn print(&mut self, time: Timestamp) -> &[u8] {
        if time != self.last {
            self.update(time);
        }
        &self.text[..self.length]
    }

    fn update(&mut self, time: Timestamp) {
        let (seconds, before) = (time.seconds, self.last.seconds);
        if seconds != before {
            if seconds.div_euclid(DAY) != before.div_euclid(DAY) {
                let date = DateTime::from_timestamp(seconds, 0).unwrap_or_default().date_naive();
                let year = date.year().unsigned_abs();
                for (at, number) in [(0, year / 100), (2, year % 100), (5, date.month()), (8, date.day())] {
                    self.put(at, number);
                }
            }
            let clock = seconds.rem_euclid(DAY) as u32;
            self.put(11, clock / 3600);
            self.put(14, clock / 60 % 60);
            self.put(17, clock % 60);
        }
        let mut end = 19;
        if time.nanos != 0 {
            self.text[19] = b'.';
            self.put(20, time.nanos / 10_000_000);
            self.put(22, time.nanos / 100_000 % 100);
            self.put(24, time.nanos / 1000 % 100);
            self.put(26, time.nanos / 10 % 100);
            self.text[28] = b'0' + (time.nanos % 10) as u8;
            end = 29;
            while self.text[end - 1] == b'0' {
                end -= 1;
            }
        }
        self.text[end] = b'Z';
        (self.last, self.length) = (time, end + 1);
    }

    #[inline]
    fn put(&mut self, at: usize, number: u32) {
        self.text[at..at + 2].copy_from_slice(&[b'0' + (number / 10) as u8, b'0' + (number % 10) as u8]);
    }
}
