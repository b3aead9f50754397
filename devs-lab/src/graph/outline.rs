//! What a diagram shows of a model: its tree, with collections folded and depth limited.

use std::collections::{BTreeMap, HashMap};

use devs_core::{Endpoint, ModelInfo};

const MAX_UNFOLDED_ELEMENTS: usize = 4;
/// With more blocks than this, small collections fold too.
const MAX_UNFOLDED_BLOCKS: usize = 30;
const MAX_BLOCKS: usize = 150;
const MAX_DEPTH: usize = 8;
const MAX_TYPE_CHARS: usize = 28;

/// The inputs of a population itself, which follow those of its members.
const COMMANDS: [&str; 2] = ["add", "remove"];

/// One model, or all those that stand at the same place in a folded collection.
#[derive(Debug, Clone)]
pub(super) struct Block {
    name: String,
    pub(super) path: String,
    type_name: String,
    pub(super) is_atomic: bool,
    is_population: bool,
    /// How many elements it stands for, at most, within one parent.
    pub(super) copies: usize,
    /// The atomics in one copy, if it is coupled and drawn closed.
    hidden_atomics: usize,
    pub(super) inputs: Vec<Port>,
    pub(super) outputs: Vec<Port>,
    pub(super) children: Vec<Block>,
    pub(super) wires: Vec<Wire>,
}

#[derive(Debug, Clone)]
pub(super) struct Port {
    pub(super) name: &'static str,
    pub(super) type_name: String,
    is_indexed: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Wire {
    pub(super) from: End,
    pub(super) to: End,
    /// How many couplings it stands for.
    pub(super) couplings: usize,
}

/// A port of a child, or with `None` of the block itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct End {
    pub(super) child: Option<usize>,
    pub(super) port: usize,
}

impl Port {
    pub(super) fn label(&self) -> String {
        format!("{}{}", self.name, if self.is_indexed { "[]" } else { "" })
    }
}

impl Block {
    pub(super) fn title(&self) -> String {
        match self.copies {
            1 => self.name.clone(),
            copies => format!("{} ×{copies}", self.name),
        }
    }

    pub(super) fn subtitle(&self) -> String {
        let mut shown = self.type_name.clone();
        if shown == self.name && !self.is_population {
            shown = if self.is_atomic { "atomic model" } else { "coupled model" }.into();
        } else if let Some((end, _)) = shown.char_indices().nth(MAX_TYPE_CHARS) {
            match shown[..end].find('<') {
                Some(arguments) => shown.replace_range(arguments.., "<…>"),
                None => shown.replace_range(end.., "…"),
            }
        }
        match self.hidden_atomics {
            _ if self.is_population => format!("population of {shown}"),
            0 => shown,
            1 => format!("{shown}, 1 atomic inside"),
            atomics => format!("{shown}, {atomics} atomics inside"),
        }
    }

    pub(super) fn tooltip(&self) -> String {
        format!("{}: {}", self.path, self.type_name)
    }

    pub(super) fn describe_wire(&self, wire: &Wire) -> String {
        let (from, source) = match wire.from.child.map(|child| &self.children[child]) {
            Some(child) => (&*child.name, &child.outputs[wire.from.port]),
            None => ("self", &self.inputs[wire.from.port]),
        };
        let (to, target) = match wire.to.child.map(|child| &self.children[child]) {
            Some(child) => (&*child.name, &child.inputs[wire.to.port]),
            None => ("self", &self.outputs[wire.to.port]),
        };
        let text = format!("{from}.{} → {to}.{}", source.name, target.name);
        match wire.couplings {
            1 => text,
            couplings => format!("{text} ({couplings} couplings)"),
        }
    }

    fn count(&self) -> usize {
        1 + self.children.iter().map(Self::count).sum::<usize>()
    }
}

/// The most detailed outline that is still legible.
pub(super) fn outline(models: &[ModelInfo]) -> Block {
    let mut atomics: Vec<_> = models.iter().map(|m| usize::from(m.number().is_some())).collect();
    for (position, model) in models.iter().enumerate().rev() {
        if let Some(parent) = model.parent() {
            atomics[parent] += atomics[position];
        }
    }
    let attempt = |max_unfolded, depth| {
        let top = Group { name: models[0].name().into(), members: vec![0], copies: 1 };
        Folder { models, atomics: &atomics, max_unfolded }.block(top, None, depth)
    };
    let unfolded = attempt(MAX_UNFOLDED_ELEMENTS, MAX_DEPTH);
    if unfolded.count() <= MAX_UNFOLDED_BLOCKS {
        return unfolded;
    }
    let mut folded = (2..=MAX_DEPTH).rev().map(|depth| attempt(1, depth));
    folded.find(|block| block.count() <= MAX_BLOCKS).unwrap_or_else(|| attempt(1, 1))
}

