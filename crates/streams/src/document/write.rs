//! Puts a document's observations in order, and gives them to the renderer.

use std::sync::Arc;

use foldhash::HashMap;
use mtconnect_core::{
    DocumentKind, Format, ProtocolRule, Value,
    value::Kind,
    xml::{Element, Limits, Name},
};
use mtconnect_devices::Category;

use super::{ComponentStream, DeviceStream, Observation, StreamsDocument, content::Shape, observation::Item};
use crate::render::{Constants, Frame, Template, frame};

type Attributes<'a> = Vec<(&'a str, Option<&'a str>)>;

/// A device or component, with the vendors' elements of every stream that names it.
struct Group<'a, S, C> {
    stream: &'a S,
    extensions: Vec<&'a Element>,
    children: Vec<C>,
}

type Device<'a> = Group<'a, DeviceStream, Component<'a>>;
type Component<'a> = Group<'a, ComponentStream, &'a Observation>;

pub(super) fn write(document: &StreamsDocument, format: &Format) -> String {
    let json = format.json_version().is_some();
    let (devices, bindings) = (arrange(document, json), Bindings::new(document, format));
    let mut out = Vec::new();
    let mut frame = Frame::begin(&mut out, &document.header, format, bindings.root.iter().copied());
    let mut templates: HashMap<*const Item, Template> = HashMap::default();
    for Group { stream: device, children, .. } in &devices {
        let own = vec![("name", Some(device.name())), ("uuid", Some(device.uuid()))];
        frame.device(&bindings.with(own, None, device.extension_attributes(), |all| frame::start(json, all)));
        for Group { stream, children, .. } in children {
            let stand_in = (!format.version().has(ProtocolRule::NamelessComponentStreams)).then_some(stream.id());
            let own = vec![
                ("component", Some(stream.component())),
                ("componentId", Some(stream.id())),
                ("name", stream.name().or(stand_in)),
                ("nativeName", stream.native_name()),
                ("uuid", stream.uuid()),
            ];
            frame.component(&bindings.with(own, None, stream.extension_attributes(), |all| frame::start(json, all)));
            for each in children {
                let template = templates.entry(Arc::as_ptr(&each.item)).or_insert_with(|| template(each, json));
                let further = each.extension_attributes().filter(|(name, _)| !is_rendered(each, name, json));
                bindings.with(Vec::new(), each.item.element.as_ref(), further, |further| {
                    frame.observation_with(template, each.sequence, each.timestamp, &each.reading, further);
                });
            }
        }
    }
    frame.end();
    let grafted = if json { None } else { graft(&out, document, &devices, format, &bindings) };
    grafted.unwrap_or_else(|| String::from_utf8_lossy(&out).into_owned())
}

fn arrange(document: &StreamsDocument, json: bool) -> Vec<Device<'_>> {
    let (mut devices, mut device_at) = (Vec::<Device<'_>>::new(), HashMap::default());
    for stream in &document.devices {
        let at = *device_at.entry(stream.key()).or_insert_with(|| add(&mut devices, stream));
        devices[at].extensions.extend(stream.extensions());
    }
    let mut component_at = HashMap::default();
    for stream in &document.components {
        let device = device_at[&stream.device().key()];
        let components = &mut devices[device].children;
        let (_, at) = *component_at.entry(stream.key()).or_insert_with(|| (device, add(components, stream)));
        components[at].extensions.extend(stream.extensions());
    }
    for observation in &document.observations {
        let (device, component) = component_at[&observation.component().key()];
        devices[device].children[component].children.push(observation);
    }
    for component in devices.iter_mut().flat_map(|device| &mut device.children) {
        // The sort is stable, so each group stays in sequence order.
        component
            .children
            .sort_by_key(|each| (category(each), if json { each.element_name() } else { each.data_item_id() }));
    }
    devices
}

fn add<'a, S, C>(groups: &mut Vec<Group<'a, S, C>>, stream: &'a S) -> usize {
    groups.push(Group { stream, extensions: Vec::new(), children: Vec::new() });
    groups.len() - 1
}

/// Only the four levels may stand under `Condition`.
fn category(observation: &Observation) -> Category {
    match observation.category() {
        Category::Condition if observation.item.element.is_some() => Category::Event,
        category => category,
    }
}

/// The kind, as far as it decides which attributes the schemas require.
fn kind(observation: &Observation) -> Kind {
    let Some(name) = &observation.item.element else { return Kind::Condition };
    match Shape::of(observation.category(), name.local()) {
        Shape::TimeSeries => Kind::TimeSeries,
        Shape::Alarm => Kind::Alarm,
        Shape::Entries if name.is_standard() => Kind::DataSet,
        _ if matches!(name.qualified(), "AssetAdded" | "AssetChanged" | "AssetRemoved") => Kind::AssetEvent,
        _ => Kind::Text,
    }
}

