use mtconnect_core::{Reading, Timestamp, value::Kind};
use mtconnect_shdr::{AssetCommand, Command, Decoder, Handler, Options, Problem, Shape};
use proptest::test_runner::{Config, RngSeed};

/// Everything that a decoder found.
#[derive(Debug, Default, PartialEq)]
pub struct Seen {
    pub values: Vec<(String, Timestamp, Reading)>,
    pub commands: Vec<Command>,
    pub assets: Vec<AssetCommand>,
    /// Such as `2 unknown-key spindle`.
    pub problems: Vec<String>,
}

impl Seen {
    /// Such as `x=1.5`.
    pub fn shown(&self) -> Vec<String> {
        self.values.iter().map(|(key, _, reading)| format!("{key}={}", reading.value())).collect()
    }

    pub fn readings(&self) -> Vec<Reading> {
        self.values.iter().map(|(.., reading)| reading.clone()).collect()
    }

    pub fn times(&self) -> Vec<String> {
        self.values.iter().map(|(_, time, _)| time.to_string()).collect()
    }
}

impl Handler for Seen {
    type Item = String;

    fn resolve(&mut self, key: &str) -> Option<(String, Shape)> {
        let kind = match key {
            "x" | "y" => Kind::Sample,
            "count" | "parts" => Kind::Count,
            "block" => Kind::Text,
            "exec" => Kind::Word(&["READY", "ACTIVE"]),
            "tip" => Kind::Vector,
            "hum" => Kind::TimeSeries,
            "note" => Kind::Message,
            "alarm" => Kind::Alarm,
            "changed" => Kind::AssetEvent,
            "system" => Kind::Condition,
            "vars" => Kind::DataSet,
            "offsets" => Kind::Table,
            _ => return None,
        };
        Some((key.to_owned(), Shape::new(kind).with_reset_trigger(key == "parts")))
    }

    fn value(&mut self, key: String, timestamp: Timestamp, reading: Reading) {
        self.values.push((key, timestamp, reading));
    }

    fn problem(&mut self, problem: Problem<'_>) {
        let text = format!("{} {} {}", problem.line(), problem.cause().code(), problem.key().unwrap_or_default());
        self.problems.push(text.trim().to_owned());
    }

    fn command(&mut self, command: Command) {
        self.commands.push(command);
    }

    fn asset(&mut self, command: AssetCommand, _: Timestamp) {
        self.assets.push(command);
    }
}

pub const NOW: &str = "2040-01-01T00:00:00Z";

pub fn now() -> Timestamp {
    NOW.parse().unwrap()
}

pub fn read(text: impl AsRef<[u8]>) -> Seen {
    read_with(&Options::new(), text)
}

pub fn read_with(options: &Options, text: impl AsRef<[u8]>) -> Seen {
    read_split(options, text.as_ref(), usize::MAX)
}

pub fn read_split(options: &Options, bytes: &[u8], size: usize) -> Seen {
    let (mut decoder, mut seen) = (Decoder::new(options), Seen::default());
    bytes.chunks(size).for_each(|chunk| decoder.decode(chunk, now(), &mut seen));
    decoder.finish(now(), &mut seen);
    seen
}

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(7878), failure_persistence: None, ..Config::default() }
}
