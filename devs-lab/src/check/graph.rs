//! The graph of the states, which it knows by number, and the questions that are put to it.
//!
//! State 0 is the start. Every edge that leaves a state takes the same time, that state's *wait*.

use petgraph::algo::{astar, dijkstra, kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{EdgeRef, NodeFiltered};

use super::grains::NEVER;

/// The label of an edge that is no round, but a tick that brings nothing.
pub(super) const IDLE: u32 = u32::MAX;

pub(super) type Test<'a> = &'a dyn Fn(usize) -> bool;

/// Nodes hold waits, and edges the label of their choice.
#[derive(Default)]
pub(super) struct Graph(DiGraph<u64, u32>);

/// A run from the start, as states.
pub(super) struct Path {
    pub(super) states: Vec<usize>,
    /// The earlier place in `states` of the last one, if the run goes round from there for ever.
    pub(super) cycle: Option<usize>,
}

fn node(state: usize) -> NodeIndex {
    NodeIndex::new(state)
}

impl Graph {
    pub(super) fn add_state(&mut self, wait: u64) {
        self.0.add_node(wait);
    }

    /// `None` if there are too many.
    pub(super) fn add_edge(&mut self, from: usize, to: usize, label: u32) -> Option<()> {
        self.0.try_add_edge(node(from), node(to), label).ok().map(drop)
    }

    pub(super) fn edges(&self) -> usize {
        self.0.edge_count()
    }

    pub(super) fn wait(&self, state: usize) -> u64 {
        self.0[node(state)]
    }

    pub(super) fn label(&self, from: usize, to: usize) -> u32 {
        self.0[self.0.find_edge(node(from), node(to)).expect("a path follows edges")]
    }

    /// Rounds count first, then time, and then inputs.
    fn length(&self, edge: EdgeReference<'_, u32>) -> u128 {
        let (is_round, is_odd) = (*edge.weight() != IDLE, edge.weight() % 2 == 1);
        let wait = u128::from(self.0[edge.source()]);
        u128::from(is_round) << 96 | wait << 32 | u128::from(is_round && is_odd)
    }

    /// A shortest run to a `goal`.
    pub(super) fn reach(&self, goal: Test<'_>) -> Option<Path> {
        // Most claims hold, and this spares them the search for a path.
        (0..self.0.node_count()).find(|&state| goal(state))?;
        let is_goal = |node: NodeIndex| goal(node.index());
        let (_, nodes) = astar(&self.0, node(0), is_goal, |edge| self.length(edge), |_| 0)?;
        Some(Path { states: nodes.into_iter().map(NodeIndex::index).collect(), cycle: None })
    }

    /// A run that stays `within` some states for ever: a shortest one to where it `rests` or to a
    /// cycle, and then the shortest such cycle.
    pub(super) fn stay(&self, within: Test<'_>, rests: Test<'_>) -> Option<Path> {
        let part = NodeFiltered::from_fn(&self.0, |node: NodeIndex| within(node.index()));
        let mut is_on_cycle = vec![false; self.0.node_count()];
        if toposort(&part, None).is_err() {
            for members in kosaraju_scc(&part) {
                if members.len() > 1 || self.0.contains_edge(members[0], members[0]) {
                    members.iter().for_each(|member| is_on_cycle[member.index()] = true);
                }
            }
        }
        let mut path = self.reach(&|state| is_on_cycle[state] || within(state) && rests(state))?;
        let entry = path.states.len() - 1;
        if !rests(path.states[entry]) {
            path.states.extend(self.cycle(node(path.states[entry]), &|state| is_on_cycle[state]));
            path.cycle = Some(entry);
        }
        Some(path)
    }

    /// The states after `start` on a shortest way back to it.
    fn cycle(&self, start: NodeIndex, within: Test<'_>) -> Vec<usize> {
        let part = NodeFiltered::from_fn(&self.0, |node: NodeIndex| within(node.index()));
        let back_from = |first: EdgeReference<'_, u32>| {
            let is_back = |node| node == start;
            let (rest, nodes) = astar(&part, first.target(), is_back, |e| self.length(e), |_| 0)?;
            Some((self.length(first) + rest, nodes))
        };
        let firsts = self.0.edges(start).filter(|edge| within(edge.target().index()));
        let (_, nodes) = firsts.filter_map(back_from).min().expect("it is on a cycle");
        nodes.into_iter().map(NodeIndex::index).collect()
    }

    /// The least and the greatest time from entering the states `from` to being in one of `to`;
    /// `None` if they are never entered. A sum that is too large to hold is `NEVER` too.
    pub(super) fn delay(&self, from: Test<'_>, to: Test<'_>) -> Option<[u64; 2]> {
        let enters = |state: &usize| {
            let mut before = self.0.neighbors_directed(node(*state), petgraph::Incoming);
            from(*state) && (*state == 0 || before.any(|before| !from(before.index())))
        };
        // The states in between, after one source that leads to each entry, and before one sink.
        let mut between = DiGraph::<u64, ()>::new();
        let [source, sink] = [0, 0].map(|wait| between.add_node(wait));
        let mut copies = vec![source; self.0.node_count()];
        let mut unlinked = Vec::new();
        let mut link = |tail, state: usize, unlinked: &mut Vec<_>| {
            if copies[state] == source && to(state) {
                copies[state] = sink;
            } else if copies[state] == source {
                copies[state] = between.add_node(self.wait(state));
                unlinked.push((node(state), copies[state]));
            }
            between.add_edge(tail, copies[state], ());
        };
        (0..self.0.node_count())
            .filter(enters)
            .for_each(|state| link(source, state, &mut unlinked));
        while let Some((original, copy)) = unlinked.pop() {
            self.0.neighbors(original).for_each(|next| link(copy, next.index(), &mut unlinked));
        }
        between.neighbors(source).next()?;

        let wait = |edge: EdgeReference<'_, ()>| u128::from(between[edge.source()]);
        let least = dijkstra(&between, source, Some(sink), wait).get(&sink).copied();
        let greatest = toposort(&between, None).map_or(NEVER, |order| {
            let mut longest = vec![0; between.node_count()];
            for &node in order.iter().rev() {
                // Where nothing follows, the wait is `NEVER`.
                let rest = between.neighbors(node).map(|next| longest[next.index()]).max();
                longest[node.index()] = between[node].saturating_add(rest.unwrap_or(0));
            }
            longest[source.index()]
        });
        Some([least.and_then(|least| least.try_into().ok()).unwrap_or(NEVER), greatest])
    }
}
