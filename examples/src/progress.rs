//! Progress on standard error, and writing to a terminal without running into it.

use std::{
    io::{self, IsTerminal, Write},
    sync::{
        LazyLock,
        mpsc::{self, RecvTimeoutError, Sender},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::terminal_text;

/// Work that is over sooner shows nothing.
const DELAY: Duration = Duration::from_millis(400);
const FRAME: Duration = Duration::from_millis(120);

static LINES: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A line that shows what a command is doing, if standard error is a terminal. Dropping it erases the line.
#[derive(Debug)]
pub struct Progress {
    bar: ProgressBar,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// For work of unknown length.
    pub fn new(what: &str) -> Self {
        Self::start(what, "", 0, |_| {})
    }

    /// For work in so many [steps](Self::step).
    pub fn counted(steps: usize) -> Self {
        Self::start("", if steps > 1 { "[{bar:20}] {pos}/{len} " } else { "" }, steps as u64, |_| {})
    }

    /// For work that takes this long, and may then start again.
    pub fn timed(what: &str, round: Duration) -> Self {
        match u64::try_from(round.as_millis()) {
            Ok(length @ 1..) => Self::start(what, "[{bar:20}] {percent}% ", length, move |bar| {
                bar.set_position(bar.elapsed().as_millis() as u64 % length);
            }),
            _ => Self::new(what),
        }
    }

    /// Says how many steps are done, and what is being done now.
    pub fn step(&self, done: usize, what: &str) {
        self.bar.set_position(done as u64);
        self.bar.set_message(terminal_text(what).into_owned());
    }

    fn start(what: &str, gauge: &str, length: u64, advance: impl Fn(&ProgressBar) + Send + 'static) -> Self {
        // ASCII, since the fonts of older Windows consoles have little else.
        let style = ProgressStyle::with_template(&format!("{{spinner}} {{elapsed}} {gauge}{{wide_msg}}"));
        let style = style.expect("the template is well formed").tick_chars("-\\|/ ").progress_chars("=> ");
        let bar = ProgressBar::hidden().with_style(style).with_message(terminal_text(what).into_owned());
        bar.set_length(length);
        let ((stop, stopped), shown) = (mpsc::channel(), bar.clone());
        let paint = move || {
            let goes_on_after = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if goes_on_after(DELAY) {
                let shown = LINES.add(shown);
                while goes_on_after(FRAME) {
                    advance(&shown);
                    shown.tick();
                }
                shown.finish_and_clear();
                LINES.remove(&shown);
            }
        };
        let thread = io::stderr().is_terminal().then(|| thread::Builder::new().spawn(paint).ok()).flatten();
        Self { bar, painter: thread.map(|thread| (stop, thread)) }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.painter.take() {
            drop(stop);
            _ = thread.join();
        }
    }
}

/// Hides all progress while `work` uses the terminal.
pub fn without_progress<T>(work: impl FnOnce() -> T) -> T {
    LINES.suspend(work)
}

/// Prints a line on standard error. That nobody reads it is no reason to stop.
pub fn tell(line: &str) {
    _ = without_progress(|| io::stderr().write_all(format!("{}\n", terminal_text(line)).as_bytes()));
}
