//! An atomic model in terms of instants, which is how a wrapper such as `Probed` can add events of
//! its own without rounding the wrapped model's.

use core::marker::PhantomData;

use devs_macros::inlined;

use crate::engine::walks::tour::Hidden;
use crate::interior::Interior;
use crate::measure::Meter;
use crate::random::StreamSlot;
use crate::{Atomic, Context, HasPorts, Schedule, Stream, Transition};

pub trait Behaviour<M: HasPorts>: Default + Clone {
    /// The model whose context the calls get.
    type Inner: HasPorts<Time = M::Time>;

    const HIDDEN: Option<Hidden>;

    fn attach_meter(model: &mut M, meter: Meter);
    fn attached_meter(model: &M) -> Option<&Meter>;
    fn interior(model: &M) -> Option<&dyn Interior>;
    fn needs_init(model: &M) -> bool;
    fn reseed(model: &mut M, stream: &mut Stream);

    #[cfg(feature = "serde")]
    fn probe_times(&self) -> Option<crate::engine::walks::tour::ProbeTimes> {
        None
    }

    #[cfg(feature = "serde")]
    fn set_probe_times(&mut self, _times: [u64; 2]) {}

    #[cfg(feature = "serde")]
    fn readings(&self) -> Option<M::Outputs> {
        None
    }

    #[cfg(feature = "serde")]
    fn set_readings(&mut self, _out: M::Outputs) {}

    fn start(&mut self, model: &mut M, cx: &mut Context<Self::Inner>);

    /// Leaves `cx` as it was.
    fn output(&self, model: &M, out: &mut M::Outputs, cx: &mut Context<Self::Inner>);

    /// Leaves the planned instant in `cx.planned`, and returns whether it may have changed.
    fn transition<K: Kind>(
        &mut self,
        model: &mut M,
        input: &mut M::Inputs,
        cx: &mut Context<Self::Inner>,
    ) -> bool;
}

/// A [`Transition`] as a type, so that each is compiled on its own and only where it is used.
pub trait Kind {
    const KIND: Transition;
    const FIRES: bool = !matches!(Self::KIND, Transition::External);
    const HAS_INPUT: bool = !matches!(Self::KIND, Transition::Internal);
    const IS_NOTED: bool = false;
}

pub(crate) struct Internal;
pub(crate) struct External;
pub(crate) struct Confluent;

impl Kind for Internal {
    const KIND: Transition = Transition::Internal;
}

impl Kind for External {
    const KIND: Transition = Transition::External;
}

impl Kind for Confluent {
    const KIND: Transition = Transition::Confluent;
}

/// The same transition, with a note for the checker.
pub(crate) struct Noted<K>(PhantomData<K>);

impl<K: Kind> Kind for Noted<K> {
    const KIND: Transition = K::KIND;
    const IS_NOTED: bool = true;
}

/// The behaviour that the user wrote.
#[derive(Clone, Default)]
pub struct Plain;

#[inlined]
impl<M: Atomic> Behaviour<M> for Plain {
    type Inner = M;

    const HIDDEN: Option<Hidden> = if M::Stream::IS_RANDOM { Some(Hidden::Stream) } else { None };

    fn attach_meter(model: &mut M, meter: Meter) {
        model.attach_meter(meter);
    }

    fn attached_meter(model: &M) -> Option<&Meter> {
        model.attached_meter()
    }

    fn interior(model: &M) -> Option<&dyn Interior> {
        model.shown_interior()
    }

    fn needs_init(model: &M) -> bool {
        model.needs_init()
    }

    fn reseed(model: &mut M, stream: &mut Stream) {
        model.reseed(stream);
    }

    fn start(&mut self, model: &mut M, cx: &mut Context<M>) {
        model.init(cx);
        cx.replan(model);
    }

    fn output(&self, model: &M, out: &mut M::Outputs, cx: &mut Context<M>) {
        model.output(out, cx);
    }

    fn transition<K: Kind>(
        &mut self,
        model: &mut M,
        input: &mut M::Inputs,
        cx: &mut Context<M>,
    ) -> bool {
        let schedule = if const { !K::HAS_INPUT } {
            model.internal(cx);
            Schedule::Reset
        } else if K::FIRES {
            model.confluent(input, cx)
        } else {
            model.external(input, cx)
        };
        let is_reset = matches!(schedule, Schedule::Reset);
        if is_reset {
            cx.replan(model);
        }
        is_reset || K::FIRES
    }
}
