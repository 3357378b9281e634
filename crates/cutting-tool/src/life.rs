use crate::model::Typed;

element! {
    /// A `ToolLife` or an `ItemLife` (Part 4.1 §5.2.1.2, §6.2.10.2.3).
    ///
    /// A life that counts up starts at 0 and one that counts down ends at 0, unless it says otherwise. Equality takes
    /// that into account.
    ///
    /// ```
    /// use mtconnect_cutting_tool::{CountDirection, Life, LifeType};
    ///
    /// let life = Life::new(LifeType::PartCount, CountDirection::Down).with_initial(200.0).with_value(50.0);
    /// assert_eq!((life.remaining(), life.fraction_remaining()), (Some(50.0), Some(0.25)));
    /// ```
    pub struct Life {
        #[cfg_attr(feature = "serde", serde(rename = "type"))]
        life_type: Option<LifeType>,
        count_direction: Option<CountDirection>,
        initial: Typed<f64>,
        warning: Typed<f64>,
        limit: Typed<f64>,
        value: Typed<f64>,
    }
}

mtconnect_core::vocabulary! {
    /// What a [`Life`] counts.
    pub enum LifeType {
        /// Minutes of cutting.
        Minutes = "MINUTES",
        /// Parts made.
        PartCount = "PART_COUNT",
        /// Millimetres from the nominal size.
        Wear = "WEAR",
    }
}

mtconnect_core::vocabulary! {
    /// Which way a [`Life`] counts.
    pub enum CountDirection {
        /// Use adds to the value.
        Up = "UP",
        /// Use takes from the value.
        Down = "DOWN",
    }
}

impl Life {
    /// A life with no numbers yet. In a tool it needs a value, and in an archetype it must have none.
    pub fn new(life_type: LifeType, count_direction: CountDirection) -> Self {
        Self { life_type: Some(life_type), count_direction: Some(count_direction), ..Self::empty() }
    }

    /// What it counts.
    pub fn life_type(&self) -> Option<&LifeType> {
        self.life_type.as_ref()
    }

    /// Which way it counts.
    pub fn count_direction(&self) -> Option<&CountDirection> {
        self.count_direction.as_ref()
    }

    numbers! {
        /// The count now.
        value, with_value: f64;
        /// The count when new.
        initial, with_initial: f64;
        /// The count at which to warn.
        warning, with_warning: f64;
        /// The count at which the life ends.
        limit, with_limit: f64;
    }

    extensible!();

    /// How much is left before the limit, and never less than 0. `None` if there is no limit.
    ///
    /// Controls send `limit="0"` for a life that counts up from 0 and is not managed. That is no limit.
    pub fn remaining(&self) -> Option<f64> {
        Some(self.distance_to(self.end()?)?.max(0.0))
    }

    /// The part of the whole life that is left, from 0 to 1.
    pub fn fraction_remaining(&self) -> Option<f64> {
        let whole = (self.end()? - self.start().get()?) * self.sign()?;
        (whole > 0.0).then_some((self.remaining()? / whole).min(1.0))
    }

    /// Whether the count has come to the warning, or to the limit.
    pub fn is_warning_reached(&self) -> bool {
        let warning = self.warning().filter(|warning| !self.is_unset(*warning));
        self.is_limit_reached() || warning.and_then(|warning| self.distance_to(warning)).is_some_and(|left| left <= 0.0)
    }

    /// Whether the count has come to the limit.
    pub fn is_limit_reached(&self) -> bool {
        self.remaining() == Some(0.0)
    }

    /// The count after this much more use.
    pub(crate) fn after(&self, amount: f64) -> Option<f64> {
        Some(tidy(self.value()? + amount * self.sign()?))
    }

    /// `initial`, with its default.
    pub(crate) fn start(&self) -> Typed<f64> {
        self.initial.or((self.count_direction == Some(CountDirection::Up)).then_some(0.0))
    }

    /// `limit`, with its default.
    pub(crate) fn stop(&self) -> Typed<f64> {
        self.limit.or((self.count_direction == Some(CountDirection::Down)).then_some(0.0))
    }

    /// What stands as the text of an archetype's life, where the schemas need a number and the text allows no value.
    pub(crate) fn placeholder(&self) -> f64 {
        self.initial().unwrap_or(0.0)
    }

    pub(crate) fn sign(&self) -> Option<f64> {
        match self.count_direction()? {
            CountDirection::Up => Some(1.0),
            CountDirection::Down => Some(-1.0),
            CountDirection::Other(_) => None,
        }
    }

    pub(crate) fn end(&self) -> Option<f64> {
        self.stop().get().filter(|limit| !self.is_unset(*limit))
    }

    fn is_unset(&self, bound: f64) -> bool {
        bound == 0.0 && self.count_direction == Some(CountDirection::Up) && self.start().get() == Some(0.0)
    }

    fn distance_to(&self, bound: f64) -> Option<f64> {
        Some(tidy((bound - self.value()?) * self.sign()?))
    }
}

impl PartialEq for Life {
    fn eq(&self, other: &Self) -> bool {
        (&self.life_type, &self.count_direction) == (&other.life_type, &other.count_direction)
            && (self.start(), &self.warning, self.stop()) == (other.start(), &other.warning, other.stop())
            && (&self.value, &self.extensions) == (&other.value, &other.extensions)
    }
}

/// Rounds to nine decimals, so that ten uses of 0.1 reach a limit of 1. Adding 0 turns -0 into 0.
fn tidy(count: f64) -> f64 {
    if count.abs() < 1e6 { (count * 1e9).round() / 1e9 + 0.0 } else { count }
}

pub(crate) fn find<'a>(lives: &'a [Life], life_type: &LifeType) -> Option<&'a Life> {
    lives.iter().find(|life| life.life_type() == Some(life_type))
}
