//! What the model's types are made of.

use mtconnect_core::{Text, Timestamp, number};

use crate::{Extensions, Indices};

/// A value of a type, or the text that stood in its place.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(untagged))]
pub(crate) enum Typed<T> {
    #[default]
    Absent,
    Value(T),
    Invalid(Box<Text>),
}

impl<T> Typed<T> {
    pub fn as_ref(&self) -> Option<&T> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub fn get(&self) -> Option<T>
    where
        T: Copy,
    {
        self.as_ref().copied()
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    /// The value, with `default` for one that is absent.
    pub fn or(&self, default: Option<T>) -> Self
    where
        T: Clone,
    {
        if self.is_absent() { default.map_or(Self::Absent, Self::Value) } else { self.clone() }
    }
}

impl<T: Scalar> Typed<T> {
    /// An attribute's value.
    #[inline]
    pub fn parse(text: &str) -> Self {
        T::parse(text).map_or_else(|| Self::Invalid(Box::new(text.into())), Self::Value)
    }

    /// An element's text, which is absent if it is empty.
    #[inline]
    pub fn content(text: &str) -> Self {
        if text.is_empty() { Self::Absent } else { Self::parse(text) }
    }
}

impl From<f64> for Typed<f64> {
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Value(value) } else { Self::Invalid(Box::new(number::to_text(value))) }
    }
}

impl From<u32> for Typed<u32> {
    fn from(value: u32) -> Self {
        Self::Value(value)
    }
}

/// A type that an attribute's or an element's text can have.
pub(crate) trait Scalar: Sized {
    fn parse(text: &str) -> Option<Self>;
}

impl Scalar for f64 {
    #[inline]
    fn parse(text: &str) -> Option<Self> {
        text.trim_ascii().parse().ok().filter(|value: &Self| value.is_finite())
    }
}

impl Scalar for bool {
    fn parse(text: &str) -> Option<Self> {
        match text.trim_ascii() {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        }
    }
}

impl Scalar for Indices {
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }
}

macro_rules! trimmed_scalars {
    ($($type:ty),*) => {$(
        impl Scalar for $type {
            fn parse(text: &str) -> Option<Self> {
                text.trim_ascii().parse().ok()
            }
        }
    )*};
}
trimmed_scalars!(u32, u64, Timestamp);

/// An element that the standard gives no attributes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Plain<T> {
    pub value: T,
    pub extensions: Extensions,
}

impl<T> From<T> for Plain<T> {
    fn from(value: T) -> Self {
        Self { value, extensions: Extensions::new() }
    }
}

pub(crate) fn is_absent<T: Default + PartialEq>(field: &T) -> bool {
    *field == T::default()
}

pub(crate) fn text_of(element: &Option<Plain<Text>>) -> Option<&str> {
    element.as_ref().map(|element| element.value.as_str())
}

pub(crate) fn list_of<T>(element: &Option<Plain<Vec<T>>>) -> &[T] {
    element.as_ref().map_or(&[], |element| &element.value)
}

/// An element's text as a reader would give it.
pub(crate) fn trimmed(text: impl Into<Text>) -> Text {
    text.into().trim_ascii().into()
}

/// The names in a comma list.
pub(crate) fn names(list: &Option<Text>) -> impl Iterator<Item = &str> {
    list.iter().flat_map(|list| list.split(',')).map(str::trim).filter(|name| !name.is_empty())
}

/// Declares an element: these fields, each of which may be absent, and its extensions.
macro_rules! element {
    ($(#[$meta:meta])* $vis:vis struct $name:ident $(($(#[$each:meta])* $key:ident: $key_type:ty))? {
        $($(#[$field_meta:meta])* $field:ident: $type:ty,)*
    }) => {
        #[derive(Clone, Debug)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "camelCase"))]
        $(#[$meta])*
        $vis struct $name {
            $($(#[$each])* pub(crate) $key: $key_type,)?
            $(
                $(#[$field_meta])*
                #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "crate::model::is_absent"))]
                pub(crate) $field: $type,
            )*
            #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "crate::Extensions::is_empty"))]
            pub(crate) extensions: $crate::Extensions,
        }

        impl $name {
            pub(crate) fn empty($($key: $key_type)?) -> Self {
                Self { $($key,)? $($field: Default::default(),)* extensions: $crate::Extensions::new() }
            }
        }
    };
}

/// Gives an element a getter and a `with_` setter for each of these numbers.
macro_rules! numbers {
    ($($(#[$doc:meta])* $name:ident, $with:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> Option<$type> {
            self.$name.get()
        }

        #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), ").")]
        #[must_use]
        pub fn $with(self, $name: $type) -> Self {
            Self { $name: $name.into(), ..self }
        }
    )*};
}

/// Gives an element a getter and a `with_` setter for each of these attributes of text.
macro_rules! texts {
    ($($(#[$doc:meta])* $name:ident, $with:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> Option<&str> {
            self.$name.as_deref()
        }

        #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), ").")]
        #[must_use]
        pub fn $with(self, $name: impl Into<$crate::Text>) -> Self {
            Self { $name: Some($name.into()), ..self }
        }
    )*};
}

/// Gives an element a getter and a setter for its extensions.
macro_rules! extensible {
    () => {
        /// What it holds beyond the standard's own.
        pub fn extensions(&self) -> &$crate::Extensions {
            &self.extensions
        }

        /// Sets [`extensions`](Self::extensions).
        #[must_use]
        pub fn with_extensions(self, extensions: $crate::Extensions) -> Self {
            Self { extensions, ..self }
        }
    };
}
