use std::{io::ErrorKind, time::Duration};

use mtconnect_shdr::{Connection, Event, Options};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpSocket, TcpStream},
};

async fn connected() -> (Connection, TcpListener, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let options = Options::new().with_reconnect_interval(Duration::ZERO);
    let mut connection = Connection::new("127.0.0.1", listener.local_addr().unwrap().port(), &options);
    assert!(matches!(connection.next().await, Event::Connected));
    let adapter = listener.accept().await.unwrap().0;
    (connection, listener, adapter)
}

#[tokio::test]
async fn a_silent_adapter_is_pinged_dropped_and_dialled_again() {
    let (mut connection, _listener, mut adapter) = connected().await;
    adapter.write_all(b"* PONG 20\n").await.unwrap();
    assert!(matches!(connection.next().await, Event::Data(b"* PONG 20\n")));
    connection.pong(Some(Duration::from_millis(20)));
    assert!(matches!(connection.next().await, Event::Lost(error) if error.kind() == ErrorKind::TimedOut));
    let mut heard = String::new();
    adapter.read_to_string(&mut heard).await.unwrap();
    assert!(heard.starts_with("* PING\n"), "{heard}");
    assert!(matches!(connection.next().await, Event::Connected));
}

#[tokio::test]
async fn an_adapter_that_is_held_back_is_pinged_and_kept() {
    let (mut connection, _listener, mut adapter) = connected().await;
    connection.pong(Some(Duration::from_millis(50)));
    adapter.write_all(b"|x|1\n").await.unwrap();
    let four_pings = async { _ = adapter.read_exact(&mut [0; 28]).await.unwrap() };
    assert!(matches!(connection.next_when(four_pings).await, Event::Data(b"|x|1\n")));
}

#[tokio::test]
async fn a_port_where_nothing_listens_is_unreachable() {
    let reserved = TcpSocket::new_v4().unwrap();
    reserved.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let mut connection = Connection::new("127.0.0.1", reserved.local_addr().unwrap().port(), &Options::new());
    assert!(matches!(connection.next().await, Event::Unreachable(_)));
}
