use std::{convert::Infallible, sync::Arc, time::Duration};

use mtconnect_core::Timestamp;
use tokio::{
    net::TcpListener,
    sync::{Semaphore, mpsc},
    task::JoinSet,
    time::{Instant, sleep_until},
};

use super::{
    Capture,
    peer::{self, Chunk},
};

/// Plays a [`Capture`] from its start to each agent that connects. After the last line the connection stays open, so
/// that the agent keeps the values.
#[derive(Clone, Debug)]
#[must_use]
pub struct Replay {
    capture: Arc<Capture>,
    speed: f64,
    max_pause: Duration,
    repeat: bool,
    current_times: bool,
}

/// Lines that are due together are sent in pieces of about this size.
const CHUNK: usize = 32 << 10;
/// The pause between rounds, without which a capture that has no times would be a flood.
const INTERVAL: Duration = Duration::from_secs(1);
/// Keeps the sum of pauses within what an `Instant` holds.
const LONGEST_WAIT: Duration = Duration::from_secs(365 * 86_400);

impl Replay {
    /// Plays it once, as it was recorded.
    pub fn new(capture: Capture) -> Self {
        Self { capture: capture.into(), speed: 1.0, max_pause: Duration::MAX, repeat: false, current_times: false }
    }

    /// Plays so many times as fast. Zero or infinity is as fast as the agent reads.
    pub fn with_speed(self, speed: f64) -> Self {
        Self { speed: if speed > 0.0 { speed } else { f64::INFINITY }, ..self }
    }

    /// Cuts the recording's longer pauses to this, before the speed is applied.
    pub fn with_max_pause(self, max_pause: Duration) -> Self {
        Self { max_pause, ..self }
    }

    /// Starts again after the last line, and one second of the recording's time.
    pub fn with_repeat(self, repeat: bool) -> Self {
        Self { repeat, ..self }
    }

    /// Stamps each line with the time at which it is sent.
    pub fn with_current_times(self, current_times: bool) -> Self {
        Self { current_times, ..self }
    }

    /// Serves up to 64 agents at once, until the future is dropped.
    pub async fn serve(self, listener: TcpListener) -> Infallible {
        let mut sessions = JoinSet::new();
        loop {
            let (stream, address) = peer::accept(&listener, &mut sessions, peer::MAX_AGENTS).await;
            let (replay, (chunks, queue)) = (self.clone(), mpsc::unbounded_channel());
            sessions.spawn(async move {
                let play = async {
                    replay.play(&chunks).await;
                    tracing::info!("played the last line to the agent at {address}");
                    std::future::pending().await
                };
                tokio::select! {
                    () = peer::serve(stream, address, peer::HEARTBEAT, queue) => {}
                    () = play => {}
                }
            });
        }
    }

    async fn play(&self, chunks: &mpsc::UnboundedSender<Chunk>) {
        let room = Arc::new(Semaphore::new(2));
        let send = |lines: String| async {
            let room = room.clone().acquire_owned().await.ok();
            _ = chunks.send(Chunk { lines: lines.into(), _room: room });
        };
        let (mut due, mut lines) = (Instant::now(), String::new());
        loop {
            for step in self.capture.steps() {
                due += self.scaled(step.pause());
                if lines.len() >= CHUNK || due > Instant::now() {
                    send(std::mem::take(&mut lines)).await;
                    sleep_until(due).await;
                }
                lines += &if self.current_times { step.text_at(Timestamp::now()) } else { step.text().into() };
            }
            send(std::mem::take(&mut lines)).await;
            if !self.repeat {
                return;
            }
            due += self.scaled(INTERVAL);
            sleep_until(due).await;
        }
    }

    fn scaled(&self, pause: Duration) -> Duration {
        let seconds = pause.min(self.max_pause).as_secs_f64() / self.speed;
        Duration::try_from_secs_f64(seconds).unwrap_or(LONGEST_WAIT).min(LONGEST_WAIT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn lines_go_out_at_their_pace_with_long_pauses_cut() {
        let capture = Capture::read("0|x|1\n0|y|1\n400|x|2\n90000|x|3\n");
        let replay = Replay::new(capture).with_speed(2.0).with_max_pause(Duration::from_secs(3)).with_repeat(true);
        let (start, (chunks, mut queue)) = (Instant::now(), mpsc::unbounded_channel());
        tokio::spawn(async move { replay.play(&chunks).await });
        for (at, lines) in [(0, "0|x|1\n0|y|1\n"), (200, "400|x|2\n"), (1700, "90000|x|3\n"), (2200, "0|x|1\n0|y|1\n")]
        {
            let chunk = queue.recv().await.unwrap();
            assert_eq!((start.elapsed().as_millis(), &*chunk.lines), (at, lines));
        }
    }
}
