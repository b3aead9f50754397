//! How many servers do I need? Ready-made parts, swept from 1 to 5 servers, with 95 % intervals.
//!
//! A job comes every 5 on average; a buffer takes 2 to send it, and a server 10 to serve it.
//! Try `--set servers=3,4 --replications 100`, `--report report.html`, or `--help`.

use devs_lab::{Metrics, Params, Run, Study};
use devs_modelbase::*;

type Model = Frame<Cluster<Probed<Dispatcher, QueueLength>, Probed<Server, Utilization>>>;

pub fn model(n: usize, warmup: f64) -> Result<Model, ParameterError> {
    let clients = Generator::new(Variable::exponential(5.0)?);
    let buffer = Dispatcher::new(n, Variable::constant(2.0)?)?;
    let buffer = Probed::new(buffer, QueueLength::new(warmup)?);
    let server = Probed::new(Server::new(Variable::constant(10.0)?), Utilization::new(warmup)?);
    Ok(Frame::new(clients, Cluster::new(buffer, vec![server; n]), Transducer::new(warmup)?))
}

fn measure(frame: &Model, end: f64, metrics: &mut Metrics) {
    let (Cluster { buffer, servers, .. }, jobs) = (&frame.model, frame.transducer.summary(end));
    let busy: Option<f64> = servers.iter().map(|server| server.probe().mean(end)).sum();
    metrics.record_time_average("queue_length", buffer.probe().mean(end));
    metrics.record_mean("system_time", jobs.system_time.mean(), jobs.solved);
    metrics.record_time_average("throughput", jobs.throughput);
    metrics.record_time_average("utilization", busy.map(|busy| busy / servers.len() as f64));
}

pub fn study() -> Study<Model> {
    let mut params = Params::new();
    let servers = params.add("servers", "Number of servers", 1..=5);
    let build = move |run: &Run| Ok(model(run.param(servers), run.warmup())?);
    Study::new(params, build, measure).until(10_000.0)
}

fn main() -> std::process::ExitCode {
    study().main()
}
