use std::{fmt, sync::Arc};

use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        WebPkiServerVerifier,
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
    },
    crypto::{self, CryptoProvider, WebPkiSupportedAlgorithms},
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
};
use tokio_rustls::TlsConnector;

use crate::{Error, ErrorKind};

pub(crate) type Connector = (TlsConnector, ServerName<'static>);

/// Whom the client trusts, and who it says it is. The PEM is checked when the client is built.
///
/// ```no_run
/// use mtconnect_client::{Client, Tls};
///
/// let tls = Tls::new()
///     .with_ca_pem(std::fs::read("plant-ca.pem")?)
///     .with_identity_pem(std::fs::read("client.pem")?, std::fs::read("client.key")?);
/// let client = Client::builder("https://localhost:5000").with_tls(tls).build()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Tls {
    authorities: Vec<Vec<u8>>,
    identity: Option<(Vec<u8>, Vec<u8>)>,
    unverified: bool,
}

impl Tls {
    /// Trusts the system's roots, and shows no certificate.
    pub fn new() -> Self {
        Self::default()
    }

    /// Trusts these authorities, or the agent's own self-signed certificate, in place of the system's roots.
    #[must_use]
    pub fn with_ca_pem(mut self, certificates: impl Into<Vec<u8>>) -> Self {
        self.authorities.push(certificates.into());
        self
    }

    /// Shows this certificate chain to an agent that asks for one. The key must not be encrypted.
    #[must_use]
    pub fn with_identity_pem(self, chain: impl Into<Vec<u8>>, key: impl Into<Vec<u8>>) -> Self {
        Self { identity: Some((chain.into(), key.into())), ..self }
    }

    /// Accepts any certificate. Anyone on the way can then pose as the agent, and read the login.
    #[must_use]
    pub fn dangerously_without_verification(self) -> Self {
        Self { unverified: true, ..self }
    }

    pub(crate) fn connector(&self, host: &str) -> Result<Connector, Error> {
        let name = ServerName::try_from(host.to_owned()).map_err(unusable("the host's name"))?;
        Ok((self.client_config()?.into(), name))
    }

    /// For the crates that speak TLS to brokers and directories.
    #[doc(hidden)]
    pub fn client_config(&self) -> Result<Arc<ClientConfig>, Error> {
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, and is what the other crates build with")]
        let provider = Arc::new(crypto::ring::default_provider());
        let verifier = Arc::new(self.verifier(&provider)?);
        let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
        let builder = builder.map_err(unusable("TLS"))?.dangerous().with_custom_certificate_verifier(verifier);
        let config = match &self.identity {
            None => builder.with_no_client_auth(),
            Some((chain, key)) => {
                // The parser's own message could quote a line of the key.
                let key = PrivateKeyDer::from_pem_slice(&as_saved(key))
                    .map_err(|_| Error::setup("the client's key is not an unencrypted private key in PEM"))?;
                let what = "the client's certificate";
                builder.with_client_auth_cert(certificates(chain, what)?, key).map_err(unusable(what))?
            }
        };
        Ok(Arc::new(config))
    }

    fn verifier(&self, provider: &Arc<CryptoProvider>) -> Result<Verifier, Error> {
        let algorithms = provider.signature_verification_algorithms;
        let (mut roots, mut given) = (RootCertStore::empty(), Vec::new());
        if self.unverified {
            return Ok(Verifier { chains: None, given, algorithms });
        }
        for pem in &self.authorities {
            given.extend(certificates(pem, "the CA")?);
        }
        given.iter().try_for_each(|each| roots.add(each.clone())).map_err(unusable("the CA"))?;
        if given.is_empty() {
            roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        }
        let chains = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone()).build();
        let chains = chains.map_err(|_| Error::setup("this system has no root certificates; give the agent's CA"))?;
        Ok(Verifier { chains: Some(chains), given, algorithms })
    }
}

/// Leaves out the key.
impl fmt::Debug for Tls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tls").field("unverified", &self.unverified).finish_non_exhaustive()
    }
}

/// PEM as an editor may have saved it, with a byte-order mark or in UTF-16.
fn as_saved(pem: &[u8]) -> Vec<u8> {
    mtconnect_core::encoding::decode(pem).into_owned().into_bytes()
}

fn certificates(pem: &[u8], what: &str) -> Result<Vec<CertificateDer<'static>>, Error> {
    let found: Option<Vec<_>> = CertificateDer::pem_slice_iter(&as_saved(pem)).map(Result::ok).collect();
    found.filter(|all| !all.is_empty()).ok_or_else(|| Error::setup(format!("{what} is not a certificate in PEM")))
}

fn unusable<E: fmt::Display>(what: &str) -> impl FnOnce(E) -> Error {
    move |cause| Error::setup(format!("{what} cannot be used: {cause}"))
}

pub(crate) fn failure(cause: &rustls::Error) -> Error {
    let advice = match cause {
        rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer | CertificateError::Other(_)) => {
            "; give the agent's CA, or its own certificate if that is self-signed"
        }
        rustls::Error::InvalidMessage(_) => "; does the agent speak plain http?",
        rustls::Error::AlertReceived(_) => "; does the agent want a client certificate, or another one?",
        _ => "",
    };
    Error::new(ErrorKind::Tls, format!("TLS failed: {cause}{advice}"))
}

#[derive(Debug)]
struct Verifier {
    /// `None` accepts any certificate.
    chains: Option<Arc<WebPkiServerVerifier>>,
    given: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        match self.chains.as_ref().map(|chains| chains.verify_server_cert(certificate, intermediates, name, ocsp, now))
        {
            // `openssl req -x509` marks its certificate as an authority's, which no chain may end in. That is found
            // after its dates are checked, and before its name is.
            Some(Err(rustls::Error::InvalidCertificate(CertificateError::Other(_))))
                if self.given.contains(certificate) =>
            {
                rustls::client::verify_server_name(&certificate.try_into()?, name)
                    .map(|()| ServerCertVerified::assertion())
            }
            Some(verdict) => verdict,
            None => Ok(ServerCertVerified::assertion()),
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.signed(|| crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms))
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.signed(|| crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms))
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

impl Verifier {
    /// An unverified certificate proves nothing, and may be of a version that cannot even be parsed.
    fn signed(
        &self,
        check: impl FnOnce() -> Result<HandshakeSignatureValid, rustls::Error>,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        if self.chains.is_some() { check() } else { Ok(HandshakeSignatureValid::assertion()) }
    }
}
