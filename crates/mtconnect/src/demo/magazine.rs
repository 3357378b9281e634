//! A machine's cutting tools, which wear out and are replaced.

use std::error::Error;

use mtconnect_assets::Asset;
use mtconnect_core::{Text, Timestamp, value::Condition};
use mtconnect_cutting_tool::{
    CountDirection, CuttingItem, CuttingTool, Indices, Life, LifeType, Location, LocationType, Measurement,
    MeasurementType, Status,
};

use super::{
    machine::STEP,
    panel::{Panel, rounded},
    random::Random,
    shop::{Lasts, Spec, ToolSpec},
};

/// How many times as fast as a real one a tool wears.
const WEAR_RATE: f64 = 20.0;
/// The share of its life at which a tool warns.
const WARNING: f64 = 0.8;
/// The holders of each tool, which take turns. So the demo never outgrows an asset buffer.
const HOLDERS: u32 = 3;
/// Millimetres either way, on a length and on a diameter.
const TOLERANCE: (f64, f64) = (0.2, 0.02);

#[derive(Debug)]
pub(super) struct Magazine {
    tools: Vec<Tool>,
    /// The index of the tool in the spindle, or of the turret's station that faces the part.
    active: usize,
}

impl Magazine {
    pub fn new(machine: &'static Spec, random: &mut Random, panel: &mut Panel) -> Self {
        let mut tools: Vec<_> = (1..).zip(machine.tools).map(|each| Tool::new(machine, each, 0, random)).collect();
        for tool in &mut tools {
            tool.used = (tool.limit() * random.between(0.1, 0.7)).round();
        }
        // So that there is something to see at once: a tool near its end, and two that were set badly.
        tools[1].used = tools[1].limit() * 0.9;
        tools[2].length += 2.0 * TOLERANCE.0;
        tools[5].length -= 2.5 * TOLERANCE.0;
        let mut magazine = Self { tools, active: 0 };
        (0..magazine.tools.len()).for_each(|index| magazine.report(index, panel));
        magazine.show_active(panel);
        magazine
    }

    pub fn holds(&self, number: u32) -> bool {
        self.tools[self.active].number == number
    }

    pub fn select(&mut self, number: u32, panel: &mut Panel) {
        let before = std::mem::replace(&mut self.active, number as usize - 1);
        self.report(before, panel);
        self.report(self.active, panel);
        self.show_active(panel);
    }

    /// Cuts for one tick, and gives the spindle's load. A dull tool takes more.
    pub fn cut(&mut self, panel: &mut Panel) -> f64 {
        let tool = &mut self.tools[self.active];
        let before = tool.used;
        match tool.spec.life {
            Lasts::Minutes(_) => tool.used += STEP * WEAR_RATE / 60.0,
            Lasts::Parts(_) if !tool.cut_this_part => tool.used += 1.0,
            Lasts::Parts(_) => {}
        }
        tool.cut_this_part = true;
        let load = tool.spec.load * (1.0 + 0.35 * tool.used / tool.limit());
        if tool.used.floor() > before.floor() {
            self.report(self.active, panel);
        }
        load
    }

    pub fn end_cycle(&mut self, panel: &mut Panel) {
        self.tools.iter_mut().for_each(|tool| tool.cut_this_part = false);
        self.report(self.active, panel);
    }

    pub fn has_expired(&self) -> bool {
        self.tools.iter().any(Tool::is_expired)
    }

    pub fn replace_expired(&mut self, random: &mut Random, panel: &mut Panel) {
        for index in 0..self.tools.len() {
            let old = &self.tools[index];
            if old.is_expired() {
                panel.remove(old.asset_id());
                panel.show("tool_life", Condition::normal().with_native_code(old.alarm_code()));
                self.tools[index] = Tool::new(old.machine, (old.number, old.spec), (old.holder + 1) % HOLDERS, random);
                self.report(index, panel);
            }
        }
        self.show_active(panel);
    }

    fn report(&mut self, index: usize, panel: &mut Panel) {
        let tool = &mut self.tools[index];
        panel.store(tool.asset(index == self.active));
        if tool.used >= tool.warning() && !std::mem::replace(&mut tool.has_warned, true) {
            let text = format!("Tool {} is near the end of its life", tool.number);
            panel.show("tool_life", Condition::warning().with_native_code(tool.alarm_code()).with_text(text));
        }
    }

