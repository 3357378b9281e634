use std::{fmt, ops::Deref};

use crate::Text;

/// A word that a vocabulary does not know: a vendor's, or a later version's. Its spelling is kept.
///
/// Only a vocabulary's `From<&str>` makes one, so a known word never hides in an `Other` variant.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(Text);

impl Word {
    #[doc(hidden)]
    pub fn unknown(word: &str) -> Self {
        Self(Text::new(word))
    }

    /// The word as it was spelt.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Deref for Word {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Declares an open vocabulary: an enum of the standard's words, and `Other` for the rest.
#[doc(hidden)]
#[macro_export]
macro_rules! vocabulary {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$each:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $vis enum $name {
            $($(#[$each])* #[doc = ""] #[doc = concat!("`", $word, "`")] $variant,)*
            /// A vendor's word, or a later version's.
            Other($crate::Word),
        }

        impl $name {
            /// Every word that has a variant.
            pub const WORDS: &'static [&'static str] = &[$($word),*];

            /// The word as documents spell it.
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $word,)*
                    Self::Other(word) => word.as_str(),
                }
            }
        }

        impl ::core::convert::From<&str> for $name {
            fn from(word: &str) -> Self {
                match word {
                    $($word => Self::$variant,)*
                    _ => Self::Other($crate::Word::unknown(word)),
                }
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.as_str())
            }
        }
    };
}
