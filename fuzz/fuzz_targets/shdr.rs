//! What an adapter sends. A key's first letter gives its kind.

#![no_main]

use mtconnect_core::{Reading, Timestamp, value::Kind};
use mtconnect_fuzz::splits;
use mtconnect_shdr::{AssetCommand, Command, Decoder, Encoder, Handler, Options, Problem, Shape};

#[derive(Debug, PartialEq)]
enum Event {
    Value(String, Timestamp, Reading),
    Command(Command),
    Asset(AssetCommand, Timestamp),
    Problem(u64, String),
}

struct Log(Vec<Event>);

impl Handler for Log {
    type Item = String;

    fn resolve(&mut self, key: &str) -> Option<(String, Shape)> {
        let kind = match key.bytes().next()? {
            b'x' | b'r' => Kind::Sample,
            b'n' => Kind::Number,
            b'i' => Kind::Count,
            b't' => Kind::Text,
            b'w' => Kind::Word(&["READY", "ACTIVE"]),
            b'v' => Kind::Vector,
            b's' => Kind::TimeSeries,
            b'm' => Kind::Message,
            b'a' => Kind::Alarm,
            b'e' => Kind::AssetEvent,
            b'c' => Kind::Condition,
            b'd' => Kind::DataSet,
            b'g' => Kind::Table,
            _ => return None,
        };
        Some((key.into(), Shape::new(kind).with_reset_trigger(key.starts_with('r') || key.ends_with('r'))))
    }

    fn value(&mut self, key: String, time: Timestamp, reading: Reading) {
        self.0.push(Event::Value(key, time, reading));
    }

    fn problem(&mut self, problem: Problem<'_>) {
        self.0.push(Event::Problem(problem.line(), problem.to_string()));
    }

    fn command(&mut self, command: Command) {
        self.0.push(Event::Command(command));
    }

    fn asset(&mut self, command: AssetCommand, time: Timestamp) {
        self.0.push(Event::Asset(command, time));
    }
}

fn decode<'a>(pieces: impl IntoIterator<Item = &'a [u8]>, options: &Options) -> Vec<Event> {
    let (mut decoder, mut log) = (Decoder::new(options), Log(Vec::new()));
    let now = Timestamp::from_unix_nanos(1_900_000_000_000_000_000);
    pieces.into_iter().for_each(|piece| decoder.decode(piece, now, &mut log));
    decoder.finish(now, &mut log);
    log.0
}

/// The event as SHDR, unless the encoder refuses it.
fn encode(event: &Event) -> Option<String> {
    let mut encoder = Encoder::new();
    let encoded = match event {
        // These need the data item's kind, as `Encoder::value` says.
        Event::Value(_, _, reading) if reading.value().is_unavailable() && reading.reset_triggered().is_some() => {
            return None;
        }
        Event::Value(key, _, reading) if key.starts_with('e') && reading.asset_type().is_none() => return None,
        Event::Value(key, time, reading) => encoder.value(Some(*time), key, reading),
        Event::Command(command) => encoder.command(command),
        Event::Asset(command, time) => encoder.asset(Some(*time), command),
        Event::Problem(..) => return None,
    };
    let written = encoder.take();
    assert_eq!(encoded.is_err(), written.is_empty(), "a refusal must write nothing");
    encoded.ok().map(|()| written)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // Small limits, so that inputs pass them.
    let options = Options::new().with_max_line(300).with_max_block(200);
    let events = decode([input], &options);
    for pieces in splits(input) {
        assert_eq!(events, decode(pieces, &options), "a split changed the events");
    }
    for (event, written) in events.iter().filter_map(|event| Some((event, encode(event)?))) {
        for version in [1, 2] {
            let again = decode([written.as_bytes()], &Options::new().with_shdr_version(version));
            assert_eq!(std::slice::from_ref(event), again, "the event changed: {written:?}");
        }
    }
});