    fn show_active(&self, panel: &mut Panel) {
        let tool = &self.tools[self.active];
        panel.show("tool_number", tool.number.to_string());
        panel.show("tool_asset", tool.asset_id());
    }
}

#[derive(Debug)]
struct Tool {
    machine: &'static Spec,
    spec: &'static ToolSpec,
    /// Its number in programs, which is also its pot or station.
    number: u32,
    holder: u32,
    /// As measured.
    length: f64,
    diameter: Option<f64>,
    /// Minutes or parts.
    used: f64,
    cut_this_part: bool,
    has_warned: bool,
}

impl Tool {
    fn new(machine: &'static Spec, (number, spec): (u32, &'static ToolSpec), holder: u32, random: &mut Random) -> Self {
        let mut measure = |nominal: f64, tolerance: f64| nominal + tolerance * random.between(-0.8, 0.8);
        let (length, diameter) = (measure(spec.length, TOLERANCE.0), spec.diameter.map(|it| measure(it, TOLERANCE.1)));
        Self { machine, spec, number, holder, length, diameter, used: 0.0, cut_this_part: false, has_warned: false }
    }

    fn asset_id(&self) -> Text {
        format!("{}.{}", self.spec.tool_id, self.holder + 1).into()
    }

    fn alarm_code(&self) -> String {
        (5100 + self.number).to_string()
    }

    fn limit(&self) -> f64 {
        let (Lasts::Minutes(limit) | Lasts::Parts(limit)) = self.spec.life;
        limit
    }

    fn warning(&self) -> f64 {
        (self.limit() * WARNING).round()
    }

    fn is_expired(&self) -> bool {
        self.used >= self.limit()
    }

    fn asset(&self, active: bool) -> Asset {
        self.describe(active).expect("a built-in tool breaks no rule").into()
    }

    fn describe(&self, active: bool) -> Result<CuttingTool, Box<dyn Error>> {
        let Self { machine, spec, number, .. } = self;
        let serial_number = format!("{}{number:02}{}", &machine.name[..1], self.holder + 1);
        let location = match (machine.turns, active) {
            (true, _) => Location::new(LocationType::Station, number.to_string()),
            (false, true) => Location::new(LocationType::Spindle, "1"),
            (false, false) => Location::pot(*number),
        };
        let length = measurement(MeasurementType::FunctionalLength, spec.length, TOLERANCE.0, self.length);
        let mut tool = CuttingTool::builder(self.asset_id(), spec.tool_id, serial_number, Timestamp::UNIX_EPOCH)
            .with_description(spec.description)
            .with_status(if self.used == 0.0 { Status::New } else { Status::Used })
            .with_status(if self.is_expired() { Status::Expired } else { Status::Available })
            .with_status(Status::Measured)
            .with_life(self.life())
            .with_program_tool_number(number.to_string())
            .with_location(location)
            .with_measurement(length)
            .with_item(CuttingItem::new(Indices::try_from(1..=u64::from(spec.edges))?));
        if let Some((nominal, value)) = spec.diameter.zip(self.diameter) {
            tool = tool.with_measurement(measurement(MeasurementType::CuttingDiameterMax, nominal, TOLERANCE.1, value));
        }
        Ok(tool.build()?)
    }

    fn life(&self) -> Life {
        // Rounded down, so that the limit shows only once the tool has expired.
        let (limit, warning, used) = (self.limit(), self.warning(), (self.used * 10.0).floor() / 10.0);
        let (life, [initial, warning, limit, value]) = match self.spec.life {
            Lasts::Minutes(_) => (Life::new(LifeType::Minutes, CountDirection::Up), [0.0, warning, limit, used]),
            Lasts::Parts(_) => {
                let left = [0.0, warning, limit, used.min(limit)].map(|used| limit - used);
                (Life::new(LifeType::PartCount, CountDirection::Down), left)
            }
        };
        life.with_initial(initial).with_warning(warning).with_limit(limit).with_value(value)
    }
}

fn measurement(what: MeasurementType, nominal: f64, tolerance: f64, value: f64) -> Measurement {
    let [minimum, maximum, value] = [nominal - tolerance, nominal + tolerance, value].map(|each| rounded(each, 3));
    Measurement::new(what).with_nominal(nominal).with_minimum(minimum).with_maximum(maximum).with_value(value)
}
