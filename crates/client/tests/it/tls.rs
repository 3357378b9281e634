use std::sync::Arc;

use mtconnect_client::{Client, ErrorKind, Tls};
use rcgen::{BasicConstraints, CertificateParams, IsCa, Issuer, KeyPair};
use rustls::{
    RootCertStore, ServerConfig, ServerConnection, StreamOwned, crypto::ring, pki_types::PrivatePkcs8KeyDer,
    server::WebPkiClientVerifier,
};

use crate::{
    PROBE,
    server::{Server, reply},
};

struct Identity {
    params: CertificateParams,
    certificate: rcgen::Certificate,
    key: KeyPair,
}

/// Without an issuer it is self-signed and an authority, as `openssl req -x509` makes them.
fn identity(name: &str, issuer: Option<&Identity>, last_year: i32) -> Identity {
    let (mut params, key) = (CertificateParams::new([name.to_owned()]).unwrap(), KeyPair::generate().unwrap());
    params.distinguished_name.push(rcgen::DnType::CommonName, name);
    params.not_after = rcgen::date_time_ymd(last_year, 1, 1);
    if issuer.is_none() {
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    }
    let (signer, signer_key) = issuer.map_or((&params, &key), |issuer| (&issuer.params, &issuer.key));
    let certificate = params.signed_by(&key, &Issuer::from_params(signer, signer_key)).unwrap();
    Identity { params, certificate, key }
}

fn trusting(authority: &Identity) -> Tls {
    Tls::new().with_ca_pem(authority.certificate.pem())
}

/// Probes a server that shows `shown`, and that wants a certificate from `clients` if they are given.
async fn probe(shown: &Identity, clients: Option<&Identity>, tls: Tls) -> Result<(), ErrorKind> {
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, and is what the other crates build with")]
    let provider = Arc::new(ring::default_provider());
    let verifier = clients.map_or_else(WebPkiClientVerifier::no_client_auth, |clients| {
        let mut roots = RootCertStore::empty();
        roots.add(clients.certificate.der().clone()).unwrap();
        WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone()).build().unwrap()
    });
    let key = PrivatePkcs8KeyDer::from(shown.key.serialize_der()).into();
    let config = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
    let config =
        config.with_client_cert_verifier(verifier).with_single_cert(vec![shown.certificate.der().clone()], key);
    let config = Arc::new(config.unwrap());
    let server = Server::over(
        move |socket| StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), socket),
        |_, out| reply(out, "200 OK", PROBE),
    );
    let client =
        Client::builder(&format!("https://{}", server.address)).with_tls(tls).build().map_err(|error| error.kind())?;
    client.probe().await.map(drop).map_err(|error| error.kind())
}

#[tokio::test]
async fn a_certificate_is_checked_against_the_given_ca_its_name_and_its_dates() {
    let (plant, stranger) = (identity("plant", None, 4000), identity("stranger", None, 4000));
    let agent = identity("127.0.0.1", Some(&plant), 4000);
    assert_eq!(probe(&agent, None, trusting(&plant)).await, Ok(()));
    assert_eq!(probe(&agent, None, trusting(&stranger)).await, Err(ErrorKind::Tls));
    assert!(probe(&agent, None, Tls::new()).await.is_err());
    assert_eq!(probe(&agent, None, Tls::new().dangerously_without_verification()).await, Ok(()));
    assert_eq!(probe(&identity("other", Some(&plant), 4000), None, trusting(&plant)).await, Err(ErrorKind::Tls));
    assert_eq!(probe(&agent, None, Tls::new().with_ca_pem("no PEM")).await, Err(ErrorKind::Setup));
}

#[tokio::test]
async fn a_self_signed_certificate_is_trusted_only_if_it_is_given_and_fits() {
    let own = identity("127.0.0.1", None, 4000);
    assert_eq!(probe(&own, None, trusting(&own)).await, Ok(()));
    assert_eq!(probe(&own, None, trusting(&identity("127.0.0.1", None, 4000))).await, Err(ErrorKind::Tls));
    for unfit in [identity("other", None, 4000), identity("127.0.0.1", None, 2001)] {
        assert_eq!(probe(&unfit, None, trusting(&unfit)).await, Err(ErrorKind::Tls));
    }
}

#[tokio::test]
async fn a_client_certificate_is_shown() {
    let plant = identity("plant", None, 4000);
    let [agent, viewer] = ["127.0.0.1", "viewer"].map(|name| identity(name, Some(&plant), 4000));
    let shown = trusting(&plant).with_identity_pem(viewer.certificate.pem(), viewer.key.serialize_pem());
    assert_eq!(probe(&agent, Some(&plant), shown).await, Ok(()));
    assert!(probe(&agent, Some(&plant), trusting(&plant)).await.is_err());
}
