//! What blocks send one another.

mod arithmetic;

use core::array;
use core::fmt::{self, Debug};

/// A quantity from now on: a polynomial in the time since it was sent, with `N` coefficients.
///
/// `N` is the order of the blocks that exchange it. A `Signal<1>` is a constant, a `Signal<2>` a
/// line and a `Signal<3>` a parabola. Arithmetic on signals, also with an `f64` on either side,
/// carries slope and curvature along.
///
/// ```
/// use devs_modelbase::continuous::Signal;
///
/// let x = Signal::new([3.0, 1.0, 0.0]);
/// assert_eq!((x * x - 1.0).coefficients(), [8.0, 6.0, 1.0]);
/// assert_eq!(x.after(2.0).value(), 5.0);
/// ```
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Signal<const N: usize>(
    #[cfg_attr(feature = "serde", serde(with = "super::array"))] [f64; N],
);

/// Holds where nothing is lost in going to the order `N`.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot feed a block of a lower order, and needs no raising for its own",
    label = "the order can only be raised, up to 3",
    note = "a block sends nothing while its signal follows the last polynomial, so one that dropped a coefficient would drift without bound",
    note = "give the receiving blocks the sender's order, or read the signal with a `Sampler`"
)]
pub trait Feeds<const N: usize> {}

#[diagnostic::do_not_recommend]
impl Feeds<2> for Signal<1> {}
#[diagnostic::do_not_recommend]
impl Feeds<3> for Signal<1> {}
#[diagnostic::do_not_recommend]
impl Feeds<3> for Signal<2> {}

impl<const N: usize> Signal<N> {
    /// The value, then the slope, then half the second derivative.
    #[inline(always)]
    #[must_use]
    pub fn new(coefficients: [f64; N]) -> Self {
        const { assert!(1 <= N && N <= 3, "the order of a continuous block is 1, 2 or 3") };
        Self(coefficients)
    }

    /// A value that stays, as a discrete model sets it.
    #[inline(always)]
    #[must_use]
    pub fn constant(value: f64) -> Self {
        Self::cut([value, 0.0, 0.0])
    }

    /// The value at the instant of sending.
    #[inline(always)]
    #[must_use]
    pub fn value(self) -> f64 {
        self.0[0]
    }

    /// As [`new`](Self::new) takes them.
    #[inline(always)]
    #[must_use]
    pub fn coefficients(self) -> [f64; N] {
        self.0
    }

    /// The same curve, as it would be sent `elapsed` later.
    #[inline(always)]
    #[must_use]
    pub fn after(self, elapsed: f64) -> Self {
        let [value, slope, bend] = self.padded();
        match N {
            1 => self,
            2 => Self::cut([value + slope * elapsed, slope, 0.0]),
            _ => {
                let gain = bend * elapsed;
                Self::cut([value + (slope + gain) * elapsed, slope + 2.0 * gain, bend])
            }
        }
    }

    /// The same curve for a block of a higher order: `a.value -> b.term[0] with |s| s.raise();`.
    #[inline]
    #[must_use]
    pub fn raise<const HIGHER: usize>(self) -> Signal<HIGHER>
    where
        Self: Feeds<HIGHER>,
    {
        Signal::cut(self.padded())
    }

    #[inline(always)]
    pub(super) fn padded(self) -> [f64; 3] {
        array::from_fn(|k| if k < N { self.0[k] } else { 0.0 })
    }

    #[inline(always)]
    pub(super) fn cut(coefficients: [f64; 3]) -> Self {
        Self::new(array::from_fn(|k| coefficients[k]))
    }

    #[inline(always)]
    pub(super) fn is_finite(self) -> bool {
        self.0.iter().all(|coefficient| coefficient.is_finite())
    }

    pub(super) fn is_constant(self) -> bool {
        self.0[1..].iter().all(|&coefficient| coefficient == 0.0)
    }
}

impl<const N: usize> Default for Signal<N> {
    #[inline(always)]
    fn default() -> Self {
        Self::constant(0.0)
    }
}

impl<const N: usize> From<f64> for Signal<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

impl<const N: usize> Debug for Signal<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A signal, and when it was sent.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Held<const N: usize> {
    pub(super) signal: Signal<N>,
    pub(super) since: f64,
}

impl<const N: usize> Held<N> {
    #[inline(always)]
    pub(super) fn at(self, time: f64) -> Signal<N> {
        self.signal.after(time - self.since)
    }
}
