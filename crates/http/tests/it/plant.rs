use std::{
    io::{self, Read},
    net::SocketAddr,
    time::Duration,
};

use mtconnect_agent::{Agent, AgentBuilder, Source, SourceOptions};
use mtconnect_assets::Asset;
use mtconnect_core::{ErrorDocument, Version};
use mtconnect_devices::DeviceModel;
use mtconnect_http::{Options, Server, Statistics};
use tokio::{
    io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader},
    net::{TcpListener, TcpStream},
    task::JoinHandle,
};

const MODEL: &str = r#"<MTConnectDevices><Devices>
  <Device id="s" name="saw" uuid="saw-1"><DataItems>
    <DataItem id="feed" type="PATH_FEEDRATE" category="SAMPLE"
              units="MILLIMETER/SECOND" nativeUnits="MILLIMETER/MINUTE"/>
    <DataItem id="run" name="state" type="EXECUTION" category="EVENT"/>
    <DataItem id="line" type="BLOCK" category="EVENT"/>
    <DataItem id="motor" type="ACTUATOR" category="CONDITION"/>
  </DataItems></Device>
  <Device id="p" name="Presse Süd" uuid="urn:press:2"><DataItems>
    <DataItem id="p_run" name="state" type="EXECUTION" category="EVENT"/>
  </DataItems></Device>
</Devices></MTConnectDevices>"#;

/// Selects the one data item that [`Plant::feed`] writes.
pub const LINE: &str = "path=//DataItem[@id='line']";

pub fn builder() -> AgentBuilder {
    Agent::builder(DeviceModel::read(MODEL).unwrap().0).with_buffer_size(1024)
}

pub struct Plant {
    pub agent: Agent,
    pub address: SocketAddr,
    pub statistics: Statistics,
    pub serving: JoinHandle<io::Result<()>>,
    pub source: Source,
}

impl Plant {
    pub async fn new(options: Options) -> Self {
        Self::of(builder(), options).await
    }

    pub async fn of_1_2(options: Options) -> Self {
        Self::of(builder().with_version(Version::V1_2), options).await
    }

    pub async fn of(builder: AgentBuilder, options: Options) -> Self {
        Self::with(builder, options, |server, listener| tokio::spawn(server.serve(listener))).await
    }

    pub async fn with(
        builder: AgentBuilder,
        options: Options,
        serve: impl FnOnce(Server, TcpListener) -> JoinHandle<io::Result<()>>,
    ) -> Self {
        let agent = builder.build().unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Server::new(agent.clone(), options);
        Self {
            address: listener.local_addr().unwrap(),
            statistics: server.statistics(),
            serving: serve(server, listener),
            source: agent.source(SourceOptions::new()),
            agent,
        }
    }

    pub fn feed(&self, lines: impl IntoIterator<Item = impl ToString>) {
        let item = self.source.data_item("line").unwrap();
        for line in lines {
            self.source.set(item, &*line.to_string()).unwrap();
        }
    }

    pub fn store(&self, asset_type: &str, id: &str) {
        let asset = Asset::read(format!("<{asset_type}/>")).unwrap().0.with_asset_id(id);
        self.source.store_asset(asset, self.source.now()).unwrap();
    }

    pub fn next_sequence(&self) -> u64 {
        self.agent.last_sequence() + 1
    }

    pub async fn connect(&self) -> Client {
        Client::new(TcpStream::connect(self.address).await.unwrap())
    }

    pub async fn get(&self, target: &str) -> Reply {
        self.get_with(target, &[]).await
    }

    pub async fn get_with(&self, target: &str, headers: &[&str]) -> Reply {
        self.send(&format!("GET {target}"), headers, "").await
    }

    pub async fn send(&self, request: &str, headers: &[&str], body: &str) -> Reply {
        let mut client = self.connect().await;
        client.request(request, headers, body).await;
        client.reply().await
    }

    /// Starts a stream, and gives its head.
    pub async fn follow(&self, target: &str) -> (Client, Reply) {
        let mut client = self.connect().await;
        client.request(&format!("GET {target}"), &["Accept-Encoding: gzip"], "").await;
        let head = client.head().await;
        (client, head)
    }
}

pub struct Client<S = TcpStream>(pub BufReader<S>);

impl<S: AsyncRead + AsyncWrite + Unpin> Client<S> {
    pub fn new(socket: S) -> Self {
        Self(BufReader::new(socket))
    }

