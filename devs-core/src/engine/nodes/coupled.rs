//! The node of a coupled model: each walk goes on into its components.

mod build;
mod change;
mod general;
#[cfg(feature = "serde")]
mod readings;
mod select;
mod tour;

use core::marker::PhantomData;

use devs_macros::inlined;

use crate::engine::ports::{PortValue, RawPorts};
use crate::engine::routing::influencees::{Everything, Influence};
use crate::engine::routing::places::Element;
use crate::engine::tree::node::{LaneSearch, Node, Outlet};
use crate::engine::tree::wiring::{
    Array, Child, CoupledNode, NodeOf, PlaceOf, Routing, Search, TimeOf, Wiring, offset,
};
use crate::engine::walks::build::{Build, Built};
use crate::engine::walks::change::Change;
use crate::engine::walks::round::{
    Active, General, GeneralRound, LoneRound, Plans, Position, Round,
};
use crate::engine::walks::select::Selection;
use crate::engine::walks::tour::Tour;
use crate::{HasPorts, Observer};

type Inputs<W> = <<W as Wiring>::Model as HasPorts>::Inputs;

#[inlined]
impl<W: Wiring> Node<W::Model> for CoupledNode<W> {
    const SIZE: Option<usize> = offset(W::COMPONENTS, W::COMPONENTS.len()).0;
    const LANES: usize = offset(W::COMPONENTS, W::COMPONENTS.len()).1;
    const MAY_GROW: bool = change::may_grow(W::COMPONENTS);

    #[inline]
    fn blank() -> Self {
        Self { slots: W::blank(), starts: Array::blank(), tables: Array::blank() }
    }

    fn build(&mut self, model: &mut W::Model, build: &mut Build) -> Built {
        build::build(self, model, build)
    }

    fn copy_from(&mut self, original: &Self) {
        build::copy(self, original);
    }

    fn size(&self) -> usize {
        self.atomics_before(W::COMPONENTS.len(), Self::SIZE)
    }

    fn accept<const KEY: u64, A: Active<Time = TimeOf<W>>>(
        &mut self,
        model: Option<&W::Model>,
        at: Position,
        value: PortValue<Inputs<W>>,
        round: &mut Round<'_, A>,
    ) -> bool {
        let model = model.expect("every node has its model");
        let index = Inputs::<W>::index::<KEY>(&value);
        W::accept::<KEY, A>(&mut Routing { model, node: self, at, round }, value)
            .suffice::<Inputs<W>, KEY>(index, round)
    }

    fn output<'r, P: PlaceOf<W>, O: Observer<TimeOf<W>>>(
        model: &W::Model,
        outlet: &mut Outlet<'_, 'r, P, General<'r, TimeOf<W>, O>>,
    ) {
        W::walk(&mut general::Outputs { model, outlet });
    }

    fn transition<O: Observer<TimeOf<W>>>(
        &mut self,
        model: &mut W::Model,
        id: usize,
        round: &mut GeneralRound<'_, TimeOf<W>, O>,
    ) {
        W::walk(&mut general::Transitions { node: self, model, id, round });
    }

    fn find_lane<P: PlaceOf<W>>(search: &mut impl LaneSearch<P::Top, P::Root>) -> bool {
        W::find(&mut LanesOf::<P, _>(search, PhantomData))
    }

    fn receive<S: Plans<Time = TimeOf<W>>, const INLINES: bool>(
        &mut self,
        model: &mut W::Model,
        at: Position,
        round: &mut LoneRound<'_, S, INLINES>,
    ) {
        let span = PhantomData::<Everything>;
        W::influencees(&mut Influence { model, node: self, at, round, element: 0, span });
    }

    fn change(&mut self, model: &mut W::Model, id: usize, change: &mut Change<'_, '_>) {
        W::find(&mut change::Towards { node: self, model, id, change });
    }

    fn select(&self, model: &W::Model, id: usize, selection: &mut Selection<'_>) {
        select::select(self, model, id, selection);
    }

    fn tour(&self, model: &W::Model, id: usize, tour: &mut Tour<'_>) {
        tour::tour(self, model, id, tour);
    }
}

/// Takes a search into the components of the coupled model at `P`.
struct LanesOf<'a, P, S>(&'a mut S, PhantomData<P>);

#[inlined]
impl<W: Wiring, P: PlaceOf<W>, S: LaneSearch<P::Top, P::Root>> Search<W> for LanesOf<'_, P, S> {
    fn finds<K>(&mut self) -> bool
    where
        W: Child<K>,
    {
        NodeOf::<W, K>::find_lane::<Element<W, P, K>>(self.0)
    }
}
