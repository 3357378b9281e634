//! A scripted HTTP server on loopback.

use std::{
    io::{self, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, mpsc},
    thread,
};

pub struct Server {
    pub address: String,
    /// Each request's head, with the number of its connection.
    pub requests: mpsc::Receiver<(usize, String)>,
}

impl Server {
    /// Gives each request's target to `answer`, and closes the connection when that fails.
    pub fn new(answer: impl Fn(&str, &mut dyn Write) -> io::Result<()> + Send + Sync + 'static) -> Self {
        Self::over(|socket| socket, answer)
    }

    pub fn over<S: Read + Write + Send + 'static>(
        wrap: impl Fn(TcpStream) -> S + Send + 'static,
        answer: impl Fn(&str, &mut dyn Write) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, answer) = (listener.local_addr().unwrap().to_string(), Arc::new(answer));
        let (log, requests) = mpsc::channel();
        thread::spawn(move || {
            for (number, socket) in listener.incoming().enumerate() {
                let (mut socket, answer, log) = (wrap(socket.unwrap()), answer.clone(), log.clone());
                thread::spawn(move || -> io::Result<()> {
                    loop {
                        let head = read_head(&mut socket)?;
                        log.send((number, head.clone())).ok();
                        answer(head.split(' ').nth(1).unwrap(), &mut socket)?;
                        socket.flush()?;
                    }
                });
            }
        });
        Self { address, requests }
    }

    pub fn targets(&self) -> Vec<String> {
        self.requests.try_iter().map(|(_, head)| head.split(' ').nth(1).unwrap().into()).collect()
    }
}

fn read_head(socket: &mut impl Read) -> io::Result<String> {
    let (mut head, mut byte) = (String::new(), [0]);
    while !head.ends_with("\r\n\r\n") {
        socket.read_exact(&mut byte)?;
        head.push(byte[0].into());
    }
    Ok(head)
}

/// `head` is the status, and any more lines.
pub fn reply(out: &mut dyn Write, head: &str, body: impl AsRef<[u8]>) -> io::Result<()> {
    let head = format!("HTTP/1.1 {head}\r\nContent-Length: {}\r\n\r\n", body.as_ref().len());
    out.write_all(&[head.as_bytes(), body.as_ref()].concat())
}

pub fn hang_up() -> io::Result<()> {
    Err(io::ErrorKind::ConnectionAborted.into())
}
