//! What interrupts a machine, or only worries its operator.

use mtconnect_core::value::{Condition, Message};

use super::{machine::STEP, panel::Panel, random::Random};

/// What an incident does to the cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Effect {
    None,
    /// The operator turns the feed to this percentage.
    Override(f64),
    FeedHold,
    /// The drives are off until the operator resets the alarm.
    Alarm,
    EmergencyStop,
}

#[derive(Debug)]
struct Incident {
    /// The condition's data item, code and qualifier.
    condition: Option<(&'static str, &'static str, &'static str)>,
    text: &'static str,
    effect: Effect,
    seconds: f64,
}

const fn alarm(condition: (&'static str, &'static str, &'static str), text: &'static str, stops: bool) -> Incident {
    let (effect, seconds) = if stops { (Effect::Alarm, 8.0) } else { (Effect::None, 16.0) };
    Incident { condition: Some(condition), text, effect, seconds }
}

/// Those that raise a condition come first.
const INCIDENTS: [Incident; 10] = [
    alarm(("way_oil", "2104", "LOW"), "Way oil is low", false),
    alarm(("air_pressure", "2011", "LOW"), "Air pressure is below 5.5 bar", false),
    alarm(("logic", "2240", ""), "Chip conveyor is jammed", false),
    alarm(("spindle_overload", "3102", "HIGH"), "Spindle load is over the tool's limit", true),
    alarm(("x_servo", "4110", "HIGH"), "X axis following error is too large", true),
    alarm(("z_servo", "4312", ""), "Z axis drive is overloaded", true),
    Incident {
        condition: Some(("logic", "1000", "")),
        text: "Emergency stop is pressed",
        effect: Effect::EmergencyStop,
        seconds: 7.0,
    },
    Incident { condition: None, text: "Feed hold to clear chips", effect: Effect::FeedHold, seconds: 4.0 },
    Incident { condition: None, text: "Feed lowered for chatter", effect: Effect::Override(80.0), seconds: 20.0 },
    Incident { condition: None, text: "Feed raised", effect: Effect::Override(120.0), seconds: 20.0 },
];
const ALARMS: usize = 6;

/// Brings one incident after another, with calm between them.
#[derive(Debug)]
pub(super) struct Incidents {
    active: Option<&'static Incident>,
    /// Seconds until it ends, or until the next.
    left: f64,
    /// After one that raised no condition, the next does, so that nobody waits long to see one.
    alarm_is_due: bool,
}

impl Incidents {
    pub fn new(random: &mut Random) -> Self {
        Self { active: None, left: random.between(12.0, 30.0), alarm_is_due: true }
    }

    pub fn effect(&self) -> Effect {
        self.active.map_or(Effect::None, |incident| incident.effect)
    }

    /// An incident starts only during a cut.
    pub fn tick(&mut self, cutting: bool, random: &mut Random, panel: &mut Panel) {
        self.left -= STEP;
        if self.left > 0.0 {
            return;
        }
        if let Some(ended) = self.active.take() {
            ended.condition.into_iter().for_each(|(name, ..)| panel.lamp(name, None));
            panel.show("message", Message::new("Cycle running"));
            self.left = random.between(40.0, 100.0);
        } else if cutting {
            let incident = random.pick(if self.alarm_is_due { &INCIDENTS[..ALARMS] } else { &INCIDENTS });
            if let Some((name, code, qualifier)) = incident.condition {
                let level = if incident.effect == Effect::None { Condition::warning() } else { Condition::fault() };
                panel.show(name, level.with_native_code(code).with_qualifier(qualifier).with_text(incident.text));
            }
            panel.show("message", Message::new(incident.text));
            self.left = incident.seconds * random.noise(0.25);
            (self.active, self.alarm_is_due) = (Some(incident), incident.condition.is_none());
        }
    }
}
