//! A signal that is given as a function of time.

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::interior::Interior;
use devs_core::prelude::*;

use super::clock::now;
use super::formula::Formula;
use super::outlet::Outlet;
use super::{Quantum, Signal};
use crate::error::{Check, ParameterError};

/// Sends a signal that depends on the simulated time alone.
#[atomic(
    outputs(
        /// The signal.
        value: Signal<N>,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Source<const N: usize, T: Time = f64> {
    shape: Shape<N>,
    outlet: Outlet<N>,
    wait: f64,
    time: PhantomData<T>,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Shape<const N: usize> {
    /// The times and values still to come, the latest first.
    Steps(Vec<(f64, f64)>),
    Curve(Formula<N>),
}

impl<const N: usize, T: Time> Source<N, T> {
    /// One value for ever.
    ///
    /// # Errors
    ///
    /// If it is not finite.
    pub fn constant(value: f64) -> Result<Self, ParameterError> {
        Self::steps([(T::ZERO, Check("a source").finite("value", value)?)])
    }

    /// Each value from its time on, and 0 before the first.
    ///
    /// # Errors
    ///
    /// Unless the times rise, from 0 or later, and all times and values are finite.
    pub fn steps(steps: impl IntoIterator<Item = (T, f64)>) -> Result<Self, ParameterError> {
        let (check, mut list) = (Check("a source"), Vec::new());
        for (time, value) in steps {
            let at = check.non_negative("steps", time)?.to_f64();
            if list.last().is_some_and(|&(last, _)| at <= last) {
                return Err(check.refuse("steps", time, "have rising times"));
            }
            list.push((at, check.finite("steps", value)?));
        }
        list.reverse();
        Ok(Self::with(Shape::Steps(list)))
    }

    /// A function of the time, followed as a [`Function`](super::Function) follows its own:
    /// `Source::from_fn(quantum, |time| 5.0 * (0.1 * time).sin())`.
    #[track_caller]
    pub fn from_fn(
        quantum: Quantum,
        function: impl Fn(Signal<N>) -> Signal<N> + Send + Sync + 'static,
    ) -> Self {
        let formula = Formula::new(quantum, move |_, time| function(Signal::cut([time, 1.0, 0.0])));
        Self::with(Shape::Curve(formula))
    }

    fn with(shape: Shape<N>) -> Self {
        Self { shape, outlet: Outlet::default(), wait: 0.0, time: PhantomData }
    }

    /// `is_planned` if the next step is due, whatever the clock's last bit says.
    fn move_on(&mut self, is_planned: bool, cx: &mut Context<Self>) {
        self.wait = match &mut self.shape {
            Shape::Curve(formula) => formula.renew(&[], &mut self.outlet, cx),
            Shape::Steps(steps) => {
                let mut due = steps.pop_if(|_| is_planned);
                while let Some(step) = steps.pop_if(|(time, _)| *time <= now(cx)) {
                    due = Some(step);
                }
                self.outlet.set(Signal::constant(due.map_or(0.0, |(_, value)| value)), cx);
                steps.last().map_or(f64::INFINITY, |(time, _)| time - now(cx))
            }
        };
    }
}

impl<const N: usize, T: Time> Atomic for Source<N, T> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.move_on(false, cx);
    }

    fn needs_init(&self) -> bool {
        self.outlet.is_new()
    }

    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        self.outlet.advance(self.wait, cx)
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        self.outlet.send(&mut out.value);
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        if self.outlet.has_waited(cx) {
            self.move_on(true, cx);
        }
    }

    fn shown_interior(&self) -> Option<&dyn Interior> {
        Some(self)
    }
}

impl<const N: usize, T: Time> Interior for Source<N, T> {
    fn curves(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        self.outlet.show(show);
    }
}

impl<const N: usize, T: Time> Debug for Source<N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("value", &self.outlet.held.signal).finish()
    }
}
