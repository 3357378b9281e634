//! Changes that leave XML or JSON well-formed, as few changes to single bytes do.

use std::ops::Range;

const VALUES: [&str; 14] =
    ["", " ", " a ", "x:A", "0", "-1", "1e400", "NaN", "true", "UNAVAILABLE", "value", "list", "xmlns", "1 2 3"];
const ATTRIBUTES: [&str; 8] = [
    r#" xmlns="urn:v""#,
    r#" xmlns="""#,
    r#" xmlns:x="urn:v""#,
    r#" xmlns:m="urn:v" m:a="1""#,
    r#" xmlns:xsi="urn:v" xsi:a="1""#,
    r#" x:a="1""#,
    r#" y:a="1""#,
    r#" value="1""#,
];
const CONTENT: [&str; 6] = ["<A/>", "<x:A>b</x:A>", "<value/>", "<Header/>", "word", "&#32;"];
const MEMBERS: [&str; 6] =
    [r#""a":"b","#, r#""x:a":1,"#, r#""A":{},"#, r#""A":[1],"#, r#""value":{},"#, r#""value":"b","#];

/// Mutates the first `size` bytes, and gives their new number. Half of the changes are libFuzzer's own.
pub fn document(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let text = &data[..size];
    let changed =
        change(text, &mut Dice(seed.into())).map(|(at, new)| [&text[..at.start], new, &text[at.end..]].concat());
    match changed.filter(|changed| changed.len() <= max_size) {
        Some(changed) => {
            data[..changed.len()].copy_from_slice(&changed);
            changed.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
}

/// What to replace, and with what.
fn change<'a>(text: &'a [u8], dice: &mut Dice) -> Option<(Range<usize>, &'a [u8])> {
    let after = |byte| (1..=text.len()).filter(move |at| text[at - 1] == byte).collect::<Vec<_>>();
    let quoted: Vec<_> = after(b'"').as_chunks().0.iter().map(|[start, end]| *start..end - 1).collect();
    let (string, other, is_json) = (dice.pick(&quoted)?, dice.pick(&quoted)?, text.starts_with(b"{"));
    let attribute =
        |value: Range<usize>| Some(text[..value.start].iter().rposition(|byte| *byte == b' ')?..value.end + 1);
    let place = dice.pick(&after(if is_json { b'{' } else { b'>' }))?;
    let (inside, in_tag) = (place..place, string.end + 1..string.end + 1);
    Some(match dice.below(16) {
        0 => (string, dice.pick(&VALUES)?.as_bytes()),
        1 => (string, &text[other]),
        2..8 if is_json => (inside, dice.pick(&MEMBERS).filter(|_| dice.below(3) == 0)?.as_bytes()),
        2 => (attribute(string)?, b""),
        3 => (in_tag, &text[attribute(other)?]),
        4 => (in_tag, dice.pick(&ATTRIBUTES)?.as_bytes()),
        5 => (inside, dice.pick(&CONTENT)?.as_bytes()),
        6 => (inside, &text[element(text, dice.pick(&after(b'<'))? - 1)?]),
        7 => (element(text, dice.pick(&after(b'<'))? - 1)?, b""),
        _ => return None,
    })
}

/// The element that starts here.
fn element(text: &[u8], start: usize) -> Option<Range<usize>> {
    let mut depth = 0;
    for at in start..text.len() {
        match &text[at..] {
            [b'<', b'/', ..] | [b'/', b'>', ..] => depth -= 1,
            [b'<', ..] => depth += 1,
            [b'>', ..] if depth <= 0 => return (depth == 0).then_some(start..at + 1),
            _ => {}
        }
    }
    None
}

/// A linear congruential generator, so that a seed always gives the same change.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound.max(1)
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> Option<T> {
        all.get(self.below(all.len())).cloned()
    }
}
