//! A time advance that meets a given instant to the bit.

use devs_core::Time;

/// An advance from `now` to `then`, or most of the way if no `f64` gets there exactly.
///
/// `0.2 + (0.9 - 0.2)` is not `0.9`, and an event that is a bit off misses its tie with another.
/// From past half of `then` the subtraction is exact, so one silent step on the way is enough.
#[inline]
pub(crate) fn toward<T: Time>(now: T, then: T) -> T {
    let gap = then.saturating_sub(now);
    if now + gap == then { gap } else { T::from_f64(gap.to_f64() * 0.75).unwrap_or(gap) }
}
