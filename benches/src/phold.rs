//! PHOLD: a process holds each message for an exponential time, then sends it to a random process.
//!
//! Time is exact, so that both versions count alike.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::black_box;

use devs_core::prelude::*;

use crate::{BY_HAND, OURS, Run, SplitMix64, Workload, simulate, uniform};

/// Processes, and the end of the run in seconds. A hold lasts one second on average.
pub const SIZES: [(usize, u64); 2] = [(1_000, 2_000), (100_000, 20)];

/// The nanoseconds for which a message is held, and where it goes then.
#[inline]
pub fn draw(rng: &mut SplitMix64, processes: usize) -> (u64, usize) {
    let hold = 1 + (-1e9 * (1.0 - uniform(rng.bits())).ln()) as u64;
    (hold, (((rng.bits() >> 32) * processes as u64) >> 32) as usize)
}

#[atomic(inputs(message: ()), outputs(message: [()]), time = ExactTime)]
pub struct Process {
    rng: SplitMix64,
    processes: usize,
    /// The latest first.
    held: Vec<(ExactTime, usize)>,
    sent: u64,
}

impl Process {
    fn hold(&mut self, now: ExactTime) {
        let (hold, target) = draw(&mut self.rng, self.processes);
        let due = now + ExactTime::from_nanos(hold);
        let place = self.held.iter().position(|held| held.0 < due).unwrap_or(self.held.len());
        self.held.insert(place, (due, target));
    }
}

impl Atomic for Process {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.hold(cx.now());
    }

    fn time_advance(&self, cx: &mut Context<Self>) -> ExactTime {
        self.held.last().map_or(ExactTime::INFINITY, |held| held.0 - cx.now())
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.message.extend(self.held.last().map(|held| (held.1, ())));
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.held.pop();
        self.sent += 1;
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let earliest = self.held.last().copied();
        input.message.drain().for_each(|()| self.hold(cx.now()));
        if self.held.last().copied() == earliest { Schedule::Keep } else { Schedule::Reset }
    }
}

coupled! {
    pub struct Phold { processes: Vec<Process> }
    couplings { processes[..].message[_] -> processes[_].message; }
}

pub fn model(processes: usize) -> Phold {
    let process =
        |i| Process { rng: SplitMix64(i as u64), processes, held: Vec::with_capacity(4), sent: 0 };
    Phold { processes: (0..processes).map(process).collect() }
}

pub fn ours(processes: usize, seconds: u64) -> Run {
    let sent = |model: &Phold| model.processes.iter().map(|process| process.sent).sum();
    simulate(model(black_box(processes)), ExactTime::from_secs(seconds), sent)
}

/// One binary heap of all messages, whose top is replaced in place.
pub fn by_hand(processes: usize, seconds: u64) -> Run {
    let mut rngs: Vec<_> = (0..black_box(processes) as u64).map(SplitMix64).collect();
    let mut heap: BinaryHeap<_> =
        rngs.iter_mut().map(|rng| Reverse(draw(rng, processes))).collect();
    Box::new(move || {
        let (end, mut sent) = (black_box(seconds) * 1_000_000_000, 0);
        while let Some(mut top) = heap.peek_mut().filter(|top| top.0.0 <= end) {
            let (hold, target) = draw(&mut rngs[top.0.1], processes);
            top.0 = (top.0.0 + hold, target);
            sent += 1;
        }
        sent
    })
}

pub fn workloads() -> [Workload; 2] {
    SIZES.map(|(processes, seconds)| {
        Workload::new(format!("PHOLD {processes}"), by_hand(processes, seconds)())
            .with(OURS, move || ours(processes, seconds))
            .with(BY_HAND, move || by_hand(processes, seconds))
    })
}
