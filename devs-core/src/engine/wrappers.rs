//! `Option<M>` and `Box<M>` as models with the ports of `M`.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem;

use super::agenda::LANES;
use super::build::{Build, Built};
use super::bus::Bus;
use super::node::{Base, Node, Place, Upward, always_copy};
use super::ports::{Envelope, HasPort, Input, Output, RawPorts, Spare, bit_of};
use super::select::Selection;
use super::tour::Tour;
use crate::bag::RawBag;
use crate::{HasPorts, Model};

macro_rules! same_ports {
    ($wrapper:ident) => {
        #[diagnostic::do_not_recommend]
        impl<M: HasPorts> HasPorts for $wrapper<M> {
            type Time = M::Time;
            type Inputs = M::Inputs;
            type Outputs = M::Outputs;
            type Stream = ();
            const WELL_FORMED: bool = M::WELL_FORMED;
        }

        same_ports!($wrapper, Input, Inputs);
        same_ports!($wrapper, Output, Outputs);
    };
    ($wrapper:ident, $side:ident, $ports:ident) => {
        impl<M: HasPort<$side, N, B>, N, B: RawBag> HasPort<$side, N, B> for $wrapper<M> {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn seal(item: B::Item) -> Envelope<M::$ports> {
                M::seal(item)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn open(envelope: Envelope<M::$ports>) -> Option<B::Item> {
                M::open(envelope)
            }
        }
    };
}

same_ports!(Option);
same_ports!(Box);

#[diagnostic::do_not_recommend]
impl<M: Model> Model for Option<M> {
    type Node = Option<M::Node>;
}

/// The place of the node inside a `Some`.
#[derive(Clone, Copy)]
struct Present<P>(P);

impl<T, N, P: Place<T, Node = Option<N>>> Place<T> for Present<P> {
    type Root = P::Root;
    type Node = N;
    type Outputs = P::Outputs;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn node<'r>(self, root: &'r mut P::Root) -> &'r mut N
    where
        Self: 'r,
    {
        self.0.node(root).as_mut().expect("a present model has a node")
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn spare<'r>(self, root: &'r mut Self::Root) -> &'r mut Spare<Self::Outputs>
    where
        Self: 'r,
    {
        self.0.spare(root)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn send<const KEY: u64, B: Bus<Time = T>>(
        self,
        root: &mut P::Root,
        envelope: Envelope<P::Outputs>,
        bus: &mut B,
    ) -> bool {
        self.0.send::<KEY, B>(root, envelope, bus)
    }
}

impl<M: Model> Node<Option<M>> for Option<M::Node> {
    const SIZE: Option<usize> = None;
    const WEIGHT: usize = M::Node::WEIGHT;

    fn blank() -> Self {
        None
    }

    fn build(&mut self, model: &mut Option<M>, build: &mut Build<M::Time>) -> Built {
        match model {
            Some(model) => self.get_or_insert_with(Node::blank).build(model, build),
            None => Ok(()),
        }
    }

    fn copy_from(&mut self, original: &Self) {
        if let Some(original) = original {
            self.get_or_insert_with(Node::blank).copy_from(original);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size(&self) -> usize {
        self.as_ref().map_or(0, Node::size)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn accept<const KEY: u64, B: Bus<Time = M::Time>>(
        &mut self,
        model: Option<&Option<M>>,
        base: Base,
        envelope: Envelope<M::Inputs>,
        bus: &mut B,
    ) -> bool {
        match self {
            Some(node) => {
                node.accept::<KEY, B>(model.and_then(Option::as_ref), base, envelope, bus)
            }
            None => true,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn emit<P: Place<M::Time, Node = Self, Outputs = M::Outputs>, B: Bus<Time = M::Time>>(
        model: &Option<M>,
        base: Base,
        place: P,
        root: &mut P::Root,
        bus: &mut B,
    ) {
        if let Some(model) = model {
            M::Node::emit(model, base, Present(place), root, bus);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn transit<B: Bus<Time = M::Time>>(&mut self, model: &mut Option<M>, base: Base, bus: &mut B) {
        if let (Some(node), Some(model)) = (self, model) {
            node.transit(model, base, bus);
        }
    }

    fn select(&self, model: &Option<M>, base: usize, selection: &mut Selection) {
        if let (Some(node), Some(model)) = (self, model) {
            node.select(model, base, selection);
        }
    }

    fn tour(&self, model: &Option<M>, base: usize, tour: &mut Tour<'_, M::Time>) {
        if let (Some(node), Some(model)) = (self, model) {
            node.tour(model, base, tour);
        }
    }
}

#[diagnostic::do_not_recommend]
impl<M: Model> Model for Box<M> {
    type Node = Boxed<M>;
}

/// The node of a `Box`, through which a model may hold itself.
///
/// The type of a place grows with every level, so it has to start afresh here or it would never
/// finish monomorphizing. Messages that leave therefore wait in one list, in order, until the
/// walk is back outside. None of them can return inside, so no bag's order changes.
pub struct Boxed<M: Model>(Option<Box<Inside<M>>>);

struct Inside<M: Model> {
    node: M::Node,
    spare: Spare<M::Outputs>,
    /// The outputs, by number, that the holder couples to nothing. They need not wait.
    unheard: u64,
    /// With their senders.
    leaving: Vec<(usize, Envelope<M::Outputs>)>,
}

impl<M: Model> Boxed<M> {
    /// Out of line, so that the blank node is not part of a recursive frame.
    #[inline(never)]
    fn fill(&mut self, unheard: u64) -> &mut M::Node {
        &mut self
            .0
            .insert(Box::new(Inside {
                node: Node::blank(),
                spare: Default::default(),
                unheard,
                leaving: Vec::new(),
            }))
            .node
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn inside(&mut self) -> &mut Inside<M> {
        self.0.as_mut().expect("a built box has a node")
    }

    #[inline(never)]
    fn emit_inside<B: Bus<Time = M::Time>>(
        inside: &mut Inside<M>,
        model: &M,
        base: Base,
        bus: &mut B,
    ) {
        M::Node::emit(model, base, Boundary(PhantomData), inside, bus);
    }
}

struct Boundary<M>(PhantomData<fn() -> M>);

always_copy!([M] Boundary<M>);

impl<M: Model> Place<M::Time> for Boundary<M> {
    type Root = Inside<M>;
    type Node = M::Node;
    type Outputs = M::Outputs;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn node<'r>(self, root: &'r mut Inside<M>) -> &'r mut M::Node
    where
        Self: 'r,
    {
        &mut root.node
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn spare<'r>(self, root: &'r mut Self::Root) -> &'r mut Spare<Self::Outputs>
    where
        Self: 'r,
    {
        &mut root.spare
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn send<const KEY: u64, B: Bus<Time = M::Time>>(
        self,
        root: &mut Inside<M>,
        envelope: Envelope<M::Outputs>,
        bus: &mut B,
    ) -> bool {
        if root.unheard & const { bit_of(M::Outputs::PORTS, KEY) } == 0 {
            root.leaving.push((*bus.sender(), envelope));
        }
        true
    }
}

impl<M: Model> Node<Box<M>> for Boxed<M> {
    // Neither may look at `M`, which may be the model that holds this box.
    const SIZE: Option<usize> = None;
    // What is inside has no lanes, so this rules out the rounds that rely on them.
    const WEIGHT: usize = LANES + 1;

    fn blank() -> Self {
        Self(None)
    }

    fn build(&mut self, model: &mut Box<M>, build: &mut Build<M::Time>) -> Built {
        self.fill(build.unheard(M::Outputs::PORTS)).build(model, build)
    }

    fn copy_from(&mut self, original: &Self) {
        if let Some(original) = &original.0 {
            self.fill(original.unheard).copy_from(&original.node);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size(&self) -> usize {
        self.0.as_ref().map_or(0, |inside| inside.node.size())
    }

    #[inline(never)]
    fn accept<const KEY: u64, B: Bus<Time = M::Time>>(
        &mut self,
        model: Option<&Box<M>>,
        base: Base,
        envelope: Envelope<M::Inputs>,
        bus: &mut B,
    ) -> bool {
        self.inside().node.accept::<KEY, B>(model.map(Box::as_ref), base, envelope, bus)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn emit<P: Place<M::Time, Node = Self, Outputs = M::Outputs>, B: Bus<Time = M::Time>>(
        model: &Box<M>,
        base: Base,
        place: P,
        root: &mut P::Root,
        bus: &mut B,
    ) {
        let inside = place.node(root).inside();
        Self::emit_inside(inside, model, base, bus);
        if !inside.leaving.is_empty() {
            pass_on(place, root, bus);
        }
    }

    #[inline(never)]
    fn transit<B: Bus<Time = M::Time>>(&mut self, model: &mut Box<M>, base: Base, bus: &mut B) {
        self.inside().node.transit(model, base, bus);
    }

    fn select(&self, model: &Box<M>, base: usize, selection: &mut Selection) {
        if let Some(inside) = &self.0 {
            inside.node.select(model, base, selection);
        }
    }

    fn tour(&self, model: &Box<M>, base: usize, tour: &mut Tour<'_, M::Time>) {
        if let Some(inside) = &self.0 {
            inside.node.tour(model, base, tour);
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn pass_on<M: Model, P, B>(place: P, root: &mut P::Root, bus: &mut B)
where
    P: Place<M::Time, Node = Boxed<M>, Outputs = M::Outputs>,
    B: Bus<Time = M::Time>,
{
    let mut leaving = mem::take(&mut place.node(root).inside().leaving);
    for (sender, envelope) in leaving.drain(..) {
        *bus.sender() = sender;
        M::Outputs::forward(envelope, &mut Upward { place, root, bus });
    }
    place.node(root).inside().leaving = leaving;
}
