use std::fmt;

use percent_encoding::{CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::{Error, Request};

/// Parameters that say which part of the buffer a pasted URL asked for, and so belong to no other request.
const POSITIONAL: [&str; 7] = ["from", "to", "at", "count", "interval", "heartbeat", "frequency"];

/// Where an agent is.
#[derive(Clone)]
pub(crate) struct Endpoint {
    pub secure: bool,
    /// Without the brackets of an IPv6 address.
    pub host: String,
    pub port: u16,
    /// For the `Host` header.
    pub authority: String,
    /// Empty, or a path without its last slash: a proxy's prefix, a device, or both.
    prefix: String,
    /// Sent with every request, and never shown: they may hold a secret.
    parameters: Vec<String>,
}

impl Endpoint {
    /// The endpoint, and the user name and password that stand in the URL. No error repeats the URL.
    pub fn parse(url: &str) -> Result<(Self, Option<(String, String)>), Error> {
        let refuse = |cause: &str| Error::setup(format!("the agent's URL {cause}; write one such as http://mill:5000"));
        let (scheme, rest) = url.trim().split_once("://").unwrap_or(("http", url.trim()));
        let secure = match scheme.to_ascii_lowercase().as_str() {
            "http" => false,
            "https" => true,
            _ => return Err(refuse("starts with neither http nor https")),
        };
        let rest = rest.split('#').next().unwrap_or(rest);
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        let (login, authority) =
            authority.rsplit_once('@').map_or((None, authority), |(login, rest)| (Some(login), rest));
        let parsed: http::uri::Authority = authority.parse().map_err(|_| refuse("has no valid host"))?;
        let port = match (parsed.host(), &authority[parsed.host().len()..]) {
            ("", _) => return Err(refuse("has no host")),
            (_, "") if secure => 443,
            (_, "") => 80,
            _ => parsed.port_u16().ok_or_else(|| refuse("has a port that is not a number up to 65535"))?,
        };
        let mut segments: Vec<_> = path.split('/').filter(|segment| !segment.is_empty()).collect();
        segments.pop_if(|last| matches!(*last, "probe" | "current" | "sample" | "assets" | "asset"));
        let parameters = query.split('&').filter(|pair| !pair.is_empty() && !POSITIONAL.contains(&name(pair)));
        let endpoint = Self {
            secure,
            host: parsed.host().trim_matches(['[', ']']).into(),
            port,
            authority: authority.into(),
            prefix: segments.iter().map(|segment| format!("/{}", sendable(segment))).collect(),
            parameters: parameters.map(sendable).collect(),
        };
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let login = login.map(|login| login.split_once(':').unwrap_or((login, "")));
        Ok((endpoint, login.map(|(user, password)| (decode(user), decode(password)))))
    }

    /// The path and query to send.
    pub fn target(&self, request: &Request) -> String {
        let (route, own) = request.target().split_once('?').unwrap_or((request.target(), ""));
        // A probe takes no filter (Part 1 §5.2).
        let applies =
            |key: &str| own.split('&').all(|given| name(given) != key) && !(key == "path" && route.ends_with("/probe"));
        let mut target = format!("{}{}", self.prefix, sendable(request.target()));
        for parameter in self.parameters.iter().filter(|pair| applies(name(pair))) {
            target.push(if target.contains('?') { '&' } else { '?' });
            target += parameter;
        }
        target
    }

    /// The request's URL without its query, to show.
    pub fn describe(&self, request: &Request) -> String {
        format!("{self}{}", request.target().split('?').next().unwrap_or_default())
    }

    /// The endpoint without the last step of its path, which may be a device.
    pub fn parent(&self) -> Option<Self> {
        Some(Self { prefix: self.prefix.rsplit_once('/')?.0.into(), ..self.clone() })
    }

    /// Whether the URL itself may select only some data items.
    pub fn may_filter(&self) -> bool {
        !self.prefix.is_empty() || !self.parameters.is_empty()
    }
}

fn name(parameter: &str) -> &str {
    parameter.split('=').next().unwrap_or(parameter)
}

/// Encodes what people paste and a request line cannot hold, and leaves what is encoded already.
fn sendable(text: &str) -> String {
    const FORBIDDEN: &percent_encoding::AsciiSet =
        &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>').add(b'`');
    utf8_percent_encode(text, FORBIDDEN).to_string()
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "http{}://{}{}", if self.secure { "s" } else { "" }, self.authority, self.prefix)
    }
}
