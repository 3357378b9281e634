use std::borrow::Cow;

use mtconnect_core::{
    Diagnostic, ReadError, Text,
    xml::{Element, Item, Reader, Tag},
};

use crate::{
    ArchetypeReference, CuttingItem, Definition, Description, Extensions, Life, Location, Measurement, MeasurementType,
    ProcessValue, Rule, Status,
    check::Findings,
    model::{Plain, Typed},
    record::{CuttingItems, Kind, LifeCycle, ReconditionCount, Record},
};

type Read<T> = Result<T, ReadError>;

/// Reads the tool that `tag` opens, and adds what is wrong with it to `diagnostics`.
pub(crate) fn read<'a>(
    reader: &mut Reader<'a>,
    tag: &Tag<'a>,
    kind: Kind,
    diagnostics: &mut Vec<Diagnostic>,
) -> Read<Record> {
    let mut input = Input { findings: Findings::new(kind, reader.version()), reader, kind };
    let record = input.record(tag)?;
    input.findings.record(&record);
    diagnostics.extend(input.findings.located(|offset| reader.locate(offset)));
    Ok(record)
}

struct Input<'r, 'a> {
    reader: &'r mut Reader<'a>,
    findings: Findings,
    kind: Kind,
}

/// Reads the attributes of the last tag into an element's fields, and all others into its extensions.
macro_rules! attributes {
    ($input:ident, $tag:ident, $element:ident, |$value:ident| { $($name:literal => $field:ident = $parse:expr,)* }) => {
        $element.extensions = $input.attributes($tag, |name, $value| {
            match name {
                $($name => $element.$field = $parse,)*
                _ => return false,
            }
            true
        })
    };
}

/// Reads the children of the open element. The second of one that may stand once is kept as an extension.
macro_rules! children {
    ($input:ident, $element:ident, $orders:expr, |$tag:ident| {
        $($name:literal => $field:ident = $read:expr,)*
        $(many $names:pat => $list:ident += $each:expr,)?
    }) => {{
        let mut order = Order::new($orders);
        $input.children(&mut $element.extensions, |$input, $tag| {
            let Some(name) = $tag.standard() else { return Ok(false) };
            match name {
                $($name if $element.$field.is_none() => $element.$field = Some($read),)*
                $($names => $element.$list.push($each),)?
                _ => return Ok(false),
            }
            order.follow(name, $tag.offset(), &mut $input.findings);
            Ok(true)
        })?
    }};
}

