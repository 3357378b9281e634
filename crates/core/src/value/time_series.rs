use std::sync::Arc;

/// Samples taken at a fixed rate. The observation's timestamp is that of the last.
#[derive(Clone, Debug)]
pub struct TimeSeries {
    samples: Arc<[f64]>,
    /// NaN where there is none, which keeps a `Value` at 32 bytes.
    rate: f64,
}

impl TimeSeries {
    /// Samples at the data item's own `sampleRate`.
    pub fn new(samples: impl IntoIterator<Item = f64>) -> Self {
        Self { samples: samples.into_iter().collect(), rate: f64::NAN }
    }

    /// Sets the rate, in samples a second.
    #[must_use]
    pub fn with_sample_rate(self, rate: impl Into<Option<f64>>) -> Self {
        Self { rate: rate.into().unwrap_or(f64::NAN), ..self }
    }

    /// The samples, oldest first.
    pub fn samples(&self) -> &[f64] {
        &self.samples
    }

    /// The rate in samples a second, if it came with the samples.
    pub fn sample_rate(&self) -> Option<f64> {
        Some(self.rate).filter(|rate| !rate.is_nan())
    }
}

impl PartialEq for TimeSeries {
    fn eq(&self, other: &Self) -> bool {
        self.sample_rate() == other.sample_rate() && super::same_numbers(&self.samples, &other.samples)
    }
}
