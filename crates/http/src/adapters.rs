//! `/-/adapters`: which adapter feeds which device. The standard's Agent device lists adapters, but doesn't say that.

use http::StatusCode;
use mtconnect_agent::Agent;
use serde_json::json;

use crate::response::{self, Response};

pub(crate) fn response(agent: &Agent) -> Response {
    let adapters = agent.adapter_devices().into_iter().map(|(adapter, devices)| {
        let devices = Vec::from_iter(devices.iter().map(|device| device.uuid()));
        json!({ "id": adapter.id(), "connected": adapter.is_connected(), "devices": devices })
    });
    response::new(StatusCode::OK, "application/json", json!({ "adapters": Vec::from_iter(adapters) }).to_string())
}
