//! Integers, numbers, text and checksums.

use super::Malformed;

/// Machines report decimals, so most numbers are a short integer divided by one of these.
const SCALES: [f64; 3] = [1.0, 1e3, 1e6];
const UNSCALED: u64 = 3;
/// Above this a scaled number would be no shorter than its eight bytes.
const LARGEST_SCALED: f64 = (1u64 << 46) as f64;

const CUT_SHORT: Malformed = Malformed("a record is cut short");

pub(crate) trait Output {
    fn put_varint(&mut self, value: u64);
    fn put_fixed(&mut self, value: u64);
    fn put_text(&mut self, text: &str);

    fn put_signed(&mut self, value: i64) {
        self.put_varint(zigzag(value));
    }

    /// Keeps every bit, the sign of a zero and the payload of a NaN too.
    fn put_number(&mut self, number: f64) {
        for (code, scale) in (0..).zip(SCALES) {
            let scaled = number * scale;
            let whole = (scaled + 0.5f64.copysign(scaled)) as i64;
            if scaled.abs() < LARGEST_SCALED && (whole as f64 / scale).to_bits() == number.to_bits() {
                return self.put_varint(zigzag(whole) << 2 | code);
            }
        }
        self.put_varint(UNSCALED);
        self.put_fixed(number.to_bits());
    }
}

impl Output for Vec<u8> {
    #[inline]
    fn put_varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.push(value as u8);
    }

    fn put_fixed(&mut self, value: u64) {
        self.extend_from_slice(&value.to_le_bytes());
    }

    fn put_text(&mut self, text: &str) {
        self.put_varint(text.len() as u64);
        self.extend_from_slice(text.as_bytes());
    }
}

/// The bytes that are left to read.
pub(crate) struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8, Malformed> {
        self.0.split_off_first().copied().ok_or(CUT_SHORT)
    }

    #[inline]
    pub fn varint(&mut self) -> Result<u64, Malformed> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 && (shift < 63 || byte < 2) {
                return Ok(value);
            }
        }
        Err(Malformed("an integer is too long"))
    }

    pub fn signed(&mut self) -> Result<i64, Malformed> {
        self.varint().map(unzigzag)
    }

    pub fn fixed(&mut self) -> Result<u64, Malformed> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(CUT_SHORT)?;
        self.0 = rest;
        Ok(u64::from_le_bytes(*bytes))
    }

    pub fn number(&mut self) -> Result<f64, Malformed> {
        let code = self.varint()?;
        match SCALES.get((code & 3) as usize) {
            Some(scale) => Ok(unzigzag(code >> 2) as f64 / scale),
            None => self.fixed().map(f64::from_bits),
        }
    }

    pub fn text(&mut self) -> Result<&'a str, Malformed> {
        let length = usize::try_from(self.varint()?).map_err(|_| CUT_SHORT)?;
        str::from_utf8(self.0.split_off(..length).ok_or(CUT_SHORT)?).map_err(|_| Malformed("text is not UTF-8"))
    }

    /// A count, and then so many of something. The count is not trusted with an allocation.
    pub fn list<T>(&mut self, take: impl Fn(&mut Self) -> Result<T, Malformed>) -> Result<Vec<T>, Malformed> {
        (0..self.varint()?).map(|_| take(self)).collect()
    }
}

/// Appends the checksum.
pub(crate) fn seal(bytes: &mut Vec<u8>) {
    bytes.extend(crc32fast::hash(bytes).to_le_bytes());
}

/// Checks the checksum, and gives what comes before it.
pub(crate) fn unseal(bytes: &[u8]) -> Result<&[u8], Malformed> {
    match bytes.split_last_chunk() {
        Some((content, sum)) if crc32fast::hash(content).to_le_bytes() == *sum => Ok(content),
        _ => Err(Malformed("a row fails its checksum")),
    }
}

fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}
