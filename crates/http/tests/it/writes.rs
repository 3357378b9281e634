use mtconnect_agent::SourceOptions;
use mtconnect_http::Options;

use crate::plant::Plant;

const FORM: &str = "Content-Type: application/x-www-form-urlencoded; charset=UTF-8";

async fn writable() -> Plant {
    Plant::new(Options::new().with_allow_put(true)).await
}

#[tokio::test]
async fn values_come_from_the_query_and_the_form() {
    let plant = writable().await;
    let target = "PUT /saw?state=ACTIVE&pretty=true&time=2031-02-03T06:05:06+02:00";
    let reply = plant.send(target, &[FORM], "line=G1+X%2B2+%3Cb%3E&motor=FAULT|M7|||stuck\r\n").await;
    assert_eq!((reply.status, reply.text()), (200, "<success/>"));
    let current = plant.get("/saw/current").await;
    assert_eq!(
        ["Execution", "Block", "Fault"].map(|name| current.texts(name)[0]),
        ["ACTIVE", "G1 X+2 &lt;b&gt;", "stuck"]
    );
    assert_eq!(current.all("timestamp").iter().filter(|time| time.starts_with("2031-02-03T04:05:06")).count(), 3);

    plant.send("POST /urn:press:2?state=READY", &[], "").await;
    assert_eq!(plant.get("/urn:press:2/current").await.texts("Execution"), ["READY"]);
    assert_eq!(plant.get("/saw/current").await.texts("Execution"), ["ACTIVE"]);
}

#[tokio::test]
async fn good_values_apply_though_others_fail() {
    let plant = writable().await;
    let reply = plant.send("PUT /saw?spindle=5&run=READY", &[], "").await;
    assert!(reply.refusal() == "400 INVALID_REQUEST" && reply.texts("ErrorMessage")[0].contains("spindle"));
    for (request, headers, expected) in [
        ("PUT /saw?run=STOPPED&time=noon", FORM, "400 INVALID_REQUEST"),
        ("PUT /saw?run=STOPPED", "Content-Type: application/json", "400 INVALID_REQUEST"),
        ("PUT /drill?run=STOPPED", FORM, "404 NO_DEVICE"),
        ("PUT /saw/current?run=STOPPED", FORM, "405 UNSUPPORTED"),
        ("DELETE /saw?run=STOPPED", FORM, "405 UNSUPPORTED"),
    ] {
        assert_eq!(plant.send(request, &[headers], "line=1").await.refusal(), expected, "{request}");
    }
    assert_eq!(plant.get("/saw/current").await.texts("Execution"), ["READY"]);
}

#[tokio::test]
async fn the_put_source_says_whether_units_are_converted() {
    for (conversion, expected) in [(true, 2.0), (false, 120.0)] {
        let source = SourceOptions::new().with_conversion(conversion);
        let plant = Plant::new(Options::new().with_allow_put(true).with_put_source(source)).await;
        plant.send("PUT /saw?feed=120", &[], "").await;
        assert_eq!(plant.get("/current").await.texts("PathFeedrate")[0].parse(), Ok(expected));
    }
}

#[tokio::test]
async fn an_asset_is_stored_under_its_id_and_device() {
    let plant = writable().await;
    for (request, id, device) in [
        ("PUT /asset/j%201?type=Jig", "j 1", "saw-1"),
        ("POST /assets?device=urn:press:2", "own", "urn:press:2"),
        ("PUT /Presse%20S%C3%BCd/assets/j2", "j2", "urn:press:2"),
    ] {
        let stored = plant.send(request, &[FORM], r#"<Jig assetId="own"><Pins n="4"/></Jig>"#).await;
        for reply in [stored, plant.get("/assets?count=1").await] {
            assert_eq!(["assetId", "deviceUuid", "n"].map(|name| reply.all(name)[0]), [id, device, "4"], "{request}");
        }
    }
}

#[tokio::test]
async fn a_bad_asset_is_refused_and_the_stored_one_stays() {
    let plant = writable().await;
    plant.store("Gauge", "a");
    for (request, body, expected) in [
        ("PUT /asset/a", "<Jig>\n<Pins></Jig>", "400 INVALID_REQUEST"),
        ("PUT /asset/a", "", "400 INVALID_REQUEST"),
        ("PUT /asset/a?type=CuttingTool", "<Jig/>", "400 INVALID_REQUEST"),
        ("PUT /asset", "<Jig/>", "400 INVALID_REQUEST"),
        ("PUT /asset/a?device=drill", "<Jig/>", "404 NO_DEVICE"),
    ] {
        assert_eq!(plant.send(request, &[], body).await.refusal(), expected, "{request} {body}");
    }
    assert!(plant.send("PUT /asset/a", &[], "<Jig>\n<Pins></Jig>").await.texts("ErrorMessage")[0].contains("2:"));
    let assets = plant.get("/assets").await;
    assert!(assets.all("assetId") == ["a"] && assets.text().contains("<Gauge "));
}

#[tokio::test]
async fn assets_are_removed_by_id_type_or_device() {
    let plant = writable().await;
    for (asset_type, id) in [("Jig", "a"), ("Jig", "b"), ("Jig", "c"), ("Gauge", "d"), ("Gauge", "e")] {
        plant.store(asset_type, id);
    }
    plant.send("PUT /urn:press:2/asset/p", &[], "<Gauge/>").await;
    let delete = async |target| plant.send(&format!("DELETE {target}"), &[], "").await;
    let removed = delete("/asset/a;b;missing").await;
    assert_eq!((removed.all("assetId"), removed.all("removed")), (vec!["a", "b"], vec!["true"; 2]));
    assert_eq!(delete("/asset/missing").await.refusal(), "404 ASSET_NOT_FOUND");
    assert_eq!(delete("/assets?device=drill").await.refusal(), "404 NO_DEVICE");
    assert_eq!(delete("/saw-1/assets?type=Gauge").await.text(), "Removed 2 assets");
    assert_eq!(plant.get("/assets").await.all("assetId"), ["p", "c"]);
    assert_eq!(delete("/assets").await.text(), "Removed 2 assets");
    assert_eq!(plant.get("/urn:press:2/current").await.texts("AssetRemoved"), ["p"]);
    assert_eq!(delete("/assets").await.refusal(), "404 ASSET_NOT_FOUND");
}

#[tokio::test]
async fn a_client_that_asks_first_is_told_to_continue() {
    let plant = writable().await;
    let mut client = plant.connect().await;
    client.request("PUT /asset/a", &["Expect: 100-continue", "Content-Length: 6"], "").await;
    assert_eq!(client.head().await.status, 100);
    client.write("<Jig/>").await;
    assert_eq!(client.reply().await.all("assetId"), ["a"]);
}
