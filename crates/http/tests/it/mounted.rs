//! The server inside an axum application.

use std::net::SocketAddr;

use axum::{Router, routing::get};
use mtconnect_http::Options;

use crate::plant::{Plant, builder};

async fn nested(options: Options, with_addresses: bool) -> Plant {
    Plant::with(builder(), options, |server, listener| {
        let router = server.into_router();
        let application =
            Router::new().route("/", get(|| async { "own" })).nest("/mtc", router.clone()).nest_service("/svc", router);
        tokio::spawn(async move {
            if with_addresses {
                axum::serve(listener, application.into_make_service_with_connect_info::<SocketAddr>()).await
            } else {
                axum::serve(listener, application).await
            }
        })
    })
    .await
}

#[tokio::test]
async fn routes_errors_and_redirects_hold_under_a_prefix() {
    let plant = nested(Options::new().with_directory("/crate", env!("CARGO_MANIFEST_DIR"), "README.md"), false).await;
    assert_eq!(plant.get("/").await.text(), "own");
    for target in ["/mtc", "/svc", "/svc/", "/svc/saw", "/mtc/saw", "/mtc/saw/current?pretty=true"] {
        assert!(plant.get(target).await.all("uuid").contains(&"saw-1"), "{target}");
    }
    assert_eq!(plant.get("/mtc/drill/probe").await.texts("URI"), ["/mtc/drill/probe"]);
    assert_eq!(plant.get("/mtc/crate").await.header("Location"), Some("/mtc/crate/README.md"));
    assert!(plant.follow("/mtc/current?interval=5").await.0.part().await.is_some());
}

#[cfg(feature = "websocket")]
#[tokio::test]
async fn a_websocket_opens_under_a_prefix() {
    let plant = nested(Options::new(), false).await;
    let mut socket = crate::websocket::Socket::open(&plant, "/mtc", &[]).await.unwrap();
    assert_eq!(socket.ask(r#"{"id":"p","request":"probe"}"#).await.all("requestId"), ["p"]);
}

#[cfg(feature = "write")]
#[tokio::test]
async fn a_list_of_writers_refuses_all_where_addresses_are_unknown() {
    for (with_addresses, status) in [(true, 200), (false, 405)] {
        let plant = nested(Options::new().with_allow_put_from([[127, 0, 0, 1].into()]), with_addresses).await;
        assert_eq!(plant.send("PUT /mtc/saw", &[], "run=READY").await.status, status);
    }
}
