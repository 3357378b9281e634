//! The forms that serde gives to what cannot derive them.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

use crate::{
    CountDirection, CuttingTool, CuttingToolArchetype, DefinitionFormat, Extensions, Indices, LifeType, LocationType,
    MeasurementType, Status,
    model::Plain,
    record::{Kind, Record},
    xml,
};

macro_rules! as_text {
    ($($type:ty => |$text:ident| $parse:expr;)*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let $text = &*String::deserialize(deserializer)?;
                $parse
            }
        }
    )*};
}

as_text! {
    Status => |word| Ok(word.into());
    LifeType => |word| Ok(word.into());
    CountDirection => |word| Ok(word.into());
    LocationType => |word| Ok(word.into());
    DefinitionFormat => |word| Ok(word.into());
    MeasurementType => |word| Ok(Self::from_element(word));
    Indices => |text| text.parse().map_err(D::Error::custom);
}

macro_rules! records {
    ($($type:ty: $kind:expr;)*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    self.0.serialize(serializer)
                } else {
                    serializer.serialize_str(&xml::to_xml(&self.0, $kind, None))
                }
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                // Going through XML leaves only what a reader could have made.
                let xml = if deserializer.is_human_readable() {
                    xml::to_xml(&Record::deserialize(deserializer)?, $kind, None)
                } else {
                    String::deserialize(deserializer)?
                };
                Self::read(xml).map(|(read, _)| read).map_err(|error| D::Error::custom(error.diagnostic().message()))
            }
        }
    )*};
}

records! {
    CuttingTool: Kind::Tool;
    CuttingToolArchetype: Kind::Archetype;
}

/// An element is just its value, unless it has extensions.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum PlainForm<T, E> {
    Bare(T),
    Extended { value: T, extensions: E },
}

impl<T: Serialize> Serialize for Plain<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { value, extensions } = self;
        if extensions.is_empty() { PlainForm::Bare(value) } else { PlainForm::Extended { value, extensions } }
            .serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Plain<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match PlainForm::<T, Extensions>::deserialize(deserializer)? {
            PlainForm::Bare(value) => value.into(),
            PlainForm::Extended { value, extensions } => Self { value, extensions },
        })
    }
}
