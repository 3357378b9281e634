//! The order that the schemas ask of children, in the parts that stay as XML.

use mtconnect_core::xml::{Element, Node};

/// The children of a typed part that are written in a place of their own, wherever they stood.
pub(crate) const PLACED: &[&str] =
    &["Configuration", "Definition", "Relationships", "DataItems", "Components", "Compositions", "References"];

const CALIBRATION: &[&str] =
    &["Description", "FirmwareVersion", "CalibrationDate", "NextCalibrationDate", "CalibrationInitials", "Channels"];

const GEOMETRY: &[&str] = &[
    "Description",
    "Origin",
    "OriginDataSet",
    "Transformation",
    "Translation",
    "TranslationDataSet",
    "Rotation",
    "RotationDataSet",
    "Axis",
    "AxisDataSet",
    "Scale",
    "ScaleDataSet",
];

/// Puts the children of an element and of all below it in an order that every version accepts.
pub(crate) fn arrange(element: &mut Element) {
    if !element.name().is_standard() {
        return;
    }
    element.elements_mut().for_each(arrange);
    let order: &[&str] = match element.local() {
        "SensorConfiguration" | "Channel" => CALIBRATION,
        "Motion" | "Transformation" | "SolidModel" => GEOMETRY,
        "Definition" | "EntryDefinition" => &["Description", "EntryDefinitions", "CellDefinitions"],
        _ => return,
    };
    // Text among the children would lose its place.
    if element.nodes().iter().any(|node| matches!(node, Node::Text(_))) {
        return;
    }
    element.nodes_mut().sort_by_key(|node| match node {
        Node::Element(child) => rank(child, order),
        _ => 0,
    });
}

/// Where an element stands in an order. Those that it doesn't name come last.
pub(crate) fn rank(element: &Element, order: &[&str]) -> usize {
    order.iter().position(|name| element.name().qualified() == *name).unwrap_or(order.len())
}
