//! The shapes of the generated tables. All are sorted, for binary search.

use mtconnect_core::Version;

pub(super) const SAMPLE: &[&str] = &["SAMPLE", "CONDITION"];
pub(super) const EVENT: &[&str] = &["EVENT", "CONDITION"];
pub(super) const CONDITION: &[&str] = &["CONDITION"];
pub(super) const ANY: &[&str] = &["SAMPLE", "EVENT", "CONDITION"];

/// What the schemas say of one data item type.
pub(super) struct Type {
    pub word: &'static str,
    pub element: &'static str,
    pub categories: &'static [&'static str],
    pub three_space: bool,
    pub deprecated: Versions,
    pub values: Words,
    pub deprecated_values: Words,
}

impl Type {
    pub const fn new(word: &'static str, element: &'static str, categories: &'static [&'static str]) -> Self {
        let (deprecated, values, deprecated_values) = (Versions(0), words![], words![]);
        Self { word, element, categories, three_space: false, deprecated, values, deprecated_values }
    }

    pub const fn three_space(self) -> Self {
        Self { three_space: true, ..self }
    }

    pub const fn deprecated(self, versions: u32) -> Self {
        Self { deprecated: Versions(versions), ..self }
    }

    pub const fn values(self, values: Words) -> Self {
        Self { values, ..self }
    }

    pub const fn deprecated_values(self, deprecated_values: Words) -> Self {
        Self { deprecated_values, ..self }
    }
}

/// Words, each with the versions that have it.
#[derive(Clone, Copy)]
pub(super) struct Words {
    pub words: &'static [&'static str],
    pub versions: &'static [Versions],
}

impl Words {
    pub fn has(self, word: &str, version: Version) -> bool {
        self.words.binary_search(&word).is_ok_and(|at| self.versions[at].contains(version))
    }

    pub fn has_any(self, version: Version) -> bool {
        self.versions.iter().any(|versions| versions.contains(version))
    }
}

/// One bit for each of [`Version::ALL`].
#[derive(Clone, Copy)]
pub(super) struct Versions(pub u32);

impl Versions {
    /// A version that has no schema here counts as the newest before it.
    pub fn contains(self, version: Version) -> bool {
        let at = Version::ALL.partition_point(|known| *known <= version).saturating_sub(1);
        self.0 & (1 << at) != 0
    }
}

macro_rules! words {
    ($($word:literal $versions:literal,)*) => {
        $crate::vocabulary::table::Words {
            words: &[$($word),*],
            versions: &[$($crate::vocabulary::table::Versions($versions)),*],
        }
    };
}
pub(super) use words;
