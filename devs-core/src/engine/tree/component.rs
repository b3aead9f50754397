//! A field of a coupled model: one model, or a collection of them.

use alloc::vec::Vec;
use core::slice;

use devs_macros::inlined;

use super::node::Node;
use crate::engine::couplings::declared::ComponentInfo;
use crate::engine::ports::PortValue;
use crate::engine::walks::build::{Build, Built};
use crate::engine::walks::change::Change;
use crate::engine::walks::round::{Active, Round};
use crate::engine::walks::tour::Tour;
use crate::{HasPorts, Model};

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a DEVS model",
    label = "not a model, nor an array, `Vec`, `Option` or `Box` of one",
    note = "mark a field that is plain data `#[param]`",
    note = "bound a component that is a type parameter by an `#[interface]` trait"
)]
pub trait Component {
    type Element: Model;
    /// Has the ports that a coupling to `add` or `remove` means, if it names no element.
    type Whole: HasPorts;
    type Nodes: Nodes<Self::Element>;
    /// `Single`, `Collection` or `Changing`.
    type Shape;

    const IS_COLLECTION: bool;
    const IS_POPULATION: bool = false;
    /// The number of elements, where the type fixes it.
    const LEN: Option<usize>;

    /// By *slot*. That is the index by which couplings know an element, except in a population.
    fn elements(&self) -> &[Self::Element];
    fn elements_mut(&mut self) -> &mut [Self::Element];

    /// The index after the last that there is or ever was.
    #[inline(always)]
    fn span(&self) -> usize {
        self.elements().len()
    }

    /// `None` for a member that has left. `index` is below the span.
    #[inline(always)]
    fn slot_of(&self, index: usize) -> Option<usize> {
        Some(index)
    }

    #[inline(always)]
    fn index_in(&self, slot: usize) -> usize {
        slot
    }

    /// Takes a message to `add` or `remove`, given the gate and the field's name. Returns it if it
    /// is for an ordinary input of that name.
    fn command<const KEY: u64>(
        &self,
        nodes: &mut Self::Nodes,
        gate: (usize, &'static str),
        value: PortValue<<Self::Whole as HasPorts>::Inputs>,
        round: &mut Round<'_, impl Active>,
    ) -> Option<PortValue<<Self::Element as HasPorts>::Inputs>>;

    // The rest is only asked of a population.

    fn build_gate(_nodes: &mut Self::Nodes, _name: &str, _build: &mut Build) -> Built {
        Ok(())
    }

    fn tour_members(
        &self,
        _nodes: &Self::Nodes,
        _gate: usize,
        _component: (usize, &ComponentInfo),
        _tour: &mut Tour<'_>,
    ) {
    }

    fn change_members(&mut self, _nodes: &mut Self::Nodes, _change: &mut Change<'_, '_>) {}
}

pub struct Single;
pub struct Collection;
pub struct Changing;

#[inlined]
#[diagnostic::do_not_recommend]
impl<M: Model> Component for M {
    type Element = M;
    type Whole = M;
    type Nodes = One<M>;
    type Shape = Single;

    const IS_COLLECTION: bool = false;
    const LEN: Option<usize> = Some(1);

    fn elements(&self) -> &[M] {
        slice::from_ref(self)
    }

    fn elements_mut(&mut self) -> &mut [M] {
        slice::from_mut(self)
    }

