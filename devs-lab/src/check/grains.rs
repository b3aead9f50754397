//! Times as whole numbers, whose sums and differences are the same at any time of a run.
//!
//! A grain is a nanosecond of `ExactTime`, or 1/1024 of an `f64` unit. Multiples of the latter add
//! without rounding until the clock is at 2⁴³.

use std::any::Any;

use devs_core::{ExactTime, Time};

/// Infinity.
pub(super) const NEVER: u64 = u64::MAX;

const PER_UNIT: f64 = 1024.0;

/// Finite times are below this, so that two of them add without loss in either type.
pub(super) fn ceiling<T: Time>() -> u64 {
    if (&T::ZERO as &dyn Any).is::<ExactTime>() { 1 << 62 } else { 1 << 52 }
}

/// `None` unless it is infinity, or a whole number of grains below the ceiling.
#[inline]
pub(super) fn count<T: Time>(time: T) -> Option<u64> {
    let grains = match (&time as &dyn Any).downcast_ref::<ExactTime>() {
        _ if time == T::INFINITY => return Some(NEVER),
        Some(exact) => exact.as_nanos()?,
        None => {
            let scaled = time.to_f64() * PER_UNIT;
            Some(scaled as u64).filter(|&whole| whole as f64 == scaled)?
        }
    };
    (grains < ceiling::<T>()).then_some(grains)
}

#[inline]
pub(super) fn time<T: Time>(grains: u64) -> T {
    if grains == NEVER {
        return T::INFINITY;
    }
    match (&ExactTime::from_nanos(grains) as &dyn Any).downcast_ref() {
        Some(&exact) => exact,
        None => T::from_f64(grains as f64 / PER_UNIT).expect("it is not negative"),
    }
}
