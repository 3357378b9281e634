//! An adapter that speaks SHDR.

use mtconnect_agent::{Source, shdr};

use crate::{
    config::{
        Config,
        adapter::{Adapter, Shdr},
    },
    service::set,
};

pub(super) fn uri(settings: &Shdr) -> String {
    format!("shdr://{}", settings.address)
}

pub(super) fn run(
    config: &Config,
    adapter: &Adapter,
    settings: &Shdr,
    source: Source,
) -> impl Future<Output = ()> + use<> {
    let (ingest, limits) = (&adapter.ingest, &config.settings.limits);
    let options = shdr::Options::new()
        .with_shdr_version(ingest.shdr_version)
        .with_relative_time(settings.relative_time)
        .with_ignore_timestamps(ingest.ignore_timestamps)
        .with_reconnect_interval(ingest.reconnect_interval)
        .with_legacy_timeout(ingest.legacy_timeout);
    let options = set!(
        options,
        with_heartbeat(settings.heartbeat),
        with_max_line(limits.shdr_line),
        with_max_block(limits.shdr_block)
    );
    shdr::run(source, settings.address.host.clone(), settings.address.port, options)
}
