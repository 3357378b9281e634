use std::fmt;

use mtconnect_core::{
    Location, Text, Version,
    value::Kind,
    xml::{Element, Name},
};

use crate::{
    Constraints, DataItemType, Filter, FilterType, Source,
    rest::{Aside, Leaf, Rest, attributes, fields, present},
    vocabulary,
};

/// One thing that a component reports, such as the position of an axis.
///
/// ```
/// use mtconnect_core::{Version, value::Kind};
/// use mtconnect_devices::{DataItem, Representation};
///
/// let current = DataItem::sample("amps", "AMPERAGE").with_representation(Representation::TimeSeries);
/// assert_eq!(current.observation_name(Version::V1_8), "AmperageTimeSeries");
/// assert_eq!(current.kind(), Kind::TimeSeries);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DataItem {
    pub(crate) id: Text,
    pub(crate) data_item_type: DataItemType,
    pub(crate) category: Category,
    pub(crate) name: Option<Text>,
    pub(crate) sub_type: Option<Text>,
    pub(crate) units: Option<Text>,
    pub(crate) native_units: Option<Text>,
    pub(crate) details: Option<Box<Details>>,
    pub(crate) rest: Rest,
    pub(crate) location: Aside<Option<Location>>,
}

/// What few data items have.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Details {
    pub representation: Option<Representation>,
    pub source: Option<Source>,
    pub constraints: Option<Box<Constraints>>,
    pub filters: Vec<Filter>,
    pub initial_value: Option<Box<Leaf>>,
    pub reset_trigger: Option<Box<Leaf>>,
}

/// The three sorts of data item, in the order that a Streams document shows them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(clippy::exhaustive_enums, reason = "the Streams document is built on these three")]
pub enum Category {
    /// A measured value that varies continuously.
    Sample,
    /// A state, or a piece of text.
    Event,
    /// Health: normal, or any number of warnings and faults.
    Condition,
}

mtconnect_core::vocabulary! {
    /// The shape of a data item's values.
    pub enum Representation {
        /// One value.
        Value = "VALUE",
        /// A run of samples taken at a fixed rate.
        TimeSeries = "TIME_SERIES",
        /// One value, recorded even when it repeats. The `discrete` attribute replaces it from 1.5.
        Discrete = "DISCRETE",
        /// Keys with values.
        DataSet = "DATA_SET",
        /// Keys with rows of cells.
        Table = "TABLE",
    }
}

impl DataItem {
    /// A data item. Its type is a word such as `"POSITION"`, or a vendor's `"x:COOLANT_STATE"`.
    pub fn new(id: impl Into<Text>, data_item_type: impl Into<DataItemType>, category: Category) -> Self {
        Self {
            id: id.into(),
            data_item_type: data_item_type.into(),
            category,
            name: None,
            sub_type: None,
            units: None,
            native_units: None,
            details: None,
            rest: Rest::default(),
            location: Aside(None),
        }
    }

    /// A data item of [`Category::Sample`].
    pub fn sample(id: impl Into<Text>, data_item_type: impl Into<DataItemType>) -> Self {
        Self::new(id, data_item_type, Category::Sample)
    }

    /// A data item of [`Category::Event`].
    pub fn event(id: impl Into<Text>, data_item_type: impl Into<DataItemType>) -> Self {
        Self::new(id, data_item_type, Category::Event)
    }

    /// A data item of [`Category::Condition`].
    pub fn condition(id: impl Into<Text>, data_item_type: impl Into<DataItemType>) -> Self {
        Self::new(id, data_item_type, Category::Condition)
    }

    /// Its id, which nothing else in the document may have.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its id before [unique ids](crate::DeviceModel::create_unique_ids) were created.
    pub fn original_id(&self) -> Option<&str> {
        self.rest.get("originalId")
    }

    /// Its type.
    pub fn data_item_type(&self) -> &DataItemType {
        &self.data_item_type
    }

    /// Its category.
    pub fn category(&self) -> Category {
        self.category
    }

    fields! {
        /// Its name.
        name, with_name;
        /// What narrows its type, such as `ACTUAL`.
        sub_type, with_sub_type;
        /// The units that an agent reports it in.
        units, with_units;
        /// The units that the machine sends it in.
        native_units, with_native_units;
    }

    attributes! {
        /// What the machine's values are divided by.
        native_scale, with_native_scale: f64 = "nativeScale";
        /// The statistic that its values are, such as `AVERAGE`.
        statistic, with_statistic: str = "statistic";
        /// The composition that it reports on.
        composition_id, with_composition_id: str = "compositionId";
        /// `MACHINE` or `WORK`.
        coordinate_system, with_coordinate_system: str = "coordinateSystem";
        /// Samples a second, in a time series.
        sample_rate, with_sample_rate: f64 = "sampleRate";
    }

