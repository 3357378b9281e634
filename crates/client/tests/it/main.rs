//! The client, against a simulated agent in virtual time and against scripted servers on loopback.

mod follow;
mod http;
mod multipart;
mod server;
mod simulation;
#[cfg(feature = "tls")]
mod tls;

const PROBE: &str = r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.0"><Header instanceId="1"/><Devices>
<Device id="m" name="mill" uuid="m-01"><DataItems><DataItem id="line" type="LINE" category="EVENT"/></DataItems></Device>
</Devices></MTConnectDevices>"#;

fn refusal(code: &str) -> String {
    format!(r#"<MTConnectError><Header/><Errors><Error errorCode="{code}">No</Error></Errors></MTConnectError>"#)
}

fn assets(held: usize, ids: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let assets: String = ids.into_iter().map(|id| format!(r#"<Gauge assetId="{id}"/>"#)).collect();
    format!(r#"<MTConnectAssets><Header assetCount="{held}"/><Assets>{assets}</Assets></MTConnectAssets>"#)
}

fn part(document: &str) -> String {
    format!("--B\r\nContent-Type: text/xml\r\nContent-Length: {}\r\n\r\n{document}\r\n", document.len())
}
