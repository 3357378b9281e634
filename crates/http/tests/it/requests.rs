//! Routes, parameters and errors.

use mtconnect_core::{JsonVersion, Version, xml::Element};
use mtconnect_http::{Options, Page, parse_query};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};
use serde_json::Value;

use crate::plant::{LINE, Plant, builder};

#[tokio::test]
async fn a_device_is_named_by_uuid_or_name_5_2() {
    let plant = Plant::new(Options::new()).await;
    for target in ["/saw", "/saw/", "/saw-1/probe", "/saw/probe/"] {
        let reply = plant.get(target).await;
        assert!(reply.all("uuid").contains(&"saw-1") && !reply.all("uuid").contains(&"urn:press:2"), "{target}");
    }
    for target in ["/Presse%20S%C3%BCd/current", "/Presse%20S%FCd/sample", "/urn:press:2/current"] {
        assert_eq!(plant.get(target).await.all("uuid"), ["urn:press:2"], "{target}");
    }
    for target in ["/", "/probe", "/probe?unknown=1"] {
        assert!(plant.get(target).await.all("uuid").ends_with(&["saw-1", "urn:press:2"]), "{target}");
    }
    assert_eq!(plant.get("/probe?deviceType=Agent").await.all("uuid"), [plant.agent.uuid()]);
}

#[tokio::test]
async fn every_parameter_of_sample_and_current_reaches_the_agent_5_3_1() {
    let plant = Plant::new(Options::new()).await;
    let start = plant.next_sequence();
    plant.feed(["a", "b", "c", "d"]);
    for (query, expected) in [
        (format!("sample?from={start}&count=2"), &["a", "b"][..]),
        (format!("sample?from={}&to={}", start + 1, start + 2), &["b", "c"]),
        (format!("sample?{LINE}&count=-1"), &["d"]),
        (format!("sample?from={start}.0&count=1st&count=3"), &["a"]),
        (format!("current?at={start}"), &["a"]),
        ("current?path=".to_owned(), &["d"]),
        ("current?deviceType=Agent".to_owned(), &[]),
    ] {
        assert_eq!(plant.get(&format!("/{query}")).await.texts("Block"), expected, "{query}");
    }
}

#[tokio::test]
async fn a_path_may_be_sent_as_the_standard_prints_it_5_3() {
    let plant = Plant::new(Options::new()).await;
    let mut client = plant.connect().await;
    for path in [r#"//DataItem[@type="BLOCK"]"#, "//DataItem[@id=%22line%22+and+1<2%20and%202>1]"] {
        client.request(&format!("GET /current?path={path}"), &[], "").await;
        assert_eq!(client.reply().await.all("dataItemId"), ["line"], "{path}");
    }
}

#[tokio::test]
async fn each_error_has_its_status() {
    let plant = Plant::new(Options::new()).await;
    for (target, expected) in [
        ("/drill/current", "404 NO_DEVICE"),
        ("/drill", "404 INVALID_URI"),
        ("/saw/history", "404 INVALID_URI"),
        ("/saw/current/more", "404 INVALID_URI"),
        ("/probe?deviceType=Robot", "404 INVALID_URI"),
        ("/asset/a;b", "404 ASSET_NOT_FOUND ASSET_NOT_FOUND"),
        ("/asset/;", "400 INVALID_REQUEST"),
        ("/sample?count=some", "400 INVALID_PARAMETER_VALUE"),
        ("/sample?count=some&version=1.8", "400 INVALID_REQUEST"),
        ("/sample?from=-1", "400 OUT_OF_RANGE"),
        ("/sample?from=99999999999999999999999999999999999999999999", "400 OUT_OF_RANGE"),
        ("/sample?interval=99999999999", "400 OUT_OF_RANGE"),
        ("/current?at=5000", "400 OUT_OF_RANGE"),
        ("/current?path=//[", "400 INVALID_XPATH"),
        ("/current?version=1.9", "400 INVALID_PARAMETER_VALUE"),
        ("/current?format=yaml", "400 INVALID_PARAMETER_VALUE"),
    ] {
        assert_eq!(plant.get(target).await.refusal(), expected, "{target}");
    }
}

