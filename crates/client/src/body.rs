use std::io::{self, Write};

use bytes::{Buf, Bytes};
use flate2::write::MultiGzDecoder;
use http_body_util::BodyExt;
use hyper::body::{Body as _, Incoming};

use crate::{Error, ErrorKind, Response, connection::Connection};

/// Deflate makes at most about 1,000 bytes of each, so this many unpack to about 1 MiB.
const PACKED_STEP: usize = 1024;

/// A reply's body, unpacked a bounded piece at a time.
pub(crate) struct Body {
    connection: Connection,
    incoming: Incoming,
    gzip: Option<Box<MultiGzDecoder<Vec<u8>>>>,
    packed: Bytes,
    /// Packed bytes that have given nothing yet.
    barren: usize,
    limit: usize,
}

impl Body {
    pub fn new(connection: Connection, head: &Response, incoming: Incoming, limit: usize) -> Result<Self, Error> {
        let gzip = match head.header("content-encoding").map(str::to_ascii_lowercase).as_deref() {
            Some("gzip" | "x-gzip") => Some(Box::new(MultiGzDecoder::new(Vec::new()))),
            Some(other @ ("br" | "compress" | "deflate" | "zstd")) => {
                return Err(Error::new(ErrorKind::Protocol, format!("the reply is packed with {other}, unasked")));
            }
            // Some agents name their character set here.
            _ => None,
        };
        Ok(Self { connection, incoming, gzip, packed: Bytes::new(), barren: 0, limit })
    }

    /// The next bytes, or `None` at the end. Cancelling it loses nothing.
    pub async fn next(&mut self) -> Result<Option<Bytes>, Error> {
        loop {
            if let Some(gzip) = self.gzip.as_mut().filter(|_| !self.packed.is_empty()) {
                let step = self.packed.len().min(PACKED_STEP);
                gzip.write_all(&self.packed[..step]).and_then(|()| gzip.flush()).map_err(damaged)?;
                self.packed.advance(step);
                self.barren = if gzip.get_ref().is_empty() { self.barren + step } else { 0 };
                match self.barren {
                    0 => return Ok(Some(std::mem::take(gzip.get_mut()).into())),
                    barren if barren > self.limit => return Err(self.too_large()),
                    _ => continue,
                }
            }
            let frame = self.connection.wait(async { self.incoming.frame().await.transpose() }).await?;
            match (frame.map(|frame| frame.into_data().unwrap_or_default()), &mut self.gzip) {
                (Some(packed), Some(_)) => self.packed = packed,
                (Some(bytes), None) => return Ok(Some(bytes)),
                (None, Some(gzip)) => return gzip.try_finish().map(|()| None).map_err(damaged),
                (None, None) => return Ok(None),
            }
        }
    }

    /// All of it, and the connection for another request.
    pub async fn collect(mut self) -> Result<(Vec<u8>, Connection), Error> {
        if self.incoming.size_hint().lower() > self.limit as u64 {
            return Err(self.too_large());
        }
        let mut all = Vec::new();
        while let Some(bytes) = self.next().await? {
            if bytes.len() > self.limit - all.len() {
                return Err(self.too_large());
            }
            all.extend_from_slice(&bytes);
        }
        Ok((all, self.connection))
    }

    fn too_large(&self) -> Error {
        Error::too_large("the reply", self.limit)
    }
}

fn damaged(cause: io::Error) -> Error {
    Error::new(ErrorKind::Protocol, format!("the reply's gzip is damaged: {cause}"))
}
