//! A node of the tree, and its place in it.

use core::fmt::Debug;

use crate::engine::ports::{PortValue, Spare};
use crate::engine::walks::build::{Build, Built};
use crate::engine::walks::census::Census;
use crate::engine::walks::change::Change;
use crate::engine::walks::round::{
    Active, General, GeneralRound, LoneRound, Plans, Position, Round,
};
use crate::engine::walks::select::Selection;
use crate::engine::walks::tour::Tour;
use crate::{HasPorts, Observer};

/// The engine's state for one model `M`, with one method for each walk.
///
/// Atomics are numbered depth-first; a node covers `size()` numbers from its position.
/// Nodes are built in place and report errors aside, so that the frames of a recursive model
/// stay small.
pub trait Node<M: HasPorts>: Sized {
    /// The number of atomics, where the type fixes it.
    const SIZE: Option<usize>;

    /// The number of lanes: how many atomics' code a walk of this node holds.
    const LANES: usize;

    /// False if it is certain that it holds no population.
    const MAY_GROW: bool;

    /// A node that is not built yet. It never recurses through a `Box`.
    fn blank() -> Self;

    /// Builds a blank node, or a built one again.
    fn build(&mut self, model: &mut M, build: &mut Build) -> Built;

    /// Makes a blank node a copy of `original`, with empty bags, as they are between rounds.
    fn copy_from(&mut self, original: &Self);

    fn size(&self) -> usize;

    /// Routes a message on one of the model's inputs. Returns false if it went to an index that
    /// nothing is coupled to.
    ///
    /// `model` is always there; the `Option` spares an atomic, which needs none, a bounds check.
    fn accept<const KEY: u64, A: Active<Time = M::Time>>(
        &mut self,
        model: Option<&M>,
        at: Position,
        value: PortValue<M::Inputs>,
        round: &mut Round<'_, A>,
    ) -> bool;