    fn command<const KEY: u64>(
        &self,
        _: &mut Self::Nodes,
        _: (usize, &'static str),
        value: PortValue<M::Inputs>,
        _: &mut Round<'_, impl Active>,
    ) -> Option<PortValue<M::Inputs>> {
        Some(value)
    }
}

macro_rules! collection {
    ([$($generics:tt)*] $ty:ty, $len:expr) => {
        #[inlined]
        #[diagnostic::do_not_recommend]
        impl<M: Model, $($generics)*> Component for $ty {
            type Element = M;
            type Whole = M;
            type Nodes = Many<M>;
            type Shape = Collection;

            const IS_COLLECTION: bool = true;
            const LEN: Option<usize> = $len;

            fn elements(&self) -> &[M] {
                self
            }

            fn elements_mut(&mut self) -> &mut [M] {
                self
            }

            fn command<const KEY: u64>(
                &self,
                _: &mut Self::Nodes,
                _: (usize, &'static str),
                value: PortValue<M::Inputs>,
                _: &mut Round<'_, impl Active>,
            ) -> Option<PortValue<M::Inputs>> {
                Some(value)
            }
        }
    };
}

collection!([const N: usize] [M; N], Some(N));
collection!([] Vec<M>, None);

/// The nodes of a component's elements. Positions are relative to the component's first atomic.
pub trait Nodes<M: Model> {
    fn blank() -> Self;

    /// Makes room for `len` blank elements.
    fn resize(&mut self, len: usize);

    /// Records where each element starts, once all are built.
    fn measure(&mut self);

    /// Takes over where each element starts, for a copy.
    fn copy_layout(&mut self, _original: &Self) {
        self.measure();
    }

    fn get(&self, element: usize) -> &M::Node;
    fn get_mut(&mut self, element: usize) -> &mut M::Node;
    /// The nodes, and where each starts, as slices that a loop can keep in registers.
    fn split(&mut self) -> (&mut [M::Node], Starts<'_>);

    fn count(&self) -> usize;
    fn starts(&self) -> Starts<'_>;

    /// `None` unless it is a collection.
    fn woken(&mut self) -> Option<&mut Woken>;

    /// Counts a message to a member that has left.
    fn drop_message(&mut self, _gate: usize, _round: &mut Round<'_, impl Active>) {}
}

/// Where the elements of a component start. The variant is a constant of its type.
#[derive(Clone, Copy)]
pub enum Starts<'a> {
    Alone,
    /// Each element has this many atomics.
    Every(usize),
    Listed(&'a [u32]),
    /// The members' own numbers, which have nothing to do with the component's.
    Seated(&'a [u32]),
}

#[inlined]
impl Starts<'_> {
    /// The first atomic of an element, in a component that begins at `start`.
    pub(crate) fn first(self, start: usize, slot: usize) -> usize {
        match self {
            Self::Alone => start,
            Self::Every(size) => start + slot * size,
            Self::Listed(starts) => start + starts[slot] as usize,
            Self::Seated(firsts) => firsts[slot] as usize,
        }
    }

    /// The element that holds the atomic at `position`. For a member, ask the census.
    pub(crate) fn locate(self, position: usize) -> usize {
        match self {
            Self::Alone | Self::Every(0) | Self::Seated(_) => 0,
            Self::Every(size) => position / size,
            // The last of equal starts, since those before it are empty.
            Self::Listed(starts) => starts.partition_point(|&start| start as usize <= position) - 1,
        }
    }
}

pub struct One<M: Model>(M::Node);

#[inlined]
impl<M: Model> Nodes<M> for One<M> {
    #[inline]
    fn blank() -> Self {
        Self(Node::blank())
    }

    fn resize(&mut self, _: usize) {}

    fn measure(&mut self) {}

    fn get(&self, _: usize) -> &M::Node {
        &self.0
    }

    fn get_mut(&mut self, _: usize) -> &mut M::Node {
        &mut self.0
    }

    fn split(&mut self) -> (&mut [M::Node], Starts<'_>) {
        (slice::from_mut(&mut self.0), Starts::Alone)
    }

    fn count(&self) -> usize {
        1
    }

    fn starts(&self) -> Starts<'_> {
        Starts::Alone
    }

    fn woken(&mut self) -> Option<&mut Woken> {
        None
    }
}

pub struct Many<M: Model> {
    nodes: Vec<M::Node>,
    /// Empty where all elements have the size that their type fixes.
    starts: Vec<u32>,
    woken: Woken,
}

#[inlined]
impl<M: Model> Nodes<M> for Many<M> {
    fn blank() -> Self {
        Self { nodes: Vec::new(), starts: Vec::new(), woken: Woken::new() }
    }

    #[inline]
    fn resize(&mut self, len: usize) {
        self.nodes.reserve_exact(len.saturating_sub(self.nodes.len()));
        self.nodes.resize_with(len, Node::blank);
    }

    #[inline]
    fn measure(&mut self) {
        if M::Node::SIZE.is_none() {
            let mut end = 0;
            let start_of = |node: &M::Node| {
                let start = end;
                end += node.size();
                start as u32
            };
            self.starts = self.nodes.iter().map(start_of).collect();
        }
    }

    fn get(&self, element: usize) -> &M::Node {
        &self.nodes[element]
    }

    fn get_mut(&mut self, element: usize) -> &mut M::Node {
        &mut self.nodes[element]
    }

    fn count(&self) -> usize {
        self.nodes.len()
    }

    fn split(&mut self) -> (&mut [M::Node], Starts<'_>) {
        (&mut self.nodes, M::Node::SIZE.map_or(Starts::Listed(&self.starts), Starts::Every))
    }

    fn starts(&self) -> Starts<'_> {
        M::Node::SIZE.map_or(Starts::Listed(&self.starts), Starts::Every)
    }

    fn woken(&mut self) -> Option<&mut Woken> {
        Some(&mut self.woken)
    }
}

const NO_ELEMENT: usize = usize::MAX;

/// The elements of a collection that have got input in a lone round, by index. Usually that is one at most.
pub struct Woken {
    first: usize,
    others: Vec<usize>,
}

#[inlined]
impl Woken {
    pub(crate) fn new() -> Self {
        Self { first: NO_ELEMENT, others: Vec::new() }
    }

    /// Returns whether there are several now. With `is_first`, there is known to be none yet.
    pub(crate) fn insert(&mut self, element: usize, is_first: bool) -> bool {
        if is_first || self.first == NO_ELEMENT {
            self.first = element;
        } else if self.first != element {
            self.push(element);
            return true;
        }
        false
    }

    /// Takes the least element if it is below `end`. Several have to be [sorted](Self::sort).
    pub(crate) fn pop_below(&mut self, end: usize, has_several: bool) -> Option<usize> {
        let least = Some(self.first).filter(|&least| least < end)?;
        self.first = if has_several { self.others.pop().unwrap_or(NO_ELEMENT) } else { NO_ELEMENT };
        Some(least)
    }

    #[inline(never)]
    fn push(&mut self, element: usize) {
        self.others.push(element);
    }

    #[inline(never)]
    pub(crate) fn sort(&mut self) {
        self.others.push(self.first);
        self.others.sort_unstable_by(|a, b| b.cmp(a));
        self.first = self.others.pop().unwrap_or(NO_ELEMENT);
    }
}
