use mtconnect_core::{Text, Timestamp};

use crate::{
    ArchetypeReference, CuttingItem, Life, Location, Measurement, Status, ToolBuilder,
    record::{Kind, Record, common},
    status,
};

/// One real tool, with its measured values and the record of its use (Part 4.1 §5).
///
/// The elements of its `CuttingToolLifeCycle` are its own methods. An edit that fails changes nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct CuttingTool(pub(crate) Record);

impl CuttingTool {
    /// Starts a tool. If it is given no status, its status is `UNKNOWN`.
    pub fn builder(
        asset_id: impl Into<Text>,
        tool_id: impl Into<Text>,
        serial_number: impl Into<Text>,
        timestamp: Timestamp,
    ) -> ToolBuilder<Self> {
        ToolBuilder::new(asset_id.into(), tool_id.into(), timestamp).with_serial_number(serial_number)
    }

    common!(Kind::Tool);

    /// The archetype that has its nominal values.
    pub fn archetype_reference(&self) -> Option<&ArchetypeReference> {
        self.0.archetype_reference.as_ref()
    }

    /// Its statuses.
    pub fn statuses(&self) -> impl ExactSizeIterator<Item = &Status> {
        status::statuses(&self.0.cycle().cutter_status)
    }

    /// Whether it has this status.
    pub fn has_status(&self, status: &Status) -> bool {
        self.statuses().any(|held| held == status)
    }

    /// Where it is.
    pub fn location(&self) -> Option<&Location> {
        self.0.cycle().location.as_ref()
    }

    /// How many times it has been reconditioned.
    pub fn recondition_count(&self) -> Option<u32> {
        self.0.cycle().recondition_count.as_ref()?.value.get()
    }

    /// How many times it may be reconditioned.
    pub fn maximum_recondition_count(&self) -> Option<u32> {
        self.0.cycle().recondition_count.as_ref()?.maximum_count.get()
    }

    /// Of its own lives and its items', the one nearest to its end.
    ///
    /// That is the one with the least fraction left. A life whose whole span is unknown comes first once it has
    /// reached its warning, and otherwise last.
    pub fn shortest_life(&self) -> Option<&Life> {
        let rank = |life: &Life| match life.fraction_remaining() {
            _ if life.is_limit_reached() => -1.0,
            Some(fraction) => fraction,
            None if life.is_warning_reached() => 0.0,
            None => 2.0,
        };
        self.all_lives().filter(|life| life.remaining().is_some()).min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }

    /// Whether any life, its own or an item's, has come to its warning or its limit.
    pub fn is_warning_reached(&self) -> bool {
        self.all_lives().any(Life::is_warning_reached)
    }

    /// Whether any life, its own or an item's, has come to its limit.
    pub fn is_limit_reached(&self) -> bool {
        self.all_lives().any(Life::is_limit_reached)
    }

    /// Each measurement that is out of tolerance, with its cutting item if it is not the assembly's.
    pub fn out_of_tolerance(&self) -> impl Iterator<Item = (Option<&CuttingItem>, &Measurement)> {
        let of_items = self.items().iter().flat_map(|item| item.measurements().iter().map(move |m| (Some(item), m)));
        let all = self.measurements().iter().map(|each| (None, each)).chain(of_items);
        all.filter(|(_, measurement)| measurement.is_out_of_tolerance())
    }

    /// Whether two tools are in each other's way, as [`Location::collides_with`] decides.
    ///
    /// A tool does not collide with itself, with one that is removed, or with one on another device.
    pub fn collides_with(&self, other: &Self, ring: Option<u32>) -> bool {
        let same = self.0.asset_id.is_some() && self.0.asset_id == other.0.asset_id;
        let apart = self.device_uuid().zip(other.device_uuid()).is_some_and(|(a, b)| a != b);
        !(same || apart || self.is_removed() || other.is_removed())
            && self.location().zip(other.location()).is_some_and(|(a, b)| a.collides_with(b, ring))
    }

    fn all_lives(&self) -> impl Iterator<Item = &Life> {
        self.lives().iter().chain(self.items().iter().flat_map(CuttingItem::lives))
    }
}
