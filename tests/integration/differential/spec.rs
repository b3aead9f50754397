//! A random network as plain data.

use devs_core::Stream;
use devs_core::prelude::*;

use super::brain::Temper;

#[derive(Clone)]
pub enum Spec {
    /// With `external_first`, the confluent transition is `external`, then `internal`.
    Atom {
        seed: u64,
        external_first: bool,
        temper: Temper,
    },
    Net {
        kind: Kind,
        children: Vec<Spec>,
        links: Vec<Link>,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Parallel,
    /// The last child first, then the coupled children, then the rest.
    Priority,
    /// The middle one of the imminent children.
    Middle,
}

/// `None` is the coupled model itself. Links are listed in the order they are coupled.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct Link {
    pub from: Option<usize>,
    pub port: usize,
    pub from_index: usize,
    pub to: Option<usize>,
    pub to_index: usize,
    pub change: Change,
    /// Unless it is zero, the link is addressed: it takes every index below this, to the child that
    /// many places after `to`.
    pub among: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub enum Change {
    None,
    AddOne,
    KeepEven,
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub depth: u32,
    pub atoms: usize,
    pub subs: usize,
    pub selects: bool,
}

impl Spec {
    pub fn atomics(&self) -> usize {
        match self {
            Self::Atom { .. } => 1,
            Self::Net { children, .. } => children.iter().map(Self::atomics).sum(),
        }
    }
}

fn atom(rng: &mut Stream, external_first: bool) -> Spec {
    Spec::Atom { seed: rng.random(), external_first, temper: Temper::default() }
}

/// Plain atomics, then wrapped networks, then one atomic with a confluent transition of its own.
pub fn nested(rng: &mut Stream, shape: Shape) -> Spec {
    let atoms = rng.random_range(0..=shape.atoms);
    let subs = if shape.depth == 0 { 0 } else { rng.random_range(0..=shape.subs) };
    let mut children: Vec<_> = (0..atoms).map(|_| atom(rng, false)).collect();
    children
        .extend((0..subs).map(|_| wrapped(nested(rng, Shape { depth: shape.depth - 1, ..shape }))));
    children.push(atom(rng, true));
    let kinds = [Kind::Parallel, Kind::Priority, Kind::Middle];
    let kind = kinds[if shape.selects { rng.random_range(0..3) } else { 0 }];
    let mut links = links(rng, &children);
    let class = |child: Option<usize>| match child {
        Some(child) if child < atoms => 0,
        Some(child) if child < atoms + subs => 1,
        Some(_) => 2,
        None => 3,
    };
    for link in &mut links {
        link.change = match (class(link.from), class(link.to)) {
            (0, 0) if link.port == 1 => Change::KeepEven,
            (1, 3) => Change::AddOne,
            _ => Change::None,
        };
    }
    links.sort_by_key(|link| class(link.to));
    Spec::Net { kind, children, links }
}

/// A network that only passes everything to and from `inner`.
pub fn wrapped(inner: Spec) -> Spec {
    let pass = |from, to, index| Link {
        from,
        port: 0,
        from_index: index,
        to,
        to_index: index,
        change: Change::None,
        among: 0,
    };
    let links = (0..2).flat_map(|index| [pass(None, Some(0), index), pass(Some(0), None, index)]);
    Spec::Net { kind: Kind::Parallel, children: vec![inner], links: links.collect() }
}

pub fn trio(rng: &mut Stream) -> Spec {
    let children: Vec<_> = (0..3).map(|_| atom(rng, false)).collect();
    let mut links = links(rng, &children);
    links.retain(|link| link.port == 0 && (link.from, link.to) != (None, Some(0)));
    links.sort_by_key(|link| link.to.unwrap_or(3));
    Spec::Net { kind: Kind::Parallel, children, links }
}

fn links(rng: &mut Stream, children: &[Spec]) -> Vec<Link> {
    let mut links = Vec::new();
    for _ in 0..3 * children.len() + 4 {
        let mut end = || rng.random_bool(0.8).then(|| rng.random_range(0..children.len()));
        let (from, to) = (end(), end());
        let has_two_ports = from
            .is_some_and(|from| matches!(children[from], Spec::Atom { external_first: false, .. }));
        let port = if has_two_ports { rng.random_range(0..2) } else { 0 };
        let (from_index, to_index) = (rng.random_range(0..2), rng.random_range(0..2));
        let link = Link { from, port, from_index, to, to_index, change: Change::None, among: 0 };
        if from != to && !links.contains(&link) {
            links.push(link);
        }
    }
    links
}