impl<'a> Input<'_, 'a> {
    fn record(&mut self, tag: &Tag<'a>) -> Read<Record> {
        let (mut record, input) = (Record::empty(), self);
        attributes!(input, tag, record, |value| {
            "assetId" => asset_id = Some(value.into()),
            "toolId" => tool_id = Some(value.into()),
            "serialNumber" => serial_number = Some(value.into()),
            "timestamp" => timestamp = Typed::parse(value),
            "deviceUuid" => device_uuid = Some(value.into()),
            "manufacturers" => manufacturers = Some(value.into()),
            "model" => model = Some(value.into()),
            "station" => station = Some(value.into()),
            "removed" => removed = Typed::parse(value),
            "hash" => hash = Some(value.into()),
        });
        if let Some(removed) = record.removed.get() {
            record.set_removed(removed);
        }
        record.declarations.0 = input.reader.declarations().map(|(prefix, uri)| (prefix.into(), uri.into())).collect();
        input.findings.spellings(&record, input.reader.attribute("timestamp"), input.reader.attribute("removed"));
        children!(input, record, TOOL_ORDERS, |tag| {
            "Description" => description = input.description(tag)?,
            "CuttingToolDefinition" => definition = Definition(input.reader.element(tag)?),
            "CuttingToolLifeCycle" => life_cycle = input.life_cycle(tag)?,
            "CuttingToolArchetypeReference" => archetype_reference = input.reference(tag)?,
        });
        Ok(record)
    }

    fn life_cycle(&mut self, tag: &Tag<'a>) -> Read<Box<LifeCycle>> {
        let (mut cycle, input) = (Box::new(LifeCycle::empty()), self);
        cycle.extensions = input.attributes(tag, |_, _| false);
        children!(input, cycle, LIFE_CYCLE_ORDERS, |tag| {
            "CutterStatus" => cutter_status = input.statuses(tag)?,
            "ReconditionCount" => recondition_count = input.recondition_count(tag)?,
            "ProgramToolGroup" => program_tool_group = input.plain(tag)?,
            "ProgramToolNumber" => program_tool_number = input.plain(tag)?,
            "Location" => location = input.location(tag)?,
            "ProcessSpindleSpeed" => process_spindle_speed = input.process(tag)?,
            "ProcessFeedRate" => process_feed_rate = input.process(tag)?,
            "ConnectionCodeMachineSide" => connection_code_machine_side = input.plain(tag)?,
            "Measurements" => measurements = input.measurements(tag)?,
            "CuttingItems" => cutting_items = input.items(tag)?,
            many "ToolLife" | "CuttingToolLife" => lives += input.life(tag)?,
        });
        Ok(cycle)
    }

    fn items(&mut self, tag: &Tag<'a>) -> Read<CuttingItems> {
        let (mut all, input) = (CuttingItems::empty(), self);
        attributes!(input, tag, all, |value| { "count" => count = Typed::parse(value), });
        children!(input, all, &[], |tag| { many "CuttingItem" => items += input.item(tag)?, });
        all.items.shrink_to_fit();
        Ok(all)
    }

    fn item(&mut self, tag: &Tag<'a>) -> Read<CuttingItem> {
        let (mut item, input) = (CuttingItem::empty(), self);
        attributes!(input, tag, item, |value| {
            "indices" => indices = Typed::parse(value),
            "itemId" => item_id = Some(value.into()),
            "grade" => grade = Some(value.into()),
            "manufacturers" => manufacturers = Some(value.into()),
        });
        // The text prescribes no order here.
        children!(input, item, &[], |tag| {
            "Description" => description = input.description(tag)?,
            "CutterStatus" => cutter_status = input.statuses(tag)?,
            "Locus" => locus = input.plain(tag)?,
            "ProgramToolGroup" => program_tool_group = input.plain(tag)?,
            "Measurements" => measurements = input.measurements(tag)?,
            many "ItemLife" => lives += input.life(tag)?,
        });
        Ok(item)
    }

    fn statuses(&mut self, tag: &Tag<'a>) -> Read<Plain<Vec<Plain<Status>>>> {
        let (mut all, input) = (Plain { value: Vec::new(), extensions: self.attributes(tag, |_, _| false) }, self);
        children!(input, all, &[], |tag| { many "Status" => value += input.plain(tag)?, });
        Ok(all)
    }

    fn measurements(&mut self, tag: &Tag<'a>) -> Read<Plain<Vec<Measurement>>> {
        let (mut value, mut extensions) = (Vec::new(), self.attributes(tag, |_, _| false));
        self.children(&mut extensions, |input, tag| {
            value.push(input.measurement(tag)?);
            Ok(true)
        })?;
        Ok(Plain { value, extensions })
    }

    fn measurement(&mut self, tag: &Tag<'a>) -> Read<Measurement> {
        let mut measurement = match tag.standard() {
            Some(name) => Measurement::empty(MeasurementType::from_element(name)),
            None => Measurement::vendor(&tag.to_name()),
        };
        attributes!(self, tag, measurement, |value| {
            "code" => code = Some(value.into()),
            "minimum" => minimum = Typed::parse(value),
            "nominal" => nominal = Typed::parse(value),
            "maximum" => maximum = Typed::parse(value),
            "significantDigits" => significant_digits = Typed::parse(value),
            "units" => units = Some(value.into()),
            "nativeUnits" => native_units = Some(value.into()),
        });
        measurement.value = Typed::content(&self.text(&mut measurement.extensions)?);
        Ok(measurement)
    }

    fn life(&mut self, tag: &Tag<'a>) -> Read<Life> {
        let mut life = Life::empty();
        attributes!(self, tag, life, |value| {
            "type" => life_type = Some(value.into()),
            "countDirection" => count_direction = Some(value.into()),
            "initial" => initial = Typed::parse(value),
            "warning" => warning = Typed::parse(value),
            "limit" => limit = Typed::parse(value),
        });
        life.value = Typed::content(&self.text(&mut life.extensions)?);
        if self.kind == Kind::Archetype && life.value() == Some(life.placeholder()) {
            life.value = Typed::Absent;
        }
        Ok(life)
    }

    fn location(&mut self, tag: &Tag<'a>) -> Read<Location> {
        let mut location = Location::empty();
        attributes!(self, tag, location, |value| {
            "type" => location_type = Some(value.into()),
            "negativeOverlap" => negative_overlap = Typed::parse(value),
            "positiveOverlap" => positive_overlap = Typed::parse(value),
            "turret" => turret = Some(value.into()),
            "toolMagazine" => tool_magazine = Some(value.into()),
            "toolBar" => tool_bar = Some(value.into()),
            "toolRack" => tool_rack = Some(value.into()),
            "automaticToolChanger" => automatic_tool_changer = Some(value.into()),
        });
        location.value = self.text(&mut location.extensions)?.into();
        Ok(location)
    }

    fn process(&mut self, tag: &Tag<'a>) -> Read<ProcessValue> {
        let mut process = ProcessValue::empty();
        attributes!(self, tag, process, |value| {
            "minimum" => minimum = Typed::parse(value),
            "nominal" => nominal = Typed::parse(value),
            "maximum" => maximum = Typed::parse(value),
        });
        process.value = Typed::content(&self.text(&mut process.extensions)?);
        Ok(process)
    }

    fn recondition_count(&mut self, tag: &Tag<'a>) -> Read<ReconditionCount> {
        let mut count = ReconditionCount::empty();
        attributes!(self, tag, count, |value| { "maximumCount" => maximum_count = Typed::parse(value), });
        count.value = Typed::content(&self.text(&mut count.extensions)?);
        Ok(count)
    }

    fn reference(&mut self, tag: &Tag<'a>) -> Read<ArchetypeReference> {
        let mut reference = ArchetypeReference::empty();
        attributes!(self, tag, reference, |value| { "source" => source = Some(value.into()), });
        reference.asset_id = self.text(&mut reference.extensions)?.into();
        Ok(reference)
    }

    fn description(&mut self, tag: &Tag<'a>) -> Read<Description> {
        let mut element = self.reader.element(tag)?;
        if element.elements().next().is_none() {
            element.set_text(Text::from(element.text()));
        }
        Ok(Description(element))
    }

    fn plain<T: for<'t> From<&'t str>>(&mut self, tag: &Tag<'a>) -> Read<Plain<T>> {
        let mut extensions = self.attributes(tag, |_, _| false);
        Ok(Plain { value: T::from(&self.text(&mut extensions)?), extensions })
    }

    /// Offers each standard attribute of the last tag to `take`, and gives those that are left.
    #[inline]
    fn attributes(&self, tag: &Tag<'a>, mut take: impl FnMut(&str, &str) -> bool) -> Extensions {
        let mut left = Extensions { content: None, offset: tag.offset() };
        for attribute in self.reader.attributes() {
            if !attribute.tag().standard().is_some_and(|name| take(name, attribute.value())) {
                left.content_mut().set_attribute(attribute.tag().to_name(), attribute.value());
            }
        }
        left
    }

    /// Reads the text of an element that should have no children.
    #[inline]
    fn text(&mut self, left: &mut Extensions) -> Read<Cow<'a, str>> {
        let mut joined = Cow::Borrowed("");
        loop {
            match self.reader.next_item()? {
                Item::Text(text) => joined += text,
                Item::Open(tag) => left.content_mut().push(self.reader.element(&tag)?),
                Item::Close => return Ok(mtconnect_core::xml::trim(joined)),
            }
        }
    }

    /// Offers each child to `take`, and adds those that are left, and any text, to `left`.
    #[inline]
    fn children(&mut self, left: &mut Extensions, mut take: impl FnMut(&mut Self, &Tag<'a>) -> Read<bool>) -> Read<()> {
        let mut stray = Vec::new();
        loop {
            match self.reader.next_item()? {
                Item::Open(tag) if take(self, &tag)? => {}
                Item::Open(tag) => left.content_mut().push(self.reader.element(&tag)?),
                Item::Text(text) if text.trim_ascii().is_empty() => {}
                Item::Text(text) => stray.push(mtconnect_core::xml::trim(text)),
                Item::Close => break,
            }
        }
        if !stray.is_empty() {
            Element::set_text(left.content_mut(), stray.join(" "));
        }
        Ok(())
    }
}

