//! Serves an MTConnect agent over HTTP and WebSocket.
