//! The task that owns a device's state machines.

use std::{collections::HashMap, sync::Arc, time::Duration};

use mtconnect_agent::{Batch, Source};
use mtconnect_interfaces::{Change, Error, Event, Interface, Service, State, Step};
use tokio::{
    sync::{mpsc, oneshot},
    task::JoinSet,
    time::{Instant, sleep_until},
};

use super::{
    CallError, Equipment, HandlerError, Job, Notice, Peer,
    end::End,
    handler::AnyHandler,
    link,
    work::{Finished, Stage, Work},
};

pub(super) type Command = Box<dyn FnOnce(&mut Driver) + Send>;
pub(super) type Observer = Box<dyn FnMut(&Notice) + Send>;
type Answer = oneshot::Sender<Result<(), CallError>>;

pub(super) struct Driver {
    pub equipment: Equipment,
    pub ends: Vec<End>,
    source: Source,
    observer: Observer,
    work: Work,
    /// Oldest first.
    requests: Vec<Request>,
    /// The state machines' time is counted from here.
    epoch: Instant,
    closing: bool,
}

struct Request {
    index: usize,
    service: Service,
    answer: Answer,
    is_made: bool,
}

impl Driver {
    pub fn start(
        source: Source,
        ends: Vec<End>,
        peers: Vec<Peer>,
        handlers: HashMap<Service, Arc<dyn AnyHandler>>,
        observer: Observer,
    ) -> Equipment {
        let (commands, inbox) = mpsc::unbounded_channel();
        let equipment = Equipment { commands, interfaces: ends.iter().map(|end| end.own.clone()).collect() };
        let jobs = equipment.interfaces().zip(&ends).flat_map(|(interface, end)| {
            end.machine.services().map(move |(service, role)| Job { interface: interface.clone(), service, role })
        });
        let mut driver = Self {
            equipment: equipment.clone(),
            work: Work::new(handlers, jobs),
            ends,
            source,
            observer,
            requests: Vec::new(),
            epoch: Instant::now(),
            closing: false,
        };
        for index in 0..driver.ends.len() {
            driver.apply(index, |machine, _| machine.announce());
            driver.apply(index, Interface::enable);
        }
        tokio::spawn(driver.run(inbox, peers));
        equipment
    }

    async fn run(mut self, mut inbox: mpsc::UnboundedReceiver<Command>, peers: Vec<Peer>) {
        let links =
            peers.into_iter().enumerate().map(|(index, peer)| link::follow(self.equipment.clone(), index, peer));
        let links: JoinSet<()> = links.collect();
        let agent = self.source.agent().clone();
        let mut revision = agent.model_revision();
        while !self.closing && !agent.is_closed() {
            if revision != agent.model_revision() {
                revision = agent.model_revision();
                // A new model may have lost the values. The agent drops those that it still has.
                (0..self.ends.len()).for_each(|index| self.apply(index, |machine, _| machine.announce()));
            }
            self.settle();
            let deadline = self.ends.iter().filter_map(|end| end.machine.deadline()).min();
            let deadline = deadline.and_then(|due| self.epoch.checked_add(due));
            tokio::select! {
                Some(command) = inbox.recv() => command(&mut self),
                ended = self.work.next(), if !self.work.is_idle() => ended.into_iter().for_each(|it| self.finish(it)),
                () = sleep_until(deadline.unwrap_or(self.epoch)), if deadline.is_some() => {
                    (0..self.ends.len()).for_each(|index| self.apply(index, Interface::handle_timeout));
                }
                () = agent.changed(u64::MAX) => {}
            }
        }
        drop(links);
        self.source.disconnected();
        for (index, end) in self.ends.iter().enumerate() {
            let active =
                end.machine.services().filter(|(service, _)| end.machine.state(*service) == Some(State::Active));
            active.for_each(|(service, _)| self.work.abort(index, service));
        }
        self.work.shut_down().await;
        // `close` waits for the inbox to go, so nothing of the driver may outlast it.
        drop(self);
    }

    pub fn close(&mut self) {
        self.closing = true;
    }

    pub fn tell(&mut self, notice: &Notice) {
        (self.observer)(notice);
    }

    pub fn queue(&mut self, index: usize, service: Service, answer: Answer) {
        match self.ends[index].machine.can_request(service) {
            Err(error @ (Error::UnknownService { .. } | Error::WrongRole { .. })) => _ = answer.send(Err(error.into())),
            _ => self.requests.push(Request { index, service, answer, is_made: false }),
        }
    }

    /// Makes a call that cannot be illegal.
    pub fn apply(&mut self, index: usize, call: impl FnOnce(&mut Interface, Duration) -> Step) {
        _ = self.step(index, |machine, now| Ok(call(machine, now)));
    }

