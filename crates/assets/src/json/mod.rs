//! Assets in the reference agent's two shapes of JSON.
//!
//! Those shapes have no room for some XML, so three kinds of member are added where something would be lost:
//! `xmlns` and `xmlns:prefix` for namespaces, `@Name` for an attribute that looks like an element, and `list` for
//! mixed content and for children whose names alternate.

#[cfg(feature = "json")]
mod read;
mod write;

#[cfg(feature = "json")]
pub(crate) use read::to_xml;
pub(crate) use write::write;

#[cfg(not(feature = "json"))]
pub(crate) fn to_xml(_: &str, _: mtconnect_core::xml::Limits) -> Result<String, mtconnect_core::ReadError> {
    let refusal = mtconnect_core::Diagnostic::error("json-unsupported", "the assets are JSON, and only XML is read");
    Err(refusal.with_hint("turn on the `json` feature of mtconnect-assets").into())
}

/// Whether assets of this type are converted element by element. The others keep their inner XML as `value`.
fn is_converted(asset_type: &str) -> bool {
    matches!(
        asset_type,
        "CuttingTool"
            | "CuttingToolArchetype"
            | "File"
            | "FileArchetype"
            | "RawMaterial"
            | "ComponentConfigurationParameters"
            | "Fixture"
            | "Pallet"
    )
}

/// Elements are in Pascal case and attributes in camel case (Part 1 §2.3).
fn looks_like_element(name: &str) -> bool {
    name.rsplit(':').next().is_some_and(|local| local.starts_with(char::is_uppercase))
}

fn is_collection(element: &str) -> bool {
    matches!(
        element,
        "CutterStatus"
            | "Measurements"
            | "CuttingItems"
            | "FileProperties"
            | "FileComments"
            | "Destinations"
            | "ParameterSets"
            | "Parameters"
    )
}