#[tokio::test]
async fn an_error_names_the_request_unless_it_was_not_understood() {
    let plant = Plant::new(Options::new()).await;
    let reply = plant.get("/current?at=5000&x=%3C").await;
    assert_eq!(reply.texts("URI"), ["/current?at=5000&amp;x=%3C"]);
    assert_eq!(reply.texts("Request"), ["MTConnectStreams"]);
    let reply = plant.get("/sample?from=%3Cnow%00").await;
    assert!(reply.texts("Request").is_empty());
    assert_eq!((reply.refusal().as_str(), reply.texts("Format")), ("400 INVALID_PARAMETER_VALUE", vec!["uint64"]));
}

#[tokio::test]
async fn errors_in_1_2_come_with_200_and_are_all_listed_5_7() {
    let plant = Plant::of_1_2(Options::new()).await;
    for (target, expected) in [
        ("/drill/probe", "200 NO_DEVICE"),
        ("/sample?from=-1", "200 INVALID_REQUEST"),
        ("/sample?from=1&from=2", "200 INVALID_REQUEST"),
        ("/current?at=1&interval=10", "200 INVALID_REQUEST"),
        ("/sample?count=some&path=//[", "200 INVALID_REQUEST INVALID_XPATH"),
        ("/drill/probe?version=2.0", "404 NO_DEVICE"),
    ] {
        assert_eq!(plant.get(target).await.refusal(), expected, "{target}");
    }
    for method in ["PUT", "POST", "DELETE", "PATCH"] {
        assert_eq!(plant.send(&format!("{method} /probe"), &[], "").await.refusal(), "400 UNSUPPORTED");
    }
}

#[tokio::test]
async fn a_probe_in_1_2_ignores_its_parameters_5_2() {
    let plant = Plant::of_1_2(Options::new()).await;
    let reply = plant.get("/probe?deviceType=Robot&format=yaml&pretty=1&pretty=2&count=x").await;
    assert_eq!(reply.all("uuid"), ["saw-1", "urn:press:2"]);
}

#[tokio::test]
async fn any_request_can_ask_for_any_version() {
    let plant = Plant::new(Options::new()).await;
    for version in Version::SERVED {
        for (route, kind) in [("probe", "Devices"), ("sample", "Streams"), ("assets", "Assets"), ("none", "Error")] {
            let reply = plant.get(&format!("/{route}?version={version}")).await;
            assert_eq!(reply.all("xmlns"), [format!("urn:mtconnect.org:MTConnect{kind}:{version}")]);
        }
    }
}

#[tokio::test]
async fn every_reply_is_xml_with_its_schema_and_a_header_before_its_content_4() {
    let plant = Plant::new(Options::new()).await;
    for version in Version::SERVED {
        for (route, kind, content, attributes) in [
            ("probe", "Devices", "Devices", "bufferSize assetBufferSize assetCount"),
            ("current", "Streams", "Streams", "bufferSize firstSequence lastSequence nextSequence"),
            ("sample", "Streams", "Streams", "bufferSize firstSequence lastSequence nextSequence"),
            ("assets", "Assets", "Assets", "assetBufferSize assetCount"),
            ("none", "Error", "Errors", "bufferSize"),
        ] {
            let reply = plant.get(&format!("/{route}?version={version}")).await;
            assert_eq!(reply.header("Content-Type"), Some("application/xml"));
            let (root, urn) =
                (reply.text().parse::<Element>().unwrap(), format!("urn:mtconnect.org:MTConnect{kind}:{version}"));
            let location = format!("{urn} http://schemas.mtconnect.org/schemas/MTConnect{kind}_{version}.xsd");
            assert_eq!((reply.all("xmlns"), reply.all("xsi:schemaLocation")), (vec![&*urn], vec![&*location]));
            let names = [&root].into_iter().chain(root.elements()).map(|element| element.name().qualified());
            assert_eq!(names.collect::<Vec<_>>(), [&format!("MTConnect{kind}"), "Header", content]);
            for name in ["creationTime", "instanceId", "sender", "version"].into_iter().chain(attributes.split(' ')) {
                assert!(root.child("Header").unwrap().attribute(name).is_some(), "{name} in {route} {version}");
            }
        }
    }
}

