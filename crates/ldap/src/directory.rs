use std::{fmt, time::Duration};

use ldap3::{Ldap, LdapConnAsync, LdapConnSettings, Scope, ldap_escape};
use percent_encoding::percent_decode_str;
use tokio::task::JoinHandle;
use url::Url;

use crate::{DeviceEntry, Error, Tls, entry::Entry, error::SIZE_LIMIT_EXCEEDED};

/// The most entries that one search may give.
const MOST_ENTRIES: usize = 100_000;

/// An LDAP server, and the entry under which it lists devices. Each call makes a connection of its own.
#[derive(Clone)]
pub struct Directory {
    server: Url,
    pub(crate) base: String,
    login: Option<(String, String)>,
    tls: Tls,
    start_tls: bool,
    timeout: Duration,
}

impl Directory {
    /// The directory at a URL such as `ldap://host/ou=Equipment,dc=example,dc=com`. `ldaps://` uses TLS.
    pub fn new(url: &str) -> Result<Self, Error> {
        let example = "such as ldap://host/ou=Equipment,dc=example,dc=com";
        let unusable =
            |cause: &dyn fmt::Display| Error::Setup(format!("the directory's URL {cause}; write one {example}"));
        let mut server = Url::parse(url.trim()).map_err(|cause| unusable(&format_args!("is not usable ({cause})")))?;
        let base = percent_decode_str(server.path().trim_start_matches('/')).decode_utf8_lossy().into_owned();
        match server.scheme() {
            "ldap" | "ldaps" if server.host_str().is_none_or(str::is_empty) => Err(unusable(&"names no host")),
            "ldap" | "ldaps" if base.is_empty() => Err(unusable(&"names no base")),
            "ldap" | "ldaps" if !server.username().is_empty() || server.password().is_some() => {
                Err(unusable(&"may not hold a login"))
            }
            "ldap" | "ldaps" if server.query().is_some() => Err(unusable(&"may not hold a search")),
            "ldap" | "ldaps" => {
                server.set_path("");
                Ok(Self {
                    server,
                    base,
                    login: None,
                    tls: Tls::new(),
                    start_tls: false,
                    timeout: Duration::from_secs(10),
                })
            }
            _ => Err(unusable(&"does not start with ldap:// or ldaps://")),
        }
    }

    /// Binds as this entry, and not anonymously. Without TLS, the password crosses the network as it is.
    #[must_use]
    pub fn with_login(self, dn: &str, password: &str) -> Self {
        Self { login: Some((dn.into(), password.into())), ..self }
    }

    /// Sets whom to trust, in place of the system's roots, and a client certificate.
    #[must_use]
    pub fn with_tls(self, tls: Tls) -> Self {
        Self { tls, ..self }
    }

    /// Requires StartTLS on an `ldap://` connection, before the login.
    #[must_use]
    pub fn with_start_tls(self, start_tls: bool) -> Self {
        Self { start_tls, ..self }
    }

    /// Sets the longest wait for each exchange; 10 s by default.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Every device at or below the base, by name.
    pub async fn list(&self) -> Result<Vec<DeviceEntry>, Error> {
        self.devices("").await
    }

    /// The devices with this name or uuid, in any case. No character in it is a wildcard.
    pub async fn find(&self, name_or_uuid: &str) -> Result<Vec<DeviceEntry>, Error> {
        let text = ldap_escape(name_or_uuid);
        self.devices(&format!("(|(cn={text})(uid={text}))")).await
    }

    async fn devices(&self, filter: &str) -> Result<Vec<DeviceEntry>, Error> {
        let entries =
            self.connect().await?.search(&self.base, Scope::Subtree, &format!("(&(labeledURI=*){filter})")).await?;
        let mut devices: Vec<_> = entries.into_iter().filter_map(DeviceEntry::of).collect();
        devices.sort_by(|a, b| (a.name(), a.dn()).cmp(&(b.name(), b.dn())));
        Ok(devices)
    }

    pub(crate) async fn connect(&self) -> Result<Session, Error> {
        let mut settings = LdapConnSettings::new().set_starttls(self.start_tls);
        if self.start_tls || self.server.scheme() == "ldaps" {
            settings = settings.set_config(self.tls.client_config().map_err(|cause| Error::Setup(cause.to_string()))?);
        }
        let (connection, ldap) =
            within(self.timeout, LdapConnAsync::from_url_with_settings(settings, &self.server)).await?;
        let driver = tokio::spawn(async move { drop(connection.drive().await) });
        let mut session = Session { ldap, timeout: self.timeout, driver };
        match &self.login {
            // A server takes an empty password as an anonymous bind, and reports success.
            Some((dn, password)) if password.is_empty() => {
                return Err(Error::Setup(format!("the login {dn} has no password")));
            }
            Some((dn, password)) => {
                drop(within(self.timeout, async { session.ldap.simple_bind(dn, password).await?.success() }).await?)
            }
            None => {}
        }
        Ok(session)
    }
}

/// The URL, which holds no secret.
impl fmt::Display for Directory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.server, self.base)
    }
}

impl fmt::Debug for Directory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Directory({self})")
    }
}

/// One connection.
pub(crate) struct Session {
    pub ldap: Ldap,
    pub timeout: Duration,
    driver: JoinHandle<()>,
}

impl Session {
    pub async fn search(&mut self, base: &str, scope: Scope, filter: &str) -> Result<Vec<Entry>, Error> {
        let attributes = ["cn", "description", "labeledURI", "objectClass", "uid"];
        let search = async {
            let (mut stream, mut entries) =
                (self.ldap.streaming_search(base, scope, filter, attributes).await?, Vec::new());
            while let Some(entry) = stream.next().await? {
                if entries.len() == MOST_ENTRIES {
                    return Ok(None);
                }
                entries.extend(Entry::read(entry));
            }
            stream.finish().await.success().map(|_| Some(entries))
        };
        within(self.timeout, search).await?.ok_or(Error::Refused { code: SIZE_LIMIT_EXCEEDED, message: String::new() })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.driver.abort();
    }
}

pub(crate) async fn within<T>(
    timeout: Duration,
    work: impl Future<Output = ldap3::result::Result<T>>,
) -> Result<T, Error> {
    tokio::time::timeout(timeout, work).await.map_err(|_| Error::Timeout(timeout))?.map_err(Error::of)
}
