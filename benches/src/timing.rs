//! Interleaved timing: the contestants take turns, so that a slow spell of the machine hits all.

use std::time::{Duration, Instant};

use crate::Workload;

/// Medians over the turns of one contestant.
#[derive(Clone, Copy)]
pub struct Timing {
    pub build: Duration,
    pub nanos_per_unit: f64,
}

pub fn median(mut samples: Vec<Duration>) -> Duration {
    samples.sort();
    samples[samples.len() / 2]
}

/// Times each contestant `turns` times on a fresh model.
///
/// # Panics
///
/// If a contestant's count is wrong.
pub fn interleave(workload: &Workload, turns: usize) -> Vec<Timing> {
    let mut samples = vec![(Vec::new(), Vec::new()); workload.contestants.len()];
    for _ in 0..turns {
        for (contestant, (builds, runs)) in workload.contestants.iter().zip(&mut samples) {
            let start = Instant::now();
            let mut run = (contestant.build)();
            let built = Instant::now();
            let count = run();
            runs.push(built.elapsed());
            builds.push(built - start);
            assert_eq!(count, workload.units, "{} by {}", workload.name, contestant.name);
        }
    }
    let timing = |(builds, runs)| Timing {
        build: median(builds),
        nanos_per_unit: median(runs).as_nanos() as f64 / workload.units as f64,
    };
    samples.into_iter().map(timing).collect()
}
