//! The little G-code that the built-in programs use.

use std::f64::consts::TAU;

use super::shop::Spec;

/// One thing that a control does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// A block begins: its line number and text.
    Block(u32, &'static str),
    /// A comment names the operation.
    Operation(&'static str),
    Tool(u32),
    Spindle(Speed),
    Coolant(bool),
    Move([f64; 3], Rate),
    /// Seconds.
    Dwell(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Speed {
    Rpm(f64),
    /// Metres a minute at the tool's tip, up to a limit in revolutions a minute.
    Surface(f64, f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rate {
    Rapid,
    PerMinute(f64),
    PerRevolution(f64),
}

/// The program's number, such as `O1001`.
pub(super) fn name(program: &'static str) -> &'static str {
    program.split(' ').next().unwrap_or_default()
}

/// The program's actions, with arcs cut into chords and drilling cycles into moves.
pub(super) fn plan(program: &'static str, spec: &'static Spec) -> Vec<Action> {
    let mut planner = Planner { home: spec.home, at: spec.home, limit: spec.top_speed, ..Planner::default() };
    for (line, text) in (1..).zip(program.lines()) {
        planner.actions.push(Action::Block(line, text));
        let (code, comment) = text.split_once('(').unwrap_or((text, ""));
        if !comment.is_empty() {
            planner.actions.push(Action::Operation(comment.trim_end_matches(')')));
        }
        planner.block(&Words::read(code));
    }
    planner.actions
}

/// A block's addresses and numbers.
struct Words(Vec<(char, f64)>);

impl Words {
    fn read(code: &str) -> Self {
        let word = |word: &str| Some((word.chars().next()?, word.get(1..)?.parse().ok()?));
        Self(code.split_whitespace().filter_map(word).collect())
    }

    fn get(&self, address: char) -> Option<f64> {
        self.0.iter().find(|word| word.0 == address).map(|word| word.1)
    }

    fn has(&self, address: char, code: u8) -> bool {
        self.0.contains(&(address, code.into()))
    }

    /// Which of a modal group's G codes the block has.
    fn mode(&self, group: &[u8]) -> Option<u8> {
        group.iter().copied().find(|code| self.has('G', *code))
    }
}

/// The modal state.
#[derive(Default)]
struct Planner {
    actions: Vec<Action>,
    home: [f64; 3],
    at: [f64; 3],
    motion: u8,
    feed: f64,
    per_revolution: bool,
    limit: f64,
    /// A drilling cycle's `R` and `Z`.
    hole: (f64, f64),
}

impl Planner {
    fn block(&mut self, words: &Words) {
        self.motion = words.mode(&[0, 1, 2, 3, 80, 81]).unwrap_or(self.motion);
        self.per_revolution = words.mode(&[94, 99]).map_or(self.per_revolution, |code| code == 99);
        self.feed = words.get('F').unwrap_or(self.feed);
        if let Some(tool) = words.get('T').map(|tool| tool as u32) {
            self.retract();
            // A lathe's T0303 is station 3 with offset 3.
            self.actions.push(Action::Tool(if tool >= 100 { tool / 100 } else { tool }));
        }
        match words.get('S') {
            Some(limit) if words.has('G', 50) => self.limit = limit,
            Some(speed) if words.has('G', 96) => self.actions.push(Action::Spindle(Speed::Surface(speed, self.limit))),
            Some(speed) => self.actions.push(Action::Spindle(Speed::Rpm(speed))),
            None => {}
        }
        self.actions.extend(words.has('M', 8).then_some(Action::Coolant(true)));
        self.actions.extend(words.get('P').map(|milliseconds| Action::Dwell(milliseconds / 1000.0)));
        if words.has('G', 28) {
            self.retract();
            self.go(self.home, Rate::Rapid);
        } else if "XYZ".chars().any(|axis| words.get(axis).is_some()) {
            self.travel(words);
        }
        self.actions.extend(words.has('M', 9).then_some(Action::Coolant(false)));
        self.actions.extend(words.has('M', 5).then_some(Action::Spindle(Speed::Rpm(0.0))));
    }

    fn travel(&mut self, words: &Words) {
        let [x, y, z] = [('X', 0), ('Y', 1), ('Z', 2)].map(|(axis, index)| words.get(axis).unwrap_or(self.at[index]));
        let feed = if self.per_revolution { Rate::PerRevolution(self.feed) } else { Rate::PerMinute(self.feed) };
        match self.motion {
            1 => self.go([x, y, z], feed),
            2 | 3 => self.arc([x, y, z], ['I', 'J'].map(|axis| words.get(axis).unwrap_or_default()), feed),
            81 => {
                self.hole = words.get('R').map_or(self.hole, |clearance| (clearance, z));
                let (clearance, bottom) = self.hole;
                self.go([x, y, self.at[2]], Rate::Rapid);
                self.go([x, y, clearance], Rate::Rapid);
                self.go([x, y, bottom], feed);
                self.go([x, y, clearance], Rate::Rapid);
            }
            _ => self.go([x, y, z], Rate::Rapid),
        }
    }

    /// An arc or helix about the point that lies `offset` from here. One that ends where it starts is a full circle.
    fn arc(&mut self, to: [f64; 3], offset: [f64; 2], feed: Rate) {
        const CHORDS: u8 = 48;
        let from = self.at;
        let (center, radius) = ([from[0] + offset[0], from[1] + offset[1]], offset[0].hypot(offset[1]));
        let [start, end] = [from, to].map(|point| (point[1] - center[1]).atan2(point[0] - center[0]));
        let sense = if self.motion == 2 { -1.0 } else { 1.0 };
        let sweep = sense * (TAU - (sense * (start - end)).rem_euclid(TAU));
        for share in (1..CHORDS).map(|chord| f64::from(chord) / f64::from(CHORDS)) {
            let (sin, cos) = (start + sweep * share).sin_cos();
            self.go([center[0] + radius * cos, center[1] + radius * sin, from[2] + (to[2] - from[2]) * share], feed);
        }
        self.go(to, feed);
    }

    /// Draws the tool clear: up on a mill, and outwards on a lathe.
    fn retract(&mut self) {
        let (mut to, axis) = (self.at, if self.per_revolution { 0 } else { 2 });
        to[axis] = self.home[axis];
        self.go(to, Rate::Rapid);
    }

    fn go(&mut self, to: [f64; 3], rate: Rate) {
        self.actions.push(Action::Move(to, rate));
        self.at = to;
    }
}
