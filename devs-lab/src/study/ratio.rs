//! The mean of observations that came in groups of unequal size, such as batches.
//!
//! It is the sum of all observations over their number. The groups' own means would give a quiet
//! batch the say of a busy one. Its interval is the jackknife's: it comes from how far the ratio
//! moves when each group in turn is left out, and is the usual one where the groups are equal.

use super::estimate::{Estimate, HEADROOM};

/// Each group's mean, and the count or the time that this is a mean over.
#[derive(Clone, Copy)]
pub(crate) struct Groups<'a> {
    means: &'a [Option<f64>],
    weights: &'a [f64],
}

impl<'a> Groups<'a> {
    /// `None` unless every group has a weight.
    pub(crate) fn new(means: &'a [Option<f64>], weights: &'a [f64]) -> Option<Self> {
        (means.len() == weights.len()).then_some(Self { means, weights })
    }

    /// Whether all have data and weigh the same, but for the rounding of their times.
    pub(crate) fn are_even(self) -> bool {
        let is_like_first = |weight: &f64| (weight / self.weights[0] - 1.0).abs() < 1e-9;
        self.means.iter().all(Option::is_some) && self.weights.iter().all(is_like_first)
    }

    pub(crate) fn ratio(self) -> Option<f64> {
        Some(self.jackknife()?.ratio * HEADROOM)
    }

    pub(crate) fn estimate(self, level: f64) -> Option<Estimate> {
        let Jackknife { ratio, shifts } = self.jackknife()?;
        Some(estimate(ratio, &shifts.into_iter().flatten().collect::<Vec<_>>(), level))
    }

    /// This ratio less that of `other`, with each group left out of both together.
    pub(crate) fn difference(self, other: Self, level: f64) -> Option<Estimate> {
        let (own, other) = (self.jackknife()?, other.jackknife()?);
        let has_spread = |side: &Jackknife| side.shifts.iter().any(Option::is_some);
        let pairs = own.shifts.iter().zip(&other.shifts);
        let shifts = pairs.filter(|(own, other)| own.is_some() || other.is_some());
        let shifts = shifts.map(|(own, other)| own.unwrap_or(0.0) - other.unwrap_or(0.0));
        let shifts = if has_spread(&own) && has_spread(&other) { shifts.collect() } else { vec![] };
        Some(estimate(own.ratio - other.ratio, &shifts, level))
    }

    fn jackknife(self) -> Option<Jackknife> {
        let groups = self.means.iter().zip(self.weights);
        let groups =
            groups.map(|(&mean, &weight)| (weight > 0.0).then_some((mean? / HEADROOM, weight)));
        // A running mean, so that equal values give exactly themselves.
        let (mut ratio, mut total) = (0.0, 0.0);
        for (mean, weight) in groups.clone().flatten() {
            total += weight;
            ratio += (mean - ratio) * (weight / total);
        }
        let shift = |(mean, weight): (f64, f64)| {
            (weight < total).then(|| (mean - ratio) * (weight / (total - weight)))
        };
        let shifts = groups.map(|group| group.and_then(shift)).collect();
        (total > 0.0).then_some(Jackknife { ratio, shifts })
    }
}

/// In units of [`HEADROOM`].
struct Jackknife {
    ratio: f64,
    /// How far the ratio falls without each group; `None` for an empty group, or the only one.
    shifts: Vec<Option<f64>>,
}

fn estimate(ratio: f64, shifts: &[f64], level: f64) -> Estimate {
    // The pseudo-values are the ratio plus n − 1 times each shift.
    let factor = HEADROOM * (shifts.len() as f64 - 1.0);
    match Estimate::of_multiples(shifts.iter().copied(), factor, level) {
        Some(spread) => spread.around(ratio * HEADROOM),
        None => Estimate::of_one(ratio * HEADROOM),
    }
}
