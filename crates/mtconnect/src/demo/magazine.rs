//! A machine's cutting tools, which wear out and are replaced.

use mtconnect_assets::Asset;
use mtconnect_core::{Text, value::Condition};

use super::{
    machine::STEP,
    panel::{Panel, rounded},
    random::Random,
    shop::{Life, Spec, ToolSpec},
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
            Life::Minutes(_) => tool.used += STEP * WEAR_RATE / 60.0,
            Life::Parts(_) if !tool.cut_this_part => tool.used += 1.0,
            Life::Parts(_) => {}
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
        let (Life::Minutes(limit) | Life::Parts(limit)) = self.spec.life;
        limit
    }

    fn warning(&self) -> f64 {
        (self.limit() * WARNING).round()
    }

    fn is_expired(&self) -> bool {
        self.used >= self.limit()
    }

    fn asset(&self, active: bool) -> Asset {
        let Self { machine, spec, number, .. } = self;
        let (limit, warning, used) = (self.limit(), self.warning(), rounded(self.used, 1));
        let statuses = match (self.used == 0.0, self.is_expired()) {
            (true, _) => ["NEW", "AVAILABLE", "MEASURED"],
            (_, false) => ["USED", "AVAILABLE", "MEASURED"],
            (_, true) => ["USED", "EXPIRED", "MEASURED"],
        };
        let statuses = statuses.map(|status| format!("<Status>{status}</Status>")).concat();
        let life = match spec.life {
            Life::Minutes(_) => {
                format!(r#"type="MINUTES" countDirection="UP" initial="0" warning="{warning}" limit="{limit}">{used}"#)
            }
            Life::Parts(_) => format!(
                r#"type="PART_COUNT" countDirection="DOWN" initial="{limit}" warning="{}" limit="0">{}"#,
                limit - warning,
                limit - used
            ),
        };
        let (place, index) = match (machine.turns, active) {
            (true, _) => ("STATION", *number),
            (_, true) => ("SPINDLE", 1),
            _ => ("POT", *number),
        };
        let measurement = |name: &str, code: &str, nominal: f64, tolerance: f64, value: f64| {
            let [minimum, maximum, value] = [nominal - tolerance, nominal + tolerance, value].map(|it| rounded(it, 3));
            format!(
                r#"<{name} code="{code}" nominal="{nominal}" minimum="{minimum}" maximum="{maximum}">{value}</{name}>"#
            )
        };
        let mut measurements = measurement("FunctionalLength", "LF", spec.length, TOLERANCE.0, self.length);
        if let Some((nominal, value)) = spec.diameter.zip(self.diameter) {
            measurements += &measurement("CuttingDiameterMax", "DC", nominal, TOLERANCE.1, value);
        }
        let xml = format!(
            r#"<CuttingTool assetId="{}" toolId="{}" serialNumber="{}"><CuttingToolLifeCycle>
            <CutterStatus>{statuses}</CutterStatus><ToolLife {life}</ToolLife><ProgramToolNumber>{number}</ProgramToolNumber>
            <Location type="{place}">{index}</Location><Measurements>{measurements}</Measurements>
            <CuttingItems count="{edges}"><CuttingItem indices="1-{edges}"/></CuttingItems></CuttingToolLifeCycle><Description>{}</Description></CuttingTool>"#,
            self.asset_id(),
            spec.tool_id,
            self.holder + 1,
            spec.description,
            edges = spec.edges,
        );
        Asset::read(xml).expect("a built-in tool is well formed").0
    }
}
