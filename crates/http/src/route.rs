//! What a URI's path names.

use std::borrow::Cow;

use mtconnect_core::DocumentKind;

use crate::parameters::decode;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Route<'a> {
    /// `/`
    Home,
    /// `/swagger`
    Description,
    /// `/-/adapters`
    Adapters,
    /// `/{device}`, if there is such a device.
    Device(Cow<'a, str>),
    /// `[/{device}]/{verb}`
    Verb(Option<Cow<'a, str>>, Verb),
    /// `[/{device}]/asset/{ids}`, with the ids still encoded.
    Assets(Option<Cow<'a, str>>, &'a str),
    /// A file, or nothing.
    Other,
}

impl<'a> Route<'a> {
    pub fn new(path: &'a str) -> Self {
        let mut segments = path.split('/').filter(|segment| !segment.is_empty());
        let Some(first) = segments.next() else { return Self::Home };
        let is_assets = |word| Verb::named(word) == Some(Verb::Assets);
        match (segments.next(), segments.next(), segments.next()) {
            (None, ..) if first == "swagger" => Self::Description,
            (None, ..) => Verb::named(first).map_or_else(|| Self::Device(decode(first)), |verb| Self::Verb(None, verb)),
            (Some("adapters"), None, _) if first == "-" => Self::Adapters,
            (Some(ids), None, _) if is_assets(first) => Self::Assets(None, ids),
            (Some(verb), None, _) => {
                Verb::named(verb).map_or(Self::Other, |verb| Self::Verb(Some(decode(first)), verb))
            }
            (Some(verb), Some(ids), None) if is_assets(verb) => Self::Assets(Some(decode(first)), ids),
            _ => Self::Other,
        }
    }
}

/// The requests of Part 1 §5.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Probe,
    Current,
    Sample,
    Assets,
}

impl Verb {
    pub const ALL: [Self; 4] = [Self::Probe, Self::Current, Self::Sample, Self::Assets];

    pub fn named(word: &str) -> Option<Self> {
        match word {
            "probe" => Some(Self::Probe),
            "current" => Some(Self::Current),
            "sample" => Some(Self::Sample),
            "asset" | "assets" => Some(Self::Assets),
            _ => None,
        }
    }

    pub fn answer(self) -> DocumentKind {
        match self {
            Self::Probe => DocumentKind::Devices,
            Self::Current | Self::Sample => DocumentKind::Streams,
            Self::Assets => DocumentKind::Assets,
        }
    }
}
