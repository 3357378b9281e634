use mtconnect_shdr::{Decoder, Options};

use super::ingest::{Ingest, Pong};
use crate::{Batch, Source};

/// Turns one connection's SHDR into a source's observations, assets and changes to the model.
///
/// What cannot be used is logged through the source. See the [module's example](super).
#[derive(Debug)]
pub struct Feed {
    source: Source,
    decoder: Decoder,
    batch: Batch,
    pub(super) pong: Option<Pong>,
}

impl Feed {
    /// A feed at the start of a connection. The agent's version decides whether conditions have ids.
    pub fn new(source: Source, options: &Options) -> Self {
        let decoder = Decoder::new(&super::in_version(options, source.agent().version()));
        Self { source, decoder, batch: Batch::new(), pong: None }
    }

    /// Takes bytes, however they are split. The values of all complete lines become visible together, unless a command
    /// or an asset stands between them.
    pub fn feed(&mut self, bytes: &[u8]) {
        let mut ingest = Ingest::new(&self.source, &mut self.batch, None);
        self.decoder.decode(bytes, self.source.now(), &mut ingest);
        self.pong = ingest.finish();
    }

    /// Ends a message or a file, whose last line may lack its end. The feed can then take the next.
    pub fn finish(&mut self) {
        let mut ingest = Ingest::new(&self.source, &mut self.batch, None);
        self.decoder.finish(self.source.now(), &mut ingest);
        self.pong = ingest.finish();
    }
}
