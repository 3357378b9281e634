//! The same work at one size and at ten times that size.

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use mtconnect::{
    agent::{Agent, Query, SourceOptions, Step, Streams, shdr},
    assets::Asset,
    core::{Format, Version, value::DataSet},
    devices::DeviceModel,
};
use mtconnect_benches::{Requests, agent_of, device_file, fill, recording};

/// Measures what `prepare` gives, at `size` and at ten times `size`.
fn grow<T, F: FnMut() -> T>(criterion: &mut Criterion, name: &str, size: usize, prepare: impl Fn(usize) -> F) {
    let mut group = criterion.benchmark_group("growth");
    group.sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    for size in [size, 10 * size] {
        let mut work = None;
        group.bench_function(BenchmarkId::new(name, size), |bench| {
            bench.iter(work.get_or_insert_with(|| prepare(size)))
        });
    }
}

fn xml() -> Format {
    Format::xml(Version::LATEST)
}

fn full(size: usize) -> Agent {
    let agent = agent_of(1).with_buffer_size(size).build().unwrap();
    fill(&agent, size);
    agent
}

fn machines(criterion: &mut Criterion) {
    grow(criterion, "machines: start", 30, |count| {
        let file = device_file(count);
        move || Agent::builder(DeviceModel::read(&file).unwrap().0).build().unwrap()
    });
    grow(criterion, "machines: current", 30, |count| {
        let mut requests = Requests::new(agent_of(count).build().unwrap());
        move || requests.current().write(&xml())
    });
    grow(criterion, "adapters: a read from each", 30, |count| {
        let options = |machine| {
            SourceOptions::new().with_device(&format!("m{machine}")).with_adapter(&format!("a{machine}"), "shdr://a")
        };
        let agent =
            (0..count).map(options).fold(agent_of(count), |builder, each| builder.with_source(each)).build().unwrap();
        let mut feeds: Vec<_> =
            agent.sources().into_iter().map(|source| shdr::Feed::new(source, &shdr::Options::new())).collect();
        let lines = recording(40);
        move || feeds.iter_mut().for_each(|feed| feed.feed(&lines))
    });
}

fn buffer(criterion: &mut Criterion) {
    let kinds: [fn(&mut Requests) -> Streams; 3] = [Requests::current, Requests::at, Requests::sample];
    for (name, request) in ["buffer: current", "buffer: at", "buffer: sample"].into_iter().zip(kinds) {
        grow(criterion, name, 1 << 17, |size| {
            let mut requests = Requests::new(full(size));
            move || request(&mut requests).write(&xml())
        });
    }
}

fn clients(criterion: &mut Criterion) {
    grow(criterion, "clients: a part for each", 100, |count| {
        let agent = agent_of(1).build().unwrap();
        let query = Query::new().with_from(agent.last_sequence() + 1).with_count(1000);
        let mut streams: Vec<_> = (0..count).map(|_| agent.stream_sample(&query).unwrap()).collect();
        let (mut feed, lines) =
            (shdr::Feed::new(agent.source(SourceOptions::new()), &shdr::Options::new()), recording(40));
        move || {
            feed.feed(&lines);
            for stream in &mut streams {
                let Step::Part(part) = stream.poll(Instant::now()) else { panic!("a client got nothing") };
                std::hint::black_box(part.write(&xml()));
            }
        }
    });
}

fn collections(criterion: &mut Criterion) {
    grow(criterion, "data set keys: change each", 1000, |count| {
        let (source, mut round) = (agent_of(1).build().unwrap().source(SourceOptions::new()), 0);
        let variables = source.data_item("vars").unwrap();
        move || {
            round += 1;
            (0..count).for_each(|key| source.set(variables, DataSet::from_iter([(format!("v{key}"), round)])).unwrap());
        }
    });
    grow(criterion, "assets: store each", 1000, |count| {
        let source = agent_of(1).with_asset_buffer_size(count / 2).build().unwrap().source(SourceOptions::new());
        let gauge = Asset::read("<Gauge><Span>5</Span></Gauge>").unwrap().0;
        move || {
            (0..count).for_each(|id| {
                drop(source.store_asset(gauge.clone().with_asset_id(id.to_string()), source.now()).unwrap())
            })
        }
    });
}

criterion_group!(benches, machines, buffer, clients, collections);
criterion_main!(benches);
