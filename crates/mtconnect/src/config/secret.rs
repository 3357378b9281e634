//! Values that are never shown.

use std::fmt;

use super::keys;

/// A password or token. It has no `Display`, and its `Debug` shows nothing.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Secret(String);

impl Secret {
    pub fn new(text: String) -> Self {
        Self(text)
    }

    #[cfg_attr(not(feature = "service"), allow(dead_code))]
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret")
    }
}

/// The text of a configuration with stars for its passwords, tokens and the logins in its URLs, so that its lines can
/// be quoted. Every character keeps its line and column. The text need not parse.
///
/// ```
/// assert_eq!(mtconnect::config::mask_secrets("MqttPassword = s3cret\nPort = 1"), "MqttPassword = ******\nPort = 1");
/// ```
pub fn mask_secrets(text: &str) -> String {
    let names: Vec<_> = keys::secrets().map(str::to_ascii_lowercase).collect();
    let mut masked = String::with_capacity(text.len());
    let mut value_follows = false;
    for line in text.split_inclusive(['\n', '\r']) {
        let lower = line.to_ascii_lowercase();
        // A misspelt key still holds a secret, so the whole of any word that contains or resembles a secret's name counts.
        let misspelt = lower
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| word.len() > 6 && mtconnect_core::nearest(word, names.iter().map(String::as_str)).is_some());
        let words = names.iter().map(String::as_str).chain(misspelt);
        let after_name = words.filter_map(|name| Some(lower.find(name)? + name.len())).min();
        let after_key =
            after_name.map(|at| line[at..].find(|c: char| !c.is_alphanumeric()).map_or(line.len(), |n| at + n));
        let value =
            |from: usize| line[from..].find(|c: char| !c.is_whitespace() && !"=:>\"".contains(c)).map(|n| from + n);
        let secret = if value_follows { value(0) } else { after_key.and_then(value) };
        value_follows = (value_follows || after_key.is_some()) && secret.is_none();
        let login = line.find("://").and_then(|at| Some(at + 3..line.rfind('@')?)).unwrap_or_default();
        let is_hidden = |at: usize| secret.is_some_and(|from| at >= from) || login.contains(&at);
        masked.extend(line.char_indices().map(|(at, c)| if is_hidden(at) && c != '\n' && c != '\r' { '*' } else { c }));
    }
    masked
}