/// The models that become one block, by position. They have one type, so the same ports.
struct Group {
    name: String,
    members: Vec<usize>,
    copies: usize,
}

struct Folder<'a> {
    models: &'a [ModelInfo],
    /// For each model, how many atomics it is made of.
    atomics: &'a [usize],
    max_unfolded: usize,
}

impl Folder<'_> {
    /// `prefix` is what the path starts with; the top model has none, and is in no other's path.
    fn block(&self, group: Group, prefix: Option<&str>, depth: usize) -> Block {
        let Group { name, members, copies } = group;
        let first = &self.models[members[0]];
        let path = format!("{}{name}", prefix.unwrap_or(""));
        let inner_prefix = prefix.map_or(String::new(), |_| format!("{path}."));
        let is_population = first.is_population();
        let groups = if depth == 0 || is_population { Vec::new() } else { self.groups(&members) };
        let is_closed = groups.is_empty();
        let ports = |ports: &[devs_core::Port]| {
            let port = |port: &devs_core::Port| Port {
                name: port.name(),
                type_name: port.type_name(),
                is_indexed: port.is_indexed(),
            };
            ports.iter().map(port).collect::<Vec<_>>()
        };
        let mut inputs: Vec<_> = ports(first.inputs());
        if is_population {
            let types = [first.type_name(), "usize".to_owned()];
            let port = |(name, type_name)| Port { name, type_name, is_indexed: false };
            inputs.extend(COMMANDS.into_iter().zip(types).map(port));
        }
        let is_atomic = first.number().is_some();
        let most_atomics = members.iter().map(|&member| self.atomics[member]).max();
        let wires = if is_closed { Vec::new() } else { self.wires(&members, &groups) };
        let children = groups.into_iter().map(|g| self.block(g, Some(&inner_prefix), depth - 1));
        Block {
            name,
            type_name: first.type_name(),
            is_atomic,
            is_population,
            copies,
            hidden_atomics: most_atomics.filter(|_| is_closed && !is_atomic).unwrap_or(0),
            inputs,
            outputs: ports(first.outputs()),
            children: children.collect(),
            wires,
            path,
        }
    }

    /// The children of `parents`, grouped by field and, where it stays unfolded, by index.
    fn groups(&self, parents: &[usize]) -> Vec<Group> {
        let children = || parents.iter().flat_map(|&parent| self.models[parent].children());
        let mut lengths = HashMap::new();
        for child in children().map(|&child| &self.models[child]) {
            let length = lengths.entry(child.field()).or_insert(0);
            *length = (child.index().unwrap_or(0) + 1).max(*length);
        }
        let mut groups = Vec::new();
        let mut positions = HashMap::new();
        for &child in children() {
            let model = &self.models[child];
            let length = lengths[&model.field()];
            let folds = length > self.max_unfolded;
            let key = (model.field(), model.index().filter(|_| !folds));
            let position = *positions.entry(key).or_insert_with(|| {
                let (name, copies) = match model.field() {
                    Some(field) if folds => (format!("{field}[..]"), length),
                    _ => (model.name().into(), 1),
                };
                groups.push(Group { name, members: Vec::new(), copies });
                groups.len() - 1
            });
            groups[position].members.push(child);
        }
        groups
    }

    fn wires(&self, parents: &[usize], groups: &[Group]) -> Vec<Wire> {
        let end = |end: &Endpoint, is_source: bool| {
            // Members are in depth-first order, which is ascending.
            let child = groups.iter().position(|g| g.members.binary_search(&end.model()).is_ok());
            let model = &self.models[end.model()];
            let ports = if is_source == child.is_some() { model.outputs() } else { model.inputs() };
            let mut names = ports.iter().map(devs_core::Port::name).chain(COMMANDS);
            let port = names.position(|name| name == end.port());
            End { child, port: port.expect("a coupling joins declared ports") }
        };
        let mut counts = BTreeMap::new();
        for coupling in parents.iter().flat_map(|&parent| self.models[parent].couplings()) {
            let ends = (end(coupling.source(), true), end(coupling.target(), false));
            *counts.entry(ends).or_insert(0) += 1;
        }
        counts.into_iter().map(|((from, to), couplings)| Wire { from, to, couplings }).collect()
    }
}
