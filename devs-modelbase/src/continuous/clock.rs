//! The blocks reckon in `f64`, whatever the model counts time in.

use devs_core::prelude::*;

/// A wait this long is one without end. It keeps waits that grow from overflowing the clock.
pub(super) const FOREVER: f64 = 1e100;

#[inline(always)]
pub(super) fn now<M: Atomic>(cx: &Context<M>) -> f64 {
    cx.now().to_f64()
}

/// The time advance for `wait`, which is infinite if the clock does not reach that far.
#[inline(always)]
pub(super) fn advance<M: Atomic>(wait: f64, cx: &Context<M>) -> M::Time {
    let is_out_of_reach =
        counts_nanoseconds::<M::Time>() && M::Time::from_f64(now(cx) + wait + 1.0).is_none();
    M::Time::from_f64(wait).filter(|_| !is_out_of_reach).unwrap_or(M::Time::INFINITY)
}

/// About the shortest wait that moves the clock on from `now`.
pub(super) fn tick<T: Time>(now: f64) -> f64 {
    (now * f64::EPSILON).max(if counts_nanoseconds::<T>() { 1e-9 } else { 1e-18 })
}

#[inline(always)]
fn counts_nanoseconds<T: Time>() -> bool {
    core::any::TypeId::of::<T>() == core::any::TypeId::of::<ExactTime>()
}
