use std::borrow::Cow;

use mtconnect_core::{
    Diagnostic, DocumentKind, Header, ReadError, Text,
    value::{DataSet, Entry},
    xml::{self, Element, Item, Limits, Name, Reader, Tag},
};
use mtconnect_devices::Category;

use super::{
    ComponentStream, DeviceStream, StreamsDocument,
    collector::{Collector, Named, category_of_group},
    content::{self, Content},
    stream::keep,
};

pub(super) fn read(text: &str, limits: Limits) -> Result<(StreamsDocument, Vec<Diagnostic>), ReadError> {
    // The size was checked before decoding, which can add to it.
    let mut reader = Reader::new(text, limits.with_size(usize::MAX));
    let root = reader.root()?;
    if root.local() != DocumentKind::Streams.root() {
        return Err(DocumentKind::Streams.unexpected(root.local()).at(reader.locate(root.offset())).into());
    }
    let mut walk = Walk { reader, collector: Collector::default() };
    walk.outside_devices()?;
    walk.reader.finish()?;
    Ok(walk.collector.finish(walk.reader.version()))
}

/// Containers are known by their local names, as some vendors make their own namespace the default.
struct Walk<'a> {
    reader: Reader<'a>,
    collector: Collector,
}

impl<'a> Walk<'a> {
    fn outside_devices(&mut self) -> Result<(), ReadError> {
        while let Some(tag) = self.reader.child()? {
            match tag.local() {
                "Header" if self.collector.header.is_none() => {
                    self.collector.header = Some(Header::from_element(&self.reader.element(&tag)?));
                }
                "Streams" => self.outside_devices()?,
                "DeviceStream" => self.device()?,
                _ => self.collector.extensions.push(self.reader.element(&tag)?),
            }
        }
        Ok(())
    }

    fn device(&mut self) -> Result<(), ReadError> {
        let (device, mut elements) = (DeviceStream::from_attributes(self.attributes()), Vec::new());
        while let Some(tag) = self.reader.child()? {
            if tag.local() == "ComponentStream" {
                let (component, mut inner) = (ComponentStream::from_attributes(&device, self.attributes()), Vec::new());
                self.inside_component(&component, None, &mut inner)?;
                keep(&component.0.elements, inner);
                self.collector.components.push(component);
            } else {
                elements.push(self.reader.element(&tag)?);
            }
        }
        keep(&device.0.elements, elements);
        self.collector.devices.push(device);
        Ok(())
    }

    /// Reads the children of a component, or of one of its three groups.
    fn inside_component(
        &mut self,
        component: &ComponentStream,
        group: Option<Category>,
        elements: &mut Vec<Element>,
    ) -> Result<(), ReadError> {
        while let Some(tag) = self.reader.child()? {
            let observed = self.reader.attribute("dataItemId").or_else(|| self.reader.attribute("sequence")).is_some();
            match (group, observed) {
                (Some(category), _) if observed || self.reader.attribute("timestamp").is_some() => {
                    self.observation(component, category, &tag)?;
                }
                (None, true) => {
                    let category = self.collector.misplaced(tag.local(), Some(self.reader.locate(tag.offset())));
                    self.observation(component, category, &tag)?;
                }
                _ => match category_of_group(tag.local()) {
                    Some(category) => self.inside_component(component, Some(category), elements)?,
                    None => elements.push(self.reader.element(&tag)?),
                },
            }
        }
        Ok(())
    }

    fn observation(&mut self, component: &ComponentStream, category: Category, tag: &Tag<'a>) -> Result<(), ReadError> {
        let attributes = self.reader.attributes().iter().map(|each| (each.tag(), each.value()));
        let mut open = self.collector.open(component, category, tag, attributes);
        let (text, entries) = self.content(tag.local().ends_with("Table"), &mut open.extensions.elements)?;
        let content = entries.map_or(Content::Text(&text), Content::Entries);
        self.collector.close(open, &content, || Some(self.reader.locate(tag.offset())));
        Ok(())
    }

    /// Reads to the end of the open element: its text, and its entries or cells if it has any.
    ///
    /// Either name is taken at either level: a misplaced one kept as an extension would be read as a value next time.
    fn content(
        &mut self,
        has_rows: bool,
        others: &mut Vec<Element>,
    ) -> Result<(Cow<'a, str>, Option<DataSet>), ReadError> {
        let (mut text, mut entries) = (Cow::Borrowed(""), Vec::<(Text, Entry)>::new());
        let is_keyed = |tag: &Tag<'_>| matches!(tag.local(), "Entry" | "Cell");
        loop {
            match self.reader.next_item()? {
                Item::Text(piece) => text += piece,
                Item::Open(tag) => match self.reader.attribute("key").filter(|_| is_keyed(&tag)).map(Text::new) {
                    Some(key) => {
                        let removed = matches!(self.reader.attribute("removed").map(str::trim), Some("true" | "1"));
                        let (text, cells) = self.content(false, others)?;
                        let cells = cells.or_else(|| (has_rows && text.is_empty()).then(DataSet::new));
                        let entry = cells.map_or_else(|| content::entry(&text), Entry::Row);
                        entries.push((key, if removed { Entry::Removed } else { entry }));
                    }
                    None => others.push(self.reader.element(&tag)?),
                },
                Item::Close => {
                    return Ok((xml::trim(text), (!entries.is_empty()).then(|| entries.into_iter().collect())));
                }
            }
        }
    }

    fn attributes(&self) -> impl Iterator<Item = (Name, Text)> {
        self.reader.attributes().iter().map(|each| (each.tag().to_name(), each.value().into()))
    }
}

impl Named for Tag<'_> {
    fn standard(&self) -> Option<&str> {
        Tag::standard(self)
    }

    fn local(&self) -> &str {
        Tag::local(self)
    }

    fn to_name(&self) -> Name {
        Tag::to_name(self)
    }
}
