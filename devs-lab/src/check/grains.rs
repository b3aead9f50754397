//! Times as whole numbers, whose sums and differences are the same at any time of a run.
//!
//! A grain is a nanosecond of `ExactTime`, or 1/1024 of an `f64` unit. Multiples of the latter add
//! without rounding until the clock is at 2⁴³.

use std::any::{Any, TypeId};

use devs_core::{ExactTime, Time};

/// Infinity.
pub(super) const NEVER: u64 = u64::MAX;

const PER_UNIT: f64 = 1024.0;

#[inline]
fn is_exact<T: Time>() -> bool {
    TypeId::of::<T>() == TypeId::of::<ExactTime>()
}

/// Finite times are below this, so that two of them add without loss in either type.
#[inline]
pub(super) fn ceiling<T: Time>() -> u64 {
    if is_exact::<T>() { 1 << 62 } else { 1 << 52 }
}

/// `None` unless it is infinity, or a whole number of grains below the ceiling.
#[inline]
pub(super) fn count<T: Time>(time: T) -> Option<u64> {
    let grains = match (&time as &dyn Any).downcast_ref::<ExactTime>() {
        _ if time == T::INFINITY => return Some(NEVER),
        Some(exact) => exact.as_nanos()?,
        None => {
            let scaled = time.to_f64() * PER_UNIT;
            // Through `i64`, which the processor converts in one step.
            Some(scaled as i64).filter(|&whole| whole as f64 == scaled)? as u64
        }
    };
    (grains < ceiling::<T>()).then_some(grains)
}

#[inline]
pub(super) fn time<T: Time>(grains: u64) -> T {
    let same = |time: &dyn Any| *time.downcast_ref().expect("there are two time types");
    match grains {
        NEVER => T::INFINITY,
        _ if is_exact::<T>() => same(&ExactTime::from_nanos(grains)),
        _ => same(&(grains.min(i64::MAX as u64) as i64 as f64 / PER_UNIT)),
    }
}
