//! Events that wait for the model or assets that must come before them.

use std::{collections::VecDeque, sync::Arc};

use mtconnect_core::{ErrorCode, Text};

use super::{Event, FollowOptions};
use crate::{AssetQuery, Error, Observation, Request, Response, Value, client::logged};

/// Ids in one request, which keeps its URL short.
const IDS_AT_ONCE: usize = 20;

/// Nothing here is given until all of it is, so a lost link leaves no half-told change.
#[derive(Debug, Default)]
pub(super) struct Staged {
    pub events: Vec<Event>,
    jobs: VecDeque<Job>,
}

#[derive(Debug)]
enum Job {
    Model,
    AllAssets(AssetQuery),
    Assets(Vec<Text>),
}

impl Staged {
    pub fn want_model(&mut self) {
        self.jobs.push_back(Job::Model);
    }

    pub fn want_all_assets(&mut self, options: &FollowOptions) {
        self.jobs
            .push_back(Job::AllAssets(options.device.iter().cloned().fold(AssetQuery::new(), AssetQuery::with_device)));
    }

    pub fn want_announced_assets(&mut self, observations: &[Observation]) {
        let mut seen = std::collections::HashSet::new();
        let announced = observations.iter().filter_map(|each| match (each.value(), each.element_name()) {
            (Value::Text(id), name) if announces_asset(name) && !id.is_empty() && seen.insert(id) => Some(id.clone()),
            _ => None,
        });
        self.jobs.extend(announced.collect::<Vec<_>>().chunks(IDS_AT_ONCE).map(|ids| Job::Assets(ids.to_vec())));
    }

    /// What to fetch next, or `None` if all is in.
    pub fn request(&self, options: &FollowOptions) -> Option<Request> {
        Some(match self.jobs.front()? {
            Job::Model => Request::probe(options.device.as_deref()),
            Job::AllAssets(query) => Request::assets(&query.clone()),
            Job::Assets(ids) => Request::assets_by_id(ids),
        })
    }

    pub fn is_fetching_assets(&self) -> bool {
        matches!(self.jobs.front(), Some(Job::AllAssets(_) | Job::Assets(_)))
    }

    /// Takes the outcome of the request. Only the model is something that following cannot go on without.
    pub fn handle(&mut self, reply: Result<Response, Error>) -> Result<(), Error> {
        let assets = || reply.clone()?.to_assets().map(logged);
        let event = match self.jobs.pop_front() {
            None => return Ok(()),
            Some(Job::Model) => Event::Model(Arc::new(reply?.to_model().map(logged)?)),
            Some(Job::AllAssets(query)) => match assets() {
                Ok(first) if let Some(wider) = crate::client::widened(&query, &first) => {
                    self.jobs.push_front(Job::AllAssets(wider));
                    return Ok(());
                }
                Ok(all) => Event::AllAssets(Arc::new(all)),
                Err(error) => Event::AssetsRefused(error),
            },
            Some(Job::Assets(ids)) => match assets() {
                Ok(some) => Event::Assets(Arc::new(some)),
                // Older agents refuse all of the ids if one of them is gone.
                Err(error) if ids.len() > 1 && error.code() == Some(&ErrorCode::AssetNotFound) => {
                    ids.into_iter().rev().for_each(|id| self.jobs.push_front(Job::Assets(vec![id])));
                    return Ok(());
                }
                Err(error) => Event::AssetsRefused(error),
            },
        };
        self.events.push(event);
        Ok(())
    }
}

fn announces_asset(element: &str) -> bool {
    let name = element.strip_suffix("Discrete").unwrap_or(element);
    matches!(name, "AssetAdded" | "AssetChanged" | "AssetModified" | "AssetRemoved")
}
