//! A function of signals.

use alloc::boxed::Box;
use alloc::vec;
use core::array;
use core::fmt::{self, Debug};
use core::marker::PhantomData;

use devs_core::interior::Interior;
use devs_core::prelude::*;

use super::Quantum;
use super::clock::now;
use super::formula::Formula;
use super::outlet::{NoSuchInput, Outlet};
use super::signal::{Held, Signal};

/// Sends a function of its inputs: at the start, whenever one changes, and before the function
/// strays a quantum from what was sent.
///
/// It finds that time by trying the function ahead, so it follows kinks and jumps too, but can miss
/// a pulse that is short beside the calm before it.
///
/// ```
/// use devs_modelbase::continuous::{Function, Quantum};
///
/// let quantum = Quantum::new(1e-6, 1e-3)?;
/// let outflow: Function<2> = Function::new(quantum, |[level]| 0.3 * level.max(0.0).sqrt());
/// let power: Function<2> = Function::product(quantum, 2);
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[atomic(
    inputs(
        /// A signal, at its position among the function's arguments.
        argument: [Signal<N>],
    ),
    outputs(
        /// The function's value.
        value: Signal<N>,
    ),
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Function<const N: usize, T: Time = f64> {
    arguments: Box<[Held<N>]>,
    formula: Formula<N>,
    outlet: Outlet<N>,
    wait: f64,
    time: PhantomData<T>,
}

impl<const N: usize, T: Time> Function<N, T> {
    /// Any function, written in the arithmetic of [`Signal`]s. It may capture, and branch on values.
    #[track_caller]
    pub fn new<const ARGUMENTS: usize>(
        quantum: Quantum,
        function: impl Fn([Signal<N>; ARGUMENTS]) -> Signal<N> + Send + Sync + 'static,
    ) -> Self {
        let rule = move |held: &[Held<N>], time| function(array::from_fn(|k| held[k].at(time)));
        Self::with(ARGUMENTS, Formula::new(quantum, rule))
    }

    /// The product of so many arguments.
    #[must_use]
    #[track_caller]
    pub fn product(quantum: Quantum, factors: usize) -> Self {
        let rule = |held: &[Held<N>], time| {
            held.iter().fold(Signal::constant(1.0), |product, factor| product * factor.at(time))
        };
        Self::with(factors, Formula::new(quantum, rule))
    }

    fn with(arguments: usize, formula: Formula<N>) -> Self {
        let arguments = vec![Held::default(); arguments].into();
        Self { arguments, formula, outlet: Outlet::default(), wait: 0.0, time: PhantomData }
    }
}

impl<const N: usize, T: Time> Atomic for Function<N, T> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.wait = self.formula.follow(&self.arguments, &mut self.outlet, cx);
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
            self.wait = self.formula.renew(&self.arguments, &mut self.outlet, cx);
        }
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let count = self.arguments.len();
        for (index, signal) in input.argument.drain() {
            match self.arguments.get_mut(index) {
                Some(argument) => *argument = Held { signal, since: now(cx) },
                None => cx.fail(NoSuchInput { port: "argument", index, count }),
            }
        }
        self.wait = self.formula.follow(&self.arguments, &mut self.outlet, cx);
        Schedule::Reset
    }

    fn shown_interior(&self) -> Option<&dyn Interior> {
        Some(self)
    }
}

impl<const N: usize, T: Time> Interior for Function<N, T> {
    fn curves(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        self.outlet.show(show);
    }
}

impl<const N: usize, T: Time> Debug for Function<N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function").field("value", &self.outlet.held.signal).finish()
    }
}
