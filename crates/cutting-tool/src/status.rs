use crate::model::{Plain, list_of};

mtconnect_core::vocabulary! {
    /// One status of a tool or a cutting item (Part 4.1 §5.2.1.1).
    pub enum Status {
        /// Never used.
        New = "NEW",
        /// Ready for use.
        Available = "AVAILABLE",
        /// Not to be used.
        Unavailable = "UNAVAILABLE",
        /// Committed to one piece of equipment.
        Allocated = "ALLOCATED",
        /// Free to be committed.
        Unallocated = "UNALLOCATED",
        /// Its measurements have been taken.
        Measured = "MEASURED",
        /// Reground or otherwise restored.
        Reconditioned = "RECONDITIONED",
        /// In use, with life left.
        Used = "USED",
        /// At the end of its life.
        Expired = "EXPIRED",
        /// Failed before the end of its life.
        Broken = "BROKEN",
        /// Not yet entered into the system.
        NotRegistered = "NOT_REGISTERED",
        /// Nothing is known.
        Unknown = "UNKNOWN",
        /// Taken out of service. The schemas have it, and the text does not.
        TaggedOut = "TAGGED_OUT",
    }
}

impl Status {
    /// Whether the standard forbids the two together.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        self != other && (self.forbids(other) || other.forbids(self))
    }

    fn forbids(&self, other: &Self) -> bool {
        matches!(
            (self, other),
            (Self::Unknown, _)
                | (Self::New, Self::Used | Self::Reconditioned | Self::Expired)
                | (Self::Allocated, Self::Unallocated)
                | (Self::Available, Self::Unavailable | Self::Expired | Self::Broken | Self::NotRegistered)
        )
    }
}

/// A `CutterStatus` element, if there is one.
pub(crate) type CutterStatus = Option<Plain<Vec<Plain<Status>>>>;

pub(crate) fn statuses(element: &CutterStatus) -> impl ExactSizeIterator<Item = &Status> {
    list_of(element).iter().map(|status| &status.value)
}

pub(crate) fn add(element: &mut CutterStatus, status: Status) {
    if !statuses(element).any(|held| *held == status) {
        element.get_or_insert_default().value.push(status.into());
    }
}

/// Adds a status, and drops both `ended` and all that it conflicts with.
pub(crate) fn enter(element: &mut CutterStatus, status: Status, ended: &[Status]) {
    let list = &mut element.get_or_insert_default().value;
    list.retain(|held| !held.value.conflicts_with(&status) && !ended.contains(&held.value));
    add(element, status);
}
