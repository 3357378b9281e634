use mtconnect::{
    agent::{Agent, AssetQuery},
    assets::Asset,
    core::value::{Condition, DataSet, Entry},
    http::{Login, Options, Page, Rights},
    service::Service,
};
use tempfile::TempDir;

use crate::rig::{Machine, builder, device_file, history, now, service, until};

const GATHER: &str = "EnableSourceDeviceModels = yes\nCreateUniqueIds = yes";
const NO_DEVICES: &str = "<MTConnectDevices><Devices/></MTConnectDevices>";

async fn relay_of(machines: &[Machine], settings: &str) -> (Service, TempDir) {
    let block = |(index, machine): (usize, &Machine)| {
        format!("a{index} {{ Url = {}\nPollingInterval = 10\n{settings} }}\n", machine.url())
    };
    let adapters: String = machines.iter().enumerate().map(block).collect();
    service(&format!("{GATHER}\nAdapters {{ {adapters} }}"), NO_DEVICES).await
}

async fn shows(relay: &Agent, device: &str, name: &str, expected: &[&str]) {
    until(&format!("{name} of {device} to be {expected:?}"), async || now(relay, device, name) == expected).await;
}

/// Cuts the machine off without a restart, as a network would: it wants a login that the relay does not have.
async fn cut_off(machine: &mut Machine, relay: &Agent) {
    machine.serve(Options::new().with_login(Login::bearer("unknown", Rights::Read)));
    shows(relay, "mill", "prog", &["UNAVAILABLE"]).await;
}

fn store(machine: &Machine, id: &str) {
    let gauge = Asset::read("<Gauge><Span>5</Span></Gauge>").unwrap().0;
    machine.source.store_asset(gauge.with_asset_id(id), machine.source.now()).unwrap();
}

