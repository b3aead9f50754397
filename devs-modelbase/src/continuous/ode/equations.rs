//! What the user of an [`Ode`](super::Ode) writes.

use core::fmt::Debug;

/// Differential equations in `N` variables, with their parameters and discrete state in `self`.
///
/// A *guard* is a quantity that may not be negative. The moment it is, [`event`](Self::event) is
/// called, and must make it positive, by a change of mode or of the state, or turn it round.
///
/// ```
/// use devs_core::prelude::*;
/// use devs_modelbase::continuous::{Equations, Ode, Quantum};
///
/// /// Drains through a hole, and tells when it is down to 1.
/// #[derive(Debug)]
/// struct Tank { is_low: bool }
///
/// impl Equations<1> for Tank {
///     type Input = ();
///     type Output = ();
///     const GUARDS: usize = 1;
///
///     fn derivative(&self, _: f64, &[level]: &[f64; 1]) -> [f64; 1] {
///         [-level.max(0.0).sqrt()]
///     }
///
///     fn guard(&self, _: usize, _: f64, &[level]: &[f64; 1]) -> f64 {
///         if self.is_low { 1.0 } else { level - 1.0 }
///     }
///
///     fn event(&mut self, _: usize, _: f64, _: &mut [f64; 1]) -> Option<()> {
///         self.is_low = true;
///         Some(())
///     }
/// }
///
/// let tolerance = Quantum::new(1e-9, 1e-9)?;
/// let tank: Ode<Tank, 1> = Ode::new(Tank { is_low: false }, [("level", 4.0)], tolerance)?;
/// let mut low_at = 0.0;
/// Simulator::new(tank)?.run_until_with(3.0, |time, _| low_at = time)?;
/// assert!((low_at - 2.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[expect(unused_variables, reason = "the names document the defaults")]
pub trait Equations<const N: usize>: Debug {
    /// What comes to the port `input`.
    type Input: Debug;

    /// What leaves by the port `output`.
    type Output: Clone + Debug;

    /// How many guards there are.
    const GUARDS: usize = 0;

    /// The rate of change of each variable. It is also tried ahead, and a little beyond a guard.
    /// A jump in it belongs in an event.
    fn derivative(&self, time: f64, state: &[f64; N]) -> [f64; N];

    /// The value of a guard, numbered from 0. Any positive constant switches it off.
    fn guard(&self, guard: usize, time: f64, state: &[f64; N]) -> f64 {
        1.0
    }

    /// The guard has become negative. Of several at one instant, the lowest comes first.
    fn event(&mut self, guard: usize, time: f64, state: &mut [f64; N]) -> Option<Self::Output> {
        None
    }

    /// As `event`, but so soon after the guard's last that the model should come to rest. See
    /// [`Ode::rest_within`](super::Ode::rest_within).
    fn rest(&mut self, guard: usize, time: f64, state: &mut [f64; N]) -> Option<Self::Output> {
        None
    }

    /// A message has come, at any point of a step.
    fn input(
        &mut self,
        input: Self::Input,
        time: f64,
        state: &mut [f64; N],
    ) -> Option<Self::Output> {
        None
    }
}
