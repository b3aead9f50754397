//! A weighted sum of signals.

use alloc::boxed::Box;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::interior::Interior;
use devs_core::prelude::*;

use super::clock::now;
use super::outlet::{NoSuchInput, Outlet};
use super::signal::{Held, Signal};
use crate::error::{Check, ParameterError};

/// Sends a weighted sum of its inputs, at the start and whenever one changes. It is exact.
#[atomic(
    inputs(
        /// A signal, at the index of its weight.
        term: [Signal<N>],
    ),
    outputs(
        /// The sum.
        value: Signal<N>,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Sum<const N: usize, T: Time = f64> {
    terms: Box<[(f64, Held<N>)]>,
    constant: f64,
    outlet: Outlet<N>,
    time: PhantomData<T>,
}

impl<const N: usize, T: Time> Sum<N, T> {
    /// One term for each weight: `Sum::new([1.0, -1.0])` is a difference.
    ///
    /// # Errors
    ///
    /// If a weight is not finite.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Result<Self, ParameterError> {
        let term = |weight| Ok((Check("a sum").finite("weights", weight)?, Held::default()));
        let terms = weights.into_iter().map(term).collect::<Result<_, _>>()?;
        Ok(Self { terms, constant: 0.0, outlet: Outlet::default(), time: PhantomData })
    }

    /// Adds a constant.
    ///
    /// # Errors
    ///
    /// If it is not finite.
    pub fn plus(self, constant: f64) -> Result<Self, ParameterError> {
        Ok(Self { constant: self.constant + Check("a sum").finite("constant", constant)?, ..self })
    }

    #[inline(always)]
    fn add_up(&mut self, cx: &mut Context<Self>) {
        let add = |sum, &(weight, term): &(f64, Held<N>)| sum + term.at(now(cx)) * weight;
        self.outlet.set(self.terms.iter().fold(Signal::constant(self.constant), add), cx);
    }
}

impl<const N: usize, T: Time> Atomic for Sum<N, T> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.add_up(cx);
    }

    fn needs_init(&self) -> bool {
        self.outlet.is_new()
    }

    #[inline(always)]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        self.outlet.advance(f64::INFINITY, cx)
    }

    #[inline(always)]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        self.outlet.send(&mut out.value);
    }

    #[inline(always)]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.outlet.has_waited(cx);
    }

    #[inline(always)]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let count = self.terms.len();
        for (index, signal) in input.term.drain() {
            match self.terms.get_mut(index) {
                Some((_, term)) => *term = Held { signal, since: now(cx) },
                None => cx.fail(NoSuchInput { port: "term", index, count }),
            }
        }
        self.add_up(cx);
        Schedule::Reset
    }

    fn shown_interior(&self) -> Option<&dyn Interior> {
        Some(self)
    }
}

impl<const N: usize, T: Time> Interior for Sum<N, T> {
    fn curves(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        self.outlet.show(show);
    }
}

impl<const N: usize, T: Time> Debug for Sum<N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sum").field("value", &self.outlet.held.signal).finish()
    }
}
