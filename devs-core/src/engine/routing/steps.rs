//! The steps that generated code takes to move one message along the couplings of one model.

use core::marker::PhantomData;
use core::mem::ManuallyDrop;

use devs_macros::inlined;

use super::message::{Handle, Seals};
use crate::bag::RawBag;
use crate::engine::couplings::table::{Target, Targets};
use crate::engine::ports::{PortValue, RawPorts, Sink};
use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::{Node, Outlet, Place, TimeAt};
use crate::engine::tree::wiring::{
    Arrivals, Child, CoupledNode, ElementOf, Routing, TimeOf, Wiring,
};
use crate::engine::walks::round::{Active, Position, Round};
use crate::{HasPorts, Model};

/// A model of more lanes than this calls its components instead of inlining them, which keeps
/// compile time linear in its size.
pub(crate) const INLINED_LANES: usize = 8;

/// Bags for one call of *λ*. Once routed they own nothing, and code to drop them after a panic
/// would keep them out of registers.
#[inlined]
pub(crate) fn empty_bags<P: RawPorts>() -> ManuallyDrop<P> {
    ManuallyDrop::new(P::default())
}

#[inlined]
impl<'a, W: Wiring, A: Active<Time = TimeOf<W>>> Routing<'a, '_, W, A> {
    pub fn model(&self) -> &'a W::Model {
        self.model
    }

    pub fn count<K>(&self) -> usize
    where
        W: Child<K>,
    {
        self.node.slots.slot().nodes.count()
    }

    /// The index of the `nth` element, in any order.
    pub fn nth<K>(&self, nth: usize) -> usize
    where
        W: Child<K>,
    {
        W::field(self.model).index_in(nth)
    }

    /// Whether `index` is that of an element, or of a member that has left.
    pub fn has<K>(&self, index: usize) -> bool
    where
        W: Child<K>,
    {
        index
            < if const { W::Field::IS_POPULATION } {
                W::field(self.model).span()
            } else {
                self.count::<K>()
            }
    }

    /// For a coupling that gives a message a new index, which must be coupled whatever other routes
    /// the original takes.
    pub fn require(&mut self, arrived: bool) -> bool {
        self.round.require(arrived);
        true
    }

    /// For a coupling from `[_]` of one collection to `[_]` of a shorter one.
    pub fn fail_address<K>(&mut self, element: usize)
    where
        W: Child<K>,
    {
        let name = W::COMPONENTS[W::NUMBER].name;
        self.round.watchdog.fail_address(self.round.sender, name, element);
        self.round.failed = true;
    }

    pub fn target(
        &self,
        table: usize,
        element: Option<usize>,
        index: Option<usize>,
    ) -> Option<Target> {
        self.node.tables.as_ref()[table].target(element, index)
    }

    pub fn targets(&self, table: usize, element: Option<usize>, index: Option<usize>) -> Targets {
        self.node.tables.as_ref()[table].targets(element, index)
    }

    pub fn next(&self, table: usize, targets: &mut Targets) -> Option<Target> {
        self.node.tables.as_ref()[table].next(targets)
    }

    /// Hands a message to an input of one element of component `K`.
    pub fn deliver<K, const KEY: u64, G: RawBag>(
        &mut self,
        port: Handle<G, impl Seals<G, <ElementOf<W, K> as HasPorts>::Inputs>>,
        element: usize,
        item: G::Item,
    ) -> bool
    where
        W: Child<K>,
    {
        self.deliver_value::<K, KEY>(element, (port.0)(item, PhantomData))
    }

    /// Hands a message to the input `add` or `remove` of component `K`, which may be a population.
    pub fn command<K, const KEY: u64, G: RawBag>(
        &mut self,
        port: Handle<G, impl Seals<G, <<W::Field as Component>::Whole as HasPorts>::Inputs>>,
        item: G::Item,
    ) -> bool
    where
        W: Child<K>,
    {
        let gate = (self.node.start_of::<K>(self.at).id, W::COMPONENTS[W::NUMBER].name);
        let (nodes, value) = (&mut self.node.slots.slot_mut().nodes, (port.0)(item, PhantomData));
        match W::field(self.model).command::<KEY>(nodes, gate, value, self.round) {
            Some(value) if const { !W::Field::IS_POPULATION } => {
                self.deliver_value::<K, KEY>(0, value)
            }
            _ => true,
        }
    }

    fn deliver_value<K, const KEY: u64>(
        &mut self,
        element: usize,
        value: PortValue<<ElementOf<W, K> as HasPorts>::Inputs>,
    ) -> bool
    where
        W: Child<K>,
    {
        let (start, round) = (self.node.start_of::<K>(self.at), &mut *self.round);
        let (nodes, field) = (&mut self.node.slots.slot_mut().nodes, W::field(self.model));
        let Some(slot) = field.slot_of(element) else {
            nodes.drop_message(start.id, round);
            return true;
        };
        let is_listed = const { A::IS_LONE && W::Field::IS_COLLECTION };
        let is_first = !round.active.may_have_input(start.lane);
        let several =
            is_listed && nodes.woken().is_some_and(|woken| woken.insert(element, is_first));
        let at = Position { id: nodes.starts().first(start.id, slot), ..start };
        let (node, model) = (nodes.get_mut(slot), field.elements().get(slot));
        let arrived = if const {
            !A::IS_LONE && CoupledNode::<W>::LANES > INLINED_LANES && !W::Field::IS_COLLECTION
        } {
            call_accept::<_, A, KEY>(node, model, at, value, round)
        } else {
            node.accept::<KEY, A>(model, at, value, round)
        };
        if is_listed {
            round.active.wake_collection(start.lane, several);
        }
        arrived
    }
}

