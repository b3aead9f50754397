//! Statistics of single observations.

use core::fmt;

use super::quantiles::Quantiles;

/// The count, mean, variance, extremes and, on request, quantiles of a series of observations,
/// none of which it keeps. Each figure is `None` until there is data for it.
///
/// ```
/// use devs_modelbase::Tally;
///
/// let mut waits = Tally::new().with_quantiles();
/// assert_eq!(waits.mean(), None);
/// waits.extend([12.0, 22.0, 26.0, 12.0]);
/// assert_eq!((waits.mean(), waits.quantile(0.75)), (Some(18.0), Some(22.0)));
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Tally {
    count: u64,
    /// The first value. Summing differences from it avoids cancellation around a large mean,
    /// without the division that Welford's method needs for each value.
    origin: f64,
    sum: f64,
    squares: f64,
    min: f64,
    max: f64,
    quantiles: Option<Quantiles>,
}

impl Tally {
    /// An empty tally without quantiles.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps quantiles too. Its memory then grows with the range of the values, by at most 256
    /// counters for each doubling, and not with their number.
    ///
    /// # Panics
    ///
    /// If it already has observations, which the quantiles would miss.
    #[must_use]
    #[track_caller]
    pub fn with_quantiles(self) -> Self {
        assert!(self.count == 0, "`with_quantiles` must come before the first observation");
        Self { quantiles: Some(Quantiles::default()), ..self }
    }

    /// Adds an observation.
    ///
    /// # Panics
    ///
    /// If `value` is not finite.
    #[inline]
    #[track_caller]
    pub fn record(&mut self, value: f64) {
        assert!(value.is_finite(), "a `Tally` needs finite values");
        if self.count == 0 {
            (self.origin, self.min, self.max) = (value, value, value);
        }
        let difference = value - self.origin;
        self.count += 1;
        self.sum += difference;
        self.squares += difference * difference;
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
        if let Some(quantiles) = &mut self.quantiles {
            quantiles.record(value);
        }
    }

    /// The number of observations.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Their mean.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.origin + self.sum / self.count as f64)
    }

    /// Their sample variance, with n − 1. It needs two observations.
    pub fn variance(&self) -> Option<f64> {
        let n = self.count as f64;
        (self.count > 1).then(|| (self.squares - self.sum * self.sum / n).max(0.0) / (n - 1.0))
    }

    /// The least of them.
    pub fn min(&self) -> Option<f64> {
        (self.count > 0).then_some(self.min)
    }

    /// The greatest of them.
    pub fn max(&self) -> Option<f64> {
        (self.count > 0).then_some(self.max)
    }

    /// The least observation that a share `p` of them does not exceed, to within 0.4 % of its
    /// value: 0.5 gives the median.
    ///
    /// # Panics
    ///
    /// If quantiles were not asked for with `with_quantiles`, or `p` is not from 0 to 1.
    #[track_caller]
    pub fn quantile(&self, p: f64) -> Option<f64> {
        assert!((0.0..=1.0).contains(&p), "`p` of a quantile must be from 0 to 1; got {p}");
        let quantiles = self.quantiles.as_ref();
        let quantiles = quantiles.expect("quantiles are kept only after `with_quantiles`");
        // Rounds up, but not for the last bit by which 0.07 · 100 exceeds 7.
        let position = p * self.count as f64 * (1.0 - 4.0 * f64::EPSILON);
        quantiles.at_rank(position as u64)
    }

    /// Adds the observations of a tally of the same kind.
    pub(crate) fn absorb(&mut self, other: &Self) {
        if self.count == 0 {
            return self.clone_from(other);
        }
        if other.count == 0 {
            return;
        }
        let (shift, n) = (other.origin - self.origin, other.count as f64);
        self.count += other.count;
        self.sum += other.sum + n * shift;
        self.squares += other.squares + shift * (2.0 * other.sum + n * shift);
        (self.min, self.max) = (self.min.min(other.min), self.max.max(other.max));
        if let (Some(ours), Some(theirs)) = (&mut self.quantiles, &other.quantiles) {
            ours.absorb(theirs);
        }
    }
}

impl Extend<f64> for Tally {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.record(value));
    }
}

impl fmt::Debug for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tally").field("count", &self.count).field("mean", &self.mean()).finish()
    }
}
