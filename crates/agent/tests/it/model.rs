use mtconnect_agent::{Agent, BuildError, ModelError, Query, SourceOptions};
use mtconnect_core::{Format, Version};
use mtconnect_devices::{DataItem, Device, DeviceModel};

use crate::plant::{Plant, codes, model, only};

fn twin(name: &str) -> Device {
    Device::new("d", name, name).with_data_item(DataItem::event("run", "EXECUTION"))
}

fn ids(agent: &Agent, device: &str) -> Vec<String> {
    agent.device(device).unwrap().data_items().iter().map(|item| item.id().to_owned()).collect()
}

#[test]
fn each_device_gets_the_data_items_of_its_version_5_6() {
    assert_eq!(ids(&Plant::of(Version::V1_2).agent, "saw"), ["saw_run", "s_avail", "s_asset_chg"]);
    let latest = Plant::new(r#"<DataItem id="s_avail" type="LINE" category="EVENT"/>"#).agent;
    assert_eq!(
        ids(&latest, "saw"),
        ["saw_run", "s_avail_", "s_asset_chg", "s_asset_rem", "s_asset_add", "s_asset_count"]
    );
}

#[test]
fn a_saved_probe_is_served_as_it_was() {
    let first = Plant::new("").agent;
    let saved = first.probe(&Query::new()).unwrap().write(&Format::xml(Version::LATEST));
    let second = Agent::builder(DeviceModel::read(saved).unwrap().0).build().unwrap();
    assert_eq!(second.devices().iter().map(|device| device.name()).collect::<Vec<_>>(), ["Agent", "grinder", "saw"]);
    assert_eq!(ids(&second, "saw"), ids(&first, "saw"));
}

#[test]
fn repeated_ids_are_refused_unless_they_are_made_unique() {
    let twins = || DeviceModel::new().with_device(twin("a")).with_device(twin("b"));
    assert!(matches!(Agent::builder(twins()).build(), Err(BuildError::Model(ModelError::DuplicateId { .. }))));
    let plant = Plant::serving(twins(), |builder| builder.with_unique_ids(true));
    plant.set("b:run", "ACTIVE");
    assert_eq!(
        [plant.now(&ids(&plant.agent, "a")[0]), plant.now(&ids(&plant.agent, "b")[0])],
        [["UNAVAILABLE"], ["ACTIVE"]]
    );
}

#[test]
fn a_reload_keeps_the_history_that_still_has_meaning() {
    let item = |id, kind| format!(r#"<DataItem id="{id}" type="{kind}" category="EVENT"/>"#);
    let plant = Plant::new(&(item("gone", "BLOCK") + &item("changes", "BLOCK")));
    let (handle, instance) = (plant.source.data_item("gone").unwrap(), plant.agent.instance_id());
    ["prog", "gone", "changes"].into_iter().for_each(|id| plant.set(id, "A"));

    plant.agent.set_model(model(&(item("new", "BLOCK") + &item("changes", "PART_ID")))).unwrap();
    assert_eq!([plant.now("prog"), plant.now("new"), plant.now("changes")], [["A"], ["UNAVAILABLE"], ["UNAVAILABLE"]]);
    assert_eq!(plant.history("changes"), [""; 0]);
    assert_eq!(codes(plant.agent.current(&only("gone"))), ["INVALID_XPATH"]);
    assert!(plant.source.set(handle, "B").is_err());
    assert_eq!((plant.history("device_changed"), plant.agent.instance_id()), (vec!["grinder-1".into()], instance));

    plant.source.disconnected();
    assert_eq!(plant.now("prog"), ["UNAVAILABLE"]);
    plant.agent.set_model(model(&item("gone", "BLOCK"))).unwrap();
    assert_eq!(plant.history("gone"), ["A", "UNAVAILABLE"]);
}

#[test]
fn a_reload_that_fails_or_changes_nothing_leaves_the_model() {
    let plant = Plant::new("");
    let before = (plant.agent.model_revision(), plant.agent.last_sequence());
    assert!(plant.agent.set_model(model("").with_device(twin("c"))).is_err());
    plant.agent.set_model(model("")).unwrap();
    plant.source.edit_device(|_| {}).unwrap();
    assert_eq!((plant.agent.model_revision(), plant.agent.last_sequence()), before);
}

#[test]
fn a_source_edits_its_device_and_adds_others_only_if_allowed() {
    let press = || DeviceModel::new().with_device(Device::new("p", "press", "press-1"));
    let plant = Plant::new("");
    plant.source.set_uuid("ignored").unwrap();
    assert_eq!(
        (plant.source.put_devices(press()), plant.agent.device("ignored").is_none()),
        (Err(ModelError::NotAllowed), true)
    );

    let trusted = SourceOptions::new().with_device("saw-1").with_preserve_uuid(false).with_device_models(true);
    let trusted = plant.agent.source(trusted);
    assert!(matches!(trusted.set_uuid("grinder-1"), Err(ModelError::DuplicateUuid(_))));
    trusted.set_uuid("saw-2").unwrap();
    trusted.edit_device(|device| device.description_mut().set_serial_number("77")).unwrap();
    assert_eq!(plant.agent.device("saw-2").unwrap().description().unwrap().serial_number(), Some("77"));
    trusted.put_devices(press()).unwrap();
    plant.agent.set_model(model("")).unwrap();
    assert_eq!(plant.now("p_avail"), ["UNAVAILABLE"]);
    assert_eq!(plant.history("device_added"), ["grinder-1", "saw-1", "saw-2", "press-1", "saw-1"]);
}

#[test]
fn a_source_follows_its_device_through_a_new_uuid_and_never_feeds_another_in_its_place() {
    let plant = Plant::new("");
    let by_uuid = plant.agent.source(SourceOptions::new().with_device("saw-1"));
    plant.agent.source(SourceOptions::new().with_device("saw").with_preserve_uuid(false)).set_uuid("saw-2").unwrap();
    assert_eq!(by_uuid.resolver().device().map(Device::uuid), Some("saw-2"));

    let mut without = model("");
    without.devices_mut().pop();
    plant.agent.set_model(without).unwrap();
    assert!(by_uuid.data_item("run").is_err());
    assert!(plant.agent.source(SourceOptions::new().with_device("never there")).data_item("run").is_ok());
}

#[test]
fn a_probe_has_every_component_and_data_item_5_2() {
    let probe = Plant::of(Version::V1_2).agent.probe(&Query::new()).unwrap().write(&Format::xml(Version::V1_2));
    let ids: Vec<_> = probe.split(" id=\"").skip(1).flat_map(|rest| rest.split('"').next()).collect();
    assert_eq!(ids.join(" "), "g up g_asset_chg z pos c run prog sys s saw_run s_avail s_asset_chg");
}
