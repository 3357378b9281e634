//! What a query's parameters mean to an agent.

use mtconnect_core::{Query, Version};

/// Where a `sample` starts. 0 is the same as none.
pub(super) fn start(query: &Query) -> Option<u64> {
    query.from().filter(|from| *from != 0)
}

/// The XPath, unless it is blank.
pub(super) fn path(query: &Query) -> Option<&str> {
    query.path().filter(|path| !path.trim().is_empty())
}

/// The version whose rules apply.
pub(super) fn version(query: &Query, agents: Version) -> Version {
    query.version().map_or(agents, Version::nearest_served)
}
