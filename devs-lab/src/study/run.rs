//! What a study's functions are told of one replication.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use devs_core::Time;
use devs_core::measure::Setup;

use super::Param;
use super::metrics::{Observed, Series};
use super::params::Point;

/// The replication that a model is being built for. `T` is the model's time type.
#[derive(Debug, Clone)]
pub struct Run<T = f64> {
    point: Point,
    seed: u64,
    replication: u64,
    warmup: T,
    /// Shared with its clones, which a model may keep.
    warmup_was_read: Arc<AtomicBool>,
    until: T,
    pub(super) meters: Option<Setup>,
    pub(super) has_random_ties: bool,
}

impl<T: Copy> Run<T> {
    /// A parameter's value in this scenario.
    ///
    /// # Panics
    ///
    /// If `param` belongs to another study.
    #[track_caller]
    pub fn param<V: Clone + 'static>(&self, param: Param<V>) -> V {
        self.point.get(param)
    }

    /// The time before which the model's measures should discard what they see.
    pub fn warmup(&self) -> T {
        self.warmup_was_read.store(true, Ordering::Relaxed);
        self.warmup
    }

    /// The time at which the run ends, unless the model stops it earlier.
    pub fn until(&self) -> T {
        self.until
    }

    /// The study's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The number of this replication, from 0.
    pub fn replication(&self) -> u64 {
        self.replication
    }
}

impl<T: Time> Run<T> {
    pub(super) fn new(point: Point, seed: u64, replication: u64, warmup: T, until: T) -> Self {
        Self {
            point,
            seed,
            replication,
            warmup,
            warmup_was_read: Arc::default(),
            until,
            meters: None,
            has_random_ties: false,
        }
    }

    pub(super) fn ignores_warmup(&self) -> bool {
        self.warmup > T::ZERO && !self.warmup_was_read.load(Ordering::Relaxed)
    }

    pub(super) fn observed(&self, metrics: Vec<Series>, end: T) -> Observed {
        let stopped_early = self.until.is_finite() && end < self.until;
        let ignored_warmup = self.ignores_warmup();
        Observed { metrics, stopped_early, ignored_warmup, ..Observed::default() }
    }
}
