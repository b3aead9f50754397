//! Small models whose right answers are known.

use std::collections::VecDeque;

use devs_core::prelude::*;
use devs_lab::{Metrics, Params, Run, Study};

/// An M/M/1 queue with a service rate of 1, so that its mean system time is 1 / (1 − load).
#[atomic(random)]
pub(crate) struct Queue {
    load: f64,
    warmup: f64,
    /// When the server will have finished all that has come so far.
    free_at: f64,
    recent: VecDeque<(f64, f64)>,
    solved: u64,
    system_time: f64,
}

impl Queue {
    pub(crate) fn new(load: f64, run: &Run) -> Self {
        let (warmup, recent) = (run.warmup(), VecDeque::new());
        Self { load, warmup, free_at: 0.0, recent, solved: 0, system_time: 0.0 }
    }

    pub(crate) fn measure(&self, end: f64, metrics: &mut Metrics) {
        let solved = self.solved as f64;
        let mean = (self.solved > 0).then(|| self.system_time / solved);
        metrics.record_mean("system_time", mean, self.solved);
        metrics.record_time_average("throughput", solved / (end - self.warmup));
    }
}

impl Atomic for Queue {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        exponential(cx.rng().random()) / self.load
    }

    /// An arrival, which also counts the jobs that have left since the last one.
    fn internal(&mut self, cx: &mut Context<Self>) {
        let now = cx.now();
        while let Some((came, left)) = self.recent.pop_front_if(|job| job.1 <= now) {
            if left > self.warmup {
                self.solved += 1;
                self.system_time += left - came;
            }
        }
        self.free_at = self.free_at.max(now) + exponential(cx.rng().random());
        self.recent.push_back((now, self.free_at));
    }
}

fn exponential(uniform: f64) -> f64 {
    -(1.0 - uniform).ln()
}

/// The queue at loads 0.3 and 0.5.
pub(crate) fn queue_study() -> Study<Queue> {
    let mut params = Params::new();
    let load = params.add("load", "Arrivals per unit of time", [0.3, 0.5]);
    Study::new(params, move |run| Ok(Queue::new(run.param(load), run)), Queue::measure).until(200.0)
}

/// Ticks at 1, 2, 3 and so on.
#[atomic]
#[derive(Default)]
pub(crate) struct Clock {
    pub(crate) ticks: u64,
    pub(crate) stop_at: Option<u64>,
    pub(crate) break_at: Option<u64>,
    /// Carries a figure from `build` to `measure`.
    pub(crate) value: Option<f64>,
}

impl Atomic for Clock {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.break_at == Some(self.ticks) { -1.0 } else { 1.0 }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.ticks += 1;
        if self.stop_at == Some(self.ticks) {
            cx.stop();
        }
    }
}

/// A study whose one metric, `x`, is whatever `value` says of a replication.
pub(crate) fn scripted(
    params: Params,
    value: impl Fn(&Run) -> Option<f64> + Send + Sync + 'static,
) -> Study<Clock> {
    Study::new(
        params,
        move |run| Ok(Clock { value: value(run), ..Clock::default() }),
        |clock, _, metrics| metrics.record("x", clock.value),
    )
    .until(1.0)
}

#[track_caller]
pub(crate) fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected} ± {tolerance}");
}

#[track_caller]
pub(crate) fn assert_mentions(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert!(text.contains(part), "`{part}` is missing from:\n{text}");
    }
}

/// Checks that a 95 % interval held the truth as often as it should: within 3.3 standard
/// deviations of the binomial count, which a right interval leaves for one seed in a thousand.
#[track_caller]
pub(crate) fn assert_coverage(intervals: impl Iterator<Item = (f64, f64)>, truth: f64) {
    let hits: Vec<_> = intervals.map(|(low, high)| (low..=high).contains(&truth)).collect();
    let trials = hits.len() as f64;
    let share = hits.iter().filter(|&&hit| hit).count() as f64 / trials;
    println!("coverage {share} in {trials} experiments");
    assert_close(share, 0.95, 3.3 * (0.95 * 0.05 / trials).sqrt());
}
