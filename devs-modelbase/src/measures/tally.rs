//! Statistics of single observations.

use alloc::boxed::Box;
use core::fmt;

use devs_core::measure::Histogram;
use rand_distr::num_traits::Float;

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
#[derive(Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Tally {
    count: u64,
    /// The power of two by which values are multiplied for `origin`, `sum` and `squares`.
    scale: f64,
    /// The first value. Summing differences from it avoids cancellation around a large mean,
    /// without the division that Welford's method needs for each value.
    origin: f64,
    sum: f64,
    squares: f64,
    min: f64,
    max: f64,
    quantiles: Option<Box<Histogram>>,
}

impl Default for Tally {
    fn default() -> Self {
        let (min, max) = (f64::INFINITY, f64::NEG_INFINITY);
        Self {
            count: 0,
            scale: 1.0,
            origin: 0.0,
            sum: 0.0,
            squares: 0.0,
            min,
            max,
            quantiles: None,
        }
    }
}

/// A factor that keeps the squares of values up to `size`, and of their differences, well within
/// the range of `f64`. A power of two changes no digit.
fn scale_for(size: f64) -> f64 {
    let two_to_the = |power: i64| f64::from_bits(((1023 + power) as u64) << 52);
    match size {
        1e120.. => two_to_the(-600),
        ..1e-120 => two_to_the(600),
        _ => 1.0,
    }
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
        Self { quantiles: Some(Box::default()), ..self }
    }

    /// Adds an observation.
    ///
    /// # Panics
    ///
    /// If `value` is not finite.
    #[inline]
    #[track_caller]
    pub fn record(&mut self, value: f64) {
        if !(value >= self.min && value <= self.max) {
            self.widen(value);
        }
        let difference = value * self.scale - self.origin;
        self.count += 1;
        self.sum += difference;
        self.squares += difference * difference;
        if let Some(quantiles) = &mut self.quantiles {
            quantiles.record(value);
        }
    }

    /// Makes the extremes and the scale hold `value`.
    #[cold]
    #[track_caller]
    fn widen(&mut self, value: f64) {
        assert!(value.is_finite(), "a `Tally` needs finite values");
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
        let (old, new) = (self.scale, scale_for(self.max.max(-self.min)));
        self.scale = new;
        if self.count == 0 {
            self.origin = value * new;
        } else if new != old {
            let ratio = new / old;
            self.origin *= ratio;
            self.sum *= ratio;
            self.squares = self.squares * ratio * ratio;
        }
    }

    /// The number of observations.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Their mean.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| (self.origin + self.sum / self.count as f64) / self.scale)
    }

    /// Their sample variance, with n − 1. It needs two observations.
    ///
    /// It is 0 only if they are all equal. One that is too large for an `f64` is infinity, and one
    /// that is too small is the least positive number; [`std_dev`](Self::std_dev) holds both.
    pub fn variance(&self) -> Option<f64> {
        let least = if self.min < self.max { 0_f64.next_up() } else { 0.0 };
        Some((self.scaled_variance()? / self.scale / self.scale).max(least))
    }

    /// Their sample standard deviation: the root of the variance.
    pub fn std_dev(&self) -> Option<f64> {
        Some(Float::sqrt(self.scaled_variance()?) / self.scale)
    }

    fn scaled_variance(&self) -> Option<f64> {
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
        let quantiles = self.quantiles.as_ref();
        quantiles.expect("quantiles are kept only after `with_quantiles`").quantile(p)
    }

    /// Adds the observations of a tally of the same kind.
    pub(crate) fn absorb(&mut self, other: &Self) {
        if self.count == 0 {
            return self.clone_from(other);
        }
        if other.count == 0 {
            return;
        }
        self.widen(other.min);
        self.widen(other.max);
        let ratio = self.scale / other.scale;
        let (sum, squares) = (other.sum * ratio, other.squares * ratio * ratio);
        let (shift, n) = (other.origin * ratio - self.origin, other.count as f64);
        self.count += other.count;
        self.sum += sum + n * shift;
        self.squares += squares + shift * (2.0 * sum + n * shift);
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
