//! Building the node of a coupled model, and copying it.

use alloc::vec::Vec;

use devs_macros::inlined;

use crate::engine::couplings::declared::{ComponentInfo, CouplingInfo, Select};
use crate::engine::couplings::plan::Plan;
use crate::engine::tree::component::{Component, Nodes};
use crate::engine::tree::node::Node;
use crate::engine::tree::wiring::{Action, Child, CoupledNode, Wiring};
use crate::engine::walks::build::{Build, Built};

pub(super) fn build<W: Wiring>(
    node: &mut CoupledNode<W>,
    model: &mut W::Model,
    build: &mut Build,
) -> Built {
    build.descend()?;
    build.has_select |= !matches!(W::SELECT, Select::Parallel);
    if const { needs_plan(W::COUPLINGS) } && !build.task.keeps_couplings() {
        fill_tables(node, model, build)?;
    }
    let (first, around, top_before) = (build.atomics(), build.around, build.before);
    let mut before = top_before;
    let mut action = BuildChild { slots: &mut node.slots, model, build, result: Ok(()) };
    let (mut component, mut lane) = (0, 0);
    while component < W::COMPONENTS.len() && action.result.is_ok() {
        action.build.around = around.of_component(W::COUPLINGS, component, lane);
        action.build.before = before;
        W::with(component, &mut action);
        lane += W::COMPONENTS[component].lanes;
        component += 1;
        let start = &mut node.starts.as_mut()[component];
        before = top_before.map(|first| first + *start as usize);
        *start = (action.build.atomics() - first) as u32;
    }
    action.build.ascend();
    action.result
}

const fn needs_plan(mut couplings: &[CouplingInfo]) -> bool {
    while let [coupling, rest @ ..] = couplings {
        if !coupling.is_plain() {
            return true;
        }
        couplings = rest;
    }
    false
}

/// Runs before the components' `init`, so couplings see the model as its author built it.
#[inline(never)]
fn fill_tables<W: Wiring>(node: &mut CoupledNode<W>, model: &W::Model, build: &mut Build) -> Built {
    let mut counts = CountChild::<W> { model, count: 0 };
    let count = |component| {
        W::with(component, &mut counts);
        counts.count
    };
    let counts: Vec<_> = (0..W::COMPONENTS.len()).map(count).collect();
    let mut plan = Plan::new(W::COMPONENTS, W::COUPLINGS, counts);
    match &mut build.task {
        // The model may no longer be as it was when they were made.
        #[cfg(feature = "serde")]
        crate::engine::walks::resume::Task::Restore(records) => plan.restore(&mut records.tables),
        _ => W::plan(model, &mut plan),
    }
    plan.finish(node.tables.as_mut()).or_else(|cause| build.refuse(cause))
}

struct CountChild<'a, W: Wiring> {
    model: &'a W::Model,
    count: usize,
}

#[inlined]
impl<W: Wiring> Action<W> for CountChild<'_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        self.count = W::field(self.model).span();
    }
}

struct BuildChild<'a, W: Wiring> {
    slots: &'a mut W,
    model: &'a mut W::Model,
    build: &'a mut Build,
    result: Built,
}

impl<W: Wiring> Action<W> for BuildChild<'_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let (nodes, field) = (&mut self.slots.slot_mut().nodes, W::field_mut(self.model));
        build_component(nodes, field, &W::COMPONENTS[W::NUMBER], self.build, &mut self.result);
        #[cfg(feature = "serde")]
        super::readings::restore::<W, K>(self.slots, self.build);
    }
}

#[inline(never)]
fn build_component<C: Component>(
    nodes: &mut C::Nodes,
    field: &mut C,
    info: &ComponentInfo,
    build: &mut Build,
    result: &mut Built,
) {
    if const { C::IS_POPULATION } {
        *result = C::build_gate(nodes, info.name, build);
        return;
    }
    let (models, around) = (field.elements_mut(), build.around);
    let (before, kept) = (build.before, nodes.count());
    nodes.resize(models.len());
    for (element, model) in models.iter_mut().enumerate() {
        build.around = around;
        build.before =
            before.filter(|_| element < kept).map(|at| nodes.starts().first(at, element));
        let mark = build.path.enter(info.name, C::IS_COLLECTION.then_some(element));
        *result = nodes.get_mut(element).build(model, build);
        if result.is_err() {
            return;
        }
        build.path.leave(mark);
    }
    nodes.measure();
}

pub(super) fn copy<W: Wiring>(node: &mut CoupledNode<W>, original: &CoupledNode<W>) {
    node.starts.as_mut().copy_from_slice(original.starts.as_ref());
    node.tables.as_mut().clone_from_slice(original.tables.as_ref());
    let mut action = CopyChild { slots: &mut node.slots, original: &original.slots };
    for component in 0..W::COMPONENTS.len() {
        W::with(component, &mut action);
    }
}

struct CopyChild<'a, W> {
    slots: &'a mut W,
    original: &'a W,
}

impl<W: Wiring> Action<W> for CopyChild<'_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let (nodes, original) = (&mut self.slots.slot_mut().nodes, &self.original.slot().nodes);
        nodes.resize(original.count());
        for element in 0..original.count() {
            nodes.get_mut(element).copy_from(original.get(element));
        }
        nodes.copy_layout(original);
    }
}
