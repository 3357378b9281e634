use mtconnect_shdr::{Connection, Event, Options};

use super::Feed;
use crate::Source;

/// Dials an adapter and feeds the source from it, dialling again whenever it is lost, until the agent closes.
///
/// It needs a tokio runtime with I/O and timers. Dropping the future disconnects the source.
pub async fn run(source: Source, host: impl Into<String>, port: u16, options: Options) {
    let host = host.into();
    let (name, address) = (source.name(), format!("{host}:{port}"));
    let name = if name.contains(&address) { name.to_owned() } else { format!("{name} at {address}") };
    tokio::select! {
        biased;
        () = source.agent().closed() => {}
        () = follow(&source, Connection::new(host, port, &options), &name, &options) => {}
    }
}

async fn follow(source: &Source, mut connection: Connection, name: &str, options: &Options) {
    let (mut session, mut last_failure) = (None, None);
    loop {
        match connection.next_when(source.agent().ready()).await {
            Event::Connected => {
                source.connected();
                session = Some(Session { source, feed: Feed::new(source.clone(), options) });
                last_failure = None;
                tracing::info!("{name}: connected to the adapter");
            }
            Event::Data(bytes) => {
                let Some(Session { feed, .. }) = &mut session else { continue };
                feed.feed(bytes);
                if let Some(period) = feed.pong.take() {
                    connection.pong(period);
                }
            }
            Event::Lost(error) => {
                session = None;
                tracing::warn!("{name}: lost the adapter: {error}");
            }
            Event::Unreachable(error) if last_failure.replace(error.kind()) != Some(error.kind()) => {
                tracing::warn!("{name}: cannot connect to the adapter, and will keep trying: {error}");
            }
            _ => {}
        }
    }
}

/// One connection. However it ends, its values must not pass for current.
struct Session<'a> {
    source: &'a Source,
    feed: Feed,
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.source.disconnected();
    }
}
