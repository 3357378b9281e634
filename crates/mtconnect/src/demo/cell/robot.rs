//! The robot takes a part from the lathe's sub-spindle. It has the door and the chuck worked for it.

use mtconnect_interfaces::Service::*;

use super::{
    Scenario,
    floor::{Metal, Position},
    station::{Machine, Place, Station},
};
use crate::interfaces::{Handler, HandlerError, Job};

pub(super) fn start(place: &Place, lathe: &Place) -> Result<Station, HandlerError> {
    place.start(&[lathe], |machine, builder| builder.with_handler(MaterialUnload, Robot(machine.clone())))
}

struct Robot(Machine);

impl Handler for Robot {
    fn accept(&self, _job: &Job) -> Result<(), HandlerError> {
        let failure = self.0.floor.strike(|scenario| scenario == Scenario::ResponderRefuses);
        failure.map_or(Ok(()), |_| Err("the gripper has no air".into()))
    }

    async fn perform(&self, job: Job) -> Result<(), HandlerError> {
        let (machine, robot) = (&self.0, job.equipment());
        machine.show("execution", "ACTIVE");
        // After a restart, nothing has told it to recover.
        self.withdraw().await;
        robot.request(OpenDoor).await?;
        if robot.interface("door")?.peer_value("DOOR_STATE").await != Some("OPEN".into()) {
            return Err("the lathe does not show its door as open".into());
        }
        machine.say("reaches into the lathe");
        self.pass_door(|metal| metal.arm_inside = true);
        machine.take(1.5).await;
        match machine.floor.strike(|_| true) {
            Some(Scenario::ResponderFails) => return Err("the gripper missed the part".into()),
            // The failure comes from outside, and must find the arm here however slow the computer is.
            Some(_) => std::future::pending().await,
            None => {}
        }
        self.pass_door(|metal| metal.part_in_gripper |= metal.part_in_chuck);
        robot.request(OpenChuck).await?;
        self.withdraw().await;
        robot.request(CloseChuck).await?;
        robot.request(CloseDoor).await?;
        machine.show("execution", "READY");
        Ok(())
    }

    fn abort(&self, _job: &Job) {
        self.0.show("execution", "STOPPED");
    }

    async fn recover(&self, _job: Job) -> Result<(), HandlerError> {
        self.withdraw().await;
        self.0.show("execution", "READY");
        Ok(())
    }
}

impl Robot {
    /// Takes the arm out if it is inside, with the part if the chuck has let go of it.
    async fn withdraw(&self) {
        let machine = &self.0;
        if !machine.floor.metal().arm_inside {
            return;
        }
        machine.take(1.5).await;
        let mut has_part = false;
        self.pass_door(|metal| {
            has_part = metal.part_in_gripper && metal.sub_chuck != Position::Closed;
            metal.part_in_chuck &= !has_part;
            metal.tray += u32::from(has_part);
            (metal.arm_inside, metal.part_in_gripper) = (false, false);
        });
        machine.say(if has_part { "puts the part on the tray" } else { "draws its arm back" });
    }

    fn pass_door(&self, make: impl FnOnce(&mut Metal)) {
        self.0.floor.risk("the robot's arm hit the door", |metal| metal.door == Position::Open, make);
    }
}