fn asset_ids(agent: &Agent) -> Vec<String> {
    agent.assets(&AssetQuery::new()).unwrap().assets().iter().map(|asset| asset.asset_id().to_owned()).collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_relay_of_fifty_agents_holds_exactly_their_observations_through_restarts() {
    let name = |index: usize| format!("m{index}");
    let mut machines: Vec<_> = (0..50).map(|index| Machine::new(builder(&name(index)))).collect();
    let (relay, _folder) = relay_of(&machines, "").await;
    let work = |machine: &Machine, round: u32| {
        for step in 0..20 {
            machine.set("pos", round * 100 + step);
            machine.set("pallet", "same");
        }
        machine.set("prog", format!("round {round}.nc"));
    };
    for index in 0..50 {
        shows(relay.agent(), &name(index), "prog", &["UNAVAILABLE"]).await;
    }
    let mut expected = vec![[Vec::new(), Vec::new()]; 50];
    for round in 0..3 {
        for (index, machine) in machines.iter_mut().enumerate() {
            if round > 0 && index % 7 == round as usize {
                for (held, item) in expected[index].iter_mut().zip(["pos", "pallet"]) {
                    held.extend(history(machine.source.agent(), &name(index), item));
                }
                machine.restart(builder(&name(index)), |machine| work(machine, round)).await;
            } else {
                work(machine, round);
            }
        }
        for index in 0..50 {
            shows(relay.agent(), &name(index), "prog", &[&format!("round {round}.nc")]).await;
        }
    }
    for (index, machine) in machines.iter().enumerate() {
        for (held, item) in expected[index].iter_mut().zip(["pos", "pallet"]) {
            held.extend(history(machine.source.agent(), &name(index), item));
            assert_eq!((held.len(), &history(relay.agent(), &name(index), item)), (60, &*held));
        }
    }
}

#[tokio::test]
async fn after_a_lost_link_nothing_is_missed_and_unchanged_values_come_back() {
    let mut machine = [Machine::new(builder("mill"))];
    machine[0].set("prog", "a.nc");
    machine[0].set("sys", Condition::fault().with_native_code("E1"));
    store(&machine[0], "gauge");
    let (relay, _folder) = relay_of(&machine, "").await;
    let ([machine], relay) = (&mut machine, relay.agent());
    shows(relay, "mill", "prog", &["a.nc"]).await;

    cut_off(machine, relay).await;
    (1..=3).for_each(|inches| machine.set("pos", inches));
    machine.serve(Options::new());
    shows(relay, "mill", "pos", &["76.2"]).await;
    assert_eq!(history(relay, "mill", "pos"), history(machine.source.agent(), "mill", "pos"));
    assert_eq!([now(relay, "mill", "prog"), now(relay, "mill", "sys")], [["a.nc"], ["FAULT E1"]]);
    assert_eq!(asset_ids(relay), ["gauge"]);
}

#[tokio::test]
async fn an_overrun_leaves_no_stale_condition_or_key_and_repeats_nothing_5_11_1() {
    let machine = [Machine::new(builder("mill").with_buffer_size(32))];
    let (relay, _folder) = relay_of(&machine, "").await;
    let ([machine], relay) = (&machine, relay.agent());
    shows(relay, "mill", "prog", &["UNAVAILABLE"]).await;
    machine.set("pallet", "P1");
    machine.set("vars", DataSet::from_iter([("a", 1), ("b", 2)]));
    ["E1", "E2"].into_iter().for_each(|code| machine.set("sys", Condition::fault().with_native_code(code)));
    shows(relay, "mill", "sys", &["FAULT E1", "FAULT E2"]).await;

    // Nothing else runs on this thread meanwhile, so all of this leaves the buffer unread.
    machine.set("sys", Condition::normal().with_native_code("E1"));
    machine.set("vars", DataSet::from_iter([("a", Entry::Removed)]));
    (0..=100).for_each(|inches| machine.set("pos", inches));
    shows(relay, "mill", "pos", &["2540"]).await;
    assert_eq!([now(relay, "mill", "sys"), now(relay, "mill", "vars")], [["FAULT E2"], ["b=2"]]);
    assert_eq!(history(relay, "mill", "pallet").len(), 1);
}

#[tokio::test]
async fn assets_follow_and_those_that_a_restart_lost_are_removed() {
    let mut machine = [Machine::new(builder("mill"))];
    let (relay, _folder) = relay_of(&machine, "").await;
    let ([machine], relay) = (&mut machine, relay.agent());
    ["a", "b"].into_iter().for_each(|id| store(machine, id));
    until("both assets", async || asset_ids(relay) == ["b", "a"]).await;
    assert_eq!(relay.assets_by_id(["a"]).unwrap().assets()[0].device_uuid(), Some("mill-uuid"));
    machine.source.remove_asset("b", machine.source.now()).unwrap();
    until("the removal", async || asset_ids(relay) == ["a"]).await;
    machine.restart(builder("mill"), |machine| store(machine, "c")).await;
    until("only the new asset", async || asset_ids(relay) == ["c"]).await;
}

#[tokio::test]
async fn an_upstream_that_refuses_assets_or_is_polled_still_gives_its_values() {
    let mut machine = [Machine::new(builder("mill"))];
    let refuse = || Page::new(403, "text/plain", b"no".to_vec());
    machine[0].serve(
        ["/assets", "/asset/a", "/assets/a"].into_iter().fold(Options::new(), |all, path| all.with_route(path, refuse)),
    );
    let (relay, _folder) = relay_of(&machine, "UsePolling = yes").await;
    shows(relay.agent(), "mill", "prog", &["UNAVAILABLE"]).await;
    store(&machine[0], "a");
    machine[0].set("prog", "a.nc");
    shows(relay.agent(), "mill", "prog", &["a.nc"]).await;
    assert_eq!(asset_ids(relay.agent()), [""; 0]);
}

#[tokio::test]
async fn a_local_device_is_fed_from_a_source_device_of_another_name() {
    let machine = Machine::new(builder("mill"));
    for upstream in [format!("Url = {}\nSourceDevice = mill", machine.url()), format!("Url = {}mill", machine.url())] {
        let (relay, _folder) =
            service(&format!("Adapters {{ copy {{ {upstream} }} }}"), &device_file("copy", "copy-1")).await;
        machine.set("pos", 2);
        shows(relay.agent(), "copy", "pos", &["50.8"]).await;
    }
}

#[tokio::test]
async fn with_storage_a_relay_takes_the_assets_and_restarts_whole_without_its_upstream() {
    let (machine, state) = (Machine::new(builder("mill")), TempDir::new().unwrap());
    machine.set("prog", "a.nc");
    store(&machine, "gauge");
    let settings = format!(
        "{GATHER}\nStoragePath = \"{}\"\nAdapters {{ a {{ Url = {} }} }}",
        state.path().display(),
        machine.url()
    );
    let (relay, _folder) = service(&settings, NO_DEVICES).await;
    shows(relay.agent(), "mill", "prog", &["a.nc"]).await;
    machine.set("prog", "b.nc");
    shows(relay.agent(), "mill", "prog", &["b.nc"]).await;
    assert_eq!(asset_ids(relay.agent()), ["gauge"]);
    relay.close().await;
    machine.source.agent().close();

    let (relay, _folder) = service(&settings, NO_DEVICES).await;
    assert_eq!(history(relay.agent(), "mill", "prog"), history(machine.source.agent(), "mill", "prog"));
    assert_eq!(now(relay.agent(), "mill", "prog"), ["UNAVAILABLE"]);
}
