//! Who gets the web view, and how its files are served. The page itself is tested in a browser, in `web/tests`.

use std::path::Path;

use mtconnect_agent::SourceOptions;
use mtconnect_http::{Login, Options, Page, Rights};
use serde_json::{Value, json};

use crate::plant::{Plant, Reply};

const BROWSER: &str = "Accept: text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,*/*;q=0.8";

fn is_page(reply: &Reply) -> bool {
    reply.status == 200 && reply.text().contains("/-/web/main.js")
}

#[tokio::test]
async fn only_a_browser_at_the_root_gets_the_page() {
    let plant = Plant::new(Options::new()).await;
    let page = plant.get_with("/", &[BROWSER]).await;
    assert!(is_page(&page));
    assert_eq!((page.header("Vary"), page.header("Cache-Control")), (Some("Accept"), Some("no-store, max-age=0")));
    assert!(page.header("Content-Security-Policy").unwrap().starts_with("default-src 'none'; script-src 'self';"));

    let java = "Accept: text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2";
    for accept in ["X-Accept: none", "Accept: */*", "Accept: application/xml, text/html", "Accept: text/html;q=0", java]
    {
        assert!(plant.get_with("/", &[accept]).await.all("uuid").contains(&"saw-1"), "{accept}");
    }
    for target in
        ["/probe", "/saw", "/current", "/?format=xml", "/?version=1.3", "/?pretty=true", "/?deviceType=Device"]
    {
        assert!(plant.get_with(target, &[BROWSER]).await.all("uuid").contains(&"saw-1"), "{target}");
    }
}

#[tokio::test]
async fn turned_off_the_root_is_a_probe_and_the_files_are_gone() {
    let plant = Plant::new(Options::new().with_web_view(false)).await;
    assert!(plant.get_with("/", &[BROWSER]).await.all("uuid").contains(&"saw-1"));
    assert_eq!(plant.get("/-/web/main.js").await.status, 404);
}

#[tokio::test]
async fn a_users_own_index_or_route_comes_first() {
    let folder = tempfile::tempdir().unwrap();
    let plant = Plant::new(Options::new().with_directory("/", folder.path(), "index.html")).await;
    assert!(is_page(&plant.get_with("/", &[BROWSER]).await));
    std::fs::write(folder.path().join("index.html"), "own").unwrap();
    assert_eq!(plant.get_with("/", &[BROWSER]).await.text(), "own");
    assert!(plant.get("/").await.all("uuid").contains(&"saw-1"));

    let plant = Plant::new(Options::new().with_route("/", || Page::new(200, "text/plain", b"own".to_vec()))).await;
    assert_eq!(plant.get_with("/", &[BROWSER]).await.text(), "own");
}

#[tokio::test]
async fn the_page_its_files_and_the_adapters_need_the_read_login() {
    let plant = Plant::new(Options::new().with_login(Login::bearer("sesame", Rights::Read))).await;
    for target in ["/", "/-/web/main.js", "/-/adapters"] {
        assert_eq!(plant.get_with(target, &[BROWSER]).await.status, 401, "{target}");
        assert_eq!(plant.get_with(target, &[BROWSER, "Authorization: Bearer sesame"]).await.status, 200, "{target}");
    }
}

#[tokio::test]
async fn every_file_of_the_page_is_served_and_then_revalidated() {
    let plant = Plant::new(Options::new()).await;
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("web/page");
    let (mut left, mut tags) = (vec![root.clone()], Vec::new());
    while let Some(path) = left.pop() {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        if path.is_dir() {
            left.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if name != "index.html" && !name.ends_with(".d.ts") {
            let target = format!("/-/web/{name}");
            let reply = plant.get(&target).await;
            assert!(reply.body == std::fs::read(&path).unwrap(), "{name} is not embedded");
            let tag = reply.header("ETag").unwrap().to_owned();
            let mut client = plant.connect().await;
            client.request(&format!("GET {target}"), &[&format!("If-None-Match: \"old\", {tag}")], "").await;
            assert_eq!(client.head().await.status, 304);
            assert!(!tags.contains(&tag));
            tags.push(tag);
        }
    }
    assert!(tags.len() > 20);
    assert_eq!(plant.get_with("/-/web/main.js", &["If-None-Match: \"old\""]).await.status, 200);
    assert_eq!(plant.get("/-/web/index.html").await.status, 404);
}

#[cfg(feature = "axum")]
#[tokio::test]
async fn the_page_finds_its_files_under_a_prefix_with_or_without_a_slash() {
    let plant = Plant::with(crate::plant::builder(), Options::new(), |server, listener| {
        let router = server.into_router();
        let application = axum::Router::new().nest("/line/{name}", router.clone()).nest_service("/svc", router);
        tokio::spawn(async { axum::serve(listener, application).await })
    })
    .await;
    for (target, root) in [("/svc/", "."), ("/svc", "./svc"), ("/line/4", "./4"), ("/line/a&'b", "./a%26%27b")] {
        let page = plant.get_with(target, &[BROWSER]).await;
        assert_eq!(page.all("src"), [format!("{root}/-/web/main.js")], "{target}");
    }
    assert_eq!(plant.get("/line/4/-/web/main.js").await.status, 200);
}

#[tokio::test]
async fn each_adapter_is_listed_with_the_machines_that_it_feeds() {
    let plant = Plant::new(Options::new()).await;
    let listed =
        async || serde_json::from_slice::<Value>(&plant.get("/-/adapters").await.body).unwrap()["adapters"].take();
    assert_eq!(listed().await, json!([]));

    let adapter = |id, options: SourceOptions| plant.agent.source(options.with_adapter(id, "test:"));
    let first = adapter("first", SourceOptions::new());
    adapter("both", SourceOptions::new().with_device("Presse Süd").with_additional_devices(["saw"]));
    let relay = adapter("relay", SourceOptions::new().with_device_models(true));
    first.connected();
    first.set(first.data_item("run").unwrap(), "READY").unwrap();
    let mut expected = json!([
        { "id": "first", "connected": true, "devices": ["saw-1"] },
        { "id": "both", "connected": false, "devices": ["saw-1", "urn:press:2"] },
        { "id": "relay", "connected": false, "devices": [] },
    ]);
    assert_eq!(listed().await, expected);

    // A relay names no machine, and keeps those that it has written to when it is lost.
    relay.connected();
    relay.set(relay.data_item("Presse Süd:state").unwrap(), "ACTIVE").unwrap();
    relay.disconnected();
    expected[2]["devices"] = json!(["urn:press:2"]);
    assert_eq!(listed().await, expected);
}
