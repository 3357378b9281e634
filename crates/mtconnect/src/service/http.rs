//! The HTTP server's options.

use std::net::{IpAddr, ToSocketAddrs};

use mtconnect_core::Diagnostic;
use mtconnect_http::{Limits, Login, Options, Rights, Tls, TlsError};

use super::{ServiceError, adapter, log, set, watch::Stamp};
use crate::config::{
    Config, Secret,
    http::{self as settings, Credential},
    limits,
};

/// Reads certificates and looks up names, so it blocks.
pub(super) fn options(config: &Config) -> Result<Options, ServiceError> {
    let (all, http) = (&config.settings, &config.settings.http);
    let mut options = Options::new()
        .with_pretty(http.pretty)
        .with_json_version(http.json_version)
        .with_web_view(http.web_view)
        .with_allow_put(http.allow_put)
        .with_put_source(adapter::source(&all.ingest))
        .with_min_compress_size(http.min_compress_size)
        .with_limits(limits(&all.limits));
    if !http.allow_put_from.is_empty() {
        options = options.with_allow_put_from(writers(config));
    }
    for (name, value, place) in &http.headers {
        let refusal = |error| Diagnostic::error("config-bad-value", format!("{error}"));
        options = options.with_header(name, value).map_err(|error| ServiceError::at(config, *place, refusal(error)))?;
    }
    for (served, path) in config.served_files() {
        options = match &served.default {
            Some(default) => options.with_directory(&served.location, path, default),
            None => options.with_files(&served.location, path),
        };
    }
    options =
        http.mime_types.iter().fold(options, |options, (extension, name)| options.with_mime_type(extension, name));
    options = http.allowed_origins.iter().fold(options, |options, origin| options.with_allowed_origin(origin));
    options = http.logins.iter().map(login).fold(options, Options::with_login);
    Ok(set!(options, with_tls(http.tls.as_ref().map(|settings| tls(config, settings)).transpose()?)))
}

pub(super) fn certificate_stamps(config: &Config) -> Vec<Stamp> {
    let files = config.settings.http.tls.iter().flat_map(settings::Tls::files);
    files.map(|named| Stamp::of(&config.pem_file(named).unwrap_or_else(|_| named.path.clone()))).collect()
}

/// A host that cannot be found may not write, and holds nobody else up.
fn writers(config: &Config) -> Vec<IpAddr> {
    let mut addresses = Vec::new();
    for (host, place) in &config.settings.http.allow_put_from {
        match (host.trim_matches(['[', ']']), 0).to_socket_addrs() {
            Ok(found) => addresses.extend(found.map(|address| address.ip())),
            Err(error) => {
                let finding = Diagnostic::warning("config-bad-value", format!("`{host}` may not write: {error}"));
                log::findings(config.file(), [&finding.at(place.0)], 1);
            }
        }
    }
    addresses
}

fn login(login: &settings::Login) -> Login {
    let rights = if login.may_write { Rights::Write } else { Rights::Read };
    match &login.credential {
        Credential::Basic { user, password } => Login::basic(user, password.expose(), rights),
        Credential::Bearer(token) => Login::bearer(token.expose(), rights),
        Credential::Anonymous => Login::anonymous(rights),
    }
}

fn tls(config: &Config, settings: &settings::Tls) -> Result<Tls, ServiceError> {
    let unusable = |error: TlsError| ServiceError::new(error.to_string());
    let (chain, key) = (config.pem_file(&settings.chain)?, config.pem_file(&settings.key)?);
    let mut tls =
        Tls::from_pem_files(&chain, &key, settings.password.as_ref().map(Secret::expose)).map_err(unusable)?;
    if let Some(authorities) = &settings.client_cas {
        tls = tls.with_client_cas(&config.pem_file(authorities)?).map_err(unusable)?;
    }
    Ok(tls.with_required(settings.only))
}

fn limits(limits: &limits::Limits) -> Limits {
    set!(
        Limits::default(),
        with_head(limits.request_head),
        with_body(limits.request_body),
        with_request_time(limits.request_time),
        with_write_time(limits.write_time),
        with_connections(limits.connections),
        with_streams(limits.streams),
        with_websocket_message(limits.websocket_message),
        with_websocket_streams(limits.websocket_streams),
        with_unsent(limits.unsent),
    )
}
