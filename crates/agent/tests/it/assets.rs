use mtconnect_agent::{AssetError, AssetQuery, Query};
use mtconnect_assets::Asset;
use mtconnect_core::{Format, Version};

use crate::plant::{Plant, codes, only, start, values};

pub fn store(plant: &Plant, id: &str, kind: &str) {
    let asset = Asset::read(format!("<{kind}><Span>5</Span></{kind}>")).unwrap().0;
    plant.source.store_asset(asset.with_asset_id(id), start()).unwrap();
}

pub fn listed(plant: &Plant, query: AssetQuery) -> Vec<String> {
    plant.agent.assets(&query).unwrap().assets().iter().map(|asset| asset.asset_id().to_owned()).collect()
}

#[test]
fn assets_are_newest_first_and_the_oldest_is_pushed_out_3_4() {
    let plant = Plant::with("", |builder| builder.with_asset_buffer_size(3));
    [("a", "Gauge"), ("b", "Vise"), ("@c", "Gauge"), ("a", "Gauge")]
        .into_iter()
        .for_each(|(id, kind)| store(&plant, id, kind));
    assert_eq!(listed(&plant, AssetQuery::new()), ["a", "grinder-1c", "b"]);
    assert_eq!(listed(&plant, AssetQuery::new().with_asset_type("\"Vise\"")), ["b"]);
    assert_eq!(listed(&plant, AssetQuery::new().with_device("saw")), [""; 0]);
    store(&plant, "d", "Gauge");
    assert_eq!(codes(plant.agent.assets_by_id(["b", "z", "b"])), ["ASSET_NOT_FOUND"; 2]);
    assert_eq!(plant.now("g_asset_count"), ["Gauge=3"]);
}

#[test]
fn each_change_is_announced_as_its_version_allows_3_4() {
    let announced = |version| {
        let plant = Plant::of(version);
        (0..3).for_each(|_| store(&plant, "a", "Gauge"));
        plant.history("g_asset_chg").join(" ")
    };
    assert_eq!(announced(Version::V1_2), "a UNAVAILABLE a UNAVAILABLE a");
    assert_eq!(announced(Version::V1_8), "a a a");
    assert_eq!(announced(Version::V2_7), "a a");
}

#[test]
fn an_older_client_of_a_newer_agent_sees_a_new_asset_as_changed() {
    let plant = Plant::of(Version::V2_7);
    ["a", "a", "b"].into_iter().for_each(|id| store(&plant, id, "Gauge"));
    let old = only("g_asset_chg").with_version(Version::V1_8);
    assert_eq!(values(&plant.agent.sample(&old).unwrap()), ["UNAVAILABLE", "a", "a", "b"]);
    assert_eq!(values(&plant.agent.current(&old).unwrap()), ["b"]);
    let all = plant.agent.current(&Query::new().with_version(Version::V1_3)).unwrap();
    assert!(all.observations().all(|each| !each.device().is_agent() && !each.data_item().id().ends_with("_count")));
}

#[test]
fn a_removed_asset_is_announced_once_and_still_served_on_request() {
    let plant = Plant::of(Version::V2_0);
    [("a", "Gauge"), ("b", "Vise"), ("c", "Gauge")].into_iter().for_each(|(id, kind)| store(&plant, id, kind));
    assert_eq!(plant.source.remove_assets(Some("Gauge"), start()).unwrap().len(), 2);
    assert!(plant.source.remove_asset("a", start()).unwrap().is_removed());
    assert!(matches!(plant.source.remove_asset("z", start()), Err(AssetError::NotFound(_))));
    assert_eq!(
        (plant.history("g_asset_rem"), plant.now("g_asset_chg")),
        (vec!["a".into(), "c".into()], vec!["UNAVAILABLE".into()])
    );
    assert_eq!(
        (listed(&plant, AssetQuery::new()).len(), listed(&plant, AssetQuery::new().with_removed(true)).len()),
        (1, 3)
    );
    assert_eq!(plant.now("g_asset_count"), ["Vise=1"]);
}