    pub async fn write(&mut self, text: &str) {
        self.0.write_all(text.as_bytes()).await.unwrap();
        self.0.flush().await.unwrap();
    }

    pub async fn request(&mut self, request: &str, headers: &[&str], body: &str) {
        let mut text = format!("{request} HTTP/1.1\r\n");
        if !headers.iter().any(|header| header.starts_with("Host:")) {
            text += "Host: plant\r\n";
        }
        if !body.is_empty() {
            text += &format!("Content-Length: {}\r\n", body.len());
        }
        text.extend(headers.iter().flat_map(|header| [header, "\r\n"]));
        self.write(&format!("{text}\r\n{body}")).await;
    }

    pub async fn line(&mut self) -> String {
        let mut line = String::new();
        soon(self.0.read_line(&mut line)).await.unwrap();
        line.trim_end().to_owned()
    }

    pub async fn head(&mut self) -> Reply {
        let status = self.line().await.split(' ').nth(1).expect("a status line").parse().unwrap();
        let mut headers = Vec::new();
        while let Some((name, value)) = self.line().await.split_once(": ") {
            headers.push((name.to_owned(), value.to_owned()));
        }
        Reply { status, headers, body: Vec::new() }
    }

    pub async fn reply(&mut self) -> Reply {
        let mut reply = self.head().await;
        if let Some(length) = reply.header("Content-Length") {
            reply.body = self.bytes(length.parse().unwrap()).await;
        } else if reply.header("Transfer-Encoding").is_some() {
            while let Some(chunk) = self.chunk().await {
                reply.body.extend(chunk);
            }
        }
        reply
    }

    pub async fn chunk(&mut self) -> Option<Vec<u8>> {
        let length = usize::from_str_radix(&self.line().await, 16).unwrap();
        let chunk = self.bytes(length).await;
        assert_eq!(self.line().await, "");
        (length > 0).then_some(chunk)
    }

    /// The document in the next chunk, which must be one whole part.
    pub async fn part(&mut self) -> Option<Reply> {
        let chunk = String::from_utf8(self.chunk().await?).unwrap();
        let (head, rest) = chunk.split_once("\r\n\r\n").unwrap();
        let headers = head.lines().map(|line| line.split_once(": ").unwrap_or(("Boundary", line)));
        let headers = headers.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        let part = Reply { status: 200, headers, body: rest.strip_suffix("\r\n").unwrap().into() };
        assert_eq!(part.header("Content-Length"), Some(&*part.body.len().to_string()));
        Some(part)
    }

    /// All that comes before the server closes.
    pub async fn rest(&mut self) -> String {
        let mut rest = String::new();
        soon(self.0.read_to_string(&mut rest)).await.unwrap();
        rest
    }

    async fn bytes(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        soon(self.0.read_exact(&mut bytes)).await.unwrap();
        bytes
    }
}

pub struct Reply {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| &**value)
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }

    pub fn gunzipped(&self) -> String {
        assert_eq!(self.header("Content-Encoding"), Some("gzip"));
        let mut text = String::new();
        flate2::read::GzDecoder::new(&self.body[..]).read_to_string(&mut text).unwrap();
        text
    }

    /// The values of an attribute, wherever it stands.
    pub fn all(&self, attribute: &str) -> Vec<&str> {
        self.text().split(&format!(" {attribute}=\"")).skip(1).flat_map(|rest| rest.split('"').next()).collect()
    }

    /// The texts of the elements with a name.
    pub fn texts(&self, element: &str) -> Vec<&str> {
        let end = format!("</{element}>");
        self.text().match_indices(&end).flat_map(|(at, _)| self.text()[..at].rsplit('>').next()).collect()
    }

    /// The status and the error codes, as in `404 NO_DEVICE`.
    #[track_caller]
    pub fn refusal(&self) -> String {
        let document = ErrorDocument::read(&self.body).unwrap_or_else(|_| panic!("no error: {}", self.text()));
        document.errors().iter().fold(self.status.to_string(), |text, error| format!("{text} {}", error.code()))
    }
}

/// Fails a test that would otherwise hang.
pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(30), future).await.expect("nothing happened")
}

pub async fn until(condition: impl Fn() -> bool) {
    soon(async {
        while !condition() {
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    })
    .await;
}
