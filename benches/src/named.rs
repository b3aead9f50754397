//! A closed line of named fields, each of another type, with a queue of 24-byte jobs.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};
use std::hint::black_box;

use devs_core::prelude::*;
use devs_modelbase::Job;

use crate::{BY_HAND, OURS, Run, SplitMix64, Workload, simulate, uniform};

/// Differs from stage to stage, so that no two types compile to the same code.
const fn longest_service(stage: usize) -> f64 {
    2.0 + stage as f64 / 1024.0
}

#[atomic(inputs(job: Job), outputs(done: Job))]
pub struct Stage<const NUMBER: usize> {
    rng: SplitMix64,
    service: f64,
    /// The first is in service.
    jobs: VecDeque<Job>,
    pub departures: u64,
}

impl<const NUMBER: usize> Stage<NUMBER> {
    fn start_service(&mut self) {
        self.service = longest_service(NUMBER) * uniform(self.rng.bits());
    }
}

impl<const NUMBER: usize> Default for Stage<NUMBER> {
    fn default() -> Self {
        let (rng, jobs) = (SplitMix64(NUMBER as u64), [Job::new(NUMBER as u64, 0, 0.0)].into());
        let mut stage = Self { rng, service: 0.0, jobs, departures: 0 };
        stage.start_service();
        stage
    }
}

impl<const NUMBER: usize> Atomic for Stage<NUMBER> {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.jobs.is_empty() { f64::INFINITY } else { self.service }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        if let Some(&job) = self.jobs.front() {
            out.done.send(job);
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.departures += 1;
        self.jobs.pop_front();
        if !self.jobs.is_empty() {
            self.start_service();
        }
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        let was_busy = !self.jobs.is_empty();
        for job in input.job.drain() {
            self.jobs.push_back(job);
        }
        if was_busy {
            return Schedule::Keep;
        }
        self.start_service();
        Schedule::Reset
    }
}

/// A number of stages, and the function that builds their line for a run to the given end.
pub type Line = (usize, fn(f64) -> Run);

// `build.rs` writes `LINES`, since a macro cannot make up field names.
include!(concat!(env!("OUT_DIR"), "/lines.rs"));

/// One array of stages, and a binary heap whose top is replaced in place.
pub fn by_hand(stages: usize, end: f64) -> Run {
    let stage = |number: usize| {
        let jobs = VecDeque::from([Job::new(number as u64, 0, 0.0)]);
        (SplitMix64(number as u64), longest_service(number), jobs)
    };
    let mut line: Vec<_> = (0..black_box(stages)).map(stage).collect();
    let departure = |now: f64, rng: &mut SplitMix64, longest: f64, stage: usize| {
        Reverse(((now + longest * uniform(rng.bits())).to_bits(), stage as u32))
    };
    let mut heap: BinaryHeap<_> = (line.iter_mut().enumerate())
        .map(|(stage, (rng, longest, _))| departure(0.0, rng, *longest, stage))
        .collect();
    Box::new(move || {
        let (end, mut departures) = (black_box(end).to_bits(), 0);
        loop {
            let Some(mut top) = heap.peek_mut().filter(|top| top.0.0 <= end) else { break };
            let (now, here) = (f64::from_bits(top.0.0), top.0.1 as usize);
            let (rng, longest, jobs) = &mut line[here];
            let Some(job) = jobs.pop_front() else { break };
            departures += 1;
            if jobs.is_empty() {
                PeekMut::pop(top);
            } else {
                *top = departure(now, rng, *longest, here);
                drop(top);
            }
            let next = if here + 1 == line.len() { 0 } else { here + 1 };
            let (rng, longest, jobs) = &mut line[next];
            jobs.push_back(job);
            if jobs.len() == 1 {
                heap.push(departure(now, rng, *longest, next));
            }
        }
        departures
    })
}

pub fn workloads() -> Vec<Workload> {
    let workload = |&(stages, ours): &Line| {
        let end = 3e6 / stages as f64;
        Workload::new(format!("named {stages}"), by_hand(stages, end)())
            .with(OURS, move || ours(end))
            .with(BY_HAND, move || by_hand(stages, end))
    };
    LINES.iter().map(workload).collect()
}
