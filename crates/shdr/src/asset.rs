use std::borrow::Cow;

use crate::{
    Cause,
    fields::{Fields, is_padding, trim},
};

pub(crate) const STORE: &str = "@ASSET@";
pub(crate) const UPDATE: &str = "@UPDATE_ASSET@";
pub(crate) const REMOVE: &str = "@REMOVE_ASSET@";
pub(crate) const REMOVE_ALL: &str = "@REMOVE_ALL_ASSETS@";

/// A change to the agent's assets. An `@` at the start of an id stands for the device's uuid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AssetCommand {
    /// `@ASSET@`: adds or replaces an asset.
    Store {
        /// Its id, which replaces the one in the XML.
        id: String,
        /// Its type. Agents go by the root element instead.
        asset_type: String,
        /// The asset.
        xml: String,
    },
    /// `@UPDATE_ASSET@`: changes parts of a cutting tool, all at once.
    Update {
        /// The tool's id.
        id: String,
        /// Keys, such as `OverallToolLength` or `ToolLife@type=MINUTES`, and their values.
        changes: Vec<(String, String)>,
    },
    /// `@REMOVE_ASSET@`: marks an asset as removed.
    Remove {
        /// Its id.
        id: String,
    },
    /// `@REMOVE_ALL_ASSETS@`: marks the device's assets as removed.
    RemoveAll {
        /// Only those of this type.
        asset_type: Option<String>,
    },
}

impl AssetCommand {
    /// Takes the fields of the command that `key` names, if it names one.
    pub(crate) fn parse(key: &str, fields: &mut Fields<'_>) -> Option<Result<Self, Cause>> {
        let (command, expected) = match key {
            STORE => (Self::store(fields), "id|type|XML"),
            UPDATE => (Self::update(fields), "id|key|value|key|value…"),
            REMOVE => (filled(fields.next()).map(|id| Self::Remove { id }), "an asset's id"),
            REMOVE_ALL => return Some(Ok(Self::RemoveAll { asset_type: filled(fields.next()) })),
            _ => return None,
        };
        Some(command.ok_or(Cause::Fields { expected }))
    }

    fn store(fields: &mut Fields<'_>) -> Option<Self> {
        let (id, asset_type, xml) = (fields.next(), fields.next(), fields.remainder());
        let xml = filled(xml)?;
        // An adapter may end every field with a `|`, and no XML ends in one.
        let xml = trim(&xml).trim_end_matches(|character| character == '|' || is_padding(character)).into();
        Some(Self::Store { id: id?.into(), asset_type: asset_type?.into(), xml })
    }

    fn update(fields: &mut Fields<'_>) -> Option<Self> {
        let (id, rest) = (fields.next(), fields.collect::<Vec<_>>());
        let (pairs, odd) = rest.as_chunks();
        let changes: Vec<_> = pairs.iter().map(|[key, value]| (key.to_string(), value.to_string())).collect();
        (!changes.is_empty() && odd.iter().all(|field| field.is_empty()))
            .then_some(Self::Update { id: filled(id)?, changes })
    }
}

fn filled(field: Option<Cow<'_, str>>) -> Option<String> {
    field.filter(|field| !field.is_empty()).map(Cow::into_owned)
}
