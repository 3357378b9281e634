use mtconnect_http::Options;

use crate::plant::{LINE, Plant, builder, soon, until};

#[tokio::test]
async fn each_part_is_one_chunk_and_nothing_is_missed_5_5() {
    let plant = Plant::new(Options::new()).await;
    let (mut client, head) = plant.follow(&format!("/sample?interval=0&count=7&from={}", plant.next_sequence())).await;
    let boundary = head.header("Content-Type").unwrap().strip_prefix("multipart/mixed;boundary=").unwrap();
    let headers = ["Connection", "Cache-Control", "Content-Encoding"].map(|name| head.header(name));
    assert_eq!(headers, [Some("close"), Some("no-cache, no-store, max-age=0"), None]);
    plant.feed(0..60);
    let mut seen = Vec::new();
    while seen.len() < 60 {
        let part = client.part().await.unwrap();
        assert_eq!(part.header("Boundary"), Some(&*format!("--{boundary}")));
        assert_eq!(part.header("Content-Type"), Some("application/xml"));
        assert!(part.text().starts_with("<?xml") && part.texts("Block").len() <= 7);
        seen.extend(part.texts("Block").iter().map(|text| text.parse::<i32>().unwrap()));
    }
    assert!(seen.into_iter().eq(0..60));
}

#[tokio::test]
async fn current_repeats_in_the_format_asked_for() {
    let plant = Plant::new(Options::new()).await;
    let (mut client, _) = plant.follow("/current?interval=1&format=json&pretty=true").await;
    for _ in 0..3 {
        let part = client.part().await.unwrap();
        assert_eq!(part.header("Content-Type"), Some("application/mtconnect+json"));
        assert!(serde_json::from_slice::<serde_json::Value>(&part.body).unwrap()["MTConnectStreams"].is_object());
    }
}

#[tokio::test]
async fn silence_brings_heartbeats_5_5() {
    let plant = Plant::new(Options::new()).await;
    let next = plant.next_sequence().to_string();
    let (mut client, _) = plant.follow(&format!("/sample?interval=1&heartbeat=5&from={next}")).await;
    for _ in 0..4 {
        let part = client.part().await.unwrap();
        assert_eq!((part.all("nextSequence"), part.all("dataItemId")), (vec![&*next], vec![]));
    }
}

#[tokio::test]
async fn a_stream_in_1_2_replaces_and_over_http_1_0_has_no_chunks_5_5() {
    let plant = Plant::of_1_2(Options::new()).await;
    let mut client = plant.connect().await;
    client.write("GET /current?interval=10 HTTP/1.0\r\n\r\n").await;
    let head = client.head().await;
    let boundary = head.header("Content-Type").unwrap().strip_prefix("multipart/x-mixed-replace;boundary=").unwrap();
    assert_eq!(client.line().await, format!("--{boundary}"));
}

#[tokio::test]
async fn a_bad_stream_is_refused_before_it_starts() {
    let plant = Plant::new(Options::new()).await;
    for query in ["sample?interval=5&count=0", "sample?interval=5&from=5000", "current?interval=-5"] {
        assert_eq!(plant.get(&format!("/{query}")).await.refusal(), "400 OUT_OF_RANGE", "{query}");
    }
    assert_eq!(plant.statistics.streams(), 0);
}

#[tokio::test]
async fn a_client_that_fell_out_of_the_buffer_is_told_and_closed() {
    let plant = Plant::of(builder().with_buffer_size(64), Options::new()).await;
    let (mut client, _) = plant.follow(&format!("/sample?interval=0&{LINE}&from={}", plant.next_sequence())).await;
    plant.feed(0..200);
    let mut last = None;
    while let Some(part) = client.part().await {
        last = Some(part);
    }
    assert_eq!((&*last.unwrap().refusal(), &*client.rest().await), ("200 OUT_OF_RANGE", ""));
}

#[tokio::test]
async fn a_silent_stream_ends_when_its_client_leaves() {
    let plant = Plant::new(Options::new()).await;
    let (mut client, _) = plant.follow("/sample?interval=0&heartbeat=3600000").await;
    client.part().await.unwrap();
    assert_eq!(plant.statistics.streams(), 1);
    drop(client);
    until(|| plant.statistics.streams() + plant.statistics.connections() == 0).await;
}

#[tokio::test]
async fn closing_the_agent_ends_streams_cleanly_and_then_the_server() {
    let plant = Plant::new(Options::new()).await;
    let (mut idle, (mut client, _)) = (plant.connect().await, plant.follow("/sample?interval=0").await);
    client.part().await.unwrap();
    plant.agent.close();
    assert!(client.part().await.is_none());
    assert_eq!(idle.rest().await, "");
    soon(plant.serving).await.unwrap().unwrap();
    assert_eq!(plant.statistics.connections(), 0);
}

#[tokio::test(start_paused = true)]
async fn interval_is_in_milliseconds_5_5() {
    let plant = Plant::of_1_2(Options::new()).await;
    // Virtual time stands still while a blocking task runs, so it moves only by hand.
    let (_release, held) = std::sync::mpsc::channel::<()>();
    tokio::task::spawn_blocking(move || held.recv());
    let (mut client, _) = plant.follow(&format!("/current?interval=250&{LINE}")).await;
    assert_eq!(client.part().await.unwrap().texts("Block"), ["UNAVAILABLE"]);
    for (millis, line) in [(249, "early"), (2, "due"), (300_000, "late")] {
        // A request gives the stream its turns.
        plant.get("/probe").await;
        plant.feed([line]);
        tokio::time::advance(std::time::Duration::from_millis(millis)).await;
    }
    assert_eq!(client.part().await.unwrap().texts("Block"), ["due"]);
}
