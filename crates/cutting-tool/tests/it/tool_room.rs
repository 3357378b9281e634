use std::collections::BTreeSet;

use mtconnect_cutting_tool::{LifeType::*, MeasurementType::*, Status::*, *};
use proptest::prelude::*;

use crate::{config, tool};

fn statuses(tool: &CuttingTool) -> Vec<Status> {
    tool.statuses().cloned().collect()
}

#[test]
fn use_reaches_the_warning_and_then_the_limit_in_both_directions_5_2_1_2() {
    for life in [
        r#"countDirection="UP" warning="0.7" limit="1">0"#,
        r#"countDirection="DOWN" initial="1" warning="0.3">1"#,
        r#"countDirection="UP" initial="-1" warning="-0.3" limit="0">-1"#,
    ] {
        let mut tool = tool(&format!(r#"<ToolLife type="WEAR" {life}</ToolLife>"#));
        tool.add_status(Available).unwrap();
        for step in 1..=11 {
            tool.record_use(&Wear, 0.1).unwrap();
            assert_eq!((tool.is_warning_reached(), tool.is_limit_reached()), (step >= 7, step >= 10), "{life} {step}");
            assert_eq!(tool.lives()[0].remaining(), Some(f64::from(10 - step).max(0.0) / 10.0));
            assert_eq!(statuses(&tool), if step < 10 { vec![Available, Used] } else { vec![Expired] });
        }
    }
}

#[test]
fn a_life_with_a_limit_of_zero_upwards_is_not_managed() {
    let tool = tool(r#"<ToolLife type="MINUTES" countDirection="UP" warning="0" limit="0">160</ToolLife>"#);
    assert!(!tool.is_warning_reached() && tool.shortest_life().is_none());
}

#[test]
fn use_that_cannot_be_counted_is_refused() {
    let mut tool = tool(r#"<ToolLife type="MINUTES" countDirection="DOWN">5</ToolLife>"#);
    let before = tool.clone();
    assert_eq!(tool.record_use(&Wear, 1.0).unwrap_err().code(), "no-such-life");
    assert_eq!(tool.record_use(&Minutes, -1.0).unwrap_err().code(), "bad-amount");
    assert_eq!(tool.record_use(&Minutes, f64::NAN).unwrap_err().code(), "bad-amount");
    assert_eq!(tool.record_item_use(1, &Minutes, 1.0).unwrap_err().code(), "no-such-item");
    assert_eq!(tool.recondition().unwrap_err().code(), "no-initial");
    assert_eq!(tool, before);
}

#[test]
fn reconditioning_restarts_every_life_up_to_the_maximum_count_5_2_1_4() {
    let mut tool = tool(
        r#"<ReconditionCount maximumCount="1">0</ReconditionCount>
        <ToolLife type="MINUTES" countDirection="DOWN" initial="60">60</ToolLife>
        <CuttingItems count="4"><CuttingItem indices="1-4">
        <ItemLife type="PART_COUNT" countDirection="UP" limit="10">0</ItemLife></CuttingItem></CuttingItems>"#,
    );
    tool.record_item_use(3, &PartCount, 10.0).unwrap();
    assert!(tool.item(1).unwrap().statuses().eq([&Expired]) && tool.has_status(&Used));
    assert_eq!(tool.shortest_life().unwrap().life_type(), Some(&PartCount));
    tool.record_use(&Minutes, 60.0).unwrap();
    tool.recondition().unwrap();
    assert_eq!((tool.recondition_count(), statuses(&tool)), (Some(1), vec![Reconditioned]));
    assert_eq!(tool.shortest_life().unwrap().fraction_remaining(), Some(1.0));
    assert_eq!(tool.recondition().unwrap_err().code(), "recondition-limit");
}

#[test]
fn a_measurement_at_its_limit_is_in_tolerance_6_2_8() {
    let mut tool = tool(
        r#"<Measurements><OverallToolLength minimum="99" maximum="101.6">100</OverallToolLength></Measurements>
        <CuttingItems count="2"><CuttingItem indices="1-2"><Measurements>
        <PointAngle minimum="133">135</PointAngle></Measurements></CuttingItem></CuttingItems>"#,
    );
    tool.measure(OverallToolLength, 101.6).unwrap();
    assert_eq!((tool.out_of_tolerance().count(), tool.measurements()[0].inches()), (0, Some(4.0)));
    tool.measure_item(2, PointAngle, 132.9).unwrap();
    let [(Some(_), angle)] = tool.out_of_tolerance().collect::<Vec<_>>()[..] else { panic!() };
    assert_eq!((angle.value(), angle.inches(), statuses(&tool)), (Some(132.9), None, vec![New, Measured]));
    assert_eq!(Measurement::new(ShankLength).with_inches(0.3).value(), Some(7.62));
}

#[test]
fn a_vast_range_is_never_spelt_out_6_2_10_1_1() {
    let tool = tool(&format!(r#"<CuttingItems count="1"><CuttingItem indices="0-{}"/></CuttingItems>"#, u64::MAX));
    assert_eq!(tool.item(u64::MAX).unwrap().indices().unwrap().count(), u64::MAX);
    let indices: Indices = "1-4,6-10,22,3-7".parse().unwrap();
    assert_eq!((indices.count(), indices.to_string().as_str()), (11, "1-4,6-10,22,3-7"));
}

proptest! {
    #![proptest_config(config(512))]

    #[test]
    fn pots_collide_when_they_share_a_place_5_2_1_3(
        size in 1..12_u32,
        places in [(0..12_u32, 0..7_u32, 0..7_u32), (0..12_u32, 0..7_u32, 0..7_u32)],
    ) {
        let [a, b] = places.map(|(pot, below, above)| Location::pot(pot % size + 1).with_overlap(below, above));
        let counted = |place: &Location| -> BTreeSet<u32> {
            let steps = -i64::from(place.negative_overlap())..=place.positive_overlap().into();
            let own = i64::from(place.number().unwrap());
            steps.map(|step| (own - 1 + step).rem_euclid(size.into()) as u32 + 1).collect()
        };
        let mut blocked: Vec<_> = a.blocked(Some(size)).collect();
        blocked.sort();
        prop_assert_eq!(blocked, Vec::from_iter(counted(&a)));
        let expected = !counted(&a).is_disjoint(&counted(&b));
        prop_assert_eq!(a.collides_with(&b, Some(size)), expected);
        let placed = |id: &str, place| CuttingTool::builder(id, "t", "1", Timestamp::UNIX_EPOCH).with_location(place).build();
        let tools = [placed("a", a)?, placed("b", b)?];
        prop_assert_eq!(collisions(&tools, Some(size)), [1, 0].map(|other| expected.then_some(&tools[other])));
    }
}

#[test]
fn tools_collide_only_in_one_magazine_of_one_device() {
    let placed = |id: &str, device: &str, location: Location| {
        tool("").to_builder().with_asset_id(id).with_device_uuid(device).with_location(location).build().unwrap()
    };
    let wide = placed("a", "mill", Location::pot(5).with_overlap(0, u32::MAX).with_tool_magazine("left"));
    assert!(wide.collides_with(&placed("b", "mill", Location::pot(9)), None));
    assert!(!wide.collides_with(&wide, None));
    for other in [
        placed("b", "mill", Location::pot(4)),
        placed("b", "lathe", Location::pot(5)),
        placed("b", "mill", Location::pot(5).with_tool_magazine("right")),
        placed("b", "mill", Location::new(LocationType::Station, "5")),
    ] {
        assert!(!wide.collides_with(&other, None), "{other:?}");
    }
}

#[test]
fn an_archetype_fills_only_what_the_tool_lacks_5_2_2() {
    let items = CuttingItem::new(Indices::try_from(1..=4_000_000_000).unwrap()).with_grade("K10");
    let archetype = CuttingToolArchetype::builder("model", "t", Timestamp::UNIX_EPOCH)
        .with_program_tool_number("1")
        .with_connection_code_machine_side("HSK63A")
        .with_life(Life::new(Minutes, CountDirection::Up).with_limit(90.0))
        .with_life(Life::new(PartCount, CountDirection::Down).with_initial(40.0))
        .with_measurement(Measurement::new(Weight).with_nominal(800.0).with_maximum(810.0))
        .with_item(items.with_measurement(Measurement::new(CornerRadius).with_nominal(0.8)))
        .build()
        .unwrap();
    let own = tool(
        r#"<ToolLife type="MINUTES" countDirection="UP">30</ToolLife><ProgramToolNumber>7</ProgramToolNumber>
        <Measurements><Weight>820</Weight></Measurements>
        <CuttingItems count="2"><CuttingItem indices="0,3" grade="P20"/></CuttingItems>"#,
    );
    let full = own.inherit(&archetype).unwrap();
    assert_eq!((full.program_tool_number(), full.connection_code_machine_side()), (Some("7"), Some("HSK63A")));
    assert_eq!(full.lives().iter().map(Life::remaining).collect::<Vec<_>>(), [Some(60.0), Some(40.0)]);
    assert_eq!(full.out_of_tolerance().count(), 1);
    let item = |index| full.item(index).map(|item| (item.grade().unwrap(), item.measurements().len()));
    assert_eq!([0, 2, 3, 4].map(item), [("P20", 0), ("K10", 1), ("P20", 1), ("K10", 1)].map(Some));
    assert_eq!(full.item_count(), Some(4_000_000_001));

    let bound = own.to_builder().with_archetype_reference(ArchetypeReference::new("other")).build().unwrap();
    assert_eq!(bound.inherit(&archetype).unwrap_err().code(), "other-archetype");
}
