//! The keys of the HTTP server: its address, who may do what, and TLS.

use std::net::{IpAddr, Ipv4Addr};

use mtconnect_core::{Diagnostic, JsonVersion};

use super::{
    Secret,
    keys::Scope,
    paths::{NamedPath, Place},
    section::{Section, Setting, no_effect},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HttpSettings {
    pub address: IpAddr,
    pub port: u16,
    pub json_version: JsonVersion,
    pub pretty: bool,
    pub web_view: bool,
    pub allow_put: bool,
    /// Host names or addresses.
    pub allow_put_from: Vec<(String, Place)>,
    pub allowed_origins: Vec<String>,
    pub headers: Vec<(String, String, Place)>,
    /// Extensions without their dot, and media types.
    pub mime_types: Vec<(String, String)>,
    pub min_compress_size: usize,
    pub logins: Vec<Login>,
    pub tls: Option<Tls>,
}

impl HttpSettings {
    pub(super) fn read(top: &Section<'_>) -> Self {
        let address = top.setting("ServerIp").and_then(|setting| {
            setting.insist("an address such as `127.0.0.1`, `0.0.0.0` or `::`", |text| match text {
                "localhost" => Some(Ipv4Addr::LOCALHOST.into()),
                _ => text.trim_matches(['[', ']']).parse().ok(),
            })
        });
        let mime_type = |setting: &Setting<'_>| (setting.key().trim_start_matches('.').to_owned(), setting.text());
        let header = |setting: &Setting<'_>| (setting.key().to_owned(), setting.text(), setting.place());
        Self {
            address: address.unwrap_or(Ipv4Addr::UNSPECIFIED.into()),
            port: top.number("Port", 0..=u16::MAX).unwrap_or(5000),
            json_version: if top.number("JsonVersion", 1..=2) == Some(1) { JsonVersion::V1 } else { JsonVersion::V2 },
            pretty: top.flag("Pretty", false),
            web_view: top.flag("WebView", true),
            allow_put: top.flag("AllowPut", false),
            allow_put_from: top.list("AllowPutFrom").iter().map(|host| (host.text(), host.place())).collect(),
            allowed_origins: top.list("AllowedOrigins").into_iter().map(Setting::text).collect(),
            headers: top.pairs("HttpHeaders").iter().map(header).collect(),
            mime_types: top.pairs("MimeTypes").iter().map(mime_type).collect(),
            min_compress_size: top.size("MinCompressFileSize").unwrap_or(100 << 10),
            logins: logins(top),
            tls: Tls::read(top),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Login {
    pub credential: Credential,
    pub may_write: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Credential {
    Basic { user: String, password: Secret },
    Bearer(Secret),
    Anonymous,
}

fn logins(top: &Section<'_>) -> Vec<Login> {
    let rights = |setting: Setting<'_>| {
        setting.insist("`read` or `write`", |text| {
            ["read", "write"].iter().position(|word| text.eq_ignore_ascii_case(word)).map(|at| at == 1)
        })
    };
    let mut logins = top.blocks("Logins", Scope::LOGIN, |block| {
        let may_write = block.setting("Rights").and_then(rights).unwrap_or(false);
        let credential = match (block.setting("Password"), block.setting("Token")) {
            (Some(password), None) => Credential::Basic { user: block.name().to_owned(), password: secret(password) },
            (None, Some(token)) => Credential::Bearer(secret(token)),
            _ => {
                block.report(Diagnostic::error("config-missing-key", "a login needs either `Password` or `Token`"));
                return None;
            }
        };
        Some(Login { credential, may_write })
    });
    match top.setting("AnonymousRights") {
        Some(setting) if top.children("Logins").is_empty() => {
            setting.report(no_effect(setting.key(), "without `Logins`, nobody is asked to log in"));
        }
        Some(setting) if !setting.value.eq_ignore_ascii_case("none") => {
            logins.extend(rights(setting).map(|may_write| Login { credential: Credential::Anonymous, may_write }));
        }
        _ => {}
    }
    logins
}

/// An unset variable stays as written, which would make its name the password.
fn secret(setting: Setting<'_>) -> Secret {
    let name = setting.value.strip_prefix('$').map(|name| name.trim_matches(['{', '}']));
    if name.is_some_and(|name| name.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'))) {
        let error =
            Diagnostic::error("config-bad-value", format!("`{}` names a variable that is not set", setting.key()));
        setting.report(error.with_hint("set it in the agent's environment"));
    }
    Secret::new(setting.text())
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tls {
    pub chain: NamedPath,
    pub key: NamedPath,
    pub password: Option<Secret>,
    /// Clients must show a certificate from one of these.
    pub client_cas: Option<NamedPath>,
    pub only: bool,
}

impl Tls {
    pub fn files(&self) -> impl Iterator<Item = &NamedPath> {
        [&self.chain, &self.key].into_iter().chain(&self.client_cas)
    }

    fn read(top: &Section<'_>) -> Option<Self> {
        let (only, verify) = (top.flag("TlsOnly", false), top.flag("TlsVerifyClientCertificate", false));
        let (password, cas) = (top.setting("TlsCertificatePassword"), top.setting("TlsClientCAs"));
        let (chain, key) = (top.setting("TlsCertificateChain"), top.setting("TlsPrivateKey"));
        let needs = |by: Option<Setting<'_>>, what: &str| {
            if let Some(by) = by {
                by.report(Diagnostic::error("config-missing-key", format!("`{}` needs {what}", by.key())));
            }
        };
        let if_on = |is_on: bool, key| if is_on { top.setting(key) } else { None };
        match cas {
            None => needs(if_on(verify, "TlsVerifyClientCertificate"), "`TlsClientCAs`"),
            Some(cas) if !verify => cas.report(no_effect(cas.key(), "`TlsVerifyClientCertificate` is off")),
            Some(_) => {}
        }
        let (Some(chain), Some(key)) = (chain, key) else {
            let by = chain.or(key).or(if_on(only, "TlsOnly")).or(if_on(verify, "TlsVerifyClientCertificate"));
            needs(by, "both `TlsCertificateChain` and `TlsPrivateKey`");
            password.inspect(|password| password.report(no_effect(password.key(), "there is no `TlsPrivateKey`")));
            return None;
        };
        let password = password.map(|password| Secret::new(password.text()));
        Some(Self {
            chain: chain.path(),
            key: key.path(),
            password,
            client_cas: cas.filter(|_| verify).map(Setting::path),
            only,
        })
    }
}
