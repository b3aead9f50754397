//! *Select* in a coupled model.

use crate::engine::couplings::declared::Select;
use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::Node;
use crate::engine::tree::wiring::{Action, Child, CoupledNode, Wiring};
use crate::engine::walks::select::{Selection, Winner};

pub(super) fn select<W: Wiring>(
    node: &CoupledNode<W>,
    model: &W::Model,
    id: usize,
    selection: &mut Selection<'_>,
) {
    let goal =
        Goal { atomic: id, start: id, descends: true, from: (id, 0), element: None, next: id };
    let mut visit = Visit { node, model, id, selection, goal };
    visit.selection.depth += 1;
    if matches!(W::SELECT, Select::Parallel) && !visit.selection.is_all_classic() {
        visit.every_imminent();
    } else if let Some(winner) = visit.winner() {
        visit.goal.from = winner;
        visit.element_of(winner.0);
    }
    visit.selection.depth -= 1;
}

struct Visit<'a, 's, W: Wiring> {
    node: &'a CoupledNode<W>,
    model: &'a W::Model,
    id: usize,
    selection: &'a mut Selection<'s>,
    goal: Goal,
}

/// Asks for the element that holds `atomic`, in the component whose atomics begin at `start`.
struct Goal {
    atomic: usize,
    start: usize,
    /// Whether to select inside the element too.
    descends: bool,
    /// Behind this gate, members with a lower number do not count.
    from: Winner,
    /// The answer: the element, unless no member is left, and where to look for the next.
    element: Option<usize>,
    next: usize,
}

impl<W: Wiring> Visit<'_, '_, W> {
    /// Returns the element's component.
    fn element_of(&mut self, atomic: usize) -> usize {
        let starts = self.node.starts.as_ref();
        let component = component_at(starts, atomic - self.id);
        (self.goal.atomic, self.goal.start) = (atomic, self.id + starts[component] as usize);
        W::with(component, self);
        component
    }

    fn every_imminent(&mut self) {
        while let Some(atomic) = self.selection.first_in(self.goal.next..self.id + self.node.size())
        {
            let component = self.element_of(atomic);
            if let Some(element) = self.goal.element.filter(|_| !self.goal.descends) {
                self.selection.nominate(&W::COMPONENTS[component], element, atomic);
            }
        }
    }

    #[inline(always)]
    fn nominate_all(&mut self) {
        self.goal.descends = false;
        self.every_imminent();
        self.goal.descends = true;
    }

    #[cold]
    #[inline(never)]
    fn drawn_winner(&mut self) -> Winner {
        self.nominate_all();
        self.selection.draw()
    }

    /// The element that fires.
    #[inline(never)]
    fn winner(&mut self) -> Option<Winner> {
        if !self.selection.is_declared() {
            return Some(self.drawn_winner());
        }
        if const { matches!(W::SELECT, Select::Function) } {
            self.nominate_all();
            return self.selection.elect(&|imminent| W::choose(self.model, imminent));
        }
        let listed = if let Select::Priority(listed) = W::SELECT { listed } else { &[] };
        by_priority(listed, self.id, self.node.starts.as_ref(), self.selection)
            .map(|atomic| (atomic, 0))
    }
}

fn component_at(starts: &[u32], offset: usize) -> usize {
    starts.partition_point(|&start| start as usize <= offset) - 1
}

fn by_priority(
    listed: &[usize],
    id: usize,
    starts: &[u32],
    selection: &mut Selection<'_>,
) -> Option<usize> {
    let mut first_in = |first: usize, end: usize| {
        selection.first_in(id + starts[first] as usize..id + starts[end] as usize)
    };
    let first_listed = listed.iter().find_map(|&component| first_in(component, component + 1));
    first_listed.or_else(|| first_in(0, starts.len() - 1))
}

impl<W: Wiring> Action<W> for Visit<'_, '_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let nodes = &self.node.slots.slot().nodes;
        visit_component(nodes, W::field(self.model), &mut self.goal, self.selection);
    }
}

#[inline(never)]
fn visit_component<C: Component>(
    nodes: &C::Nodes,
    field: &C,
    goal: &mut Goal,
    selection: &mut Selection<'_>,
) {
    let starts = nodes.starts();
    let slot = if const { C::IS_POPULATION } {
        let (gate, least) = (goal.start, if goal.from.0 == goal.start { goal.from.1 } else { 0 });
        let Some(seat) = selection.first_member((gate, least)..(gate + 1, 0)) else {
            (goal.element, goal.next) = (None, gate + 1);
            return;
        };
        (goal.from, goal.next) = ((gate, seat.number + 1), gate);
        seat.slot as usize
    } else {
        let slot = starts.locate(goal.atomic - goal.start);
        goal.next = starts.first(goal.start, slot) + nodes.get(slot).size();
        slot
    };
    goal.element = Some(field.index_in(slot));
    if goal.descends {
        nodes.get(slot).select(&field.elements()[slot], starts.first(goal.start, slot), selection);
    }
}
