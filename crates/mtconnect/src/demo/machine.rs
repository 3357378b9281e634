//! One machine's day: it runs a program, and its operator changes the part, the tools and the job.

use mtconnect_core::value::{Condition, DataSet, Message};

use super::{
    Change, Simulator,
    incident::{Effect, Incidents},
    magazine::Magazine,
    motion::Motion,
    panel::{Panel, rounded},
    program::{self, Action, Speed},
    random::Random,
    shop::Spec,
};

/// A tick, in seconds.
pub(super) const STEP: f64 = Simulator::TICK.as_secs_f64();
/// The parts of one job.
const BATCH: u32 = 3;

#[derive(Debug)]
pub(super) struct Machine {
    spec: &'static Spec,
    random: Random,
    panel: Panel,
    motion: Motion,
    magazine: Magazine,
    incidents: Incidents,
    phase: Phase,
    /// Seconds until the phase ends, or the program goes on.
    wait: f64,
    /// What is left of the program, last first.
    actions: Vec<Action>,
    parts: u32,
    cycle_time: f64,
    coolant: Coolant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Running,
    Completed,
    ReplacingTools,
    ChangingPart,
    Closing,
}

#[derive(Debug)]
struct Coolant {
    flows: bool,
    /// Percent.
    level: f64,
}

impl Machine {
    pub fn new(spec: &'static Spec, mut random: Random) -> Self {
        let mut panel = Panel::new(spec);
        panel.show("availability", "AVAILABLE");
        panel.show("rotary_mode", "SPINDLE");
        let lamps = ["spindle_overload", "logic", "air_pressure", "way_oil", "tool_life"];
        spec.axes.iter().map(|axis| axis.servo).chain(lamps).for_each(|name| panel.lamp(name, None));
        let mut machine = Self {
            spec,
            motion: Motion::new(spec),
            magazine: Magazine::new(spec, &mut random, &mut panel),
            incidents: Incidents::new(&mut random),
            phase: Phase::Running,
            wait: 0.0,
            actions: Vec::new(),
            parts: 0,
            cycle_time: 0.0,
            coolant: Coolant { flows: false, level: random.between(42.0, 60.0) },
            random,
            panel,
        };
        machine.start_cycle();
        machine.show_variables();
        machine
    }

    pub fn tick(&mut self) -> Vec<Change> {
        let effect = self.incidents.effect();
        let drives = !matches!(effect, Effect::Alarm | Effect::EmergencyStop);
        let feed_override = if let Effect::Override(percent) = effect { percent } else { 100.0 };
        if drives && effect != Effect::FeedHold {
            self.wait -= STEP;
            if self.wait <= 0.0 {
                self.proceed(feed_override / 100.0);
            }
        }
        if self.phase == Phase::Running {
            self.cycle_time += STEP;
        }
        let cutting = self.motion.is_cutting();
        let cut = if cutting { self.magazine.cut(&mut self.panel) * feed_override / 100.0 } else { 0.0 };
        self.motion.settle(cut, drives, &mut self.random, &mut self.panel);
        self.incidents.tick(cutting, &mut self.random, &mut self.panel);
        self.supply(drives);
        self.show_state(feed_override);
        self.panel.take()
    }

    fn proceed(&mut self, feed_override: f64) {
        match self.phase {
            Phase::Running => self.execute(feed_override),
            Phase::Completed if self.magazine.has_expired() => {
                self.enter(Phase::ReplacingTools, 6.0, "Replace the expired tools");
            }
            Phase::Completed | Phase::ReplacingTools => {
                self.magazine.replace_expired(&mut self.random, &mut self.panel);
                if self.coolant.level < 30.0 {
                    self.coolant.level = self.random.between(70.0, 90.0);
                }
                self.enter(Phase::ChangingPart, 3.5, "Load the next part");
            }
            Phase::ChangingPart => self.enter(Phase::Closing, 1.0, "Press cycle start"),
            Phase::Closing => self.start_cycle(),
        }
    }

    fn enter(&mut self, phase: Phase, seconds: f64, message: &str) {
        (self.phase, self.wait) = (phase, seconds * self.random.noise(0.2));
        self.panel.show("message", Message::new(message));
    }

