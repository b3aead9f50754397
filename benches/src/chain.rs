//! QSS2 on a chain in which each state follows the one before: xᵢ′ = xᵢ₋₁ − xᵢ, from random values.

use std::hint::black_box;

use devs_core::prelude::*;
use devs_modelbase::continuous::{Integrator, Quantum, Sum};

use crate::{BY_HAND, OURS, Run, SplitMix64, Workload, simulate, uniform};

pub const STATES: usize = 10_000;
pub const END: f64 = 20.0;
const QUANTUM: f64 = 1e-5;

fn initial(states: usize) -> impl Iterator<Item = f64> {
    let mut rng = SplitMix64(1);
    (0..black_box(states)).map(move |_| uniform(rng.bits()))
}

fn integrators(states: usize) -> impl Iterator<Item = Integrator<2>> {
    let quantum = Quantum::new(black_box(QUANTUM), 0.0).expect("it is positive");
    initial(states).map(move |x| Integrator::new(x, quantum).expect("it is finite"))
}

fn steps(states: &[Integrator<2>]) -> u64 {
    states.iter().map(Integrator::steps).sum()
}

coupled! {
    pub struct Chain { states: Vec<Integrator<2>> }
    couplings {
        for i in 1..states.len() {
            states[i - 1].value -> states[i].derivative;
        }
    }
}

/// Each integrator takes its own term as feedback.
pub fn with_feedback(states: usize, end: f64) -> Run {
    let states = integrators(states).map(|x| x.feedback(black_box(-1.0)).expect("it is finite"));
    simulate(Chain { states: states.collect() }, end, |chain| steps(&chain.states))
}

coupled! {
    pub struct SummedChain { states: Vec<Integrator<2>>, sums: Vec<Sum<2>> }
    couplings {
        for i in 1..states.len() {
            states[i - 1].value -> sums[i].term[0];
        }
        states[_].value -> sums[_].term[1];
        sums[_].value -> states[_].derivative;
    }
}

/// Each derivative is a block of its own.
pub fn with_sums(states: usize, end: f64) -> Run {
    let sums = vec![Sum::new(black_box([1.0, -1.0])).expect("they are finite"); states];
    let chain = SummedChain { states: integrators(states).collect(), sums };
    simulate(chain, end, |chain| steps(&chain.states))
}

/// x and its two derivatives at `changed`, and q and its slope at `stepped`.
#[derive(Clone, Copy)]
struct State {
    x: [f64; 3],
    changed: f64,
    q: [f64; 2],
    stepped: f64,
}

impl State {
    fn q_at(&self, now: f64) -> [f64; 2] {
        [self.q[0] + self.q[1] * (now - self.stepped), self.q[1]]
    }

    fn x_at(&self, now: f64) -> [f64; 2] {
        let ([x, slope, bend], elapsed) = (self.x, now - self.changed);
        [x + elapsed * (slope + elapsed * (bend / 2.0)), slope + bend * elapsed]
    }

    /// Takes the q of the state before it, and returns the time of its next step.
    fn follow(&mut self, before: [f64; 2], now: f64, quantum: f64) -> f64 {
        let q = self.q_at(now);
        (self.x, self.changed) = ([self.x_at(now)[0], before[0] - q[0], before[1] - q[1]], now);
        let (c0, c1, c2) = (self.x[0] - q[0], self.x[1] - q[1], self.x[2] / 2.0);
        if c0.abs() >= quantum || self.x[1].partial_cmp(&0.0) != q[1].partial_cmp(&0.0) {
            return now;
        }
        let sign = 1.0_f64.copysign(c1);
        let (c0, c1, c2) = (sign * c0, sign * c1, sign * c2);
        let discriminant = c1 * c1 - 4.0 * c2 * (c0 - quantum);
        now + if discriminant > 0.0 {
            2.0 * (quantum - c0) / (c1 + discriminant.sqrt())
        } else if c2 < 0.0 {
            ((c1 * c1 - 4.0 * c2 * (c0 + quantum)).sqrt() + c1) / (-2.0 * c2)
        } else {
            f64::INFINITY
        }
    }
}

/// A binary heap that knows where each state is, so that a time is changed in place.
struct Heap {
    entries: Vec<(f64, u32)>,
    places: Vec<u32>,
}

impl Heap {
    fn set(&mut self, state: usize, time: f64) {
        let mut place = self.places[state] as usize;
        while place > 0 && time < self.entries[(place - 1) / 2].0 {
            self.put(place, self.entries[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        while let Some(left) = self.entries.get(2 * place + 1) {
            let is_right = self.entries.get(2 * place + 2).is_some_and(|right| right.0 < left.0);
            let child = 2 * place + 1 + usize::from(is_right);
            if self.entries[child].0 >= time {
                break;
            }
            self.put(place, self.entries[child]);
            place = child;
        }
        self.put(place, (time, state as u32));
    }

    fn put(&mut self, place: usize, entry: (f64, u32)) {
        (self.entries[place], self.places[entry.1 as usize]) = (entry, place as u32);
    }
}

/// One array of states, with the equation written in. A step updates two of them, and the heap.
pub fn by_hand(states: usize, end: f64) -> Run {
    let at_rest = |x| State { x: [x, 0.0, 0.0], changed: 0.0, q: [x, 0.0], stepped: 0.0 };
    let mut states: Vec<_> = initial(states).map(at_rest).collect();
    let numbers = 0..states.len() as u32;
    let entries = numbers.clone().map(|state| (0.0, state)).collect();
    let mut heap = Heap { entries, places: numbers.collect() };
    Box::new(move || {
        let (end, quantum, mut steps) = (black_box(end), black_box(QUANTUM), states.len() as u64);
        let update = |states: &mut [State], heap: &mut Heap, i: usize, now| {
            let before = if i == 0 { [0.0; 2] } else { states[i - 1].q_at(now) };
            heap.set(i, states[i].follow(before, now, quantum));
        };
        (0..states.len()).for_each(|i| update(&mut states, &mut heap, i, 0.0));
        while heap.entries[0].0 <= end {
            let (now, i) = (heap.entries[0].0, heap.entries[0].1 as usize);
            (states[i].q, states[i].stepped) = (states[i].x_at(now), now);
            steps += 1;
            update(&mut states, &mut heap, i, now);
            if i + 1 < states.len() {
                update(&mut states, &mut heap, i + 1, now);
            }
        }
        steps
    })
}

pub fn workloads() -> [Workload; 2] {
    let steps = by_hand(STATES, END)();
    let workload = |name: &str, ours: fn(usize, f64) -> Run| {
        Workload::new(format!("{name} {STATES}"), steps)
            .with(OURS, move || ours(STATES, END))
            .with(BY_HAND, || by_hand(STATES, END))
    };
    [workload("QSS2 chain", with_feedback), workload("QSS2 chain with sums", with_sums)]
}
