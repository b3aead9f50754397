//! The traits that make a struct a model.

use core::fmt::Debug;

use crate::engine::tree::node::Node;
use crate::interior::Interior;
use crate::measure::Meter;
use crate::random::StreamSlot;
use crate::{Context, Ports, Stream, Time};

/// The ports and the time type of a model. The macros implement it; do not implement it by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` declares no ports",
    label = "not a DEVS model yet",
    note = "put `#[atomic(inputs(..), outputs(..))]` on the definition of `{Self}`"
)]
pub trait HasPorts: Sized {
    /// The type in which the model counts time.
    type Time: Time;

    /// The generated struct with one bag for each input.
    type Inputs: Ports;

    /// The generated struct with one bag for each output.
    type Outputs: Ports;

    #[doc(hidden)]
    type Stream: StreamSlot;

    /// Fails to evaluate for a model whose declaration has an error, which silences its users.
    #[doc(hidden)]
    const WELL_FORMED: bool = true;

    #[doc(hidden)]
    fn debug_state(&self) -> Option<&dyn Debug> {
        None
    }

    #[doc(hidden)]
    #[must_use]
    fn shown_type() -> &'static str {
        core::any::type_name::<Self>()
    }
}

/// Anything that a [`Simulator`](crate::Simulator) can run or [`coupled!`](crate::coupled) can hold.
///
/// That is an [`#[atomic]`](macro@crate::atomic) struct that implements [`Atomic`], a `coupled!`
/// struct, a [`Probed`](crate::Probed) atomic, and a `Box` or an `Option` of a model. Use it as a
/// bound; do not implement it by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a DEVS model",
    label = "not a model",
    note = "a model is an `#[atomic]` struct that implements `Atomic`, or a `coupled!` struct",
    note = "in `coupled!`, mark a field that is plain data `#[param]`, and bound a component that is a type parameter by an `#[interface]` trait"
)]
pub trait Model: HasPorts {
    #[doc(hidden)]
    type Node: Node<Self>;
}

/// What an external or confluent transition does to the model's planned event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// The planned instant stays, to the bit, and `time_advance` is not called.
    Keep,
    /// `time_advance` is called, and counts from now.
    Reset,
}

/// The behaviour of an atomic model, whose ports [`#[atomic]`](macro@crate::atomic) declares.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not have the behaviour of an atomic model",
    label = "`Atomic` is not implemented",
    note = "for an `#[atomic]` struct, write `impl Atomic`; only `time_advance` is required",
    note = "a coupled model is not atomic: put a probe on one of its components"
)]
pub trait Atomic: HasPorts {
    /// Called once, before the first `time_advance`: at time zero, or when the model joins a
    /// [`Population`](crate::Population) or comes with an [edit](crate::Simulator::edit).
    #[inline]
    fn init(&mut self, cx: &mut Context<Self>) {
        let _ = cx;
    }

    /// *ta*: how long the present state lasts if no input comes; infinity for a passive state.
    ///
    /// It is called once at the start, once after `internal`, and once after a transition that
    /// returns [`Schedule::Reset`], so it may draw random numbers.
    fn time_advance(&self, cx: &mut Context<Self>) -> Self::Time;

    /// *λ*: what the model sends when its time is up, just before `internal` or `confluent`.
    #[inline]
    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        let _ = (out, cx);
    }

    /// *δint*: the change of state when the model's time is up.
    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        let _ = cx;
    }

    /// *δext*: the change of state when input comes first. `input` is never empty, and what is
    /// left in it is dropped. By default the input is ignored.
    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let _ = (input, cx);
        Schedule::Keep
    }

    /// *δcon*: the change of state when input comes just as the model's time is up.
    ///
    /// By default: `internal`, its `time_advance`, then `external` with zero elapsed, whose `Keep`
    /// keeps the instant that this `time_advance` planned. An override usually returns `Reset`:
    /// its planned instant is still now, so `Keep` makes the model fire again in the next round.
    #[inline(always)]
    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.internal(cx);
        cx.replan(self);
        if core::mem::take(&mut cx.pause_halfway) {
            return Schedule::Keep;
        }
        self.external(input, cx)
    }

    /// Asked after an [edit](crate::Simulator::edit), which may have put a new value in the place of
    /// one that was running. If this value says that it has not had its `init`, it has it now, and
    /// plans afresh. Otherwise it takes over the plan.
    #[inline]
    fn needs_init(&self) -> bool {
        false
    }

    /// Called by [`Simulator::reseed`](crate::Simulator::reseed) with the model's new stream, if it is
    /// `random`. A model that has seeded generators of its own from the old one seeds them again.
    #[inline]
    fn reseed(&mut self, stream: &mut Stream) {
        let _ = stream;
    }

    /// Offers the model a [`Meter`] that is on, before `init`, if the simulator measures it. A
    /// model with [measures](crate::measure) declares them and keeps it.
    #[inline]
    fn attach_meter(&mut self, meter: Meter) {
        let _ = meter;
    }

    /// The meter that the model kept.
    #[inline]
    fn attached_meter(&self) -> Option<&Meter> {
        None
    }

    /// For a model with many elements, or with curves: what traces and other observers see of them.
    #[inline]
    fn shown_interior(&self) -> Option<&dyn Interior> {
        None
    }
}
