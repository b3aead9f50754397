//! One step of the solver, kept as plain numbers so that it can be cloned and saved.

use alloc::format;
use alloc::string::String;
use core::array;

use differential_equations::methods::ExplicitRungeKutta;
use differential_equations::ode::{ODE, OrdinaryNumericalMethod};

use super::Equations;
use crate::continuous::Quantum;
use crate::continuous::clock::tick;

/// The solution over one step.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Piece<const N: usize> {
    pub(super) start: f64,
    pub(super) length: f64,
    /// What the solver would try next.
    pub(super) next_length: f64,
    /// The dense output of each variable, which is a quartic in the time since `start`.
    #[cfg_attr(feature = "serde", serde(with = "crate::continuous::array"))]
    pub(super) polynomials: [[f64; 5]; N],
}

/// The equations in the time since `start`, in which a short step loses no digits.
struct Shifted<'a, E> {
    equations: &'a E,
    start: f64,
}

impl<E: Equations<N>, const N: usize> ODE<f64, [f64; N]> for Shifted<'_, E> {
    fn diff(&self, elapsed: f64, state: &[f64; N], slope: &mut [f64; N]) {
        *slope = self.equations.derivative(self.start + elapsed, state);
    }
}

impl<const N: usize> Piece<N> {
    pub(super) fn still(start: f64, state: [f64; N]) -> Self {
        let polynomials = state.map(|value| [value, 0.0, 0.0, 0.0, 0.0]);
        Self { start, length: 0.0, next_length: 0.0, polynomials }
    }

    pub(super) fn step(
        equations: &impl Equations<N>,
        start: f64,
        state: [f64; N],
        hint: Option<f64>,
        tolerance: Quantum,
        max_step: f64,
    ) -> Result<Self, String> {
        let slope = equations.derivative(start, &state);
        let failure =
            |what: &str| format!("{what}: it is {state:?}, with the derivative {slope:?}");
        if !state.iter().chain(&slope).all(|value| value.is_finite()) {
            return Err(failure("the state has gone to infinity or is no number"));
        }
        let stalled = || {
            failure(
                "the steps are too short for the clock, so the state goes to infinity, \
                 or to where its derivative is no number",
            )
        };
        let (system, tick) = (Shifted { equations, start }, tick::<f64>(start));
        let mut solver = ExplicitRungeKutta::dopri5()
            .atol(tolerance.absolute)
            .rtol(tolerance.relative)
            .h_max(max_step)
            .h0(hint.unwrap_or(0.0));
        solver.init(&system, 0.0, max_step, &state).map_err(|_| stalled())?;
        // The solver's first guess knows nothing of the clock.
        if hint.is_none() {
            solver.set_h(solver.h().max(16.0 * tick).min(max_step));
        }
        while solver.t() == 0.0 {
            if solver.h().is_nan() || solver.h() < tick || solver.step(&system).is_err() {
                return Err(stalled());
            }
        }
        let (length, end) = (solver.t(), *solver.y());
        // The solver's own dense output is only a cubic, and misses the tolerance a hundredfold.
        // Half a step, under no tolerance since the whole met it, gives what a quartic lacks.
        let mut half = ExplicitRungeKutta::dopri5().atol(f64::INFINITY).h0(length / 2.0);
        half.init(&system, 0.0, length, &state).map_err(|_| stalled())?;
        half.step(&system).map_err(|_| stalled())?;
        if half.t() == 0.0 {
            return Err(failure("the derivative is no number within the next step"));
        }
        let end_slope = equations.derivative(start + length, &end);
        let polynomials = array::from_fn(|k| {
            quartic([state[k], half.y()[k], end[k]], [slope[k], end_slope[k]], length)
        });
        if !polynomials.as_flattened().iter().all(|coefficient| coefficient.is_finite()) {
            return Err(failure("the state goes to infinity"));
        }
        Ok(Self { start, length, next_length: solver.h(), polynomials })
    }

    pub(super) fn after(&self, elapsed: f64) -> [f64; N] {
        self.polynomials.map(|terms| terms.iter().rfold(0.0, |sum, term| sum * elapsed + term))
    }
}

/// The one with these values at the start, middle and end of `length`, and these slopes at its ends.
fn quartic([start, middle, end]: [f64; 3], [slope, end_slope]: [f64; 2], length: f64) -> [f64; 5] {
    // By how much it has left the first tangent. The terms are those of a length of 1 at first.
    let (middle, end) = (middle - start - slope * length / 2.0, end - start - slope * length);
    let turn = (end_slope - slope) * length;
    let fourth = 2.0 * turn - 8.0 * end + 16.0 * middle;
    let third = turn - 2.0 * end - 2.0 * fourth;
    let [second, third, fourth] =
        [end - third - fourth, third, fourth].map(|c| c / length / length);
    [start, slope, second, third / length, fourth / length / length]
}
