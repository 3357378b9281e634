use mtconnect_core::{Format, Header, Version, xml::Element};
use mtconnect_devices::{
    Component, Composition, Constraints, DataItem, Description, Device, DeviceModel, Filter, Reference,
};

use crate::{LATHE, document, read, with_items, xml};

#[track_caller]
fn has(text: &str, part: &str) {
    assert!(text.contains(part), "{part} is not in {text}");
}

#[test]
fn no_version_hides_anything() {
    let model = read(LATHE);
    for &version in Version::SERVED.iter().filter(|version| **version > Version::V1_2) {
        for pretty in [false, true] {
            let back = read(model.write(&Header::default(), &Format::xml(version).with_pretty(pretty)));
            assert_eq!((back.version(), &back), (Some(version), &model));
        }
    }
    assert!(read(xml(&model, Version::V1_2)).data_items().eq(model.data_items()));
}

#[test]
fn what_is_unknown_survives_at_every_level() {
    let text = document(
        r#"<Description x:a="1">before <x:Logo/> after</Description><x:Top/>
        <Components x:b="2"><x:Pump id="p" x:c="3" future="4"><DataItems x:d="5"><x:InList/>
          <DataItem xmlns:y="urn:y" id="i" category="EVENT" type="y:FLOW" x:e="6">
            <Source x:f="7">s</Source><Constraints x:g="8"><Value x:h="9">v</Value><x:Rule/></Constraints>
            <Filters><Filter type="x:KALMAN" x:i="10">1</Filter></Filters><Later>t</Later>
          </DataItem></DataItems>
          <Compositions><Composition id="c" type="x:SEAL" x:j="11"><x:Wear/></Composition></Compositions>
          <References><DataItemRef idRef="i" x:k="12"/><x:Ref/></References>
        </x:Pump><Valve xmlns="urn:z" id="v"><DataItems><DataItem id="j" category="EVENT" type="BLOCK"/></DataItems></Valve>
        </Components>"#,
    )
    .replace("><Devices>", r#" x:l="13"><Devices x:m="14"><x:Cell/>"#)
    .replace("</Devices>", "</Devices><x:Signature/>");
    let model = read(&text);
    let written = xml(&model, Version::V2_7);
    assert_eq!(read(&written), model);
    for number in 1..=14 {
        has(&written, &format!("=\"{number}\""));
    }
    for part in ["Top", "InList", "Rule", "Wear", "Ref", "Cell", "Signature"] {
        has(&written, &format!("<x:{part}/>"));
    }
    for part in ["before <x:Logo/> after", "<Later>t</Later>", r#"xmlns:y="urn:y""#, r#"<Valve xmlns="urn:z""#] {
        has(&written, part);
    }
    assert!(model.data_item("j").is_some());
}

#[test]
fn filters_and_references_take_the_form_of_the_version() {
    let old = r#"<Constraints><Filter type="MINIMUM_DELTA">2</Filter></Constraints>"#;
    let new = r#"<Filters><Filter type="MINIMUM_DELTA">2</Filter></Filters>"#;
    let model = |filter: &str, reference: &str| {
        let item = format!(r#"<DataItem id="a" category="SAMPLE" type="LOAD">{filter}</DataItem>"#);
        read(document(&format!("<DataItems>{item}</DataItems><References>{reference}</References>")))
    };
    let (old_reference, new_reference) = (r#"<Reference dataItemId="a"/>"#, r#"<DataItemRef idRef="a"/>"#);
    assert_eq!(model(old, old_reference), model(new, new_reference));
    for (version, parts) in [(Version::V1_3, [old, old_reference]), (Version::V1_4, [new, new_reference])] {
        parts.into_iter().for_each(|part| has(&xml(&model(old, new_reference), version), part));
    }
}

#[test]
fn children_are_written_in_schema_order() {
    let children = ["<Source>s</Source>", "<InitialValue>0</InitialValue>", "<Definition/>", "<Relationships/>"];
    let reversed: String = children.into_iter().rev().collect();
    let model = read(with_items(&format!(r#"<DataItem id="a" category="EVENT" type="BLOCK">{reversed}</DataItem>"#)));
    has(&xml(&model, Version::V2_7), &children.concat());

    let motion = "<Configuration><Motion><Axis>0 0 1</Axis><Origin>0 0 0</Origin></Motion></Configuration>";
    let written = xml(&read(document(&format!("{motion}<Description/>"))), Version::V2_7);
    has(&written, "<Description/><Configuration><Motion><Origin>");
}

#[test]
fn a_component_has_a_name_in_1_2() {
    let model = read(document(r#"<Components><Door id="d"/></Components>"#));
    has(&xml(&model, Version::V1_2), r#"<Door id="d" name="d"/>"#);
    has(&xml(&model, Version::V1_3), r#"<Door id="d"/>"#);
}

#[test]
fn the_agent_comes_first_and_is_a_device_before_1_7() {
    let model = DeviceModel::new().with_device(Device::new("m", "mill", "1")).with_device(Device::agent("a", "A", "2"));
    has(&xml(&model, Version::V1_7), r#"<Devices><Agent id="a""#);
    has(&xml(&model, Version::V1_6), r#"<Devices><Device id="a""#);
}

#[test]
fn the_hash_follows_content_and_not_layout() {
    let hash = |text: &str| read(text).devices()[0].hash();
    let reordered = LATHE.replace(r#"id="machine" type="MACHINE""#, r#"type="MACHINE"  id="machine""#);
    assert_eq!(hash(LATHE), hash(&reordered));
    assert_eq!(hash(LATHE), hash(&xml(&read(LATHE), Version::V1_3)));
    for (old, new) in [("0 0 1.5", "0 0 2"), ("Z_ACT", "Z"), ("20 °C", ""), ("servo", "drive"), (">0.5<", ">1<")] {
        assert_ne!(hash(LATHE), hash(&LATHE.replace(old, new)), "{old}");
    }
    has(&xml(&read(LATHE), Version::V2_2), &format!("hash=\"{}\"", hash(LATHE)));
    assert!(!xml(&read(xml(&read(LATHE), Version::V2_2)), Version::V2_1).contains("hash="));
}

#[test]
fn the_tree_is_what_is_written() {
    let model = read(LATHE);
    for &version in Version::SERVED {
        let root: Element = xml(&model, version).parse().unwrap();
        assert_eq!(root.child("Devices").unwrap().child("Device"), Some(&model.devices()[0].to_element(version)));
    }
}

#[test]
fn a_built_model_equals_the_same_one_read() {
    let load = DataItem::sample("load", "LOAD")
        .with_units("PERCENT")
        .with_source("X_LOAD")
        .with_constraints(Constraints::new().with_maximum(150.0))
        .with_filter(Filter::period(0.5));
    let axis = Component::new("x", "Linear")
        .with_data_item(load)
        .with_composition(Composition::new("motor", "MOTOR"))
        .with_reference(Reference::data_item("avail"));
    let mill = Device::new("m", "mill", "mill-1")
        .with_description(Description::new().with_station("A & B").with_text("<1>"))
        .with_data_item(DataItem::event("avail", "AVAILABILITY"))
        .with_component(axis);
    let text = document(
        r#"<Description station="A &amp; B">&lt;1></Description><Components><Linear id="x"><DataItems>
        <DataItem id="load" category="SAMPLE" type="LOAD" units="PERCENT"><Source>X_LOAD</Source>
        <Constraints><Maximum>150</Maximum></Constraints><Filters><Filter type="PERIOD">0.5</Filter></Filters></DataItem>
        </DataItems><Compositions><Composition id="motor" type="MOTOR"/></Compositions>
        <References><DataItemRef idRef="avail"/></References></Linear></Components>"#,
    );
    assert_eq!(DeviceModel::new().with_device(mill), read(text));
}
