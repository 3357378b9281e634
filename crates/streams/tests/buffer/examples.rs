use mtconnect_core::{
    Timestamp, Value,
    value::{Condition, DataSet},
};
use mtconnect_streams::{Buffer, DataItemKey, Numbered, Record, Selection};

const A: DataItemKey = DataItemKey::new(0);
const B: DataItemKey = DataItemKey::new(1);

fn push(buffer: &mut Buffer, key: DataItemKey, value: impl Into<Value>) -> u64 {
    buffer.push(Record::new(key, Timestamp::UNIX_EPOCH, value.into()))
}

fn shown(found: impl IntoIterator<Item = Numbered>) -> Vec<String> {
    found.into_iter().map(|each| format!("{} {}", each.sequence(), each.value())).collect()
}

#[test]
fn a_value_that_left_the_buffer_is_current_until_it_is_replaced_5_8_1() {
    let (mut buffer, both) = (Buffer::new(3), Selection::from_iter([A, B]));
    push(&mut buffer, A, 201);
    for position in [0.0, 10.0, 20.0] {
        push(&mut buffer, B, position);
    }
    push(&mut buffer, A, 210);
    assert_eq!((buffer.first_sequence(), buffer.last_sequence()), (3, 5));
    assert_eq!(shown(buffer.current_at(3, &both).unwrap()), ["1 201", "3 10"]);
    assert_eq!(shown(buffer.current(&both)), ["5 210", "4 20"]);
    assert_eq!((buffer.current_at(2, &both), buffer.current_at(6, &both)), (None, None));
}

#[test]
fn clearing_the_last_fault_shows_a_bare_normal_while_sample_keeps_the_code() {
    let (mut buffer, only) = (Buffer::new(8), Selection::from_iter([A]));
    push(&mut buffer, A, Condition::fault().with_native_code("E1"));
    push(&mut buffer, A, Condition::warning().with_native_code("E2"));
    push(&mut buffer, A, Condition::normal().with_native_code("E1"));
    assert_eq!(shown(buffer.current(&only)), ["2 WARNING E2"]);
    push(&mut buffer, A, Condition::normal().with_native_code("E2"));
    assert_eq!(shown(buffer.current(&only)), ["4 NORMAL"]);
    assert_eq!(shown(buffer.sample(4..5, &only)), ["4 NORMAL E2"]);
}

#[test]
fn long_text_leaves_early_past_the_memory_limit_and_stays_current() {
    let mut buffer = Buffer::new(100).with_memory_limit(2500);
    push(&mut buffer, B, DataSet::from_iter([("feed", 12)]));
    for letter in ["a", "b", "c", "d"] {
        push(&mut buffer, A, letter.repeat(1000));
    }
    assert_eq!((buffer.first_sequence(), buffer.len()), (4, 2));
    assert_eq!(shown(buffer.current_at(4, &Selection::from_iter([B])).unwrap()), ["1 feed=12"]);
    push(&mut buffer, A, "e".repeat(9000));
    assert_eq!((buffer.first_sequence(), buffer.len()), (6, 1));
}