fn template(observation: &Observation, json: bool) -> Template {
    let constants = Constants {
        element: observation.element_name(),
        category: category(observation),
        kind: kind(observation),
        id: observation.data_item_id(),
        name: observation.name(),
        data_item_type: &observation.item.condition_type,
        sub_type: observation.sub_type(),
        composition_id: observation.composition_id(),
        statistic: observation.statistic(),
    };
    Template::new(&constants, json)
}

/// Whether the renderer writes an attribute of this name, which was kept as text because it could not be read.
fn is_rendered(observation: &Observation, name: &Name, json: bool) -> bool {
    match name.qualified() {
        "sequence" | "timestamp" => true,
        "value" => json,
        "count" => kind(observation) == Kind::DataSet || matches!(observation.value(), Value::DataSet(_)),
        "sampleCount" => kind(observation) == Kind::TimeSeries,
        _ => false,
    }
}

/// What the root says that each prefix means.
struct Bindings<'a> {
    /// Those to declare. An empty namespace asks for a stand-in.
    root: Vec<(&'a str, &'a str)>,
    meanings: HashMap<&'a str, &'a str>,
    json: bool,
}

impl<'a> Bindings<'a> {
    fn new(document: &'a StreamsDocument, format: &'a Format) -> Self {
        let declared = format.declarations().into_iter().flat_map(|declared| declared.namespaces());
        let mut meanings: HashMap<_, _> = declared.chain([("m", "")]).collect();
        let attributes = (document.devices.iter().flat_map(DeviceStream::extension_attributes))
            .chain(document.components.iter().flat_map(ComponentStream::extension_attributes))
            .chain(document.observations.iter().flat_map(Observation::extension_attributes));
        let elements = document.observations.iter().filter_map(|each| each.item.element.as_ref());
        let mut root = Vec::new();
        // Sorted, so that the order of the observations does not decide what a prefix means.
        let names = elements.chain(attributes.map(|(name, _)| name));
        let used = names.filter_map(|name| Some((name.prefix()?, name.namespace().is_none(), name.namespace())));
        for (prefix, _, namespace) in used.collect::<std::collections::BTreeSet<_>>() {
            let namespace = namespace.unwrap_or_default();
            meanings.entry(prefix).or_insert(namespace);
            if root.last().is_none_or(|(known, _)| *known != prefix) {
                root.push((prefix, meanings[prefix]));
            }
        }
        Self { root, meanings, json: format.json_version().is_some() }
    }

    /// Lends `own` and `further` as one list, with a declaration for each name that the root binds otherwise.
    fn with<'n, T>(
        &self,
        own: Attributes<'n>,
        element: Option<&'n Name>,
        further: impl Iterator<Item = (&'n Name, &'n str)>,
        write: impl FnOnce(&[(&str, Option<&str>)]) -> T,
    ) -> T {
        let further: Vec<_> = further.collect();
        let mut rebound = std::collections::BTreeMap::new();
        for name in element.into_iter().chain(further.iter().map(|(name, _)| *name)).filter(|_| !self.json) {
            match (name.prefix(), name.namespace()) {
                (None, Some(namespace)) => rebound.insert("xmlns".to_owned(), namespace),
                (Some(prefix), Some(namespace)) if self.meanings.get(prefix) != Some(&namespace) => {
                    rebound.insert(format!("xmlns:{prefix}"), namespace)
                }
                _ => None,
            };
        }
        let mut all: Attributes<'_> = own;
        all.extend(rebound.iter().map(|(name, namespace)| (name.as_str(), Some(*namespace))));
        all.extend(further.iter().map(|(name, value)| (name.qualified(), Some(*value))));
        write(&all)
    }
}

/// The renderer knows no vendors' elements, so the rare document that has any is written again as a tree.
fn graft(
    rendered: &[u8],
    document: &StreamsDocument,
    devices: &[Device<'_>],
    format: &Format,
    bindings: &Bindings<'_>,
) -> Option<String> {
    let mut all = (document.devices.iter().map(DeviceStream::extensions))
        .chain(document.components.iter().map(ComponentStream::extensions))
        .chain(document.observations.iter().map(Observation::extensions));
    if document.extensions.is_empty() && all.all(<[Element]>::is_empty) {
        return None;
    }
    let mut root = Element::read_with(rendered, Limits::default().with_size(usize::MAX)).ok()?;
    let streams = root.elements_mut().last()?;
    for (element, device) in streams.elements_mut().zip(devices) {
        for (element, component) in element.elements_mut().zip(&device.children) {
            for (element, each) in element.elements_mut().flat_map(Element::elements_mut).zip(&component.children) {
                element.extend(each.extensions().iter().cloned());
            }
            element.extend(component.extensions.iter().copied().cloned());
        }
        element.extend(device.extensions.iter().copied().cloned());
    }
    streams.extend(document.extensions.iter().cloned());
    let mut writer =
        DocumentKind::Streams.begin_xml(Vec::new(), &document.header, format, bindings.root.iter().copied());
    writer.element(streams);
    Some(writer.finish())
}
