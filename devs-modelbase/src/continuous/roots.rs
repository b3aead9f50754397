//! When a polynomial of degree three or less reaches a level. Coefficients start with the constant.

use rand_distr::num_traits::Float;

const NEVER: f64 = f64::INFINITY;

/// When a polynomial of degree `N` first leaves the band from `-width` to `width`.
#[inline(always)]
pub(super) fn leaves<const N: usize>([c0, c1, c2, c3]: [f64; 4], width: f64) -> f64 {
    if c0.abs() >= width {
        return 0.0;
    }
    if N == 1 {
        return if c1 == 0.0 { NEVER } else { (width.copysign(c1) - c0) / c1 };
    }
    if N == 3 && c3 != 0.0 {
        let [c0, c1, c2, c3] = [c0, c1, c2, c3].map(|c| c / width);
        return cubic_rises([c0 - 1.0, c1, c2, c3]).min(cubic_rises([-c0 - 1.0, -c1, -c2, -c3]));
    }
    // Mirrored so that it starts upwards: it leaves at the top, or else turns and leaves below.
    let sign = 1.0_f64.copysign(c1);
    let (c0, c1, c2) = (sign * c0, sign * c1, sign * c2);
    match rises([c0 - width, c1, c2]) {
        NEVER => rises([-c0 - width, -c1, -c2]),
        wait => wait,
    }
}

/// When a parabola that is not above zero now first gets above it.
#[inline(always)]
pub(super) fn rises([c0, c1, c2]: [f64; 3]) -> f64 {
    let discriminant = c1 * c1 - 4.0 * c2 * c0;
    if discriminant.is_normal() { root([c0, c1, c2], discriminant) } else { rescaled([c0, c1, c2]) }
}

/// Each form is the one in which nothing cancels.
#[inline(always)]
fn root([c0, c1, c2]: [f64; 3], discriminant: f64) -> f64 {
    if c1 > 0.0 && discriminant > 0.0 {
        2.0 * c0.abs() / (c1 + Float::sqrt(discriminant))
    } else if c2 > 0.0 {
        (Float::sqrt(discriminant) - c1) / (2.0 * c2)
    } else {
        NEVER
    }
}

/// For coefficients whose squares overflow or vanish.
#[cold]
fn rescaled(c: [f64; 3]) -> f64 {
    let size = c[0].abs().max(c[1].abs()).max(c[2].abs());
    if c[2] == 0.0 {
        return if c[1] > 0.0 { c[0].abs() / c[1] } else { NEVER };
    }
    let [c0, c1, c2] = c.map(|c| c / size);
    root([c0, c1, c2], c1 * c1 - 4.0 * c2 * c0)
}

/// When a cubic that is below zero now first reaches it.
fn cubic_rises([c0, c1, c2, c3]: [f64; 4]) -> f64 {
    let at = |t: f64| c0 + t * (c1 + t * (c2 + t * c3));
    let slope = |t: f64| c1 + t * (2.0 * c2 + t * 3.0 * c3);
    // Before `low`, no term has made up a third of the distance.
    let third = -c0 / 3.0;
    let mut low =
        (third / c1.abs()).min(Float::sqrt(third / c2.abs())).min(Float::cbrt(third / c3.abs()));
    // Up to a peak that reaches zero, or without one, there is at most one root.
    let peak = if c1 > 0.0 { Some(0.0) } else { (c2 > 0.0 && c3 < 0.0).then(|| -c2 / (3.0 * c3)) };
    let peak = peak
        .filter(|&from| slope(from) > 0.0)
        .map_or(NEVER, |from| from + rises([-slope(from), -2.0 * c2 - 6.0 * c3 * from, -3.0 * c3]));
    let end = if peak < NEVER && at(peak) >= 0.0 { peak } else { NEVER };
    if end == NEVER && c3 <= 0.0 {
        return NEVER;
    }
    let mut high = (2.0 * low).min(end);
    while at(high) < 0.0 && low < high {
        (low, high) = (high, (2.0 * high).min(end));
    }
    // Newton's method, kept within the bracket.
    let mut time = high;
    for _ in 0..64 {
        let value = at(time);
        *(if value < 0.0 { &mut low } else { &mut high }) = time;
        let next = time - value / slope(time);
        if (next - time).abs() <= 1e-14 * time {
            break;
        }
        time = if low < next && next < high { next } else { 0.5 * (low + high) };
    }
    time
}

#[cfg(test)]
mod tests {
    use devs_core::Stream;
    use devs_core::prelude::*;

    use super::*;

    #[test]
    fn a_polynomial_stays_in_the_band_until_it_is_at_the_edge() {
        let mut rng = Stream::new(1, 0, "roots");
        for case in 0..20_000 {
            let mut draw = || match rng.random_range(0..6) {
                0 => 0.0,
                _ => rng.random_range(-1.0..1.0) * Float::powi(10.0, rng.random_range(-3..4)),
            };
            let mut c = [draw() % 1.0, draw(), draw(), draw()];
            c[case % 3 + 2..].fill(0.0);
            let width = [1.0, 1e-200, 1e200][case / 3 % 3];
            let leaves = [leaves::<1>, leaves::<2>, leaves::<3>][case % 3];
            let wait = leaves(c.map(|c| c * width), width);
            if c[1..] == [0.0; 3] {
                assert_eq!(wait, NEVER);
                continue;
            }
            let size = |t: f64| (c[0] + t * (c[1] + t * (c[2] + t * c[3]))).abs();
            assert!((size(wait) - 1.0).abs() < 1e-9, "{c:?} at {wait}");
            assert!((0..50).all(|k| size(wait * f64::from(k) / 50.0) < 1.0), "{c:?} to {wait}");
        }
    }
}
