//! An interface as a device model declares it.

use mtconnect_core::Text;
use mtconnect_devices::{Category, Component, DataItem, Device, ReferenceKind};
use mtconnect_interfaces::{Change, InterfaceState, Role, Service};

/// One interface of this machine or of a peer.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Declared {
    pub device_uuid: Text,
    pub id: Text,
    pub name: Option<Text>,
    pub element: Text,
    /// The id of its `INTERFACE_STATE`.
    pub state: Option<Text>,
    pub services: Vec<ServiceItem>,
    /// The id and type of each other data item that it holds or refers to.
    pub others: Vec<(Text, Text)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct ServiceItem {
    pub service: Service,
    pub role: Role,
    pub id: Text,
}

impl Declared {
    pub fn all_of(device: &Device) -> impl Iterator<Item = Self> {
        device.interfaces().map(|interface| Self::new(device, interface))
    }

    fn new(device: &Device, interface: &Component) -> Self {
        let (mut state, mut services, mut others) = (None, Vec::new(), referred(device, interface));
        for item in interface.data_items() {
            let (word, id) = (item.data_item_type().as_str(), Text::from(item.id().to_owned()));
            match (item.category(), word.parse(), item.sub_type().map(str::parse)) {
                (Category::Event, ..) if word == InterfaceState::DATA_ITEM_TYPE => state = Some(id),
                (Category::Event, Ok(service), Some(Ok(role))) => services.push(ServiceItem { service, role, id }),
                _ => others.push(item),
            }
        }
        Self {
            device_uuid: device.uuid().into(),
            id: interface.id().into(),
            name: interface.name().map(Text::from),
            element: interface.element_name().into(),
            state,
            services,
            others: others.iter().map(|item| (item.id().into(), item.data_item_type().as_str().into())).collect(),
        }
    }

    /// Those of its services for which `own` has the other role.
    pub fn answers<'a>(&'a self, own: &'a Self) -> impl Iterator<Item = &'a ServiceItem> {
        let is_mate = |a: &ServiceItem, b: &ServiceItem| a.service == b.service && a.role == b.role.opposite();
        self.services.iter().filter(move |theirs| own.services.iter().any(|ours| is_mate(ours, theirs)))
    }

    /// The id of the data item that publishes a change.
    pub fn item(&self, change: Change) -> Option<&Text> {
        match change {
            Change::Interface(_) => self.state.as_ref(),
            Change::Service(service, _) => self.services.iter().find(|it| it.service == service).map(|it| &it.id),
        }
    }

    /// Whether both may work the same door or chuck, whose state has this type. They do, unless their references
    /// show otherwise.
    pub fn shares(&self, other: &Self, state_type: &str) -> bool {
        let [ours, theirs] =
            [self, other].map(|it| it.others.iter().filter(|it| it.1 == state_type).collect::<Vec<_>>());
        self.device_uuid == other.device_uuid
            && (ours.is_empty() || theirs.is_empty() || ours.iter().any(|state| theirs.contains(state)))
    }
}

/// The data items that an interface refers to, itself or through their component (§4.2.3.1).
fn referred<'a>(device: &'a Device, interface: &Component) -> Vec<&'a DataItem> {
    let mut items = Vec::new();
    for reference in interface.references() {
        let id = reference.id_ref();
        if reference.kind() == ReferenceKind::Component {
            let components = device.descendants().filter(|each| each.id() == id).flat_map(Component::descendants);
            items.extend(components.flat_map(Component::data_items));
        } else {
            items.extend(device.descendants().flat_map(Component::data_items).find(|item| item.id() == id));
        }
    }
    items
}
