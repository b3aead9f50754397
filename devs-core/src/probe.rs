//! Measuring and instrumenting an atomic model without editing it.

mod outputs;

use core::fmt::{self, Debug};

use crate::bag::RawBag;
use crate::engine::leaf::{Behaviour, Leaf, Plain};
use crate::{Atomic, Bag, Context, HasPorts, Model, Schedule, Time, Transition};

pub use outputs::ProbedOutputs;
use outputs::is_inhabited;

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
#[derive(Clone)]
pub struct Probed<M: Atomic, P: Probe<M>> {
    model: M,
    probe: P,
    /// The wrapped model's own times; the simulator has the wrapper's. They differ, and are kept,
    /// only if the probe can send on `before_external`.
    last: M::Time,
    planned: M::Time,
    unsent: Bag<P::BeforeExternal>,
    /// Holds a reading until it is known to count.
    reading: Bag<P::BeforeExternal>,
}

impl<M: Atomic, P: Probe<M>> Probed<M, P> {
    /// Puts `probe` on `model`.
    pub fn new(model: M, probe: P) -> Self {
        let zero = M::Time::ZERO;
        Self {
            model,
            probe,
            last: zero,
            planned: zero,
            unsent: Bag::default(),
            reading: Bag::default(),
        }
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

    #[inline(always)]
    fn read(&mut self, input: &M::Inputs, cx: &Context<M>) {
        self.reading.clear();
        self.probe.before_external(&self.model, input, &mut self.reading, cx);
    }

    #[inline(always)]
    fn confluent(&mut self, input: &mut M::Inputs, cx: &mut Context<M>) {
        self.read(input, cx);
        cx.pause_halfway = true;
        let mut schedule = self.model.confluent(input, cx);
        if !core::mem::take(&mut cx.pause_halfway) {
            self.read(input, cx);
            schedule = self.model.external(input, cx);
        }
        if schedule == Schedule::Reset {
            cx.replan(&self.model);
        }
    }
}

impl<M: Atomic + Debug, P: Probe<M> + Debug> Debug for Probed<M, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Probed").field(&self.model).field(&self.probe).finish()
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
    type Node = Leaf<Self, Probing>;
}

pub struct Probing;

impl<M: Atomic, P: Probe<M>> Behaviour<Probed<M, P>> for Probing {
    type Inner = M;

    fn start(this: &mut Probed<M, P>, cx: &mut Context<M>) {
        Plain::start(&mut this.model, cx);
        (this.last, this.planned) = (cx.now, cx.planned);
        this.unsent.clear();
        this.probe.record(&this.model, cx.now);
    }

    #[inline(always)]
    fn output(
        this: &Probed<M, P>,
        out: &mut <Probed<M, P> as HasPorts>::Outputs,
        mut cx: Context<M>,
    ) {
        out.before_external.extend(this.unsent.iter().cloned());
        if this.unsent.is_empty() || this.planned == cx.now {
            if const { is_inhabited::<P::BeforeExternal>() } {
                cx.last = this.last;
            }
            this.probe.before_internal(&this.model, &mut out.before_internal, &cx);
            this.model.output(&mut out.model, &cx);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn transition(
        this: &mut Probed<M, P>,
        kind: Transition,
        input: &mut M::Inputs,
        cx: &mut Context<M>,
    ) -> bool {
        let fires = kind != Transition::External;
        let model_fires = fires && (this.unsent.is_empty() || this.planned == cx.now);
        if fires {
            this.unsent.clear();
        }
        if const { is_inhabited::<P::BeforeExternal>() } {
            (cx.last, cx.planned) = (this.last, this.planned);
        }
        let mut replanned = fires;
        match (model_fires, kind != Transition::Internal) {
            (false, false) => return true,
            (true, false) => {
                _ = Plain::transition(&mut this.model, Transition::Internal, input, cx)
            }
            (true, true) => this.confluent(input, cx),
            (false, true) => {
                this.read(input, cx);
                replanned |= Plain::transition(&mut this.model, Transition::External, input, cx);
            }
        }
        if const { is_inhabited::<P::BeforeExternal>() } {
            (this.last, this.planned) = (cx.now, cx.planned);
        }
        this.probe.record(&this.model, cx.now);
        this.unsent.extend(this.reading.drain());
        if !this.unsent.is_empty() {
            cx.planned = cx.now;
        }
        replanned || !this.unsent.is_empty()
    }
}
