//! What `coupled!` generates: the components and couplings of one coupled model.

use super::bus::Bus;
use super::component::{Component, Nodes};
use super::hop::{Hop, Reach};
use super::links::Links;
use super::network::Network;
use super::node::{Node, Place};
use super::plan::Plan;
use super::ports::{Envelope, Spare};
use crate::{Candidate, HasPorts, Translation};

/// Implemented by a generated struct that holds one [`Slot`] for each component.
pub trait Wiring: Sized {
    type Model: HasPorts;
    /// `[u32; components + 1]`.
    type Starts: Array<u32>;
    /// One table for each coupling that is decided when the simulator is built.
    type Tables: Array<Links>;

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

    /// Applies `action` to the component numbered `component`.
    fn with(component: usize, action: &mut impl Action<Self>);

    /// Applies `walk` to every component that its cursor has atomics in, by binary search.
    fn walk(walk: &mut impl Walk<Self>);

    /// Follows the couplings from the model's own input `KEY`.
    fn accept<const KEY: u64, P: PlaceOf<Self>, B: Bus<Time = TimeOf<Self>>>(
        hop: &mut Hop<'_, Self, P, B>,
        envelope: Envelope<<Self::Model as HasPorts>::Inputs>,
    ) -> Reach;
}

/// One component. `K` is a generated private type, which makes the impl private too: a public
/// coupled model may then hold components of private types.
pub trait Child<K>: Wiring {
    const NUMBER: usize;

    type Field: Component<Element: HasPorts<Time = TimeOf<Self>>>;

    fn field(model: &Self::Model) -> &Self::Field;
    fn field_mut(model: &mut Self::Model) -> &mut Self::Field;
    fn slot(&self) -> &Slot<Self, K>;
    fn slot_mut(&mut self) -> &mut Slot<Self, K>;

    /// Follows the couplings from the output `KEY` of one of its elements.
    fn route<const KEY: u64, P: PlaceOf<Self>, B: Bus<Time = TimeOf<Self>>>(
        hop: &mut Hop<'_, Self, P, B>,
        element: usize,
        sent: Sent<Self, K>,
    ) -> Reach;
}

pub type TimeOf<W> = <<W as Wiring>::Model as HasPorts>::Time;
pub(crate) type ElementOf<W, K> = <<W as Child<K>>::Field as Component>::Element;
pub(crate) type NodeOf<W, K> = <ElementOf<W, K> as crate::Model>::Node;

/// A place whose node is the network of `W`.
pub trait PlaceOf<W: Wiring>:
    Place<TimeOf<W>, Node = Network<W>, Outputs = <W::Model as HasPorts>::Outputs>
{
}

impl<W: Wiring, P> PlaceOf<W> for P where
    P: Place<TimeOf<W>, Node = Network<W>, Outputs = <W::Model as HasPorts>::Outputs>
{
}

// Generated code names a field's type once, in `Child::Field`, and otherwise goes through `Slot`
// and `Sent`. A field that is no model is then one error, not one for each use.

/// The nodes of component `K`, and their spare buffers. The unit spares the compiler a look inside to see it is `Sized`.
pub struct Slot<W: Child<K>, K>(
    pub(crate) <W::Field as Component>::Nodes,
    pub(crate) Spare<<ElementOf<W, K> as HasPorts>::Outputs>,
    (),
);

impl<W: Child<K>, K> Slot<W, K> {
    pub fn blank() -> Self {
        Self(Nodes::blank(), Default::default(), ())
    }
}

/// A message that an element of component `K` sent.
pub struct Sent<W: Child<K>, K>(
    pub(crate) Envelope<<ElementOf<W, K> as HasPorts>::Outputs>,
    pub(crate) (),
);

pub trait Action<W: Wiring> {
    fn child<K>(&mut self)
    where
        W: Child<K>;
}

pub trait Walk<W: Wiring>: Action<W> {
    /// Whether the cursor, which has left all earlier components, has atomics in `LOW..HIGH`.
    fn has_more<const LOW: usize, const HIGH: usize>(&mut self) -> bool;
}

pub trait Array<T>: AsRef<[T]> + AsMut<[T]> + Clone {
    fn blank() -> Self;
}

impl<T: Default + Clone, const N: usize> Array<T> for [T; N] {
    fn blank() -> Self {
        core::array::from_fn(|_| T::default())
    }
}

pub struct ComponentInfo {
    pub(crate) name: &'static str,
    pub(crate) is_collection: bool,
    pub(crate) size: Option<usize>,
    pub(crate) weight: usize,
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
            weight: NodeOf::<W, K>::WEIGHT,
        }
    }
}

pub enum Select {
    Parallel,
    /// The listed components, by priority.
    Priority(&'static [usize]),
    Function,
}

pub struct CouplingInfo {
    pub text: &'static str,
    pub from: EndInfo,
    pub to: EndInfo,
    pub translation: Option<Translation>,
    pub table: Option<usize>,
}

pub struct EndInfo {
    /// `None` for the coupled model itself.
    pub component: Option<usize>,
    pub port: &'static str,
    /// Whether the table picks an element.
    pub picks_element: bool,
    /// Whether the table picks an index of the port.
    pub picks_index: bool,
}
