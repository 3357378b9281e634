//! The services of Part 5's Table 4 and the interface types of its Table 2.

use core::str::FromStr;

use crate::word::display_as_str;
use crate::{ParseError, Word};

/// Something that one machine does at another's request: a data item's `type` (§4.2.4.2).
///
/// ```
/// use mtconnect_interfaces::Service;
///
/// assert_eq!("OPEN_DOOR".parse(), Ok(Service::OpenDoor));
/// let vendors: Service = "x:BLOW_OFF".parse()?;
/// assert_eq!(vendors.as_str(), "x:BLOW_OFF");
/// # Ok::<(), mtconnect_interfaces::ParseError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Service {
    /// Advance material from a continuous or bulk source.
    MaterialFeed,
    /// Change the kind of material that is loaded or fed.
    MaterialChange,
    /// Draw material back.
    MaterialRetract,
    /// Change over to a different part.
    PartChange,
    /// Load one piece.
    MaterialLoad,
    /// Unload one piece.
    MaterialUnload,
    /// Open a door.
    OpenDoor,
    /// Close a door.
    CloseDoor,
    /// Open a chuck.
    OpenChuck,
    /// Close a chuck.
    CloseChuck,
    /// A vendor's service. Any well-formed word parses as one.
    Other(Word),
}

impl Service {
    /// The services that the standard defines.
    pub const STANDARD: &'static [Self] = &[
        Self::MaterialFeed,
        Self::MaterialChange,
        Self::MaterialRetract,
        Self::PartChange,
        Self::MaterialLoad,
        Self::MaterialUnload,
        Self::OpenDoor,
        Self::CloseDoor,
        Self::OpenChuck,
        Self::CloseChuck,
    ];

    fn words(&self) -> (&str, Option<&'static str>) {
        match self {
            Self::MaterialFeed => ("MATERIAL_FEED", Some("MaterialFeed")),
            Self::MaterialChange => ("MATERIAL_CHANGE", Some("MaterialChange")),
            Self::MaterialRetract => ("MATERIAL_RETRACT", Some("MaterialRetract")),
            Self::PartChange => ("PART_CHANGE", Some("PartChange")),
            Self::MaterialLoad => ("MATERIAL_LOAD", Some("MaterialLoad")),
            Self::MaterialUnload => ("MATERIAL_UNLOAD", Some("MaterialUnload")),
            Self::OpenDoor => ("OPEN_DOOR", Some("OpenDoor")),
            Self::CloseDoor => ("CLOSE_DOOR", Some("CloseDoor")),
            Self::OpenChuck => ("OPEN_CHUCK", Some("OpenChuck")),
            Self::CloseChuck => ("CLOSE_CHUCK", Some("CloseChuck")),
            Self::Other(name) => (name.as_str(), None),
        }
    }

    /// The data item's `type`, such as `OPEN_DOOR`.
    pub fn as_str(&self) -> &str {
        self.words().0
    }

    /// A standard service's element in a Streams document, such as `OpenDoor`.
    pub fn element_name(&self) -> Option<&'static str> {
        self.words().1
    }

    /// The standard service that has this element in a Streams document.
    pub fn from_element_name(name: &str) -> Option<Self> {
        let mut standard = Self::STANDARD.iter().copied();
        standard.find(|service| service.element_name() == Some(name))
    }

    /// The service that reverses this one. An [`Interface`](crate::Interface) never has both active.
    pub fn mirror(&self) -> Option<Self> {
        match self {
            Self::MaterialFeed => Some(Self::MaterialRetract),
            Self::MaterialRetract => Some(Self::MaterialFeed),
            Self::MaterialLoad => Some(Self::MaterialUnload),
            Self::MaterialUnload => Some(Self::MaterialLoad),
            Self::OpenDoor => Some(Self::CloseDoor),
            Self::CloseDoor => Some(Self::OpenDoor),
            Self::OpenChuck => Some(Self::CloseChuck),
            Self::CloseChuck => Some(Self::OpenChuck),
            Self::MaterialChange | Self::PartChange | Self::Other(_) => None,
        }
    }

    /// The type of data item that a device must also have if it *responds* to this service:
    /// `DOOR_STATE` or `CHUCK_STATE` (Table 2).
    pub fn required_data_item(&self) -> Option<&'static str> {
        match self {
            Self::OpenDoor | Self::CloseDoor => Some("DOOR_STATE"),
            Self::OpenChuck | Self::CloseChuck => Some("CHUCK_STATE"),
            _ => None,
        }
    }
}

impl FromStr for Service {
    type Err = ParseError;

    fn from_str(word: &str) -> Result<Self, ParseError> {
        match Self::STANDARD.iter().find(|known| known.as_str() == word) {
            Some(known) => Ok(*known),
            None => Word::new(word).map(Self::Other),
        }
    }
}

/// The element that stands for an interface in a Devices document (§4.2.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum InterfaceType {
    /// Between a bar feeder and the machine that it feeds.
    BarFeeder,
    /// Between a machine and a robot or another handler.
    MaterialHandler,
    /// Between two machines, one of which works a door.
    Door,
    /// Between two machines, one of which works a chuck.
    Chuck,
    /// A vendor's interface. Any well-formed word parses as one.
    Other(Word),
}

impl InterfaceType {
    /// The types that the standard defines.
    pub const STANDARD: &'static [Self] = &[Self::BarFeeder, Self::MaterialHandler, Self::Door, Self::Chuck];

    /// The element's name, such as `DoorInterface`.
    pub fn as_str(&self) -> &str {
        match self {
            Self::BarFeeder => "BarFeederInterface",
            Self::MaterialHandler => "MaterialHandlerInterface",
            Self::Door => "DoorInterface",
            Self::Chuck => "ChuckInterface",
            Self::Other(name) => name.as_str(),
        }
    }

    /// The services that suit this type. The standard ties no service to a type, so an
    /// interface may have others.
    pub fn services(&self) -> &'static [Service] {
        use Service::*;
        match self {
            Self::BarFeeder => &[MaterialFeed, MaterialRetract, MaterialChange, PartChange],
            Self::MaterialHandler => &[MaterialLoad, MaterialUnload, MaterialChange, PartChange],
            Self::Door => &[OpenDoor, CloseDoor],
            Self::Chuck => &[OpenChuck, CloseChuck],
            Self::Other(_) => &[],
        }
    }
}

impl FromStr for InterfaceType {
    type Err = ParseError;

    fn from_str(word: &str) -> Result<Self, ParseError> {
        let known = Self::STANDARD.iter().find(|kind| kind.as_str() == word);
        known.map_or_else(|| Word::new(word).map(Self::Other), |kind| Ok(*kind))
    }
}

display_as_str!(Service, InterfaceType);
