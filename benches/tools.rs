//! Reading (with every check) and writing documents of cutting tools.

use std::{hint::black_box, time::Duration};

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use mtconnect_cutting_tool::{MeasurementType::*, *};

/// A milling cutter with two rows of inserts, of about 2 kB.
fn tool(number: u32) -> CuttingTool {
    let measured = |kind, nominal: f64| {
        let thousandths = |offset: u32| (nominal * 1000.0 + f64::from(offset) - 50.0).round() / 1000.0;
        let tolerance = Measurement::new(kind).with_minimum(thousandths(0)).with_maximum(thousandths(100));
        tolerance.with_nominal(nominal).with_value(thousandths(number % 97))
    };
    let row = |indices: &str, locus: &str| {
        CuttingItem::new(indices.parse::<Indices>().unwrap())
            .with_item_id("APKT1604PDER")
            .with_grade("P25")
            .with_locus(locus)
            .with_life(
                Life::new(LifeType::PartCount, CountDirection::Up).with_limit(400.0).with_value((number % 400).into()),
            )
            .with_measurement(measured(CuttingEdgeLength, 16.4))
            .with_measurement(measured(CornerRadius, 0.8))
    };
    let minutes = Life::new(LifeType::Minutes, CountDirection::Down).with_initial(240.0).with_warning(20.0);
    let time = Timestamp::UNIX_EPOCH + Duration::from_secs(1_900_000_000 + u64::from(number));
    CuttingTool::builder(format!("shell-mill-63.{number}"), "shell-mill-63", number.to_string(), time)
        .with_device_uuid(format!("mill-{}", number / 60))
        .with_manufacturers("Example Tools")
        .with_description("Shell mill, 63 mm, for roughing steel & cast iron")
        .with_status(Status::Used)
        .with_status(Status::Available)
        .with_life(minutes.with_value(f64::from(number % 2400) / 10.0))
        .with_program_tool_number((number % 60 + 1).to_string())
        .with_location(Location::pot(number % 60 + 1))
        .with_process_spindle_speed(ProcessValue::new().with_nominal(1200.0).with_maximum(9000.0).with_value(1150.0))
        .with_connection_code_machine_side("HSK63A")
        .with_measurement(measured(OverallToolLength, 182.5))
        .with_measurement(measured(CuttingDiameterMax, 63.0))
        .with_measurement(measured(FunctionalLength, 150.25))
        .with_measurement(measured(DepthOfCutMax, 29.5))
        .with_item(row("1-4", "FLUTE: 1-4, ROW: 1"))
        .with_item(row("5-8", "FLUTE: 1-4, ROW: 2"))
        .build()
        .unwrap()
}

fn documents(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("tools");
    group.sample_size(20).sampling_mode(SamplingMode::Flat);
    for count in [1_000, 10_000] {
        let document = ToolDocument::new(Header::default(), (0..count).map(tool));
        // Without indentation, which would be the cheapest bytes.
        let xml = document.to_xml(Version::LATEST);
        let (read, diagnostics) = ToolDocument::read(&xml).unwrap();
        assert!(read.entries() == document.entries() && diagnostics.is_empty());

        group.throughput(Throughput::BytesDecimal(xml.len() as u64));
        group.bench_function(BenchmarkId::new("read", count), |bench| {
            bench.iter(|| ToolDocument::read(black_box(&xml)))
        });
        group.bench_function(BenchmarkId::new("write", count), |bench| {
            bench.iter(|| black_box(&document).to_xml(Version::LATEST));
        });
    }
}

fn indices(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("indices");
    for last in [4_u64, 4_000_000_000] {
        let item = CuttingItem::new(Indices::try_from(1..=last).unwrap());
        let tool = CuttingTool::builder("a", "t", "1", Timestamp::UNIX_EPOCH).with_item(item).build().unwrap();
        let xml = tool.to_xml(Version::LATEST);
        group.bench_function(format!("1-{last}"), |bench| {
            bench.iter(|| {
                let (tool, _) = CuttingTool::read(black_box(&xml)).unwrap();
                (tool.item(last).is_some(), tool.to_xml(Version::LATEST))
            });
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(3));
    targets = documents, indices
}
criterion_main!(benches);