    /// The id of the `CoordinateSystem` that its values are in.
    pub fn coordinate_system_id(&self) -> Option<&str> {
        self.rest.get("coordinateSystemIdRef").or_else(|| self.rest.get("coordinateSystemId"))
    }

    /// How many digits of its values mean something.
    pub fn significant_digits(&self) -> Option<u32> {
        self.rest.get("significantDigits")?.trim().parse().ok()
    }

    /// The shape of its values.
    pub fn representation(&self) -> &Representation {
        self.detail(|details| details.representation.as_ref()).unwrap_or(&Representation::Value)
    }

    /// Sets the shape of its values.
    #[must_use]
    pub fn with_representation(mut self, representation: Representation) -> Self {
        self.details_mut().representation = Some(representation);
        self
    }

    /// Whether a repeated value is recorded, by its `discrete` attribute or by its representation.
    pub fn is_discrete(&self) -> bool {
        let is_true = |text: &str| text == "1" || text.eq_ignore_ascii_case("true");
        self.rest.get("discrete").map(str::trim).is_some_and(is_true)
            || *self.representation() == Representation::Discrete
    }

    /// Sets or removes the `discrete` attribute.
    pub fn set_discrete(&mut self, discrete: bool) {
        if discrete {
            self.rest.set("discrete", "true");
        } else {
            self.rest.remove("discrete");
        }
    }

    /// Sets or removes the `discrete` attribute.
    #[must_use]
    pub fn with_discrete(mut self, discrete: bool) -> Self {
        self.set_discrete(discrete);
        self
    }

    /// Where its values come from.
    pub fn source(&self) -> Option<&Source> {
        self.detail(|details| details.source.as_ref())
    }

    /// An adapter's name for it: the text of its `Source`.
    pub fn source_name(&self) -> Option<&str> {
        self.source()?.name()
    }

    /// Sets where its values come from.
    #[must_use]
    pub fn with_source(mut self, source: impl Into<Source>) -> Self {
        self.details_mut().source = Some(source.into());
        self
    }

    /// The values that it is expected to have.
    pub fn constraints(&self) -> Option<&Constraints> {
        self.detail(|details| details.constraints.as_deref())
    }

    /// Sets the values that it is expected to have.
    #[must_use]
    pub fn with_constraints(mut self, constraints: Constraints) -> Self {
        self.details_mut().constraints = Some(Box::new(constraints));
        self
    }

    /// The value that it always has, if its constraints list only one.
    pub fn constant(&self) -> Option<&str> {
        match self.constraints()?.values.as_slice() {
            [only] => only.text(),
            _ => None,
        }
    }

    /// Constrains it to one value.
    #[must_use]
    pub fn with_constant(self, value: impl Into<Text>) -> Self {
        self.with_constraints(Constraints::new().with_value(value))
    }

    /// Its filters, whether they stood in `Filters` or, as in 1.3, in `Constraints`.
    pub fn filters(&self) -> &[Filter] {
        self.details.as_ref().map_or(&[], |details| &details.filters)
    }

    /// Adds a filter.
    #[must_use]
    pub fn with_filter(mut self, filter: Filter) -> Self {
        self.details_mut().filters.push(filter);
        self
    }

    /// The least change that is recorded, if a filter sets one above 0.
    pub fn minimum_delta(&self) -> Option<f64> {
        self.threshold(&FilterType::MinimumDelta)
    }

    /// The least seconds between two observations, if a filter sets more than 0.
    pub fn period(&self) -> Option<f64> {
        self.threshold(&FilterType::Period)
    }

    /// The value that it starts with.
    pub fn initial_value(&self) -> Option<&str> {
        self.detail(|details| details.initial_value.as_ref()?.text())
    }

    /// Sets the value that it starts with.
    #[must_use]
    pub fn with_initial_value(mut self, value: impl Into<Text>) -> Self {
        self.details_mut().initial_value = Some(Box::new(Leaf::new(value)));
        self
    }

    /// What resets it, such as `SHIFT`.
    pub fn reset_trigger(&self) -> Option<&str> {
        self.detail(|details| details.reset_trigger.as_ref()?.text())
    }

    /// Sets what resets it.
    #[must_use]
    pub fn with_reset_trigger(mut self, trigger: impl Into<Text>) -> Self {
        self.details_mut().reset_trigger = Some(Box::new(Leaf::new(trigger)));
        self
    }

    /// Its `Definition`, which describes the entries of a data set or the cells of a table.
    pub fn definition(&self) -> Option<&Element> {
        self.rest.child("Definition")
    }

