use std::{fmt, str::FromStr};

/// An edition of the standard, such as 1.8 or 2.7.
///
/// A document may name any version. Those that can be written are [`Version::SERVED`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    major: u8,
    minor: u8,
}

macro_rules! versions {
    ($($name:ident = $major:literal, $minor:literal;)*) => {
        $(
            #[doc = concat!("MTConnect ", $major, ".", $minor, ".")]
            pub const $name: Self = Self::new($major, $minor);
        )*
        /// Every version that is read, oldest first.
        pub const ALL: &[Self] = &[$(Self::$name),*];
    };
}

impl Version {
    versions! {
        V1_0 = 1, 0; V1_1 = 1, 1; V1_2 = 1, 2; V1_3 = 1, 3; V1_4 = 1, 4; V1_5 = 1, 5; V1_6 = 1, 6; V1_7 = 1, 7;
        V1_8 = 1, 8; V2_0 = 2, 0; V2_1 = 2, 1; V2_2 = 2, 2; V2_3 = 2, 3; V2_4 = 2, 4; V2_5 = 2, 5; V2_6 = 2, 6;
        V2_7 = 2, 7;
    }

    /// Every version that is written, oldest first.
    pub const SERVED: &[Self] = Self::ALL.split_at(2).1;

    /// The newest version known.
    pub const LATEST: Self = Self::V2_7;

    /// The version with these numbers.
    pub const fn new(major: u8, minor: u8) -> Self {
        Self { major, minor }
    }

    /// The first number.
    pub const fn major(self) -> u8 {
        self.major
    }

    /// The second number.
    pub const fn minor(self) -> u8 {
        self.minor
    }

    /// Whether documents of this version can be written.
    pub fn is_served(self) -> bool {
        Self::SERVED.contains(&self)
    }

    /// The newest served version that is no newer than this one, or else the oldest.
    pub fn nearest_served(self) -> Self {
        Self::SERVED.iter().copied().rfind(|served| *served <= self).unwrap_or(Self::V1_2)
    }
}

/// Reads `major.minor`, and ignores further numbers such as those of `2.7.0.9`.
impl FromStr for Version {
    type Err = ParseVersionError;

    fn from_str(text: &str) -> Result<Self, ParseVersionError> {
        let mut numbers = text.trim().split('.').map(str::parse);
        match (numbers.next(), numbers.next()) {
            (Some(Ok(major)), Some(Ok(minor))) => Ok(Self::new(major, minor)),
            _ => Err(ParseVersionError(crate::text::excerpt(text))),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

impl fmt::Debug for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

crate::text::serde_as_text!(Version);

/// Text that is not a version number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a version; write one such as 1.8 or 2.7")]
pub struct ParseVersionError(String);
