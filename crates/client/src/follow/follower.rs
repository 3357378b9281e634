use std::{fmt, pin::Pin, time::Instant};

use bytes::Bytes;
use tokio::time::{sleep_until, timeout_at};

use super::{Event, FollowOptions, Machine, Position, Step, machine::stream_ended};
use crate::{Client, Error, Response, body::Body, client::Opened};

/// One agent's events, without loss. Make one with [`Client::follow`].
///
/// It works only while [`next`](Self::next) is awaited, so a slow application holds back the agent and fills no queue.
pub struct Follower {
    client: Client,
    machine: Machine,
    stream: Option<Box<Body>>,
    /// Kept here so that a cancelled `next` loses neither bytes nor progress.
    waiting: Option<Pin<Box<dyn Future<Output = Outcome> + Send>>>,
}

enum Outcome {
    Reply(Response),
    Opened(Response, Box<Body>),
    Data(Bytes, Box<Body>),
    Failed(Error),
    Due,
}

impl Follower {
    pub(crate) fn new(client: Client, options: FollowOptions) -> Self {
        let settings = client.settings();
        let mut machine = Machine::new(options).with_part_limits(settings.limit, settings.timeout);
        machine.filtered |= settings.endpoint.may_filter();
        Self { client, machine, stream: None, waiting: None }
    }

    /// The next event. It is safe to cancel, as in `select!`.
    ///
    /// A lost link is an [event](Event::Disconnected). An error is a refusal that trying again will probably not mend,
    /// such as a wrong login, path or certificate. Calling this again does try again, after a pause.
    pub async fn next(&mut self) -> Result<Event, Error> {
        loop {
            if let Some(waiting) = &mut self.waiting {
                let outcome = waiting.await;
                self.waiting = None;
                self.handle(outcome);
            }
            let client = self.client.clone();
            self.waiting = Some(match self.machine.poll(now()) {
                Step::Event(Event::Disconnected(cause)) => {
                    client.forget_connections();
                    return Ok(Event::Disconnected(cause.at(&client.url())));
                }
                Step::Event(event) => return Ok(event),
                Step::Failed(error) => return Err(error.at(&client.url())),
                Step::Close => {
                    self.stream = None;
                    continue;
                }
                Step::Fetch(request) => {
                    Box::pin(async move { client.send(request).await.map_or_else(Outcome::Failed, Outcome::Reply) })
                }
                Step::Open { request, deadline } => Box::pin(until(deadline, async move {
                    Ok(match client.open(&request).await? {
                        Opened::Stream(head, body) => Outcome::Opened(head, body),
                        Opened::Whole(reply) => Outcome::Reply(reply),
                    })
                })),
                Step::Read(deadline) => {
                    let stream = self.stream.take();
                    Box::pin(until(deadline, async move {
                        let mut body = stream.ok_or_else(stream_ended)?;
                        Ok(Outcome::Data(body.next().await?.ok_or_else(stream_ended)?, body))
                    }))
                }
                Step::Sleep(until) => Box::pin(async move {
                    sleep_until(until.into()).await;
                    Outcome::Due
                }),
            });
        }
    }

    /// Where to start again so as to get just what has not been given yet.
    pub fn resume_position(&self) -> Option<Position> {
        self.machine.resume_position()
    }

    /// Drops what has not been given yet, and goes on with a fresh snapshot.
    ///
    /// After [`Event::Disconnected`], it suits an application that must act on the present and not replay the past.
    pub fn skip_to_current(&mut self) {
        self.waiting = None;
        self.machine.skip_to_current();
    }

    fn handle(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Reply(reply) => self.machine.handle_reply(now(), reply),
            Outcome::Opened(head, body) => {
                self.stream = Some(body);
                self.machine.handle_opened(now(), head.header("content-type").unwrap_or_default());
            }
            Outcome::Data(bytes, body) => {
                self.stream = Some(body);
                self.machine.handle_data(now(), &bytes);
            }
            Outcome::Failed(error) => {
                tracing::debug!("following {} failed: {error}", self.client.url());
                self.machine.handle_error(now(), error);
            }
            Outcome::Due => {}
        }
    }
}

impl fmt::Debug for Follower {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Follower");
        shown.field("client", &self.client).field("position", &self.resume_position()).finish_non_exhaustive()
    }
}

async fn until(deadline: Instant, work: impl Future<Output = Result<Outcome, Error>>) -> Outcome {
    timeout_at(deadline.into(), work).await.map_or(Outcome::Due, |done| done.unwrap_or_else(Outcome::Failed))
}

/// tokio's clock, which a test can pause.
fn now() -> Instant {
    tokio::time::Instant::now().into_std()
}
