//! Assets from a file or an agent.

use std::{borrow::Cow, collections::HashMap, path::Path};

use mtconnect_assets::AssetsDocument;
use mtconnect_cli::{Failure, Progress, as_url, read_file, tell};
use mtconnect_client::AssetQuery;
use mtconnect_core::{
    Diagnostic,
    encoding::{decode, decode_line},
};
use mtconnect_cutting_tool::{CuttingTool, CuttingToolArchetype};

use crate::Options;

pub struct Source {
    /// What to call it. An agent's has no password.
    pub name: String,
    pub document: AssetsDocument,
    /// Where each archetype is among the assets, by id.
    archetypes: HashMap<String, usize>,
}

impl Source {
    /// Reads a command's one input.
    pub fn only(path: &Path, options: &Options) -> Result<Self, Failure> {
        let progress = Progress::counted(1);
        Self::read(path, options, |what| progress.step(0, what))
    }

    /// Reads an input, and says through `show` what it is waiting for.
    pub fn read(path: &Path, options: &Options, show: impl Fn(&str)) -> Result<Self, Failure> {
        let (name, (document, diagnostics)) = match as_url(path) {
            Some(url) => {
                let client = options.link.client(url)?.build_blocking()?;
                show(&format!("Reading {}", client.url()));
                let document = client.assets(&AssetQuery::new().with_removed(options.removed))?;
                let diagnostics = check(&document);
                (client.url(), (document, diagnostics))
            }
            None => {
                show(&format!("Reading {}", path.display()));
                let bytes = read_file(path)?;
                let read = AssetsDocument::read(&bytes).map_err(|error| error.in_file(path.display()))?;
                // Nothing in a file tells one code page from another, so the choice is not made silently.
                if !options.quiet && str::from_utf8(&bytes).is_err() && decode(&bytes) == decode_line(&bytes) {
                    let name = path.display();
                    tell(&format!("note: {name}: read as Windows-1252; if letters look wrong, save it as UTF-8"));
                }
                (path.display().to_string(), read)
            }
        };
        for diagnostic in diagnostics.iter().filter(|_| !options.quiet) {
            tell(&format!("{}: {}", diagnostic.severity(), diagnostic.in_file(&name)));
        }
        let assets = document.assets().iter().enumerate();
        let archetypes = assets.filter(|(_, asset)| asset.as_cutting_tool_archetype().is_some());
        let archetypes = archetypes.map(|(at, asset)| (asset.asset_id().to_owned(), at)).collect();
        Ok(Self { name, document, archetypes })
    }

    /// Its tools, each [filled in](Self::filled).
    pub fn tools(&self) -> impl Iterator<Item = Cow<'_, CuttingTool>> {
        self.document.assets().iter().filter_map(|asset| asset.as_cutting_tool()).map(|tool| self.filled(tool))
    }

    /// A tool with its archetype's values, if the archetype is here and fits.
    pub fn filled<'a>(&self, tool: &'a CuttingTool) -> Cow<'a, CuttingTool> {
        let filled = self.archetype_of(tool).and_then(|archetype| tool.inherit(archetype).ok());
        filled.map_or(Cow::Borrowed(tool), Cow::Owned)
    }

    fn archetype_of(&self, tool: &CuttingTool) -> Option<&CuttingToolArchetype> {
        let at = self.archetypes.get(tool.archetype_reference()?.asset_id())?;
        self.document.assets()[*at].as_cutting_tool_archetype()
    }
}

/// What is wrong with an agent's tools. Its user has no file to look in, so each finding names its asset.
fn check(document: &AssetsDocument) -> Vec<Diagnostic> {
    let mut all = Vec::new();
    for asset in document.assets() {
        let found = asset.as_cutting_tool().map(CuttingTool::check);
        let found = found.or_else(|| asset.as_cutting_tool_archetype().map(CuttingToolArchetype::check));
        all.extend(found.into_iter().flatten().map(|each| {
            let named =
                Diagnostic::new(each.severity(), each.code(), format!("{}: {}", asset.asset_id(), each.message()));
            let named = each.clause().into_iter().fold(named, Diagnostic::with_clause);
            each.hint().into_iter().fold(named, Diagnostic::with_hint)
        }));
    }
    all
}
