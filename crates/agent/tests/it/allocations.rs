use mtconnect_agent::Batch;

use crate::plant::{Plant, start};

#[test]
fn steady_ingest_of_numbers_and_words_allocates_nothing() {
    let items =
        r#"<DataItem id="tip" type="PATH_POSITION" category="SAMPLE" units="MILLIMETER_3D" nativeUnits="INCH_3D"/>"#;
    let plant = Plant::with(items, |builder| builder.with_buffer_size(4096));
    let [position, tip, execution] = ["pos", "tip", "run"].map(|key| plant.source.data_item(key).unwrap());
    let mut batch = Batch::new();
    let mut run = || {
        for step in 0..5000 {
            batch.push(position, start(), f64::from(step));
            batch.push(tip, start(), [f64::from(step), 0.0, 1.0]);
            batch.push(execution, start(), if step % 2 == 0 { "ACTIVE" } else { "ready" });
            plant.source.send(&mut batch);
        }
    };
    run();
    let before = plant.agent.last_sequence();
    assert_eq!(allocation_counter::measure(run).count_total, 0);
    assert_eq!(plant.agent.last_sequence() - before, 15_000);
}
