//! What the operating system asks of the program.

use std::io;

#[cfg(unix)]
use tokio::signal::unix::{self, SignalKind};
#[cfg(windows)]
use tokio::signal::windows;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signal {
    Stop,
    Reload,
}

/// Signals are caught from the moment that this exists, so none is missed between two waits.
#[cfg(unix)]
pub(super) struct Signals {
    interrupt: unix::Signal,
    terminate: unix::Signal,
    reload: unix::Signal,
}

#[cfg(windows)]
pub(super) struct Signals {
    interrupt: windows::CtrlC,
    terminate: Closing,
    reload: windows::CtrlBreak,
}

/// The console's window is being closed, or the computer shut down. Windows allows about five seconds for either.
#[cfg(windows)]
struct Closing(windows::CtrlClose, windows::CtrlShutdown);

#[cfg(windows)]
impl Closing {
    async fn recv(&mut self) {
        tokio::select! {
            _ = self.0.recv() => {}
            _ = self.1.recv() => {}
        }
    }
}

impl Signals {
    #[cfg(unix)]
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            interrupt: unix::signal(SignalKind::interrupt())?,
            terminate: unix::signal(SignalKind::terminate())?,
            reload: unix::signal(SignalKind::hangup())?,
        })
    }

    #[cfg(windows)]
    pub fn new() -> io::Result<Self> {
        let terminate = Closing(windows::ctrl_close()?, windows::ctrl_shutdown()?);
        Ok(Self { interrupt: windows::ctrl_c()?, terminate, reload: windows::ctrl_break()? })
    }

    pub async fn next(&mut self) -> Signal {
        tokio::select! {
            biased;
            _ = self.interrupt.recv() => Signal::Stop,
            _ = self.terminate.recv() => Signal::Stop,
            _ = self.reload.recv() => Signal::Reload,
        }
    }

    /// Waits for a stop, and keeps a reload for later.
    pub async fn stop(&mut self) {
        tokio::select! {
            _ = self.interrupt.recv() => {}
            _ = self.terminate.recv() => {}
        }
    }
}
