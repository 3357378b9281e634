use std::collections::BTreeMap;

use mtconnect_core::{
    Reading, Timestamp, Value,
    value::{Condition, DataSet, Entry, Level},
};
use mtconnect_streams::{Buffer, DataItemKey, Numbered, Record, Selection};
use proptest::{prelude::*, test_runner::RngSeed};

fn record() -> impl Strategy<Value = Record> {
    let level = prop::sample::select(vec![Level::Normal, Level::Warning, Level::Fault, Level::Unavailable]);
    let code = prop::sample::select(vec!["", "E1", "E2", "E3"]);
    let entry = prop_oneof![Just(Entry::Removed), (0..3).prop_map(Entry::from)];
    let entries = prop::collection::vec((prop::sample::select(vec!["a", "b", "c"]), entry), 0..3);
    let reading = prop_oneof![
        3 => (0..9).prop_map(|number| (0, Reading::from(number))),
        3 => (level, code).prop_map(|(level, code)| (1, Condition::new(level).with_native_code(code).into())),
        3 => (entries, 0..6).prop_map(|(entries, chance)| {
            (2, Reading::from(DataSet::from_iter(entries)).with_reset_triggered(if chance == 0 { "DAY" } else { "" }))
        }),
        1 => (0..3u32).prop_map(|key| (key, Reading::default())),
    ];
    reading.prop_map(|(key, reading)| Record::new(DataItemKey::new(key), Timestamp::UNIX_EPOCH, reading))
}

/// What is current for one data item, worked out from the whole history.
fn naive_current(history: &[Numbered], key: DataItemKey) -> Vec<Numbered> {
    let own: Vec<&Numbered> = history.iter().filter(|each| each.record().key() == key).collect();
    let Some(&last) = own.last() else { return Vec::new() };
    let with_value = |value: Value| {
        let mut reading = last.record().reading().clone();
        *reading.value_mut() = value;
        vec![Numbered::new(last.sequence(), Record::new(key, last.record().timestamp(), reading))]
    };
    match last.value() {
        Value::Condition(condition) => {
            let ends = |later: &Numbered, identity: &str| match later.value().as_condition() {
                Some(later) if later.identity() == identity || later.level() == Level::Unavailable => true,
                Some(later) => later.level() == Level::Normal && later.identity().is_empty(),
                None => true,
            };
            let still_active = |at: &usize| {
                let raised = own[*at].value().as_condition().filter(|each| each.is_active());
                raised.is_some_and(|raised| !own[at + 1..].iter().any(|later| ends(later, raised.identity())))
            };
            let active: Vec<_> = (0..own.len()).filter(still_active).map(|at| own[at].clone()).collect();
            match condition.level() {
                _ if !active.is_empty() => active,
                Level::Normal => with_value(Condition::normal().into()),
                _ => vec![last.clone()],
            }
        }
        Value::DataSet(_) => {
            let mut entries = BTreeMap::new();
            for each in &own {
                if each.value().is_unavailable() || each.record().reading().reset_triggered().is_some() {
                    entries.clear();
                }
                entries.extend(each.value().as_data_set().into_iter().flat_map(DataSet::iter));
            }
            entries.retain(|_, entry| **entry != Entry::Removed);
            with_value(DataSet::from_iter(entries.into_iter().map(|(key, each)| (key.clone(), each.clone()))).into())
        }
        _ => vec![last.clone()],
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_buffer_answers_as_a_vec_of_everything_would(
        records in prop::collection::vec(record(), 1..260),
        capacity in 1..130usize,
        chosen in prop::sample::subsequence(vec![0, 1, 2], 1..=3),
        restart in any::<prop::sample::Index>(),
    ) {
        let selection: Selection = chosen.into_iter().map(DataItemKey::new).collect();
        let current = |history: &[Numbered]| -> Vec<_> {
            selection.keys().iter().flat_map(|key| naive_current(history, *key)).collect()
        };
        let (mut buffer, mut history) = (Buffer::new(capacity).with_checkpoint_frequency(1), Vec::new());
        let restart = restart.index(records.len());
        for (index, record) in records.into_iter().enumerate() {
            if index == restart {
                let old = buffer.clone();
                buffer = buffer.resumed(old.first_sequence(), old.older_values());
                for sequence in old.first_sequence()..old.next_sequence() {
                    buffer.push(old.get(sequence).unwrap().clone());
                }
            }
            history.push(Numbered::new(index as u64 + 1, record.clone()));
            prop_assert_eq!(buffer.push(record), index as u64 + 1);
        }

        let first = history.len().saturating_sub(capacity);
        prop_assert_eq!(buffer.first_sequence(), first as u64 + 1);
        prop_assert_eq!(buffer.current(&selection), current(&history));
        for at in 0..=history.len() + 1 {
            let held = (first + 1..=history.len()).contains(&at);
            prop_assert_eq!(buffer.current_at(at as u64, &selection), held.then(|| current(&history[..at])));
            let window = at as u64..at as u64 + 7;
            let wanted = |each: &&Numbered| window.contains(&each.sequence()) && selection.contains(each.record().key());
            let expected: Vec<_> = history[first..].iter().filter(wanted).cloned().collect();
            prop_assert_eq!(buffer.sample(window, &selection).collect::<Vec<_>>(), expected);
        }
    }
}