#[test]
fn a_device_keeps_its_assets_when_its_uuid_changes() {
    let options = mtconnect_agent::SourceOptions::new().with_preserve_uuid(false);
    let plant = Plant::with("", |builder| builder.with_source(options));
    store(&plant, "a", "Gauge");
    plant.source.set_uuid("grinder-2").unwrap();
    assert_eq!(plant.history("g_asset_count"), ["Gauge=1"]);
    assert_eq!(plant.source.remove_assets(None, start()).unwrap()[0].device_uuid(), Some("grinder-2"));
    assert_eq!(plant.history("g_asset_rem"), ["a"]);
}

#[test]
fn removing_the_newest_asset_leaves_an_unavailable_event_of_its_type_in_every_version() {
    let plant = Plant::of(Version::V2_7);
    ["a", "a", "b"].into_iter().for_each(|id| store(&plant, id, "Gauge"));
    plant.source.remove_asset("b", start()).unwrap();
    let current = plant.agent.current(&only("g_asset_chg").with_version(Version::V2_5)).unwrap();
    let shown: Vec<_> =
        current.observations().map(|each| (each.value().is_unavailable(), each.reading().asset_type())).collect();
    assert_eq!(shown, [(true, Some("Gauge"))]);
}

#[test]
fn a_1_2_client_of_a_newer_agent_is_told_of_every_change_though_the_values_repeat_3_4() {
    let plant = Plant::of(Version::V2_7);
    (0..3).for_each(|_| store(&plant, "a", "Gauge"));
    let old = only("g_asset_chg").with_version(Version::V1_2);
    assert_eq!(values(&plant.agent.sample(&old).unwrap()), ["UNAVAILABLE", "a", "a", "a"]);
    plant.source.remove_asset("a", start()).unwrap();
    assert_eq!(values(&plant.agent.sample(&old).unwrap())[4..], ["UNAVAILABLE"; 2]);
}

#[test]
fn an_asset_changes_as_a_whole_with_one_event_and_the_time_of_the_change_3_4() {
    let plant = Plant::of(Version::V1_2);
    let gauge = Asset::read("<Gauge><Span>5</Span><Zero>0</Zero></Gauge>").unwrap().0;
    plant.source.store_asset(gauge.with_asset_id("a"), start()).unwrap();
    store(&plant, "b", "Vise");
    let from = plant.agent.last_sequence() + 1;
    plant.wait(1000);
    plant.source.update_asset("a", &[("Span", "6"), ("Zero", "1")], plant.source.now()).unwrap();

    let told = plant.agent.sample(&Query::new().with_from(from)).unwrap();
    let told: Vec<_> = told.observations().map(|each| (each.value().to_string(), each.timestamp())).collect();
    assert_eq!(told, [("a".to_owned(), plant.source.now())]);
    let assets = plant.agent.assets(&AssetQuery::new()).unwrap();
    let [changed, _] = assets.assets() else { panic!("an id names one asset") };
    assert_eq!((changed.asset_id(), changed.timestamp()), ("a", Some(plant.source.now())));
    assert!(changed.to_xml().contains("<Span>6</Span><Zero>1</Zero>"));
}

#[test]
fn a_list_has_the_hundred_newest_unless_a_count_is_given_3_4() {
    let plant = Plant::of(Version::V1_2);
    (0..120).for_each(|id| store(&plant, &id.to_string(), "Gauge"));
    for query in [AssetQuery::new(), AssetQuery::new().with_asset_type("Gauge")] {
        assert!(listed(&plant, query).into_iter().eq((20..120).rev().map(|id| id.to_string())));
    }
    assert_eq!(listed(&plant, AssetQuery::new().with_count(500)).len(), 120);
}

#[test]
fn a_probe_counts_each_type_and_never_more_than_the_buffer_holds_4_6_2() {
    let plant = Plant::with("", |builder| builder.with_version(Version::V1_2).with_asset_buffer_size(3));
    [("a", "Jig"), ("b", "Gauge"), ("c", "Vise"), ("d", "Gauge")]
        .into_iter()
        .for_each(|(id, kind)| store(&plant, id, kind));
    let probe = plant.agent.probe(&Query::new()).unwrap().write(&Format::xml(Version::V1_2));
    assert!(probe.contains(r#" assetBufferSize="3" assetCount="3" "#), "{probe}");
    let counts = r#"<AssetCount assetType="Gauge">2</AssetCount><AssetCount assetType="Vise">1</AssetCount>"#;
    assert!(probe.contains(&format!("<AssetCounts>{counts}</AssetCounts></Header>")), "{probe}");
}
