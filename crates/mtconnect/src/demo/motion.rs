//! A machine's axes and spindle, and what they draw.

use std::f64::consts::PI;

use mtconnect_core::value::TimeSeries;

use super::{
    machine::STEP,
    panel::{Panel, rounded},
    program::{Rate, Speed},
    random::Random,
    shop::Spec,
};

/// Millimetres a second.
const RAPID: f64 = 300.0;
/// Samples a second, as the model declares.
const VIBRATION_RATE: usize = 50;

#[derive(Debug)]
pub(super) struct Motion {
    spec: &'static Spec,
    pub commanded: Speed,
    position: [f64; 3],
    /// Where the last tick ended.
    before: [f64; 3],
    /// The rate of this tick's last move, in millimetres a second.
    feedrate: f64,
    rpm: f64,
    load: f64,
    temperature: f64,
    vibration: Vec<f64>,
}

impl Motion {
    pub fn new(spec: &'static Spec) -> Self {
        Self {
            spec,
            commanded: Speed::Rpm(0.0),
            position: spec.home,
            before: spec.home,
            feedrate: 0.0,
            rpm: 0.0,
            load: 0.0,
            temperature: 27.0,
            vibration: vec![0.0; VIBRATION_RATE],
        }
    }

    /// Moves for at most `seconds`, and gives those that are left on arrival. A feed waits for the spindle.
    pub fn travel(&mut self, to: [f64; 3], rate: Rate, feed_override: f64, seconds: f64) -> Option<f64> {
        let speed = match rate {
            Rate::Rapid => RAPID,
            _ if self.rpm < 0.8 * self.target() || self.rpm == 0.0 => return None,
            Rate::PerMinute(feed) => feed / 60.0 * feed_override,
            Rate::PerRevolution(feed) => feed * self.rpm / 60.0 * feed_override,
        };
        let way = [0, 1, 2].map(|axis| to[axis] - self.position[axis]);
        // A lathe's X is a diameter, so the slide goes half as far.
        let across = if self.spec.turns { way[0] / 2.0 } else { way[0] };
        let needed = across.hypot(way[1]).hypot(way[2]) / speed;
        if needed > 0.0 {
            self.feedrate = speed;
        }
        if needed <= seconds {
            self.position = to;
            return Some(seconds - needed);
        }
        self.position = [0, 1, 2].map(|axis| self.position[axis] + way[axis] * seconds / needed);
        None
    }

    /// Whether the tool fed through the stock in this tick. The stock's face is at Z0.
    pub fn is_cutting(&self) -> bool {
        self.feedrate > 0.0 && self.feedrate < RAPID && self.position[2] <= 0.0
    }

    pub fn is_spindle_stopped(&self) -> bool {
        self.rpm == 0.0
    }

    /// The spindle's draw in watts.
    pub fn power(&self) -> f64 {
        self.spec.spindle_power * self.load / 100.0
    }

    /// Ends a tick in which the cut took `cut` percent of the spindle's power. Without `drives`, the spindle stops.
    pub fn settle(&mut self, cut: f64, drives: bool, random: &mut Random, panel: &mut Panel) {
        let most = self.spec.top_speed / 1.6 * STEP;
        let change = (if drives { self.target() } else { 0.0 } - self.rpm).clamp(-most, most);
        self.rpm = (self.rpm + change).max(0.0);
        let friction = if self.rpm > 0.0 { 2.0 + 5.0 * self.rpm / self.spec.top_speed } else { 0.0 };
        self.load += 0.5 * ((friction + cut) * random.noise(0.07) + 70.0 * change.abs() / most - self.load);
        self.temperature += (26.0 + 0.45 * self.load - self.temperature) * STEP / 90.0;

        for axis in self.spec.axes {
            let speed = (self.position[axis.index] - self.before[axis.index]).abs() / STEP;
            let moving = if speed > 0.0 { (4.0 + speed / 12.0 + cut / 3.0) * random.noise(0.1) } else { 0.0 };
            panel.gauge(axis.position, self.position[axis.index], 3);
            panel.gauge(axis.load, axis.holding + moving, 0);
        }
        panel.show("path_position", self.position.map(|each| rounded(each, 3)));
        panel.gauge("feedrate", self.feedrate, 2);
        panel.gauge("spindle_speed", self.rpm * (1.0 - cut * random.between(0.0, 4e-5)), 0);
        panel.gauge("spindle_load", self.load, 0);
        panel.gauge("spindle_temperature", self.temperature, 1);
        if !self.spec.turns {
            self.vibrate(random, panel);
        }
        (self.before, self.feedrate) = (self.position, 0.0);
    }

    /// Reports a second's samples at a time.
    fn vibrate(&mut self, random: &mut Random, panel: &mut Panel) {
        if self.vibration.len() >= VIBRATION_RATE {
            panel.show("spindle_vibration", TimeSeries::new(self.vibration.drain(..)));
        }
        let amplitude = 0.0002 + 0.0001 * self.load;
        for _ in 0..(VIBRATION_RATE as f64 * STEP).round() as usize {
            let wave = (self.vibration.len() as f64 * 0.88).sin();
            self.vibration.push(rounded(amplitude * (wave + random.between(-0.4, 0.4)), 5));
        }
    }

    fn target(&self) -> f64 {
        match self.commanded {
            Speed::Rpm(rpm) => rpm,
            Speed::Surface(speed, limit) => (speed * 1000.0 / (PI * self.position[0].abs())).min(limit),
        }
    }
}
