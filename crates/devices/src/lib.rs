//! The MTConnect device model: read, check, build, write and select with XPath.
//!
//! Read a machine's description, add to it, see what is wrong in it, and write it for a client of another version:
//!
//! ```
//! use mtconnect_core::{Format, Header, Version};
//! use mtconnect_devices::{Component, DataItem, DeviceModel};
//!
//! let file = r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7"><Devices>
//!   <Device id="m" name="mill" uuid="mill-1">
//!     <DataItems><DataItem id="avail" category="EVENT" type="AVAILABILITY"/></DataItems>
//!   </Device>
//! </Devices></MTConnectDevices>"#;
//!
//! let (mut model, mended) = DeviceModel::read(file)?;
//! assert!(mended.is_empty());
//!
//! let door = Component::new("door", "Door").with_data_item(DataItem::event("open", "DOOR_STATE"));
//! model.devices_mut()[0].components_mut().push(door);
//! assert!(model.check(Version::V1_8).is_empty());
//!
//! let probe = model.write(&Header::default(), &Format::xml(Version::V1_8));
//! assert!(probe.contains(r#"<DataItem id="open" category="EVENT" type="DOOR_STATE"/>"#));
//! # Ok::<(), mtconnect_core::ReadError>(())
//! ```
//!
//! Types, attributes and elements that the model does not know are kept, with their namespaces, and written again.

mod check;
mod component;
mod composition;
mod constraints;
mod data_item;
mod description;
mod device;
mod filter;
mod json;
mod model;
mod order;
pub mod path;
mod read;
mod reference;
mod rest;
mod source;
mod unique;
pub mod vocabulary;
mod write;

pub use component::Component;
pub use composition::Composition;
pub use constraints::Constraints;
pub use data_item::{Category, DataItem, Representation};
pub use description::Description;
pub use device::Device;
pub use filter::{Filter, FilterType};
pub use model::DeviceModel;
pub use reference::{Reference, ReferenceKind};
pub use source::Source;
pub use vocabulary::{ComponentType, DataItemType};

#[doc(hidden)]
pub use json::{write_device_json, write_devices_json};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
