//! Real brokers on loopback, and a consumer of theirs.

use std::{
    fs,
    net::{TcpListener, TcpStream},
    path::Path,
    process::{Child, Command},
    sync::{Arc, Mutex},
    time::Duration,
};

use rumqttc::{AsyncClient, Event, MqttOptions, Packet, Publish, QoS};

use crate::plant::until;

pub fn free_ports<const N: usize>() -> [u16; N] {
    [(); N].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|held| held.local_addr().unwrap().port())
}

/// A process that is killed when this is dropped.
pub struct Server(Child);

impl Server {
    /// Runs a program with this configuration, which it gets as `<port>.conf`, and waits until it listens.
    pub async fn start(program: &str, folder: &Path, port: u16, configuration: &str) -> Self {
        let (file, log) = (folder.join(format!("{port}.conf")), folder.join(format!("{port}.log")));
        fs::write(&file, configuration).unwrap();
        // Debian puts both brokers where only root's path looks.
        let installed = Path::new("/usr/sbin").join(program);
        let mut command = Command::new(if installed.exists() { &installed } else { Path::new(program) });
        command.arg("-c").arg(file).current_dir(folder).stderr(fs::File::create(&log).unwrap());
        let mut server = Self(command.spawn().unwrap_or_else(|error| panic!("{program}: {error}")));
        until(program, || {
            assert_eq!(server.0.try_wait().unwrap(), None, "{}", fs::read_to_string(&log).unwrap());
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        })
        .await;
        server
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// A subscriber with a lasting session, which connects again until the test ends.
pub struct Consumer {
    pub client: AsyncClient,
    messages: Arc<Mutex<Vec<Publish>>>,
}

impl Consumer {
    pub async fn subscribe(port: u16, id: &str, filter: &'static str) -> Self {
        let mut options = MqttOptions::new(id, ("127.0.0.1", port));
        options.set_clean_session(false).set_max_packet_size(1 << 24, 1 << 24);
        let (client, mut events) = AsyncClient::builder(options).capacity(100).build();
        let consumer = Self { client: client.clone(), messages: Arc::default() };
        let (messages, (subscribed, is_subscribed)) = (consumer.messages.clone(), std::sync::mpsc::channel());
        tokio::spawn(async move {
            let mut has_subscribed = false;
            loop {
                match events.poll().await {
                    Ok(Event::Incoming(Packet::ConnAck(_))) if !has_subscribed => {
                        client.try_subscribe(filter, QoS::AtLeastOnce).unwrap();
                    }
                    Ok(Event::Incoming(Packet::SubAck(answer))) => {
                        has_subscribed = true;
                        let _ = subscribed.send(answer.return_codes);
                    }
                    Ok(Event::Incoming(Packet::Publish(message))) => messages.lock().unwrap().push(message),
                    Ok(_) => {}
                    Err(_) => tokio::time::sleep(Duration::from_millis(100)).await,
                }
            }
        });
        let granted = [rumqttc::SubscribeReasonCode::Success(QoS::AtLeastOnce)];
        until("the subscription", || is_subscribed.try_recv().inspect(|codes| assert_eq!(*codes, granted)).is_ok())
            .await;
        consumer
    }

    /// What has come since the last call.
    pub fn take(&self) -> Vec<Publish> {
        std::mem::take(&mut self.messages.lock().unwrap())
    }
}
