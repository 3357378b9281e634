//! Says which services an interface has.

use crate::interface::Slot;
use crate::machine::Machine;
use crate::{BuildError, Interface, InterfaceType, Role, Service, Timeouts};

/// Builds an [`Interface`]. The first mistake is reported by [`build`](Self::build).
///
/// ```
/// use mtconnect_interfaces::{Interface, InterfaceType, Role, Service};
///
/// let blow_off: Service = "x:BLOW_OFF".parse()?;
/// let robot = Interface::builder(InterfaceType::MaterialHandler)
///     .with_service(Service::MaterialLoad, Role::Response)
///     .with_service(blow_off, Role::Response)
///     .with_exclusive(Service::MaterialLoad, blow_off)
///     .build()?;
/// assert_eq!(robot.services().count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct InterfaceBuilder {
    interface: Interface,
    timeouts: Timeouts,
    /// Bit `i`: service `i` has timeouts of its own.
    own_timeouts: u16,
    error: Option<BuildError>,
}

impl InterfaceBuilder {
    pub(crate) fn new(kind: InterfaceType) -> Self {
        Self { interface: Interface::empty(kind), timeouts: Timeouts::new(), own_timeouts: 0, error: None }
    }

    /// Adds a service, with this machine's role in it. It and its [mirror image](Service::mirror)
    /// exclude each other.
    pub fn with_service(mut self, service: Service, role: Role) -> Self {
        if self.interface.role(service).is_some() {
            return self.refuse(BuildError::Duplicate(service));
        }
        let Some(free) = self.interface.slots.iter_mut().find(|slot| slot.is_none()) else {
            return self.refuse(BuildError::TooMany(service));
        };
        *free = Some(Slot {
            service,
            machine: Machine::new(role, self.timeouts),
            observed: None,
            excludes: 0,
            blocked: false,
        });
        match service.mirror() {
            Some(mirror) if self.interface.role(mirror).is_some() => self.with_exclusive(service, mirror),
            _ => self,
        }
    }

    /// Makes two services exclude each other, as mirror images do. Add both first.
    pub fn with_exclusive(self, a: Service, b: Service) -> Self {
        self.exclude(a, b).exclude(b, a)
    }

    /// Sets the timeouts of every service that has none of its own.
    pub fn with_timeouts(mut self, timeouts: Timeouts) -> Self {
        self.timeouts = timeouts;
        self
    }

    /// Sets the timeouts of one service. Add it first.
    pub fn with_service_timeouts(mut self, service: Service, timeouts: Timeouts) -> Self {
        let Some((index, slot)) = self.slot(service) else {
            return self.refuse(BuildError::UnknownService(service));
        };
        slot.machine.timeouts = timeouts;
        self.own_timeouts |= 1 << index;
        self
    }

    /// The interface: `DISABLED`, and knowing nothing of its peer.
    ///
    /// # Errors
    /// If a service was added twice, there are too many, or a setting names one that is missing.
    pub fn build(mut self) -> Result<Interface, BuildError> {
        for (index, slot) in self.interface.slots.iter_mut().flatten().enumerate() {
            if self.own_timeouts & (1 << index) == 0 {
                slot.machine.timeouts = self.timeouts;
            }
        }
        self.error.map_or(Ok(self.interface), Err)
    }

    fn exclude(mut self, service: Service, other: Service) -> Self {
        let Some((other, _)) = self.slot(other) else {
            return self.refuse(BuildError::UnknownService(other));
        };
        if let Some((index, slot)) = self.slot(service)
            && index != other
        {
            slot.excludes |= 1 << other;
        }
        self
    }

    fn slot(&mut self, service: Service) -> Option<(usize, &mut Slot)> {
        let mut slots = self.interface.slots.iter_mut().flatten().enumerate();
        slots.find(|(_, slot)| slot.service == service)
    }

    fn refuse(mut self, error: BuildError) -> Self {
        self.error.get_or_insert(error);
        self
    }
}
