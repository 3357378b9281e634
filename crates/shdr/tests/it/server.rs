use std::time::Duration;

use mtconnect_shdr::{Adapter, Server, ServerBuilder};
use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    net::TcpStream,
};

struct Agent(BufReader<TcpStream>);

impl Agent {
    async fn join(server: &Server, snapshot: &str) -> Self {
        let mut agent = Self(BufReader::new(TcpStream::connect(server.local_addr()).await.unwrap()));
        assert_eq!(agent.line().await, snapshot);
        agent
    }

    /// The next line without its time, or nothing at the end.
    async fn line(&mut self) -> String {
        let mut line = String::new();
        self.0.read_line(&mut line).await.unwrap();
        line[line.find('|').unwrap_or(0)..].trim_end().to_owned()
    }
}

async fn serve(builder: ServerBuilder) -> Server {
    let mut adapter = Adapter::new();
    adapter.set("x", 1).unwrap();
    builder.with_adapter(adapter).bind("127.0.0.1:0").await.unwrap()
}

#[tokio::test]
async fn each_agent_gets_a_snapshot_and_then_every_change_up_to_the_close() {
    let server = serve(Server::builder()).await;
    let mut first = Agent::join(&server, "|x|1").await;
    server.update(|adapter| adapter.set("x", 2)).unwrap();
    let mut second = Agent::join(&server, "|x|2").await;
    assert_eq!(server.agents(), 2);
    server.update(|adapter| adapter.set("x", 3)).unwrap();
    let read = async move {
        assert_eq!([first.line().await, first.line().await, first.line().await], ["|x|2", "|x|3", ""]);
        assert_eq!([second.line().await, second.line().await], ["|x|3", ""]);
    };
    tokio::join!(server.close(), read);
}

#[tokio::test]
async fn a_ping_is_answered_and_an_agent_that_stops_pinging_is_dropped() {
    let server = serve(Server::builder().with_heartbeat(Duration::from_millis(150))).await;
    let mut agent = Agent::join(&server, "|x|1").await;
    agent.0.write_all(format!("{}\n* PING\r\n", "x".repeat(5000)).as_bytes()).await.unwrap();
    assert_eq!([agent.line().await, agent.line().await], ["* PONG 150", ""]);
}

#[tokio::test]
async fn a_stalled_agent_is_dropped_and_delays_nobody() {
    let server = serve(Server::builder().with_backlog(1 << 20)).await;
    let (mut stalled, mut reader) = (Agent::join(&server, "|x|1").await, Agent::join(&server, "|x|1").await);
    let block = "G".repeat(1 << 18);
    for round in 0.. {
        assert!(round < 1000, "the backlog has no limit");
        server.update(|adapter| adapter.send("block", block.as_str())).unwrap();
        assert_eq!(reader.line().await.len(), "|block|".len() + block.len());
        if server.agents() == 1 {
            break;
        }
    }
    stalled.0.read_to_end(&mut Vec::new()).await.unwrap();
    server.update(|adapter| adapter.set("x", 2)).unwrap();
    assert_eq!(reader.line().await, "|x|2");
}

#[tokio::test]
async fn agents_past_the_limit_are_turned_away_and_a_dropped_server_lets_go() {
    let server = serve(Server::builder().with_max_agents(1)).await;
    let mut served = Agent::join(&server, "|x|1").await;
    Agent::join(&server, "").await;
    drop(server);
    assert_eq!(served.line().await, "");
}
