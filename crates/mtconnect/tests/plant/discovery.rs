use std::{
    fs,
    net::{TcpListener, TcpStream},
    process::{Child, Command, Stdio},
    time::Duration,
};

use mtconnect::{
    agent::{Agent, SourceOptions},
    client::{Client, Event, FollowOptions},
    devices::{Device, DeviceModel},
    ldap::{Directory, Error, Tls},
};
use tempfile::TempDir;

use crate::rig::{device_file, service, until};

const BASE: &str = "ou=Equipment,dc=example,dc=com";
const ADMIN: &str = "cn=admin,dc=example,dc=com";

/// An OpenLDAP server with a base, and a lathe that its administrator entered.
struct Slapd {
    folder: TempDir,
    ports: [u16; 2],
    process: Option<Child>,
}

impl Slapd {
    fn new() -> Self {
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let slapd = Self {
            folder: TempDir::new().unwrap(),
            ports: listeners.map(|it| it.local_addr().unwrap().port()),
            process: None,
        };
        let settings = format!(
            "include /etc/ldap/schema/core.schema\nmodulepath /usr/lib/ldap\nmoduleload back_mdb\n\
             TLSCertificateFile server.pem\nTLSCertificateKeyFile server.key\n\
             database mdb\ndirectory .\ndbnosync\nsuffix dc=example,dc=com\nrootdn {ADMIN}\nrootpw secret\n"
        );
        let entries = format!(
            "dn: dc=example,dc=com\nobjectClass: dcObject\nobjectClass: organization\no: Example\n\n\
             dn: {BASE}\nobjectClass: organizationalUnit\n\ndn: cn=lathe,{BASE}\nobjectClass: device\nl: Hall 2\n"
        );
        fs::write(slapd.folder.path().join("slapd.conf"), settings).unwrap();
        fs::write(slapd.folder.path().join("base.ldif"), entries).unwrap();
        let sign = "req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -x509 -nodes -days 2 -subj /CN=localhost \
                    -addext subjectAltName=IP:127.0.0.1 -keyout server.key -out server.pem";
        for (program, arguments) in [("openssl", sign), ("/usr/sbin/slapadd", "-f slapd.conf -l base.ldif")] {
            let output =
                Command::new(program).args(arguments.split_whitespace()).current_dir(&slapd.folder).output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
        slapd
    }

    async fn start(mut self) -> Self {
        let urls = format!("ldap://127.0.0.1:{} ldaps://127.0.0.1:{}", self.ports[0], self.ports[1]);
        let mut command = Command::new("/usr/sbin/slapd");
        command.args(["-d", "0", "-f", "slapd.conf", "-h", &urls]).current_dir(&self.folder).stderr(Stdio::null());
        self.process = Some(command.spawn().unwrap());
        until("slapd", async || self.ports.iter().all(|port| TcpStream::connect(("127.0.0.1", *port)).is_ok())).await;
        self
    }

    fn url(&self) -> String {
        format!("ldap://127.0.0.1:{}/{BASE}", self.ports[0])
    }

    fn anonymous(&self) -> Directory {
        Directory::new(&self.url()).unwrap()
    }

    async fn listed(&self) -> Vec<String> {
        self.anonymous().list().await.unwrap().iter().map(|entry| format!("{} {}", entry.name(), entry.url())).collect()
    }
}

impl Drop for Slapd {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            process.kill().and_then(|()| process.wait()).unwrap();
        }
    }
}

fn model(devices: &[(&str, &str)]) -> DeviceModel {
    let device = |(index, (name, uuid)): (usize, &(&str, &str))| Device::new(format!("d{index}"), *name, *uuid);
    devices.iter().enumerate().map(device).fold(DeviceModel::new(), DeviceModel::with_device)
}

