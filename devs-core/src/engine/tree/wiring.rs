//! What `coupled!` generates for one coupled model, and the node that holds it.

use core::fmt::Debug;

use devs_macros::inlined;

use super::component::{Component, Nodes};
use super::node::{Node, Outlet, Place};
use crate::engine::couplings::declared::{ComponentInfo, CouplingInfo, Select};
use crate::engine::couplings::plan::Plan;
use crate::engine::couplings::table::Table;
use crate::engine::ports::{PortValue, Spare};
use crate::engine::walks::round::{Active, Position, Round};
use crate::{Candidate, HasPorts};

/// Implemented by a generated struct that holds one [`Slot`] for each component.
pub trait Wiring: Sized {
    type Model: HasPorts;
    /// `[u32; components + 1]`.
    type Starts: Array<u32>;
    /// One table for each coupling that is decided when the simulator is built.
    type Tables: Array<Table>;

    const COMPONENTS: &'static [ComponentInfo];
    const COUPLINGS: &'static [CouplingInfo];
    const SELECT: Select;

    fn blank() -> Self;

    /// Runs the `for`s and `if`s of the couplings.
    fn plan(model: &Self::Model, plan: &mut Plan);

    /// The user's `select with` function.
    fn choose(_model: &Self::Model, _imminent: &[Candidate]) -> usize {
        0
    }

    /// Follows the couplings from the model's own input `KEY`.
    fn accept<const KEY: u64, A: Active<Time = TimeOf<Self>>>(
        routing: &mut Routing<'_, '_, Self, A>,
        value: PortValue<<Self::Model as HasPorts>::Inputs>,
    ) -> Arrivals;

    /// Applies `action` to the component numbered `component`.
    fn with(component: usize, action: &mut impl Action<Self>);

    /// Applies `walk` to every component that its cursor has atomics in, by binary search.
    fn walk(walk: &mut impl Walk<Self>);

    /// Asks `search` about each component in turn, until it has found what it wants.
    fn find(search: &mut impl Search<Self>) -> bool;

    /// Applies `action`, in declaration order, to each component that the model's inputs are
    /// coupled to.
    fn influencees(action: &mut impl Action<Self>);
}

/// One component. `K` is a generated private type, which makes the impl private too: a public
/// coupled model may then hold components of private types.
pub trait Child<K>: Wiring {
    const NUMBER: usize;

    /// Whether it is coupled to an output of the model.
    const SENDS_OUT: bool;

    type Field: Component<Element: HasPorts<Time = TimeOf<Self>>>;

    fn field(model: &Self::Model) -> &Self::Field;
    fn field_mut(model: &mut Self::Model) -> &mut Self::Field;
    fn slot(&self) -> &Slot<Self, K>;
    fn slot_mut(&mut self) -> &mut Slot<Self, K>;

    /// Follows the couplings from the output `KEY` of one of its elements. `outlet` is that of the
    /// coupled model.
    fn route<const KEY: u64, P: PlaceOf<Self>, A: Active<Time = TimeOf<Self>>>(
        outlet: &mut Outlet<'_, '_, P, A>,
        element: usize,
        sent: Sent<Self, K>,
    ) -> Arrivals;

    /// As `Place::show`, for the outputs that are coupled.
    fn show<'a>(_out: Shown<'a, Self, K>, _port: &str, _nth: usize) -> Option<&'a dyn Debug> {
        None
    }

    /// If its output `before_external` is coupled, and the message can be saved.
    #[cfg(feature = "serde")]
    fn codec() -> Option<CodecOf<Self, K>> {
        None
    }

    /// Applies `action`, in declaration order, to each component that it is coupled to.
    fn influencees(action: &mut impl Action<Self>);
}

pub type TimeOf<W> = <<W as Wiring>::Model as HasPorts>::Time;
pub(crate) type ElementOf<W, K> = <<W as Child<K>>::Field as Component>::Element;
pub(crate) type NodeOf<W, K> = <ElementOf<W, K> as crate::Model>::Node;

/// A place whose node is that of `W`.
pub trait PlaceOf<W: Wiring>: Place<Model = W::Model, Node = CoupledNode<W>> {}

impl<W: Wiring, P: Place<Model = W::Model, Node = CoupledNode<W>>> PlaceOf<W> for P {}

pub trait Action<W: Wiring> {
    fn child<K>(&mut self)
    where
        W: Child<K>;

    /// For an influencee that only a message which is addressed back into the model can reach.
    fn returned_to<K>(&mut self)
    where
        W: Child<K>,
    {
    }
}

pub trait Walk<W: Wiring>: Action<W> {
    /// Whether the cursor's next atomic is in a component before `END`.
    fn is_before<const END: usize>(&mut self) -> bool;
}

