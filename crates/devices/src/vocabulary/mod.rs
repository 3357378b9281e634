//! The standard's words, and which versions know them.
//!
//! The tables come from the official schemas of 1.0 to 2.7. A later version counts as 2.7.
//!
//! ```
//! use mtconnect_core::Version;
//! use mtconnect_devices::vocabulary::{self, DataItemType, List};
//!
//! assert_eq!(DataItemType::from("AMPERAGE_AC"), DataItemType::AmperageAc);
//! assert_eq!(vocabulary::observation_name("AMPERAGE_AC"), "AmperageAC");
//! assert!(vocabulary::knows(List::DataItemTypes, "AMPERAGE_AC", Version::V1_6));
//! assert!(!vocabulary::knows(List::DataItemTypes, "AMPERAGE_AC", Version::V1_5));
//! assert!(vocabulary::is_deprecated("AMPERAGE", None, Version::V1_6));
//! ```

#[rustfmt::skip]
mod generated;
mod table;

use mtconnect_core::{Text, Version, value::UNAVAILABLE, xml::Name};

pub use generated::{ComponentType, DataItemType};
use table::{Type, Words};

/// One of the standard's lists of words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum List {
    /// A data item's `type`.
    DataItemTypes,
    /// A data item's `subType`.
    SubTypes,
    /// A data item's `category`.
    Categories,
    /// The names of components' elements.
    ComponentTypes,
    /// A composition's `type`.
    CompositionTypes,
    /// A data item's `units`.
    Units,
    /// A data item's `nativeUnits`.
    NativeUnits,
    /// A data item's `statistic`.
    Statistics,
    /// A data item's `representation`.
    Representations,
    /// A data item's `ResetTrigger`.
    ResetTriggers,
    /// A data item's `coordinateSystem`.
    CoordinateSystems,
    /// A filter's `type`.
    FilterTypes,
}

impl List {
    fn table(self) -> Words {
        match self {
            Self::DataItemTypes => generated::DATA_ITEM_TYPES,
            Self::SubTypes => generated::SUB_TYPES,
            Self::Categories => generated::CATEGORIES,
            Self::ComponentTypes => generated::COMPONENT_TYPES,
            Self::CompositionTypes => generated::COMPOSITION_TYPES,
            Self::Units => generated::UNITS,
            Self::NativeUnits => generated::NATIVE_UNITS,
            Self::Statistics => generated::STATISTICS,
            Self::Representations => generated::REPRESENTATIONS,
            Self::ResetTriggers => generated::RESET_TRIGGERS,
            Self::CoordinateSystems => generated::COORDINATE_SYSTEMS,
            Self::FilterTypes => generated::FILTER_TYPES,
        }
    }
}

/// Whether a version lists a word. None lists a vendor's, such as `x:COOLANT`.
pub fn knows(list: List, word: &str, version: Version) -> bool {
    list.table().has(word, version)
}

/// Every word that some version lists, sorted.
pub fn all(list: List) -> &'static [&'static str] {
    list.table().words
}

/// Whether a version lets an element of a Devices document have an attribute.
///
/// `Component` stands for every type of component but `Device` and `Agent`.
#[doc(hidden)]
pub fn knows_attribute(element: &str, attribute: &str, version: Version) -> bool {
    attribute_table(element).is_some_and(|table| table.has(attribute, version))
}

/// Every attribute that some version lets an element of a Devices document have, sorted.
#[doc(hidden)]
pub fn attributes(element: &str) -> &'static [&'static str] {
    attribute_table(element).map_or(&[], |table| table.words)
}

fn attribute_table(element: &str) -> Option<Words> {
    let find = |element: &str| generated::ATTRIBUTES.binary_search_by_key(&element, |(name, _)| *name).ok();
    let at = find(element).or_else(|| all(List::ComponentTypes).binary_search(&element).ok().and(find("Component")))?;
    Some(generated::ATTRIBUTES[at].1)
}

/// The categories that a type may have, the usual one first. A type that is not the standard's may have any.
pub fn categories(data_item_type: &str) -> &'static [&'static str] {
    find(data_item_type).map_or(table::ANY, |found| found.categories)
}

