//! Numbers as documents spell them.

/// Appends an integer.
#[inline]
pub fn write_integer(out: &mut Vec<u8>, number: impl Into<i128>) {
    let (number, mut buffer) = (number.into(), itoa::Buffer::new());
    let digits = match u64::try_from(number) {
        Ok(small) => buffer.format(small),
        Err(_) => buffer.format(number),
    };
    out.extend_from_slice(digits.as_bytes());
}

/// Appends the shortest XML Schema spelling that reads back as the same number.
#[inline]
pub fn write(out: &mut Vec<u8>, number: f64) {
    out.extend_from_slice(spell(&mut zmij::Buffer::new(), number).as_bytes());
}

/// The shortest XML Schema spelling that reads back as the same number.
pub fn to_text(number: f64) -> crate::Text {
    spell(&mut zmij::Buffer::new(), number).into()
}

#[inline]
fn spell(buffer: &mut zmij::Buffer, number: f64) -> &str {
    if number.is_finite() {
        let digits = buffer.format_finite(number);
        digits.strip_suffix(".0").unwrap_or(digits)
    } else if number.is_nan() {
        "NaN"
    } else if number > 0.0 {
        "INF"
    } else {
        "-INF"
    }
}

/// Reads the number that `text` starts with, and gives what follows it.
#[inline]
pub fn parse_start(text: &str) -> Option<(f64, &str)> {
    if let Ok(number) = text.parse() {
        return Some((number, ""));
    }
    let bytes = text.as_bytes();
    let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let signed = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let mut end = digits(signed(0));
    if bytes.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) && digits(signed(end + 1)) > signed(end + 1) {
        end = digits(signed(end + 1));
    }
    Some((text[..end].parse().ok()?, &text[end..]))
}

/// Whether two numbers are one value. Unlike `==`, NaN repeats NaN.
#[inline]
pub fn same(a: f64, b: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan())
}
