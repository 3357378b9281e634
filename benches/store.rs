//! Synced commits, and reopening a full store. The folder is a temporary one, so `TMPDIR` chooses the disk.

use std::{
    fs,
    path::Path,
    time::{Duration, Instant},
};

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use mtconnect::{
    agent::{Agent, Batch, DataItemHandle, Source, SourceOptions},
    core::Timestamp,
    devices::{DataItem, Device, DeviceModel},
};
use mtconnect_store::Store;
use tokio::runtime::Runtime;

const ITEMS: u64 = 200;
const BUFFER: u64 = 131_072;

/// Three positions for each block of the program.
fn start(folder: &Path, buffer_size: u64) -> Agent {
    let items = (0..ITEMS).map(|n| match n % 4 {
        0 => DataItem::event(format!("i{n}"), "BLOCK"),
        _ => DataItem::sample(format!("i{n}"), "POSITION").with_units("MILLIMETER"),
    });
    let model = DeviceModel::new().with_device(items.fold(Device::new("m", "mill", "mill-1"), Device::with_data_item));
    let builder = Agent::builder(model).with_buffer_size(buffer_size as usize);
    builder.with_storage(Store::open(folder).unwrap()).build().unwrap()
}

/// Sends values that all differ from the last, four to a timestamp.
struct Machine {
    source: Source,
    items: Vec<DataItemHandle>,
    blocks: Vec<String>,
    batch: Batch,
    time: Timestamp,
    sent: u64,
}

impl Machine {
    fn new(agent: &Agent) -> Self {
        let source = agent.source(SourceOptions::new());
        let items = (0..ITEMS).map(|n| source.data_item(&format!("i{n}")).unwrap()).collect();
        let blocks = (0..997).map(|n| format!("N{n} G01 X{n}.5")).collect();
        Self { source, items, blocks, batch: Batch::new(), time: Timestamp::now(), sent: 0 }
    }

    /// Sends as fast as storage allows, and returns once all is on disk.
    async fn send(&mut self, count: u64) {
        let agent = self.source.agent();
        for n in self.sent..self.sent + count {
            let item = self.items[(n % ITEMS) as usize];
            if n.is_multiple_of(4) {
                self.time = self.time + Duration::from_micros(1500);
                self.batch.push(item, self.time, self.blocks[n as usize % self.blocks.len()].as_str());
            } else {
                self.batch.push(item, self.time, (n * 7919 % 999_983) as f64 / 1000.0);
            }
            if self.batch.len() == 1024 || n + 1 == self.sent + count {
                agent.ready().await;
                assert!(self.source.send(&mut self.batch).is_empty());
            }
        }
        self.sent += count;
        agent.committed().await;
    }
}

fn commits(criterion: &mut Criterion, runtime: &Runtime) {
    let mut group = criterion.benchmark_group("commit");
    group.sampling_mode(SamplingMode::Flat);
    for count in [1, 1000, 1_000_000] {
        group.throughput(Throughput::Elements(count)).bench_function(BenchmarkId::from_parameter(count), |bencher| {
            let folder = tempfile::tempdir().unwrap();
            let agent = start(folder.path(), BUFFER);
            let mut machine = Machine::new(&agent);
            bencher.iter(|| runtime.block_on(machine.send(count)));
            assert!(agent.last_sequence() > machine.sent);
        });
    }
}

/// From nothing to an agent that serves. The store is near its fullest, just before half a buffer is dropped.
fn reopening(criterion: &mut Criterion, runtime: &Runtime) {
    let mut group = criterion.benchmark_group("reopen");
    group.sampling_mode(SamplingMode::Flat);
    for size in [BUFFER, 10 * BUFFER] {
        let mut filled = None;
        group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
            let (folder, file, bytes) = filled.get_or_insert_with(|| {
                let folder = tempfile::tempdir().unwrap();
                let (agent, file) = (start(folder.path(), size), folder.path().join("agent.store"));
                runtime.block_on(Machine::new(&agent).send(size * 29 / 20));
                // Read while the agent runs, it is what a kill leaves. Windows lets nobody read it then.
                let bytes = fs::read(&file).or_else(|_| {
                    agent.close();
                    fs::read(&file)
                });
                println!("\na store for {size} has {} bytes", bytes.as_ref().unwrap().len());
                (folder, file, bytes.unwrap())
            });
            let once = |_| {
                fs::write(&*file, &*bytes).unwrap();
                fs::File::options().write(true).open(&*file).unwrap().sync_all().unwrap();
                let began = Instant::now();
                let agent = start(folder.path(), size);
                let took = began.elapsed();
                assert_eq!(agent.statistics().buffer_len() as u64, size);
                took
            };
            bencher.iter_custom(|times| (0..times).map(once).sum());
        });
    }
}

fn main() {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let mut criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_secs(1)).configure_from_args();
    commits(&mut criterion, &runtime);
    reopening(&mut criterion, &runtime);
    criterion.final_summary();
}
