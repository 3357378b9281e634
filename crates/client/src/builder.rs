use std::{fmt, time::Duration};

use base64::prelude::{BASE64_STANDARD, Engine};
use http::{HeaderMap, HeaderName, HeaderValue, header};

use crate::{Client, Error, LONGEST_WAIT, client::Settings, connection::Connector, endpoint::Endpoint};

/// The reference agent passes over an item that has a weight.
const ACCEPT_XML: &str = "application/xml,text/xml,*/*;q=0.1";

/// Sets up a [`Client`]. Its `Debug` shows neither the URL nor the login.
///
/// ```
/// use std::time::Duration;
///
/// let client = mtconnect_client::Client::builder("http://localhost:5000")
///     .with_basic_login("viewer", "secret")
///     .with_timeout(Duration::from_secs(5))
///     .build()?;
/// assert!(!format!("{client:?}").contains("secret"));
/// # Ok::<(), mtconnect_client::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct ClientBuilder {
    url: String,
    timeout: Duration,
    max_reply_size: usize,
    headers: Vec<(String, String)>,
    #[cfg(feature = "tls")]
    tls: crate::Tls,
}

impl ClientBuilder {
    pub(crate) fn new(url: &str) -> Self {
        Self {
            url: url.into(),
            timeout: Duration::from_secs(30),
            max_reply_size: 64 << 20,
            headers: Vec::new(),
            #[cfg(feature = "tls")]
            tls: crate::Tls::new(),
        }
    }

    /// The longest that a request may take, from connecting to its last byte. The default is 30 seconds.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.min(LONGEST_WAIT), ..self }
    }

    /// The most bytes in a reply or in one part of a stream, packed or unpacked. The default is 64 MiB.
    pub fn with_max_reply_size(self, bytes: usize) -> Self {
        Self { max_reply_size: bytes, ..self }
    }

    /// Logs in with HTTP Basic, in place of any `user:password@` in the URL.
    pub fn with_basic_login(self, user: &str, password: &str) -> Self {
        self.with_header("authorization", basic(user, password))
    }

    /// Logs in with a bearer token.
    pub fn with_bearer_login(self, token: &str) -> Self {
        self.with_header("authorization", format!("Bearer {token}"))
    }

    /// Asks for JSON, where the agent has it. Either is read, whichever was asked for.
    #[cfg(feature = "json")]
    pub fn with_prefer_json(self, prefer_json: bool) -> Self {
        let json = "application/mtconnect+json,application/json,application/xml;q=0.5";
        self.with_header("accept", if prefer_json { json } else { ACCEPT_XML })
    }

    /// Sends a header with every request, in place of any earlier one of that name.
    pub fn with_header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    /// Says whom to trust, and who the client is, for an `https` URL.
    #[cfg(feature = "tls")]
    pub fn with_tls(self, tls: crate::Tls) -> Self {
        Self { tls, ..self }
    }

    /// Makes the client, which connects only when it is asked for something.
    ///
    /// It fails if the URL, a header or a certificate cannot be used.
    pub fn build(self) -> Result<Client, Error> {
        let (endpoint, login) = Endpoint::parse(&self.url)?;
        let mut headers = HeaderMap::new();
        let agent = concat!("mtconnect-client/", env!("CARGO_PKG_VERSION"));
        headers.insert(header::USER_AGENT, HeaderValue::from_static(agent));
        headers.insert(header::ACCEPT, HeaderValue::from_static(ACCEPT_XML));
        set_header(&mut headers, "host", &endpoint.authority)?;
        if let Some((user, password)) = login {
            set_header(&mut headers, "authorization", &basic(&user, &password))?;
        }
        for (name, value) in &self.headers {
            set_header(&mut headers, name, value)?;
        }
        #[cfg(not(feature = "tls"))]
        if endpoint.secure {
            return Err(Error::setup("an https URL needs the `tls` feature of mtconnect-client"));
        }
        let connector = Connector {
            host: endpoint.host.clone(),
            port: endpoint.port,
            #[cfg(feature = "tls")]
            tls: endpoint.secure.then(|| self.tls.connector(&endpoint.host)).transpose()?,
        };
        Ok(Client::with_settings(Settings {
            endpoint,
            connector,
            headers,
            timeout: self.timeout,
            limit: self.max_reply_size,
        }))
    }

    /// Makes a client for a program that has no async runtime.
    #[cfg(feature = "blocking")]
    pub fn build_blocking(self) -> Result<crate::blocking::Client, Error> {
        crate::blocking::Client::wrap(self.build()?)
    }
}

impl fmt::Debug for ClientBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClientBuilder").field("timeout", &self.timeout).finish_non_exhaustive()
    }
}

fn basic(user: &str, password: &str) -> String {
    format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}")))
}

/// Any value may be a secret, so no error repeats it.
pub(crate) fn set_header(headers: &mut HeaderMap, name: &str, value: &str) -> Result<(), Error> {
    let name =
        HeaderName::try_from(name).map_err(|_| Error::setup("a header's name has a character that HTTP forbids"))?;
    let mut value = HeaderValue::try_from(value)
        .map_err(|_| Error::setup(format!("the header `{name}` has a line break or another control character")))?;
    value.set_sensitive(true);
    headers.insert(name, value);
    Ok(())
}