#[inline(never)]
fn call_accept<M: Model, A: Active<Time = M::Time>, const KEY: u64>(
    node: &mut M::Node,
    model: Option<&M>,
    at: Position,
    value: PortValue<M::Inputs>,
    round: &mut Round<'_, A>,
) -> bool {
    node.accept::<KEY, A>(model, at, value, round)
}

#[inlined]
impl<'r, P: Place, A: Active<Time = TimeAt<P>>> Outlet<'_, 'r, P, A> {
    /// Routes what the atomic at this place has sent. With `SINGLE`, no bag has spilled.
    pub(crate) fn route<const SINGLE: bool>(&mut self, out: &mut <P::Model as HasPorts>::Outputs) {
        let has_buffers = !SINGLE && out.has_spilled();
        self.round.sender = self.place.position().id;
        out.drain_into::<SINGLE>(self);
        if has_buffers {
            out.swap_spare(self.place.spare(self.root));
        }
    }

    /// The inside of the coupled model at this place.
    pub fn inside<W: Wiring<Model = P::Model>>(&mut self) -> Routing<'_, 'r, W, A>
    where
        P: Place<Node = CoupledNode<W>>,
    {
        let Self { place, top, root, round } = self;
        Routing { model: place.model(top), node: place.node(root), at: place.position(), round }
    }

    /// Hands a message to an output of the coupled model at this place.
    pub fn send<const KEY: u64, G: RawBag>(
        &mut self,
        port: Handle<G, impl Seals<G, <P::Model as HasPorts>::Outputs>>,
        item: G::Item,
    ) -> bool {
        P::send::<KEY, A>(self, (port.0)(item, PhantomData))
    }

    /// The outlet of another place of the same tree.
    pub(crate) fn at<Q: Place<Top = P::Top, Root = P::Root>>(
        &mut self,
        place: Q,
    ) -> Outlet<'_, 'r, Q, A> {
        Outlet { place, top: self.top, root: self.root, round: self.round }
    }
}

#[inlined]
impl<P: Place, A: Active<Time = TimeAt<P>>> Sink<PortValue<<P::Model as HasPorts>::Outputs>>
    for Outlet<'_, '_, P, A>
{
    fn take<const KEY: u64>(&mut self, value: PortValue<<P::Model as HasPorts>::Outputs>) {
        let arrived = P::send::<KEY, A>(self, value);
        self.round.require(arrived);
    }
}

#[inlined]
impl Arrivals {
    pub const NO_ROUTE: Self = Self { any: false, all: true };

    pub fn note(&mut self, arrived: bool) {
        self.any |= arrived;
        self.all &= arrived;
    }

    /// A message with an index needs one route that takes it. A message without may have no
    /// route, but a coupling that gives it an index must give one that is coupled.
    pub(crate) fn suffice<P: RawPorts, const KEY: u64>(
        self,
        index: Option<usize>,
        round: &mut Round<'_, impl Active>,
    ) -> bool {
        let Some(index) = index else { return self.all };
        if !self.any && self.all {
            round.watchdog.miss(P::PORTS, KEY, index);
        }
        self.any
    }
}
