mod key;

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use rustls::{
    RootCertStore, ServerConfig,
    crypto::{CryptoProvider, ring},
    pki_types::{CertificateDer, pem::PemObject},
    server::{WebPkiClientVerifier, danger::ClientCertVerifier},
    sign::{CertifiedKey, SingleCertAndKey},
};
use tokio_rustls::TlsAcceptor;

/// The largest PEM file. A system's whole list of authorities is about 200 KiB.
const LARGEST_FILE: u64 = 8 << 20;

/// A server's certificate, and what it asks of its clients. TLS 1.2 and 1.3 share the port with plain HTTP.
///
/// ```no_run
/// use std::path::Path;
///
/// use mtconnect_http::{Options, Tls};
///
/// let tls = Tls::from_pem_files(Path::new("chain.pem"), Path::new("key.pem"), None)?
///     .with_client_cas(Path::new("plant-ca.pem"))?
///     .with_required(true);
/// let options = Options::new().with_tls(tls);
/// # Ok::<(), mtconnect_http::TlsError>(())
/// ```
#[derive(Clone)]
pub struct Tls {
    config: Arc<ServerConfig>,
    identity: Arc<CertifiedKey>,
    checks_clients: bool,
    only: bool,
}

impl Tls {
    /// Reads the certificate chain, with the server's own certificate first, and its private key.
    ///
    /// The key is RSA, ECDSA or Ed25519. With a `password` it may be encrypted, as PKCS #8 or in OpenSSL's older way.
    pub fn from_pem_files(
        chain: impl AsRef<Path>,
        key: impl AsRef<Path>,
        password: Option<&str>,
    ) -> Result<Self, TlsError> {
        let (chain, key) = (chain.as_ref(), key.as_ref());
        let certificates = certificates(chain)?;
        let private = key::read(&read(key)?, password).map_err(|reason| TlsError::new(key, reason))?;
        let identity = CertifiedKey::from_der(certificates, private, &provider()).map_err(|error| match error {
            rustls::Error::InconsistentKeys(_) => {
                TlsError::new(key, format!("this is not the key of the first certificate in {}", chain.display()))
            }
            rustls::Error::InvalidCertificate(_) => {
                TlsError::new(chain, format!("the first certificate must be X.509 version 3 ({error})"))
            }
            _ => TlsError::new(key, "the key must be RSA of 2048 to 4096 bits, ECDSA P-256 or P-384, or Ed25519"),
        })?;
        let identity = Arc::new(identity);
        let config =
            config(&identity, WebPkiClientVerifier::no_client_auth()).map_err(|it| TlsError::new(chain, it))?;
        Ok(Self { config, identity, checks_clients: false, only: false })
    }

    /// Requires of each TLS client a certificate from one of the authorities in a PEM file. Plain HTTP stays open
    /// without [`with_required`](Self::with_required).
    pub fn with_client_cas(self, authorities: impl AsRef<Path>) -> Result<Self, TlsError> {
        let authorities = authorities.as_ref();
        let unusable =
            |error: &dyn fmt::Display| TlsError::new(authorities, format!("unusable as authorities: {error}"));
        let mut roots = RootCertStore::empty();
        for certificate in certificates(authorities)? {
            roots.add(certificate).map_err(|error| unusable(&error))?;
        }
        let verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), provider());
        let verifier = verifier.build().map_err(|error| unusable(&error))?;
        let config = config(&self.identity, verifier).map_err(|error| unusable(&error))?;
        Ok(Self { config, checks_clients: true, ..self })
    }

    /// Answers plain HTTP with status 401.
    #[must_use]
    pub fn with_required(self, required: bool) -> Self {
        Self { only: required, ..self }
    }

    pub(crate) fn is_only(&self) -> bool {
        self.only
    }

    pub(crate) fn checks_clients(&self) -> bool {
        self.checks_clients
    }

    pub(crate) fn acceptor(&self) -> TlsAcceptor {
        self.config.clone().into()
    }
}

impl fmt::Debug for Tls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tls")
            .field("checks_clients", &self.checks_clients)
            .field("only", &self.only)
            .finish_non_exhaustive()
    }
}

/// Why a certificate or a key can't be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {reason}", path.display())]
pub struct TlsError {
    path: PathBuf,
    reason: String,
}

impl TlsError {
    fn new(path: &Path, reason: impl ToString) -> Self {
        Self { path: path.to_owned(), reason: reason.to_string() }
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

/// The application's provider if it has installed one, which is its way to post-quantum key exchange or FIPS.
fn provider() -> Arc<CryptoProvider> {
    #[allow(deprecated, reason = "ring lacks post-quantum algorithms, but builds wherever a plant needs it")]
    CryptoProvider::get_default().cloned().unwrap_or_else(|| ring::default_provider().into())
}

fn config(
    identity: &Arc<CertifiedKey>,
    clients: Arc<dyn ClientCertVerifier>,
) -> Result<Arc<ServerConfig>, rustls::Error> {
    let mut config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(clients)
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(identity.clone())));
    config.alpn_protocols = vec![b"http/1.1".to_vec(), b"http/1.0".to_vec()];
    Ok(config.into())
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, TlsError> {
    match CertificateDer::pem_slice_iter(read(path)?.as_bytes()).collect::<Result<Vec<_>, _>>() {
        Ok(found) if found.is_empty() => Err(TlsError::new(path, "there is no `-----BEGIN CERTIFICATE-----` in it")),
        Ok(found) => Ok(found),
        Err(_) => Err(TlsError::new(path, "a PEM block in it is damaged or cut short")),
    }
}

/// A PEM file's text, however an editor saved or indented it.
fn read(path: &Path) -> Result<String, TlsError> {
    use std::io::Read;

    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes));
    if read.map_err(|error| TlsError::new(path, error))? as u64 > LARGEST_FILE {
        return Err(TlsError::new(path, format!("a PEM file may have {} MiB at most", LARGEST_FILE >> 20)));
    }
    let text = mtconnect_core::encoding::decode(&bytes);
    let lines = text.split(['\r', '\n']).map(|line| line.trim_matches([' ', '\t', '\u{FEFF}']));
    Ok(lines.filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect())
}
