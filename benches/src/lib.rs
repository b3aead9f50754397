//! The benchmark workloads: each in the DSL as a user would write it, and as a hand-written loop.

pub mod chain;
pub mod client_server;
pub mod devstone;
pub mod epidemic;
pub mod gpt;
pub mod jackson;
pub mod life;
pub mod lives;
pub mod named;
pub mod phold;
pub mod ring;
pub mod timing;

use std::hint::black_box;

use devs_core::prelude::*;

/// A model that is built and ready. Calling it simulates, and returns the count of units.
pub type Run = Box<dyn FnMut() -> u64>;

/// One way to do a workload.
pub struct Contestant {
    pub name: &'static str,
    pub build: Box<dyn Fn() -> Run>,
}

pub struct Workload {
    pub name: String,
    /// The count that every contestant must arrive at.
    pub units: u64,
    pub contestants: Vec<Contestant>,
}

pub const OURS: &str = "devs-core";
pub const BY_HAND: &str = "by hand";

impl Workload {
    pub fn new(name: impl Into<String>, units: u64) -> Self {
        Self { name: name.into(), units, contestants: Vec::new() }
    }

    pub fn with(mut self, name: &'static str, build: impl Fn() -> Run + 'static) -> Self {
        self.contestants.push(Contestant { name, build: Box::new(build) });
        self
    }
}

/// Builds a simulator now, to be run to `end` and counted later.
pub fn simulate<M: Model + 'static>(model: M, end: M::Time, count: fn(&M) -> u64) -> Run {
    let mut sim = Simulator::new(black_box(model)).expect("a workload is well formed");
    Box::new(move || {
        sim.run_until(black_box(end)).expect("a workload runs");
        count(sim.model())
    })
}

/// Every workload, with this framework first and then its hand-written loop, if it has one.
pub fn workloads() -> Vec<Workload> {
    let mut all = vec![gpt::workload()];
    all.extend(ring::workloads());
    all.extend(phold::workloads());
    all.push(client_server::workload());
    all.extend(named::workloads());
    all.extend(jackson::workloads());
    all.extend(life::workloads());
    all.extend(lives::workloads());
    all.extend(epidemic::workloads());
    all.extend(chain::workloads());
    all.extend(devstone::workloads());
    all
}

/// The generator that the workloads share with their peers, so that all count the same events.
#[derive(Clone)]
pub struct SplitMix64(pub u64);

impl SplitMix64 {
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }
}

/// Uniform in `[0, 1)`, from the upper 53 bits.
#[inline]
pub fn uniform(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1_u64 << 53) as f64
}
