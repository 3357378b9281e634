//! Data items.

use mtconnect_core::{Diagnostic, Text, nearest, xml::Element};

use super::{
    Reading,
    parts::{keep_list, leaf, sift, standard},
};
use crate::{
    Category, Constraints, DataItem, Filter, FilterType, Representation, Source,
    rest::{Aside, Leaf},
    vocabulary::{self, List},
};

/// The type of a data item that has none.
const UNTYPED: &str = "UNKNOWN";

impl Reading {
    pub(super) fn data_item(&mut self, element: Element) -> DataItem {
        let mut item = DataItem::event("", "");
        item.location = Aside(element.location());
        let (attributes, children) = self.open(element, &mut item.rest);
        let mut category = Text::default();
        for (name, value) in attributes {
            if name.qualified() == "category" {
                category = value;
            } else {
                item.set_attribute(name, value);
            }
        }
        for child in children {
            self.detail(&mut item, child);
        }
        self.complete(&mut item, &category);
        item
    }

    /// Sets the category, and mends what no data item can do without.
    pub(super) fn complete(&mut self, item: &mut DataItem, category: &str) {
        if item.data_item_type.as_str().is_empty() {
            item.data_item_type = UNTYPED.into();
            let message = format!("has no `type`, so `{UNTYPED}` is used");
            self.mend_item(item, "missing-type", &message, "add one, such as type=\"POSITION\"".into());
        }
        self.mend_representation(item);
        item.category = match Category::ALL.into_iter().find(|known| category == known.as_str()) {
            Some(category) => category,
            None => self.mend_category(item, category),
        };
    }

    pub(super) fn detail(&mut self, item: &mut DataItem, child: Element) {
        let details = item.details.as_deref();
        match standard(&child) {
            "Source" if item.source().is_none() => {
                let Leaf { text, rest } = leaf(child);
                item.details_mut().source = Some(Source { text, rest });
            }
            "Constraints" if item.constraints().is_none() => self.constraints(item, child),
            "Filters" => {
                let unknown = sift(child, |each| filter(item, each));
                keep_list(&mut item.rest, unknown);
            }
            "InitialValue" if details.is_none_or(|details| details.initial_value.is_none()) => {
                item.details_mut().initial_value = Some(Box::new(leaf(child)));
            }
            "ResetTrigger" if details.is_none_or(|details| details.reset_trigger.is_none()) => {
                item.details_mut().reset_trigger = Some(Box::new(leaf(child)));
            }
            _ => item.rest.push(child),
        }
    }

    fn constraints(&mut self, item: &mut DataItem, element: Element) {
        let mut constraints = Constraints::new();
        let (attributes, children) = self.open(element, &mut constraints.rest);
        attributes.into_iter().for_each(|(name, value)| constraints.rest.set(name, value));
        for child in children.filter_map(|child| filter(item, child)) {
            match standard(&child) {
                "Value" => constraints.values.push(leaf(child)),
                "Minimum" if constraints.minimum.is_none() => constraints.minimum = Some(leaf(child)),
                "Maximum" if constraints.maximum.is_none() => constraints.maximum = Some(leaf(child)),
                "Nominal" if constraints.nominal.is_none() => constraints.nominal = Some(leaf(child)),
                _ => constraints.rest.push(child),
            }
        }
        constraints.values.shrink_to_fit();
        if constraints != Constraints::new() {
            item.details_mut().constraints = Some(Box::new(constraints));
        }
    }

    fn mend_representation(&mut self, item: &mut DataItem) {
        let Representation::Other(word) = item.representation() else { return };
        let plain = |word: &str| word.to_ascii_uppercase().replace(['_', ' ', '-'], "");
        if let Some(known) = Representation::WORDS.iter().find(|known| plain(known) == plain(word)) {
            let message = format!("has the representation `{}`, which is read as `{known}`", Text::excerpt(word));
            self.mend_item(item, "unknown-representation", &message, format!("did you mean `{known}`?"));
            item.details_mut().representation = Some((*known).into());
        }
    }

    fn mend_category(&mut self, item: &DataItem, given: &str) -> Category {
        let meant = nearest(given.trim(), Category::ALL.map(Category::as_str)).and_then(Category::from_word);
        let category = meant.unwrap_or_else(|| usual_category(item));
        if given.is_empty() {
            let message = format!("has no `category`, so `{category}` is used");
            self.mend_item(item, "missing-category", &message, format!("add category=\"{category}\""));
        } else {
            let message = format!("has the category `{}`, which is read as `{category}`", Text::excerpt(given));
            self.mend_item(item, "unknown-category", &message, format!("did you mean `{category}`?"));
        }
        category
    }

    fn mend_item(&mut self, item: &DataItem, code: &'static str, fault: &str, hint: String) {
        let finding = Diagnostic::error(code, format!("data item `{}` {fault}", Text::excerpt(item.id())));
        self.mended.push(finding.at(item.location()).with_clause("Part 2, DataItem").with_hint(hint));
    }
}

/// Takes a filter, and gives anything else back.
fn filter(item: &mut DataItem, mut element: Element) -> Option<Element> {
    if standard(&element) != "Filter" {
        return Some(element);
    }
    let filter_type = element.remove_attribute("type").map_or(FilterType::MinimumDelta, |word| word.trim().into());
    let filters = &mut item.details_mut().filters;
    filters.reserve_exact(usize::from(filters.is_empty()));
    filters.push(Filter { filter_type, value: leaf(element) });
    None
}

fn usual_category(item: &DataItem) -> Category {
    let word = item.data_item_type.as_str();
    let is_standard = vocabulary::all(List::DataItemTypes).binary_search(&word).is_ok();
    let is_measured = item.units().is_some() || *item.representation() == Representation::TimeSeries;
    let usual = vocabulary::categories(word).first().filter(|_| is_standard).and_then(|word| Category::from_word(word));
    usual.unwrap_or(if is_measured { Category::Sample } else { Category::Event })
}
