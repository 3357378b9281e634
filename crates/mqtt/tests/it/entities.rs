//! What `MqttEntitySink` publishes.

use mtconnect_agent::shdr;
use mtconnect_mqtt::{EntityOptions, QoS, Sink};
use serde_json::json;

use crate::{plant::*, scripted::Scripted};

const MILL: &str = "MTConnect/Devices/m-01/Observations/";

#[tokio::test]
async fn each_kind_of_value_has_the_reference_agents_payload() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder()));
    let mut feed = shdr::Feed::new(source, &shdr::Options::new());
    feed.feed(b"2031-04-05T06:07:08.25Z|x|12.5\n");
    let sequence = agent.last_sequence();
    feed.feed(b"|tip|1 2.5 3|parts|7|program|a\"b\n|vars|feed=12 note=ok\n|heat|fault|E7|2|HIGH|Too hot\n");
    caught_up(&run(Sink::entities(local(broker.port), EntityOptions::new()), &agent)).await;

    let last = |id: &str| json(&broker.last(&format!("{MILL}{id}")));
    let position = json!({
        "dataItemId": "x", "name": "Xpos", "type": "POSITION", "subType": "ACTUAL", "category": "SAMPLE",
        "timestamp": "2031-04-05T06:07:08.25Z", "result": "12.500000",
        "sequence": sequence, "instanceId": agent.instance_id(),
    });
    assert_eq!(last("x"), position);
    let results = ["tip", "parts", "program", "vars", "note"].map(|id| last(id)["result"].clone());
    assert_eq!(results, ["1.000000 2.500000 3.000000", "7", "a\"b", r#"{"feed":12,"note":"ok"}"#, "UNAVAILABLE"]);
    let fault = ["level", "nativeCode", "conditionId", "message"].map(|member| last("heat")[member].clone());
    assert_eq!(fault, ["FAULT", "E7", "E7", "Too hot"]);
    assert_eq!(json(&broker.under(&format!("{MILL}heat"))[0])["level"], "UNAVAILABLE");
    assert!(broker.under(MILL).iter().all(|each| !each.retain));
    assert_eq!(broker.last("MTConnect/Probe/a-1/Availability").payload, "AVAILABLE");
}

#[tokio::test]
async fn after_an_outage_the_state_comes_before_the_backlog_and_the_latest_is_retained() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder()));
    let sink = run(Sink::entities(local(broker.port), EntityOptions::new().with_retain(true)), &agent);
    set(&source, "program", "O1");
    set(&source, "x", 0);
    caught_up(&sink).await;
    broker.crash();
    travel(&source, 1..300);
    broker.recover();
    caught_up(&sink).await;

    let positions: Vec<_> = broker.under(&format!("{MILL}x")).iter().map(|each| json(each)["result"].clone()).collect();
    assert_eq!(positions, (0..300).map(|position| format!("{position}.000000")).collect::<Vec<_>>());
    assert_eq!(json(&broker.last(&format!("{MILL}program")))["result"], "O1");
    assert!(broker.under(MILL).iter().all(|each| each.retain));
}

#[tokio::test]
async fn at_qos_0_the_position_moves_without_acknowledgements() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder()));
    travel(&source, 0..3000);
    caught_up(&run(Sink::entities(local(broker.port), EntityOptions::new().with_qos(QoS::AtMostOnce)), &agent)).await;
    until("all positions", || broker.under(&format!("{MILL}x")).len() == 3001).await;
    assert!(broker.under(MILL).iter().all(|each| each.qos == rumqttc::QoS::AtMostOnce));
}
