//! Taylor arithmetic: each result has the exact derivatives, as far as its order goes.

use core::array;
use core::ops::{Add, Div, Mul, Neg, Sub};

use rand_distr::num_traits::Float;

use super::Signal;

impl<const N: usize> Signal<N> {
    /// The square root.
    #[must_use]
    pub fn sqrt(self) -> Self {
        let root = Float::sqrt(self.value());
        self.through(root, 0.5 / root, -0.25 / (root * self.value()))
    }

    /// To the power of `exponent`.
    #[must_use]
    pub fn powf(self, exponent: f64) -> Self {
        let term = |factor: f64, less: f64| match factor {
            0.0 => 0.0,
            _ => factor * Float::powf(self.value(), exponent - less),
        };
        self.through(term(1.0, 0.0), term(exponent, 1.0), term(exponent * (exponent - 1.0), 2.0))
    }

    /// *e* to this power.
    #[must_use]
    pub fn exp(self) -> Self {
        let power = Float::exp(self.value());
        self.through(power, power, power)
    }

    /// The natural logarithm.
    #[must_use]
    pub fn ln(self) -> Self {
        let inverse = 1.0 / self.value();
        self.through(Float::ln(self.value()), inverse, -inverse * inverse)
    }

    /// The sine, of radians.
    #[must_use]
    pub fn sin(self) -> Self {
        let (sin, cos) = Float::sin_cos(self.value());
        self.through(sin, cos, -sin)
    }

    /// The cosine, of radians.
    #[must_use]
    pub fn cos(self) -> Self {
        let (sin, cos) = Float::sin_cos(self.value());
        self.through(cos, -sin, -cos)
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(self) -> Self {
        self.max(-self)
    }

    /// The one that is greater from now on.
    #[must_use]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        if self.0 < other.0 || other.value().is_nan() { other } else { self }
    }

    /// The one that is less from now on.
    #[must_use]
    pub fn min(self, other: impl Into<Self>) -> Self {
        -(-self).max(-other.into())
    }

    /// The chain rule, for a function with this value and these two derivatives here.
    fn through(self, value: f64, first: f64, second: f64) -> Self {
        if self.is_constant() {
            return Self::constant(value);
        }
        let [_, slope, bend] = self.padded();
        Self::cut([value, first * slope, first * bend + 0.5 * second * slope * slope])
    }
}

impl<const N: usize> Neg for Signal<N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const N: usize> Add for Signal<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(array::from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl<const N: usize> Sub for Signal<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(array::from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl<const N: usize> Mul for Signal<N> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let ([a0, a1, a2], [b0, b1, b2]) = (self.padded(), other.padded());
        Self::cut([a0 * b0, a0 * b1 + a1 * b0, a0 * b2 + a1 * b1 + a2 * b0])
    }
}

impl<const N: usize> Div for Signal<N> {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        let ([a0, a1, a2], [b0, b1, b2]) = (self.padded(), other.padded());
        let value = a0 / b0;
        let slope = (a1 - value * b1) / b0;
        Self::cut([value, slope, (a2 - value * b2 - slope * b1) / b0])
    }
}

/// Implements an operator between a signal and a number, in both orders.
macro_rules! with_numbers {
    ($($operator:ident $method:ident |$signal:ident, $number:ident| $right:expr, $left:expr;)*) => {$(
        impl<const N: usize> $operator<f64> for Signal<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $number: f64) -> Self {
                let $signal = self;
                $right
            }
        }

        impl<const N: usize> $operator<Signal<N>> for f64 {
            type Output = Signal<N>;

            #[inline(always)]
            fn $method(self, $signal: Signal<N>) -> Signal<N> {
                let $number = self;
                $left
            }
        }
    )*};
}

with_numbers! {
    Add add |signal, number| signal + Signal::constant(number), signal + number;
    Sub sub |signal, number| signal - Signal::constant(number), Signal::constant(number) - signal;
    Mul mul |signal, number| Signal(array::from_fn(|k| signal.0[k] * number)), signal * number;
    Div div |signal, number| signal / Signal::constant(number), Signal::constant(number) / signal;
}
