//! From kinds and first states to a model.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use alloc::{format, vec};

use devs_core::interior::Layout;

use super::grid::{self, MAX_CELLS};
use super::kind::Traits;
use super::neighbourhood::{Link, Stencil, keep_the_latest};
use super::numbering::Numbering;
use super::wiring::{MAX_STORED_LINKS, Wiring};
use super::{Cells, DelayType, Grid, Kind, Node, Rule};
use crate::ParameterError;
use crate::error::Check;

const GRAPH: Check = Check("a graph of cells");

/// All that no run changes.
pub(super) struct Structure<R: Rule> {
    /// For each kind.
    pub(super) rules: Arc<[(R, DelayType)]>,
    /// What to add to a cell's number, wrapping, to get that of a neighbour.
    pub(super) links: Vec<(u32, R::Vicinity)>,
    pub(super) wiring: Wiring,
    pub(super) ports: Ports,
    pub(super) layout: Arc<Layout>,
    pub(super) grid: Option<Grid>,
    pub(super) numbering: Numbering,
}

/// The model's named ports.
#[derive(Default)]
pub(super) struct Ports {
    pub(super) numbers: BTreeMap<String, usize>,
    /// For each port, its cells, each with a position in `aliases`.
    pub(super) receivers: Vec<Vec<(u32, u32)>>,
    /// The names under which rules see ports.
    pub(super) aliases: Vec<String>,
    /// For each kind, the ports that it publishes to. Empty if none has any.
    pub(super) outputs: Vec<Vec<usize>>,
}

impl Ports {
    fn new(traits: &[Traits], kinds: &[u32]) -> Self {
        let (mut ports, mut inputs) = (Self::default(), Vec::new());
        for kind in traits {
            let mut own = Vec::new();
            for (position, pair) in kind.inputs.iter().enumerate() {
                if !kind.inputs[..position].contains(pair) {
                    own.push((ports.number(&pair.0), ports.aliases.len() as u32));
                    ports.aliases.push(pair.1.clone());
                }
            }
            inputs.push(own);
            let mut own = Vec::new();
            for name in &kind.outputs {
                let port = ports.number(name);
                own.extend((!own.contains(&port)).then_some(port));
            }
            ports.outputs.push(own);
        }
        if ports.outputs.iter().all(Vec::is_empty) {
            ports.outputs.clear();
        }
        ports.receivers = vec![Vec::new(); ports.numbers.len()];
        for (cell, &kind) in (0..).zip(kinds) {
            for &(port, alias) in &inputs[kind as usize] {
                ports.receivers[port].push((cell, alias));
            }
        }
        ports
    }

    fn number(&mut self, name: &str) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(name.into()).or_insert(next)
    }
}

/// The kinds, taken apart.
pub(super) struct Parts<R: Rule> {
    pub(super) rules: Vec<(R, DelayType)>,
    pub(super) vicinities: Vec<R::Vicinity>,
    pub(super) traits: Vec<Traits>,
}

impl<R: Rule> Parts<R> {
    pub(super) fn new(kinds: impl IntoIterator<Item = Kind<R>>) -> Self {
        let mut parts = Self { rules: Vec::new(), vicinities: Vec::new(), traits: Vec::new() };
        for Kind { rule, vicinities, traits } in kinds {
            parts.rules.push((rule, traits.delay_type));
            parts.vicinities.extend(vicinities);
            parts.traits.push(traits);
        }
        parts
    }

    fn assemble(
        self,
        (wiring, links): (Wiring, Vec<Link>),
        kinds: &[u32],
        layout: Layout,
        grid: Option<Grid>,
    ) -> Structure<R> {
        let Self { rules, vicinities, traits } = self;
        let links =
            links.iter().map(|link| (link.0, vicinities[link.1 as usize].clone())).collect();
        let (ports, numbering) =
            (Ports::new(&traits, kinds), Numbering::new(0..kinds.len() as u32, Vec::new()));
        let (rules, layout) = (rules.into(), Arc::new(layout));
        Structure { rules, links, wiring, ports, layout, grid, numbering }
    }
}