    /// Makes one call on a state machine, publishes what it changes, and acts on its events.
    pub fn step(
        &mut self,
        index: usize,
        call: impl FnOnce(&mut Interface, Duration) -> Result<Step, Error>,
    ) -> Result<(), Error> {
        self.block(index);
        let step = call(&mut self.ends[index].machine, self.epoch.elapsed())?;
        let (mut changes, mut refusals) = (step.changes().collect::<Vec<_>>(), Vec::new());
        for event in step.events() {
            if let Event::Start(service) = event
                && let Err(error) = self.work.accept(index, service)
            {
                changes.retain(|change| *change != Change::Service(service, State::Active));
                refusals.push((service, error));
            }
        }
        let interface = &self.equipment.interfaces[index].id.clone();
        for event in step.events() {
            match event {
                Event::Start(service) => self.work.plan(index, service, Stage::Perform),
                Event::Abort(service) => self.work.abort(index, service),
                Event::Recover(service) => self.work.plan(index, service, Stage::Recover),
                Event::Failed(service, cause) => {
                    self.tell(&Notice::Failed { interface: interface.clone(), service, cause });
                }
                _ => {}
            }
        }
        self.publish(index, &changes);
        // Callers hear last, so that what they do next follows these values.
        for event in step.events() {
            match event {
                Event::Completed(service) => self.answer(index, service, Ok(())),
                Event::Failed(service, cause) => self.answer(index, service, Err(CallError::Failed(service, cause))),
                _ => {}
            }
        }
        for (service, error) in refusals {
            self.finish(Finished { index, service, stage: Stage::Perform, outcome: Err(error) });
        }
        Ok(())
    }

    /// Tells an interface which of its services the others exclude now.
    fn block(&mut self, index: usize) {
        for item in &self.equipment.interfaces[index].services {
            let mut others = self.ends.iter().enumerate().filter(|(other, _)| *other != index);
            let blocked = others.any(|(_, other)| self.ends[index].is_opposed(item.service, other));
            _ = self.ends[index].machine.set_blocked(item.service, blocked);
        }
    }

    fn publish(&mut self, index: usize, changes: &[Change]) {
        if changes.is_empty() {
            return;
        }
        let (end, resolver, now, mut batch) =
            (&self.ends[index], self.source.resolver(), self.source.now(), Batch::new());
        let interface = &end.own.id;
        for &change in changes {
            let role = if let Change::Service(service, _) = change { end.machine.role(service) } else { None };
            (self.observer)(&Notice::Published { interface: interface.clone(), change, role });
            match end.own.item(change).and_then(|id| resolver.resolve(id)) {
                Some(handle) => batch.push(handle, now, change.value()),
                None => self.source.refuse(interface, || format!("the interface {interface} has lost a data item")),
            }
        }
        for refusal in self.source.send(&mut batch) {
            self.source.warn(interface, || format!("the interface {interface} cannot publish: {refusal}"));
        }
    }

    fn answer(&mut self, index: usize, service: Service, outcome: Result<(), CallError>) {
        if let Some(at) = self.requests.iter().position(|it| it.is_made && (it.index, it.service) == (index, service)) {
            _ = self.requests.remove(at).answer.send(outcome);
        }
    }

    fn finish(&mut self, Finished { index, service, stage, outcome }: Finished) {
        if let Err(error) = &outcome {
            self.tell_failure(index, service, error);
        }
        let call = match (stage, outcome.is_ok()) {
            (Stage::Perform, true) => Interface::complete,
            (Stage::Perform, false) => Interface::fail,
            (Stage::Recover, true) => Interface::recovered,
            (Stage::Recover, false) => Interface::recovery_failed,
        };
        if let Err(error) = self.step(index, |machine, now| call(machine, service, now)) {
            self.tell_failure(index, service, &error.into());
        }
    }

    fn tell_failure(&mut self, index: usize, service: Service, error: &HandlerError) {
        let interface = self.ends[index].own.id.clone();
        self.tell(&Notice::HandlerFailed { interface, service, message: error.to_string() });
    }

    /// Does what the last input has made possible, which even a step that changed nothing can.
    fn settle(&mut self) {
        let withdrawn: Vec<_> = self.requests.extract_if(.., |request| request.answer.is_closed()).collect();
        for request in withdrawn.iter().filter(|request| request.is_made) {
            _ = self.step(request.index, |machine, now| machine.fail(request.service, now));
        }
        self.work.launch();
        // A waiting request may belong to aborted work, which has yet to withdraw it.
        if self.work.is_stopping() {
            return;
        }
        for at in 0..self.requests.len() {
            let Request { index, service, is_made, .. } = self.requests[at];
            if !is_made {
                self.requests[at].is_made = self.step(index, |machine, now| machine.request(service, now)).is_ok();
            }
        }
    }
}

/// However the task ends, even by a panic or with its runtime, the peers see that nobody answers.
impl Drop for Driver {
    fn drop(&mut self) {
        self.source.disconnected();
    }
}
