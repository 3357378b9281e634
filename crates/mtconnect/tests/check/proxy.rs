//! Stands before a real agent on loopback, and puts a fault into its answers.

use std::{future, io, net::SocketAddr, sync::Arc};

use mtconnect::client::{Client, Request};
use tokio::{
    io::{AsyncBufReadExt, AsyncWriteExt, BufReader},
    net::{TcpListener, TcpStream},
};

/// An answer on its way to the client.
pub struct Answer {
    /// As the client sent it.
    pub target: String,
    /// Which part of a stream it is, from 0.
    pub part: Option<usize>,
    pub status: u16,
    pub media_type: String,
    pub body: String,
    pub fate: Fate,
}

#[derive(PartialEq)]
pub enum Fate {
    Sent,
    Dropped,
    Closed,
}

impl Answer {
    pub fn is(&self, start: &str) -> bool {
        self.target.starts_with(start)
    }

    pub fn replace(&mut self, from: &str, to: &str) {
        self.body = self.body.replace(from, to);
    }

    /// Changes the first number that an attribute of this name has.
    pub fn number(&mut self, name: &str, change: impl Fn(u64) -> u64) {
        let Some((before, rest)) = self.body.split_once(&format!(" {name}=\"")) else { return };
        let (number, after) = rest.split_once('"').unwrap();
        self.body = format!("{before} {name}=\"{}\"{after}", change(number.parse().unwrap()));
    }

    /// Takes out the first element of a name, and gives it.
    pub fn remove(&mut self, name: &str) -> String {
        let Some(start) = self.body.find(&format!("<{name} ")) else { return String::new() };
        let length = self.body[start..].find(&format!("</{name}>")).unwrap() + name.len() + 3;
        self.body.drain(start..start + length).collect()
    }
}

pub struct Fault {
    request: Box<dyn Fn(&str) -> String + Send + Sync>,
    answer: Box<dyn Fn(&mut Answer) + Send + Sync>,
}

impl Fault {
    /// The agent is asked for something else.
    pub fn asking(request: impl Fn(&str) -> String + Send + Sync + 'static) -> Self {
        Self { request: Box::new(request), answer: Box::new(|_| {}) }
    }

    /// The agent never sees a parameter.
    pub fn ignoring(name: &'static str) -> Self {
        Self::asking(move |target| target.replace(&format!("{name}="), "ignored="))
    }

    pub fn answering(answer: impl Fn(&mut Answer) + Send + Sync + 'static) -> Self {
        Self { request: Box::new(str::to_owned), answer: Box::new(answer) }
    }
}

pub async fn start(agent: SocketAddr, fault: Fault) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (address, fault) = (listener.local_addr().unwrap(), Arc::new(fault));
    let agent = Client::new(&agent.to_string()).unwrap();
    tokio::spawn(async move {
        while let Ok((socket, _)) = listener.accept().await {
            tokio::spawn(serve(socket, agent.clone(), fault.clone()));
        }
    });
    address
}

async fn serve(mut socket: TcpStream, agent: Client, fault: Arc<Fault>) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let mut lines = BufReader::new(&mut socket).lines();
    let first = lines.next_line().await?.unwrap_or_default();
    while lines.next_line().await?.is_some_and(|line| !line.is_empty()) {}
    // Anything else would be a request that could change the agent.
    let target =
        first.strip_prefix("GET ").and_then(|rest| rest.split(' ').next()).ok_or(io::ErrorKind::InvalidData)?;

    let mut parts = agent.stream(Request::get(&(fault.request)(target))).await.map_err(io::Error::other)?;
    let is_stream = parts.is_multipart();
    if is_stream {
        socket.write_all(b"HTTP/1.0 200 OK\r\nContent-Type: multipart/mixed;boundary=B\r\n\r\n").await?;
    }
    for number in 0.. {
        let Some(part) = parts.next().await.transpose().map_err(io::Error::other)? else { break };
        let mut answer = Answer {
            target: target.to_owned(),
            part: is_stream.then_some(number),
            status: part.status(),
            media_type: part.header("content-type").unwrap_or_default().to_owned(),
            body: String::from_utf8_lossy(part.body()).into_owned(),
            fate: Fate::Sent,
        };
        (fault.answer)(&mut answer);
        let Answer { status, media_type, body, fate, .. } = answer;
        let rest = format!("Content-Type: {media_type}\r\nContent-Length: {}\r\n\r\n{body}", body.len());
        match (fate, is_stream) {
            (Fate::Closed, _) => break,
            (Fate::Dropped, true) => {}
            (Fate::Dropped, false) => future::pending().await,
            (Fate::Sent, true) => socket.write_all(format!("--B\r\n{rest}\r\n").as_bytes()).await?,
            (Fate::Sent, false) => socket.write_all(format!("HTTP/1.0 {status} X\r\n{rest}").as_bytes()).await?,
        }
    }
    Ok(())
}
