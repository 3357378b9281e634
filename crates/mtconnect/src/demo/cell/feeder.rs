//! The bar feeder pushes bar through the lathe's main chuck, which it has opened and closed.

use mtconnect_interfaces::Service::*;

use super::{
    floor::{Metal, Position},
    station::{Machine, Place, Station},
};
use crate::interfaces::{Handler, HandlerError, Job};

/// The parts in a new bar.
const BAR: u32 = 12;

pub(super) fn start(place: &Place, lathe: &Place) -> Result<Station, HandlerError> {
    place.start(&[lathe], |machine, builder| {
        machine.show("end_of_bar", "NO");
        let services = [MaterialFeed, MaterialRetract, MaterialChange];
        services.into_iter().fold(builder, |builder, service| builder.with_handler(service, Feeder(machine.clone())))
    })
}

struct Feeder(Machine);

impl Handler for Feeder {
    async fn perform(&self, job: Job) -> Result<(), HandlerError> {
        let machine = &self.0;
        machine.show("execution", "ACTIVE");
        job.equipment().request(OpenChuck).await?;
        let (line, seconds, make): (_, _, fn(&mut Metal)) = match job.service() {
            MaterialRetract => ("draws the remnant back", 2.0, |metal| metal.bar = None),
            MaterialChange => ("loads a new bar", 4.0, |metal| metal.bar = Some(BAR)),
            _ => ("pushes the bar to the stop", 1.5, push),
        };
        machine.say(line);
        machine.take(seconds).await;
        machine.floor.risk("the bar moved in a closed chuck", |metal| metal.main_chuck == Position::Open, make);
        let is_used_up = machine.floor.metal().bar.is_none_or(|parts| parts == 0);
        machine.show("end_of_bar", if is_used_up { "YES" } else { "NO" });
        if job.service() == MaterialFeed {
            job.equipment().request(CloseChuck).await?;
        }
        machine.show("execution", "READY");
        Ok(())
    }

    fn abort(&self, _job: &Job) {
        self.0.show("execution", "STOPPED");
    }
}

/// A bar that is at the stop already goes no further.
fn push(metal: &mut Metal) {
    if let Some(parts @ 1..) = &mut metal.bar
        && !metal.is_fed
    {
        *parts -= 1;
        metal.is_fed = true;
    }
}
