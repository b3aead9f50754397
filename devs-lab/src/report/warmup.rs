//! When a metric's means over time have settled.

/// Fewer periods than this show nothing.
const MIN_PERIODS: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Settling {
    /// After so many periods.
    After(usize),
    /// Not in the first half of the run.
    Never,
}

/// The second half of the run gives the steady level, and how far a period strays from it by
/// chance. A start more than three times as far off is a transient, which lasts until a period
/// comes within once that distance, or crosses the level.
pub(super) fn settling(means: &[Option<f64>]) -> Option<Settling> {
    let half = means.len() / 2;
    let late: Vec<f64> = means[half..].iter().flatten().copied().collect();
    if late.len() < MIN_PERIODS / 2 {
        return None;
    }
    let level = late.iter().sum::<f64>() / late.len() as f64;
    let squares: f64 = late.iter().map(|mean| (mean - level).powi(2)).sum();
    let chance = (squares / (late.len() - 1) as f64).sqrt().max(level.abs() * 1e-9);
    let start = means.iter().flatten().next()? - level;
    if start.abs() <= 3.0 * chance {
        return Some(Settling::After(0));
    }
    let is_near = |mean: &Option<f64>| mean.is_some_and(|m| (m - level) * start.signum() <= chance);
    Some(means[..half].iter().position(is_near).map_or(Settling::Never, Settling::After))
}
