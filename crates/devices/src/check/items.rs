//! The rules of one data item.

use mtconnect_core::{Severity, Version, nearest, units::Conversion, value::UNAVAILABLE};

use super::{
    Check, quoted, suggestion,
    words::{Children, Subject},
};
use crate::{
    Category, Constraints, DataItem, Representation,
    vocabulary::{self, List},
};

const CHILDREN: Children = &[
    ("Source", Version::V1_0),
    ("Constraints", Version::V1_1),
    ("Filters", Version::V1_4),
    ("InitialValue", Version::V1_4),
    ("ResetTrigger", Version::V1_4),
    ("Definition", Version::V1_6),
    ("Relationships", Version::V1_7),
];

const CONSTRAINTS_CHILDREN: Children = &[
    ("Value", Version::V1_1),
    ("Minimum", Version::V1_1),
    ("Maximum", Version::V1_1),
    ("Nominal", Version::V1_4),
    ("Filter", Version::V1_3),
];

impl<'a> Check<'a> {
    pub(super) fn data_item(&mut self, item: &'a DataItem) {
        let subject = Subject::item(item);
        let words = [
            (List::DataItemTypes, Some(item.data_item_type().as_str())),
            (List::SubTypes, item.sub_type()),
            (List::Units, item.units()),
            (List::NativeUnits, item.native_units()),
            (List::Statistics, item.statistic()),
            (List::Representations, item.attribute("representation")),
            (List::CoordinateSystems, item.coordinate_system()),
            (List::ResetTriggers, item.reset_trigger()),
        ];
        for (list, word) in words.into_iter().filter_map(|(list, word)| Some((list, word?))) {
            self.word(subject, list, word);
        }
        self.category(subject, item);
        self.units(subject, item);
        self.attributes(subject, "DataItem", &item.rest);
        self.children(subject, CHILDREN, &item.rest);
        self.numbers(subject, &item.rest, &["nativeScale", "sampleRate", "significantDigits"]);
        if let Some(text) = item.rest.get("discrete").filter(|text| !matches!(*text, "true" | "false" | "1" | "0")) {
            let fault = format_args!("has discrete={}", quoted(text));
            self.report(Severity::Error, "bad-boolean", subject, fault, "write `true` or `false`");
        }
        for filter in item.filters() {
            self.word(subject, List::FilterTypes, filter.filter_type.as_str());
            self.number(subject, "filter", &filter.value.text);
        }
        if item.initial_value().is_some() {
            self.needs(subject, "InitialValue", Version::V1_4);
        }
        if let Some(constraints) = item.constraints() {
            self.constraints(subject, item, constraints);
        }
    }

    fn category(&mut self, subject: Subject<'_>, item: &DataItem) {
        let (word, category, version) = (item.data_item_type().as_str(), item.category(), self.version);
        let allowed = vocabulary::categories(word);
        if let Some(usual) = allowed.first().filter(|_| !allowed.contains(&category.as_str())) {
            let fault = format_args!("has the category {category}, which the type {word} cannot have");
            self.report(Severity::Error, "wrong-category", subject, fault, &format!("write category=\"{usual}\""));
        }
        let representation = item.representation();
        let fits = match representation {
            Representation::TimeSeries => category == Category::Sample,
            Representation::DataSet | Representation::Table => category != Category::Condition,
            _ => true,
        };
        if !fits {
            let fault = format_args!("has the representation {representation}, which no {category} can have");
            self.report(Severity::Error, "wrong-representation", subject, fault, "change one of the two");
        }
        if vocabulary::is_deprecated(word, None, version) {
            let fault = format_args!("has the type {word}, which is deprecated in {version}");
            self.report(Severity::Note, "deprecated", subject, fault, "it is still served");
        }
    }

    fn units(&mut self, subject: Subject<'_>, item: &DataItem) {
        if item.category() != Category::Sample {
            return;
        }
        match (item.units(), item.native_units()) {
            (None, _) => {
                let fault = format_args!("is a sample without `units`");
                self.report(
                    Severity::Warning,
                    "missing-units",
                    subject,
                    fault,
                    "add them, so that its values mean something",
                );
            }
            (Some(units), Some(native)) if native != units && Conversion::between(native, units).is_err() => {
                let fault = format_args!("has no known conversion from {} to {}", quoted(native), quoted(units));
                let hint = "have the adapter send its `units`, and remove `nativeUnits`";
                self.report(Severity::Warning, "unknown-conversion", subject, fault, hint);
            }
            _ => {}
        }
        if item.native_scale() == Some(0.0) {
            let fault = format_args!("has a nativeScale of 0, which values cannot be divided by");
            self.report(Severity::Error, "bad-number", subject, fault, "remove it");
        }
    }

    fn constraints(&mut self, subject: Subject<'_>, item: &DataItem, constraints: &Constraints) {
        let subject = subject.under("Part 2, Constraints");
        self.children(subject, CONSTRAINTS_CHILDREN, &constraints.rest);
        for (name, limit) in constraints.limits() {
            self.number(subject, name, &limit.text);
        }
        if constraints.nominal.is_some() {
            self.needs(subject, "Nominal", Version::V1_4);
        }
        if let (Some(minimum), Some(maximum)) = (constraints.minimum(), constraints.maximum())
            && minimum > maximum
        {
            let fault = format_args!("has a Minimum of {minimum}, above its Maximum of {maximum}");
            self.report(Severity::Error, "bad-constraints", subject, fault, "swap them");
        }
        if constraints.values().len() > 0 && constraints.limits().next().is_some() {
            let fault = format_args!("is constrained both by values and by limits");
            self.report(Severity::Error, "bad-constraints", subject, fault, "keep one of the two");
        }
        let word = item.data_item_type().as_str();
        let Some(known) = vocabulary::words(word).filter(|_| item.category() == Category::Event) else { return };
        for value in constraints.values().filter(|value| *value != UNAVAILABLE) {
            let knows = |version| vocabulary::knows_value(word, value, version);
            if !known.contains(&value) {
                let hint = suggestion(nearest(value, known.iter().copied()), &format!("it has {}", known.join(", ")));
                let fault = format_args!("lists the value {}, which {word} does not have", quoted(value));
                self.report(Severity::Error, "unknown-value", subject, fault, &hint);
            } else if !knows(self.version) {
                self.too_new(subject, format_args!("the value `{value}`"), self.next_to_know(knows));
            }
        }
    }
}
