use mtconnect_core::{Reading, Timestamp, Value};
use mtconnect_devices::DataItem;

use super::DataItemHandle;

/// Values that a [`Source`](crate::Source) sends together.
#[derive(Clone, Debug, Default)]
pub struct Batch(Vec<Update>);

impl Batch {
    /// An empty batch.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a value. Text is read as the data item's [kind](mtconnect_core::value::Kind::coerce) of value.
    #[inline]
    pub fn push(&mut self, data_item: DataItemHandle, timestamp: Timestamp, reading: impl Into<Reading>) {
        self.0.push(Update::new(data_item, timestamp, reading));
    }

    /// Adds a value as it was given to a [`Transform`].
    #[inline]
    pub fn push_update(&mut self, update: Update) {
        self.0.push(update);
    }

    /// How many values it has.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn drain(&mut self) -> std::vec::Drain<'_, Update> {
        self.0.drain(..)
    }
}

/// One value on its way into an agent.
#[derive(Clone, Debug)]
pub struct Update {
    pub(crate) handle: DataItemHandle,
    pub(crate) timestamp: Timestamp,
    pub(crate) reading: Reading,
}

impl Update {
    #[inline]
    pub(super) fn new(handle: DataItemHandle, timestamp: Timestamp, reading: impl Into<Reading>) -> Self {
        Self { handle, timestamp, reading: reading.into() }
    }

    /// Its data item.
    pub fn handle(&self) -> DataItemHandle {
        self.handle
    }

    /// When it was observed.
    pub fn timestamp(&self) -> Timestamp {
        self.timestamp
    }

    /// Its value, with the attributes that came with it.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// Its value.
    pub fn value(&self) -> &Value {
        self.reading.value()
    }

    /// Its value, to edit.
    pub fn value_mut(&mut self) -> &mut Value {
        self.reading.value_mut()
    }
}

/// A step of your own that sees each value after unit conversion, and before the duplicate, delta and period filters.
///
/// It passes on what it pushes: the update, changed or not, others beside it, or nothing. It runs inside the
/// agent's lock, so it must be quick and must not call the agent or a source.
///
/// ```
/// use mtconnect_agent::{Agent, Batch, Query, SourceOptions, Update};
/// use mtconnect_core::value::Condition;
/// use mtconnect_devices::{DataItem, Device, DeviceModel};
///
/// let oven = Device::new("o", "oven", "oven-1")
///     .with_data_item(DataItem::sample("temp", "TEMPERATURE").with_units("CELSIUS"))
///     .with_data_item(DataItem::condition("heat", "TEMPERATURE"));
/// let agent = Agent::builder(DeviceModel::new().with_device(oven)).build()?;
/// let source = agent.source(SourceOptions::new());
/// let (temperature, heat) = (source.data_item("temp")?, source.data_item("heat")?);
///
/// agent.add_transform(move |_: &DataItem, update: Update, out: &mut Batch| {
///     if let Some(degrees) = update.value().as_number().filter(|_| update.handle() == temperature) {
///         out.push(heat, update.timestamp(), if degrees > 250.0 { Condition::fault() } else { Condition::normal() });
///     }
///     out.push_update(update);
/// });
///
/// source.set(temperature, 300.0)?;
/// let current = agent.current(&Query::new().with_path("//DataItem[@id='heat']"))?;
/// assert_eq!(current.observations().next().unwrap().value().to_string(), "FAULT");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Transform: Send + 'static {
    /// Pushes to `out` whatever should take the place of `update`.
    fn apply(&mut self, data_item: &DataItem, update: Update, out: &mut Batch);
}

impl<F: FnMut(&DataItem, Update, &mut Batch) + Send + 'static> Transform for F {
    fn apply(&mut self, data_item: &DataItem, update: Update, out: &mut Batch) {
        self(data_item, update, out);
    }
}
