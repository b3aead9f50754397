//! Right-angled wires between the ports of one coupled model.
//!
//! Children stand in columns. Channel `i` is the gap to the left of column `i`. A wire moves up or
//! down only in a channel, and crosses columns at a height where they are clear. All wires from
//! one port form a net, and share their way.

use std::collections::BTreeMap;
use std::ops::Range;

use super::outline::{Block, End, Wire};
use super::place::{Placed, ROW};

/// The distance between parallel wires.
pub(super) const TRACK: i32 = ROW / 2;

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) column: usize,
    pub(super) top: i32,
}

pub(super) struct Route {
    pub(super) start: i32,
    pub(super) hops: Vec<Hop>,
    pub(super) end: i32,
}

/// A change of height in a channel.
pub(super) struct Hop {
    pub(super) channel: usize,
    pub(super) from: i32,
    pub(super) to: i32,
}

/// The heights at which a net's upright in one channel has branches to either side.
#[derive(Default)]
struct Upright {
    left: Vec<i32>,
    right: Vec<i32>,
}

pub(super) struct Board<'a> {
    children: &'a [Placed<'a>],
    pub(super) slots: Vec<Slot>,
    /// For each column, the heights at which nets cross it.
    crossings: Vec<BTreeMap<i32, End>>,
    uprights: Vec<BTreeMap<End, Upright>>,
    input_ys: Vec<Option<i32>>,
    output_ys: Vec<Option<i32>>,
}

impl<'a> Board<'a> {
    pub(super) fn new(block: &Block, children: &'a [Placed<'a>], slots: Vec<Slot>) -> Self {
        let columns = slots.iter().map(|slot| slot.column + 1).max().unwrap_or(0);
        Self {
            children,
            slots,
            crossings: vec![BTreeMap::new(); columns],
            uprights: (0..=columns).map(|_| BTreeMap::new()).collect(),
            input_ys: vec![None; block.inputs.len()],
            output_ys: vec![None; block.outputs.len()],
        }
    }

    pub(super) fn route(&mut self, wire: &Wire) -> Route {
        let net = wire.from;
        let (first, start) = match wire.from.child {
            Some(child) => {
                let Slot { column, top } = self.slots[child];
                (column + 1, Some(top + self.children[child].output_ys[wire.from.port]))
            }
            None => (0, self.input_ys[wire.from.port]),
        };
        let (last, end) = match wire.to.child {
            Some(child) => {
                let Slot { column, top } = self.slots[child];
                (column, Some(top + self.children[child].input_ys[wire.to.port]))
            }
            None => (self.crossings.len(), self.output_ys[wire.to.port]),
        };
        let columns = first.min(last)..first.max(last);
        let either = start.or(end).unwrap_or(0);
        let lane = self.lane(net, columns.clone(), start.unwrap_or(either), end.unwrap_or(either));
        for crossings in &mut self.crossings[columns] {
            crossings.insert(lane, net);
        }
        // A port on the boundary settles where its first wire reaches it.
        let start = start.unwrap_or_else(|| settle(&mut self.input_ys, wire.from.port, lane));
        let end = end.unwrap_or_else(|| settle(&mut self.output_ys, wire.to.port, lane));

        let mut hops = Vec::new();
        let mut hop = |channel: usize, from, to, sides: [bool; 2]| {
            if from != to {
                let upright = self.uprights[channel].entry(net).or_default();
                for (y, is_left) in [from, to].into_iter().zip(sides) {
                    if is_left { &mut upright.left } else { &mut upright.right }.push(y);
                }
                hops.push(Hop { channel, from, to });
            }
        };
        if first == last {
            hop(first, start, end, [true, false]);
        } else {
            let is_feedback = last < first;
            hop(first, start, lane, [true, is_feedback]);
            hop(last, lane, end, [!is_feedback, false]);
        }
        Route { start, hops, end }
    }

    /// The clear height across `columns` that makes the shortest way from `start` to `end`.
    fn lane(&self, net: End, columns: Range<usize>, start: i32, end: i32) -> i32 {
        let (top, bottom) = self.extent();
        let is_clear = |&y: &i32| {
            let hits_child = self.slots.iter().zip(self.children).any(|(slot, child)| {
                columns.contains(&slot.column)
                    && (slot.top - TRACK..=slot.top + child.height + TRACK / 2).contains(&y)
            });
            let crossings = &self.crossings[columns.clone()];
            !hits_child && crossings.iter().all(|at| at.get(&y).is_none_or(|&other| other == net))
        };
        let cost = |&y: &i32| {
            let is_new = !self.crossings[columns.clone()].iter().any(|at| at.contains_key(&y));
            let length = (y - start).abs() + (y - end).abs();
            (length + i32::from(is_new) * 2 * ROW, y != start && y != end, -y)
        };
        let heights = (top - ROW..=bottom + ROW).step_by(TRACK as usize);
        heights.filter(is_clear).min_by_key(cost).unwrap_or(bottom + ROW)
    }

    /// The heights of the model's own inputs and outputs. Call it after every wire is routed.
    pub(super) fn boundary_ports(&mut self) -> (Vec<i32>, Vec<i32>) {
        let (top, _) = self.extent();
        let all = |ys: &mut [Option<i32>]| {
            let ports = 0..ys.len();
            let settled = |port: usize| ys[port].unwrap_or_else(|| settle(ys, port, top + ROW));
            ports.map(settled).collect()
        };
        (all(&mut self.input_ys), all(&mut self.output_ys))
    }

    /// The least and the greatest height in use.
    pub(super) fn extent(&self) -> (i32, i32) {
        let boxes = self.slots.iter().zip(self.children);
        let edges = boxes.flat_map(|(slot, child)| [slot.top, slot.top + child.height]);
        let lanes = self.crossings.iter().flat_map(|at| at.keys().copied());
        let ports = self.input_ys.iter().chain(&self.output_ys).flatten().copied();
        let heights = edges.chain(lanes).chain(ports);
        heights.fold((i32::MAX, i32::MIN), |(top, bottom), y| (top.min(y), bottom.max(y)))
    }

    /// For each channel its nets from left to right, in an order with few crossings.
    pub(super) fn channels(&self) -> Vec<Vec<End>> {
        let order = |uprights: &BTreeMap<End, Upright>| {
            let mut nets: Vec<_> = uprights.iter().collect();
            nets.sort_by_cached_key(|(_, this)| {
                let others = uprights.values();
                others.map(|other| clashes(this, other) - clashes(other, this)).sum::<i32>()
            });
            nets.into_iter().map(|(&net, _)| net).collect()
        };
        self.uprights.iter().map(order).collect()
    }
}

/// Puts a boundary port as near to `wanted` as the other ports' labels allow.
fn settle(ys: &mut [Option<i32>], port: usize, wanted: i32) -> i32 {
    let mut y = wanted;
    while ys.iter().flatten().any(|other| (other - y).abs() < ROW) {
        y += TRACK;
    }
    ys[port] = Some(y);
    y
}

/// What it costs to put `left` to the left of `right`. Two wires on top of each other read as one,
/// which is far worse than a crossing.
fn clashes(left: &Upright, right: &Upright) -> i32 {
    let crossings = |branches: &[i32], upright: &Upright| {
        let all = || upright.left.iter().chain(&upright.right);
        let is_spanned = |&y: &&i32| all().any(|end| end < y) && all().any(|end| end > y);
        branches.iter().filter(is_spanned).count()
    };
    let overlaps = left.right.iter().filter(|y| right.left.contains(y)).count();
    (crossings(&left.right, right) + crossings(&right.left, left) + 100 * overlaps) as i32
}
