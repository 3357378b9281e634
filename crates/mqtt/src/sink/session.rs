//! One connection of a sink.

use std::{collections::VecDeque, future::pending, pin::Pin, time::Duration};

use mtconnect_core::Text;
use rumqttc::{AsyncClient, EventLoop, PublishNoticeError, PublishOptions};
use tokio::time::{Instant, sleep_until};

use super::{
    Content, Outbox, Position, Wake,
    outbox::{Item, Message},
};
use crate::dialer::{KEEP_ALIVE_SECONDS, describe};

/// No message is sent while this many bytes are unacknowledged.
const WINDOW_BYTES: usize = 1 << 20;
/// How long an acknowledgement may take, on top of its message's time on the slowest link. Keep-alives don't find a
/// dead broker, as they are sent only when nothing else is.
const PATIENCE: Duration = Duration::from_secs(15);
const SLOWEST_BYTES_PER_SECOND: u64 = 16 << 10;
/// By then a broker has given up an earlier connection, and has published its will.
const WILL_TIME: Duration = Duration::from_secs(2 * KEEP_ALIVE_SECONDS as u64);

pub(super) struct Session<'a> {
    client: AsyncClient,
    outbox: Outbox<'a>,
    in_flight: VecDeque<InFlight>,
    bytes: usize,
    /// When the oldest message in flight became the oldest.
    waiting_since: Instant,
    will_topic: &'a str,
    /// When to say `AVAILABLE` once more: another node of a cluster may publish an old will late.
    reassure_at: Option<Instant>,
}

struct InFlight {
    acknowledgement: Pin<Box<dyn Future<Output = Result<(), PublishNoticeError>> + Send>>,
    topic: String,
    size: usize,
    /// Where the position moves once this and all before it are acknowledged.
    reaches: Option<u64>,
}

impl<'a> Session<'a> {
    pub fn new(client: AsyncClient, position: &'a mut Position, will_topic: &'a str, is_first: bool) -> Self {
        position.set_connected(true);
        let (outbox, now) = (Outbox::new(position, format!("{will_topic}/Gap")), Instant::now());
        let reassure_at = (!is_first).then_some(now + WILL_TIME);
        Self { client, outbox, in_flight: VecDeque::new(), bytes: 0, waiting_since: now, will_topic, reassure_at }
    }

    /// Publishes until the connection is lost, or the agent has closed and the broker has everything.
    ///
    /// It never says DISCONNECT, so the broker publishes the will however it ends.
    pub async fn run(mut self, mut events: EventLoop, content: Content) -> Result<(), String> {
        // A poll may not be cancelled half-way, so it stands outside the other loop.
        let drive = async {
            loop {
                if let Err(error) = events.poll().await {
                    return describe(&error);
                }
            }
        };
        let cause = tokio::select! {
            biased;
            outcome = self.publish(content) => match outcome {
                Ok(()) => return Ok(()),
                Err(cause) => cause,
            },
            cause = drive => cause,
        };
        self.outbox.position.unacknowledged(self.in_flight.iter().map(|each| each.size).max().unwrap_or(0));
        // A broker that refuses a topic or a size just hangs up, so this is the only clue.
        Err(match self.in_flight.front() {
            Some(oldest) => format!("{cause}, with {} bytes to {} unacknowledged", oldest.size, oldest.topic),
            None => cause,
        })
    }

    async fn publish(&mut self, mut content: Content) -> Result<(), String> {
        let (agent, window) = (self.outbox.agent().clone(), content.window());
        self.say_available();
        loop {
            // Rendering a backlog takes long, and must not starve the connection.
            tokio::task::coop::consume_budget().await;
            self.send(window)?;
            let (now, is_closed, revision) = (Instant::now(), agent.is_closed(), agent.model_revision());
            let mut wake = Wake { at: None, on_change: false };
            if self.outbox.queue.is_empty() {
                if self.reassure_at.take_if(|due| *due <= now).is_some() {
                    self.say_available();
                }
                wake = content.fill(&mut self.outbox, now);
                if !self.outbox.queue.is_empty() {
                    continue;
                } else if is_closed && self.in_flight.is_empty() {
                    return Ok(());
                }
                wake.at = wake.at.into_iter().chain(self.reassure_at).min();
            }
            let give_up = self.in_flight.front().map(|oldest| {
                self.waiting_since + PATIENCE + Duration::from_secs(oldest.size as u64 / SLOWEST_BYTES_PER_SECOND)
            });
            let last = self.outbox.next() - 1;
            let changed = async {
                if agent.model_revision() == revision {
                    agent.changed(last).await;
                }
            };
            tokio::select! {
                biased;
                () = until(self.outbox.position.save_time()) => self.outbox.position.save(),
                outcome = oldest(&mut self.in_flight) => self.acknowledged(outcome)?,
                () = until(give_up) => return Err("it has stopped answering".to_owned()),
                () = until(wake.at) => {}
                () = changed, if wake.on_change && !is_closed => {}
                () = agent.closed(), if !is_closed => {}
            }
        }
    }

    fn say_available(&mut self) {
        self.outbox.push(Message::retained(self.will_topic.to_owned(), "AVAILABLE"));
    }

    /// Hands over as much of the queue as the window allows.
    fn send(&mut self, window: usize) -> Result<(), String> {
        loop {
            let has_room = self.in_flight.len() < window && self.bytes < WINDOW_BYTES;
            match self.outbox.queue.pop_front_if(|item| has_room || matches!(item, Item::Reached(_))) {
                None => return Ok(()),
                Some(Item::Reached(next)) => match self.in_flight.back_mut() {
                    Some(newest) => newest.reaches = Some(next),
                    None => self.outbox.position.advance(next),
                },
                Some(Item::Message(Message { topic, payload, qos, retain })) => {
                    let (size, options) = (payload.len(), PublishOptions::new(qos.on_wire()).retain(retain));
                    let shown = Text::excerpt(&topic);
                    let notice = self.client.try_publish_tracked(topic, payload, options);
                    let acknowledgement = Box::pin(notice.map_err(|error| error.to_string())?.wait_completion_async());
                    if self.in_flight.is_empty() {
                        self.waiting_since = Instant::now();
                    }
                    self.bytes += size;
                    self.in_flight.push_back(InFlight { acknowledgement, topic: shown, size, reaches: None });
                }
            }
        }
    }

    fn acknowledged(&mut self, outcome: Result<(), PublishNoticeError>) -> Result<(), String> {
        outcome.map_err(|error| error.to_string())?;
        if let Some(InFlight { size, reaches, .. }) = self.in_flight.pop_front() {
            (self.bytes, self.waiting_since) = (self.bytes - size, Instant::now());
            self.outbox.position.acknowledged(size);
            if let Some(next) = reaches {
                self.outbox.position.advance(next);
            }
        }
        Ok(())
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.outbox.position.set_connected(false);
        self.outbox.position.save();
    }
}

async fn oldest(in_flight: &mut VecDeque<InFlight>) -> Result<(), PublishNoticeError> {
    match in_flight.front_mut() {
        Some(oldest) => oldest.acknowledgement.as_mut().await,
        None => pending().await,
    }
}

async fn until(time: Option<Instant>) {
    match time {
        Some(time) => sleep_until(time).await,
        None => pending().await,
    }
}
