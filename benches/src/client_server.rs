//! The `client_server` example with five servers, from the model base and by hand. Both draw the
//! same arrivals and take the same four measures.

use std::collections::VecDeque;
use std::hint::black_box;

use devs_core::{Simulator, Stream};
use devs_modelbase::*;
use rand_distr::{Distribution, Exp1};

use crate::{BY_HAND, OURS, Run, Workload};

const SERVERS: usize = 5;
const MEAN_GAP: f64 = 5.0;
const SEND: f64 = 2.0;
const SERVICE: f64 = 10.0;
const END: f64 = 1e7;

pub type Model = Frame<Cluster<Probed<Dispatcher, QueueLength>, Probed<Server, Utilization>>>;

/// The jobs solved; then the mean queue length, system time and utilization.
pub type Measures = (u64, [f64; 3]);

pub fn model() -> Result<Model, ParameterError> {
    let (servers, gap, send, service) = black_box((SERVERS, MEAN_GAP, SEND, SERVICE));
    let buffer =
        Probed::new(Dispatcher::new(servers, Variable::constant(send)?)?, QueueLength::new(0.0)?);
    let server = Probed::new(Server::new(Variable::constant(service)?), Utilization::new(0.0)?);
    let cluster = Cluster::new(buffer, vec![server; servers]);
    Ok(Frame::new(Generator::new(Variable::exponential(gap)?), cluster, Transducer::new(0.0)?))
}

pub fn ours(end: f64) -> impl FnMut() -> Measures {
    let mut sim =
        Simulator::new(model().expect("the parameters are valid")).expect("it is well formed");
    move || {
        sim.run_until(black_box(end)).expect("it runs");
        let (Cluster { buffer, servers, .. }, jobs) =
            (&sim.model().model, sim.model().transducer.summary(end));
        let busy: Option<f64> = servers.iter().map(|server| server.probe().mean(end)).sum();
        let means =
            [buffer.probe().mean(end), jobs.system_time.mean(), busy.map(|b| b / SERVERS as f64)];
        (jobs.solved, means.map(|mean| mean.expect("something was observed")))
    }
}

/// One variable for each pending event, and a scan of the servers for the earliest.
pub fn by_hand(end: f64) -> Measures {
    let (servers, gap, send, service, end) = black_box((SERVERS, MEAN_GAP, SEND, SERVICE, end));
    let mut rng = Stream::new(0, 0, "generator");
    let mut draw = || -> f64 { gap * Distribution::<f64>::sample(&Exp1, &mut rng) };
    let (mut done_at, mut created) = (vec![f64::INFINITY; servers], vec![0.0; servers]);
    let (mut queue, mut free) = (VecDeque::new(), (1_u32 << servers) - 1);
    let (mut arrival, mut sent_at, mut reserved) = (draw(), f64::INFINITY, 0);
    let (mut solved, mut system_time, mut queue_area, mut busy_time, mut last) =
        (0, 0.0, 0.0, 0.0, 0.0);
    loop {
        let earlier = |best: (usize, f64), (i, &time): (usize, &f64)| {
            if time < best.1 { (i, time) } else { best }
        };
        let (server, done) = done_at.iter().enumerate().fold((0, f64::INFINITY), earlier);
        let now = done.min(sent_at).min(arrival);
        queue_area += queue.len() as f64 * (now.min(end) - last);
        last = now;
        if now > end {
            break;
        } else if now == done {
            (done_at[server], free) = (f64::INFINITY, free | 1 << server);
            solved += 1;
            system_time += now - created[server];
            busy_time += service;
        } else if now == sent_at {
            created[reserved] = queue.pop_front().unwrap_or_default();
            (done_at[reserved], sent_at) = (now + service, f64::INFINITY);
        } else {
            queue.push_back(now);
            arrival = now + draw();
        }
        if sent_at == f64::INFINITY && free != 0 && !queue.is_empty() {
            (reserved, sent_at) = (free.trailing_zeros() as usize, now + send);
            free &= free - 1;
        }
    }
    busy_time += done_at
        .iter()
        .filter(|time| time.is_finite())
        .map(|time| service - (time - end))
        .sum::<f64>();
    (solved, [queue_area / end, system_time / solved as f64, busy_time / end / servers as f64])
}

pub fn workload() -> Workload {
    let counted =
        |mut run: Box<dyn FnMut() -> Measures>| -> Run { Box::new(move || black_box(run()).0) };
    Workload::new("client_server", by_hand(END).0)
        .with(OURS, move || counted(Box::new(ours(END))))
        .with(BY_HAND, move || counted(Box::new(|| by_hand(END))))
}
