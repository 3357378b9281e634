//! Logins, TLS, WebSocket, wills and subscriptions, against Mosquitto.

use std::{collections::BTreeSet, fs, path::Path, process::Command};

use mtconnect_agent::{Agent, Query, shdr};
use mtconnect_mqtt::{EntityOptions, QoS, Sink, Subscriber, Tls};
use rumqttc::PublishOptions;
use tempfile::TempDir;

use crate::{plant::*, servers::*};

/// Mosquitto, with an open listener on `port`. Run as root, it would become a user who cannot read the folder.
async fn mosquitto(folder: &Path, port: u16, more: &str) -> Server {
    let open = format!("listener {port} 127.0.0.1\nallow_anonymous true");
    let general = "user root\nper_listener_settings true\nmax_queued_messages 0";
    Server::start("mosquitto", folder, port, &format!("{general}\n{more}\n{open}\n")).await
}

fn value(agent: &Agent, id: &str) -> String {
    let current = agent.current(&Query::new()).unwrap();
    current.observations().find(|each| each.data_item().id() == id).unwrap().value().to_string()
}

#[tokio::test]
#[ignore = "needs mosquitto"]
async fn a_sink_needs_the_right_login_and_certificates_and_leaves_its_will() {
    let (folder, [open, secure]) = (TempDir::new().unwrap(), free_ports());
    let identity = |name: &str| {
        let mut parameters = rcgen::CertificateParams::new([name.to_owned()]).unwrap();
        parameters.distinguished_name.push(rcgen::DnType::CommonName, name);
        let key = rcgen::KeyPair::generate().unwrap();
        (parameters.self_signed(&key).unwrap().pem(), key.serialize_pem())
    };
    let (server, client) = (identity("127.0.0.1"), identity("agent"));
    for (name, pem) in [("server.pem", &server.0), ("server.key", &server.1), ("client.pem", &client.0)] {
        fs::write(folder.path().join(name), pem).unwrap();
    }
    let passwords = ["-b", "-c", "passwords", "cell4", "s3cret"];
    assert!(Command::new("mosquitto_passwd").args(passwords).current_dir(&folder).status().unwrap().success());
    let files = "certfile server.pem\nkeyfile server.key\ncafile client.pem\npassword_file passwords";
    let listener = format!("listener {secure} 127.0.0.1\n{files}\nrequire_certificate true");
    let _broker = mosquitto(folder.path(), open, &listener).await;

    let (agent, _) = start(builder());
    let trusting = |pem: &str| Tls::new().with_ca_pem(pem).with_identity_pem(&*client.0, &*client.1);
    let sink =
        |tls, password| Sink::documents(local(secure).with_tls(tls).with_login("cell4", Some(password)), promptly());
    let faults = [
        (sink(trusting(&server.0), "guess"), "not authorised"),
        (sink(trusting(&client.0), "s3cret"), "unknown ca"),
        (sink(Tls::new().with_ca_pem(&*server.0), "s3cret"), "did not return a certificate"),
    ];
    for (sink, complaint) in faults {
        let statistics = run(sink.with_name(complaint), &agent);
        let log = || fs::read_to_string(folder.path().join(format!("{open}.log"))).unwrap();
        until(complaint, || log().contains(complaint)).await;
        assert_eq!(statistics.published(), 0);
    }

    let sink = sink(trusting(&server.0), "s3cret").build(&agent).unwrap();
    let (statistics, task) = (sink.statistics(), tokio::spawn(sink.run()));
    caught_up(&statistics).await;
    let late = Consumer::subscribe(open, "late", "MTConnect/Probe/+/Availability").await;
    until("the retained message", || late.take().iter().any(|it| it.retain && it.payload == "AVAILABLE")).await;
    task.abort();
    until("the will", || late.take().iter().any(|it| it.payload == "UNAVAILABLE")).await;
}

#[tokio::test]
#[ignore = "needs mosquitto"]
async fn a_backlog_at_qos_2_arrives_whole() {
    let (folder, [port]) = (TempDir::new().unwrap(), free_ports());
    let _broker = mosquitto(folder.path(), port, "").await;
    let consumer = Consumer::subscribe(port, "consumer", "MTConnect/Devices/#").await;
    let ((agent, source), mut seen) = (start(builder()), BTreeSet::new());
    travel(&source, 0..500);
    caught_up(&run(Sink::entities(local(port), EntityOptions::new().with_qos(QoS::ExactlyOnce)), &agent)).await;
    until("every observation", || {
        seen.extend(all_sequences(&consumer.take()));
        seen.len() as u64 == agent.last_sequence()
    })
    .await;
}

#[tokio::test]
#[ignore = "needs mosquitto"]
async fn a_lost_broker_makes_its_items_unavailable_until_it_is_back() {
    let (folder, [port, websocket]) = (TempDir::new().unwrap(), free_ports());
    let listener =
        format!("listener {websocket} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4\nallow_anonymous true");
    let (agent, source) = start(builder());
    let other = agent.source(mtconnect_agent::SourceOptions::new());
    set(&other, "program", "O1");
    let options = shdr::Options::new();
    tokio::spawn(Subscriber::new(source, local(port), ["mill/+"], &options).unwrap().run());
    let (source, broker) = (agent.source(mtconnect_agent::SourceOptions::new()), local(websocket).with_websocket(true));
    tokio::spawn(Subscriber::new(source, broker, ["cell4/#"], &options).unwrap().run());

    for round in ["1", "2"] {
        let broker = mosquitto(folder.path(), port, &listener).await;
        let machine = Consumer::subscribe(port, &format!("machine{round}"), "nothing").await.client;
        for (topic, payload) in [("mill/x", round.to_owned()), ("cell4/json", format!(r#"{{"parts":{round}}}"#))] {
            machine.publish(topic, payload, PublishOptions::at_most_once().retained()).await.unwrap();
        }
        until("both values", || ["x", "parts"].iter().all(|id| value(&agent, id) == round)).await;
        drop(broker);
        until("the loss", || ["x", "parts"].iter().all(|id| value(&agent, id) == "UNAVAILABLE")).await;
        assert_eq!(value(&agent, "program"), "O1");
    }
}