#[tokio::test]
async fn each_mistake_in_1_2_has_its_code_and_a_text_5_7_3() {
    let plant = Plant::of_1_2(Options::new()).await;
    for (target, code) in [
        ("/drill/sample", "NO_DEVICE"),
        ("/sample?from=5000", "OUT_OF_RANGE"),
        ("/current?at=5000", "OUT_OF_RANGE"),
        ("/sample?count=5000", "TOO_MANY"),
        ("/saw/history", "INVALID_URI"),
        ("/sample?count=0", "INVALID_REQUEST"),
        ("/current?path=//[", "INVALID_XPATH"),
        ("/current?path=//Spindle", "INVALID_XPATH"),
        ("/asset/T9", "ASSET_NOT_FOUND"),
    ] {
        let reply = plant.get(target).await;
        assert_eq!(reply.refusal(), format!("200 {code}"), "{target}");
        assert!(matches!(reply.texts("Error")[..], [text] if !text.is_empty()), "{target}");
    }
}

#[tokio::test]
async fn the_order_of_parameters_does_not_matter_5_3_1() {
    let plant = Plant::of_1_2(Options::new()).await;
    let from = format!("from={}", plant.next_sequence() + 1);
    plant.feed(["a", "b", "c", "d"]);
    for query in [[LINE, &from, "count=2"], ["count=2", LINE, &from], [&from, "count=2", LINE]] {
        assert_eq!(plant.get(&format!("/sample?{}", query.join("&"))).await.texts("Block"), ["b", "c"]);
    }
}

#[tokio::test]
async fn format_decides_and_then_accept_with_its_weights() {
    let plant = Plant::new(Options::new()).await;
    for (query, accept, json) in [
        ("", "*/*", false),
        ("", "application/json", true),
        ("", "Application/MTConnect+JSON", true),
        ("", "text/xml, application/json", false),
        ("", "application/json, text/plain, */*", true),
        ("", "application/xml;q=0.1, application/json; Q=0.9", true),
        ("", "application/json;q=0.5, */*", false),
        ("", "application/json;q=0", false),
        ("", "application/xml;q=0, */*", true),
        ("", "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", false),
        ("format=xml", "application/json", false),
        ("format=json", "text/xml", true),
    ] {
        for route in ["current", "none"] {
            let reply = plant.get_with(&format!("/{route}?{query}"), &[&format!("Accept: {accept}")]).await;
            let expected = if json { ("application/mtconnect+json", b'{') } else { ("application/xml", b'<') };
            assert_eq!((reply.header("Content-Type").unwrap(), reply.body[0]), expected, "{query} {accept}");
        }
    }
}

#[tokio::test]
async fn the_options_set_the_layout_and_the_shape_of_json() {
    let plain = Plant::new(Options::new()).await;
    let pretty = Plant::new(Options::new().with_pretty(true).with_json_version(JsonVersion::V1)).await;
    for (plant, query, indented) in
        [(&plain, "", false), (&plain, "pretty=yes", true), (&pretty, "", true), (&pretty, "pretty=false", false)]
    {
        assert_eq!(plant.get(&format!("/current?{query}")).await.text().contains("\n  <Header"), indented, "{query}");
    }
    for (plant, version) in [(plain, 2), (pretty, 1)] {
        let document: Value = serde_json::from_slice(&plant.get("/probe?format=json").await.body).unwrap();
        assert_eq!(document["MTConnectDevices"]["jsonVersion"], version);
    }
}

