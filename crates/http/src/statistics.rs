use std::sync::{
    Arc,
    atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed},
};

/// A [`Server`](crate::Server)'s live counts. Its clones show the same server.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub(crate) connections: Gauge,
    pub(crate) streams: Gauge,
    requests: Arc<AtomicU64>,
}

impl Statistics {
    /// The connections open now, WebSockets included. Those of an axum application are not counted.
    pub fn connections(&self) -> usize {
        self.connections.0.load(Relaxed)
    }

    /// The streams running now, over HTTP and WebSocket.
    pub fn streams(&self) -> usize {
        self.streams.0.load(Relaxed)
    }

    /// The requests received so far, over HTTP and WebSocket, refused ones included.
    pub fn requests(&self) -> u64 {
        self.requests.load(Relaxed)
    }

    pub(crate) fn count_request(&self) {
        self.requests.fetch_add(1, Relaxed);
    }
}

/// Counts the things of one kind that exist, and holds them to a limit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gauge(Arc<AtomicUsize>);

impl Gauge {
    pub fn enter(&self, limit: usize) -> Option<Place> {
        self.enter_with(1, limit)
    }

    /// Adds to the count, unless that has already reached the limit.
    pub fn enter_with(&self, amount: usize, limit: usize) -> Option<Place> {
        self.0.try_update(Relaxed, Relaxed, |count| (count < limit).then(|| count + amount)).ok()?;
        Some(Place(self.clone(), amount))
    }
}

/// A share of a [`Gauge`], until it is dropped.
#[derive(Debug)]
pub(crate) struct Place(Gauge, usize);

impl Drop for Place {
    fn drop(&mut self) {
        self.0.0.fetch_sub(self.1, Relaxed);
    }
}
