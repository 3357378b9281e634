//! Clients at the same position share one copy of its observations, and one rendering.

use std::{
    collections::VecDeque,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
};

use mtconnect_core::Format;
use mtconnect_streams::Numbered;
use parking_lot::Mutex;

use super::Scope;

/// How many answers are kept, and the largest that is.
const ANSWERS: usize = 8;
const OBSERVATIONS: usize = 4096;
const BYTES: usize = 1 << 20;

/// With a scope, this fixes an answer's observations for good: nothing under a sequence number ever changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Position {
    /// What was current just after this observation.
    At(u64),
    /// Every match from the first of these to the second.
    Between(u64, u64),
}

/// A Streams document without its Header.
#[derive(Debug)]
pub(super) struct Answer {
    pub scope: Arc<Scope>,
    pub observations: Vec<Numbered>,
    position: Option<Position>,
    /// A second request has been given it, so keeping its text is likely to pay.
    is_shared: AtomicBool,
    body: OnceLock<(Format, Box<[u8]>)>,
}

impl Answer {
    pub fn new(scope: Arc<Scope>, position: Option<Position>, observations: Vec<Numbered>) -> Arc<Self> {
        Arc::new(Self { scope, observations, position, is_shared: AtomicBool::new(false), body: OnceLock::new() })
    }

    /// All that follows the Header, if it has been kept in this format.
    pub fn body(&self, format: &Format) -> Option<&[u8]> {
        self.body.get().filter(|(known, _)| known == format).map(|(_, body)| &**body)
    }
}

/// A model's latest answers.
#[derive(Debug, Default)]
pub(crate) struct Answers(Mutex<VecDeque<Arc<Answer>>>);

impl Answers {
    pub(super) fn find(&self, scope: &Arc<Scope>, position: Position) -> Option<Arc<Answer>> {
        let answers = self.0.lock();
        let found = answers.iter().find(|each| each.position == Some(position) && Arc::ptr_eq(&each.scope, scope))?;
        found.is_shared.store(true, Ordering::Relaxed);
        Some(found.clone())
    }

    pub(super) fn offer(&self, answer: &Arc<Answer>) {
        if answer.position.is_some() && answer.observations.len() <= OBSERVATIONS {
            let mut answers = self.0.lock();
            answers.push_front(answer.clone());
            // The oldest is freed after the lock.
            let _oldest = answers.remove(ANSWERS);
            drop(answers);
        }
    }

    /// Notes what an answer was rendered as. A large one is let go, since it may hold long text.
    pub(super) fn rendered(&self, answer: &Arc<Answer>, format: &Format, body: &[u8]) {
        if body.len() > BYTES {
            self.0.lock().retain(|each| !Arc::ptr_eq(each, answer));
        } else if answer.is_shared.load(Ordering::Relaxed) {
            answer.body.get_or_init(|| (format.clone(), body.into()));
        }
    }
}
