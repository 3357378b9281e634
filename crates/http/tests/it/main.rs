//! Each test serves a small plant on loopback, and speaks to it in raw HTTP.

mod access;
mod files;
mod limits;
#[cfg(feature = "axum")]
mod mounted;
mod plant;
mod protocol;
mod requests;
mod streams;
#[cfg(feature = "tls")]
mod tls;
#[cfg(feature = "web-view")]
mod web;
#[cfg(feature = "websocket")]
mod websocket;
#[cfg(feature = "write")]
mod writes;
