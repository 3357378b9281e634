//! The bulk of a file, taken straight from the XML reader: devices, components and data items in their usual places.
//! Anything else becomes an element first, and goes the same way as JSON.

use mtconnect_core::{
    ReadError, Text,
    xml::{Element, Item, Reader, Tag},
};

use super::Reading;
use crate::{Component, DataItem, rest::Aside};

impl Reading {
    /// Takes a device, and gives anything else back.
    pub(super) fn pull_device<'a>(
        &mut self,
        reader: &mut Reader<'a>,
        tag: &Tag<'a>,
    ) -> Result<Option<Element>, ReadError> {
        if let Some("Device" | "Agent") = usual(reader, tag) {
            let component = self.pull_component(reader, tag)?;
            self.add_device(component);
            return Ok(None);
        }
        let element = self.element(reader, tag)?;
        Ok(self.device(element))
    }

    fn pull_component<'a>(&mut self, reader: &mut Reader<'a>, tag: &Tag<'a>) -> Result<Component, ReadError> {
        let mut component = Component::named(tag.to_name(), Text::default());
        component.location = Aside(Some(reader.locate(tag.offset())));
        for attribute in reader.attributes() {
            component.set_attribute(attribute.tag().to_name(), attribute.value().into());
        }
        while let Some(child) = self.child(reader, tag)? {
            match usual(reader, &child) {
                Some("DataItems" | "Components") if reader.attributes().is_empty() => {
                    self.pull_list(reader, &child, &mut component)?;
                }
                _ => {
                    let element = self.element(reader, &child)?;
                    self.part(&mut component, element);
                }
            }
        }
        component.shrink();
        Ok(component)
    }

    fn pull_list<'a>(
        &mut self,
        reader: &mut Reader<'a>,
        list: &Tag<'a>,
        parent: &mut Component,
    ) -> Result<(), ReadError> {
        let holds_items = list.local() == "DataItems";
        while let Some(tag) = self.child(reader, list)? {
            match usual(reader, &tag) {
                Some("DataItem") if holds_items => {
                    let item = self.pull_item(reader, &tag)?;
                    self.add_item(parent, item);
                }
                Some(name) if !holds_items && !matches!(name, "DataItem" | "DataItems" | "Components") => {
                    parent.components.push(self.pull_component(reader, &tag)?);
                }
                _ => {
                    let element = self.element(reader, &tag)?;
                    self.part(parent, Element::new(list.local()).with_child(element));
                }
            }
        }
        Ok(())
    }

    fn pull_item<'a>(&mut self, reader: &mut Reader<'a>, tag: &Tag<'a>) -> Result<DataItem, ReadError> {
        let mut item = DataItem::event("", "");
        item.location = Aside(Some(reader.locate(tag.offset())));
        let mut category = Text::default();
        for attribute in reader.attributes() {
            let (name, value) = (attribute.tag().standard().unwrap_or_default(), attribute.value());
            if name == "category" {
                category = value.into();
            } else if !item.set_own(name, value) {
                item.rest.set(attribute.tag().to_name(), value);
            }
        }
        while let Some(child) = self.child(reader, tag)? {
            let element = self.element(reader, &child)?;
            self.detail(&mut item, element);
        }
        self.complete(&mut item, &category);
        Ok(item)
    }

    /// The next child of an element that should hold no text.
    fn child<'a>(&mut self, reader: &mut Reader<'a>, parent: &Tag<'a>) -> Result<Option<Tag<'a>>, ReadError> {
        let mut stray = None;
        let next = loop {
            match reader.next_item()? {
                Item::Open(tag) => break Some(tag),
                Item::Text(text) if text.trim_ascii().is_empty() => {}
                Item::Text(text) => stray = Some(text),
                Item::Close => break None,
            }
        };
        if let Some(text) = stray {
            // The tag that follows is close by. Locating the parent again would cost its whole length each time.
            let place = reader.locate(next.as_ref().unwrap_or(parent).offset());
            self.stray_text(text.trim_ascii(), parent.local(), Some(place));
        }
        Ok(next)
    }
}

/// The name of the last tag, if it is the standard's and declares no prefix.
fn usual<'a>(reader: &Reader<'a>, tag: &Tag<'a>) -> Option<&'a str> {
    tag.standard().filter(|_| reader.declarations().next().is_none())
}
