use ldap3::{ResultEntry, asn1::StructureTag};

/// A device as a directory lists it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceEntry {
    dn: String,
    name: String,
    uuid: Option<String>,
    url: String,
}

impl DeviceEntry {
    /// The entry's distinguished name.
    pub fn dn(&self) -> &str {
        &self.dn
    }

    /// The device's name: the entry's `cn`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The device's uuid: the entry's `uid`, which entries made by others may lack.
    pub fn uuid(&self) -> Option<&str> {
        self.uuid.as_deref()
    }

    /// Where its agent serves it, such as `http://cell4:5000/mill-1`: the entry's `labeledURI`, without the label.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// `None` for an entry without an HTTP URI.
    pub(crate) fn of(entry: Entry) -> Option<Self> {
        let urls = entry.values("labeledURI").filter_map(|labeled| labeled.split_whitespace().next());
        let url = urls.into_iter().find(|url| url.starts_with("http://") || url.starts_with("https://"))?.to_owned();
        let name = entry.values("cn").next().unwrap_or(&entry.dn).to_owned();
        let uuid = entry.values("uid").next().map(str::to_owned);
        Some(Self { dn: entry.dn, name, uuid, url })
    }
}

/// Any entry of a search.
#[derive(Debug)]
pub(crate) struct Entry {
    pub dn: String,
    attributes: Vec<(String, Vec<String>)>,
}

impl Entry {
    /// `None` if it is malformed, where ldap3's own reader would panic.
    pub fn read(entry: ResultEntry) -> Option<Self> {
        let text = |tag: StructureTag| String::from_utf8(tag.expect_primitive()?).ok();
        let pair = |tag: StructureTag| {
            let mut parts = tag.expect_constructed()?.into_iter();
            Some((text(parts.next()?)?, parts.next()?.expect_constructed()?))
        };
        let (dn, attributes) = pair(entry.0.match_id(4)?)?;
        let attributes = attributes.into_iter().filter_map(pair);
        let attributes = attributes.map(|(name, values)| (name, values.into_iter().filter_map(text).collect()));
        Some(Self { dn, attributes: attributes.collect() })
    }

    pub fn values(&self, attribute: &str) -> impl Iterator<Item = &str> {
        let named = self.attributes.iter().filter(move |(name, _)| name.eq_ignore_ascii_case(attribute));
        named.flat_map(|(_, values)| values).map(String::as_str)
    }
}
