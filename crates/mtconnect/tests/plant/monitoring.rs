use std::{
    io::Write,
    process::{Command, Stdio},
};

use mtconnect::{
    agent::{
        SourceOptions,
        storage::{Commit, Recovered, Storage, StorageError},
    },
    monitor::Monitor,
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::rig::{builder, device_file, service, until};

/// The answer to each target from an agent whose device is named like the routes' prefix, with a sink that is down.
async fn answers<const N: usize>(targets: [&str; N]) -> [String; N] {
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let sink = format!("Sinks {{ MqttService {{ MqttHost = 127.0.0.1\nMqttPort = {closed} }} }}");
    let (service, _folder) = service(&sink, &device_file("-", "metrics")).await;
    let adapter = service.agent().source(SourceOptions::new().with_adapter("a", "shdr://a").with_device("a \"b\"\\\n"));
    adapter.connected();
    adapter.set(adapter.data_item("pos").unwrap(), "broken").unwrap_err();
    let mut answers = targets.map(|_| String::new());
    for (target, answer) in targets.into_iter().zip(&mut answers) {
        let mut socket = TcpStream::connect(service.local_addr()).await.unwrap();
        socket.write_all(format!("GET {target} HTTP/1.0\r\n\r\n").as_bytes()).await.unwrap();
        socket.read_to_string(answer).await.unwrap();
    }
    answers
}

#[tokio::test]
async fn metrics_and_health_collide_with_no_device_and_keep_labels_as_text() {
    let [metrics, health, by_name, by_uuid] = answers(["/-/metrics", "/-/health", "/-/current", "/metrics"]).await;
    for line in
        [r#"mtconnect_adapter_connected{adapter="a",device="a \"b\"\\\n"} 1"#, "mtconnect_refused_values_total 1"]
    {
        assert!(metrics.lines().any(|found| found == line), "{line} is not in {metrics}");
    }
    assert!(metrics.contains("\nmtconnect_sink_connected{sink=\"MqttService\"} 0\n"));
    assert!(health.contains(" 200 ") && health.ends_with("ok\n"));
    assert!(by_name.contains("<DeviceStream") && by_uuid.contains("<MTConnectDevices"));
}

#[tokio::test]
#[ignore = "needs promtool"]
async fn promtool_accepts_the_metrics() {
    let [answer] = answers(["/-/metrics"]).await;
    let mut promtool = Command::new("promtool").args(["check", "metrics"]).stdin(Stdio::piped()).spawn().unwrap();
    promtool.stdin.take().unwrap().write_all(answer.split_once("\r\n\r\n").unwrap().1.as_bytes()).unwrap();
    assert!(promtool.wait().unwrap().success());
}

/// Takes the agent's first commit, and no other.
struct FillsUp;

impl Storage for FillsUp {
    fn recover(&mut self) -> Result<Option<Recovered>, StorageError> {
        Ok(None)
    }

    fn commit(&mut self, commit: &Commit) -> Result<(), StorageError> {
        if commit.first_sequence() == 1 { Ok(()) } else { Err(StorageError::new("the disk is full")) }
    }
}

#[tokio::test]
async fn failing_storage_is_unhealthy() {
    let source = builder("mill").with_storage(FillsUp).build().unwrap().source(SourceOptions::new());
    let monitor = Monitor::new(source.agent().clone());
    assert_eq!(monitor.health(), Ok(()));
    source.set(source.data_item("pos").unwrap(), 1).unwrap();
    until("the failure", async || monitor.health() == Err("storage is failing: the disk is full".into())).await;
    assert!(monitor.metrics().contains("\nmtconnect_storage_failing 1\n"));
}
