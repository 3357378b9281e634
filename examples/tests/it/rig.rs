//! Starting commands and agents, and waiting for them.

use std::{
    fs::{self, File},
    net::{SocketAddr, TcpListener, TcpStream},
    path::Path,
    process::{Child, Command, ExitStatus, Output, Stdio},
    thread,
    time::{Duration, Instant},
};

use mtconnect_agent::Agent;
use mtconnect_http::{Options, Server};
use tokio::runtime::{self, Runtime};

pub const PATIENCE: Duration = Duration::from_secs(60);

/// One of the six, without the logins of whoever runs the tests.
pub fn command(name: &str) -> Command {
    let mut command = Command::new(Path::new(env!("CARGO_BIN_EXE_mtc-agent")).with_file_name(name));
    command.env_remove("MTC_TOKEN").env_remove("MTC_PASSWORD");
    command
}

/// The exit status, standard output and standard error.
pub fn outcome(output: Output) -> (i32, String, String) {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut condition: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    while began.elapsed() < PATIENCE {
        if let Some(found) = condition() {
            return found;
        }
        thread::sleep(Duration::from_millis(5));
    }
    panic!("waited in vain for {what}");
}

/// The adapter's end of an agent's connection.
#[track_caller]
pub fn accept(adapter: &TcpListener) -> TcpStream {
    adapter.set_nonblocking(true).unwrap();
    let (socket, _) = wait_for("the agent to dial", || adapter.accept().ok());
    // On Windows it has the listener's mode.
    socket.set_nonblocking(false).and_then(|()| socket.set_nodelay(true)).unwrap();
    socket
}

/// Dropping it kills the process without warning.
pub struct Process(pub Child);

impl Process {
    pub fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap())
    }

    /// Both its outputs go to one file.
    pub fn logging(command: &mut Command, log: &Path) -> Self {
        let log = File::create(log).unwrap();
        Self::start(command.stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log))
    }

    /// Waits until its log says where it listens.
    #[track_caller]
    pub fn address(&mut self, log: &Path) -> SocketAddr {
        let port = wait_for("the start", || {
            let (exit, log) = (self.0.try_wait().unwrap(), fs::read_to_string(log).unwrap_or_default());
            assert_eq!(exit, None, "{log}");
            log.split_once(" on 127.0.0.1:")?.1.split_once('\n')?.0.parse().ok()
        });
        SocketAddr::from(([127, 0, 0, 1], port))
    }

    #[track_caller]
    pub fn exit(&mut self) -> ExitStatus {
        wait_for("the exit", || self.0.try_wait().unwrap())
    }

    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// An agent's HTTP server in this process.
pub struct Served {
    pub address: SocketAddr,
    _runtime: Runtime,
}

impl Served {
    pub fn new(agent: &Agent, options: Options) -> Self {
        let runtime = runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap();
        runtime.spawn(Server::new(agent.clone(), options).serve(listener));
        Self { address, _runtime: runtime }
    }
}
