//! The node of an `Option`: that of the model in it, or nothing.

use devs_macros::inlined;

use crate::engine::ports::PortValue;
use crate::engine::routing::places::Present;
use crate::engine::tree::node::{LaneSearch, Node, Outlet, Place};
use crate::engine::walks::build::{Build, Built};
use crate::engine::walks::change::Change;
use crate::engine::walks::round::{
    Active, General, GeneralRound, LoneRound, Plans, Position, Round,
};
use crate::engine::walks::select::Selection;
use crate::engine::walks::tour::Tour;
use crate::{Model, Observer};

#[diagnostic::do_not_recommend]
impl<M: Model> Model for Option<M> {
    type Node = Option<M::Node>;
}

#[inlined]
impl<M: Model> Node<Option<M>> for Option<M::Node> {
    const SIZE: Option<usize> = None;
    const LANES: usize = M::Node::LANES;
    const MAY_GROW: bool = M::Node::MAY_GROW;

    fn blank() -> Self {
        None
    }

    #[inline]
    fn build(&mut self, model: &mut Option<M>, build: &mut Build) -> Built {
        let Some(model) = model else {
            *self = None;
            return Ok(());
        };
        build.before = build.before.filter(|_| self.is_some());
        self.get_or_insert_with(Node::blank).build(model, build)
    }

    #[inline]
    fn copy_from(&mut self, original: &Self) {
        if let Some(original) = original {
            self.get_or_insert_with(Node::blank).copy_from(original);
        }
    }

    fn size(&self) -> usize {
        self.as_ref().map_or(0, Node::size)
    }

    fn accept<const KEY: u64, A: Active<Time = M::Time>>(
        &mut self,
        model: Option<&Option<M>>,
        at: Position,
        value: PortValue<M::Inputs>,
        round: &mut Round<'_, A>,
    ) -> bool {
        match self {
            Some(node) => node.accept::<KEY, A>(model.and_then(Option::as_ref), at, value, round),
            None => true,
        }
    }

    fn output<'r, P: Place<Model = Option<M>, Node = Self>, O: Observer<M::Time>>(
        model: &Option<M>,
        outlet: &mut Outlet<'_, 'r, P, General<'r, M::Time, O>>,
    ) {
        if let Some(model) = model {
            M::Node::output(model, &mut outlet.at(Present(outlet.place)));
        }
    }

    fn transition<O: Observer<M::Time>>(
        &mut self,
        model: &mut Option<M>,
        id: usize,
        round: &mut GeneralRound<'_, M::Time, O>,
    ) {
        if let (Some(node), Some(model)) = (self, model) {
            node.transition(model, id, round);
        }
    }

    fn find_lane<P: Place<Model = Option<M>, Node = Self>>(
        search: &mut impl LaneSearch<P::Top, P::Root>,
    ) -> bool {
        M::Node::find_lane::<Present<P>>(search)
    }

    fn receive<S: Plans<Time = M::Time>, const INLINES: bool>(
        &mut self,
        model: &mut Option<M>,
        at: Position,
        round: &mut LoneRound<'_, S, INLINES>,
    ) {
        if let (Some(node), Some(model)) = (self, model) {
            node.receive(model, at, round);
        }
    }

    fn change(&mut self, model: &mut Option<M>, id: usize, change: &mut Change<'_, '_>) {
        if let (Some(node), Some(model)) = (self, model) {
            node.change(model, id, change);
        }
    }

    fn select(&self, model: &Option<M>, id: usize, selection: &mut Selection<'_>) {
        if let (Some(node), Some(model)) = (self, model) {
            node.select(model, id, selection);
        }
    }

    #[cfg(feature = "serde")]
    fn readings(&self) -> Option<M::Outputs> {
        self.as_ref()?.readings()
    }

    #[cfg(feature = "serde")]
    fn set_readings(&mut self, out: M::Outputs) {
        if let Some(node) = self {
            node.set_readings(out);
        }
    }

    fn tour(&self, model: &Option<M>, id: usize, tour: &mut Tour<'_>) {
        if let (Some(node), Some(model)) = (self, model) {
            node.tour(model, id, tour);
        }
    }
}
