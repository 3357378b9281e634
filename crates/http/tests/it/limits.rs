use std::time::Duration;

use mtconnect_http::{Limits, Options};

use crate::plant::{Client, LINE, Plant, soon, until};

const BRIEF: Duration = Duration::from_millis(50);

async fn limited(limits: Limits) -> Plant {
    Plant::new(Options::new().with_allow_put(true).with_limits(limits)).await
}

/// Starts a stream that fills the socket's buffers, and reads none of it.
async fn stall(plant: &Plant) -> Client {
    plant.feed(["x".repeat(500_000)]);
    plant.follow(&format!("/current?interval=1&{LINE}")).await.0
}

#[tokio::test]
async fn a_head_past_the_limit_gets_431() {
    let plant = limited(Limits::default().with_head(2000)).await;
    for (length, status) in [(1900, 200), (2000, 431), (1_000_000, 431)] {
        assert_eq!(plant.get_with("/probe", &[&format!("X: {}", "x".repeat(length))]).await.status, status);
    }
}

#[cfg(feature = "write")]
#[tokio::test]
async fn a_body_past_the_limit_gets_413_whether_announced_or_not() {
    let plant = limited(Limits::default().with_body(10)).await;
    assert_eq!(plant.send("PUT /saw", &[], "line=12345").await.status, 200);
    assert_eq!(plant.send("PUT /saw", &[], "line=123456").await.refusal(), "413 INVALID_REQUEST");
    assert_eq!(plant.send("PUT /saw", &[], &"x".repeat(8_000_000)).await.status, 413);
    assert_eq!(plant.send("PUT /saw", &["Content-Length: 99999999999"], "").await.status, 413);
    let mut client = plant.connect().await;
    client.request("PUT /saw", &["Transfer-Encoding: chunked"], "").await;
    client.write("6\r\nline=1\r\n6\r\n234567\r\n").await;
    assert_eq!(client.reply().await.status, 413);
    assert_eq!(plant.get("/current").await.texts("Block"), ["12345"]);
}

#[tokio::test]
async fn a_request_that_never_ends_is_cut_off() {
    let plant = limited(Limits::default().with_request_time(BRIEF)).await;
    for start in ["", "GET /pro"] {
        let mut client = plant.connect().await;
        client.write(start).await;
        assert_eq!(client.rest().await, "");
    }
    #[cfg(feature = "write")]
    assert_eq!(plant.send("PUT /saw", &["Content-Length: 5"], "").await.refusal(), "408 INVALID_REQUEST");
}

#[tokio::test]
async fn a_stream_outlives_the_time_for_a_request() {
    let plant = limited(Limits::default().with_request_time(BRIEF).with_write_time(BRIEF)).await;
    let (mut client, _) = plant.follow("/current?interval=80").await;
    for _ in 0..3 {
        assert!(client.part().await.is_some());
    }
}

#[tokio::test]
async fn a_stalled_client_is_dropped() {
    let plant = limited(Limits::default().with_write_time(BRIEF)).await;
    let _stalled = stall(&plant).await;
    until(|| plant.statistics.connections() + plant.statistics.streams() == 0).await;
}

#[tokio::test]
async fn stalled_clients_delay_neither_others_nor_the_end() {
    let plant = limited(Limits::default().with_request_time(Duration::MAX).with_write_time(Duration::MAX)).await;
    let (_stalled, mut unfinished) = (stall(&plant).await, plant.connect().await);
    unfinished.write("GET /pro").await;
    let (mut other, _) = plant.follow(&format!("/current?interval=1&{LINE}")).await;
    for _ in 0..40 {
        other.chunk().await.unwrap();
    }
    plant.agent.close();
    soon(plant.serving).await.unwrap().unwrap();
    assert_eq!(plant.statistics.connections(), 0);
}

#[tokio::test]
async fn a_connection_past_the_limit_gets_503_until_one_closes() {
    let plant = limited(Limits::default().with_connections(1)).await;
    let first = plant.connect().await;
    assert_eq!(plant.get("/probe").await.refusal(), "503 TOO_MANY");
    drop(first);
    until(|| plant.statistics.connections() == 0).await;
    assert_eq!(plant.get("/probe").await.status, 200);
}

#[tokio::test]
async fn a_stream_past_the_limit_gets_503_until_one_ends() {
    let plant = limited(Limits::default().with_streams(1)).await;
    let first = plant.follow("/sample?interval=0").await;
    let reply = plant.get("/current?interval=100").await;
    assert_eq!((&*reply.refusal(), reply.header("Retry-After")), ("503 TOO_MANY", Some("1")));
    assert_eq!(plant.get("/current").await.status, 200);
    drop(first);
    until(|| plant.statistics.streams() == 0).await;
    assert_eq!(plant.follow("/current?interval=100").await.1.status, 200);
}

#[tokio::test]
async fn large_documents_that_are_not_taken_hold_back_only_other_large_ones() {
    let plant = limited(Limits::default().with_unsent(1)).await;
    plant.feed((0..64).map(|n| format!("{n}{}", "x".repeat(500_000))));
    let mut stalled = plant.connect().await;
    stalled.request("GET /sample?count=1000", &[], "").await;
    assert_eq!(stalled.head().await.status, 200);
    let large = format!("/sample?{LINE}&count=-3");
    assert_eq!(plant.get(&large).await.refusal(), "503 TOO_MANY");
    let (mut stream, _) = plant.follow("/sample?interval=0&count=1000").await;
    assert_eq!(stream.part().await.unwrap().refusal(), "200 TOO_MANY");
    assert_eq!(plant.get("/current").await.status, 200);
    drop(stalled);
    until(|| plant.statistics.connections() == 0).await;
    assert_eq!(plant.get(&large).await.status, 200);
}

#[cfg(unix)]
#[tokio::test]
async fn running_out_of_file_handles_does_not_end_the_server() {
    // The limit is the whole process's, so the test runs again in a process of its own.
    const CHILD: &str = "MTCONNECT_TEST_FEW_FILES";
    if std::env::var_os(CHILD).is_none() {
        let child = std::process::Command::new("sh")
            .args(["-c", r#"ulimit -n 64 && exec "$0" running_out_of_file_handles"#])
            .arg(std::env::current_exe().unwrap())
            .env(CHILD, "1")
            .output();
        let report = String::from_utf8(child.unwrap().stdout).unwrap();
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }
    let plant = Plant::new(Options::new()).await;
    let mut files: Vec<_> = std::iter::from_fn(|| std::fs::File::open("/dev/null").ok()).collect();
    files.pop();
    let mut client = plant.connect().await;
    client.request("GET /probe", &[], "").await;
    assert!(tokio::time::timeout(4 * BRIEF, client.head()).await.is_err(), "there was a handle to spare");
    drop(files);
    assert_eq!(client.reply().await.status, 200);
}
