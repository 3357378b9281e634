//! Paths, evaluated over a small model. A path is never written, so it is compared with others that mean the same.

#![no_main]

use std::sync::LazyLock;

use mtconnect_core::Version;
use mtconnect_devices::{
    DeviceModel,
    path::{Index, Path, PathError},
};

static MODEL: LazyLock<(Index, usize)> = LazyLock::new(|| {
    let (model, _) = DeviceModel::read(include_str!("../seeds/devices/mill.xml")).expect("the seed is a model");
    (Index::new(&model, Version::LATEST), model.data_items().count())
});

/// The positions of the data items selected, or `None` past a limit.
fn select(text: &str) -> Option<Vec<u32>> {
    match Path::parse(text).and_then(|path| MODEL.0.select(&path, None)) {
        Ok(selected) => Some(selected),
        Err(refusal @ PathError::Syntax { .. }) => panic!("{text:?} is refused: {refusal}"),
        Err(_) => None,
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = String::from_utf8_lossy(input);
    let path = match Path::parse(&text) {
        Ok(path) => path,
        Err(refusal) => {
            let columns = 1..=text.chars().count() + 1;
            return assert!(refusal.column().is_none_or(|column| columns.contains(&column)), "{refusal}");
        }
    };
    let Some(selected) = select(&path.to_string()) else { return };
    assert!(selected.is_sorted_by(|a, b| a < b) && selected.iter().all(|at| (*at as usize) < MODEL.1), "{selected:?}");
    // A path may start with a predicate, which is not XPath and cannot stand in parentheses.
    if text.split('|').any(|alternative| alternative.trim_start().starts_with('[')) {
        return;
    }
    for same in [format!("({path})"), format!("({path})|({path})"), format!("({path})[true()]")] {
        assert!(select(&same).is_none_or(|again| again == selected), "{same:?} selects other items");
    }
});
