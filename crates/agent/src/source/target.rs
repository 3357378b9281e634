use std::sync::Arc;

use mtconnect_core::Text;

use crate::model::{Model, Served};

/// Which device a source feeds, through changes of the model.
#[derive(Debug)]
pub(super) struct Target {
    wanted: Option<Text>,
    /// The uuid and name that the wanted device last had. Either may change while the other stays.
    known_as: Option<(Text, Text)>,
}

impl Target {
    pub fn new(wanted: Option<Text>, model: &Model) -> Self {
        let mut target = Self { wanted, known_as: None };
        target.find(model);
        target
    }

    pub fn find<'a>(&mut self, model: &'a Model) -> Option<&'a Arc<Served>> {
        let wanted = self.wanted.as_ref().and_then(|wanted| model.device(wanted));
        let found = match &self.known_as {
            // Its values must never land on another machine.
            Some((uuid, name)) => wanted.or_else(|| model.device(uuid)).or_else(|| model.device(name))?,
            None if wanted.is_none() => return model.machines().first(),
            None => wanted?,
        };
        let now = (found.device().uuid(), found.device().name());
        if self.known_as.as_ref().is_none_or(|(uuid, name)| (uuid.as_str(), name.as_str()) != now) {
            self.known_as = Some((now.0.into(), now.1.into()));
        }
        Some(found)
    }
}
