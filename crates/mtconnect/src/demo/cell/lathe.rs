//! The lathe leads: it asks for bar, turns a part and asks for it to be taken. It works its door and chucks on request.

use mtconnect_interfaces::Service::{self, *};

use super::{
    floor::{Metal, Position},
    station::{Machine, Place, Station},
};
use crate::interfaces::{CallError, Handler, HandlerError, Job};

/// How often a service may fail before an operator would be called.
const TRIES: u32 = 10;

pub(super) fn start(place: &Place, peers: [&Place; 2]) -> Result<Station, HandlerError> {
    place.start(&peers, |machine, builder| {
        for state in ["door_state", "main_chuck_state", "sub_chuck_state"] {
            machine.show(state, Position::Closed.as_str());
        }
        machine.show("part_count", 0);
        let services = [OpenDoor, CloseDoor, OpenChuck, CloseChuck];
        services.into_iter().fold(builder, |builder, service| builder.with_handler(service, Actuator(machine.clone())))
    })
}

pub(super) async fn produce(lathe: &Station, parts: u32) -> Result<(), HandlerError> {
    let (machine, bar) = (&lathe.machine, lathe.equipment.interface("bar")?);
    for part in 1..=parts {
        if bar.peer_value("END_OF_BAR").await == Some("YES".into()) {
            insist(lathe, MaterialRetract).await?;
            insist(lathe, MaterialChange).await?;
        }
        insist(lathe, MaterialFeed).await?;

        machine.say(&format!("turns part {part} of {parts}"));
        machine.show("execution", "ACTIVE");
        machine.floor.risk(
            "the lathe cut with its door open, or with no bar clamped",
            |metal| metal.is_fed && metal.door == Position::Closed && metal.main_chuck == Position::Closed,
            |metal| metal.is_cutting = true,
        );
        machine.take(8.0).await;
        machine.floor.risk(
            "the lathe parted off into a sub-spindle that was full or open",
            |metal| !metal.part_in_chuck && metal.sub_chuck == Position::Closed,
            |metal| (metal.is_cutting, metal.is_fed, metal.part_in_chuck) = (false, false, true),
        );
        machine.show("execution", "READY");
        machine.show("part_count", part);

        insist(lathe, MaterialUnload).await?;
    }
    Ok(())
}

/// Asks again after a failure. The cell's services are safe to repeat.
async fn insist(lathe: &Station, service: Service) -> Result<(), HandlerError> {
    for _ in 0..TRIES {
        match lathe.equipment.request(service).await {
            Err(CallError::Failed(..)) => lathe.machine.say(&format!("will ask for {service} again")),
            outcome => return Ok(outcome?),
        }
    }
    Err(format!("{service} failed {TRIES} times").into())
}

/// Works the door or a chuck.
struct Actuator(Machine);

impl Handler for Actuator {
    async fn perform(&self, job: Job) -> Result<(), HandlerError> {
        let (machine, what) = (&self.0, job.interface().id());
        let goal = if matches!(job.service(), OpenDoor | OpenChuck) { Position::Open } else { Position::Closed };
        if *position(&mut machine.floor.metal(), what) == goal {
            return Ok(());
        }
        let (accident, is_safe): (_, fn(&Metal) -> bool) = match what {
            "door" => ("the door moved during a cut, or on the robot's arm", |it| !it.is_cutting && !it.arm_inside),
            "sub_chuck" => ("the sub-spindle dropped a part", |it| !it.part_in_chuck || it.part_in_gripper),
            _ => ("the main chuck moved during a cut", |it| !it.is_cutting),
        };
        let pass = |next: Position| {
            machine.floor.risk(accident, is_safe, |metal| *position(metal, what) = next);
            machine.show(&format!("{what}_state"), next.as_str());
        };
        pass(Position::Unlatched);
        machine.take(if what == "door" { 1.5 } else { 0.5 }).await;
        pass(goal);
        Ok(())
    }
}

/// What the interface with this id works.
fn position<'a>(metal: &'a mut Metal, interface: &str) -> &'a mut Position {
    match interface {
        "door" => &mut metal.door,
        "sub_chuck" => &mut metal.sub_chuck,
        _ => &mut metal.main_chuck,
    }
}
