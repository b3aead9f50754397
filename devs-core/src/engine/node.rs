//! The engine's tree, which mirrors the user's model and holds its bags and times.

use core::marker::PhantomData;

use super::build::{Build, Built};
use super::bus::Bus;
use super::ports::{Envelope, RawPorts, Sink, Spare};
use super::select::Selection;
use super::tour::Tour;
use crate::HasPorts;

/// Where a node's atomics start, counted in two ways.
#[derive(Clone, Copy, Default)]
pub struct Base {
    /// The number of its first atomic.
    pub(crate) id: usize,
    /// The lane of its first atomic. Lanes count atomics as they stand in the code, so the elements
    /// of a collection share theirs, and a lane is a constant even where a number is not.
    pub(crate) lane: usize,
}

impl Base {
    #[inline(always)]
    pub(crate) fn plus(self, atomics: usize) -> Self {
        Self { id: self.id + atomics, lane: self.lane }
    }
}

/// The engine's state for one model `M`.
///
/// Atomics are numbered depth-first; a node covers `size()` numbers from its base.
/// Nodes are built in place and report errors aside, so that the frames of a recursive model
/// stay small.
pub trait Node<M: HasPorts>: Sized {
    /// The number of atomics, where the type fixes it.
    const SIZE: Option<usize>;

    /// The number of lanes: how many atomics' code a walk of this node would inline.
    const WEIGHT: usize;

    /// A node that is not built yet. It never recurses through a `Box`.
    fn blank() -> Self;

    fn build(&mut self, model: &mut M, build: &mut Build<M::Time>) -> Built;

    /// Makes a blank node a copy of `original`, with empty bags, as they are between rounds.
    fn copy_from(&mut self, original: &Self);

    fn size(&self) -> usize;

    /// Routes a message on one of the model's inputs. Returns false if it went to an index that
    /// nothing is coupled to.
    ///
    /// `model` is always there; the `Option` spares an atomic, which needs none, a bounds check.
    fn accept<const KEY: u64, B: Bus<Time = M::Time>>(
        &mut self,
        model: Option<&M>,
        base: Base,
        envelope: Envelope<M::Inputs>,
        bus: &mut B,
    ) -> bool;

    /// Collects and routes the output of every atomic that the bus's cursor has in this node.
    /// There is at least one.
    fn emit<P: Place<M::Time, Node = Self, Outputs = M::Outputs>, B: Bus<Time = M::Time>>(
        model: &M,
        base: Base,
        place: P,
        root: &mut P::Root,
        bus: &mut B,
    );

    /// Makes the transition of every atomic that the bus's cursor has in this node.
    /// There is at least one.
    fn transit<B: Bus<Time = M::Time>>(&mut self, model: &mut M, base: Base, bus: &mut B);

    /// Chooses which of this node's imminent atomics fire. There is at least one.
    fn select(&self, model: &M, base: usize, selection: &mut Selection);

    fn tour(&self, model: &M, base: usize, tour: &mut Tour<'_, M::Time>);
}

/// Where a node sits in the tree: how to reach it from the root, and where its output goes.
///
/// A place borrows no node, so a message can climb from any atomic and descend to any other with
/// the one `&mut Root`.
pub trait Place<T>: Copy {
    type Root;
    type Node;
    type Outputs: RawPorts;

    fn node<'r>(self, root: &'r mut Self::Root) -> &'r mut Self::Node
    where
        Self: 'r;

    /// The spill buffers that an atomic here borrows for its output. A collection has one set.
    fn spare<'r>(self, root: &'r mut Self::Root) -> &'r mut Spare<Self::Outputs>
    where
        Self: 'r;

    /// Routes a message on one of the node's outputs. Returns false if it went to an index that
    /// nothing is coupled to.
    fn send<const KEY: u64, B: Bus<Time = T>>(
        self,
        root: &mut Self::Root,
        envelope: Envelope<Self::Outputs>,
        bus: &mut B,
    ) -> bool;
}

/// Implements `Copy` for a place without asking it of the place's type parameters.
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

/// Sends the messages of the bus's sender up from `place`.
pub(crate) struct Upward<'a, P: Place<B::Time>, B: Bus> {
    pub(crate) place: P,
    pub(crate) root: &'a mut P::Root,
    pub(crate) bus: &'a mut B,
}

impl<P: Place<B::Time>, B: Bus> Sink<Envelope<P::Outputs>> for Upward<'_, P, B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take<const KEY: u64>(&mut self, envelope: Envelope<P::Outputs>) {
        if !self.place.send::<KEY, B>(self.root, envelope, self.bus) {
            self.bus.fail_uncoupled();
        }
    }
}

/// The place of a node that is handed an input: it is its own root, and nothing goes up from it,
/// since no input is coupled straight to an output.
pub(crate) struct Here<N, O>(pub(crate) PhantomData<fn() -> (N, O)>);

always_copy!([N, O] Here<N, O>);

impl<T, N, O: RawPorts> Place<T> for Here<N, O> {
    type Root = N;
    type Node = N;
    type Outputs = O;

    #[inline(always)]
    fn node<'r>(self, root: &'r mut N) -> &'r mut N
    where
        Self: 'r,
    {
        root
    }

    fn spare<'r>(self, _: &'r mut Self::Root) -> &'r mut Spare<Self::Outputs>
    where
        Self: 'r,
    {
        unreachable!("a model sends nothing while it is handed an input")
    }

    fn send<const KEY: u64, B>(self, _: &mut N, _: Envelope<O>, _: &mut B) -> bool {
        unreachable!("an input is never coupled straight to an output")
    }
}
