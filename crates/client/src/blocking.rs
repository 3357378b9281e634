//! The client for programs that have no async runtime.
//!
//! ```no_run
//! use mtconnect_client::{Query, blocking::Client};
//!
//! let client = Client::new("http://localhost:5000")?;
//! for observation in client.current(&Query::new().with_path("//Axes"))?.observations() {
//!     println!("{} = {}", observation.data_item_id(), observation.value());
//! }
//! # Ok::<(), mtconnect_client::Error>(())
//! ```
//!
//! # Panics
//!
//! tokio panics if a request is made from inside an async task. Use the async client there.

use std::{sync::Arc, time::Duration};

use crate::{
    AssetQuery, AssetsDocument, DeviceModel, Error, Event, FollowOptions, LONGEST_WAIT, Position, Query, Request,
    Response, StreamsDocument,
};

/// A blocking client of one agent. It starts no thread, except to look up a host's name.
///
/// For other settings, see [`ClientBuilder::build_blocking`](crate::ClientBuilder::build_blocking).
#[derive(Clone, Debug)]
pub struct Client {
    inner: crate::Client,
    runtime: Arc<Runtime>,
}

macro_rules! requests {
    ($($(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        $(#[$doc])*
        #[doc = concat!("\n\nSee the async [`", stringify!($name), "`](crate::Client::", stringify!($name), ").")]
        pub fn $name(&self, $($argument: $type),*) -> Result<$output, Error> {
            self.runtime.run(self.inner.$name($($argument),*))
        }
    )*};
}

impl Client {
    /// A client with the default settings.
    pub fn new(url: &str) -> Result<Self, Error> {
        crate::Client::builder(url).build_blocking()
    }

    pub(crate) fn wrap(inner: crate::Client) -> Result<Self, Error> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|cause| Error::setup(format!("the system cannot wait for sockets: {cause}")))?;
        Ok(Self { inner, runtime: Arc::new(Runtime(Some(runtime))) })
    }

    /// The agent's URL without login and parameters, to show.
    pub fn url(&self) -> String {
        self.inner.url()
    }

    requests! {
        /// The model of every device.
        probe() -> DeviceModel;
        /// The model of one device, by name or uuid.
        probe_device(device: &str) -> DeviceModel;
        /// The latest value of each data item.
        current(query: &Query) -> StreamsDocument;
        /// A run of observations from the agent's buffer.
        sample(query: &Query) -> StreamsDocument;
        /// A list of assets.
        assets(query: &AssetQuery) -> AssetsDocument;
        /// The assets that have these ids.
        assets_by_id(ids: impl IntoIterator<Item = impl AsRef<str>>) -> AssetsDocument;
        /// Sends any request, and gives the reply whatever its status and content.
        send(request: Request) -> Response;
    }

    /// Sends a request that has an `interval`, and gives the parts as they come, unchecked.
    pub fn stream(&self, request: Request) -> Result<PartStream, Error> {
        Ok(PartStream { inner: self.runtime.run(self.inner.stream(request))?, runtime: self.runtime.clone() })
    }

    /// Follows the agent without loss.
    pub fn follow(&self, options: FollowOptions) -> Follower {
        Follower { inner: self.inner.follow(options), runtime: self.runtime.clone() }
    }
}

/// An endless iterator of an agent's events. See the async [`Follower`](crate::Follower).
#[derive(Debug)]
pub struct Follower {
    inner: crate::Follower,
    runtime: Arc<Runtime>,
}

impl Follower {
    /// The next event, or `None` if there is none in this time. Nothing is lost by the wait's ending.
    pub fn next_timeout(&mut self, timeout: Duration) -> Result<Option<Event>, Error> {
        let next = async { tokio::time::timeout(timeout.min(LONGEST_WAIT), self.inner.next()).await };
        self.runtime.run(next).ok().transpose()
    }

    /// Where to start again so as to get just what has not been given yet.
    pub fn resume_position(&self) -> Option<Position> {
        self.inner.resume_position()
    }

    /// Drops what has not been given yet, and goes on with a fresh snapshot.
    pub fn skip_to_current(&mut self) {
        self.inner.skip_to_current();
    }
}

impl Iterator for Follower {
    type Item = Result<Event, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.runtime.run(self.inner.next()))
    }
}

/// The parts of one stream. See the async [`PartStream`](crate::PartStream).
#[derive(Debug)]
pub struct PartStream {
    inner: crate::PartStream,
    runtime: Arc<Runtime>,
}

impl PartStream {
    /// The reply's status and headers.
    pub fn head(&self) -> &Response {
        self.inner.head()
    }

    /// Whether the agent really streams. Any other reply, such as a refusal, is given as the only part.
    pub fn is_multipart(&self) -> bool {
        self.inner.is_multipart()
    }

    /// Sets the longest wait for a part, which is at first the client's timeout.
    pub fn set_timeout(&mut self, timeout: Duration) {
        self.inner.set_timeout(timeout);
    }
}

impl Iterator for PartStream {
    type Item = Result<Response, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.runtime.run(self.inner.next())
    }
}

/// Empty only while it is dropped.
#[derive(Debug)]
struct Runtime(Option<tokio::runtime::Runtime>);

impl Runtime {
    fn run<T>(&self, work: impl Future<Output = T>) -> T {
        self.0.as_ref().expect("the runtime is taken only on drop").block_on(work)
    }
}

/// Does not wait for the look-up of a name that has already timed out.
impl Drop for Runtime {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}