/// Whether a type's value is three numbers, whatever its units.
#[doc(hidden)]
pub fn is_three_space(data_item_type: &str) -> bool {
    find(data_item_type).is_some_and(|found| found.three_space)
}

/// An event's controlled vocabulary over all versions, sorted, without `UNAVAILABLE`.
pub fn words(data_item_type: &str) -> Option<&'static [&'static str]> {
    Some(find(data_item_type)?.values.words).filter(|words| !words.is_empty())
}

/// Whether a version allows a value. It is `false` only where that version has a vocabulary for the type.
pub fn knows_value(data_item_type: &str, word: &str, version: Version) -> bool {
    word == UNAVAILABLE
        || find(data_item_type).is_none_or(|found| found.values.has(word, version) || !found.values.has_any(version))
}

/// Whether a version has deprecated a type, or this word of its vocabulary.
pub fn is_deprecated(data_item_type: &str, word: Option<&str>, version: Version) -> bool {
    find(data_item_type).is_some_and(|found| {
        found.deprecated.contains(version) || word.is_some_and(|word| found.deprecated_values.has(word, version))
    })
}

fn find(data_item_type: &str) -> Option<&'static Type> {
    generated::TYPES.binary_search_by_key(&data_item_type, |each| each.word).ok().map(|at| &generated::TYPES[at])
}

/// Parts of a type that the standard's element names don't capitalise like the others.
const ACRONYMS: [&str; 6] = ["AC", "DC", "IP", "MTConnect", "PH", "URI"];

/// The element for a type's observations in a Streams document, without a suffix such as `TimeSeries`.
///
/// It is always a legal XML name.
///
/// ```
/// use mtconnect_devices::vocabulary::observation_name;
///
/// assert_eq!(observation_name("MTCONNECT_VERSION"), "MTConnectVersion");
/// assert_eq!(observation_name("x:COOLANT_STATE"), "x:CoolantState");
/// assert_eq!(observation_name("5 AXIS"), "_5_axis");
/// ```
pub fn observation_name(data_item_type: &str) -> Text {
    if let Some(found) = find(data_item_type) {
        return Text::from_static(found.element);
    }
    let (prefix, local) = split_prefix(data_item_type);
    let mut name = prefix.to_owned();
    for part in local.split('_') {
        if let Some(acronym) = ACRONYMS.iter().find(|acronym| acronym.eq_ignore_ascii_case(part)) {
            name.push_str(acronym);
        } else {
            let mut letters = part.chars();
            name.extend(letters.next().map(|first| first.to_ascii_uppercase()));
            name.extend(letters.map(|letter| letter.to_ascii_lowercase()));
        }
    }
    Name::new(&name).qualified().into()
}

/// The type of an observation's element, given without a suffix such as `TimeSeries`.
///
/// A vendor's element loses an underscore before a digit: `x:Zone2` gives `x:ZONE2`, never `x:ZONE_2`.
pub fn type_of_observation(element: &str) -> Text {
    if let Ok(at) = generated::ELEMENTS.binary_search_by_key(&element, |(name, _)| *name) {
        return Text::from_static(generated::ELEMENTS[at].1);
    }
    let (prefix, mut rest) = split_prefix(element);
    let mut word = prefix.to_owned();
    while let Some(first) = rest.chars().next() {
        if first.is_ascii_uppercase() && word.len() > prefix.len() && !word.ends_with('_') {
            word.push('_');
        }
        let is_next = |acronym: &&&str| {
            rest.strip_prefix(**acronym).is_some_and(|after| !after.starts_with(|next: char| next.is_ascii_lowercase()))
        };
        let (part, after) = rest.split_at(ACRONYMS.iter().find(is_next).map_or(first.len_utf8(), |found| found.len()));
        word.extend(part.chars().map(|letter| letter.to_ascii_uppercase()));
        rest = after;
    }
    word.into()
}

/// The prefix with its colon, and the rest.
fn split_prefix(name: &str) -> (&str, &str) {
    name.split_at(name.find(':').map_or(0, |colon| colon + 1))
}
