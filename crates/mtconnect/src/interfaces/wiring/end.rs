//! One of this machine's interfaces, and what is known of its mate.

use std::collections::HashMap;

use mtconnect_core::{Text, Value};
use mtconnect_interfaces::{Interface, Role, Service};

use super::declared::Declared;

pub(super) struct End {
    pub own: Declared,
    pub machine: Interface,
    /// The index of the peer that it belongs to. Once it has one, it keeps it.
    pub peer: Option<usize>,
    /// It outlives a lost link, because it tells which door or chuck may still be moving.
    pub mate: Option<Declared>,
    /// Whether the peer's present model has the mate.
    pub paired: bool,
    /// The mate's other data items, by id.
    pub values: HashMap<Text, Value>,
}

impl End {
    pub fn new(own: Declared, machine: Interface) -> Self {
        Self { own, machine, peer: None, mate: None, paired: false, values: HashMap::new() }
    }

    /// Whether `other` may be moving the same door, chuck or material against `service`.
    pub fn is_opposed(&self, service: Service, other: &Self) -> bool {
        let Some(mirror) = service.mirror().filter(|mirror| !other.machine.is_at_rest(*mirror)) else { return false };
        match (self.worked(service), other.worked(mirror)) {
            // Material goes into a chuck, so two chucks can be fed and emptied at once.
            (Some(a), Some(b)) => a.shares(b, service.required_data_item().unwrap_or("CHUCK_STATE")),
            _ => false,
        }
    }

    /// The interface on the machine that has what the service moves. A door or chuck is the responder's.
    fn worked(&self, service: Service) -> Option<&Declared> {
        let theirs = service.required_data_item().is_some() && self.machine.role(service) == Some(Role::Request);
        if theirs { self.mate.as_ref() } else { Some(&self.own) }
    }

    /// The value of the mate's first data item of a type, unless it is unavailable.
    pub fn peer_value(&self, data_item_type: &str) -> Option<Value> {
        let (id, _) = self.mate.as_ref()?.others.iter().find(|item| item.1 == data_item_type)?;
        self.values.get(id).filter(|value| !value.is_unavailable()).cloned()
    }
}
