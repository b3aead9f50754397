//! The node of an atomic model.

use core::fmt::Debug;
use core::mem;

use super::agenda::Cursor;
use super::build::{Build, Built};
use super::bus::Bus;
use super::node::{Base, Node, Place, Upward};
use super::ports::{Envelope, RawPorts};
use super::select::Selection;
use super::tour::{Outline, Tour};
use crate::{Atomic, Context, HasPorts, Observer, Ports, Schedule, Stop, Time, Transition};

/// An atomic model in terms of instants, which is how a wrapper such as `Probed` can add events
/// of its own without rounding the wrapped model's.
pub trait Behaviour<M: HasPorts>: Default + Clone {
    /// The model whose context the calls get.
    type Inner: HasPorts<Time = M::Time>;

    fn start(&mut self, model: &mut M, cx: &mut Context<Self::Inner>);

    fn output(&self, model: &M, out: &mut M::Outputs, cx: Context<Self::Inner>);

    /// Returns whether the planned instant is now `cx.planned`, rather than unchanged.
    fn transition(
        &mut self,
        model: &mut M,
        kind: Transition,
        input: &mut M::Inputs,
        cx: &mut Context<Self::Inner>,
    ) -> bool;
}

/// The behaviour that the user wrote.
#[derive(Clone, Default)]
pub struct Plain;

impl<M: Atomic> Behaviour<M> for Plain {
    type Inner = M;

    fn start(&mut self, model: &mut M, cx: &mut Context<M>) {
        model.init(cx);
        cx.replan(model);
    }

    #[inline(always)]
    fn output(&self, model: &M, out: &mut M::Outputs, cx: Context<M>) {
        model.output(out, &cx);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn transition(
        &mut self,
        model: &mut M,
        kind: Transition,
        input: &mut M::Inputs,
        cx: &mut Context<M>,
    ) -> bool {
        let schedule = match kind {
            Transition::Internal => {
                model.internal(cx);
                Schedule::Reset
            }
            Transition::External => model.external(input, cx),
            Transition::Confluent => model.confluent(input, cx),
        };
        if schedule == Schedule::Reset {
            cx.replan(model);
        }
        schedule == Schedule::Reset || kind != Transition::External
    }
}

type StreamOf<M, H> = <<H as Behaviour<M>>::Inner as HasPorts>::Stream;

/// The planned instant is in the agenda, and output bags exist only while they are routed.
pub struct Leaf<M: HasPorts, H: Behaviour<M>> {
    /// They hold this round's messages only while the atomic is woken.
    inputs: M::Inputs,
    behaviour: H,
    last: M::Time,
    stream: StreamOf<M, H>,
}

impl<M: HasPorts, H: Behaviour<M>> Leaf<M, H> {
    /// The transition, with `kind` a constant at each call so that each is compiled on its own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step<B: Bus<Time = M::Time>>(
        &mut self,
        model: &mut M,
        id: usize,
        kind: Transition,
        bus: &mut B,
    ) {
        let now = bus.now();
        let planned =
            if kind == Transition::External { bus.cursor().planned(id, now) } else { now };
        if const { <B::Observer as Observer<M::Time>>::PRESENT } {
            let (observer, snapshot) = bus.observe(id, model.debug_state(), self.last, planned);
            if kind != Transition::Internal {
                self.inputs.for_each(|message| observer.received(&snapshot, message));
            }
            observer.before(&snapshot, kind);
        }
        let mut cx = Context::new(now, self.last, planned, mem::take(&mut self.stream));
        let replanned = self.behaviour.transition(model, kind, &mut self.inputs, &mut cx);
        if kind != Transition::Internal {
            if B::Cursor::EMPTIES_ON_WAKING { self.inputs.release() } else { self.inputs.clear() }
        }
        self.last = now;
        // What it replaces is the empty slot left above.
        mem::forget(mem::replace(&mut self.stream, cx.stream));
        if replanned {
            bus.cursor().plan(id, cx.planned, now, kind != Transition::External);
        }
        if cx.stop {
            bus.stop(Stop::Model);
        }
        if let Some(cause) = cx.faults.reason {
            bus.fail(id, cause);
        }
        if let Some(advance) = cx.faults.advance {
            bus.fail_advance(id, advance);
        }
        if const { <B::Observer as Observer<M::Time>>::PRESENT } {
            let (observer, snapshot) = bus.observe(id, model.debug_state(), now, cx.planned);
            observer.after(&snapshot, kind);
        }
    }
}