pub trait Search<W: Wiring> {
    fn finds<K>(&mut self) -> bool
    where
        W: Child<K>;
}

/// The inside of one coupled model, while a message crosses it.
pub struct Routing<'a, 'r, W: Wiring, A: Active> {
    pub(crate) model: &'a W::Model,
    pub(crate) node: &'a mut CoupledNode<W>,
    pub(crate) at: Position,
    pub(crate) round: &'a mut Round<'r, A>,
}

/// Whether the routes that a message took from one port ended somewhere.
#[derive(Clone, Copy)]
pub struct Arrivals {
    pub(crate) any: bool,
    pub(crate) all: bool,
}

// Generated code names a field's type once, in `Child::Field`, and otherwise goes through `Slot`
// and `Sent`. A field that is no model is then one error, not one for each use. Their units spare
// the compiler a look inside to see that they are `Sized`.

/// The nodes of component `K`, and their spare buffers.
pub struct Slot<W: Child<K>, K> {
    pub(crate) nodes: <W::Field as Component>::Nodes,
    pub(crate) spare: Spare<<ElementOf<W, K> as HasPorts>::Outputs>,
    _sized: (),
}

impl<W: Child<K>, K> Slot<W, K> {
    #[inline]
    pub fn blank() -> Self {
        Self { nodes: Nodes::blank(), spare: Default::default(), _sized: () }
    }
}

/// A message that an element of component `K` sent.
pub struct Sent<W: Child<K>, K>(
    pub(crate) PortValue<<ElementOf<W, K> as HasPorts>::Outputs>,
    pub(crate) (),
);

/// The bags that an element of component `K` has filled.
pub struct Shown<'a, W: Child<K>, K>(pub(crate) &'a <ElementOf<W, K> as HasPorts>::Outputs);

#[cfg(feature = "serde")]
pub struct CodecOf<W: Child<K>, K>(
    pub crate::checkpoint::messages::Codec<<ElementOf<W, K> as HasPorts>::Outputs>,
    pub (),
);

pub trait Array<T>: AsRef<[T]> + AsMut<[T]> + Clone {
    fn blank() -> Self;
}

impl<T: Default + Clone, const N: usize> Array<T> for [T; N] {
    fn blank() -> Self {
        core::array::from_fn(|_| T::default())
    }
}

impl ComponentInfo {
    pub const fn of<W: Child<K>, K>(name: &'static str) -> Self {
        Self {
            name,
            is_collection: W::Field::IS_COLLECTION,
            size: match (W::Field::LEN, NodeOf::<W, K>::SIZE) {
                // An empty array has lanes but no atomics; with a fixed size, the two counts could
                // agree by chance and pass for a model whose numbers are its lanes.
                (Some(len @ 1..), Some(size)) => Some(len * size),
                _ => None,
            },
            lanes: NodeOf::<W, K>::LANES,
            may_grow: W::Field::IS_POPULATION || NodeOf::<W, K>::MAY_GROW,
        }
    }
}

/// The node of a coupled model. It has no clock and no bags: only its components' nodes.
pub struct CoupledNode<W: Wiring> {
    pub(crate) slots: W,
    /// How many atomics come before each component, then the size.
    pub(crate) starts: W::Starts,
    pub(crate) tables: W::Tables,
}

/// How many atomics, if their types fix that, and how many lanes come before a component.
pub(crate) const fn offset(
    components: &[ComponentInfo],
    component: usize,
) -> (Option<usize>, usize) {
    let (mut atomics, mut lanes, mut before) = (Some(0), 0, 0);
    while before < component {
        atomics = match (atomics, components[before].size) {
            (Some(atomics), Some(size)) => Some(atomics + size),
            _ => None,
        };
        lanes += components[before].lanes;
        before += 1;
    }
    (atomics, lanes)
}

#[inlined]
impl<W: Wiring> CoupledNode<W> {
    /// The position of component `K`, given the node's own.
    pub(crate) fn start_of<K>(&self, at: Position) -> Position
    where
        W: Child<K>,
    {
        let (atomics, lanes) = const { offset(W::COMPONENTS, W::NUMBER) };
        Position { id: at.id + self.atomics_before(W::NUMBER, atomics), lane: at.lane + lanes }
    }

    /// The number after the last atomic of component `K`, given the node's first.
    pub(crate) fn end_of<K>(&self, id: usize) -> usize
    where
        W: Child<K>,
    {
        id + self.atomics_before(W::NUMBER + 1, const { offset(W::COMPONENTS, W::NUMBER + 1).0 })
    }

    pub(crate) fn atomics_before(&self, component: usize, fixed: Option<usize>) -> usize {
        match fixed {
            Some(atomics) => atomics,
            None => self.starts.as_ref()[component] as usize,
        }
    }
}
