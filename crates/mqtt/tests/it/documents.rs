//! What `MqttService` publishes.

use mtconnect_agent::{Agent, Query};
use mtconnect_core::{JsonVersion, Version};
use mtconnect_devices::{DataItem, Device, DeviceModel};
use mtconnect_mqtt::{EntityOptions, SetupError, Sink};
use rumqttc::QoS;

use crate::{plant::*, scripted::Scripted};

#[tokio::test]
async fn a_connection_starts_with_availability_models_and_current_all_retained() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder()));
    set(&source, "x", 12.5);
    caught_up(&run(Sink::documents(local(broker.port), promptly()), &agent)).await;

    let connect = broker.state().connects[0].clone();
    let will = connect.last_will.unwrap();
    assert!(connect.clean_session && connect.keep_alive == 10 && connect.client_id.starts_with("mtc_"));
    assert!(will.retain && will.topic == "MTConnect/Probe/Agent_a-1/Availability" && will.message == "UNAVAILABLE");
    assert_eq!(broker.last(&will.topic).payload, "AVAILABLE");
    assert!(broker.under("").iter().all(|each| each.retain && each.qos == QoS::AtLeastOnce));

    assert_eq!(json(&broker.last("MTConnect/Probe/m-01"))["Device"]["name"], "mill");
    assert_eq!(json(&broker.last("MTConnect/Probe/Agent_a-1"))["Agent"]["uuid"], "a-1");
    let current = &json(&broker.last("MTConnect/Current/m-01"))["MTConnectStreams"];
    assert_eq!(current["Header"]["sender"], "cell4");
    assert_eq!(current["Header"]["instanceId"], agent.instance_id());
    let devices = current["Streams"]["DeviceStream"].as_array().unwrap();
    assert_eq!(devices.len(), 1);
    assert_eq!(devices[0]["ComponentStream"][0]["Samples"]["Position"][0]["value"], 12.5);
}

#[tokio::test]
async fn each_device_gets_its_own_samples_within_the_count_and_the_size() {
    for (version, count, size) in [(Version::LATEST, 50, 1_000_000), (Version::V1_2, 1000, 4000)] {
        let (broker, (agent, source)) = (Scripted::start().await, start(builder().with_version(version)));
        for position in 0..600 {
            set(&source, if position % 4 == 0 { "lathe:z" } else { "x" }, position);
        }
        let options = promptly().with_sample_count(count).with_json_version(JsonVersion::V1);
        caught_up(&run(Sink::documents(local(broker.port), options).with_max_payload(size), &agent)).await;

        for uuid in ["m-01", "urn:l:02"] {
            let samples = broker.under(&format!("MTConnect/Sample/{uuid}"));
            assert!(samples.iter().all(|each| sequences(each).len() <= count && each.payload.len() <= size));
            assert_eq!(json(&samples[0])["MTConnectStreams"]["Streams"][0]["DeviceStream"]["uuid"], uuid);
            let held = agent.sample(&Query::new().with_device(uuid).with_count(1000)).unwrap();
            let held: Vec<_> = held.observations().map(|each| each.sequence()).collect();
            assert_eq!(samples.iter().flat_map(sequences).collect::<Vec<_>>(), held);
        }
    }
}

#[tokio::test]
async fn a_changed_device_is_published_again_and_the_others_are_not() {
    let (broker, (agent, _)) = (Scripted::start().await, start(builder()));
    caught_up(&run(Sink::documents(local(broker.port), promptly()), &agent)).await;
    agent.set_model(model().with_device(Device::new("s", "saw", "s-03"))).unwrap();
    until("the saw's sample", || !broker.under("MTConnect/Sample/s-03").is_empty()).await;
    assert_eq!(broker.under("MTConnect/Probe/s-03").len(), 1);
    assert_eq!(broker.under("MTConnect/Probe/m-01").len(), 1);
}

#[tokio::test]
async fn assets_follow_stores_and_removals_even_during_an_outage() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder()));
    let removed = |id: &str| {
        let document = json(&broker.last(&format!("MTConnect/Asset/m-01/{id}")));
        document["MTConnectAssets"]["Assets"]["Gauge"][0]["removed"] == true
    };
    ["g1", "g2"].iter().for_each(|id| store(&source, id));
    let sink = run(Sink::documents(local(broker.port), promptly()), &agent);
    caught_up(&sink).await;
    store(&source, "g3");
    source.remove_asset("g1", source.now()).unwrap();
    caught_up(&sink).await;
    assert_eq!((removed("g1"), removed("g2"), removed("g3")), (true, false, false));
    assert_eq!(broker.under("MTConnect/Asset/").len(), 4);

    broker.crash();
    source.remove_asset("g2", source.now()).unwrap();
    broker.recover();
    caught_up(&sink).await;
    assert_eq!((removed("g2"), removed("g3")), (true, false));
    assert!(broker.under("MTConnect/Asset/m-01/g1").is_empty());
}

#[tokio::test]
async fn a_name_never_adds_a_level_or_a_wildcard() {
    let device = Device::new("d", "odd", "$a/+#%b c\u{85}").with_data_item(DataItem::event("x/#", "PROGRAM"));
    let (broker, (agent, source)) =
        (Scripted::start().await, start(Agent::builder(DeviceModel::new().with_device(device))));
    store(&source, "*");
    let options = promptly().with_probe_topic("[device]/model").with_asset_topic("tools/");
    caught_up(&run(Sink::documents(local(broker.port), options), &agent)).await;
    let options = EntityOptions::new().with_topic_prefix("items/[device]");
    caught_up(&run(Sink::entities(local(broker.port), options).with_escaped(" "), &agent)).await;

    broker.last("%24a%2F%2B%23%25b c%C2%85/model");
    broker.last("tools/%24a%2F%2B%23%25b c%C2%85/%2A");
    broker.last("items/%24a%2F%2B%23%25b%20c%C2%85/x%2F%23");
}

#[tokio::test]
async fn an_agent_without_devices_is_only_available() {
    let broker = Scripted::start().await;
    let agent = Agent::builder(DeviceModel::new()).with_agent_device(false).build().unwrap();
    let documents = run(Sink::documents(local(broker.port), promptly()), &agent);
    let entities = run(Sink::entities(local(broker.port), EntityOptions::new()), &agent);
    until("both sinks", || documents.published() > 0 && entities.published() > 0).await;
    assert!(broker.under("").iter().all(|each| each.payload == "AVAILABLE"));
}

#[test]
fn a_topic_with_a_wildcard_is_refused_by_name() {
    let sink = Sink::documents(local(1), promptly().with_sample_topic("plant/#")).build(&start(builder()).0);
    assert!(matches!(sink, Err(SetupError::Topic { topic, .. }) if topic == "plant/#"));
}
