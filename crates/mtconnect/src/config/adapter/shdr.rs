//! An adapter that speaks SHDR.

use std::time::Duration;

use crate::config::{Address, address::Url, section::Section};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shdr {
    pub address: Address,
    pub relative_time: bool,
    /// Overrides the number in the adapter's `PONG`.
    pub heartbeat: Option<Duration>,
}

impl Shdr {
    pub(super) fn read(block: &Section<'_>, url: Option<Url<'_>>) -> Option<Self> {
        Some(Self {
            address: super::address(block, "shdr", url.as_ref())?,
            relative_time: block.flag("RelativeTime", false),
            heartbeat: block.milliseconds("Heartbeat", 1),
        })
    }
}
