//! Makes `src/vocabulary/generated.rs` from the official schemas: names and versions only.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::{self, Write},
    fs,
    path::Path,
};

use mtconnect_core::{Version, xml::Element};

use crate::schema::{Schema, deprecation};

/// Each table, with the names that its simple type has had.
const LISTS: &[(&str, &[&str])] = &[
    ("DATA_ITEM_TYPES", &["DataItemEnumType", "DataItemEnumTypeEnum", "DataItemEnumEnum"]),
    ("SUB_TYPES", &["DataItemSubEnumType", "DataItemSubEnumTypeEnum", "DataItemSubEnumEnum"]),
    ("CATEGORIES", &["CategoryType"]),
    ("COMPOSITION_TYPES", &["CompositionEnumTypeEnum", "CompositionEnumTypeTypeEnum"]),
    ("UNITS", &["UnitsType", "UnitsTypeEnum", "UnitsEnum"]),
    ("NATIVE_UNITS", &["NativeUnitsType", "NativeUnitsTypeEnum", "NativeUnitsEnum"]),
    ("STATISTICS", &["DataItemStatisticsTypeEnum", "DataItemStatisticsEnum"]),
    ("REPRESENTATIONS", &["RepresentationType"]),
    ("RESET_TRIGGERS", &["DataItemResetValueTypeEnum", "DataItemResetValueEnum"]),
    ("COORDINATE_SYSTEMS", &["CoordinateSystemType", "CoordinateSystemEnumType"]),
    ("FILTER_TYPES", &["FilterType", "DataItemFilterEnumType"]),
];

/// Part 5 has had these since 1.3, though several schemas forget them.
const PART_5: &[(&str, &[&str])] = &[
    ("COMPONENT_TYPES", &["BarFeederInterface", "ChuckInterface", "DoorInterface", "MaterialHandlerInterface"]),
    ("SUB_TYPES", &["REQUEST", "RESPONSE"]),
];

/// Elements that the schemas misspell, by the type that they are for.
const MISSPELT: &[(&str, &str)] = &[("FeaturePersisitentId", "FEATURE_PERSISTENT_ID")];

#[test]
#[ignore = "needs ../shared/schemas"]
fn the_committed_tables_match_the_schemas() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut tables = Tables::default();
    let folder = package.join("../../../shared/schemas");
    for &version in Version::ALL {
        tables.add(version, &Schema::load(&folder, "Devices", version), &Schema::load(&folder, "Streams", version));
    }
    let (file, fresh) = (package.join("src/vocabulary/generated.rs"), tables.to_string());
    if std::env::var_os("UPDATE_VOCABULARY").is_some() {
        fs::write(&file, &fresh).unwrap();
    }
    let committed = fs::read_to_string(file).unwrap();
    assert!(committed.lines().eq(fresh.lines()), "the tables are stale: run this test with UPDATE_VOCABULARY=1");
}

/// One bit for each of `Version::ALL`.
type Versions = u32;

#[derive(Default)]
struct Tables {
    lists: BTreeMap<&'static str, BTreeMap<String, Versions>>,
    types: BTreeMap<String, Type>,
    attributes: BTreeMap<String, BTreeMap<String, Versions>>,
    service_words: BTreeSet<String>,
}

#[derive(Default)]
struct Type {
    element: Option<String>,
    sample: bool,
    event: bool,
    three_space: bool,
    service: bool,
    deprecated: Deprecated,
    words: BTreeMap<String, (Versions, Deprecated)>,
}

#[derive(Clone, Copy, Default)]
struct Deprecated {
    stated: Option<Version>,
    first_seen: Option<Version>,
}

impl Deprecated {
    fn note(&mut self, declaration: &Element, version: Version) {
        if let Some(stated) = deprecation(declaration) {
            self.stated = stated.or(self.stated);
            self.first_seen.get_or_insert(version);
        }
    }

    fn versions(self) -> Versions {
        self.stated.or(self.first_seen).map_or(0, |since| versions(|each| each >= since))
    }
}

fn versions(keep: impl Fn(Version) -> bool) -> Versions {
    Version::ALL.iter().enumerate().filter(|(_, each)| keep(**each)).map(|(at, _)| 1 << at).sum()
}

impl Tables {
    fn add(&mut self, version: Version, devices: &Schema, streams: &Schema) {
        let bit = versions(|each| each == version);
        let mut list = |name, word: &str| *self.lists.entry(name).or_default().entry(word.into()).or_default() |= bit;
        for (name, types) in LISTS {
            // 1.6 lists two element names among its data item types.
            let words = devices.enumerations(types).into_iter().filter(|(word, _)| *word == word.to_uppercase());
            words.for_each(|(word, _)| list(*name, word));
        }
        for (name, words) in PART_5.iter().filter(|_| version >= Version::V1_3) {
            words.iter().for_each(|word| list(*name, word));
        }
        for (name, _) in devices.elements() {
            if devices.substitutes(name, "Component") && name != "CommonComponent" {
                list("COMPONENT_TYPES", name);
            }
        }
        for (name, declaration) in devices.declarations() {
            let is_component = devices.substitutes(name, "Component") && !matches!(name, "Device" | "Agent");
            let global = devices.elements().any(|(_, each)| std::ptr::eq(each, declaration));
            let owner = if is_component && global { "Component" } else { name };
            for attribute in devices.attributes(declaration) {
                *self.attributes.entry(owner.into()).or_default().entry(attribute.into()).or_default() |= bit;
            }
        }
        self.add_types(version, devices, streams);
    }

