//! A simulated work cell: a lathe, a bar feeder and a robot that make parts through Part 5.
//!
//! Each machine has its own agent on a loopback port, and hears of the others only over HTTP. They share nothing but
//! the metal, and a run fails if a machine moves it unsafely.
//!
//! ```
//! use mtconnect::demo::cell::{Cell, Scenario};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
//! let cell = Cell::new().with_parts(2).with_speed(200.0).with_failure(Scenario::ResponderFails);
//! assert_eq!(cell.run(|machine, line| println!("{machine}: {line}")).await?, 2);
//! # Ok(())
//! # }
//! ```

mod feeder;
mod floor;
mod lathe;
mod robot;
mod station;

use std::{sync::Arc, time::Duration};

use mtconnect_devices::DeviceModel;
use mtconnect_interfaces::Service;

use self::{
    floor::Floor,
    station::{Place, Station},
};
use crate::interfaces::HandlerError;

/// The models of the lathe, the bar feeder and the robot.
pub fn models() -> [DeviceModel; 3] {
    [include_str!("lathe.xml"), include_str!("feeder.xml"), include_str!("robot.xml")]
        .map(|text| DeviceModel::read(text).expect("the built-in model is well formed").0)
}

/// One run of the cell.
#[derive(Clone, Debug)]
#[must_use]
pub struct Cell {
    parts: u32,
    speed: f64,
    failure: Option<Scenario>,
}

impl Default for Cell {
    fn default() -> Self {
        Self { parts: 3, speed: 1.0, failure: None }
    }
}

impl Cell {
    /// Three parts in real time, about 20 s each, with no failure.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how many parts to make.
    pub fn with_parts(self, parts: u32) -> Self {
        Self { parts, ..self }
    }

    /// Makes the machines move this many times as fast, and at least 0.01.
    pub fn with_speed(self, speed: f64) -> Self {
        Self { speed: speed.max(0.01), ..self }
    }

    /// Injects a failure once, as the robot unloads the first part.
    pub fn with_failure(self, failure: Scenario) -> Self {
        Self { failure: Some(failure), ..self }
    }

    /// Makes the parts, and gives how many are on the robot's tray. It needs a tokio runtime with timers and sockets.
    ///
    /// `log` gets a machine's name and a line for each thing that it does, and must not block.
    ///
    /// # Errors
    /// If no loopback port is free, a machine moves unsafely, or a service fails again and again.
    pub async fn run(self, log: impl Fn(&str, &str) + Send + Sync + 'static) -> Result<u32, HandlerError> {
        let floor = Arc::new(Floor::new(self.speed, self.failure, Box::new(log)));
        let [lathe, feeder, robot] = models().map(|model| Place::new(&floor, model));
        let places = [lathe?, feeder?, robot?];
        let [at_lathe, at_feeder, at_robot] = &places;
        let _feeder = feeder::start(at_feeder, at_lathe)?;
        let mut robot = robot::start(at_robot, at_lathe)?;
        let lathe = lathe::start(at_lathe, [at_feeder, at_robot])?;

        let faults = async {
            let scenario = floor.injection().await;
            inject(scenario, &floor, &lathe, &mut robot, || robot::start(at_robot, at_lathe)).await?;
            std::future::pending().await
        };
        let outcome = tokio::select! {
            made = lathe::produce(&lathe, self.parts) => made,
            broken = faults => broken,
            accident = floor.accident() => Err(accident),
        };
        // The machines are about to miss each other, which is no news.
        floor.silence();
        outcome.and_then(|()| floor.tray())
    }
}

/// The failures of Part 5 §5.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scenario {
    /// 1: the robot fails before it starts.
    ResponderRefuses,
    /// 2: the robot fails with its arm in the lathe.
    ResponderFails,
    /// 3: the lathe fails with the arm inside.
    RequesterFails,
    /// 4: the lathe's request becomes `NOT_READY` with the arm inside.
    RequesterLeaves,
    /// 5: the robot's response becomes `NOT_READY` with the arm inside.
    ResponderLeaves,
    /// 6: the robot and its agent lose power with the arm inside, and start again.
    LinkLost,
}

impl Scenario {
    /// The scenario that the standard numbers so, from 1 to 6.
    pub fn from_number(number: u8) -> Option<Self> {
        use Scenario::*;
        let all = [ResponderRefuses, ResponderFails, RequesterFails, RequesterLeaves, ResponderLeaves, LinkLost];
        all.get(usize::from(number).checked_sub(1)?).copied()
    }
}

/// Brings about the failures that come from outside the robot's program.
async fn inject(
    scenario: Scenario,
    floor: &Floor,
    lathe: &Station,
    robot: &mut Station,
    restart: impl FnOnce() -> Result<Station, HandlerError>,
) -> Result<(), HandlerError> {
    let outage = floor.scaled(3.0).max(Duration::from_millis(50));
    match scenario {
        Scenario::RequesterFails => {
            lathe.machine.say("detects a fault while it is being unloaded");
            lathe.equipment.interface("handler")?.fail(Service::MaterialUnload).await?;
        }
        Scenario::RequesterLeaves | Scenario::ResponderLeaves => {
            let station = if scenario == Scenario::RequesterLeaves { lathe } else { robot };
            station.machine.say("is switched to manual for a moment");
            let interface = station.equipment.interface("handler")?;
            interface.disable().await?;
            tokio::time::sleep(outage).await;
            interface.enable().await?;
        }
        Scenario::LinkLost => {
            robot.machine.say("loses power");
            robot.kill().await;
            tokio::time::sleep(outage).await;
            *robot = restart()?;
        }
        Scenario::ResponderRefuses | Scenario::ResponderFails => {}
    }
    Ok(())
}
