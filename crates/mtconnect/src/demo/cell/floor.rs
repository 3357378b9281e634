//! The metal, which all the machines can touch, and the ways in which they can wreck it.

use std::{
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use tokio::sync::watch;

use super::Scenario;
use crate::interfaces::HandlerError;

pub(super) type Log = Box<dyn Fn(&str, &str) + Send + Sync>;

pub(super) struct Floor {
    speed: f64,
    metal: Mutex<Metal>,
    /// The failure that is still to come.
    failure: Mutex<Option<Scenario>>,
    injected: watch::Sender<Option<Scenario>>,
    accident: watch::Sender<Option<&'static str>>,
    log: Log,
    silent: AtomicBool,
}

/// Where everything is.
#[derive(Debug, Default)]
pub(super) struct Metal {
    pub door: Position,
    pub main_chuck: Position,
    pub sub_chuck: Position,
    /// How many more parts the bar gives, if there is one.
    pub bar: Option<u32>,
    /// The bar stands out far enough for a part.
    pub is_fed: bool,
    pub is_cutting: bool,
    pub part_in_chuck: bool,
    pub part_in_gripper: bool,
    pub arm_inside: bool,
    pub tray: u32,
}

/// Of a door or a chuck.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Position {
    #[default]
    Closed,
    Unlatched,
    Open,
}

impl Position {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Closed => "CLOSED",
            Self::Unlatched => "UNLATCHED",
            Self::Open => "OPEN",
        }
    }
}

impl Floor {
    pub fn new(speed: f64, failure: Option<Scenario>, log: Log) -> Self {
        Self {
            speed,
            // The bar is nearly used up, so that a short run shows it being changed.
            metal: Mutex::new(Metal { bar: Some(2), ..Metal::default() }),
            failure: Mutex::new(failure),
            injected: watch::Sender::new(None),
            accident: watch::Sender::new(None),
            log,
            silent: AtomicBool::new(false),
        }
    }

    pub fn metal(&self) -> MutexGuard<'_, Metal> {
        self.metal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a move. No interlock prevents an unsafe one: it ends the run with `accident`.
    pub fn risk(&self, accident: &'static str, is_safe: impl FnOnce(&Metal) -> bool, make: impl FnOnce(&mut Metal)) {
        let mut metal = self.metal();
        if !is_safe(&metal) {
            self.accident.send_modify(|first| _ = first.get_or_insert(accident));
        }
        make(&mut metal);
    }

    /// Waits for an unsafe move.
    pub async fn accident(&self) -> HandlerError {
        arrival(&self.accident).await.into()
    }

    /// The finished parts, unless a move was unsafe.
    pub fn tray(&self) -> Result<u32, HandlerError> {
        let accident = *self.accident.borrow();
        accident.map_or_else(|| Ok(self.metal().tray), |accident| Err(accident.into()))
    }

    /// Takes the failure that is still to come, if this is the moment for it, and announces it.
    pub fn strike(&self, is_due: impl FnOnce(Scenario) -> bool) -> Option<Scenario> {
        let scenario = self.failure.lock().unwrap_or_else(PoisonError::into_inner).take_if(|it| is_due(*it))?;
        self.injected.send_replace(Some(scenario));
        Some(scenario)
    }

    /// Waits for the failure's moment.
    pub async fn injection(&self) -> Scenario {
        arrival(&self.injected).await
    }

    pub fn scaled(&self, seconds: f64) -> Duration {
        Duration::from_secs_f64(seconds / self.speed)
    }

    pub fn log(&self, machine: &str, line: &str) {
        if !self.silent.load(Ordering::Relaxed) {
            (self.log)(machine, line);
        }
    }

    pub fn silence(&self) {
        self.silent.store(true, Ordering::Relaxed);
    }
}

async fn arrival<T: Copy>(sender: &watch::Sender<Option<T>>) -> T {
    let mut receiver = sender.subscribe();
    loop {
        if let Some(value) = *receiver.borrow_and_update() {
            return value;
        }
        _ = receiver.changed().await;
    }
}
