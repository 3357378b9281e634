//! A text under check: the places of its parts, and quotes from it.

use std::{
    collections::HashMap,
    ops::Range,
    sync::{Arc, OnceLock},
};

use mtconnect_core::{
    Location, Locator, ReadError, Version, json,
    xml::{Limits, Reader, Tag},
};

/// A line is quoted up to so many characters before the place, and so many from it on.
const BEFORE: usize = 80;
const AFTER: usize = 160;
/// The bytes between two remembered places. A reply is often one line of megabytes.
const STRIDE: usize = 1024;

/// A file or a reply.
pub(super) struct Source {
    name: Arc<str>,
    text: String,
    milestones: OnceLock<Vec<(Location, usize)>>,
    places: OnceLock<Places>,
}

/// What the readers do not keep, and is looked for only once something is wrong.
#[derive(Default)]
struct Places {
    by_sequence: HashMap<u64, Vec<Location>>,
    /// Only for JSON, of which the readers keep no place at all.
    by_id: HashMap<String, Location>,
}

impl Source {
    pub fn new(name: &str, text: String) -> Self {
        Self { name: name.into(), text, milestones: OnceLock::new(), places: OnceLock::new() }
    }

    pub fn name(&self) -> Arc<str> {
        self.name.clone()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_json(&self) -> bool {
        json::is_json(&self.text)
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader::new(&self.text, Limits::default().with_size(usize::MAX))
    }

    /// The version in an XML root's namespace.
    pub fn version(&self) -> Option<Version> {
        let mut reader = self.reader();
        reader.root().ok().and_then(|_| reader.version())
    }

    /// Visits each element, up to the first mistake in the XML.
    pub fn each_element(&self, mut visit: impl FnMut(&Reader<'_>, &Tag<'_>)) {
        let (mut reader, mut depth) = (self.reader(), 0_usize);
        let mut next: Result<_, ReadError> = reader.root().map(Some);
        while let Ok(found) = next {
            depth = if found.is_some() { depth + 1 } else { depth - 1 };
            found.inspect(|tag| visit(&reader, tag));
            if depth == 0 {
                return;
            }
            next = reader.child();
        }
    }

    /// The places of the observations that have a sequence number, of which there should be one.
    pub fn places_of(&self, sequence: u64) -> &[Location] {
        self.places().by_sequence.get(&sequence).map_or(&[], Vec::as_slice)
    }

    pub fn place_of(&self, sequence: u64) -> Option<Location> {
        self.places_of(sequence).first().copied()
    }

    /// In JSON, the place of the first id that a message quotes.
    pub fn place_named_in(&self, message: &str) -> Option<Location> {
        let mut quoted = message.split('`').skip(1).step_by(2);
        self.is_json().then(|| quoted.find_map(|id| self.places().by_id.get(id).copied()))?
    }

    fn places(&self) -> &Places {
        self.places.get_or_init(|| {
            let mut places = Places::default();
            let mut observed = |sequence: &str, place| {
                if let Ok(sequence) = sequence.trim().parse() {
                    places.by_sequence.entry(sequence).or_default().push(place);
                }
            };
            if !self.is_json() {
                self.each_element(|reader, tag| {
                    reader.attribute("sequence").inspect(|number| observed(number, reader.locate(tag.offset())));
                });
                return places;
            }
            self.members("sequence").for_each(|(number, place)| observed(number, place));
            for (id, place) in ["id", "assetId", "dataItemId"].into_iter().flat_map(|name| self.members(name)) {
                places.by_id.entry(id.to_owned()).or_insert(place);
            }
            places
        })
    }

    /// The start of the value, and the place, of each JSON member of a name.
    pub fn members(&self, name: &str) -> impl Iterator<Item = (&str, Location)> {
        let (key, locator, mut from) = (format!("\"{name}\""), Locator::new(&self.text), 0);
        std::iter::from_fn(move || {
            loop {
                let at = from + self.text[from..].find(&key)?;
                from = at + key.len();
                let Some(value) = self.text[from..].trim_start().strip_prefix(':') else { continue };
                let value = value.trim_start();
                let value = value.strip_prefix('"').unwrap_or(value);
                return Some((value.split(['"', ',', '}']).next()?, locator.locate(at)));
            }
        })
    }

    /// The offset of a place, or of the end of its line if that is shorter.
    fn offset(&self, place: Location) -> Option<usize> {
        let milestones = self.milestones.get_or_init(|| {
            let locator = Locator::new(&self.text);
            let offsets = (0..=self.text.len()).step_by(STRIDE).map(|at| self.text.floor_char_boundary(at));
            offsets.map(|at| (locator.locate(at), at)).collect()
        });
        let (known, start) = *milestones.get(milestones.partition_point(|each| each.0 <= place).checked_sub(1)?)?;
        let (mut line, mut column) = (known.line(), known.column());
        for (at, character) in self.text[start..].char_indices().map(|(at, character)| (start + at, character)) {
            if line == place.line() && (column >= place.column() || matches!(character, '\r' | '\n')) {
                return Some(at);
            }
            let ends_line = character == '\n' || (character == '\r' && !self.text[at + 1..].starts_with('\n'));
            (line, column) = if ends_line { (line + 1, 1) } else { (line, column + 1) };
        }
        (line == place.line()).then_some(self.text.len())
    }

    /// A copy with stars for what follows the word at each place, on its line. The places must be in order.
    pub fn masked_after(&self, places: impl Iterator<Item = Location>) -> Self {
        let (mut masked, mut done) = (String::new(), 0);
        for start in places.filter_map(|place| self.offset(place)) {
            if start >= done {
                let line = self.text[start..].split(['\r', '\n']).next().unwrap_or_default();
                let (key, value) = line.split_at(line.find(['=', ':', '>', '{']).map_or(line.len(), |at| at + 1));
                masked += &self.text[done..start + key.len()];
                masked.extend(value.chars().map(|each| if each.is_whitespace() { each } else { '*' }));
                done = start + line.len();
            }
        }
        Self::new(&self.name, masked + &self.text[done..])
    }

    /// A line's text, without its end.
    pub fn line(&self, line: u32) -> Option<&str> {
        self.text[self.offset(Location::new(line, 1))?..].split(['\r', '\n']).next()
    }

    pub fn quote(&self, place: Location) -> Option<Quote> {
        let (before, after) = self.text.split_at(self.offset(place)?);
        let before: Vec<_> = near(before.chars().rev(), BEFORE).into_iter().rev().collect();
        let after = near(after.chars(), AFTER);
        let word = after.iter().skip(1).take_while(|each| !each.is_whitespace() && !"|>=:,…".contains(**each)).count();
        let width = |characters: &[char]| characters.iter().map(|each| each.len_utf8()).sum::<usize>();
        let mark = width(&before)..width(&before) + width(&after[..after.len().min(word + 1)]);
        Some(Quote { text: before.into_iter().chain(after).collect(), mark })
    }
}

/// Up to `most` printable characters of a line, and `…` if it goes on.
fn near(characters: impl Iterator<Item = char>, most: usize) -> Vec<char> {
    let line = characters.take_while(|each| !matches!(each, '\r' | '\n')).take(most + 1).enumerate();
    line.map(|(at, each)| match each {
        _ if at == most => '…',
        _ if each.is_control() => ' ',
        _ => each,
    })
    .collect()
}

/// The line that a finding is on. A long one is cut around the place, with `…` for what is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quote {
    text: String,
    mark: Range<usize>,
}

impl Quote {
    /// The text, with spaces for control characters.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes of the word at the finding's place.
    pub fn mark(&self) -> Range<usize> {
        self.mark.clone()
    }
}
