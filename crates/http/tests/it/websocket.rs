use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use mtconnect_http::{Limits, Login, Options, Rights};
use serde_json::{Value, json};
use tokio::{io::BufReader, net::TcpStream};
use tokio_tungstenite::{
    WebSocketStream,
    tungstenite::{Message, protocol::Role},
};

use crate::{
    access::basic,
    plant::{Plant, Reply, soon, until},
};

pub struct Socket(WebSocketStream<BufReader<TcpStream>>);

impl Socket {
    /// The socket, or the status that refused it.
    pub async fn open(plant: &Plant, target: &str, headers: &[&str]) -> Result<Self, u16> {
        // The key and its answer are RFC 6455's example.
        let key = "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==";
        let opening = ["Connection: keep-alive, Upgrade", "Upgrade: WebSocket", "Sec-WebSocket-Version: 13", key];
        let mut client = plant.connect().await;
        client.request(&format!("GET {target}"), &[&opening, headers].concat(), "").await;
        let head = client.head().await;
        if head.status != 101 {
            return Err(head.status);
        }
        assert_eq!(head.header("Sec-Websocket-Accept"), Some("s3pPLMBiTxaQ9kYGzzhZRbK+xOo="));
        Ok(Self(WebSocketStream::from_raw_socket(client.0, Role::Client, None).await))
    }

    pub async fn ask(&mut self, request: impl ToString) -> Reply {
        self.0.send(Message::text(request.to_string())).await.unwrap();
        self.reply().await
    }

    async fn reply(&mut self) -> Reply {
        let Message::Text(text) = soon(self.0.next()).await.unwrap().unwrap() else { panic!("not text") };
        Reply { status: 101, headers: Vec::new(), body: text.as_bytes().into() }
    }

    async fn close_code(&mut self) -> u16 {
        let Message::Close(Some(frame)) = soon(self.0.next()).await.unwrap().unwrap() else { panic!("no close") };
        frame.code.into()
    }
}

async fn connected(limits: Limits) -> (Plant, Socket) {
    let plant = Plant::new(Options::new().with_limits(limits)).await;
    let socket = Socket::open(&plant, "/any/path", &[]).await.unwrap();
    (plant, socket)
}

fn stream(id: &str) -> Value {
    json!({ "id": id, "request": "sample", "path": "//DataItem[@id='line']", "interval": 0, "heartbeat": 600_000 })
}

#[tokio::test]
async fn each_reply_is_a_document_with_its_requests_id() {
    let (plant, mut socket) = connected(Limits::default()).await;
    plant.feed(["x", "y"]);
    ["a", "b", "c"].into_iter().for_each(|id| plant.store("Jig", id));
    for (mut request, attribute, expected) in [
        (json!({ "request": "probe", "deviceType": "Device" }), "uuid", &["saw-1", "urn:press:2"][..]),
        (json!({ "request": "current", "device": "saw", "path": null }), "uuid", &["saw-1"]),
        (json!({ "request": "sample", "from": 2, "count": 1 }), "sequence", &["2"]),
        (json!({ "request": "assets", "count": 1, "removed": true }), "assetId", &["c"]),
        (json!({ "request": "asset", "assetIds": ["a", "b"] }), "assetId", &["a", "b"]),
        (json!({ "request": "asset", "assetIds": "a;c" }), "assetId", &["a", "c"]),
        (json!({ "request": "current", "device": "drill" }), "errorCode", &["NO_DEVICE"]),
        (json!({ "request": "sample", "count": {} }), "errorCode", &["INVALID_PARAMETER_VALUE"]),
        (json!({ "request": "history" }), "errorCode", &["INVALID_PARAMETER_VALUE"]),
    ] {
        request["id"] = "r<1".into();
        let reply = socket.ask(&request).await;
        assert_eq!((reply.all("requestId"), &reply.all(attribute)[..]), (vec!["r&lt;1"], expected), "{request}");
    }
}

#[tokio::test]
async fn the_opening_request_sets_the_default_format() {
    let plant = Plant::new(Options::new()).await;
    let mut socket = Socket::open(&plant, "/?format=json&version=2.0", &[]).await.unwrap();
    let reply: Value = serde_json::from_slice(&socket.ask(json!({ "id": 7, "request": "probe" })).await.body).unwrap();
    let document = &reply["MTConnectDevices"];
    assert_eq!((&document["Header"]["requestId"], &document["schemaVersion"]), (&json!("7"), &json!("2.0")));
    assert_eq!(socket.ask(json!({ "id": "8", "request": "probe", "format": "xml" })).await.body[0], b'<');
}