impl<R: Rule> Cells<R> {
    /// The cells of a grid. `cell` gets the coordinates of each, and returns the position of its
    /// kind in `kinds`, and its first state.
    ///
    /// # Errors
    ///
    /// A neighbourhood that does not fit the grid, a kind that is not there, or more cells or
    /// links than there is room for.
    pub fn grid(
        grid: &Grid,
        kinds: impl IntoIterator<Item = Kind<R>>,
        mut cell: impl FnMut(&[i32]) -> (usize, R::State),
    ) -> Result<Self, ParameterError> {
        let parts = Parts::new(kinds);
        let stencils = stencils(grid, &parts.traits)?;
        let (mut kinds, mut states) = (Vec::new(), Vec::new());
        // Asking once for all that the model will take, the system can refuse before any is used.
        let each = 2 * size_of::<R::State>() + 24;
        if Vec::<u8>::new().try_reserve_exact(grid.count().saturating_mul(each)).is_err() {
            return Err(grid::CHECK.refuse("shape", grid.count(), "make cells that fit in memory"));
        }
        kinds.reserve_exact(grid.count());
        states.reserve_exact(grid.count());
        grid.for_each(|_, at| {
            let (kind, state) = cell(at);
            kinds.push(check_kind(grid::CHECK, kind, stencils.len())?);
            states.push(state);
            Ok(())
        })?;
        let (wired, layout) =
            (Wiring::of_grid(grid, &kinds, &stencils)?, Layout::Grid(grid.axes.clone()));
        Ok(Self::new(parts.assemble(wired, &kinds, layout, Some(grid.clone())), states))
    }

    /// Cells that each name their neighbours. They are numbered in the order of `nodes`.
    ///
    /// # Errors
    ///
    /// Two cells of one name, a neighbour or a kind that is not there, or a kind with a
    /// neighbourhood.
    pub fn graph(
        kinds: impl IntoIterator<Item = Kind<R>>,
        nodes: impl IntoIterator<Item = Node<R::State, R::Vicinity>>,
    ) -> Result<Self, ParameterError> {
        let mut parts = Parts::new(kinds);
        let (mut names, mut kinds, mut states, mut heard) = (vec![], vec![], vec![], vec![]);
        for node in nodes {
            names.push(node.name);
            kinds.push(check_kind(GRAPH, node.kind, parts.traits.len())?);
            states.push(node.state);
            let (neighbours, vicinities): (Vec<_>, Vec<_>) = node.heard.into_iter().unzip();
            heard.push(neighbours);
            parts.vicinities.extend(vicinities);
        }
        let wired = Wiring::of_graph(&kinds, &graph_links(&parts.traits, &names, &heard)?);
        Ok(Self::new(parts.assemble(wired, &kinds, Layout::Named(names), None), states))
    }
}

/// The inverse of [`Layout::name`].
pub(super) fn number_of(layout: &Layout, grid: Option<&Grid>, name: &str) -> Option<usize> {
    if let Layout::Named(names) = layout {
        return names.iter().position(|other| other == name);
    }
    let coordinates = name.strip_prefix('(')?.strip_suffix(')')?.split(',');
    grid?.number(coordinates.map(|text| text.trim().parse().ok()).collect::<Option<Vec<_>>>()?)
}

pub(super) fn check_kind(check: Check, kind: usize, count: usize) -> Result<u32, ParameterError> {
    if kind < count {
        return Ok(kind as u32);
    }
    Err(check.refuse("kinds", count, format_args!("be more than {kind}, which is a cell's kind")))
}

pub(super) fn stencils(grid: &Grid, traits: &[Traits]) -> Result<Vec<Stencil>, ParameterError> {
    let (mut stencils, mut vicinities) = (Vec::new(), 0);
    for Traits { neighbourhoods, .. } in traits {
        stencils.push(Stencil::new(grid, neighbourhoods, vicinities)?);
        vicinities += neighbourhoods.len() as u32;
    }
    Ok(stencils)
}

/// The links of each cell, with the vicinities numbered in the order of `heard`.
fn graph_links(
    traits: &[Traits],
    names: &[String],
    heard: &[Vec<String>],
) -> Result<Vec<Vec<Link>>, ParameterError> {
    if let Some(neighbourhood) = traits.iter().find_map(|kind| kind.neighbourhoods.first()) {
        let rule = "have no neighbourhood, since each node names its neighbours";
        return Err(GRAPH.refuse("kinds", neighbourhood, rule));
    }
    let size = (names.len(), heard.iter().map(Vec::len).sum::<usize>());
    if size.0 > MAX_CELLS || size.1 > MAX_STORED_LINKS {
        return Err(GRAPH.refuse("nodes", size, "be at most 2147483647, with 134217728 links"));
    }
    let mut numbers = BTreeMap::new();
    for (number, name) in names.iter().enumerate() {
        if numbers.insert(name.clone(), number).is_some() {
            return Err(GRAPH.refuse("nodes", name, "not have a name twice"));
        }
    }
    let (mut all, mut vicinities) = (Vec::new(), 0..);
    for (listener, neighbours) in names.iter().zip(heard) {
        let mut links = Vec::new();
        for (name, vicinity) in neighbours.iter().zip(&mut vicinities) {
            let rule = || format!("include each cell that {listener:?} hears");
            let number = numbers.get(name).ok_or_else(|| GRAPH.refuse("nodes", name, rule()))?;
            links.push((*number as u32, vicinity));
        }
        keep_the_latest(&mut links);
        all.push(links);
    }
    Ok(all)
}
