//! Inputs that several benchmarks generate.

use std::fmt::Write;

use mtconnect::{
    agent::{Agent, AgentBuilder, Query, Source, SourceOptions, Streams, shdr},
    devices::DeviceModel,
};

/// Axes in each generated machine. Each has ten data items.
pub const AXES: usize = 20;

/// A device file with this many machines, of about 200 data items each.
pub fn device_file(machines: usize) -> String {
    let mut xml = String::from(r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7"><Devices>"#);
    for machine in 0..machines {
        let item = |name: &str, rest: &str| format!(r#"<DataItem id="m{machine}_{name}" name="{name}" {rest}/>"#);
        let _ = write!(xml, r#"<Device id="m{machine}" name="m{machine}" uuid="machine-{machine}"><DataItems>"#);
        xml += &item("exec", r#"category="EVENT" type="EXECUTION""#);
        xml += &item("block", r#"category="EVENT" type="BLOCK""#);
        xml += &item("vars", r#"category="EVENT" type="VARIABLE" representation="DATA_SET""#);
        let _ = write!(xml, r#"</DataItems><Components><Axes id="m{machine}_axes"><Components>"#);
        for axis in 0..AXES {
            let _ = write!(xml, r#"<Linear id="m{machine}_a{axis}" name="A{axis}"><DataItems>"#);
            for (name, kind, units) in
                [("pos", "POSITION", "MILLIMETER"), ("feed", "AXIS_FEEDRATE", "MILLIMETER/SECOND")]
            {
                for sub_type in ["ACTUAL", "COMMANDED", "PROGRAMMED"] {
                    let rest = format!(r#"category="SAMPLE" type="{kind}" subType="{sub_type}" units="{units}""#);
                    xml += &item(&format!("{name}{axis}{}", &sub_type[..1]), &rest);
                }
            }
            xml += &item(&format!("load{axis}"), r#"category="SAMPLE" type="LOAD" units="PERCENT""#);
            xml += &item(&format!("state{axis}"), r#"category="EVENT" type="AXIS_STATE""#);
            xml += &item(&format!("travel{axis}"), r#"category="CONDITION" type="POSITION""#);
            xml += &item(&format!("heat{axis}"), r#"category="CONDITION" type="TEMPERATURE""#);
            xml += "</DataItems></Linear>";
        }
        xml += "</Components></Axes></Components></Device>";
    }
    xml + "</Devices></MTConnectDevices>"
}

/// The settings of an agent for a [`device_file`].
pub fn agent_of(machines: usize) -> AgentBuilder {
    Agent::builder(DeviceModel::read(device_file(machines)).expect("the generated file is usable").0)
}

/// The observations that each line of [`recording`] makes.
pub const VALUES_IN_A_LINE: usize = 4;

/// SHDR of a moving machine: numbers, a word and short text, none of them a duplicate.
pub fn recording(lines: usize) -> Vec<u8> {
    let mut text = String::new();
    for line in 0..lines {
        let (axis, wave) = (line % AXES, (line as f64).sin());
        let _ = write!(text, "2030-01-02T03:{:02}:{:02}.{:06}Z", line / 6000 % 60, line / 100 % 60, line % 100 * 9973);
        let _ = write!(text, "|pos{axis}A|{:.4}|load{axis}|{:.3}", 400.0 * wave, 50.0 + 40.0 * wave);
        let _ = writeln!(text, "|exec|{}|block|N{line} G1 X{wave:.3}", ["ACTIVE", "READY"][line % 2]);
    }
    text.into_bytes()
}

/// Feeds an agent's first machine until it has recorded this many observations.
pub fn fill(agent: &Agent, observations: usize) {
    let (mut feed, lines) =
        (shdr::Feed::new(agent.source(SourceOptions::new()), &shdr::Options::new()), recording(1000));
    while agent.last_sequence() < observations as u64 {
        feed.feed(&lines);
    }
}

/// Requests that are each at a position of their own, so that the agent cannot share its answers between them.
#[derive(Debug)]
pub struct Requests {
    source: Source,
    count: u64,
}

impl Requests {
    /// Requests to an agent of generated machines.
    pub fn new(agent: Agent) -> Self {
        Self { source: agent.source(SourceOptions::new()), count: 0 }
    }

    /// `current`, just after a value has changed.
    pub fn current(&mut self) -> Streams {
        self.count += 1;
        self.source.set(self.source.data_item("load0").unwrap(), self.count as f64).unwrap();
        self.source.agent().current(&Query::new()).unwrap()
    }

    /// `current` somewhere in a full buffer.
    pub fn at(&mut self) -> Streams {
        let query = Query::new().with_at(self.somewhere());
        self.source.agent().current(&query).unwrap()
    }

    /// A `sample` of 1,000 from somewhere in a full buffer.
    pub fn sample(&mut self) -> Streams {
        let query = Query::new().with_from(self.somewhere()).with_count(1000);
        self.source.agent().sample(&query).unwrap()
    }

    fn somewhere(&mut self) -> u64 {
        self.count += 7919;
        let (first, last) = (self.source.agent().first_sequence(), self.source.agent().last_sequence());
        first + self.count % (last - first - 1000)
    }
}
