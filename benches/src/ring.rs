//! A ring of single-server stations, each of which starts with one job.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::hint::black_box;

use devs_core::prelude::*;

use crate::{BY_HAND, OURS, Run, SplitMix64, Workload, simulate, uniform};

/// Stations, the end of the run, and the departures by then, on which five other engines agree.
pub const SIZES: [(usize, f64, u64); 3] =
    [(8, 1e6, 5_460_679), (1_000, 3_000.0, 2_005_254), (100_000, 30.0, 2_051_976)];

/// Uniform up to 2; if `MIXED`, times 10⁻⁶ or 10⁶ with equal chance.
#[inline]
pub fn service_time<const MIXED: bool>(rng: &mut SplitMix64) -> f64 {
    let bits = rng.bits();
    2.0 * uniform(bits) * if MIXED { [1e-6, 1e6][bits as usize % 2] } else { 1.0 }
}

#[atomic(inputs(job: ()), outputs(done: ()))]
pub struct Station<const MIXED: bool = false> {
    rng: SplitMix64,
    service: f64,
    jobs: u32,
    departures: u32,
}

impl<const MIXED: bool> Station<MIXED> {
    pub fn new(number: usize) -> Self {
        let mut rng = SplitMix64(number as u64);
        Self { service: service_time::<MIXED>(&mut rng), rng, jobs: 1, departures: 0 }
    }
}

impl<const MIXED: bool> Atomic for Station<MIXED> {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.jobs > 0 { self.service } else { f64::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.done.send(());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.departures += 1;
        self.jobs -= 1;
        if self.jobs > 0 {
            self.service = service_time::<MIXED>(&mut self.rng);
        }
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        let was_busy = self.jobs > 0;
        self.jobs += input.job.len() as u32;
        if was_busy {
            return Schedule::Keep;
        }
        self.service = service_time::<MIXED>(&mut self.rng);
        Schedule::Reset
    }
}

coupled! {
    pub struct Ring8 { stations: [Station; 8] }
    couplings {
        for i in 0..8 {
            stations[i].done -> stations[(i + 1) % 8].job;
        }
    }
}

coupled! {
    pub struct Ring<const MIXED: bool> { stations: Vec<Station<MIXED>> }
    couplings {
        for i in 0..stations.len() {
            stations[i].done -> stations[(i + 1) % stations.len()].job;
        }
    }
}

coupled! {
    pub struct BesideIdle { ring: Ring8, idle: Vec<Station> }
}

fn departures<const MIXED: bool>(stations: &[Station<MIXED>]) -> u64 {
    stations.iter().map(|station| u64::from(station.departures)).sum()
}

fn ring8() -> Ring8 {
    Ring8 { stations: std::array::from_fn(Station::new) }
}

pub fn model<const MIXED: bool>(stations: usize) -> Ring<MIXED> {
    Ring { stations: (0..black_box(stations)).map(Station::new).collect() }
}

pub fn ours<const MIXED: bool>(stations: usize, end: f64) -> Run {
    if stations == 8 && !MIXED {
        simulate(ring8(), end, |ring| departures(&ring.stations))
    } else {
        simulate(model::<MIXED>(stations), end, |ring| departures(&ring.stations))
    }
}

/// The ring of eight, beside stations that never get a job.
pub fn beside_idle(idle: usize, end: f64) -> Run {
    let idle = (0..idle).map(|number| Station { jobs: 0, ..Station::new(number) }).collect();
    simulate(BesideIdle { ring: ring8(), idle }, end, |model| departures(&model.ring.stations))
}

/// A binary heap of integer keys, whose top is replaced in place when its station stays busy.
pub fn by_hand<const MIXED: bool>(stations: usize, end: f64) -> Run {
    let mut state: Vec<_> =
        (0..black_box(stations) as u64).map(|i| (SplitMix64(i), 1_u32)).collect();
    let first =
        |(i, (rng, _)): (usize, &mut _)| Reverse((service_time::<MIXED>(rng).to_bits(), i as u32));
    let mut heap: BinaryHeap<_> = state.iter_mut().enumerate().map(first).collect();
    Box::new(move || {
        let (end, mut departures) = (black_box(end).to_bits(), 0);
        loop {
            let Some(mut top) = heap.peek_mut().filter(|top| top.0.0 <= end) else { break };
            let (now, here) = (f64::from_bits(top.0.0), top.0.1 as usize);
            departures += 1;
            let (rng, jobs) = &mut state[here];
            *jobs -= 1;
            if *jobs > 0 {
                top.0.0 = (now + service_time::<MIXED>(rng)).to_bits();
                drop(top);
            } else {
                PeekMut::pop(top);
            }
            let next = if here + 1 == state.len() { 0 } else { here + 1 };
            let (rng, jobs) = &mut state[next];
            *jobs += 1;
            if *jobs == 1 {
                heap.push(Reverse(((now + service_time::<MIXED>(rng)).to_bits(), next as u32)));
            }
        }
        departures
    })
}

fn workload<const MIXED: bool>(name: &str, stations: usize, end: f64, units: u64) -> Workload {
    Workload::new(format!("{name} {stations}"), units)
        .with(OURS, move || ours::<MIXED>(stations, end))
        .with(BY_HAND, move || by_hand::<MIXED>(stations, end))
}

pub fn workloads() -> Vec<Workload> {
    let plain = SIZES.map(|(stations, end, units)| workload::<false>("ring", stations, end, units));
    let mixed = [(1_000, 2e9), (100_000, 2e7)].map(|(stations, end)| {
        workload::<true>("mixed ring", stations, end, by_hand::<true>(stations, end)())
    });
    plain.into_iter().chain(mixed).collect()
}
