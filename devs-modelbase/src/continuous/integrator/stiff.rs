//! What LIQSS adds to QSS: the choice of q, from a linear model x′ = a·q + u of the derivative.
//!
//! Nothing here depends on when the run will end, so a run in pieces equals the run in one.

use rand_distr::num_traits::Float;

use crate::continuous::Signal;

/// Holds for the signals of the orders that LIQSS has.
#[diagnostic::on_unimplemented(
    message = "there is no stiff integrator for a `{Self}`",
    label = "LIQSS has the orders 1 and 2",
    note = "make this an `Integrator<2>`, and the blocks that feed it of order 2 as well"
)]
pub trait HasLiqss {}

#[diagnostic::do_not_recommend]
impl HasLiqss for Signal<1> {}
#[diagnostic::do_not_recommend]
impl HasLiqss for Signal<2> {}

/// A change of q below this share of the quantum says more about rounding than about the model.
const LEAST_CHANGE: f64 = 1e-6;

#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Stiffness {
    /// x − q at the last step. The next comes when it has changed by a quantum.
    pub(super) lag: f64,
    /// By how much the input answered a change of q, for each unit of it.
    gain: f64,
    /// The values of q and of the input just before the last step.
    before: Option<(f64, f64)>,
}

impl Stiffness {
    pub(super) fn step(&mut self, lag: f64, before: Option<(f64, f64)>) {
        (self.lag, self.before) = (lag, before);
    }

    /// Takes input in the instant of a step for the answer to it.
    pub(super) fn learn(&mut self, sent: f64, input: f64, width: f64) {
        if let Some((sent_before, input_before)) = self.before
            && (sent - sent_before).abs() > LEAST_CHANGE * width
        {
            self.gain = (input - input_before) / (sent - sent_before);
        }
    }

    /// The q at which x's highest derivative vanishes, or else the one a quantum towards it.
    pub(super) fn aim<const N: usize>(
        &self,
        state: f64,
        slope: Signal<N>,
        sent: Signal<N>,
        feedback: f64,
        width: f64,
    ) -> Signal<N> {
        // A state that feeds its own growth settles nowhere.
        let a = (self.gain + feedback).min(0.0);
        // With q counted from the state.
        let [u0, u1, _] = (slope - (sent - state) * a).padded();
        // The highest derivative is `push + pull * q`.
        let (push, pull) = if N == 1 { (u0, a) } else { (a * u0 + u1, a * a) };
        if push.abs() <= pull.abs() * width {
            let q = if push == 0.0 { 0.0 } else { -push / pull };
            return Signal::cut([state + q, a * q + u0, 0.0]);
        }
        if N == 1 {
            return Signal::constant(state + width.copysign(push));
        }
        // The line that x will touch after `wait`, as in a step of backward Euler.
        let q = -width.copysign(push);
        let (rest, damping) = (push + pull * q, -a * width);
        let wait =
            (damping + Float::sqrt(damping * damping + 2.0 * width * rest.abs())) / rest.abs();
        Signal::cut([state + q, a * q + u0 + rest / (1.0 / wait - a), 0.0])
    }
}
