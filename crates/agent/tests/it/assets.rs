use mtconnect_agent::{AssetError, AssetQuery, Query};
use mtconnect_assets::Asset;
use mtconnect_core::Version;

use crate::plant::{Plant, codes, only, start, values};

pub fn store(plant: &Plant, id: &str, kind: &str) {
    let asset = Asset::read(format!("<{kind}><Span>5</Span></{kind}>")).unwrap().0;
    plant.source.store_asset(asset.with_id(id), start()).unwrap();
}

pub fn listed(plant: &Plant, query: AssetQuery) -> Vec<String> {
    plant.agent.assets(&query).unwrap().assets().iter().map(|asset| asset.id().to_owned()).collect()
}

#[test]
fn assets_are_newest_first_and_the_oldest_is_pushed_out_3_4() {
    let plant = Plant::with("", |builder| builder.with_max_assets(3));
    [("a", "Gauge"), ("b", "Vise"), ("@c", "Gauge"), ("a", "Gauge")]
        .into_iter()
        .for_each(|(id, kind)| store(&plant, id, kind));
    assert_eq!(listed(&plant, AssetQuery::new()), ["a", "grinder-1c", "b"]);
    assert_eq!(listed(&plant, AssetQuery::new().with_type("\"Vise\"")), ["b"]);
    assert_eq!(listed(&plant, AssetQuery::new().with_device("saw")), [""; 0]);
    store(&plant, "d", "Gauge");
    assert_eq!(codes(plant.agent.assets_by_id(&["b", "z", "b"])), ["ASSET_NOT_FOUND"; 2]);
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
