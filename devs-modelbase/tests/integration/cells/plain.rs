//! Cell-DEVS as its definition reads: an atomic for each cell, and a coupling for each link.

use std::collections::BTreeMap;

use devs_core::Stream;
use devs_core::prelude::*;
use devs_modelbase::cells::DelayType;

use super::random::{Mixer, Value};

#[atomic(
    inputs(heard: (usize, Value), outside: (&'static str, u64)),
    outputs(published: (usize, Value), to_itself: [(usize, Value)]),
    time = T,
)]
pub(super) struct PlainCell<T: Time> {
    pub(super) number: usize,
    pub(super) rule: Mixer<T>,
    pub(super) delay_type: DelayType,
    pub(super) state: Value,
    /// What it last heard from each, and the vicinity.
    pub(super) neighbours: BTreeMap<usize, (Option<Value>, u64)>,
    /// Soonest first.
    pub(super) queue: Vec<(T, Value)>,
    /// The seed of its next stream.
    pub(super) seed: u64,
}

impl<T: Time> Atomic for PlainCell<T> {
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        self.queue.first().map_or(T::INFINITY, |(due, _)| due.saturating_sub(cx.now()))
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        let message = (self.number, self.queue[0].1);
        out.published.send(message);
        if self.neighbours.contains_key(&self.number) {
            out.to_itself.send(self.number, message);
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.queue.remove(0);
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        for (sender, state) in input.heard.drain() {
            self.neighbours.get_mut(&sender).unwrap().0 = Some(state);
        }
        let heard = self.neighbours.iter().map(|(&n, &(state, far))| (n, state.unwrap(), far));
        let next = self.rule.mix(self.state, heard, input.outside.drain(), || {
            self.seed = self.seed.wrapping_add(1);
            Stream::new(self.seed.wrapping_sub(1), self.number as u64, "").next_u64()
        });
        if next != self.state {
            let due = cx.now() + self.rule.wait(next);
            self.queue.retain(|&(other, _)| match self.delay_type {
                DelayType::Transport => other != due,
                DelayType::Hybrid => other < due,
                _ => false,
            });
            self.queue.insert(self.queue.partition_point(|entry| entry.0 < due), (due, next));
        }
        self.state = next;
        Schedule::Reset
    }
}

coupled! {
    pub(super) struct Plain<T: Time> {
        pub(super) cells: Vec<PlainCell<T>>,
    }
    inputs { outside: [(&'static str, u64)] }
    outputs { published: (usize, Value) }
    couplings {
        self.outside[_] -> cells[_].outside;
        cells[..].published -> self.published;
        cells[..].to_itself[_] -> cells[_].heard;
        for listener in 0..cells.len() {
            for &heard in cells[listener].neighbours.keys().filter(|&&heard| heard != listener) {
                cells[heard].published -> cells[listener].heard;
            }
        }
    }
}