    /// In a general round, collects and routes the output of every atomic that the cursor has in
    /// this node. There is at least one.
    fn output<'r, P: Place<Model = M, Node = Self>, O: Observer<M::Time>>(
        model: &M,
        outlet: &mut Outlet<'_, 'r, P, General<'r, M::Time, O>>,
    );

    /// In a general round, makes the transition of every atomic that the cursor has in this node.
    /// There is at least one.
    fn transition<O: Observer<M::Time>>(
        &mut self,
        model: &mut M,
        id: usize,
        round: &mut GeneralRound<'_, M::Time, O>,
    );

    /// Offers `search` the place of each lane in turn, until it takes one.
    fn find_lane<P: Place<Model = M, Node = Self>>(
        search: &mut impl LaneSearch<P::Top, P::Root>,
    ) -> bool;

    /// In a lone round, makes the external transition of every atomic that has got input through
    /// the model's own inputs.
    fn receive<S: Plans<Time = M::Time>, const INLINES: bool>(
        &mut self,
        model: &mut M,
        at: Position,
        round: &mut LoneRound<'_, S, INLINES>,
    );

    /// After a round, goes on to the population whose members change.
    fn change(&mut self, model: &mut M, id: usize, change: &mut Change<'_, '_>);

    /// Chooses which of this node's imminent atomics fire. There is at least one.
    fn select(&self, model: &M, id: usize, selection: &mut Selection<'_>);

    /// What a probed model is about to send on `before_external`, for a checkpoint.
    #[cfg(feature = "serde")]
    fn readings(&self) -> Option<M::Outputs> {
        None
    }

    #[cfg(feature = "serde")]
    fn set_readings(&mut self, _out: M::Outputs) {}

    fn tour(&self, model: &M, id: usize, tour: &mut Tour<'_>);
}

/// The node of an atomic, as a lone round drives it.
pub trait Fire<M: HasPorts>: Node<M> {
    /// Calls *λ* on empty bags. They borrow the place's spare buffers, and keep them if they spill.
    fn fill_output<P: Place<Model = M, Node = Self>, A: Active<Time = M::Time>>(
        model: &M,
        out: &mut M::Outputs,
        outlet: &mut Outlet<'_, '_, P, A>,
    );

    /// Calls *δint*, or *δcon* if it has addressed a message to itself.
    fn fire<A: Active<Time = M::Time>>(
        &mut self,
        model: &mut M,
        at: Position,
        round: &mut Round<'_, A>,
    );
}

/// The place of an atomic, in the tree of the model `M`.
pub trait Lane<M: HasPorts, R>:
    Place<Top = M, Root = R, Model: HasPorts<Time = M::Time>, Node: Fire<Self::Model>>
{
}

impl<P: Place<Node: Fire<P::Model>>> Lane<P::Top, P::Root> for P {}

pub trait LaneSearch<M: HasPorts, R> {
    fn takes<P: Lane<M, R>>(&mut self) -> bool;
}

pub(crate) type TimeAt<P> = <<P as Place>::Model as HasPorts>::Time;

/// Where a node sits in the tree: how to reach it from the root, and where its output goes.
///
/// Its type is the path from the root, and its value the elements on that path. It borrows
/// nothing, so a message can climb from any atomic and descend to any other with the one
/// `&mut Root`, in safe code.
pub trait Place: Copy {
    /// The model that the path starts at, and what holds its node.
    type Top: HasPorts<Time = TimeAt<Self>>;
    type Root;
    type Model: HasPorts;
    type Node;

    const LANE: usize;

    /// Whether a message that leaves the model here may come back to its inputs in the same round.
    const MAY_RETURN: bool;

    /// The place of this type that holds atomic `id`.
    fn holding(root: &mut Self::Root, census: &Census, id: usize) -> Self;

    fn position(self) -> Position;

    fn model<'a>(self, top: &'a Self::Top) -> &'a Self::Model
    where
        Self: 'a;

    fn model_mut<'a>(self, top: &'a mut Self::Top) -> &'a mut Self::Model
    where
        Self: 'a;

    fn node<'a>(self, root: &'a mut Self::Root) -> &'a mut Self::Node
    where
        Self: 'a;

    /// The spill buffers that an atomic here borrows for its output. A collection has one set.
    fn spare<'a>(
        self,
        root: &'a mut Self::Root,
    ) -> &'a mut Spare<<Self::Model as HasPorts>::Outputs>
    where
        Self: 'a;

    /// Routes a message on one of the model's outputs. Returns false if it went to an index that
    /// nothing is coupled to.
    fn send<const KEY: u64, A: Active<Time = TimeAt<Self>>>(
        outlet: &mut Outlet<'_, '_, Self, A>,
        value: PortValue<<Self::Model as HasPorts>::Outputs>,
    ) -> bool;

    /// The `nth` message on `port`, if the model that holds this one knows its type to be `Debug`.
    /// It often knows more than a generic model does of its own messages.
    fn show<'a>(
        _out: &'a <Self::Model as HasPorts>::Outputs,
        _port: &str,
        _nth: usize,
    ) -> Option<&'a dyn Debug> {
        None
    }

    /// In a lone round, lets the models that this one's outputs are coupled to [receive]: those
    /// that are declared before it or, with `LATER`, the rest.
    ///
    /// [receive]: Node::receive
    fn influence<const LATER: bool, S: Plans<Time = TimeAt<Self>>, const INLINES: bool>(
        self,
        top: &mut Self::Top,
        root: &mut Self::Root,
        round: &mut LoneRound<'_, S, INLINES>,
    );
}

/// The way out of the model at a place, during the output phase.
pub struct Outlet<'a, 'r, P: Place, A: Active> {
    pub(crate) place: P,
    pub(crate) top: &'a P::Top,
    pub(crate) root: &'a mut P::Root,
    pub(crate) round: &'a mut Round<'r, A>,
}

/// Implements `Copy` for a type without asking it of the type's parameters.
macro_rules! always_copy {
    ([$($generics:tt)*] $ty:ty) => {
        impl<$($generics)*> Clone for $ty {
            #[inline(always)]
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$($generics)*> Copy for $ty {}
    };
}
pub(crate) use always_copy;
