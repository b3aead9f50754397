//! Following a function that is no polynomial, to within a quantum.
//!
//! Its inputs may stay on their polynomials for ever, as a ramp does, while the function leaves
//! its own. So it looks ahead, and is worked out again before it strays.

use alloc::sync::Arc;

use devs_core::prelude::*;

use super::Quantum;
use super::clock::{FOREVER, now, tick};
use super::outlet::Outlet;
use super::runaway::Pace;
use super::signal::{Held, Signal};
use crate::function::Code;

/// Short, since nothing is known of the model's scale of time. It doubles while all is well.
const FIRST_REACH: f64 = 1e-9;
/// Where a stretch is tried besides its end: at no simple fraction, which a period could match.
const WITHIN: f64 = 0.618_033_988_749_895;
/// A finer share of the value than this would have the steps chase the function's own rounding.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// A function of the inputs at a time.
type Rule<const N: usize> = dyn Fn(&[Held<N>], f64) -> Signal<N> + Send + Sync;

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Formula<const N: usize> {
    rule: Code<Arc<Rule<N>>>,
    quantum: Quantum,
    /// How long the last polynomial that was tried stayed near the function.
    reach: f64,
    pace: Pace,
}

impl<const N: usize> Formula<N> {
    #[track_caller]
    pub(super) fn new(
        quantum: Quantum,
        rule: impl Fn(&[Held<N>], f64) -> Signal<N> + Send + Sync + 'static,
    ) -> Self {
        let rule = Code::shared(rule, |rule| rule as Arc<Rule<N>>);
        Self { rule, quantum, reach: FIRST_REACH, pace: Pace::default() }
    }

    /// Puts the present polynomial in `outlet`, and returns how long it holds.
    pub(super) fn follow<M: Atomic>(
        &mut self,
        inputs: &[Held<N>],
        outlet: &mut Outlet<N>,
        cx: &mut Context<M>,
    ) -> f64 {
        let now = now(cx);
        let exact = (self.rule)(inputs, now);
        // A root has a value at zero, but no slope.
        let signal = if exact.is_finite() { exact } else { Signal::constant(exact.value()) };
        outlet.set(signal, cx);
        let stays = !inputs.is_empty() && inputs.iter().all(|input| input.signal.is_constant());
        if stays || !signal.is_finite() {
            return f64::INFINITY;
        }
        let quantum = self.quantum.at(signal.value()).max(ROUNDING * signal.value().abs());
        let tick = tick::<M::Time>(now);
        let is_near = |wait: f64| {
            let later = now + wait;
            let error = (self.rule)(inputs, later).value() - signal.after(later - now).value();
            error.abs() <= quantum
        };
        let mut reach = (2.0 * self.reach).min(FOREVER);
        while reach > tick && !(is_near(reach) && is_near(WITHIN * reach)) {
            reach /= 2.0;
        }
        self.reach = reach.max(tick);
        if self.reach < FOREVER { self.reach } else { f64::INFINITY }
    }

    /// As [`follow`](Self::follow), when the last polynomial has run out.
    pub(super) fn renew<M: Atomic>(
        &mut self,
        inputs: &[Held<N>],
        outlet: &mut Outlet<N>,
        cx: &mut Context<M>,
    ) -> f64 {
        let wait = self.follow(inputs, outlet, cx);
        let is_stalled = wait <= tick::<M::Time>(now(cx));
        let [value, slope, _] = outlet.held.signal.padded();
        if let Err(runaway) =
            self.pace.note(value, if N > 1 { slope } else { 1.0 / wait }, is_stalled)
        {
            cx.fail(runaway);
        }
        wait
    }
}