impl<M: HasPorts, H: Behaviour<M>> Node<M> for Leaf<M, H> {
    const SIZE: Option<usize> = Some(1);
    const WEIGHT: usize = 1;

    fn blank() -> Self {
        Self {
            inputs: Default::default(),
            behaviour: H::default(),
            last: M::Time::ZERO,
            stream: Default::default(),
        }
    }

    fn build(&mut self, model: &mut M, build: &mut Build<M::Time>) -> Built {
        let zero = M::Time::ZERO;
        let mut cx = Context::new(zero, zero, zero, build.stream());
        self.behaviour.start(model, &mut cx);
        self.stream = cx.stream;
        build.add_atomic(cx.planned, cx.stop, cx.faults)
    }

    fn copy_from(&mut self, original: &Self) {
        self.last = original.last;
        self.behaviour = original.behaviour.clone();
        self.stream = original.stream.clone();
    }

    #[inline(always)]
    fn size(&self) -> usize {
        1
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn accept<const KEY: u64, B: Bus<Time = M::Time>>(
        &mut self,
        _: Option<&M>,
        at: Base,
        envelope: Envelope<M::Inputs>,
        bus: &mut B,
    ) -> bool {
        if B::Cursor::EMPTIES_ON_WAKING && bus.cursor().wake(at) {
            self.inputs.reuse();
        }
        let is_first = !self.inputs.holds::<KEY>();
        if !self.inputs.deliver::<KEY>(envelope, &bus.ledger().max_messages) {
            bus.fail_full(Some(at.id), M::Inputs::PORTS, KEY);
        }
        if !B::Cursor::EMPTIES_ON_WAKING && is_first {
            bus.cursor().wake(at);
        }
        true
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn emit<P: Place<M::Time, Node = Self, Outputs = M::Outputs>, B: Bus<Time = M::Time>>(
        model: &M,
        at: Base,
        place: P,
        root: &mut P::Root,
        bus: &mut B,
    ) {
        let (id, now) = (at.id, bus.now());
        let last = place.node(root).last;
        let mut out = M::Outputs::default();
        out.swap_spare(place.spare(root));
        let node = place.node(root);
        node.behaviour.output(model, &mut out, Context::new(now, last, now, Default::default()));
        // Handing the buffers straight back lets the optimizer cancel both swaps.
        let spilled = out.has_spilled();
        if !spilled {
            out.swap_spare(place.spare(root));
        }
        if const { <B::Observer as Observer<M::Time>>::PRESENT } {
            let state: Option<&dyn Debug> = model.debug_state();
            let (observer, snapshot) = bus.observe(id, state, last, now);
            out.for_each(|message| observer.sent(&snapshot, message));
        }
        *bus.sender() = id;
        out.drain_into(&mut Upward { place, root, bus });
        if spilled {
            out.swap_spare(place.spare(root));
        }
        // Drained, and its buffers handed back: it owns nothing, which the optimizer cannot see.
        mem::forget(out);
        bus.cursor().emitted(id);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn transit<B: Bus<Time = M::Time>>(&mut self, model: &mut M, at: Base, bus: &mut B) {
        let id = at.id;
        if M::Inputs::PORTS.is_empty() || !bus.cursor().has_input(at) {
            self.step(model, id, Transition::Internal, bus);
        } else if bus.cursor().fires(at) {
            self.step(model, id, Transition::Confluent, bus);
        } else {
            self.step(model, id, Transition::External, bus);
        }
        bus.cursor().transited(id);
    }

    fn select(&self, _: &M, id: usize, selection: &mut Selection) {
        selection.choose(id);
    }

    fn tour(&self, model: &M, id: usize, tour: &mut Tour<'_, M::Time>) {
        tour.atomic(&Outline::of::<M>(), id, model.debug_state(), self.last);
    }
}
