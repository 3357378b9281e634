//! HTTP itself.

use mtconnect_http::{Options, OptionsError};
use tokio::io::AsyncWriteExt;

use crate::plant::Plant;

#[tokio::test]
async fn pipelined_requests_are_answered_in_order() {
    let plant = Plant::new(Options::new()).await;
    let mut client = plant.connect().await;
    let request = |route| format!("GET /{route} HTTP/1.1\r\nHost: plant\r\n\r\n");
    client.write(&["probe", "none", "current"].map(request).concat()).await;
    for root in ["</MTConnectDevices>", "</MTConnectError>", "</MTConnectStreams>"] {
        assert!(client.reply().await.text().trim_end().ends_with(root));
    }
    assert_eq!(plant.statistics.connections(), 1);
}

#[tokio::test]
async fn http_1_0_needs_no_host_and_ends_with_a_close_5() {
    let plant = Plant::new(Options::new()).await;
    let mut client = plant.connect().await;
    client.write("GET /probe HTTP/1.0\r\n\r\n").await;
    assert_eq!(client.head().await.status, 200);
    assert!(client.rest().await.trim_end().ends_with("</MTConnectDevices>"));
}

#[tokio::test]
async fn a_client_that_closes_its_sending_side_still_gets_its_answer() {
    let plant = Plant::new(Options::new()).await;
    for version in ["1.0", "1.1"] {
        let mut client = plant.connect().await;
        client.write(&format!("GET /current?path=//*[{version}] HTTP/{version}\r\nHost: plant\r\n\r\n")).await;
        client.0.shutdown().await.unwrap();
        assert!(client.rest().await.contains("</MTConnect"), "{version}");
    }
}

#[tokio::test]
async fn head_has_the_headers_of_get_and_no_body() {
    let plant = Plant::new(Options::new()).await;
    let mut client = plant.connect().await;
    client.request("HEAD /probe", &[], "").await;
    let head = client.head().await;
    client.request("GET /probe", &[], "").await;
    assert_eq!(head.header("Content-Length"), Some(&*client.reply().await.body.len().to_string()));
    client.request("HEAD /current?interval=10", &[], "").await;
    assert_eq!((client.head().await.status, &*client.rest().await), (200, ""));
}

#[tokio::test]
async fn documents_are_gzipped_only_on_request() {
    let plant = Plant::new(Options::new()).await;
    for coding in ["gzip", "br, GZIP;q=0.5", "*"] {
        let reply = plant.get_with("/probe", &[&format!("Accept-Encoding: {coding}")]).await;
        assert!(reply.gunzipped().trim_end().ends_with("</MTConnectDevices>"));
        assert_eq!(reply.header("Vary"), Some("Accept-Encoding"));
    }
    for coding in ["identity", "gzip;q=0", "*, gzip;q=0"] {
        assert_eq!(plant.get_with("/probe", &[&format!("Accept-Encoding: {coding}")]).await.body[0], b'<');
    }
}

#[tokio::test]
async fn responses_have_the_usual_headers_and_the_configured_ones() {
    let reply = Plant::new(Options::new()).await.get_with("/probe", &["Origin: http://other.example"]).await;
    let usual = ["Server", "Expires", "Cache-Control", "Access-Control-Allow-Origin"].map(|name| reply.header(name));
    assert_eq!(usual, [Some("MTConnectAgent"), Some("-1"), Some("no-store, max-age=0"), None]);
    // Some clients compare names exactly.
    assert!(["Date", "Content-Length"].iter().all(|name| reply.headers.iter().any(|(own, _)| own == name)));

    let options = Options::new().with_header("Server", "Line 4").unwrap().with_header("X-Plant", "north").unwrap();
    let plant = Plant::new(options).await;
    for request in ["GET /probe", "GET /none", "OPTIONS /probe"] {
        let reply = plant.send(request, &[], "").await;
        assert_eq!((reply.header("Server"), reply.header("X-Plant")), (Some("Line 4"), Some("north")));
    }
}

#[test]
fn a_header_that_would_break_responses_is_refused() {
    let error = |name, value| Options::new().with_header(name, value).unwrap_err();
    assert!(matches!(error("X Plant", "a"), OptionsError::HeaderName { .. }));
    assert!(matches!(error("X-Plant", "a\r\nSet-Cookie: b"), OptionsError::HeaderValue { .. }));
    assert!(matches!(error("content-length", "5"), OptionsError::FramingHeader { .. }));
}

#[tokio::test]
async fn options_and_a_refused_method_list_what_is_allowed() {
    let plant = Plant::new(Options::new()).await;
    let reply = plant.send("OPTIONS *", &[], "").await;
    let names = ["Allow", "Access-Control-Allow-Methods", "Access-Control-Allow-Headers", "Access-Control-Max-Age"];
    let expected = ["GET, HEAD, OPTIONS", "GET, HEAD, OPTIONS", "Content-Type, Accept, Accept-Encoding", "86400"];
    assert_eq!((reply.status, names.map(|name| reply.header(name).unwrap())), (204, expected));
    for method in ["PUT", "POST", "DELETE", "PATCH"] {
        let reply = plant.send(&format!("{method} /saw?run=ACTIVE"), &[], "").await;
        assert_eq!((&*reply.refusal(), reply.header("Allow")), ("405 UNSUPPORTED", Some("GET, HEAD, OPTIONS")));
    }
    assert_eq!(plant.get("/saw/current").await.texts("Execution"), ["UNAVAILABLE"]);
}

#[tokio::test]
async fn a_body_and_cookies_on_a_get_are_ignored_3_1() {
    let plant = Plant::of_1_2(Options::new()).await;
    let mut client = plant.connect().await;
    let headers = ["Cookie: path=//Nothing", "Content-Type: application/x-www-form-urlencoded"];
    for _ in 0..2 {
        client.request("GET /saw/current", &headers, "path=//Nothing&at=0").await;
        assert_eq!(client.reply().await.texts("Block"), ["UNAVAILABLE"]);
    }
}

#[tokio::test]
async fn what_is_not_http_gets_400_5_7() {
    let plant = Plant::of_1_2(Options::new()).await;
    let mut client = plant.connect().await;
    client.write("GET /probe HTTP/1.1\r\nno header\r\n\r\n").await;
    assert_eq!(client.head().await.status, 400);
}
