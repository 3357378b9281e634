//! The application's side of a service.

use std::{error::Error, pin::Pin, sync::Arc};

use mtconnect_interfaces::{Role, Service};

use super::{Equipment, InterfaceHandle};

/// Why the application cannot do something. Text makes one: `Err("the gripper is empty".into())`.
pub type HandlerError = Box<dyn Error + Send + Sync>;

/// What a machine does for a service. An async closure that takes a [`Job`] is a handler with only `perform`.
///
/// A response needs a handler. A request may have one, for `abort` and `recover`. No method may block its thread. A
/// panic in `perform` or `recover` counts as an error, and one in another method closes the equipment.
pub trait Handler: Send + Sync + 'static {
    /// Decides whether to start. After an error the response goes to `FAIL` without being `ACTIVE` (§5.1, scenario 1).
    fn accept(&self, _job: &Job) -> Result<(), HandlerError> {
        Ok(())
    }

    /// Does the work, which ends in `COMPLETE` or `FAIL`. If it is aborted, the future is dropped.
    fn perform(&self, job: Job) -> impl Future<Output = Result<(), HandlerError>> + Send;

    /// Stops the machine: the work or the request is off. It is called once the future of `perform` is gone.
    fn abort(&self, _job: &Job) {}

    /// Undoes what is half done, after any failure, even of a service that was idle. It comes after `abort`.
    ///
    /// An error leaves the service `NOT_READY`, until [`InterfaceHandle::set_ready`].
    fn recover(&self, _job: Job) -> impl Future<Output = Result<(), HandlerError>> + Send {
        async { Ok(()) }
    }
}

impl<F, W> Handler for F
where
    F: Fn(Job) -> W + Send + Sync + 'static,
    W: Future<Output = Result<(), HandlerError>> + Send,
{
    fn perform(&self, job: Job) -> impl Future<Output = Result<(), HandlerError>> + Send {
        self(job)
    }
}

/// The service for which a [`Handler`] is called.
#[derive(Clone, Debug)]
pub struct Job {
    pub(super) interface: InterfaceHandle,
    pub(super) service: Service,
    pub(super) role: Role,
}

impl Job {
    /// The service.
    pub fn service(&self) -> Service {
        self.service
    }

    /// This machine's role in it.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The interface that has it.
    pub fn interface(&self) -> &InterfaceHandle {
        &self.interface
    }

    /// The whole machine, so that the work can make requests of its own.
    pub fn equipment(&self) -> &Equipment {
        &self.interface.equipment
    }
}

pub(super) type Task = Pin<Box<dyn Future<Output = Result<(), HandlerError>> + Send>>;

/// A [`Handler`] of any type.
pub(super) trait AnyHandler: Send + Sync {
    fn accept(&self, job: &Job) -> Result<(), HandlerError>;
    fn perform(self: Arc<Self>, job: Job) -> Task;
    fn abort(&self, job: &Job);
    fn recover(self: Arc<Self>, job: Job) -> Task;
}

impl<H: Handler> AnyHandler for H {
    fn accept(&self, job: &Job) -> Result<(), HandlerError> {
        Handler::accept(self, job)
    }

    fn perform(self: Arc<Self>, job: Job) -> Task {
        Box::pin(async move { Handler::perform(&*self, job).await })
    }

    fn abort(&self, job: &Job) {
        Handler::abort(self, job);
    }

    fn recover(self: Arc<Self>, job: Job) -> Task {
        Box::pin(async move { Handler::recover(&*self, job).await })
    }
}
