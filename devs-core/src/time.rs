//! Simulated time: the [`Time`] trait, its two implementations, and units.

mod exact;

use core::fmt::{Debug, Display};
use core::ops::{Add, Sub};

pub use exact::{ExactTime, ParseTimeError};

/// An instant or a duration of simulated time: `f64` or [`ExactTime`].
///
/// Every run starts at [`ZERO`](Self::ZERO). The trait is sealed, because the
/// schedule depends on how each type is ordered bit by bit.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a time type",
    label = "use `f64` or `ExactTime`"
)]
pub trait Time:
    Copy
    + PartialOrd
    + Default
    + Debug
    + Display
    + Add<Output = Self>
    + Sub<Output = Self>
    + Send
    + Sync
    + 'static
    + RawTime
{
    /// The start of every run, and the time advance of a model that fires at once.
    const ZERO: Self;

    /// The time advance of a passive model.
    const INFINITY: Self;

    /// Converts a number, which [`ExactTime`] reads as seconds and rounds to the nanosecond.
    ///
    /// Returns `None` for a negative number, NaN, or a finite number that does not fit.
    fn from_f64(value: f64) -> Option<Self>;

    /// Converts to a number, which is in seconds for [`ExactTime`].
    fn to_f64(self) -> f64;

    /// Whether this is a real instant or duration.
    fn is_finite(self) -> bool;

    /// `self - other`, or zero where `other` is the larger.
    #[inline]
    #[must_use]
    fn saturating_sub(self, other: Self) -> Self {
        if self > other { self - other } else { Self::ZERO }
    }
}

/// What the engine needs of a time type. Not nameable outside, which seals [`Time`].
pub trait RawTime: Sized {
    /// Identifies the type in compile-time checks.
    #[doc(hidden)]
    const TAG: u8;

    /// An integer that orders valid instants as the type does.
    #[doc(hidden)]
    fn key(self) -> u64;

    #[doc(hidden)]
    fn from_key(key: u64) -> Self;

    /// The instant `advance` later; `None` for a bad advance or an overflow.
    #[doc(hidden)]
    fn after(self, advance: Self) -> Option<Self>;
}

impl Time for f64 {
    const ZERO: Self = 0.0;
    const INFINITY: Self = f64::INFINITY;

    #[inline]
    fn from_f64(value: f64) -> Option<Self> {
        (value >= 0.0).then_some(value)
    }

    #[inline]
    fn to_f64(self) -> f64 {
        self
    }

    #[inline]
    fn is_finite(self) -> bool {
        f64::is_finite(self)
    }
}

impl RawTime for f64 {
    const TAG: u8 = 0;

    // The clock is never -0.0: it starts at +0.0 and only ever holds sums.
    #[inline(always)]
    fn key(self) -> u64 {
        self.to_bits()
    }

    #[inline(always)]
    fn from_key(key: u64) -> Self {
        f64::from_bits(key)
    }

    #[inline(always)]
    fn after(self, advance: Self) -> Option<Self> {
        // Less than half the last place of `f64::MAX`, so no sum with it overflows. Compared as
        // bits, one test also rules out NaN and negative numbers.
        const HARMLESS: f64 = 1e291;
        if advance.to_bits() < HARMLESS.to_bits() {
            Some(self + advance)
        } else if advance.to_bits() == f64::INFINITY.to_bits() {
            Some(f64::INFINITY)
        } else {
            core::hint::cold_path();
            Some(self + advance).filter(|next| advance >= 0.0 && next.is_finite())
        }
    }
}

/// A unit of time, for converting explicitly between models thought in different units.
///
/// ```
/// use devs_core::{ExactTime, Unit};
///
/// assert_eq!(Unit::Minutes.convert(1.5, Unit::Seconds), 90.0);
/// assert_eq!(ExactTime::new(1.5, Unit::Minutes), Some(ExactTime::from_secs(90)));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// 10⁻⁹ seconds.
    Nanoseconds,
    /// 10⁻⁶ seconds.
    Microseconds,
    /// 10⁻³ seconds.
    Milliseconds,
    /// Seconds.
    Seconds,
    /// 60 seconds.
    Minutes,
    /// 60 minutes.
    Hours,
    /// 24 hours.
    Days,
}

impl Unit {
    /// Expresses `amount` of this unit in the unit `to`.
    #[must_use]
    pub fn convert(self, amount: f64, to: Unit) -> f64 {
        // Each unit divides every larger one, so there is a single rounding.
        let (from, to) = (self.nanos(), to.nanos());
        if from >= to { amount * (from / to) as f64 } else { amount / (to / from) as f64 }
    }

    const fn nanos(self) -> u64 {
        match self {
            Unit::Nanoseconds => 1,
            Unit::Microseconds => 1_000,
            Unit::Milliseconds => 1_000_000,
            Unit::Seconds => 1_000_000_000,
            Unit::Minutes => 60_000_000_000,
            Unit::Hours => 3_600_000_000_000,
            Unit::Days => 86_400_000_000_000,
        }
    }
}