#[tokio::test]
#[ignore = "needs slapd and openssl"]
async fn a_client_finds_and_follows_an_agent_that_started_before_the_directory_appendix_b() {
    let slapd = Slapd::new();
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let (url, authority) = (slapd.url(), slapd.folder.path().join("server.pem"));
    let settings = format!(
        "Sender = http://127.0.0.1:{port}/\nLdap {{ Url = {url}\nBindDn = {ADMIN}\nPassword = secret\n\
         StartTls = yes\nTlsServerCAs = {} }}",
        authority.display()
    );
    let (service, _folder) = service(&settings, &device_file("mill, (old) *", "mill-1")).await;
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port)).await.unwrap();
    tokio::spawn(mtconnect::http::Server::new(service.agent().clone(), Default::default()).serve(listener));
    let slapd = slapd.start().await;
    until("the entry", async || slapd.listed().await.len() == 1).await;

    let found = slapd.anonymous().find("MILL-1").await.unwrap();
    assert_eq!(slapd.anonymous().find("mill, (old) *").await.unwrap(), found);
    let mut follower = Client::new(found[0].url()).unwrap().follow(FollowOptions::new());
    let source = service.agent().source(SourceOptions::new());
    let followed = loop {
        match follower.next().await.unwrap() {
            Event::Snapshot(_) => source.set(source.data_item("prog").unwrap(), "found.nc").unwrap(),
            Event::Observations(batch) => break batch.into_observations(),
            _ => {}
        }
    };
    assert_eq!(followed[0].value().as_text(), Some("found.nc"));

    service.agent().set_model(model(&[("saw", "saw-1")])).unwrap();
    until("the new entry alone", async || slapd.listed().await == [format!("saw http://127.0.0.1:{port}/saw")]).await;
}

#[tokio::test]
#[ignore = "needs slapd and openssl"]
async fn names_stay_text_and_namesakes_and_others_entries_are_respected() {
    let slapd = Slapd::new().start().await;
    let directory = slapd.anonymous().with_login(ADMIN, "secret");
    let one = Agent::builder(model(&[("mill", "m-1"), ("lathe", "l-1"), ("#a+b=\\ü)(cn=*", "x*1")])).build().unwrap();
    let two = Agent::builder(model(&[("mill", "m-2")])).build().unwrap();
    for _ in 0..2 {
        directory.register(&one, "http://one:5000/").await.unwrap();
        directory.register(&two, "http://two").await.unwrap();
    }
    let odd = "#a+b=\\ü)(cn=* http://one:5000/%23a%2Bb%3D%5C%C3%BC%29%28cn%3D%2A";
    assert_eq!(
        slapd.listed().await,
        [odd, "lathe http://one:5000/lathe", "mill http://two/mill", "mill http://one:5000/mill"]
    );
    for (text, count) in [("*", 0), ("x*", 0), ("x*1", 1), ("#a+b=\\ü)(cn=*", 1), ("mill", 2), ("m-2", 1)] {
        assert_eq!(directory.find(text).await.unwrap().len(), count, "{text}");
    }

    // The mill moves to the other agent, which the first must then leave alone. The lathe's entry was never its own.
    two.set_model(model(&[("mill", "m-1")])).unwrap();
    directory.register(&two, "http://two").await.unwrap();
    one.set_model(model(&[])).unwrap();
    directory.register(&one, "http://one:5000/").await.unwrap();
    assert_eq!(slapd.listed().await, ["lathe http://one:5000/lathe", "mill http://two/mill"]);
}

#[tokio::test]
#[ignore = "needs slapd and openssl"]
async fn tls_is_verified_and_a_refusal_says_why() {
    let slapd = Slapd::new().start().await;
    let secure = Directory::new(&format!("ldaps://127.0.0.1:{}/{BASE}", slapd.ports[1])).unwrap();
    let trusting = Tls::new().with_ca_pem(fs::read(slapd.folder.path().join("server.pem")).unwrap());
    assert_eq!(secure.clone().with_tls(trusting).list().await, Ok(Vec::new()));
    assert!(secure.list().await.is_err());

    let wrong = slapd.anonymous().with_login(ADMIN, "guess");
    assert!(wrong.list().await.unwrap_err().to_string().contains("the login or password is wrong"));
    assert!(!format!("{wrong:?}").contains("guess"));
    let agent = Agent::builder(model(&[("mill", "m-1")])).build().unwrap();
    assert!(matches!(slapd.anonymous().register(&agent, "http://one").await, Err(Error::Refused { .. })));
}

#[tokio::test]
async fn a_silent_directory_times_out_and_a_bad_url_is_explained() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let wait = Duration::from_millis(50);
    let directory =
        Directory::new(&format!("ldap://{}/{BASE}", silent.local_addr().unwrap())).unwrap().with_timeout(wait);
    assert_eq!(directory.list().await, Err(Error::Timeout(wait)));
    for (url, cause) in
        [("ldap://host", "names no base"), ("http://host/dc=x", "does not start"), ("ldap://a:pw@host/dc=x", "login")]
    {
        let message = Directory::new(url).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("pw"), "{message}");
    }
}
