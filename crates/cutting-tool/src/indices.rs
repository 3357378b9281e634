use std::{fmt, ops::RangeInclusive, str::FromStr};

use mtconnect_core::Text;

/// Which of a tool's edges or inserts a cutting item describes, such as `1-4,6-10,22` (Part 4.1 §6.2.10.1.1).
///
/// A range costs the same however wide it is.
///
/// ```
/// let indices: mtconnect_cutting_tool::Indices = "1-4,22-4000000000".parse()?;
/// assert!(indices.contains(3) && !indices.contains(5));
/// assert_eq!(indices.count(), 3_999_999_983);
/// # Ok::<(), mtconnect_cutting_tool::ParseIndicesError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Indices(Vec<Span>);

/// The first and last index of a range.
pub(crate) type Span = (u64, u64);

impl Indices {
    /// Whether it names this index.
    pub fn contains(&self, index: u64) -> bool {
        self.ranges().any(|range| range.contains(&index))
    }

    /// How many different indices it names.
    pub fn count(&self) -> u64 {
        coverage(self.0.clone()).0
    }

    /// Its ranges, as they were written.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<u64>> {
        self.0.iter().map(|&(first, last)| first..=last)
    }

    pub(crate) fn spans(&self) -> &[Span] {
        &self.0
    }

    /// Those that `other` also names, and those that it does not.
    pub(crate) fn split(&self, other: &Self) -> (Option<Self>, Option<Self>) {
        let (mut shared, mut own) = (Vec::new(), self.0.clone());
        for &(from, to) in &other.0 {
            for (first, last) in std::mem::take(&mut own) {
                shared.extend(Some((first.max(from), last.min(to))).filter(|(first, last)| first <= last));
                own.extend((first < from).then(|| (first, last.min(from - 1))));
                own.extend((last > to).then(|| (first.max(to + 1), last)));
            }
        }
        let some = |spans: Vec<Span>| (!spans.is_empty()).then_some(Self(spans));
        (some(shared), some(own))
    }
}

/// How many different indices the spans name, and the first that they name twice.
pub(crate) fn coverage(mut spans: Vec<Span>) -> (u64, Option<u64>) {
    spans.sort_unstable();
    let (mut count, mut next, mut repeated) = (0, 0, None);
    for (first, last) in spans {
        if u128::from(first) < next {
            repeated.get_or_insert(first);
        }
        let end = next.max(u128::from(last) + 1);
        count += end - next.max(first.into());
        next = end;
    }
    (count.try_into().unwrap_or(u64::MAX), repeated)
}

impl From<u64> for Indices {
    fn from(index: u64) -> Self {
        Self(vec![(index, index)])
    }
}

/// Refuses a range that runs backwards.
impl TryFrom<RangeInclusive<u64>> for Indices {
    type Error = ParseIndicesError;

    fn try_from(range: RangeInclusive<u64>) -> Result<Self, ParseIndicesError> {
        format!("{}-{}", range.start(), range.end()).parse()
    }
}

impl FromStr for Indices {
    type Err = ParseIndicesError;

    fn from_str(text: &str) -> Result<Self, ParseIndicesError> {
        let span = |part: &str| {
            let number = |digits: &str| match digits {
                _ if digits.contains(char::is_whitespace) => Err("has a space"),
                "" => Err("lacks a number"),
                _ if !digits.bytes().all(|byte| byte.is_ascii_digit()) => Err("has something that is no whole number"),
                _ => digits.parse().map_err(|_| "has a number that is too large"),
            };
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let span: Span = (number(first)?, number(last)?);
            if span.0 <= span.1 { Ok(span) } else { Err("has a range that runs backwards") }
        };
        let spans = text.split(',').map(span).collect::<Result<_, _>>();
        spans.map(Self).map_err(|cause| ParseIndicesError { text: Text::excerpt(text), cause })
    }
}

impl fmt::Display for Indices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, (first, last)) in self.0.iter().enumerate() {
            write!(f, "{}{first}", if at == 0 { "" } else { "," })?;
            if first != last {
                write!(f, "-{last}")?;
            }
        }
        Ok(())
    }
}

/// Text that is not a list of indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseIndicesError {
    text: String,
    cause: &'static str,
}

impl fmt::Display for ParseIndicesError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the index list {:?} {}", self.text, self.cause)
    }
}

impl std::error::Error for ParseIndicesError {}
