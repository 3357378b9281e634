//! An adapter that reads another agent.

use std::time::Duration;

use crate::config::{Secret, address::Url, broker::ClientTls, section::Section};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Relay {
    /// With its port, and without a login.
    pub url: String,
    /// The upstream name or uuid; by default the local device's uuid.
    pub source_device: Option<String>,
    pub count: usize,
    pub interval: Duration,
    pub heartbeat: Duration,
    pub use_polling: bool,
    pub user: Option<String>,
    pub password: Option<Secret>,
    pub token: Option<Secret>,
    pub tls: Option<ClientTls>,
    pub verify_server: bool,
}

impl Relay {
    pub(super) fn read(block: &Section<'_>, scheme: &str, url: Option<Url<'_>>) -> Option<Self> {
        let is_tls = scheme == "https" || url.as_ref().is_some_and(|url| url.scheme == "https");
        let address = super::address(block, scheme, url.as_ref())?;
        let (user, password, path) = url.map_or((None, None, ""), |url| (url.user, url.password, url.path));
        let files = ["TlsServerCAs", "TlsCertificateChain", "TlsPrivateKey"];
        Some(Self {
            url: format!("{}://{address}/{path}", if is_tls { "https" } else { "http" }),
            source_device: block.text("SourceDevice"),
            count: block.count("Count").unwrap_or(1000),
            interval: block.milliseconds("PollingInterval", 0).unwrap_or(Duration::from_millis(500)),
            heartbeat: block.milliseconds("Heartbeat", 2).unwrap_or(Duration::from_secs(10)),
            use_polling: block.flag("UsePolling", false),
            user: block.text("UserName").or(user),
            password: block.secret("Password").or(password),
            token: block.secret("Token"),
            tls: ClientTls::read(block, files, is_tls, "the URL does not start with `https`"),
            verify_server: block.flag("TlsVerifyServerCertificate", true),
        })
    }
}
