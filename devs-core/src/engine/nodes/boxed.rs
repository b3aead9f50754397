//! The node of a `Box`, through which a model may hold itself.
//!
//! The type of a place grows with every level, so it has to start afresh here or it would never
//! finish monomorphizing. Messages that leave therefore wait in one list, in order, until the walk
//! is back outside. That changes no bag's order unless one returns inside, for which see
//! `Control::one_sender_a_walk`. The atomics inside have no lanes, so they fire in general rounds.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;

use devs_macros::inlined;

use crate::engine::ports::{PortValue, RawPorts, bit_of};
use crate::engine::routing::places::{Exit, Root, Top};
use crate::engine::tree::node::{LaneSearch, Node, Outlet, Place};
use crate::engine::walks::build::{Build, Built};
use crate::engine::walks::change::Change;
use crate::engine::walks::round::{
    Active, General, GeneralRound, LoneRound, Plans, Position, Round,
};
use crate::engine::walks::select::Selection;
use crate::engine::walks::tour::Tour;
use crate::{HasPorts, Model, Observer};

#[diagnostic::do_not_recommend]
impl<M: Model> Model for Box<M> {
    type Node = BoxedNode<M>;
}

pub struct BoxedNode<M: Model>(Option<Box<Inside<M>>>);

type Inside<M> = Root<M, Boundary<<M as HasPorts>::Outputs>>;

struct Boundary<P: RawPorts> {
    /// The outputs, by number, that the holder couples to nothing. They need not wait.
    unheard: u64,
    /// With their senders.
    leaving: Vec<(usize, P::PortValue)>,
    /// Whether a message has come in during this lone round.
    has_input: bool,
}

#[inlined]
impl<P: RawPorts> Exit<P> for Boundary<P> {
    fn take<const KEY: u64>(&mut self, value: P::PortValue, round: &mut Round<'_, impl Active>) {
        if self.unheard & const { bit_of(P::PORTS, KEY) } == 0 {
            self.leaving.push((round.sender, value));
        }
    }
}

#[inlined]
impl<M: Model> BoxedNode<M> {
    /// Out of line, so that the blank node is not part of a recursive frame.
    #[inline(never)]
    fn fill(&mut self, unheard: u64) -> &mut M::Node {
        let boundary = || Boundary { unheard, leaving: Vec::new(), has_input: false };
        &mut self.0.get_or_insert_with(|| Box::new(Root::blank(boundary()))).node
    }

    fn inside(&mut self) -> &mut Inside<M> {
        self.0.as_mut().expect("a built box has a node")
    }

    #[inline(never)]
    fn output_inside<O: Observer<M::Time>>(
        root: &mut Inside<M>,
        top: &M,
        id: usize,
        round: &mut GeneralRound<'_, M::Time, O>,
    ) {
        M::Node::output(top, &mut Outlet { place: Top::new(id), top, root, round });
    }

    fn pass_on<P: Place<Model = Box<M>, Node = Self>>(
        outlet: &mut Outlet<'_, '_, P, impl Active<Time = M::Time>>,
    ) {
        let mut leaving = mem::take(&mut outlet.place.node(outlet.root).inside().exit.leaving);
        for (sender, value) in leaving.drain(..) {
            outlet.round.sender = sender;
            M::Outputs::forward(value, outlet);
        }
        outlet.place.node(outlet.root).inside().exit.leaving = leaving;
    }
}

#[inlined]
impl<M: Model> Node<Box<M>> for BoxedNode<M> {
    // None may look at `M`, which may be the model that holds this box.
    const SIZE: Option<usize> = None;
    const LANES: usize = 1;
    const MAY_GROW: bool = true;

    fn blank() -> Self {
        Self(None)
    }

    #[inline]
    fn build(&mut self, model: &mut Box<M>, build: &mut Build) -> Built {
        self.fill(build.enter_box(M::Outputs::PORTS)).build(model, build)
    }

    #[inline]
    fn copy_from(&mut self, original: &Self) {
        if let Some(original) = &original.0 {
            self.fill(original.exit.unheard).copy_from(&original.node);
        }
    }

    fn size(&self) -> usize {
        self.0.as_ref().map_or(0, |inside| inside.node.size())
    }

    #[inline(never)]
    fn accept<const KEY: u64, A: Active<Time = M::Time>>(
        &mut self,
        model: Option<&Box<M>>,
        at: Position,
        value: PortValue<M::Inputs>,
        round: &mut Round<'_, A>,
    ) -> bool {
        let inside = self.inside();
        inside.exit.has_input |= A::IS_LONE;
        inside.node.accept::<KEY, A>(model.map(Box::as_ref), at, value, round)
    }

    fn output<'r, P: Place<Model = Box<M>, Node = Self>, O: Observer<M::Time>>(
        model: &Box<M>,
        outlet: &mut Outlet<'_, 'r, P, General<'r, M::Time, O>>,
    ) {
        let inside = outlet.place.node(outlet.root).inside();
        Self::output_inside(inside, model, outlet.place.position().id, outlet.round);
        if !inside.exit.leaving.is_empty() {
            Self::pass_on(outlet);
        }
    }

    #[inline(never)]
    fn transition<O: Observer<M::Time>>(
        &mut self,
        model: &mut Box<M>,
        id: usize,
        round: &mut GeneralRound<'_, M::Time, O>,
    ) {
        self.inside().node.transition(model, id, round);
    }

    fn find_lane<P: Place<Model = Box<M>, Node = Self>>(
        _: &mut impl LaneSearch<P::Top, P::Root>,
    ) -> bool {
        false
    }

    #[inline(never)]
    fn receive<S: Plans<Time = M::Time>, const INLINES: bool>(
        &mut self,
        model: &mut Box<M>,
        at: Position,
        round: &mut LoneRound<'_, S, INLINES>,
    ) {
        let inside = self.inside();
        if mem::take(&mut inside.exit.has_input) {
            inside.node.receive(model, at, round);
        }
    }

    #[inline(never)]
    fn change(&mut self, model: &mut Box<M>, id: usize, change: &mut Change<'_, '_>) {
        self.inside().node.change(model, id, change);
    }

    #[inline]
    fn select(&self, model: &Box<M>, id: usize, selection: &mut Selection<'_>) {
        if let Some(inside) = &self.0 {
            inside.node.select(model, id, selection);
        }
    }

    #[cfg(feature = "serde")]
    fn readings(&self) -> Option<M::Outputs> {
        self.0.as_ref()?.node.readings()
    }

    #[cfg(feature = "serde")]
    fn set_readings(&mut self, out: M::Outputs) {
        self.inside().node.set_readings(out);
    }

    #[inline]
    fn tour(&self, model: &Box<M>, id: usize, tour: &mut Tour<'_>) {
        if let Some(inside) = &self.0 {
            inside.node.tour(model, id, tour);
        }
    }
}
