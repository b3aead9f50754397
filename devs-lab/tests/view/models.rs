//! Models whose every event can be worked out by hand.

use std::fmt;

use devs_core::prelude::*;
use devs_lab::trace::{Filter, Format, Trace};
use devs_lab::{Params, Study};

/// Sends 0, 1, 2… with the first after one period.
#[atomic(outputs(job: u64))]
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) period: f64,
    pub(crate) sent: u64,
}

impl Atomic for Source {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.period
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.job.send(self.sent);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.sent += 1;
    }
}

#[derive(Debug, Clone, Copy)]
enum Phase {
    Idle,
    Busy(u64),
}

/// Takes 3 for a job, and drops those that come meanwhile.
#[atomic(inputs(job: u64), outputs(done: u64))]
#[derive(Debug, Clone)]
pub(crate) struct Server {
    phase: Phase,
}

impl Atomic for Server {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if let Phase::Busy(_) = self.phase { 3.0 } else { f64::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        if let Phase::Busy(job) = self.phase {
            out.done.send(job);
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.phase = Phase::Idle;
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        let (Phase::Idle, Some(&job)) = (self.phase, input.job.first()) else {
            return Schedule::Keep;
        };
        self.phase = Phase::Busy(job);
        Schedule::Reset
    }
}

pub(crate) const IDLE: Server = Server { phase: Phase::Idle };

coupled! {
    pub(crate) struct Farm {
        servers: Vec<Server>,
    }
    inputs { job: u64 }
    outputs { done: u64 }
    couplings {
        self.job -> servers[..].job;
        servers[..].done -> self.done;
    }
}

coupled! {
    pub(crate) struct Shop {
        source: Source,
        farm: Farm,
    }
    outputs { done: u64 }
    couplings {
        source.job -> farm.job;
        farm.done -> self.done;
    }
}

pub(crate) fn shop(period: f64, servers: usize) -> Shop {
    Shop { source: Source { period, sent: 0 }, farm: Farm { servers: vec![IDLE; servers] } }
}

/// With period 5 and 8, `sent` is 20 and 12.
pub(crate) fn shop_study() -> Study<Shop> {
    let mut params = Params::new();
    let period = params.add("period", "Time between jobs", [5.0, 8.0]);
    let servers = params.add("servers", "Size of the farm", [1_usize]);
    Study::new(
        params,
        move |run| Ok(shop(run.param(period), run.param(servers))),
        |shop, _, metrics| metrics.record("sent", shop.source.sent as f64),
    )
    .until(100.0)
    .replications(2)
}

/// Means something to HTML, to CSV, to a spreadsheet, to VCD and to a terminal.
pub(crate) const AWKWARD: &str = "=1+1;\"é\" </script><img src=x> &amp; $end\\ \n#5 \x1b[31m";

#[derive(Clone, Copy)]
pub(crate) struct Verbatim(pub(crate) &'static str);

impl fmt::Debug for Verbatim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

/// Its state and its message at each whole time have the given `Debug` text.
#[atomic(outputs(word: Verbatim))]
pub(crate) struct Parrot(pub(crate) Verbatim);

impl fmt::Debug for Parrot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Atomic for Parrot {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.word.send(self.0);
    }
}

/// Is not `Debug`. It ticks at 1, and fails or panics at 2.
#[atomic]
pub(crate) struct Fragile {
    pub(crate) panics: bool,
}

impl Atomic for Fragile {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        if cx.now() == 2.0 {
            assert!(!self.panics, "worn out");
            cx.fail("worn out");
        }
    }
}

pub(crate) fn traced<M: Model>(model: M, until: M::Time, format: Format, filter: Filter) -> String {
    let mut bytes = Vec::new();
    let trace = Trace::to_writer(&mut bytes, format).filter(filter);
    trace.record(Simulator::builder(model), |sim| sim.run_until(until)).unwrap();
    String::from_utf8(bytes).unwrap()
}
