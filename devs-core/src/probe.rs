//! Measuring and instrumenting an atomic model without editing it.

mod outputs;
mod probing;

use core::fmt::Debug;

use crate::engine::nodes::atomic::AtomicNode;
use crate::{Atomic, Bag, Context, HasPorts, Model};

pub use outputs::ProbedOutputs;
use probing::Probing;

/// Looks at an atomic model around its transitions; [`Probed`] joins the two.
///
/// A probe that sends nothing on a port gives it the type [`Infallible`](core::convert::Infallible),
/// and the port then does not exist.
#[expect(unused_variables, reason = "the names document the defaults")]
pub trait Probe<M: Atomic> {
    /// The message of the added output `before_external`.
    type BeforeExternal: Clone;

    /// The message of the added output `before_internal`.
    type BeforeInternal;

    /// Computes messages from the state and the input just before an external transition. They
    /// leave in the next round, at the same instant.
    ///
    /// In the default confluent transition that is the state after `internal`; in an overridden
    /// one, the state before it. To find out which, this may be called an extra time.
    #[inline]
    fn before_external(
        &self,
        model: &M,
        input: &M::Inputs,
        out: &mut Bag<Self::BeforeExternal>,
        cx: &Context<M>,
    ) {
    }

    /// Computes messages from the state just before an internal or confluent transition. They
    /// leave with the model's own output.
    #[inline]
    fn before_internal(&self, model: &M, out: &mut Bag<Self::BeforeInternal>, cx: &Context<M>) {}

    /// Sees the state that the model is in from `now` on: at the start and after each transition.
    #[inline]
    fn record(&mut self, model: &M, now: M::Time) {}
}

/// An atomic model and a [`Probe`] on it: a model with the same ports, path and random stream,
/// and the added outputs `before_external` and `before_internal`.
///
/// The wrapped model gets exactly the calls and times that it would get alone. Sending on
/// `before_external` takes one internal transition of the wrapper, which observers see.
///
/// ```
/// use std::convert::Infallible;
/// use devs_core::prelude::*;
/// use devs_core::{Bag, Probe, Probed};
///
/// #[atomic(inputs(amount: u32))]
/// struct Account(u32);
///
/// impl Atomic for Account {
///     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
///         f64::INFINITY
///     }
///
///     fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
///         self.0 += input.amount.drain().sum::<u32>();
///         Schedule::Keep
///     }
/// }
///
/// struct OldBalance;
///
/// impl Probe<Account> for OldBalance {
///     type BeforeExternal = u32;
///     type BeforeInternal = Infallible;
///
///     fn before_external(&self, model: &Account, _: &AccountInputs, out: &mut Bag<u32>, _: &Context<Account>) {
///         out.send(model.0);
///     }
/// }
///
/// let mut sim = Simulator::new(Probed::new(Account(10), OldBalance))?;
/// sim.inject(1.0, |input| input.amount.send(5))?;
/// let mut seen = Vec::new();
/// sim.run_until_with(2.0, |_, out| seen.extend(out.before_external.drain()))?;
/// assert_eq!((seen, sim.model().model().0), (vec![10], 15));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Probed<M, P> {
    model: M,
    probe: P,
}

// Only `new` has bounds, so that a probe that does not fit is reported there and not at every use.
impl<M, P> Probed<M, P> {
    /// Puts `probe` on `model`.
    pub fn new(model: M, probe: P) -> Self
    where
        M: Atomic,
        P: Probe<M>,
    {
        Self { model, probe }
    }

    /// The wrapped model.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// The probe.
    pub fn probe(&self) -> &P {
        &self.probe
    }

    /// Takes the two apart.
    pub fn into_parts(self) -> (M, P) {
        (self.model, self.probe)
    }
}

impl<M: Atomic, P: Probe<M>> HasPorts for Probed<M, P> {
    type Time = M::Time;
    type Inputs = M::Inputs;
    type Outputs = ProbedOutputs<M::Outputs, P::BeforeExternal, P::BeforeInternal>;
    type Stream = ();
    const WELL_FORMED: bool = M::WELL_FORMED;

    fn debug_state(&self) -> Option<&dyn Debug> {
        self.model.debug_state()
    }

    fn shown_type() -> &'static str {
        M::shown_type()
    }
}

impl<M: Atomic, P: Probe<M>> Model for Probed<M, P> {
    type Node = AtomicNode<Self, Probing<M::Time, P::BeforeExternal>>;
}
