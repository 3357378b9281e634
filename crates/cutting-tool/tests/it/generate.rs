//! Tools and archetypes that break no rule.

use mtconnect_core::xml::{Element, Name};
use mtconnect_cutting_tool::*;
use proptest::{collection::vec, option, prelude::*, sample};

/// What may be generated.
#[derive(Clone, Copy)]
pub struct Scope {
    /// Only what every version's schema has a place for.
    pub schema: bool,
    pub archetype: bool,
}

fn number() -> impl Strategy<Value = f64> {
    prop_oneof![4 => (-100_000..100_000).prop_map(|n| f64::from(n) / 1000.0), 1 => -1e30..1e30, 1 => -1e-9..1e-9]
}

fn text() -> impl Strategy<Value = String> {
    let characters =
        sample::select(&['a', 'Z', '7', ' ', '<', '&', '"', '\'', '>', 'ü', '刀', '\n', '\t', '\r', ']'][..]);
    vec(characters, 0..8).prop_map(|middle| format!("x{}x", String::from_iter(middle)))
}

fn token() -> impl Strategy<Value = String> {
    (0..1000).prop_map(|n| format!("T-{n}.a"))
}

/// Applies a setter if there is a value for it.
fn maybe<T, V>(target: T, value: Option<V>, set: impl FnOnce(T, V) -> T) -> T {
    match value {
        Some(value) => set(target, value),
        None => target,
    }
}

fn extensions(scope: Scope) -> BoxedStrategy<Extensions> {
    let name = |local: &str| Name::in_namespace(local, "urn:example.com:Tools:1");
    let some = text().prop_map(move |text| {
        let element = Element::new(name("v:Coating")).with_text(&text).with_child(Element::new(name("v:layer")));
        Extensions::new().with_attribute(name("v:note"), text).with_element(element)
    });
    if scope.schema {
        Just(Extensions::new()).boxed()
    } else {
        prop_oneof![3 => Just(Extensions::new()), 1 => some].boxed()
    }
}

fn statuses() -> impl Strategy<Value = Vec<Status>> {
    vec(sample::select(Status::WORDS), 1..5).prop_map(|words| {
        let mut kept: Vec<Status> = Vec::new();
        for status in words.into_iter().map(Status::from) {
            if kept.iter().all(|held| !held.conflicts_with(&status)) {
                kept.push(status);
            }
        }
        kept
    })
}

fn lives(scope: Scope) -> impl Strategy<Value = Vec<Life>> {
    let numbers = (any::<bool>(), any::<bool>(), 1..1000, option::of(number()), number(), extensions(scope));
    (sample::subsequence(LifeType::WORDS, 0..=3), vec(numbers, 3)).prop_map(move |(types, numbers)| {
        let lives = types.into_iter().zip(numbers).map(|(word, (up, bounded, span, warning, value, extensions))| {
            let life = Life::new(word.into(), if up { CountDirection::Up } else { CountDirection::Down });
            let span = (bounded || scope.schema).then_some(f64::from(span));
            let life = maybe(life, span, if up { Life::with_limit } else { Life::with_initial });
            let life = maybe(life, warning, Life::with_warning).with_extensions(extensions);
            maybe(life, (!scope.archetype).then_some(value), Life::with_value)
        });
        lives.collect()
    })
}

fn measurements(scope: Scope, in_item: bool) -> impl Strategy<Value = Vec<Measurement>> {
    let unlisted = ["DriveAngle", "ToolOrientation", "ChamferFlatLength", "ChamferWidth", "InsertWidth"];
    let words = MeasurementType::WORDS.iter().filter(|word| !(scope.schema && unlisted.contains(word)));
    let types = words.map(|word| MeasurementType::from(*word));
    let types: Vec<_> = types.filter(|each| if in_item { each.is_for_items() } else { each.is_for_tools() }).collect();
    let parts = (option::of(number()), option::of(0..9_u32), prop::bool::weighted(0.1), extensions(scope));
    let one = (sample::select(types), number(), parts).prop_map(move |(kind, value, parts)| {
        let (nominal, digits, vendor, extensions) = parts;
        let vendor = (vendor && !scope.schema).then(|| Name::in_namespace("w:Helix", "urn:example.com:Other"));
        let new = vendor.map_or_else(|| Measurement::new(kind), |name| Measurement::vendor(&name));
        let new = maybe(new, nominal, |new, n| new.with_nominal(n).with_minimum(n - 1.0).with_maximum(n + 1.0));
        let new = maybe(new, digits, |new, digits| new.with_significant_digits(digits).with_native_units("INCH"));
        maybe(new, (!scope.archetype).then_some(value), Measurement::with_value).with_extensions(extensions)
    });
    vec(one, 0..5)
}

