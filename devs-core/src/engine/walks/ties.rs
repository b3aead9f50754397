//! Who breaks ties: which imminent component a Classic model lets fire, and in which order a
//! round's senders fill the bags.

use alloc::vec::Vec;
use core::cmp::Reverse;

use rand::Rng;

use crate::Stream;
use crate::random::{Seed, fnv1a};

/// No path has a space, so no atomic has this stream.
const STREAM_NAME: &str = "tie order";

/// All the state of the tie order.
#[derive(Clone)]
pub(crate) enum Ties {
    /// By `select`, and by declaration order.
    Declared,
    Random(Stream),
    #[cfg_attr(not(feature = "check"), expect(dead_code, reason = "only the checker steers"))]
    Steered(Script),
}

/// How the ties of the next round are to be broken.
#[derive(Debug, Clone, Default)]
pub struct Script {
    /// The position of the winner among the candidates, for each *Select* with several. Those
    /// beyond the list take the first.
    pub picks: Vec<usize>,
    /// The round adds the number of candidates of each such *Select*. Empty it before each round.
    pub widths: Vec<usize>,
    /// Atomics that send in this order, after all the others.
    pub senders: Vec<usize>,
}

impl Ties {
    pub(crate) fn random(seed: Seed) -> Self {
        Self::Random(seed.stream(fnv1a(STREAM_NAME)))
    }

    #[inline]
    pub(crate) fn are_declared(&self) -> bool {
        matches!(self, Self::Declared)
    }

    /// The position of the winner among two or more `candidates`.
    pub(crate) fn pick(&mut self, candidates: usize) -> usize {
        match self {
            Self::Declared => 0,
            Self::Random(stream) => below(candidates, stream),
            Self::Steered(Script { picks, widths, .. }) => {
                widths.push(candidates);
                picks.get(widths.len() - 1).copied().unwrap_or(0)
            }
        }
    }

    /// Turns the senders in declaration order into a stack, with the first to send on top.
    #[inline(never)]
    pub(crate) fn stack(&mut self, senders: &mut [usize]) {
        senders.reverse();
        match self {
            Self::Declared => {}
            Self::Random(stream) => {
                (1..senders.len()).rev().for_each(|at| senders.swap(at, below(at + 1, stream)));
            }
            Self::Steered(Script { senders: order, .. }) if order.is_empty() => {}
            Self::Steered(Script { senders: order, .. }) => {
                let turn = |sender| order.iter().position(|&listed| listed == sender);
                senders.sort_unstable_by_key(|&sender| Reverse((turn(sender), sender)));
            }
        }
    }
}

/// Spelled out, so that no change in `rand`'s sampling can change our orders. The bias is below 2⁻³³.
fn below(end: usize, stream: &mut Stream) -> usize {
    ((u128::from(stream.next_u64()) * end as u128) >> 64) as usize
}
