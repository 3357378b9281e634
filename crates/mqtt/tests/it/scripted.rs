//! A broker that records what it is sent, and misbehaves on demand.

use std::sync::{Arc, Mutex, MutexGuard};

use bytes::BytesMut;
use rumqttc::{ConnAck, Connect, ConnectReturnCode, Packet, PubAck, Publish, QoS};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream},
    task::AbortHandle,
};

#[derive(Clone)]
pub struct Scripted {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
pub struct State {
    pub connects: Vec<Connect>,
    pub messages: Vec<Publish>,
    /// It takes messages, and acknowledges none.
    pub is_mute: bool,
    pub is_down: bool,
    /// It hangs up at a larger message.
    pub max_packet: Option<usize>,
    connections: Vec<AbortHandle>,
}

impl Scripted {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let broker = Self { port: listener.local_addr().unwrap().port(), state: Arc::default() };
        let accepting = broker.clone();
        tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                if !accepting.state().is_down {
                    let connection = tokio::spawn(accepting.clone().serve(socket));
                    accepting.state().connections.push(connection.abort_handle());
                }
            }
        });
        broker
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// Hangs up, and forgets all messages.
    pub fn crash(&self) {
        let mut state = self.state();
        state.connections.drain(..).for_each(|connection| connection.abort());
        (state.is_down, state.is_mute, state.messages) = (true, false, Vec::new());
    }

    pub fn recover(&self) {
        self.state().is_down = false;
    }

    pub fn under(&self, prefix: &str) -> Vec<Publish> {
        self.state().messages.iter().filter(|each| each.topic.starts_with(prefix.as_bytes())).cloned().collect()
    }

    pub fn last(&self, topic: &str) -> Publish {
        let found = self.state().messages.iter().rfind(|each| each.topic == topic).cloned();
        found.unwrap_or_else(|| panic!("nothing was published to {topic}"))
    }

    async fn serve(self, mut socket: TcpStream) -> Option<()> {
        let (mut input, mut output) = (BytesMut::new(), BytesMut::new());
        socket.set_nodelay(true).ok()?;
        while socket.read_buf(&mut input).await.ok()? > 0 {
            loop {
                let mut state = self.state();
                let answer = match Packet::read(&mut input, state.max_packet.unwrap_or(usize::MAX)) {
                    Ok(Packet::Connect(connect)) => {
                        state.connects.push(connect);
                        Some(Packet::ConnAck(ConnAck::new(ConnectReturnCode::Success, false)))
                    }
                    Ok(Packet::Publish(message)) => {
                        let answer = Packet::PubAck(PubAck::new(message.pkid));
                        let answers = message.qos == QoS::AtLeastOnce && !state.is_mute;
                        state.messages.push(message);
                        answers.then_some(answer)
                    }
                    Ok(Packet::PingReq) => Some(Packet::PingResp),
                    Err(rumqttc::Error::InsufficientBytes(_)) => break,
                    _ => return None,
                };
                answer.map(|answer| answer.write(&mut output, usize::MAX)).transpose().unwrap();
            }
            socket.write_all_buf(&mut output).await.ok()?;
        }
        None
    }
}
