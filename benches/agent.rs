//! The agent's hot paths, each at its usual size.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use mtconnect::{
    agent::{SourceOptions, shdr::Feed},
    core::{Format, JsonVersion, Reading, Timestamp, Version, value::Kind},
    devices::{
        DeviceModel,
        path::{Index, Path},
    },
    shdr::{AssetCommand, Command, Decoder, Handler, Options, Problem, Shape},
    streams::document::StreamsDocument,
};
use mtconnect_benches::{Requests, VALUES_IN_A_LINE, agent_of, device_file, fill, recording};

const LINES: usize = 500;

/// Takes what a decoder finds, and does nothing with it.
struct Discard;

impl Handler for Discard {
    type Item = ();

    fn resolve(&mut self, key: &str) -> Option<((), Shape)> {
        Some(((), Shape::new(if matches!(key, "exec" | "block") { Kind::Text } else { Kind::Sample })))
    }

    fn value(&mut self, (): (), timestamp: Timestamp, reading: Reading) {
        black_box((timestamp, reading));
    }

    fn problem(&mut self, problem: Problem<'_>) {
        panic!("{problem}");
    }

    fn command(&mut self, _: Command) {}

    fn asset(&mut self, _: AssetCommand, _: Timestamp) {}
}

fn formats() -> [(&'static str, Format); 2] {
    [("xml", Format::xml(Version::LATEST)), ("json", Format::json(Version::LATEST, JsonVersion::V2))]
}

fn input(criterion: &mut Criterion) {
    let (mut group, lines) = (criterion.benchmark_group("input"), recording(LINES));
    group.throughput(Throughput::Elements((LINES * VALUES_IN_A_LINE) as u64));
    let mut decoder = Decoder::new(&Options::new());
    group.bench_function("decode", |bench| bench.iter(|| decoder.decode(&lines, Timestamp::UNIX_EPOCH, &mut Discard)));

    let agent = agent_of(1).build().unwrap();
    let mut feed = Feed::new(agent.source(SourceOptions::new()), &Options::new());
    let before = agent.last_sequence();
    feed.feed(&lines);
    assert_eq!(agent.last_sequence() - before, (LINES * VALUES_IN_A_LINE) as u64);
    group.bench_function("ingest", |bench| bench.iter(|| feed.feed(&lines)));
}

/// No two requests are at one position, so none is given another's answer.
fn requests(criterion: &mut Criterion) {
    let (mut group, agent) = (criterion.benchmark_group("requests"), agent_of(1).build().unwrap());
    fill(&agent, 1 << 17);
    let mut requests = Requests::new(agent);
    for (name, format) in formats() {
        group.bench_function(format!("current/{name}"), |bench| bench.iter(|| requests.current().write(&format)));
        group.bench_function(format!("at/{name}"), |bench| bench.iter(|| requests.at().write(&format)));
        group.bench_function(format!("sample/{name}"), |bench| bench.iter(|| requests.sample().write(&format)));
        let reply = requests.sample().write(&format);
        group.bench_function(format!("read sample/{name}"), |bench| {
            bench.iter(|| StreamsDocument::read(&reply).unwrap())
        });
    }
}

fn model(criterion: &mut Criterion) {
    let (mut group, file) = (criterion.benchmark_group("model"), device_file(2));
    group.bench_function("load", |bench| bench.iter(|| DeviceModel::read(&file).unwrap()));
    let index = Index::new(&DeviceModel::read(&file).unwrap().0, Version::LATEST);
    let path = "//Axes//DataItem[@type='POSITION' and @subType='ACTUAL']";
    group.bench_function("path", |bench| {
        bench.iter(|| index.select(&Path::parse(black_box(path)).unwrap(), None).unwrap())
    });
}

criterion_group!(benches, input, requests, model);
criterion_main!(benches);
