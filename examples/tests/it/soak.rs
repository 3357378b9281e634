//! `mtc-agent` with storage, adapters that flap and clients that come and go, watched through `/proc`.
//!
//! `MTCONNECT_SOAK_SECONDS` sets how long.

use std::{
    fs,
    io::{Read, Write},
    net::{SocketAddr, TcpStream},
    thread,
    time::{Duration, Instant},
};

use fastrand::Rng;
use mtconnect_client::{Query, blocking::Client};

use crate::{
    rig::{PATIENCE, Process, wait_for},
    stored::{BUFFER_SIZE, Plant, lines, setting},
};

const MILLS: usize = 2;
const CLIENTS: u64 = 3;

const REQUESTS: [&str; 7] = [
    "/probe",
    "/current",
    "/assets",
    "/mill0/sample?count=200",
    "/mill1/sample?interval=10",
    "/current?interval=50&path=//DataItem",
    "/nowhere/current",
];

/// Sends about 1,000 values a second, and hangs up every so often.
fn adapter(plant: &Plant, mill: usize, end: Instant) {
    let (mut chance, mut numbers) = (Rng::with_seed(mill as u64), (mill as u64..).step_by(MILLS));
    while Instant::now() < end {
        let mut socket = plant.accept(mill);
        for number in numbers.by_ref().take(chance.usize(5..80)) {
            socket.write_all(lines(number).as_bytes()).unwrap();
            thread::sleep(Duration::from_millis(10));
        }
    }
}

/// Asks, reads a little or nothing, and leaves without a word.
fn client(address: SocketAddr, seed: u64, end: Instant) {
    let mut chance = Rng::with_seed(seed);
    while Instant::now() < end {
        let mut socket = TcpStream::connect(address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let request = format!("GET {} HTTP/1.1\r\nHost: agent\r\n\r\n", chance.choice(REQUESTS).unwrap());
        socket.write_all(request.as_bytes()).unwrap();
        if chance.u8(..4) > 0 {
            let mut start = [0; 9];
            socket.read_exact(&mut start).unwrap();
            assert_eq!(&start, b"HTTP/1.1 ");
        }
        thread::sleep(Duration::from_millis(chance.u64(20..300)));
    }
}

/// Without the program's own pages, which come in as its code is first used.
fn memory(agent: &Process) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", agent.0.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<u64>().unwrap() << 10
}

fn handles(agent: &Process) -> u64 {
    fs::read_dir(format!("/proc/{}/fd", agent.0.id())).unwrap().count() as u64
}

fn disk(plant: &Plant) -> u64 {
    fs::read_dir(plant.path("state")).unwrap().map(|file| file.unwrap().metadata().unwrap().len()).sum()
}

#[test]
fn memory_file_handles_and_disk_use_stay_flat() {
    let plant = &Plant::new(MILLS);
    let (agent, address) = plant.start();
    let quiet = {
        let _adapters: Vec<_> = (0..MILLS).map(|mill| plant.accept(mill)).collect();
        handles(&agent)
    };

    let length = Duration::from_secs(setting("MTCONNECT_SOAK_SECONDS", 8));
    let (end, mut samples) = (Instant::now() + length, Vec::new());
    thread::scope(|scope| {
        (0..MILLS).for_each(|mill| drop(scope.spawn(move || adapter(plant, mill, end))));
        (0..CLIENTS).for_each(|seed| drop(scope.spawn(move || client(address, seed, end))));
        while Instant::now() < end {
            samples.push([memory(&agent), handles(&agent), disk(plant)]);
            thread::sleep(Duration::from_millis(50));
        }
    });

    // The buffers fill in the first quarter.
    let quarters: Vec<_> = samples.chunks_exact(samples.len() / 4).take(4).collect();
    let most = |what: usize| [1, 3].map(|at| quarters[at].iter().map(|sample| sample[what]).max().unwrap());
    let [memory, open, disk] = [0, 1, 2].map(most);
    println!("second and last quarter: memory {memory:?}, file handles {open:?}, disk {disk:?}");
    assert!(memory[1] <= memory[0] + (2 << 20), "memory grew: {memory:?}");
    assert!(open[1] <= open[0] + 2 * CLIENTS, "file handles grew: {open:?}");
    // The file grows by doubling.
    assert!(disk[1] <= 2 * disk[0] && disk[1] < 1 << 20, "disk use grew: {disk:?}");
    wait_for("every client's handle to close", || (handles(&agent) <= quiet).then_some(()));

    let current = Client::new(&format!("http://{address}")).unwrap().current(&Query::new()).unwrap();
    println!("{} observations", current.header().last_sequence());
    assert!(current.header().last_sequence() > 2 * BUFFER_SIZE, "the buffer did not turn over");
}