fn items(scope: Scope) -> impl Strategy<Value = Vec<CuttingItem>> {
    let texts = (option::of(token()), option::of(text()), option::of(text()), option::of(statuses()));
    let one = (1..5_u64, texts, lives(scope), measurements(scope, true), extensions(scope));
    vec(one, 0..3).prop_map(move |parts| {
        let items = (0..).step_by(10).zip(parts).map(|(base, (width, texts, lives, measurements, extensions))| {
            let (id, grade, words, statuses) = texts;
            let indices: Indices = format!("{}-{},{}", base + 1, base + width, base + 9).parse().unwrap();
            let item = maybe(CuttingItem::new(indices), id, CuttingItem::with_item_id);
            let item = maybe(item, grade.clone(), |item, text| item.with_grade(&text).with_manufacturers(text));
            let item = maybe(item, grade.filter(|_| !scope.schema), CuttingItem::with_program_tool_group);
            let item = maybe(item, words, |item, text| item.with_locus(&text).with_description(text));
            let statuses = statuses.filter(|_| !scope.archetype).into_iter().flatten();
            let item = lives.into_iter().fold(statuses.fold(item, CuttingItem::with_status), CuttingItem::with_life);
            measurements.into_iter().fold(item, CuttingItem::with_measurement).with_extensions(extensions)
        });
        items.collect()
    })
}

fn process() -> impl Strategy<Value = Option<ProcessValue>> {
    option::of((number(), number(), any::<bool>()).prop_map(|(value, limit, ranged)| {
        let process = ProcessValue::new().with_value(value);
        if ranged { process.with_minimum(limit).with_maximum(limit + 1.0) } else { process.with_nominal(limit) }
    }))
}

fn common<T: std::fmt::Debug + Clone>(builder: ToolBuilder<T>, scope: Scope) -> impl Strategy<Value = ToolBuilder<T>> {
    let texts = (option::of(text()), option::of(text()), 0..500_u32, extensions(scope));
    let lists = (lives(scope), measurements(scope, false), items(scope));
    (texts, lists, process(), process()).prop_map(move |(texts, (lives, measurements, items), speed, feed)| {
        let (description, words, number, extensions) = texts;
        let builder = builder.clone().with_device_uuid("mill-1").with_program_tool_number(number.to_string());
        let builder = maybe(builder, description.filter(|_| !scope.schema), ToolBuilder::with_description);
        let builder =
            maybe(builder, words, |b, text| b.with_program_tool_group(&text).with_connection_code_machine_side(text));
        let builder = maybe(
            maybe(builder, speed, ToolBuilder::with_process_spindle_speed),
            feed,
            ToolBuilder::with_process_feed_rate,
        );
        let builder = lives.into_iter().fold(builder.with_life_cycle_extensions(extensions), ToolBuilder::with_life);
        items
            .into_iter()
            .fold(measurements.into_iter().fold(builder, ToolBuilder::with_measurement), ToolBuilder::with_item)
    })
}

fn time() -> Timestamp {
    "2030-01-02T03:04:05.123456789Z".parse().unwrap()
}

pub fn tool(schema: bool) -> impl Strategy<Value = CuttingTool> {
    let scope = Scope { schema, archetype: false };
    let types = sample::select(&LocationType::WORDS[..if schema { 3 } else { LocationType::WORDS.len() }]);
    let location = (types, 0..99_u32, option::of((0..3_u32, 0..3_u32)), option::of(token()));
    let location = location.prop_map(move |(word, number, overlap, holder)| {
        let new = Location::new(word.into(), number.to_string());
        let new = maybe(new, overlap, |new, (below, above)| new.with_overlap(below, above));
        maybe(new, holder.filter(|_| !schema), |new, name| new.with_tool_magazine(&name).with_turret(name))
    });
    let own = (statuses(), option::of(location), option::of((0..3_u32, option::of(3..9_u32))), option::of(text()));
    let builder = common(CuttingTool::builder("a", "t", "1", time()), scope);
    (builder, own).prop_map(move |(builder, (statuses, location, count, text))| {
        let builder =
            maybe(statuses.into_iter().fold(builder, ToolBuilder::with_status), location, ToolBuilder::with_location);
        let builder = maybe(builder, count, |builder, (count, most)| builder.with_recondition_count(count, most));
        let builder = maybe(builder, text.clone(), ToolBuilder::with_manufacturers);
        let reference = |id| ArchetypeReference::new(id).with_source("http://example.com/asset/1");
        maybe(builder, text.filter(|_| !schema).map(reference), ToolBuilder::with_archetype_reference).build().unwrap()
    })
}

pub fn archetype(schema: bool) -> impl Strategy<Value = CuttingToolArchetype> {
    let definition = (sample::select(DefinitionFormat::WORDS), text()).prop_map(|(format, text)| match format {
        "XML" => Definition::xml(Element::new(Name::in_namespace("Data", "urn:example.com:Iso")).with_text(text)),
        _ => Definition::new(format.into(), text),
    });
    let builder = common(CuttingToolArchetype::builder("b", "t", time()), Scope { schema, archetype: true });
    (builder, option::of(definition))
        .prop_map(|(builder, definition)| maybe(builder, definition, ToolBuilder::with_definition).build().unwrap())
}