    fn add_types(&mut self, version: Version, devices: &Schema, streams: &Schema) {
        let key = |name: &str| {
            let name = MISSPELT.iter().find(|(element, _)| *element == name).map_or(name, |(_, word)| word);
            name.replace('_', "").to_uppercase()
        };
        let elements: BTreeMap<_, _> = streams.elements().map(|element| (key(element.0), element)).collect();
        for (word, declaration) in devices.enumerations(LISTS[0].1) {
            let entry = self.types.entry(word.into()).or_default();
            entry.deprecated.note(declaration, version);
            let Some(&(name, element)) = elements.get(&key(word)) else { continue };
            entry.element = Some(name.into());
            entry.deprecated.note(element, version);
            entry.sample |= streams.substitutes(name, "Sample");
            entry.event |= streams.substitutes(name, "Event");
            entry.service |= streams.substitutes(name, "InterfaceEvent");
            entry.three_space |= ["ThreeSpaceSample", "ThreeSpaceEvent"].iter().any(|of| streams.substitutes(name, of));
            let values = streams.values(element).into_iter().filter(|(value, _)| *value != "UNAVAILABLE");
            for (value, declaration) in values {
                let (known, deprecated) = entry.words.entry(value.into()).or_default();
                *known |= versions(|each| each == version);
                deprecated.note(declaration, version);
            }
            // From 1.5 on the schemas give the services free text, but Part 5 still has its words.
            if entry.service {
                self.service_words.extend(entry.words.keys().cloned());
                for value in &self.service_words {
                    entry.words.entry(value.clone()).or_default().0 |= versions(|each| each == version);
                }
            }
        }
    }

    /// The types that have an element in some version, or are still there without one, as those of conditions are.
    fn real_types(&self) -> impl Iterator<Item = (&String, &Type)> {
        let latest = versions(|each| each == Version::LATEST);
        let is_current = move |word| self.lists["DATA_ITEM_TYPES"].get(word).is_some_and(|known| known & latest != 0);
        self.types.iter().filter(move |(word, entry)| entry.element.is_some() || is_current(*word))
    }
}

fn pascal(word: &str) -> String {
    word.split('_').map(|part| part[..1].to_owned() + &part[1..].to_lowercase()).collect()
}

fn rows<'a>(words: impl IntoIterator<Item = (&'a String, Versions)>, separator: &str) -> String {
    words.into_iter().map(|(word, known)| format!("{word:?} {known:#x},")).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "// @generated from the MTConnect schemas. To make it again:\n\
             // UPDATE_VOCABULARY=1 cargo test -p mtconnect-devices --test vocabulary -- --ignored\n\
             // Each number is a set of versions, with one bit for each of `Version::ALL`, the oldest lowest.\n\n\
             use super::table::{Type, Words, words, ANY, CONDITION, EVENT, SAMPLE};\n\n\
             mtconnect_core::vocabulary! {\n    /// What a data item reports: its `type`.\n    pub enum DataItemType {\n",
        )?;
        self.real_types().try_for_each(|(word, _)| writeln!(f, "        {} = {word:?},", pascal(word)))?;
        f.write_str(
            "    }\n}\n\nmtconnect_core::vocabulary! {\n    /// What a component is: the name of its element.\n    \
             pub enum ComponentType {\n",
        )?;
        self.lists["COMPONENT_TYPES"].keys().try_for_each(|name| writeln!(f, "        {name} = {name:?},"))?;
        f.write_str("    }\n}\n\npub(super) static TYPES: &[Type] = &[\n")?;
        let mut elements = BTreeMap::new();
        for (word, entry) in self.real_types() {
            let element = entry.element.clone().unwrap_or_else(|| pascal(word));
            let categories = match (entry.sample, entry.event) {
                (true, true) => "ANY",
                (true, false) => "SAMPLE",
                (false, true) => "EVENT",
                (false, false) => "CONDITION",
            };
            write!(f, "    Type::new({word:?}, {element:?}, {categories})")?;
            if entry.three_space {
                f.write_str(".three_space()")?;
            }
            if entry.deprecated.versions() != 0 {
                write!(f, ".deprecated({:#x})", entry.deprecated.versions())?;
            }
            if !entry.words.is_empty() {
                write!(f, ".values(words![{}])", rows(entry.words.iter().map(|(word, of)| (word, of.0)), " "))?;
            }
            let deprecated = entry.words.iter().map(|(word, of)| (word, of.1.versions())).filter(|(_, of)| *of != 0);
            match rows(deprecated, " ").as_str() {
                "" => {}
                rows => write!(f, ".deprecated_values(words![{rows}])")?,
            }
            f.write_str(",\n")?;
            elements.insert(element, word);
        }
        f.write_str("];\n\npub(super) static ELEMENTS: &[(&str, &str)] = &[\n")?;
        elements.iter().try_for_each(|row| writeln!(f, "    {row:?},"))?;
        f.write_str("];\n\npub(super) static ATTRIBUTES: &[(&str, Words)] = &[\n")?;
        for (element, names) in &self.attributes {
            writeln!(f, "    ({element:?}, words![{}]),", rows(names.iter().map(|(name, of)| (name, *of)), " "))?;
        }
        f.write_str("];\n")?;
        for (name, words) in &self.lists {
            let rows = rows(words.iter().map(|(word, known)| (word, *known)), "\n    ");
            f.write_char('\n')?;
            writeln!(f, "pub(super) static {name}: Words = words![\n    {rows}\n];")?;
        }
        Ok(())
    }
}
