//! The client against a real agent over a bad link, and against replies that never end.

use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use mtconnect_agent::{Agent, SourceOptions};
use mtconnect_assets::AssetsDocument;
use mtconnect_client::{Client, ErrorKind, Event, FollowOptions, Follower, Query, Value};
use mtconnect_core::{JsonVersion, Timestamp, Version};
use mtconnect_devices::{DataItem, Device, DeviceModel};
use mtconnect_http::{Options, Server};
use tokio::{
    io::{self, AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    task::JoinHandle,
};

fn model(axes: &[&str]) -> DeviceModel {
    let position = |id: &&str| DataItem::sample(*id, "POSITION").with_units("MILLIMETER");
    let mill = axes.iter().map(position).fold(Device::new("m", "mill", "m-01"), Device::with_data_item);
    DeviceModel::new().with_device(mill)
}

async fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

async fn serve(agent: &Agent, options: Options) -> String {
    let (listener, address) = listen().await;
    tokio::spawn(Server::new(agent.clone(), options).serve(listener));
    address
}

/// The next event that is more than a sign of life.
async fn next(follower: &mut Follower) -> Event {
    loop {
        let event = tokio::time::timeout(Duration::from_secs(120), follower.next()).await.expect("nothing comes");
        if !matches!(event, Ok(Event::Heartbeat { .. })) {
            return event.unwrap();
        }
    }
}

#[derive(Default)]
struct Faults {
    cuts: AtomicUsize,
    stalls: AtomicUsize,
}

/// Passes replies on in pieces of any size, and cuts or stalls each connection within `reach` bytes.
async fn bad_link(agent: String, reach: usize) -> (String, Arc<Faults>) {
    let ((listener, address), faults) = (listen().await, Arc::new(Faults::default()));
    let counted = faults.clone();
    tokio::spawn(async move {
        for seed in 0.. {
            let (client, agent) = (listener.accept().await.unwrap().0, TcpStream::connect(&agent).await.unwrap());
            tokio::spawn(relay(client, agent, seed, reach, counted.clone()));
        }
    });
    (address, faults)
}

async fn relay(
    mut client: TcpStream,
    mut agent: TcpStream,
    seed: u64,
    reach: usize,
    faults: Arc<Faults>,
) -> io::Result<()> {
    client.set_nodelay(true)?;
    let ((mut requests, mut to_client), (mut replies, mut to_agent)) = (client.split(), agent.split());
    let downstream = async {
        let (mut random, mut buffer) = (fastrand::Rng::with_seed(seed), vec![0; 1 << 14]);
        // One connection in four fails early, in the HTTP head or the first part's.
        let mut left = random.usize(..if seed % 4 == 3 { 400 } else { reach });
        while left > 0 {
            let most = 1 << random.u32(0..15);
            let size = replies.read(&mut buffer[..random.usize(1..=most).min(left)]).await?;
            if size == 0 {
                return Ok(());
            }
            to_client.write_all(&buffer[..size]).await?;
            tokio::task::yield_now().await;
            left -= size;
        }
        if seed % 3 == 1 {
            faults.stalls.fetch_add(1, Relaxed);
            std::future::pending::<()>().await;
        }
        faults.cuts.fetch_add(1, Relaxed);
        Ok(())
    };
    tokio::select! {
        ended = io::copy(&mut requests, &mut to_agent) => ended.map(drop),
        ended = downstream => ended,
    }
}

async fn deliver_over_a_bad_link(total: u32, version: Version, json: Option<JsonVersion>) {
    let agent = Agent::builder(model(&["x", "y", "z"])).with_version(version).build().unwrap();
    let address = serve(&agent, Options::new().with_json_version(json.unwrap_or_default())).await;
    let (address, faults) = bad_link(address, total as usize * 6).await;
    let moment = Duration::from_millis(1);
    // Packed replies would be too short to meet many faults.
    let builder = Client::builder(&address).with_timeout(300 * moment).with_header("accept-encoding", "identity");
    let client = builder.with_prefer_json(json.is_some()).build().unwrap();
    let options = FollowOptions::new().with_device("mill").with_count(total / 200).with_interval(Duration::ZERO);
    let options = options
        .with_heartbeat(50 * moment)
        .with_grace(100 * moment)
        .with_poll_interval(moment)
        .with_backoff(moment, 10 * moment);
    let mut follower = client.follow(options);
    while !matches!(next(&mut follower).await, Event::Snapshot(_)) {}

    let source = agent.source(SourceOptions::new());
    let axes = ["x", "y", "z"].map(|id| source.data_item(id).unwrap());
    let (mut random, mut sent, mut received, mut sequence) = (fastrand::Rng::with_seed(4), 0, 0, 0);
    while received < total {
        // Bursts of any size, so that the client is by turns behind and waiting.
        if received == sent {
            sent = total.min(sent + random.u32(1..total / 20));
            (received..sent).for_each(|step| source.set(axes[random.usize(..3)], f64::from(step)).unwrap());
        }
        match next(&mut follower).await {
            Event::Observations(batch) => {
                for observation in batch.observations() {
                    assert_eq!(observation.value(), &Value::Number(received.into()));
                    assert!(observation.sequence() > sequence);
                    (received, sequence) = (received + 1, observation.sequence());
                }
            }
            Event::Connected | Event::Disconnected(_) | Event::Polling(_) => {}
            other => panic!("after {received} observations: {other:?}"),
        }
    }
    assert!(faults.cuts.load(Relaxed) >= 10 && faults.stalls.load(Relaxed) >= 5);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_hundred_thousand_observations_come_once_and_in_order_through_cuts_stalls_and_splits_5_11() {
    deliver_over_a_bad_link(100_000, Version::LATEST, None).await;
}

#[tokio::test]
async fn so_they_do_in_1_2() {
    deliver_over_a_bad_link(4000, Version::V1_2, None).await;
}

#[tokio::test]
async fn so_they_do_in_json() {
    tokio::join!(
        deliver_over_a_bad_link(4000, Version::V1_8, Some(JsonVersion::V1)),
        deliver_over_a_bad_link(4000, Version::LATEST, Some(JsonVersion::V2)),
    );
}

#[tokio::test]
async fn a_real_agents_assets_new_model_and_gap_are_events() {
    let agent = Agent::builder(model(&["x"])).with_buffer_size(64).build().unwrap();
    let client = Client::new(&serve(&agent, Options::new()).await).unwrap();
    let mut follower = client.follow(FollowOptions::new().with_device("mill").with_model(true).with_assets(true));
    assert!(matches!(next(&mut follower).await, Event::Connected));
    assert!(matches!(next(&mut follower).await, Event::Model(model) if model.data_item("y").is_none()));
    assert!(matches!(next(&mut follower).await, Event::AllAssets(all) if all.assets().is_empty()));
    assert!(matches!(next(&mut follower).await, Event::Snapshot(_)));

    let source = agent.source(SourceOptions::new());
    let gauges =
        AssetsDocument::read(r#"<MTConnectAssets><Assets><Gauge assetId="g 1/2"/></Assets></MTConnectAssets>"#);
    source.store_asset((*gauges.unwrap().0.assets()[0]).clone(), Timestamp::now()).unwrap();
    assert!(matches!(next(&mut follower).await, Event::Assets(some) if some.assets()[0].asset_id() == "g 1/2"));
    assert!(matches!(next(&mut follower).await, Event::Observations(_)));

    agent.set_model(model(&["x", "y"])).unwrap();
    assert!(matches!(next(&mut follower).await, Event::ModelChanged));
    assert!(matches!(next(&mut follower).await, Event::Model(model) if model.data_item("y").is_some()));
    assert!(matches!(next(&mut follower).await, Event::AllAssets(all) if all.assets().len() == 1));
    assert!(matches!(next(&mut follower).await, Event::Snapshot(_)));
    let Event::Observations(batch) = next(&mut follower).await else { panic!("the new data item is not announced") };
    assert!(batch.observations().iter().any(|each| each.data_item_id() == "y"));

    // The agent shares this thread, so it sends nothing until the buffer has gone round.
    let x = source.data_item("x").unwrap();
    (0..200).for_each(|step| source.set(x, f64::from(step)).unwrap());
    let missed = (batch.position().sequence(), agent.last_sequence());
    assert!(matches!(next(&mut follower).await, Event::Gap { first, last, .. } if (first, last) == missed));
}

/// Answers one request with `start`, and then with `filler` until the client hangs up. Gives the bytes sent.
async fn endless(start: impl Into<Vec<u8>>, filler: &'static str) -> (String, JoinHandle<usize>) {
    let ((listener, address), start) = (listen().await, start.into());
    let serving = tokio::spawn(async move {
        let (mut socket, filler, mut sent) = (listener.accept().await.unwrap().0, filler.repeat(1000), 0);
        let mut request = Vec::new();
        while !request.ends_with(b"\r\n\r\n") {
            request.push(socket.read_u8().await.unwrap());
        }
        socket.write_all(&start).await.unwrap();
        while !filler.is_empty() && socket.write_all(filler.as_bytes()).await.is_ok() {
            sent += filler.len();
        }
        sent
    });
    (address, serving)
}

#[tokio::test]
async fn an_endless_or_oversized_reply_is_refused_after_a_bounded_number_of_bytes() {
    const STREAM: &str = "Content-Type: multipart/mixed;boundary=B\r\n\r\n";
    for (start, filler, kind) in [
        ("\r\n<MTConnectStreams>".to_owned(), "<Streams>", ErrorKind::TooLarge),
        ("Transfer-Encoding: chunked\r\n\r\n".into(), "10\r\n<MTConnectError>\r\n", ErrorKind::TooLarge),
        ("Content-Length: 99999999999\r\n\r\n".into(), "", ErrorKind::TooLarge),
        (String::new(), "More: headers\r\n", ErrorKind::Protocol),
        (STREAM.into(), "no boundary\r\n", ErrorKind::TooLarge),
        (format!("{STREAM}--B\r\n\r\n"), "no length\r\n", ErrorKind::TooLarge),
        (format!("{STREAM}--B\r\nContent-Length: 99999999999\r\n\r\n"), "", ErrorKind::TooLarge),
    ] {
        let (address, serving) = endless(format!("HTTP/1.1 200 OK\r\n{start}"), filler).await;
        let client = Client::builder(&address).with_max_reply_size(1 << 20).build().unwrap();
        let request = mtconnect_client::Request::sample(&Query::new().with_interval(Duration::ZERO));
        let error = async { client.stream(request).await?.next().await.transpose() }.await.unwrap_err();
        assert_eq!(error.kind(), kind, "{start:?}: {error}");
        // The system's socket buffers hold several MiB that the client never read.
        assert!(serving.await.unwrap() < 64 << 20);
    }
}

#[tokio::test]
#[ignore = "needs ../shared"]
async fn the_client_loses_no_observation_of_a_real_reply() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus/streams");
    let files: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    for file in files {
        let body = std::fs::read(&file).unwrap();
        let (address, _) = endless([b"HTTP/1.0 200 OK\r\n\r\n", &*body].concat(), "").await;
        let document = Client::new(&address).unwrap().current(&Query::new()).await;
        let expected = String::from_utf8_lossy(&body).matches("dataItemId").count();
        assert_eq!(document.unwrap().observations().len(), expected, "{}", file.display());
    }
}
