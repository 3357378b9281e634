//! TLS for the connections that the agent makes.

use mtconnect_client::Tls;

use super::ServiceError;
use crate::config::{Config, broker::ClientTls, error::read_file, paths::NamedPath};

/// Far more than a bundle of every public authority.
const MAX_PEM_SIZE: usize = 16 << 20;

pub(super) fn read(config: &Config, settings: &ClientTls) -> Result<Tls, ServiceError> {
    let pem = |named: &NamedPath| read_file(&config.pem_file(named)?, MAX_PEM_SIZE);
    let mut tls = Tls::new();
    if let Some(authorities) = &settings.cas {
        tls = tls.with_ca_pem(pem(authorities)?);
    }
    if let Some((chain, key)) = &settings.identity {
        tls = tls.with_identity_pem(pem(chain)?, pem(key)?);
    }
    Ok(tls)
}
