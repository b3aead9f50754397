//! A mean and its Student-t interval.

use statrs::function::beta::beta_reg;

use super::StudyError;

/// Values are divided by this before they are subtracted, so that no difference overflows.
pub(crate) const HEADROOM: f64 = 4.0;

/// The mean of independent observations, with its Student-t confidence interval:
/// mean ± t(n − 1, (1 + level) / 2) · √(s² / n).
///
/// For batches with unequal counts, the mean is that of all their observations, and s² is the
/// variance of its jackknife pseudo-values.
///
/// ```
/// use devs_lab::Estimate;
///
/// let estimate = Estimate::new([12.0, 15.0, 16.8, 18.9, 9.5], 0.95)?;
/// let (low, high) = estimate.interval().expect("two observations or more");
/// assert!(low < estimate.mean() && estimate.mean() < high);
/// # Ok::<(), devs_lab::StudyError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    n: u64,
    mean: f64,
    variance: Option<f64>,
    std_dev: Option<f64>,
    half_width: Option<f64>,
}

impl Estimate {
    /// Estimates the mean of `values` at a confidence `level` such as 0.95.
    ///
    /// # Errors
    ///
    /// If there are no values, one is not finite, or the level is not strictly between 0 and 1.
    pub fn new(values: impl IntoIterator<Item = f64>, level: f64) -> Result<Self, StudyError> {
        check_level(level)?;
        let values: Vec<f64> = values.into_iter().collect();
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(StudyError::setting(format!(
                "the value at index {index} is {}; an estimate needs finite values",
                values[index]
            )));
        }
        Self::of_multiples(values.iter().copied(), 1.0, level)
            .ok_or_else(|| StudyError::setting("an estimate needs at least one value"))
    }

    /// As `new`, for `factor` times each of the finite `values`, and a checked level. `None` when
    /// there are no values.
    pub(crate) fn of_multiples(
        values: impl Iterator<Item = f64> + Clone,
        factor: f64,
        level: f64,
    ) -> Option<Self> {
        // In units of the largest value no square leaves the range of `f64`, and a unit that is a
        // power of two changes no digit.
        let largest = values.clone().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
        let unit = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
        // Welford's method: no cancellation around a large mean, and equal values give exactly
        // their value and no variance.
        let (mut n, mut mean, mut squares) = (0_u64, 0.0, 0.0);
        for value in values.map(|value| value / unit) {
            n += 1;
            let before = value - mean;
            mean += before / n as f64;
            squares += before * (value - mean);
        }
        let freedom = n.checked_sub(1)? as f64;
        let variance = (n > 1).then(|| squares / freedom);
        let half_width = variance.map(|s2| critical_t(level, freedom) * (s2 / n as f64).sqrt());
        // However small, a spread must not read as none.
        let least = if squares > 0.0 { 0_f64.next_up() } else { 0.0 };
        let restore = |spread: f64| (spread * factor * unit).max(least);
        Some(Self {
            n,
            mean: mean * factor * unit,
            variance: variance.map(|s2| restore(restore(s2))),
            std_dev: variance.map(|s2| restore(s2.sqrt())),
            half_width: half_width.map(restore),
        })
    }

    pub(crate) fn of_one(value: f64) -> Self {
        Self { n: 1, mean: value, variance: None, std_dev: None, half_width: None }
    }

    /// The same spread around another mean.
    pub(crate) fn around(self, mean: f64) -> Self {
        Self { mean, ..self }
    }

    /// The number of observations, at least 1.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The mean of the observations.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The sample variance s², with n − 1. `None` for a single observation.
    ///
    /// It is 0 only if all are equal. One that is too large for an `f64` is infinity, and one that
    /// is too small is the least positive number; the other figures do not suffer from either.
    pub fn variance(&self) -> Option<f64> {
        self.variance
    }

    /// The sample standard deviation s. `None` for a single observation.
    pub fn std_dev(&self) -> Option<f64> {
        self.std_dev
    }

    /// Half the interval's width. `None` for a single observation.
    pub fn half_width(&self) -> Option<f64> {
        self.half_width
    }

    /// The interval's lower and upper ends, cut to the finite numbers. `None` for a single observation.
    pub fn interval(&self) -> Option<(f64, f64)> {
        self.half_width
            .map(|half| ((self.mean - half).max(f64::MIN), (self.mean + half).min(f64::MAX)))
    }
}

pub(crate) fn check_level(level: f64) -> Result<(), StudyError> {
    if level > 0.0 && level < 1.0 {
        return Ok(());
    }
    Err(StudyError::setting(format!(
        "the confidence level is {level}; it must lie strictly between 0 and 1, such as 0.95"
    )))
}

/// The t with P(|T| ≤ t) = `level`.
///
/// `statrs` has a quantile function, but it drifts at many degrees of freedom (by 7 % at 10⁷),
/// while its distribution function holds eight digits there; so this bisects the latter.
fn critical_t(level: f64, freedom: f64) -> f64 {
    let too_small = |t: f64| {
        let square = t * t;
        // Of the two equal forms, the one whose argument stays away from 1 keeps its digits.
        if square < freedom {
            beta_reg(0.5, freedom / 2.0, square / (freedom + square)) < level
        } else {
            beta_reg(freedom / 2.0, 0.5, freedom / (freedom + square)) > 1.0 - level
        }
    };
    // The largest answer, for one degree of freedom and the last level below 1, is 6·10¹⁵.
    // Positive floats are ordered as their bits, so 63 halvings reach neighbouring floats.
    let (mut low, mut high) = (0_u64, 1e17_f64.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        if too_small(f64::from_bits(middle)) {
            low = middle;
        } else {
            high = middle;
        }
    }
    f64::from_bits(high)
}
