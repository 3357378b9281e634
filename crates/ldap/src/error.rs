use std::time::Duration;

use ldap3::LdapError;

/// Why a directory could not be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The URL or the TLS settings are not usable.
    #[error("{0}")]
    Setup(String),
    /// The directory could not be reached, or made no sense.
    #[error("the directory cannot be reached: {0}")]
    Connection(String),
    /// The directory took longer than this.
    #[error("the directory did not answer within {0:?}")]
    Timeout(Duration),
    /// The directory said no.
    #[error("the directory refused with LDAP result {code}{}{}", advice(*code), if message.is_empty() { String::new() } else { format!(": {message:?}") })]
    #[non_exhaustive]
    Refused {
        /// The LDAP result code, such as 49 for a wrong password.
        code: u32,
        /// The directory's own words.
        message: String,
    },
}

pub(crate) const SIZE_LIMIT_EXCEEDED: u32 = 4;
pub(crate) const NO_SUCH_OBJECT: u32 = 32;

impl Error {
    pub(crate) fn of(error: LdapError) -> Self {
        match error {
            LdapError::LdapResult { result } => Self::Refused { code: result.rc, message: result.text },
            other => Self::Connection(other.to_string()),
        }
    }
}

fn advice(code: u32) -> &'static str {
    match code {
        SIZE_LIMIT_EXCEEDED => " (too many entries; ask for one device, or use a narrower base)",
        8 | 50 => " (this login may not do that)",
        13 => " (it requires TLS)",
        NO_SUCH_OBJECT => " (the base in the URL does not exist)",
        34 => " (the base or the login is not a distinguished name)",
        49 => " (the login or password is wrong)",
        _ => "",
    }
}
