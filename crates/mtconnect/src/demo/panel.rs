//! What one machine has reported.

use std::collections::HashMap;

use mtconnect_assets::Asset;
use mtconnect_core::{Text, Value, value::Condition};

use super::{Change, shop::Spec};

/// Turns a machine's values into changes. Data items go by their names.
#[derive(Debug)]
pub(super) struct Panel {
    spec: &'static Spec,
    shown: HashMap<&'static str, Value>,
    changes: Vec<Change>,
}

impl Panel {
    pub fn new(spec: &'static Spec) -> Self {
        Self { spec, shown: HashMap::new(), changes: Vec::new() }
    }

    /// Reports a value, unless it is the last one again.
    pub fn show(&mut self, name: &'static str, value: impl Into<Value>) {
        let value = value.into();
        if self.shown.insert(name, value.clone()).as_ref() != Some(&value) {
            let data_item_id = format!("{}_{name}", self.spec.id).into();
            self.changes.push(Change::Observation { device: self.spec.name, data_item_id, reading: value.into() });
        }
    }

    /// Reports a number as a control displays it.
    pub fn gauge(&mut self, name: &'static str, value: f64, decimals: i32) {
        self.show(name, rounded(value, decimals));
    }

    /// Reports a condition that has one cause at a time.
    pub fn lamp(&mut self, name: &'static str, active: Option<Condition>) {
        self.show(name, active.unwrap_or_else(Condition::normal));
    }

    pub fn store(&mut self, asset: Asset) {
        self.changes.push(Change::Asset { device: self.spec.name, asset });
    }

    pub fn remove(&mut self, asset_id: Text) {
        self.changes.push(Change::AssetRemoved { device: self.spec.name, asset_id });
    }

    pub fn take(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }
}

pub(super) fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}
