use mtconnect_core::{
    Text, json,
    value::{Kind, Level, Value},
    xml::escape_attribute,
};
use mtconnect_devices::Category;

/// What every observation of one data item has in common.
pub(crate) struct Constants<'a> {
    /// A legal XML name, with any vendor prefix. Conditions are named by their level instead.
    pub element: &'a str,
    pub category: Category,
    pub kind: Kind,
    pub id: &'a str,
    pub name: Option<&'a str>,
    /// Written for conditions only.
    pub data_item_type: &'a str,
    pub sub_type: Option<&'a str>,
    pub composition_id: Option<&'a str>,
    pub statistic: Option<&'a str>,
}

/// A data item's [`Constants`], rendered as XML or as JSON.
#[derive(Debug)]
pub(crate) struct Template {
    /// The element's name, what comes before the sequence number, and what comes between that and the timestamp.
    bytes: Box<[u8]>,
    prefix_end: u32,
    element_end: u32,
    head_end: u32,
    category: Category,
    pub(super) needs: Needs,
}

/// The attributes that the schemas require of a kind of observation, whatever its value.
#[derive(Debug)]
pub(super) enum Needs {
    Nothing,
    AssetType,
    AlarmCodes,
    Count,
    SampleCount,
    /// The data item's id stands in where the machine gave no code.
    ConditionId(Text),
}

impl Template {
    pub fn new(constants: &Constants<'_>, json: bool) -> Self {
        let is_condition = constants.category == Category::Condition;
        let element = if is_condition { "" } else { constants.element };
        let mut bytes = Vec::with_capacity(160);
        bytes.extend_from_slice(element.as_bytes());
        let before =
            [("compositionId", constants.composition_id), ("dataItemId", Some(constants.id)), ("name", constants.name)];
        append_attributes(&mut bytes, json, &before);
        bytes.extend_from_slice(if json { b",\"sequence\":" } else { b" sequence=\"" });
        let head_end = bytes.len() as u32;
        if !json {
            bytes.push(b'"');
        }
        let data_item_type = is_condition.then_some(constants.data_item_type);
        let after = [("statistic", constants.statistic), ("subType", constants.sub_type), ("type", data_item_type)];
        append_attributes(&mut bytes, json, &after);
        bytes.extend_from_slice(if json { b",\"timestamp\":\"" } else { b" timestamp=\"" });
        Self {
            bytes: bytes.as_slice().into(),
            prefix_end: element.find(':').map_or(0, |colon| colon as u32 + 1),
            element_end: element.len() as u32,
            head_end,
            category: constants.category,
            needs: match constants.kind {
                _ if is_condition => Needs::ConditionId(constants.id.into()),
                Kind::AssetEvent => Needs::AssetType,
                Kind::Alarm => Needs::AlarmCodes,
                Kind::DataSet | Kind::Table => Needs::Count,
                Kind::TimeSeries => Needs::SampleCount,
                _ => Needs::Nothing,
            },
        }
    }

    #[inline]
    pub fn category(&self) -> Category {
        self.category
    }

    /// The element's name, which is empty for a condition.
    #[inline]
    pub fn element(&self) -> &[u8] {
        &self.bytes[..self.element_end as usize]
    }

    /// The name of the element that holds this value.
    #[inline]
    pub fn element_for(&self, value: &Value) -> &[u8] {
        if self.category == Category::Condition { level(value).element().as_bytes() } else { self.element() }
    }

    /// A vendor's prefix, and the length of the name's start that it takes with its colon.
    #[inline]
    pub(super) fn prefix(&self) -> Option<(&[u8], usize)> {
        let end = self.prefix_end as usize;
        Some((&self.bytes[..end.checked_sub(1)?], end))
    }

    #[inline]
    pub(super) fn before_sequence(&self) -> &[u8] {
        &self.bytes[self.element_end as usize..self.head_end as usize]
    }

    #[inline]
    pub(super) fn before_timestamp(&self) -> &[u8] {
        &self.bytes[self.head_end as usize..]
    }
}

/// The level of a condition's value.
#[inline]
pub(super) fn level(value: &Value) -> Level {
    value.as_condition().map_or(Level::Unavailable, |condition| condition.level())
}

/// Appends those that have a value, each after a space or a comma.
pub(super) fn append_attributes(out: &mut Vec<u8>, json: bool, attributes: &[(&str, Option<&str>)]) {
    for (name, value) in attributes.iter().filter_map(|(name, value)| Some((name, (*value)?))) {
        if json {
            json::key(out, name);
            json::string(out, value);
        } else {
            out.push(b' ');
            out.extend_from_slice(name.as_bytes());
            out.extend_from_slice(b"=\"");
            escape_attribute(out, value);
            out.push(b'"');
        }
    }
}
