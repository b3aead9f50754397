//! How many servers do I need? Ready-made parts, swept from 1 to 5 servers, with 95 % intervals.
//!
//! ```text
//!                          ┌─▶ servers[0] ─┐
//! generator ─┬─▶ buffer ───┤      ...      ├─┬─ done ─▶ transducer
//!            │     ▲       └─▶ servers[n] ─┘ │              ▲
//!            │     └────────── free ─────────┘              │
//!            └─────────────────── arrived ──────────────────┘
//! ```
//!
//! A job comes every 5 on average; the buffer takes 2 to send it, and a server 10 to serve it.
//! Try `--set servers=3,4 --replications 100`, `--format json`, or `--help`.

use devs_core::{Probed, prelude::*};
use devs_lab::{Metrics, Params, Run, Study};
use devs_modelbase::*;

coupled! {
    pub struct Cluster {
        buffer: Probed<Dispatcher, QueueLength>,
        pub servers: Vec<Probed<Server, Utilization>>,
    }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> buffer.job;
        servers[..].done -> self.done;
        for i in 0..servers.len() {
            buffer.job[i] -> servers[i].job;
            servers[i].free -> buffer.free[i];
        }
    }
}

pub fn model(n: usize, warmup: f64) -> Result<Frame<Cluster>, ParameterError> {
    let buffer = Dispatcher::new(n, Variable::constant(2.0)?)?;
    let buffer = Probed::new(buffer, QueueLength::new(warmup)?);
    let server = Probed::new(Server::new(Variable::constant(10.0)?), Utilization::new(warmup)?);
    let clients = Generator::new(Variable::exponential(5.0)?);
    Ok(Frame::new(clients, Cluster { buffer, servers: vec![server; n] }, Transducer::new(warmup)?))
}

fn measure(frame: &Frame<Cluster>, end: f64, metrics: &mut Metrics) {
    let (Cluster { buffer, servers }, jobs) = (&frame.model, frame.transducer.summary(end));
    let busy: Option<f64> = servers.iter().map(|server| server.probe().mean(end)).sum();
    metrics.record_time_average("queue_length", buffer.probe().mean(end));
    metrics.record_mean("system_time", jobs.system_time.mean(), jobs.solved);
    metrics.record_time_average("throughput", jobs.throughput);
    metrics.record_time_average("utilization", busy.map(|busy| busy / servers.len() as f64));
}

pub fn study() -> Study<Frame<Cluster>> {
    let mut params = Params::new();
    let servers = params.add("servers", "Number of servers", 1..=5);
    let build = move |run: &Run| Ok(model(run.param(servers), run.warmup())?);
    Study::new(params, build, measure).until(10_000.0)
}

fn main() -> std::process::ExitCode {
    study().main()
}