    /// The kind of value that it takes.
    pub fn kind(&self) -> Kind {
        let word = self.data_item_type.as_str();
        let is_vector = self.units().map_or_else(|| vocabulary::is_three_space(word), |units| units.ends_with("3D"));
        match (self.category, self.representation()) {
            (Category::Condition, _) => Kind::Condition,
            (_, Representation::DataSet) => Kind::DataSet,
            (_, Representation::Table) => Kind::Table,
            (_, Representation::TimeSeries) => Kind::TimeSeries,
            _ if is_vector => Kind::Vector,
            (Category::Sample, _) => match self.constant().and_then(|_| vocabulary::words(word)) {
                Some(words) => Kind::Word(words),
                None => Kind::Sample,
            },
            (Category::Event, _) => match (word, vocabulary::words(word), self.units()) {
                ("MESSAGE", ..) => Kind::Message,
                ("ALARM", ..) => Kind::Alarm,
                ("ASSET_CHANGED" | "ASSET_REMOVED" | "ASSET_ADDED", ..) => Kind::AssetEvent,
                (_, Some(words), _) => Kind::Word(words),
                (_, None, Some("COUNT")) => Kind::Count,
                (_, None, Some(_)) => Kind::Number,
                (_, None, None) => Kind::Text,
            },
        }
    }

    /// The name of its samples' or events' elements in a Streams document, such as `Position`, `VariableDataSet` or
    /// `x:CoolantState`. It is always a legal XML name. A condition's elements are named after their level instead.
    pub fn observation_name(&self, version: Version) -> Text {
        let name = vocabulary::observation_name(self.data_item_type.as_str());
        let suffix = match self.representation() {
            _ if self.category == Category::Condition => return name,
            Representation::TimeSeries => "TimeSeries",
            Representation::DataSet => "DataSet",
            Representation::Table => "Table",
            Representation::Discrete if version >= Version::V1_3 => "Discrete",
            _ => return name,
        };
        format!("{name}{suffix}").into()
    }

    /// Any attribute, by its name with its prefix.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        match self.own_attributes().into_iter().find(|(own, _)| *own == name) {
            Some((_, value)) => value,
            None => self.rest.get(name),
        }
    }

    /// Sets any attribute. A `category` that is none of the three changes nothing.
    #[must_use]
    pub fn with_attribute(mut self, name: impl Into<Name>, value: impl Into<Text>) -> Self {
        self.set_attribute(name.into(), value.into());
        self
    }

    /// The children that have no type of their own here: `Definition`, `Relationships`, a vendor's.
    pub fn elements(&self) -> &[Element] {
        self.rest.elements()
    }

    /// Adds to its [`elements`](Self::elements).
    #[must_use]
    pub fn with_element(mut self, element: Element) -> Self {
        self.rest.push(element);
        self
    }

    /// Where it stood in the XML that it was read from.
    pub fn location(&self) -> Option<Location> {
        self.location.0
    }

    pub(crate) fn set_attribute(&mut self, name: Name, value: Text) {
        if !self.set_own(name.qualified(), &value) {
            self.rest.set(name, value);
        }
    }

    /// Sets an attribute if it has a field.
    pub(crate) fn set_own(&mut self, name: &str, value: &str) -> bool {
        match name {
            "id" => self.id = value.into(),
            "type" => self.data_item_type = value.trim_ascii().into(),
            "category" => self.category = Category::from_word(value).unwrap_or(self.category),
            "name" => self.name = present(value),
            "subType" => self.sub_type = present(value),
            "units" => self.units = present(value),
            "nativeUnits" => self.native_units = present(value),
            "representation" if value.trim_ascii().is_empty() => {}
            "representation" => self.details_mut().representation = Some(value.trim_ascii().into()),
            _ => return false,
        }
        true
    }

    /// The attributes that have fields, in the order that they are written.
    pub(crate) fn own_attributes(&self) -> [(&'static str, Option<&str>); 8] {
        [
            ("id", Some(self.id())),
            ("name", self.name()),
            ("category", Some(self.category.as_str())),
            ("type", Some(self.data_item_type.as_str())),
            ("subType", self.sub_type()),
            ("units", self.units()),
            ("nativeUnits", self.native_units()),
            ("representation", self.detail(|details| details.representation.as_ref()).map(Representation::as_str)),
        ]
    }

    pub(crate) fn details_mut(&mut self) -> &mut Details {
        self.details.get_or_insert_default()
    }

    fn detail<'a, T>(&'a self, pick: impl FnOnce(&'a Details) -> Option<T>) -> Option<T> {
        pick(self.details.as_ref()?)
    }

    fn threshold(&self, filter_type: &FilterType) -> Option<f64> {
        let filters = self.filters().iter().filter(|filter| filter.filter_type() == filter_type);
        filters.filter_map(Filter::value).find(|value| *value > 0.0)
    }
}

impl Category {
    pub(crate) const ALL: [Self; 3] = [Self::Sample, Self::Event, Self::Condition];

    /// The word as documents spell it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Sample => "SAMPLE",
            Self::Event => "EVENT",
            Self::Condition => "CONDITION",
        }
    }

    /// The category with this name, in any case.
    #[doc(hidden)]
    pub fn from_word(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|category| category.as_str().eq_ignore_ascii_case(word.trim()))
    }
}

impl fmt::Display for Category {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
