use indexmap::IndexMap;

use crate::AssetCommand;

/// The assets that an adapter has announced, least recently changed first.
#[derive(Clone, Debug)]
pub(super) struct Shelf {
    pub(super) capacity: usize,
    /// `None` for one that was removed: an agent that was away at the time still has to hear of it.
    assets: IndexMap<String, Option<Stored>>,
}

#[derive(Clone, Debug)]
struct Stored {
    asset_type: String,
    xml: String,
    /// The last value of each key that was updated since.
    changes: Vec<(String, String)>,
}

impl Default for Shelf {
    fn default() -> Self {
        Self { capacity: 1024, assets: IndexMap::new() }
    }
}

impl Shelf {
    /// Whether the command stores exactly what is stored.
    pub(super) fn holds(&self, command: &AssetCommand) -> bool {
        let AssetCommand::Store { id, xml, .. } = command else { return false };
        matches!(self.assets.get(id), Some(Some(stored)) if stored.xml == *xml && stored.changes.is_empty())
    }

    pub(super) fn apply(&mut self, command: AssetCommand) {
        match command {
            AssetCommand::Store { id, asset_type, xml } => {
                self.put(id, Some(Stored { asset_type, xml, changes: Vec::new() }));
            }
            AssetCommand::Update { id, changes } => {
                if let Some(mut stored) = self.assets.get_mut(&id).and_then(Option::take) {
                    stored.changes.retain(|(old, _)| changes.iter().all(|(new, _)| new != old));
                    stored.changes.extend(changes);
                    self.put(id, Some(stored));
                }
            }
            AssetCommand::Remove { id } => self.put(id, None),
            AssetCommand::RemoveAll { asset_type } => {
                for asset in self.assets.values_mut() {
                    asset.take_if(|stored| asset_type.as_ref().is_none_or(|wanted| *wanted == stored.asset_type));
                }
            }
        }
    }

    /// The commands that bring an agent up to date.
    pub(super) fn commands(&self) -> impl Iterator<Item = AssetCommand> {
        let both = self.assets.iter().map(|(id, asset)| match asset.clone() {
            Some(Stored { asset_type, xml, changes }) => [
                Some(AssetCommand::Store { id: id.clone(), asset_type, xml }),
                (!changes.is_empty()).then(|| AssetCommand::Update { id: id.clone(), changes }),
            ],
            None => [Some(AssetCommand::Remove { id: id.clone() }), None],
        });
        both.flatten().flatten()
    }

    fn put(&mut self, id: String, asset: Option<Stored>) {
        self.assets.shift_remove(&id);
        self.assets.insert(id, asset);
        while self.assets.len() > self.capacity {
            // The memory of a removal goes before an asset that is still there.
            self.assets.shift_remove_index(self.assets.values().position(Option::is_none).unwrap_or(0));
        }
    }
}
