//! How the commands that read an agent reach it.

use std::{
    env,
    path::{Path, PathBuf},
    time::Duration,
};

use clap::Args;
use mtconnect_client::{Client, ClientBuilder, Tls};

use crate::{Failure, read_file};

// The options of every command that takes an agent's URL. A doc comment would replace the command's own in its help.
#[allow(missing_docs)]
#[derive(Args, Debug)]
#[command(next_help_heading = "Reaching an agent")]
pub struct Link {
    /// The longest wait for a reply
    #[arg(long, global = true, value_name = "SECONDS", default_value = "30", value_parser = timeout)]
    timeout: Duration,
    /// Log in as this user, with the password in MTC_PASSWORD; a bearer token goes in MTC_TOKEN instead
    #[arg(long, global = true, value_name = "NAME")]
    user: Option<String>,
    /// Trust this PEM certificate or authority in place of the system's
    #[arg(long, global = true, value_name = "FILE")]
    ca_cert: Option<PathBuf>,
    /// Show this PEM client certificate
    #[arg(long, global = true, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// The PEM key of --cert [default: the certificate's file]
    #[arg(long, global = true, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
    /// Accept any certificate, so that anyone on the way can pose as the agent
    #[arg(long, global = true, conflicts_with = "ca_cert")]
    insecure: bool,
}

impl Link {
    /// A client with these options.
    pub fn client(&self, url: &str) -> Result<ClientBuilder, Failure> {
        let builder = Client::builder(url).with_timeout(self.timeout).with_tls(self.tls()?);
        Ok(match (&self.user, env::var("MTC_TOKEN")) {
            (Some(user), _) => builder.with_basic_login(
                user,
                &env::var("MTC_PASSWORD").map_err(|_| "--user needs the password in MTC_PASSWORD")?,
            ),
            (None, Ok(token)) if !token.is_empty() => builder.with_bearer_login(&token),
            (None, _) => builder,
        })
    }

    /// Whom to trust, and what to show.
    pub fn tls(&self) -> Result<Tls, Failure> {
        let mut tls = if self.insecure { Tls::new().dangerously_without_verification() } else { Tls::new() };
        if let Some(authority) = &self.ca_cert {
            tls = tls.with_ca_pem(read_file(authority)?);
        }
        if let Some(cert) = &self.cert {
            tls = tls.with_identity_pem(read_file(cert)?, read_file(self.key.as_ref().unwrap_or(cert))?);
        }
        Ok(tls)
    }
}

/// Anything with a scheme is a URL, and so is `host:port` unless a file has that name.
pub fn as_url(input: &Path) -> Option<&str> {
    let text = input.to_str()?;
    let port = text.split('/').next()?.rsplit_once(':').and_then(|(_, port)| port.parse::<u16>().ok());
    (text.contains("://") || (port.is_some() && !input.exists())).then_some(text)
}

fn timeout(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give seconds, from 0.001 to 86400")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_path_is_no_url() {
        for (input, is_url) in [
            ("mill:5000", true),
            ("[::1]:5000/mill", true),
            ("https://mill", true),
            (r"C:\agent\5000", false),
            ("C:/agent/Devices.xml", false),
            (r"\\server\share\agent.cfg", false),
        ] {
            assert_eq!(as_url(Path::new(input)).is_some(), is_url, "{input}");
        }
    }
}
