use std::{io::Write, time::Duration};

use flate2::{Compression, write::GzEncoder};
use mtconnect_client::{AssetQuery, Client, ErrorCode, ErrorKind, FollowOptions, Query, Request};

use crate::{
    PROBE, assets, part, refusal,
    server::{Server, hang_up, reply},
    simulation::{Agent, describe},
};

const STREAM_HEAD: &str = "HTTP/1.1 200 OK\r\nContent-Type: multipart/mixed;boundary=B\r\n\r\n";

/// An agent whose snapshot ends at 5, and whose stream then gives 6 and 7.
fn agent() -> Server {
    Server::new(|target, out| match target {
        _ if target.contains("interval") => {
            let parts = [6, 7].map(|last| part(&Agent::new(last).document(last..last + 1, last + 1)));
            (STREAM_HEAD.to_owned() + &parts.concat()).bytes().try_for_each(|byte| out.write_all(&[byte]))
        }
        _ if target.contains("/probe") => reply(out, "200 OK", PROBE),
        _ => reply(out, "200 OK", Agent::new(5).document(5..6, 6)),
    })
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[tokio::test]
async fn requests_are_typed_and_share_a_connection() {
    let server = agent();
    let client = Client::new(&server.address).unwrap();
    assert!(client.probe().await.unwrap().data_item("line").is_some());
    assert_eq!(client.current(&Query::new()).await.unwrap().observations()[0].sequence(), 5);
    assert_eq!(server.requests.try_iter().map(|(connection, _)| connection).collect::<Vec<_>>(), [0, 0]);
}

#[tokio::test]
async fn a_request_is_a_get_without_a_body_3_1() {
    let server = agent();
    let client = Client::new(&format!("http://{}/mill/current?path=//Door", server.address)).unwrap();
    client.probe().await.unwrap();
    let head = server.requests.recv().unwrap().1.to_ascii_lowercase();
    assert!(head.starts_with("get /mill/probe http/1.1\r\n"), "{head}");
    assert!(!head.contains("content-length") && !head.contains("transfer-encoding"), "{head}");
}

#[tokio::test]
async fn a_pasted_url_keeps_its_device_and_filter_and_loses_its_position() {
    let server = agent();
    let client =
        Client::new(&format!("HTTP://{}/cell/mill 1/sample/?from=3&path=//Door&version=1.3#top", server.address));
    let client = client.unwrap();
    client.current(&Query::new()).await.unwrap();
    client.sample(&Query::new().with_path(r#"//*[@a="&#"]"#).with_count(-5)).await.unwrap();
    let sample = "/cell/mill%201/sample?path=%2F%2F%2A%5B%40a%3D%22%26%23%22%5D&count=-5&version=1.3";
    assert_eq!(server.targets(), ["/cell/mill%201/current?path=//Door&version=1.3", sample]);
    assert_eq!(Client::new("[::1]:5000/probe").unwrap().url(), "http://[::1]:5000");
}

#[tokio::test]
async fn an_error_document_is_typed_whatever_its_status_5_7() {
    for (head, status) in [("200 OK", 200), ("404 Not Found", 404)] {
        let server = Server::new(move |_, out| reply(out, head, refusal("NO_DEVICE")));
        let error = Client::new(&server.address).unwrap().probe_device("lathe").await.unwrap_err();
        assert_eq!((error.code(), error.status()), (Some(&ErrorCode::NoDevice), Some(status)));
        assert_eq!(
            error.to_string(),
            format!("http://{}/lathe/probe: the agent refused: NO_DEVICE: No", server.address)
        );
    }
}

#[tokio::test]
async fn each_bad_reply_has_its_kind_of_error() {
    let server = Server::new(|target, out| match &target[1..target.len() - "/probe".len()] {
        "page" => reply(out, "200 OK", "<html>Welcome</html>"),
        "moved" => reply(out, "302 Found\r\nLocation: /elsewhere", ""),
        "short" => out.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 50\r\n\r\n<MTC").and_then(|()| hang_up()),
        "adapter" => out.write_all(b"2030-01-02T03:04:05Z|avail|AVAILABLE\n"),
        "damaged" => reply(out, "200 OK\r\nContent-Encoding: gzip", &gzip(PROBE.as_bytes())[..40]),
        "half" => out.write_all(b"HTTP/1.1 200 OK\r\n\r\n<MTC"),
        _ => Ok(()),
    });
    let (patient, hasty) = (Client::builder(&server.address), Duration::from_millis(50));
    for (builder, device, kind) in [
        (patient.clone(), "page", ErrorKind::Unreadable),
        (patient.clone(), "moved", ErrorKind::Status),
        (patient.clone(), "short", ErrorKind::Closed),
        (patient.clone(), "adapter", ErrorKind::Protocol),
        (patient.clone(), "damaged", ErrorKind::Protocol),
        (patient.clone().with_timeout(hasty), "half", ErrorKind::Timeout),
        (patient.with_timeout(hasty), "silent", ErrorKind::Timeout),
    ] {
        let error = builder.build().unwrap().probe_device(device).await.unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
    }
}

#[tokio::test]
async fn an_idle_connection_that_the_agent_closed_is_replaced() {
    let server = Server::new(|_, out| reply(out, "200 OK", PROBE).and_then(|()| hang_up()));
    let client = Client::new(&server.address).unwrap();
    for _ in 0..3 {
        assert_eq!(client.probe().await.unwrap().devices().len(), 1);
    }
}

#[tokio::test]
async fn gzip_is_unpacked_within_the_limit() {
    let padded = gzip(format!("{PROBE}{}", " ".repeat(200_000)).as_bytes());
    let server = Server::new(move |_, out| reply(out, "200 OK\r\nContent-Encoding: gzip", &padded));
    let client = |limit| Client::builder(&server.address).with_max_reply_size(limit).build().unwrap();
    assert_eq!(client(PROBE.len() + 200_000).probe().await.unwrap().devices().len(), 1);
    assert_eq!(client(PROBE.len() + 199_999).probe().await.unwrap_err().kind(), ErrorKind::TooLarge);
}

#[tokio::test]
async fn endless_gzip_is_refused_whether_it_unpacks_to_much_or_to_nothing() {
    for member in [gzip(&[b' '; 1 << 20]), gzip(b"").repeat(100)] {
        let server = Server::new(move |_, out| {
            out.write_all(b"HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n")?;
            std::iter::repeat(&member).try_for_each(|member| out.write_all(member))
        });
        let client = Client::builder(&server.address).with_max_reply_size(10_000).build().unwrap();
        assert_eq!(client.probe().await.unwrap_err().kind(), ErrorKind::TooLarge);
    }
}

#[tokio::test]
async fn logins_are_sent_and_never_shown() {
    let server = Server::new(|_, out| reply(out, "401 Unauthorized", ""));
    let url = format!("http://ann:s3cret%21@{}/?key=s3cret", server.address);
    for (builder, sent) in [
        (Client::builder(&url), "Basic YW5uOnMzY3JldCE="),
        (Client::builder(&server.address).with_basic_login("ann", "s3cret!"), "Basic YW5uOnMzY3JldCE="),
        (Client::builder(&url).with_bearer_login("s3cret"), "Bearer s3cret"),
    ] {
        let client = builder.clone().build().unwrap();
        let mut follower = client.follow(FollowOptions::new());
        let error = follower.next().await.unwrap_err();
        assert_eq!(error.status(), Some(401));
        assert!(server.requests.recv().unwrap().1.contains(&format!("Authorization: {sent}\r\n")));
        let shown = format!("{builder:?} {client:?} {follower:?} {error:?} {error}");
        assert!(!shown.contains("s3cret") && !shown.contains("YW5u"), "{shown}");
    }
    for builder in [
        Client::builder(&server.address).with_bearer_login("s3cret\r\nX: y"),
        Client::builder("http://ann:s3cret@127.0.0.1:99999"),
        Client::builder("http://ann:s3cret/x@127.0.0.1"),
        Client::builder("ftp://ann:s3cret@127.0.0.1"),
        Client::builder(""),
    ] {
        let error = builder.build().unwrap_err();
        assert!(error.kind() == ErrorKind::Setup && !format!("{error:?}").contains("s3cret"), "{error}");
    }
}

#[tokio::test]
async fn assets_are_fetched_past_the_default_count_and_by_id_above_a_device() {
    let server = Server::new(|target, out| match target {
        "/mill/assets" => reply(out, "200 OK", assets(150, 0..100)),
        "/mill/assets?count=150" => reply(out, "200 OK", assets(150, 0..150)),
        "/asset/T%3B1;T2" => reply(out, "200 OK", assets(150, ["T;1", "T2"])),
        _ => reply(out, "404 Not Found", refusal("INVALID_URI")),
    });
    let client = Client::new(&format!("{}/mill", server.address)).unwrap();
    assert_eq!(client.assets(&AssetQuery::new()).await.unwrap().assets().len(), 150);
    assert_eq!(client.assets_by_id(["T;1", "T2"]).await.unwrap().assets().len(), 2);
}

#[tokio::test]
async fn a_raw_stream_gives_its_head_and_each_part_with_its_headers() {
    let server = agent();
    let client = Client::new(&server.address).unwrap();
    let mut stream = client.stream(Request::get("sample?interval=0")).await.unwrap();
    assert_eq!(stream.head().header("Content-Type"), Some("multipart/mixed;boundary=B"));
    for next in [7, 8] {
        let part = stream.next().await.unwrap().unwrap();
        assert_eq!(part.header("content-type"), Some("text/xml"));
        assert_eq!(part.to_streams().unwrap().0.header().next_sequence(), next);
    }
    stream.set_timeout(Duration::from_millis(10));
    assert_eq!(stream.next().await.unwrap().unwrap_err().kind(), ErrorKind::Timeout);

    let mut whole = client.stream(Request::probe(None)).await.unwrap();
    assert_eq!(whole.next().await.unwrap().unwrap().body(), PROBE.as_bytes());
    assert!(!whole.is_multipart() && whole.next().await.is_none());
}

#[tokio::test]
async fn a_follower_that_is_cancelled_at_every_turn_loses_nothing() {
    let server = agent();
    let mut follower = Client::new(&server.address).unwrap().follow(FollowOptions::new());
    let task = tokio::spawn(async move {
        let mut events = Vec::new();
        while events.len() < 4 {
            tokio::select! {
                event = follower.next() => events.push(describe(&event)),
                () = tokio::task::yield_now() => {}
            }
        }
        events
    });
    assert_eq!(task.await.unwrap(), ["Connected", "Snapshot [5] next 6", "[6]", "[7]"]);
    assert_eq!(server.targets().len(), 2);
}

#[cfg(feature = "blocking")]
#[test]
fn the_blocking_client_needs_no_runtime() {
    let server = agent();
    let client = mtconnect_client::blocking::Client::new(&server.address).unwrap();
    assert_eq!(client.probe().unwrap().devices().len(), 1);
    let mut follower = client.follow(FollowOptions::new());
    let events: Vec<_> = follower.by_ref().take(4).map(|event| describe(&event)).collect();
    assert_eq!(events, ["Connected", "Snapshot [5] next 6", "[6]", "[7]"]);
    assert!(follower.next_timeout(Duration::from_millis(10)).unwrap().is_none());
    assert_eq!(follower.resume_position().unwrap().sequence(), 8);
}