#[tokio::test]
async fn assets_are_listed_and_looked_up_5_6() {
    let plant = Plant::new(Options::new()).await;
    for (asset_type, id) in [("Jig", "old"), ("Jig", "a"), ("Gauge", "b/1"), ("Jig", "c;d")] {
        plant.store(asset_type, id);
    }
    plant.source.remove_asset("old", plant.source.now()).unwrap();
    for (target, expected) in [
        ("/assets", &["c;d", "b/1", "a"][..]),
        ("/asset/?count=1", &["c;d"]),
        ("/assets?type=Gauge", &["b/1"]),
        ("/assets?type=\"Gauge\"", &["b/1"]),
        ("/saw/assets?type=Gauge", &["b/1"]),
        ("/urn:press:2/assets", &[]),
        ("/assets?device=urn:press:2", &[]),
        ("/asset/a;missing;old;a", &["a", "old"]),
        ("/assets/a%3Bb%2F1", &["a", "b/1"]),
        ("/asset/c%3Bd", &["c;d"]),
    ] {
        assert_eq!(plant.get(target).await.all("assetId"), expected, "{target}");
    }
    for target in ["/assets?removed=true", "/assets?includeRemoved=true"] {
        assert!(plant.get(target).await.all("assetId").contains(&"old"), "{target}");
    }
    assert_eq!(plant.get("/assets").await.header("Content-Security-Policy"), Some("script-src 'none'"));
}

#[tokio::test]
async fn a_very_large_sample_is_whole() {
    let plant = Plant::of(builder().with_buffer_size(16384), Options::new()).await;
    let start = plant.next_sequence();
    plant.feed(0..10_000);
    let reply = plant.get(&format!("/sample?from={start}&count=10000")).await;
    assert!(reply.texts("Block").into_iter().eq((0..10_000).map(|n| n.to_string())));
}

#[tokio::test]
async fn an_extra_route_comes_before_device_names() {
    let plant = Plant::new(Options::new().with_route("/saw", || Page::new(503, "text/plain", b"down".to_vec()))).await;
    let reply = plant.get("/saw/?x=1").await;
    assert_eq!((reply.status, reply.header("Content-Type"), reply.text()), (503, Some("text/plain"), "down"));
    assert_eq!(plant.get("/saw/probe").await.status, 200);
    assert_eq!(plant.statistics.requests(), 2);
}

#[tokio::test]
async fn every_route_that_openapi_describes_exists() {
    let plant = Plant::new(Options::new().with_allow_put(true)).await;
    let description: Value = serde_json::from_slice(&plant.get("/swagger").await.body).unwrap();
    assert_eq!(description["paths"]["/asset/{ids}"]["delete"].is_object(), cfg!(feature = "write"));
    assert!(description["paths"]["/{device}/sample"]["get"]["parameters"].to_string().contains("heartbeat"));
    for (path, methods) in description["paths"].as_object().unwrap() {
        for (method, operation) in methods.as_object().unwrap() {
            plant.store("Jig", "a");
            let request =
                format!("{} {}", method.to_uppercase(), path.replace("{device}", "saw").replace("{ids}", "a"));
            let is_xml = operation["requestBody"]["content"]["application/xml"].is_object();
            let reply = plant.send(&request, &[], if is_xml { "<Jig assetId='a'/>" } else { "" }).await;
            assert_eq!(reply.status, 200, "{request}");
            assert!(operation["responses"]["200"]["content"][reply.header("Content-Type").unwrap()].is_object());
        }
    }
}

#[tokio::test]
async fn browsers_get_a_description_that_loads_nothing() {
    let plant = Plant::new(Options::new()).await;
    let accept = ["Accept: text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"];
    let page = plant.get_with("/swagger", &accept).await;
    assert!(page.text().starts_with("<!doctype html>") && page.text().contains("href='./current'"));
    assert!(["//", "src=", "<script", "PUT"].iter().all(|text| !page.text().contains(text)));
    assert_eq!(plant.get_with("/swagger?format=json", &accept).await.body[0], b'{');
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(531), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_query_means_the_same_once_it_is_escaped(
        query in "((from|count|path|version|x)=?[-+0-9.%a-fé;=]{0,6}&?){0,4}",
    ) {
        for version in [Version::V1_2, Version::LATEST] {
            match parse_query(&query, version) {
                Ok(escaped) => prop_assert_eq!(parse_query(&escaped, version), Ok(escaped)),
                Err(errors) => prop_assert!(errors.iter().all(|error| error.message().starts_with('\''))),
            }
        }
    }
}