    fn start_cycle(&mut self) {
        let text = self.spec.programs[(self.parts / BATCH) as usize % self.spec.programs.len()];
        self.actions = program::plan(text, self.spec);
        self.actions.reverse();
        self.cycle_time = 0.0;
        self.panel.show("program", program::name(text));
        self.enter(Phase::Running, 0.0, "Cycle running");
    }

    /// Runs the program for one tick. A new block ends the tick, so that each is seen.
    fn execute(&mut self, feed_override: f64) {
        let (mut seconds, mut began) = (STEP, false);
        while let Some(&action) = self.actions.last() {
            match action {
                Action::Block(..) if began => return,
                Action::Block(line, text) => {
                    began = true;
                    self.panel.show("line", line);
                    self.panel.show("block", text);
                }
                Action::Operation(comment) => self.panel.show("operation", comment),
                Action::Tool(number) if self.magazine.holds(number) => {}
                // A mill's spindle must stand still to give up its tool.
                Action::Tool(_) if !self.spec.turns && !self.motion.is_spindle_stopped() => {
                    self.motion.commanded = Speed::Rpm(0.0);
                    return;
                }
                Action::Tool(number) => {
                    self.magazine.select(number, &mut self.panel);
                    self.wait = self.spec.tool_change;
                }
                Action::Spindle(speed) => self.motion.commanded = speed,
                Action::Coolant(flows) => self.coolant.flows = flows,
                Action::Dwell(dwell) => self.wait = dwell,
                Action::Move(to, rate) => match self.motion.travel(to, rate, feed_override, seconds) {
                    Some(left) => seconds = left,
                    None => return,
                },
            }
            self.actions.pop();
            if self.wait > 0.0 {
                return;
            }
        }
        if self.motion.is_spindle_stopped() {
            self.parts += 1;
            self.magazine.end_cycle(&mut self.panel);
            self.show_variables();
            self.enter(Phase::Completed, 1.5, "Part complete");
        }
    }

    /// Coolant and electricity.
    fn supply(&mut self, drives: bool) {
        let pumps = self.coolant.flows && drives;
        if pumps {
            self.coolant.level -= 0.15 * STEP;
        }
        let low = Condition::warning().with_native_code("2150").with_qualifier("LOW").with_text("Coolant is low");
        self.panel.lamp("coolant_low", (self.coolant.level < 30.0).then_some(low));
        self.panel.gauge("coolant_level", self.coolant.level, 0);
        let base = if drives { 1150.0 } else { 420.0 } + if pumps { 750.0 } else { 0.0 };
        self.panel.gauge("power", ((base + self.motion.power()) / 10.0).round() * 10.0, 0);
    }

    fn show_state(&mut self, feed_override: f64) {
        let (phase, effect) = (self.phase, self.incidents.effect());
        let execution = match (effect, phase) {
            (Effect::EmergencyStop, _) => "STOPPED",
            (Effect::Alarm, _) => "INTERRUPTED",
            (Effect::FeedHold, _) => "FEED_HOLD",
            (_, Phase::Running) => "ACTIVE",
            (_, Phase::Completed) => "PROGRAM_COMPLETED",
            _ => "READY",
        };
        let door = match phase {
            Phase::ReplacingTools | Phase::ChangingPart => "OPEN",
            Phase::Closing => "UNLATCHED",
            Phase::Running | Phase::Completed => "CLOSED",
        };
        let panel = &mut self.panel;
        panel.show("execution", execution);
        panel.show("door_state", door);
        panel.show("mode", if phase == Phase::ReplacingTools { "MANUAL" } else { "AUTOMATIC" });
        panel.show("functional_mode", if phase == Phase::ReplacingTools { "SETUP" } else { "PRODUCTION" });
        panel.show("emergency_stop", if effect == Effect::EmergencyStop { "TRIGGERED" } else { "ARMED" });
        panel.show("feed_override", feed_override);
        panel.show("part_count", self.parts);
        panel.gauge("cycle_time", self.cycle_time, 0);
        if self.spec.turns {
            panel.show("chuck_state", if phase == Phase::ChangingPart { "OPEN" } else { "CLOSED" });
        }
    }

    /// The macro variables in which the programs keep their counts.
    fn show_variables(&mut self) {
        let mut variables = DataSet::new();
        variables.insert("batch_size", i64::from(BATCH));
        variables.insert("batch_left", i64::from(BATCH - self.parts % BATCH));
        variables.insert("last_cycle", rounded(self.cycle_time, 1));
        self.panel.show("variables", variables);
    }
}
