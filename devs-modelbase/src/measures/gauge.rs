//! The meter of a part that keeps no times of its jobs itself.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use core::iter;

use devs_core::Time;
use devs_core::measure::Meter;

use super::usual::{self, Fate};

/// Follows jobs through a first-come-first-served queue and its servers. It is one word, and each
/// call is one branch while it is off.
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Gauge(Option<Box<Flow>>);

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Flow {
    meter: Meter,
    /// When each waiting job came.
    waiting: VecDeque<f64>,
    busy: usize,
    servers: usize,
}

/// Methods of a gauge that call those of its flow, out of line.
macro_rules! events {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub(crate) fn $name(&mut self, jobs: usize, now: impl Time) {
            if let Some(flow) = &mut self.0 {
                flow.$name(jobs, now.to_f64());
            }
        }
    )*};
}

impl Gauge {
    pub(crate) fn new(meter: Meter, servers: usize) -> Self {
        let mut flow = Flow { meter, waiting: VecDeque::new(), busy: 0, servers };
        flow.set_busy(0, 0.0);
        Self(Some(Box::new(flow)))
    }

    pub(crate) fn meter(&self) -> Option<&Meter> {
        self.0.as_ref().map(|flow| &flow.meter)
    }

    events! {
        /// Jobs join the queue.
        arrive,
        /// The first jobs of the queue go into service.
        start,
        /// Jobs leave their servers.
        finish,
        /// Jobs arrive and start at once.
        serve,
        /// The first jobs of the queue leave without a service.
        pass,
        /// Jobs arrive and are lost.
        turn_away,
    }
}

impl Flow {
    #[cold]
    fn arrive(&mut self, jobs: usize, now: f64) {
        self.waiting.extend(iter::repeat_n(now, jobs));
        usual::record_queue(&mut self.meter, now, self.waiting.len());
    }

    #[cold]
    fn start(&mut self, jobs: usize, now: f64) {
        // A part may have held jobs before it was measured.
        for came in self.waiting.drain(..jobs.min(self.waiting.len())) {
            Fate::Served.record(&mut self.meter, came, now);
        }
        usual::record_queue(&mut self.meter, now, self.waiting.len());
        self.set_busy(self.busy + jobs, now);
    }

    #[cold]
    fn finish(&mut self, jobs: usize, now: f64) {
        self.meter.record(usual::THROUGHPUT, now, jobs as f64);
        self.set_busy(self.busy.saturating_sub(jobs), now);
    }

    #[cold]
    fn serve(&mut self, jobs: usize, now: f64) {
        self.arrive(jobs, now);
        self.start(jobs, now);
    }

    #[cold]
    fn pass(&mut self, jobs: usize, now: f64) {
        self.start(jobs, now);
        self.finish(jobs, now);
    }

    #[cold]
    fn turn_away(&mut self, jobs: usize, now: f64) {
        (0..jobs).for_each(|_| Fate::TurnedAway.record(&mut self.meter, now, now));
    }

    fn set_busy(&mut self, busy: usize, now: f64) {
        self.busy = busy;
        self.meter.record_ratio(usual::UTILIZATION, now, busy as f64, self.servers as f64);
        self.meter.record(usual::IN_SYSTEM, now, busy as f64);
    }
}