#[tokio::test]
async fn streams_run_together_until_each_is_cancelled() {
    let (plant, mut socket) = connected(Limits::default()).await;
    for id in ["one", "two"] {
        assert_eq!(socket.ask(stream(id)).await.all("requestId"), [id]);
    }
    plant.feed(["a"]);
    let (first, second) = (socket.reply().await, socket.reply().await);
    assert!(
        first.all("requestId") != second.all("requestId")
            && [first, second].iter().all(|it| it.texts("Block") == ["a"])
    );

    assert_eq!(socket.ask(json!({ "id": "one", "request": "cancel" })).await.text(), r#"{ "success": "true"}"#);
    until(|| plant.statistics.streams() == 1).await;
    plant.feed(["b"]);
    assert_eq!(socket.reply().await.all("requestId"), ["two"]);
    assert_eq!(socket.ask(stream("one")).await.all("requestId"), ["one"]);
    drop(socket);
    until(|| plant.statistics.streams() + plant.statistics.connections() == 0).await;
}

#[tokio::test]
async fn a_request_without_a_usable_id_is_refused_and_the_socket_goes_on() {
    let (_plant, mut socket) = connected(Limits::default()).await;
    socket.ask(stream("busy")).await;
    for (request, code) in [
        ("{", "101 INVALID_REQUEST"),
        ("[]", "101 INVALID_REQUEST"),
        (&"[".repeat(10_000), "101 INVALID_REQUEST"),
        (r#"{"request":"probe"}"#, "101 INVALID_PARAMETER_VALUE"),
        (r#"{"id":"busy","request":"probe"}"#, "101 INVALID_PARAMETER_VALUE"),
    ] {
        let reply = socket.ask(request).await;
        assert_eq!((&*reply.refusal(), reply.all("requestId")), (code, vec!["ERROR"]));
    }
}

#[tokio::test]
async fn a_socket_has_limits_on_streams_and_messages() {
    let (plant, mut socket) = connected(Limits::default().with_websocket_streams(1).with_websocket_message(200)).await;
    socket.ask(stream("one")).await;
    assert_eq!(socket.ask(stream("two")).await.refusal(), "101 TOO_MANY");
    assert_eq!(socket.ask(format!("{:200}", r#"{"id":"p","request":"probe"}"#)).await.all("requestId"), ["p"]);
    socket.0.send(Message::text(" ".repeat(201))).await.unwrap();
    assert_eq!(socket.close_code().await, 1009);
    until(|| plant.statistics.streams() == 0).await;
}

#[tokio::test]
async fn a_stalled_socket_is_dropped() {
    let (plant, mut socket) = connected(Limits::default().with_write_time(Duration::from_millis(100))).await;
    plant.feed(["x".repeat(500_000)]);
    socket.0.send(Message::text(r#"{"id":"c","request":"current","interval":1}"#)).await.unwrap();
    until(|| plant.statistics.connections() == 0).await;
}

#[tokio::test]
async fn closing_the_agent_closes_the_socket() {
    let (plant, mut socket) = connected(Limits::default()).await;
    socket.ask(stream("one")).await;
    plant.agent.close();
    assert_eq!(socket.close_code().await, 1001);
}

#[tokio::test]
async fn a_foreign_page_reads_no_more_than_cors_would_let_it() {
    let shared_with = |origin| Options::new().with_header("Access-Control-Allow-Origin", origin).unwrap();
    let guarded = |options: Options| options.with_login(Login::basic("a", "b", Rights::Read));
    for (index, (options, origin, refusal)) in [
        (Options::new(), "http://plant", None),
        (Options::new(), "http://other", Some(403)),
        (Options::new().with_allowed_origin("http://other"), "http://other", None),
        (shared_with("*"), "http://other", None),
        (shared_with("http://other"), "http://other", None),
        (shared_with("http://other"), "http://third", Some(403)),
        (guarded(shared_with("*")), "http://other", Some(403)),
        (guarded(Options::new().with_allowed_origin("http://other")), "http://other", None),
    ]
    .into_iter()
    .enumerate()
    {
        let plant = Plant::new(options).await;
        let opened = Socket::open(&plant, "/", &[&format!("Origin: {origin}"), &basic("a:b")]).await;
        assert_eq!(opened.err(), refusal, "row {index}");
    }
    assert_eq!(Socket::open(&Plant::new(guarded(Options::new())).await, "/", &[]).await.err(), Some(401));
}
