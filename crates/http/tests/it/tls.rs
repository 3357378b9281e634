use std::{fs, path::PathBuf, process::Command, sync::Arc, time::Duration};

use base64::{Engine, engine::general_purpose::STANDARD};
use mtconnect_http::{Limits, Options, Tls, TlsError};
use pkcs8::{PrivateKeyInfoRef, pkcs5::pbes2};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use rustls::{
    ClientConfig, RootCertStore,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
};
use tempfile::TempDir;
use tokio::{io::AsyncBufReadExt, net::TcpStream};
use tokio_rustls::{TlsConnector, client::TlsStream};

use crate::plant::{Client, Plant, soon};

/// Authorities `ca` and `rogue`; `server` and `client` are the first's, and `stranger` is the second's.
struct Certificates(TempDir);

impl Certificates {
    fn new() -> Self {
        let files = Self(tempfile::tempdir().unwrap());
        let named = |name: &str| {
            let mut params = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
            params.distinguished_name.push(rcgen::DnType::CommonName, name);
            params
        };
        for (authority, leaves) in [("ca", &["server", "client"][..]), ("rogue", &["stranger"])] {
            let mut params = named(authority);
            params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
            let issuer = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
            fs::write(files.at(&format!("{authority}.pem")), issuer.pem()).unwrap();
            for leaf in leaves {
                let key = KeyPair::generate().unwrap();
                fs::write(files.at(&format!("{leaf}.pem")), named(leaf).signed_by(&key, &issuer).unwrap().pem())
                    .unwrap();
                fs::write(files.at(&format!("{leaf}.key")), key.serialize_pem()).unwrap();
            }
        }
        files
    }

    fn at(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn with_key(&self, key: &str, password: Option<&str>) -> Result<Tls, TlsError> {
        Tls::from_pem_files(self.at("server.pem"), self.at(key), password)
    }

    fn tls(&self) -> Tls {
        self.with_key("server.key", None).unwrap()
    }

    async fn connect(&self, plant: &Plant, identity: Option<&str>) -> Client<TlsStream<TcpStream>> {
        let certificate = |name: &str| CertificateDer::from_pem_file(self.at(&format!("{name}.pem"))).unwrap();
        let mut roots = RootCertStore::empty();
        roots.add(certificate("ca")).unwrap();
        #[allow(deprecated)]
        let config = ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let config = config.with_safe_default_protocol_versions().unwrap().with_root_certificates(roots);
        let config = match identity {
            None => config.with_no_client_auth(),
            Some(name) => {
                let key = PrivateKeyDer::from_pem_file(self.at(&format!("{name}.key"))).unwrap();
                config.with_client_auth_cert(vec![certificate(name)], key).unwrap()
            }
        };
        let socket = TcpStream::connect(plant.address).await.unwrap();
        Client::new(
            soon(TlsConnector::from(Arc::new(config)).connect(plant.address.ip().into(), socket)).await.unwrap(),
        )
    }

    /// What a program prints, if it succeeds in this folder.
    async fn run(&self, line: String) -> Option<String> {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.0.path());
        let output = tokio::task::spawn_blocking(move || command.output()).await.unwrap().unwrap();
        output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
    }
}

