//! From a machine's `nativeUnits` to a data item's `units`.

/// Each known pair as native units, units, multiplier and divisor. All other pairs are derived from these.
const PAIRS: &[(&str, &str, f64, f64)] = &[
    ("INCH", "MILLIMETER", 25.4, 1.0),
    ("FOOT", "MILLIMETER", 304.8, 1.0),
    ("CENTIMETER", "MILLIMETER", 10.0, 1.0),
    ("DECIMETER", "MILLIMETER", 100.0, 1.0),
    ("METER", "MILLIMETER", 1000.0, 1.0),
    ("GALLON", "LITER", 3.785_411_784, 1.0),
    ("PINT", "LITER", 0.473_176_473, 1.0),
    ("POUND", "GRAM", 453.592_37, 1.0),
    ("OUNCE", "GRAM", 28.349_523_125, 1.0),
    // The reference agent's spelling of OUNCE, which its users' files have.
    ("ONCE", "GRAM", 28.349_523_125, 1.0),
    ("RADIAN", "DEGREE", 57.295_779_5, 1.0),
    ("MINUTE", "SECOND", 60.0, 1.0),
    ("HOUR", "SECOND", 3600.0, 1.0),
    ("SECOND", "MINUTE", 1.0, 60.0),
    ("POUND/INCH^2", "PASCAL", 6894.76, 1.0),
];

/// A linear conversion: `(value + offset) × factor`.
///
/// ```
/// use mtconnect_core::units::Conversion;
///
/// assert_eq!(Conversion::between("INCH/MINUTE", "MILLIMETER/SECOND")?.apply(60.0), 25.4);
/// assert_eq!(Conversion::between("FAHRENHEIT", "CELSIUS")?.apply(212.0), 100.0);
/// assert!(Conversion::between("LITER", "SECOND").is_err());
/// # Ok::<(), mtconnect_core::units::UnknownUnits>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conversion {
    factor: f64,
    offset: f64,
}

impl Conversion {
    /// Changes nothing.
    pub const IDENTITY: Self = Self::new(1.0, 0.0);

    /// A conversion with these terms.
    pub const fn new(factor: f64, offset: f64) -> Self {
        Self { factor, offset }
    }

    /// The conversion from `native` to `units`, including quotients, products, powers, `KILO` and `_3D`.
    pub fn between(native: &str, units: &str) -> Result<Self, UnknownUnits> {
        if (native, units) == ("FAHRENHEIT", "CELSIUS") {
            return Ok(Self::new(5.0 / 9.0, -32.0));
        }
        let unknown = |factor| UnknownUnits { native: native.into(), units: units.into(), factor };
        let (from, to) = match (native.strip_suffix("_3D"), units.strip_suffix("_3D")) {
            (Some(from), Some(to)) => (from, to),
            (None, None) => (native, units),
            _ => return Err(unknown(1.0)),
        };
        if let Some(factor) = factor(from, to) {
            return Ok(Self::new(factor, 0.0));
        }
        let (from, to) = from.split_once('/').zip(to.split_once('/')).ok_or_else(|| unknown(1.0))?;
        match (factor(from.0, to.0), factor(from.1, to.1)) {
            (Some(above), Some(below)) => Ok(Self::new(above / below, 0.0)),
            (above, below) => Err(unknown(above.unwrap_or(1.0) / below.unwrap_or(1.0))),
        }
    }

    /// The same conversion for values that come multiplied by a `nativeScale`.
    #[must_use]
    pub fn with_native_scale(self, scale: f64) -> Self {
        Self::new(self.factor / scale, self.offset * scale)
    }

    /// The converted value, to 15 significant digits, so that 0.3 inches is 7.62 and not 7.619999999999999.
    #[inline]
    pub fn apply(self, value: f64) -> f64 {
        if self == Self::IDENTITY { value } else { round((value + self.offset) * self.factor) }
    }
}

/// A pair of units with no known conversion.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("there is no known conversion from {native} to {units}")]
pub struct UnknownUnits {
    native: String,
    units: String,
    factor: f64,
}

impl UnknownUnits {
    /// The part that is known: one half of a quotient, or nothing.
    pub fn known_part(&self) -> Conversion {
        Conversion::new(self.factor, 0.0)
    }
}

fn factor(from: &str, to: &str) -> Option<f64> {
    if let Some(factor) = prefixed(from, to) {
        return Some(factor);
    }
    let (from, to) = (terms(from)?, terms(to)?);
    let term = |((from, power), (to, other)): (&(&str, u8), &(&str, u8))| {
        prefixed(from, to).filter(|_| power == other).map(|factor| factor.powi((*power).into()))
    };
    if from.len() == to.len() { from.iter().zip(&to).map(term).product() } else { None }
}

fn prefixed(from: &str, to: &str) -> Option<f64> {
    fn kilo(units: &str) -> (&str, f64) {
        // KILO belongs to the first term alone.
        units.strip_prefix("KILO").filter(|rest| !rest.contains(['^', '/'])).map_or((units, 1.0), |rest| (rest, 1000.0))
    }
    let ((from, above), (to, below)) = (kilo(from), kilo(to));
    let listed = || PAIRS.iter().find(|pair| (pair.0, pair.1) == (from, to)).map(|pair| pair.2 / pair.3);
    Some(if from == to { 1.0 } else { listed()? } * above / below)
}

/// The terms of a product, each with its power. A quotient has none.
fn terms(units: &str) -> Option<Vec<(&str, u8)>> {
    let (mut words, mut terms) = (units.split('_'), Vec::new());
    while let Some(word) = words.next() {
        terms.push(match (word, word.split_once('^')) {
            ("SQUARE", _) => (words.next()?, 2),
            ("CUBIC", _) => (words.next()?, 3),
            (_, Some((base, power))) => (base, power.parse().ok()?),
            (_, None) => (word, 1),
        });
    }
    (!units.contains('/')).then_some(terms)
}

fn round(value: f64) -> f64 {
    const POWERS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
        1e20, 1e21, 1e22,
    ];
    // Only these powers of ten are exact, so numbers that need another are left as they are.
    match POWERS.partition_point(|power| value.abs() * power < 1e15) {
        0 => value,
        found if found == POWERS.len() && value.abs() < 1e-8 => value,
        found => (value * POWERS[found - 1]).round() / POWERS[found - 1],
    }
}
