//! Runs the application's handlers, one thing at a time for each service.

use std::{collections::HashMap, mem, sync::Arc};

use mtconnect_interfaces::Service;
use tokio::task::{AbortHandle, JoinSet};

use super::{HandlerError, Job, handler::AnyHandler};

/// The handlers, and what each service has them do.
///
/// The driver says what is due, and [`launch`](Self::launch) starts it later. So a request that is withdrawn in the
/// batch that brought it moves nothing.
pub(super) struct Work {
    handlers: HashMap<Service, Arc<dyn AnyHandler>>,
    duties: Vec<Duty>,
    tasks: JoinSet<Result<(), HandlerError>>,
}

/// One service of one interface.
struct Duty {
    job: Job,
    due: Option<Stage>,
    running: Option<(Stage, AbortHandle)>,
    /// `Handler::abort` is owed, once the task is gone.
    aborted: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Perform,
    Recover,
}

/// How a handler's future ended, unless it was aborted.
pub(super) struct Finished {
    pub index: usize,
    pub service: Service,
    pub stage: Stage,
    pub outcome: Result<(), HandlerError>,
}

impl Work {
    pub fn new(handlers: HashMap<Service, Arc<dyn AnyHandler>>, jobs: impl Iterator<Item = Job>) -> Self {
        let duties = jobs.map(|job| Duty { job, due: None, running: None, aborted: false }).collect();
        Self { handlers, duties, tasks: JoinSet::new() }
    }

    pub fn accept(&self, index: usize, service: Service) -> Result<(), HandlerError> {
        match (self.handlers.get(&service), self.duties.iter().find(|duty| duty.is(index, service))) {
            (Some(handler), Some(duty)) => handler.accept(&duty.job),
            _ => Ok(()),
        }
    }

    pub fn plan(&mut self, index: usize, service: Service, stage: Stage) {
        self.duties.iter_mut().filter(|duty| duty.is(index, service)).for_each(|duty| duty.due = Some(stage));
    }

    pub fn abort(&mut self, index: usize, service: Service) {
        for duty in self.duties.iter_mut().filter(|duty| duty.is(index, service)) {
            (duty.due, duty.aborted) = (None, true);
            duty.running.iter().for_each(|(_, task)| task.abort());
        }
    }

    /// Whether aborted work may still be running.
    pub fn is_stopping(&self) -> bool {
        self.duties.iter().any(|duty| duty.aborted && duty.running.is_some())
    }

    pub fn launch(&mut self) {
        for duty in self.duties.iter_mut().filter(|duty| duty.running.is_none()) {
            let handler = self.handlers.get(&duty.job.service);
            if mem::take(&mut duty.aborted) {
                handler.into_iter().for_each(|handler| handler.abort(&duty.job));
            }
            let Some(stage) = duty.due.take() else { continue };
            let task = match (handler.cloned(), stage) {
                (Some(handler), Stage::Perform) => self.tasks.spawn(handler.perform(duty.job.clone())),
                (Some(handler), Stage::Recover) => self.tasks.spawn(handler.recover(duty.job.clone())),
                // Only a request can lack a handler, and then it has nothing to undo.
                (None, _) => self.tasks.spawn(async { Ok(()) }),
            };
            duty.running = Some((stage, task));
        }
    }

    pub fn is_idle(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Waits for a task to end. It is safe to cancel.
    pub async fn next(&mut self) -> Option<Finished> {
        let (id, outcome) = match self.tasks.join_next_with_id().await? {
            Ok(ended) => ended,
            Err(error) => (error.id(), Err(error.into())),
        };
        self.duties
            .iter_mut()
            .find_map(|duty| {
                let (stage, _) = duty.running.take_if(|(_, task)| task.id() == id)?;
                (!duty.aborted).then_some((duty.job.interface.index, duty.job.service, stage))
            })
            .map(|(index, service, stage)| Finished { index, service, stage, outcome })
    }

    /// Aborts everything, recoveries too, and waits until it is gone.
    pub async fn shut_down(&mut self) {
        self.tasks.shutdown().await;
        for duty in &mut self.duties {
            duty.aborted |= duty.running.take().is_some();
            duty.due = None;
        }
        self.launch();
    }
}

impl Duty {
    fn is(&self, index: usize, service: Service) -> bool {
        self.job.interface.index == index && self.job.service == service
    }
}
