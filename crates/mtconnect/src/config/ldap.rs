//! The `Ldap` block.

use mtconnect_core::Diagnostic;

use super::{Secret, broker::ClientTls, keys::Scope, paths::Place, section::Section};

/// The directory in which the agent registers its devices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ldap {
    pub place: Place,
    pub url: String,
    pub login: Option<(String, Secret)>,
    pub start_tls: bool,
    pub tls: Option<ClientTls>,
    /// Where clients reach the agent, if that is not its `Sender`.
    pub agent_url: Option<String>,
}

impl Ldap {
    pub(super) fn read(top: &Section<'_>) -> Option<Self> {
        if !top.has("Ldap") {
            return None;
        }
        top.block("Ldap", Scope::LDAP, |block| {
            let missing = |message| block.report(Diagnostic::error("config-missing-key", message));
            let (dn, password, start_tls) =
                (block.text("BindDn"), block.secret("Password"), block.flag("StartTls", false));
            if dn.is_some() != password.is_some() {
                missing("`BindDn` and `Password` need each other");
            }
            let url = block.text("Url").unwrap_or_default();
            if url.is_empty() {
                missing("`Ldap` needs a `Url` such as ldap://host/ou=Equipment,dc=example,dc=com");
            }
            let (files, is_tls) = (["TlsServerCAs", "TlsCertificateChain", "TlsPrivateKey"], url.starts_with("ldaps:"));
            let tls = ClientTls::read(block, files, is_tls || start_tls, "neither `ldaps://` nor `StartTls` is used");
            Some(Self {
                place: block.place(),
                url,
                login: dn.zip(password),
                start_tls,
                tls,
                agent_url: block.text("AgentUrl"),
            })
        })
    }
}