type Orders = &'static [&'static [&'static str]];

/// The text's order, then that of the 1.3 schema, then that of the schemas from 2.6.
const TOOL_ORDERS: Orders = &[
    &["Description", "CuttingToolDefinition", "CuttingToolLifeCycle", "CuttingToolArchetypeReference"],
    &["Description", "CuttingToolArchetypeReference", "CuttingToolDefinition", "CuttingToolLifeCycle"],
    &["CuttingToolDefinition", "CuttingToolLifeCycle", "CuttingToolArchetypeReference", "Description"],
];

macro_rules! life_cycle_order {
    ($($middle:literal),*) => {
        &[
            "CutterStatus", "ReconditionCount", "ToolLife", $($middle,)* "ProcessSpindleSpeed", "ProcessFeedRate",
            "ConnectionCodeMachineSide", "Measurements", "CuttingItems",
        ]
    };
}

/// The text's order, then the schemas'.
const LIFE_CYCLE_ORDERS: Orders = &[
    life_cycle_order!("Location", "ProgramToolGroup", "ProgramToolNumber"),
    life_cycle_order!("ProgramToolGroup", "ProgramToolNumber", "Location"),
];

/// Follows an element's children, and reports the first that leaves them in none of the allowed orders.
struct Order<'a> {
    /// What may still come in each order that has held so far.
    open: [Option<&'static [&'static str]>; 3],
    last: &'a str,
}

impl<'a> Order<'a> {
    fn new(orders: Orders) -> Self {
        Self { open: std::array::from_fn(|at| orders.get(at).copied()), last: "" }
    }

    fn follow(&mut self, name: &'a str, offset: usize, findings: &mut Findings) {
        if self.open.iter().all(Option::is_none) {
            return;
        }
        let listed = if name == "CuttingToolLife" { "ToolLife" } else { name };
        self.open = self.open.map(|rest| Some(&rest?[rest?.iter().position(|each| *each == listed)?..]));
        if self.open.iter().all(Option::is_none) {
            findings.report(offset, Rule::ElementOrder.breach(format!("`{name}` stands after `{}`", self.last)));
        }
        self.last = name;
    }
}
