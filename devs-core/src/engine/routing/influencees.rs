//! The external transitions of a lone round, found by following the couplings a second time.
//!
//! So a lane's round holds code only for the models that it can reach.

use core::marker::PhantomData;

use devs_macros::inlined;

use crate::HasPorts;
use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::{Node, Place};
use crate::engine::tree::wiring::{Action, Child, CoupledNode, TimeOf, Wiring};
use crate::engine::walks::round::{Active, LoneRound, Plans, Position};

/// Which of a coupled model's components and elements are to receive.
pub(crate) trait Span<W> {
    /// The component that holds the sender; `None` if it is outside.
    const SENDER: Option<usize>;
    /// Whether it is what comes from the sender's element on, or what comes before.
    const LATER: bool;
    /// Whether the sender's message may have left the model and come back through its inputs.
    const MAY_RETURN: bool;
}

/// For a message that has come in through the model's inputs.
pub(crate) struct Everything;

impl<W> Span<W> for Everything {
    const SENDER: Option<usize> = None;
    const LATER: bool = true;
    const MAY_RETURN: bool = false;
}

/// One side of component `K` of the model at `P`.
pub(crate) struct Beside<P, K, const LATER: bool>(P, K);

impl<W: Child<K>, P: Place, K, const LATER: bool> Span<W> for Beside<P, K, LATER> {
    const SENDER: Option<usize> = Some(W::NUMBER);
    const LATER: bool = LATER;
    const MAY_RETURN: bool = P::MAY_RETURN && W::SENDS_OUT;
}

pub(crate) struct Influence<'a, 'r, W: Wiring, R, S: Plans, const INLINES: bool> {
    pub(crate) model: &'a mut W::Model,
    pub(crate) node: &'a mut CoupledNode<W>,
    pub(crate) at: Position,
    pub(crate) round: &'a mut LoneRound<'r, S, INLINES>,
    /// The element that holds the sender.
    pub(crate) element: usize,
    pub(crate) span: PhantomData<R>,
}

#[inlined]
impl<W: Wiring, R: Span<W>, S: Plans<Time = TimeOf<W>>, const INLINES: bool> Action<W>
    for Influence<'_, '_, W, R, S, INLINES>
{
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        if const {
            match R::SENDER {
                Some(sender) if sender == W::NUMBER => W::Field::IS_COLLECTION,
                Some(sender) => (sender < W::NUMBER) == R::LATER,
                None => true,
            }
        } {
            let is_cut = const { !R::LATER && matches!(R::SENDER, Some(own) if own == W::NUMBER) };
            let end = if is_cut { self.element } else { usize::MAX };
            let start = self.node.start_of::<K>(self.at);
            let (nodes, field) = (&mut self.node.slots.slot_mut().nodes, W::field_mut(self.model));
            receive_component(nodes, field, start, end, self.round);
        }
    }

    fn returned_to<K>(&mut self)
    where
        W: Child<K>,
    {
        if const { R::MAY_RETURN } {
            self.child::<K>();
        }
    }
}

/// Lets the elements below `end` that have input receive it, in ascending order.
///
/// An element may come up twice, or be the one that holds the sender. It has nothing left to
/// receive then.
#[inlined]
fn receive_component<C: Component, S, const INLINES: bool>(
    nodes: &mut C::Nodes,
    field: &mut C,
    start: Position,
    end: usize,
    round: &mut LoneRound<'_, S, INLINES>,
) where
    S: Plans<Time = <C::Element as HasPorts>::Time>,
{
    let has_several = C::IS_COLLECTION && round.active.has_several;
    if C::IS_COLLECTION && !round.active.may_have_input(start.lane) {
        return;
    }
    if has_several && let Some(woken) = nodes.woken() {
        woken.sort();
    }
    while let Some(element) = match nodes.woken() {
        Some(woken) => woken.pop_below(end, has_several),
        None => Some(0),
    } {
        let slot = field.slot_of(element).unwrap_or_default();
        let at = Position { id: nodes.starts().first(start.id, slot), ..start };
        nodes.get_mut(slot).receive(&mut field.elements_mut()[slot], at, round);
        if !has_several {
            break;
        }
    }
}
