//! Serves an MTConnect agent over HTTP and WebSocket, alone or inside an axum application.
//!
//! Serve a machine, and ask it what it is:
//!
//! ```
//! use mtconnect_agent::Agent;
//! use mtconnect_devices::DeviceModel;
//! use mtconnect_http::{Options, Server};
//! use tokio::io::{AsyncReadExt, AsyncWriteExt};
//! use tokio::net::{TcpListener, TcpStream};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let (model, _) = DeviceModel::read(
//!     r#"<MTConnectDevices><Devices><Device id="s" name="saw" uuid="saw-1"/></Devices></MTConnectDevices>"#,
//! )?;
//! let agent = Agent::builder(model).build()?;
//! let listener = TcpListener::bind("127.0.0.1:0").await?;
//! let address = listener.local_addr()?;
//! let serving = tokio::spawn(Server::new(agent.clone(), Options::new()).serve(listener));
//!
//! let mut client = TcpStream::connect(address).await?;
//! client.write_all(b"GET /saw/probe HTTP/1.0\r\n\r\n").await?;
//! let mut reply = String::new();
//! client.read_to_string(&mut reply).await?;
//! assert!(reply.contains(r#"uuid="saw-1""#));
//!
//! agent.close();
//! serving.await??;
//! # Ok(())
//! # }
//! ```
//!
//! # Features
//!
//! All but `axum` are on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `axum` | `Server::into_router`, for axum 0.8 |
//! | `tls` | `Tls`: HTTPS on the same port as HTTP |
//! | `web-view` | A live page for a browser that opens the root; `Options::with_web_view` turns it off |
//! | `websocket` | Requests and streams over WebSocket |
//! | `write` | PUT, POST and DELETE, which [`Options`] must still allow |

mod adapters;
mod ask;
mod connection;
mod files;
mod limits;
mod login;
mod negotiate;
mod offload;
mod openapi;
mod options;
mod origin;
mod parameters;
mod refusal;
mod request_line;
mod response;
mod route;
#[cfg(feature = "axum")]
mod router;
mod server;
mod service;
mod statistics;
mod stream;
mod stylesheet;
#[cfg(feature = "tls")]
mod tls;
#[cfg(feature = "web-view")]
mod web;
#[cfg(feature = "websocket")]
mod websocket;
mod wire;
#[cfg(feature = "write")]
mod write;

pub use limits::Limits;
pub use login::{Login, Rights};
pub use options::{Options, OptionsError, Page};
pub use server::Server;
pub use statistics::Statistics;
#[cfg(feature = "tls")]
pub use tls::{Tls, TlsError};

#[doc(hidden)]
pub use parameters::parse_query;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
