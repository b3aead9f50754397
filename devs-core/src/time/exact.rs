//! Time as a whole number of nanoseconds.

use alloc::format;
use core::fmt;
use core::ops::{Add, AddAssign, Mul, Sub, SubAssign};
use core::str::FromStr;

use super::{RawTime, Time, Unit};

/// Time without rounding: whole nanoseconds up to about 584 years, or infinity.
///
/// ```
/// use devs_core::ExactTime;
///
/// let step = ExactTime::from_millis(100);
/// assert_eq!(step + step + step, ExactTime::from_millis(300));
/// assert_eq!((step * 3).to_string(), "0.3");
/// assert_eq!("0.3".parse(), Ok(step * 3));
/// ```
///
/// As with [`Duration`](core::time::Duration), the operators and the `from_*` constructors panic
/// on overflow, in release builds too, and the `checked_*` methods return `None`. The simulator
/// never panics: a clock that would overflow is an [`Error`](crate::Error).
/// It prints and parses as decimal seconds, or `inf`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ExactTime(u64);

const NANOS_PER_SECOND: u64 = Unit::Seconds.nanos();

macro_rules! constructors {
    ($($name:ident $unit:ident $words:literal),*) => {$(
        #[doc = concat!("A whole number of ", $words, ".\n\n# Panics\n\nBeyond about 584 years.")]
        #[must_use]
        #[track_caller]
        pub const fn $name(amount: u64) -> Self {
            Self(Unit::$unit.nanos()).checked_mul(amount).expect("time overflow")
        }
    )*};
}

impl ExactTime {
    /// No time.
    pub const ZERO: Self = Self(0);

    /// Later than every other time. Adding to it or subtracting from it leaves it unchanged.
    pub const INFINITY: Self = Self(u64::MAX);

    /// The latest finite time.
    pub const MAX: Self = Self(u64::MAX - 1);

    constructors! {
        from_nanos Nanoseconds "nanoseconds",
        from_micros Microseconds "microseconds",
        from_millis Milliseconds "milliseconds",
        from_secs Seconds "seconds",
        from_minutes Minutes "minutes",
        from_hours Hours "hours",
        from_days Days "days"
    }

    /// `amount` of `unit`, rounded to the nearest nanosecond.
    ///
    /// Returns `None` for a negative amount, NaN, or a finite amount beyond [`MAX`](Self::MAX).
    #[must_use]
    pub fn new(amount: f64, unit: Unit) -> Option<Self> {
        if amount == f64::INFINITY {
            return Some(Self::INFINITY);
        }
        if !(0.0..u64::MAX as f64).contains(&amount) {
            return None;
        }
        // Scaling the whole part as an integer keeps large whole amounts exact.
        let whole = amount as u64;
        let fraction = ((amount - whole as f64) * unit.nanos() as f64 + 0.5) as u64;
        Self(unit.nanos()).checked_mul(whole)?.checked_add(Self(fraction))
    }

    /// This time as an amount of `unit`.
    #[must_use]
    pub fn to_unit(self, unit: Unit) -> f64 {
        self.as_nanos().map_or(f64::INFINITY, |nanos| Unit::Nanoseconds.convert(nanos as f64, unit))
    }

    /// The exact number of nanoseconds; `None` for infinity.
    #[must_use]
    pub const fn as_nanos(self) -> Option<u64> {
        if self.0 == u64::MAX { None } else { Some(self.0) }
    }

    /// The sum; `None` where two finite times overflow.
    #[inline]
    #[must_use]
    pub const fn checked_add(self, other: Self) -> Option<Self> {
        if self.0 == u64::MAX || other.0 == u64::MAX {
            return Some(Self::INFINITY);
        }
        Self::finite(self.0.checked_add(other.0))
    }

    /// The difference; `None` where `other` is the larger, or infinite.
    #[inline]
    #[must_use]
    pub const fn checked_sub(self, other: Self) -> Option<Self> {
        match (self.0, other.0) {
            (_, u64::MAX) => None,
            (u64::MAX, _) => Some(Self::INFINITY),
            (left, right) => Self::finite(left.checked_sub(right)),
        }
    }

    /// The product; `None` on overflow, and for infinity times zero.
    #[inline]
    #[must_use]
    pub const fn checked_mul(self, factor: u64) -> Option<Self> {
        match (self.0, factor) {
            (u64::MAX, 0) => None,
            (u64::MAX, _) => Some(Self::INFINITY),
            (nanos, _) => Self::finite(nanos.checked_mul(factor)),
        }
    }

    #[inline]
    const fn finite(nanos: Option<u64>) -> Option<Self> {
        match nanos {
            Some(nanos) if nanos != u64::MAX => Some(Self(nanos)),
            _ => None,
        }
    }
}

impl Time for ExactTime {
    const ZERO: Self = Self::ZERO;
    const INFINITY: Self = Self::INFINITY;

    #[inline]
    fn from_f64(seconds: f64) -> Option<Self> {
        Self::new(seconds, Unit::Seconds)
    }

    #[inline]
    fn to_f64(self) -> f64 {
        self.to_unit(Unit::Seconds)
    }

    #[inline]
    fn is_finite(self) -> bool {
        self != Self::INFINITY
    }
}

impl RawTime for ExactTime {
    const TAG: u8 = 1;

    #[inline(always)]
    fn key(self) -> u64 {
        self.0
    }

    #[inline(always)]
    fn from_key(key: u64) -> Self {
        Self(key)
    }

    #[inline(always)]
    fn after(self, advance: Self) -> Option<Self> {
        self.checked_add(advance)
    }
}

impl Add for ExactTime {
    type Output = Self;

    #[inline]
    #[track_caller]
    fn add(self, other: Self) -> Self {
        self.checked_add(other).expect("time overflow")
    }
}

impl Sub for ExactTime {
    type Output = Self;

    #[inline]
    #[track_caller]
    fn sub(self, other: Self) -> Self {
        self.checked_sub(other)
            .expect("negative or undefined difference of times; `saturating_sub` stops at zero")
    }
}

impl Mul<u64> for ExactTime {
    type Output = Self;

    #[inline]
    #[track_caller]
    fn mul(self, factor: u64) -> Self {
        self.checked_mul(factor).expect("time overflow")
    }
}

impl AddAssign for ExactTime {
    #[inline]
    #[track_caller]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for ExactTime {
    #[inline]
    #[track_caller]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl fmt::Display for ExactTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Some(nanos), None) = (self.as_nanos(), f.precision()) else {
            return fmt::Display::fmt(&self.to_f64(), f);
        };
        let text = format!("{}.{:09}", nanos / NANOS_PER_SECOND, nanos % NANOS_PER_SECOND);
        f.pad_integral(true, "", text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl fmt::Debug for ExactTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}{}", if self.is_finite() { "s" } else { "" })
    }
}

/// Text that is not an [`ExactTime`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseTimeError;

impl fmt::Display for ParseTimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("expected `inf`, or seconds from 0 to 18446744073 with at most nine decimals")
    }
}

impl core::error::Error for ParseTimeError {}

impl FromStr for ExactTime {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        if text == "inf" {
            return Ok(Self::INFINITY);
        }
        let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
        let has_digits = !(whole.is_empty() && decimals.is_empty());
        let only_digits = whole.bytes().chain(decimals.bytes()).all(|b| b.is_ascii_digit());
        if !has_digits || !only_digits || decimals.len() > 9 {
            return Err(ParseTimeError);
        }
        Self::finite(format!("{whole}{decimals:0<9}").parse().ok()).ok_or(ParseTimeError)
    }
}
