use std::{io::Write, time::Duration};

use mtconnect_agent::{
    Agent, SourceOptions,
    shdr::{self, Options},
};
use tokio::{io::AsyncWriteExt, net::TcpListener, task::JoinHandle, time::timeout};

use crate::plant::{plant, values};

async fn start() -> (Agent, TcpListener, JoinHandle<()>) {
    let (agent, listener) = (plant().build().unwrap(), TcpListener::bind("127.0.0.1:0").await.unwrap());
    let source = agent.source(SourceOptions::new().with_auto_available(true));
    let (port, options) =
        (listener.local_addr().unwrap().port(), Options::new().with_reconnect_interval(Duration::ZERO));
    let task = tokio::spawn(shdr::run(source, "127.0.0.1", port, options));
    (agent, listener, task)
}

async fn until(agent: &Agent, id: &str, expected: &[&str]) {
    let wait = async {
        while values(agent, id) != expected {
            agent.changed(agent.last_sequence()).await;
        }
    };
    assert!(timeout(Duration::from_secs(30), wait).await.is_ok(), "{id} is {:?}", values(agent, id));
}

#[tokio::test]
async fn a_silent_adapter_becomes_unavailable_and_its_cut_line_is_forgotten() {
    let (agent, listener, _task) = start().await;
    let mut first = listener.accept().await.unwrap().0;
    first.write_all(b"* PONG 20\n|x|1\n|x|12").await.unwrap();
    let mut second = listener.accept().await.unwrap().0;
    second.write_all(b"|x|3\n").await.unwrap();
    until(&agent, "x", &["10", "UNAVAILABLE", "30"]).await;
    assert_eq!(values(&agent, "avail"), ["AVAILABLE", "UNAVAILABLE", "AVAILABLE"]);
}

#[tokio::test]
async fn cancelling_it_disconnects_the_source() {
    let (agent, listener, task) = start().await;
    let mut adapter = listener.accept().await.unwrap().0;
    adapter.write_all(b"|x|1\n").await.unwrap();
    until(&agent, "x", &["10"]).await;
    task.abort();
    until(&agent, "x", &["10", "UNAVAILABLE"]).await;
}

#[tokio::test]
async fn it_returns_when_the_agent_closes() {
    let (agent, listener, task) = start().await;
    let _adapter = listener.accept().await.unwrap();
    until(&agent, "avail", &["AVAILABLE"]).await;
    agent.close();
    timeout(Duration::from_secs(30), task).await.unwrap().unwrap();
}

#[tokio::test]
async fn a_flood_lets_other_tasks_run_after_every_read() {
    let (agent, listener, task) = start().await;
    let mut adapter = listener.accept().await.unwrap().0.into_std().unwrap();
    adapter.set_nonblocking(false).unwrap();
    let lines = "|x|1\n|x|2\n".repeat(100_000);
    let flood = std::thread::spawn(move || while adapter.write_all(lines.as_bytes()).is_ok() {});
    while agent.last_sequence() < 100_000 {
        let before = agent.last_sequence();
        agent.changed(before).await;
        let two_reads = 2 * (64 << 10) / "|x|1\n".len() as u64 + 2;
        assert!(agent.last_sequence() - before <= two_reads);
    }
    task.abort();
    _ = task.await;
    flood.join().unwrap();
}
