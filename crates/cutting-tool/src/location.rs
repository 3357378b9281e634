use std::ops::RangeInclusive;

use mtconnect_core::Text;

use crate::model::{Typed, trimmed};

element! {
    /// Where a tool is (Part 4.1 §5.2.1.3). An overlap that is absent is 0.
    ///
    /// ```
    /// use mtconnect_cutting_tool::Location;
    ///
    /// let wide = Location::pot(64).with_overlap(1, 1);
    /// assert_eq!(wide.blocked(Some(64)).collect::<Vec<_>>(), [63, 64, 1]);
    /// assert!(wide.collides_with(&Location::pot(1), Some(64)));
    /// assert!(!wide.collides_with(&Location::pot(1), None));
    /// ```
    pub struct Location {
        #[cfg_attr(feature = "serde", serde(rename = "type"))]
        location_type: Option<LocationType>,
        negative_overlap: Typed<u32>,
        positive_overlap: Typed<u32>,
        turret: Option<Text>,
        tool_magazine: Option<Text>,
        tool_bar: Option<Text>,
        tool_rack: Option<Text>,
        automatic_tool_changer: Option<Text>,
        value: Text,
    }
}

mtconnect_core::vocabulary! {
    /// The kind of place that a [`Location`] names.
    pub enum LocationType {
        /// In a magazine.
        Pot = "POT",
        /// In a turret, a tool bar or a tool rack.
        Station = "STATION",
        /// In a tool crib.
        Crib = "CRIB",
        /// In a spindle.
        Spindle = "SPINDLE",
        /// On its way from the magazine to a spindle or turret.
        TransferPot = "TRANSFER_POT",
        /// On its way back to the magazine.
        ReturnPot = "RETURN_POT",
        /// On its way into the equipment.
        StagingPot = "STAGING_POT",
        /// On its way out of the equipment.
        RemovalPot = "REMOVAL_POT",
        /// Worn out, and waiting to be taken away.
        ExpiredPot = "EXPIRED_POT",
        /// In an end effector.
        EndEffector = "END_EFFECTOR",
        /// Waiting. Only the schemas of 1.4 to 1.6 have it.
        Standby = "STANDBY",
        /// Rejected. Only the schemas of 1.4 to 1.6 have it.
        Reject = "REJECT",
    }
}

impl Location {
    /// A place of any type. That of a pot or a station must be a number.
    pub fn new(location_type: LocationType, value: impl Into<Text>) -> Self {
        Self { location_type: Some(location_type), value: trimmed(value), ..Self::empty() }
    }

    /// A pot in a magazine.
    pub fn pot(number: u32) -> Self {
        Self::new(LocationType::Pot, number.to_string())
    }

    /// The kind of place.
    pub fn location_type(&self) -> Option<&LocationType> {
        self.location_type.as_ref()
    }

    /// The place's name or number.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// The place's number, if it is one.
    pub fn number(&self) -> Option<u32> {
        self.value.parse().ok()
    }

    /// How many places with lower numbers the tool also takes up.
    pub fn negative_overlap(&self) -> u32 {
        self.negative_overlap.get().unwrap_or(0)
    }

    /// How many places with higher numbers the tool also takes up.
    pub fn positive_overlap(&self) -> u32 {
        self.positive_overlap.get().unwrap_or(0)
    }

    /// Sets how many places the tool also takes up below and above its own.
    #[must_use]
    pub fn with_overlap(self, negative: u32, positive: u32) -> Self {
        Self { negative_overlap: negative.into(), positive_overlap: positive.into(), ..self }
    }

    texts! {
        /// The turret that the place is in.
        turret, with_turret;
        /// The magazine that the place is in.
        tool_magazine, with_tool_magazine;
        /// The tool bar that the place is in.
        tool_bar, with_tool_bar;
        /// The tool rack that the place is in.
        tool_rack, with_tool_rack;
        /// The tool changer that serves the place.
        automatic_tool_changer, with_automatic_tool_changer;
    }

    extensible!();

    /// The numbers of the places that the tool takes up, its own included.
    ///
    /// With `ring`, the places are numbered from 1 to that size, and the last is next to the first.
    pub fn blocked(&self, ring: Option<u32>) -> impl Iterator<Item = u32> + use<> {
        self.spans(ring).into_iter().flatten()
    }

    /// Whether tools in the two places would be in each other's way. `ring` is as for [`blocked`](Self::blocked).
    ///
    /// Places are apart if their types differ, or if they name different holders. A crib has room for any number.
    pub fn collides_with(&self, other: &Self, ring: Option<u32>) -> bool {
        let differ = |(a, b): ((_, Option<&str>), (_, Option<&str>))| a.1.zip(b.1).is_some_and(|(a, b)| a != b);
        if self.location_type != other.location_type
            || !self.is_exclusive()
            || self.holders().into_iter().zip(other.holders()).any(differ)
        {
            return false;
        }
        let theirs = other.spans(ring);
        let meets = |a: &RangeInclusive<u32>| theirs.iter().any(|b| a.start() <= b.end() && b.start() <= a.end());
        (self.value == other.value && !self.value.is_empty()) || self.spans(ring).iter().any(meets)
    }

    pub(crate) fn holders(&self) -> [(&'static str, Option<&str>); 5] {
        [
            ("turret", self.turret()),
            ("toolMagazine", self.tool_magazine()),
            ("toolBar", self.tool_bar()),
            ("toolRack", self.tool_rack()),
            ("automaticToolChanger", self.automatic_tool_changer()),
        ]
    }

    pub(crate) fn overlaps(&self) -> [Typed<u32>; 2] {
        [self.negative_overlap.or(Some(0)), self.positive_overlap.or(Some(0))]
    }

    /// Whether the place has room for only one tool.
    pub(crate) fn is_exclusive(&self) -> bool {
        self.location_type != Some(LocationType::Crib)
    }

    pub(crate) fn spans(&self, ring: Option<u32>) -> Vec<RangeInclusive<u32>> {
        let Some(own) = self.number() else { return Vec::new() };
        let (below, above) = (self.negative_overlap(), self.positive_overlap());
        match ring.filter(|size| (1..=*size).contains(&own)) {
            None => vec![own.saturating_sub(below).max(own.min(1))..=own.saturating_add(above)],
            Some(size) if below.saturating_add(above) >= size - 1 => vec![1..=size],
            Some(size) if below >= own => vec![size - (below - own)..=size, 1..=own + above],
            Some(size) if above > size - own => vec![own - below..=size, 1..=above - (size - own)],
            Some(_) => vec![own - below..=own + above],
        }
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        (&self.location_type, &self.value, &self.extensions) == (&other.location_type, &other.value, &other.extensions)
            && (self.overlaps(), self.holders()) == (other.overlaps(), other.holders())
    }
}
