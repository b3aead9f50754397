//! Building the tree of nodes, and copying it.

use alloc::vec::Vec;

use super::agenda::SMALL;
use super::component::{Component, Nodes};
use super::network::Network;
use super::node::Node;
use super::plan::Plan;
use super::ports::{bit_of, key};
use super::wiring::{Action, Child, CouplingInfo, Select, TimeOf, Wiring};
use crate::context::Faults;
use crate::error::Cause;
use crate::names::Path;
use crate::random::StreamSlot;
use crate::{Error, Model, Port, Time};

/// Numbers must leave the top bit of a `u32` to the tournament.
const MAX_ATOMICS: usize = i32::MAX as usize;

pub struct Build<T> {
    seed: u64,
    replication: u64,
    max_depth: usize,
    top: &'static str,
    path: Path,
    depth: usize,
    /// The couplings around the model being built, and which component it is; `None` at the top.
    holder: Option<(&'static [CouplingInfo], usize)>,
    pub(crate) atomics: usize,
    /// The atomics that are not passive, and their instants.
    pub(crate) planned: Vec<(u32, T)>,
    /// The lane of the model being built, and those of the first atomics.
    lane: usize,
    pub(crate) lanes: [u8; SMALL],
    pub(crate) has_select: bool,
    pub(crate) stop: bool,
}

/// The error is one pointer wide, so it costs a recursive frame nothing.
pub(crate) type Built = Result<(), Error>;

impl<T: Time> Build<T> {
    pub(crate) fn new(seed: u64, replication: u64, max_depth: usize, top: &'static str) -> Self {
        Self {
            seed,
            replication,
            max_depth,
            top,
            path: Path::default(),
            depth: 0,
            holder: None,
            atomics: 0,
            planned: Vec::new(),
            lane: 0,
            lanes: [0; SMALL],
            has_select: false,
            stop: false,
        }
    }

    pub(crate) fn stream<S: StreamSlot>(&self) -> S {
        S::seeded(self.seed, self.replication, self.path.as_str())
    }

    /// Those of the model's `outputs` whose messages its holder drops. An indexed one is not among
    /// them, since a message on it is then an error.
    #[inline(never)]
    pub(crate) fn unheard(&self, outputs: &[Port]) -> u64 {
        let Some((couplings, component)) = self.holder else { return 0 };
        let is_heard = |port: &Port| {
            port.indexed
                || couplings
                    .iter()
                    .any(|c| (c.from.component, c.from.port) == (Some(component), port.name))
        };
        outputs
            .iter()
            .filter(|port| !is_heard(port))
            .fold(0, |set, port| set | bit_of(outputs, key(port.name)))
    }

    pub(crate) fn add_atomic(&mut self, planned: T, stop: bool, faults: Faults<T>) -> Built {
        if let Some(cause) =
            faults.reason.map(|cause| *cause).or(faults.advance.map(Cause::bad_advance))
        {
            return Err(self.error(cause));
        }
        if self.atomics == MAX_ATOMICS {
            return Err(self.error(Cause::TooManyAtomics));
        }
        if planned.is_finite() {
            self.planned.push((self.atomics as u32, planned));
        }
        if let Some(lane) = self.lanes.get_mut(self.atomics) {
            *lane = self.lane as u8;
        }
        self.atomics += 1;
        self.stop |= stop;
        Ok(())
    }

    #[inline(never)]
    fn descend(&mut self) -> Built {
        self.depth += 1;
        if self.depth > self.max_depth {
            return Err(self.error(Cause::DepthLimit(self.max_depth)));
        }
        Ok(())
    }

    fn error(&self, cause: Cause) -> Error {
        Error::new(cause, self.path.shown(self.top), T::ZERO)
    }
}

pub(crate) fn build_network<W: Wiring>(
    network: &mut Network<W>,
    model: &mut W::Model,
    build: &mut Build<TimeOf<W>>,
) -> Built {
    build.descend()?;
    build.has_select |= !matches!(W::SELECT, Select::Parallel);
    if !network.tables.as_ref().is_empty() {
        fill_tables(network, model, build)?;
    }
    let base = build.atomics;
    let mut action = BuildChild { slots: &mut network.slots, model, build, result: Ok(()) };
    let mut component = 0;
    while component < W::COMPONENTS.len() && action.result.is_ok() {
        W::with(component, &mut action);
        component += 1;
        network.starts.as_mut()[component] = (action.build.atomics - base) as u32;
    }
    action.build.depth -= 1;
    action.result
}

/// Runs before the components' `init`, so couplings see the model as its author built it.
#[inline(never)]
fn fill_tables<W: Wiring>(
    network: &mut Network<W>,
    model: &W::Model,
    build: &Build<TimeOf<W>>,
) -> Built {
    let mut counts = CountChild::<W> { model, counts: Vec::new() };
    (0..W::COMPONENTS.len()).for_each(|component| W::with(component, &mut counts));
    let mut plan = Plan::new(W::COMPONENTS, W::COUPLINGS, counts.counts);
    W::plan(model, &mut plan);
    plan.finish(network.tables.as_mut()).map_err(|cause| build.error(cause))
}

struct CountChild<'a, W: Wiring> {
    model: &'a W::Model,
    counts: Vec<usize>,
}

impl<W: Wiring> Action<W> for CountChild<'_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        self.counts.push(W::field(self.model).elements().len());
    }
}

struct BuildChild<'a, W: Wiring> {
    slots: &'a mut W,
    model: &'a mut W::Model,
    build: &'a mut Build<TimeOf<W>>,
    result: Built,
}

impl<W: Wiring> Action<W> for BuildChild<'_, W> {
    fn child<K>(&mut self)
    where
        W: Child<K>,
    {
        let (nodes, field) = (&mut self.slots.slot_mut().0, W::field_mut(self.model));
        self.build.holder = Some((W::COUPLINGS, W::NUMBER));
        self.result = build_component(nodes, field, W::COMPONENTS[W::NUMBER].name, self.build);
    }
}

#[inline(never)]
fn build_component<C: Component>(
    nodes: &mut C::Nodes,
    field: &mut C,
    name: &str,
    build: &mut Build<<C::Element as crate::HasPorts>::Time>,
) -> Built {
    let models = field.elements_mut();
    nodes.resize(models.len());
    let (lane, holder) = (build.lane, build.holder);
    for (element, model) in models.iter_mut().enumerate() {
        (build.lane, build.holder) = (lane, holder);
        let mark = build.path.enter(name, C::IS_COLLECTION.then_some(element));
        nodes.get_mut(element).build(model, build)?;
        build.path.leave(mark);
    }
    build.lane = lane + <C::Element as Model>::Node::WEIGHT;
    nodes.measure();
    Ok(())
}

pub(crate) fn copy_network<W: Wiring>(network: &mut Network<W>, original: &Network<W>) {
    network.starts.as_mut().copy_from_slice(original.starts.as_ref());
    network.tables.as_mut().clone_from_slice(original.tables.as_ref());
    let mut action = CopyChild { slots: &mut network.slots, original: &original.slots };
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
        let (nodes, original) = (&mut self.slots.slot_mut().0, &self.original.slot().0);
        nodes.resize(original.count());
        for element in 0..original.count() {
            nodes.get_mut(element).copy_from(original.get(element));
        }
        nodes.measure();
    }
}
