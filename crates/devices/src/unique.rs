//! Ids made from a device's uuid. Clients store them, so they must be the reference agent's to the letter.

use base64::{Engine, engine::general_purpose::STANDARD};
use foldhash::HashMap;
use mtconnect_core::{Text, xml::Element};
use sha1::{Digest, Sha1};

use crate::{Component, Device, rest::Rest};

/// The attribute that keeps the id which a unique one replaced.
pub(crate) const ORIGINAL: &str = "originalId";

/// Each old id with its new one.
type Renamed = HashMap<Text, Text>;

pub(crate) fn create(devices: &mut [Device]) {
    let renamed: Vec<Renamed> = devices.iter_mut().map(rename_device).collect();
    // A reference means its own device's part if there is one, and else that of the first device that has the id.
    let anywhere: HashMap<&Text, &Text> = renamed.iter().rev().flatten().collect();
    for (device, own) in devices.iter_mut().zip(&renamed).filter(|(device, _)| !device.is_agent()) {
        let follow = |id: &Text| own.get(id).or_else(|| anywhere.get(id).copied()).cloned();
        device.edit_all(&mut |component| redirect(component, &follow));
    }
}

fn rename_device(device: &mut Device) -> Renamed {
    let mut renamed = Renamed::default();
    if device.is_agent() {
        return renamed;
    }
    let uuid = Text::new(device.uuid());
    device.edit_all(&mut |component| {
        let items = component.data_items.iter_mut().map(|item| (&mut item.id, &mut item.rest));
        let compositions = component.compositions.iter_mut().map(|each| (&mut each.id, &mut each.rest));
        for (id, rest) in [(&mut component.id, &mut component.rest)].into_iter().chain(items).chain(compositions) {
            let original = rest.get(ORIGINAL).map(Text::new).unwrap_or_else(|| {
                let original = std::mem::replace(id, unique_id(&uuid, id));
                rest.set(ORIGINAL, original.clone());
                original
            });
            renamed.entry(original).or_insert_with(|| id.clone());
            edit_elements(rest, &mut |element| renamed.extend(rename_element(element, &uuid)));
        }
    });
    renamed
}

fn rename_element(element: &mut Element, uuid: &str) -> Option<(Text, Text)> {
    let id = Text::new(element.attribute("id")?);
    if let Some(original) = element.attribute(ORIGINAL) {
        return Some((original.into(), id));
    }
    let new = unique_id(uuid, &id);
    element.set_attribute("id", new.clone());
    element.set_attribute(ORIGINAL, id.clone());
    Some((id, new))
}

fn redirect(component: &mut Component, follow: &impl Fn(&Text) -> Option<Text>) {
    let update = |id: &mut Text| {
        if let Some(new) = follow(id) {
            *id = new;
        }
    };
    let update_all = |rest: &mut Rest| {
        let attributes = rest.existing_mut().into_iter().flat_map(|parts| &mut parts.attributes);
        attributes.filter(|(name, _)| is_reference(name.local())).for_each(|(_, id)| update(id));
        edit_elements(rest, &mut |element| {
            let references = element.attributes().filter(|(name, _)| is_reference(name.local()));
            let changes: Vec<_> =
                references.filter_map(|(name, id)| Some((name.clone(), follow(&id.into())?))).collect();
            for (name, id) in changes {
                element.set_attribute(name, id);
            }
        });
    };
    update_all(&mut component.rest);
    component.references.iter_mut().for_each(|reference| update(&mut reference.id_ref));
    component.compositions.iter_mut().for_each(|composition| update_all(&mut composition.rest));
    for item in &mut component.data_items {
        update_all(&mut item.rest);
        if let Some(source) = item.details.as_mut().and_then(|details| details.source.as_mut()) {
            update_all(&mut source.rest);
        }
    }
}

/// Whether an attribute of this name holds the id of another part of the document.
pub(crate) fn is_reference(attribute: &str) -> bool {
    (attribute == "idRef" || attribute.ends_with("IdRef") || attribute.ends_with("Id"))
        && !matches!(attribute, ORIGINAL | "assetIdRef")
}

/// Visits the standard's elements. A vendor's are left alone, since their ids may mean anything.
fn edit_elements(rest: &mut Rest, edit: &mut impl FnMut(&mut Element)) {
    fn visit(element: &mut Element, edit: &mut impl FnMut(&mut Element)) {
        if element.name().is_standard() && element.local() != "Description" {
            edit(element);
            element.elements_mut().for_each(|child| visit(child, edit));
        }
    }
    rest.existing_mut().into_iter().flat_map(|parts| &mut parts.elements).for_each(|element| visit(element, edit));
}

/// The first 16 letters and digits of the SHA-1 of uuid and id in Base64. No id may start with a digit or a sign, so
/// such a start and the character after it give way to one letter.
fn unique_id(uuid: &str, id: &str) -> Text {
    const STARTS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_";

    let encoded = STANDARD.encode(Sha1::new().chain_update(uuid).chain_update(id).finalize());
    let mut bytes = encoded.bytes();
    let first = bytes.next().unwrap_or_default();
    let mut rest = bytes.filter(u8::is_ascii_alphanumeric);
    let start = if first.is_ascii_alphabetic() {
        first
    } else {
        STARTS[(usize::from(first) + usize::from(rest.next().unwrap_or_default())) % STARTS.len()]
    };
    [start].into_iter().chain(rest).take(16).map(char::from).collect::<String>().into()
}
