use std::fmt;

use base64::{Engine, engine::general_purpose::STANDARD};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use mtconnect_core::ErrorCode;
use subtle::{Choice, ConstantTimeEq};

use crate::refusal::Refusal;

/// Who may use a server, and for what.
///
/// A server without logins lets everyone in. With any, a client has only the rights of the login that it gives.
///
/// ```
/// use mtconnect_http::{Login, Options, Rights};
///
/// let options = Options::new()
///     .with_allow_put(true)
///     .with_login(Login::anonymous(Rights::Read))
///     .with_login(Login::bearer("n4Qx7", Rights::Write));
/// assert!(!format!("{options:?}").contains("n4Qx7"));
/// ```
#[derive(Clone, Debug)]
pub struct Login {
    credentials: Option<(Scheme, Secret)>,
    rights: Rights,
}

/// What a [`Login`] allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rights {
    /// Documents, streams, files and pages.
    Read,
    /// The same, and PUT, POST and DELETE where the [`Options`](crate::Options) allow them.
    Write,
}

impl Login {
    /// A user and a password, sent with HTTP's Basic scheme.
    pub fn basic(user: impl AsRef<str>, password: impl AsRef<str>, rights: Rights) -> Self {
        let secret = format!("{}:{}", user.as_ref(), password.as_ref());
        Self { credentials: Some((Scheme::Basic, Secret(secret.into_bytes()))), rights }
    }

    /// A token, sent as `Authorization: Bearer …`. An empty token lets no one in.
    pub fn bearer(token: impl AsRef<str>, rights: Rights) -> Self {
        Self { credentials: Some((Scheme::Bearer, Secret(token.as_ref().into()))), rights }
    }

    /// The rights of a client that gives no login.
    pub fn anonymous(rights: Rights) -> Self {
        Self { credentials: None, rights }
    }
}

/// All of a server's logins.
#[derive(Clone, Debug, Default)]
pub(crate) struct Logins(pub Vec<Login>);

impl Logins {
    pub fn check(&self, headers: &HeaderMap, needed: Rights) -> Result<(), Refusal> {
        let refusal = |status, message| Refusal::new(ErrorCode::Unauthorized, message).with_status(status);
        let anonymous = self.anonymous();
        let forbidden = || refusal(StatusCode::FORBIDDEN, "This login may read, but not write");
        let challenge = |message| self.challenge(refusal(StatusCode::UNAUTHORIZED, message));
        match headers.get(header::AUTHORIZATION) {
            // Without secrets of our own, the header is meant for a proxy.
            Some(given) if self.has_secrets() => match self.rights_of(given) {
                None => Err(challenge("The login is wrong")),
                rights if rights.max(anonymous) >= Some(needed) => Ok(()),
                _ => Err(forbidden()),
            },
            _ if anonymous >= Some(needed) => Ok(()),
            _ if self.has_secrets() => Err(challenge("This request needs a login")),
            _ => Err(forbidden()),
        }
    }

    /// The rights of a client that gives no login.
    pub fn anonymous(&self) -> Option<Rights> {
        if self.0.is_empty() {
            return Some(Rights::Write);
        }
        self.0.iter().filter(|login| login.credentials.is_none()).map(|login| login.rights).max()
    }

    pub fn has_secrets(&self) -> bool {
        self.0.iter().any(|login| login.credentials.is_some())
    }

    /// The schemes that some login uses.
    pub fn schemes(&self) -> impl Iterator<Item = Scheme> {
        let used = |scheme: &Scheme| self.0.iter().flat_map(|login| &login.credentials).any(|own| own.0 == *scheme);
        [Scheme::Basic, Scheme::Bearer].into_iter().filter(used)
    }

    fn challenge(&self, refusal: Refusal) -> Refusal {
        self.schemes().fold(refusal, |refusal, scheme| {
            let challenge = match scheme {
                Scheme::Basic => r#"Basic realm="MTConnect", charset="UTF-8""#,
                Scheme::Bearer => r#"Bearer realm="MTConnect""#,
            };
            refusal.with_header(header::WWW_AUTHENTICATE, challenge)
        })
    }

    fn rights_of(&self, authorization: &HeaderValue) -> Option<Rights> {
        let (name, rest) = str::from_utf8(authorization.as_bytes()).ok()?.trim().split_once(' ')?;
        let scheme = self.schemes().find(|scheme| scheme.name().eq_ignore_ascii_case(name))?;
        let given = match scheme {
            // Older clients send Latin-1.
            Scheme::Basic => mtconnect_core::encoding::decode_line(&STANDARD.decode(rest.trim()).ok()?).into_owned(),
            Scheme::Bearer => rest.trim().to_owned(),
        };
        // `max` compares with every login, so the time taken doesn't tell which one matched.
        let matches = |(own, secret): &(Scheme, Secret)| *own == scheme && secret.is(given.as_bytes());
        self.0.iter().filter(|login| login.credentials.as_ref().is_some_and(matches)).map(|login| login.rights).max()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    Basic,
    Bearer,
}

impl Scheme {
    pub fn name(self) -> &'static str {
        match self {
            Self::Basic => "basic",
            Self::Bearer => "bearer",
        }
    }
}

#[derive(Clone)]
struct Secret(Vec<u8>);

impl Secret {
    /// Takes a time that depends on the length of `given` alone: not on its bytes, nor on the secret's length.
    fn is(&self, given: &[u8]) -> bool {
        let possible = Choice::from(u8::from(!self.0.is_empty())) & self.0.len().ct_eq(&given.len());
        given.iter().zip(self.0.iter().cycle()).fold(possible, |same, (a, b)| same & a.ct_eq(b)).into()
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}