#[tokio::test]
async fn tls_and_plain_http_share_the_port_unless_tls_is_the_only_way() {
    let files = Certificates::new();
    for (only, plain) in [(false, 200), (true, 401)] {
        let plant = Plant::new(Options::new().with_tls(files.tls().with_required(only))).await;
        let mut client = files.connect(&plant, None).await;
        client.request(r#"GET /current?path=//*[@id="run"]"#, &[], "").await;
        assert_eq!(client.reply().await.all("dataItemId"), ["run"]);
        client.request("GET /current?interval=1", &[], "").await;
        assert!(client.head().await.status == 200 && client.part().await.is_some() && client.part().await.is_some());
        let reply = plant.get("/probe?format=json").await;
        assert_eq!(reply.status, plain);
        assert!(!only || reply.all("errorCode") == ["INTERNAL_ERROR"]);
    }
}

#[tokio::test]
async fn a_client_needs_a_certificate_from_the_listed_authority() {
    let files = Certificates::new();
    let plant = Plant::new(Options::new().with_tls(files.tls().with_client_cas(files.at("ca.pem")).unwrap())).await;
    for identity in [None, Some("stranger")] {
        assert!(soon(files.connect(&plant, identity).await.0.fill_buf()).await.is_err(), "{identity:?}");
    }
    let mut client = files.connect(&plant, Some("client")).await;
    client.request("GET /probe", &[], "").await;
    assert_eq!((client.reply().await.status, plant.statistics.requests()), (200, 1));
}

#[tokio::test]
async fn a_handshake_that_never_ends_is_cut_off() {
    let limits = Limits::default().with_request_time(Duration::from_millis(50));
    let plant = Plant::new(Options::new().with_tls(Certificates::new().tls()).with_limits(limits)).await;
    let mut client = plant.connect().await;
    client.write("\x16\x03").await;
    assert_eq!(client.rest().await, "");
}

#[test]
fn an_encrypted_key_needs_its_password() {
    let files = Certificates::new();
    let key = PrivateKeyDer::from_pem_file(files.at("server.key")).unwrap();
    let cipher = pbes2::Parameters::generate_pbkdf2_sha256_aes256cbc(16, b"sea salt", [7; 16]).unwrap();
    let locked = PrivateKeyInfoRef::try_from(key.secret_der()).unwrap().encrypt_with_params(cipher, "sesame").unwrap();
    let label = "ENCRYPTED PRIVATE KEY-----";
    let pem = format!("-----BEGIN {label}\n{}\n-----END {label}\n", STANDARD.encode(locked.as_bytes()));
    fs::write(files.at("locked.key"), pem).unwrap();
    assert!(files.with_key("locked.key", Some("sesame")).is_ok());
    for (password, reason) in [(None, "it needs a password"), (Some("barley"), "the password is wrong")] {
        assert!(files.with_key("locked.key", password).unwrap_err().to_string().ends_with(reason));
    }
}

#[test]
fn a_wrong_file_is_named_with_its_fault() {
    let files = Certificates::new();
    for (key, reason) in [("client.key", "not the key of"), ("ca.pem", "no `-----BEGIN PRIVATE"), ("none", "os error")]
    {
        let error = files.with_key(key, None).unwrap_err();
        assert!(error.path() == files.at(key) && error.to_string().contains(reason), "{error}");
    }
    let error = files.tls().with_client_cas(files.at("client.key")).unwrap_err();
    assert!(error.to_string().contains("no `-----BEGIN CERTIFICATE"), "{error}");
}

#[test]
fn pem_files_are_read_however_they_were_saved() {
    let files = Certificates::new();
    let both = ["server.pem", "server.key"].map(|name| fs::read_to_string(files.at(name)).unwrap()).concat();
    let windows = format!("\u{FEFF}{}", both.replace('\n', " \r\n"));
    let utf_16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [windows.into_bytes(), utf_16, [b"Schl\xFCssel\n", both.as_bytes()].concat()] {
        fs::write(files.at("both.pem"), saved).unwrap();
        Tls::from_pem_files(files.at("both.pem"), files.at("both.pem"), Some("unused")).unwrap();
    }
}

#[tokio::test]
#[ignore = "needs openssl"]
async fn keys_that_openssl_encrypted_are_read() {
    let files = Certificates::new();
    let traditional = ["aes128", "aes192", "aes256", "des3"].map(|cipher| format!("pkey -traditional -{cipher}"));
    let pkcs8 = ["aes-256-cbc", "des3", "aes-128-cbc -v2prf hmacWithSHA1"].map(|it| format!("pkcs8 -topk8 -v2 {it}"));
    for way in traditional.into_iter().chain(pkcs8) {
        files.run(format!("openssl {way} -in server.key -out locked.key -passout pass:sesame")).await.unwrap();
        files.with_key("locked.key", Some("sesame")).unwrap_or_else(|error| panic!("{way}: {error}"));
        assert!(files.with_key("locked.key", Some("barley")).is_err(), "{way}");
    }
}

#[tokio::test]
#[ignore = "needs curl"]
async fn curl_reads_over_tls_with_a_client_certificate() {
    let files = Certificates::new();
    let tls = files.tls().with_client_cas(files.at("ca.pem")).unwrap().with_required(true);
    let plant = Plant::new(Options::new().with_tls(tls)).await;
    let curl = |options: &str| {
        let url = format!(r#"https://{}/current?path=//DataItem[@type="BLOCK"]"#, plant.address);
        files.run(format!("curl -q -sfg --noproxy * -m 20 --cacert ca.pem {options} {url}"))
    };
    for options in ["--tlsv1.3 --compressed", "--tls-max 1.2 --http1.0"] {
        assert!(curl(&format!("{options} --cert client.pem --key client.key")).await.unwrap().contains("</Block>"));
        assert_eq!(curl(options).await, None);
    }
}
