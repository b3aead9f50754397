//! An open Jackson network from the model base: at each node a generator, a station of two servers
//! and a weighted router. The load is 0.7, and a job is served five times on average.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};
use std::hint::black_box;

use devs_core::Stream;
use devs_core::prelude::*;
use devs_modelbase::{Generator, ParameterError, Router, Station, Transducer, Variable};
use rand_distr::Exp1;
use rand_distr::weighted::WeightedIndex;

use crate::{BY_HAND, OURS, Run, Workload};

/// Nodes, and the end of the run.
pub const SIZES: [(usize, f64); 3] = [(4, 250_000.0), (50, 20_000.0), (5_000, 200.0)];

const SERVERS: usize = 2;
const MEAN_GAP: f64 = 1.0 / 0.28;
const MEAN_SERVICE: f64 = 1.0;
/// To the next node, to a far one, and out.
const WEIGHTS: [f64; 3] = [0.4, 0.4, 0.2];
const OUT: usize = 2;

/// Each route is a permutation of the nodes, so all have the same load.
fn next_node(node: usize, route: usize, nodes: usize) -> usize {
    [node + 1, 7 * node + 3][route] % nodes
}

coupled! {
    pub struct Network {
        generators: Vec<Generator>,
        stations: Vec<Station>,
        routers: Vec<Router>,
        transducer: Transducer,
    }
    couplings {
        generators[..].job -> transducer.arrived;
        routers[..].job[OUT] -> transducer.solved;
        for i in 0..stations.len() {
            generators[i].job -> stations[i].job;
            stations[i].done -> routers[i].job;
            for route in 0..OUT {
                routers[i].job[route] -> stations[next_node(i, route, stations.len())].job;
            }
        }
    }
}

pub fn model(nodes: usize) -> Result<Network, ParameterError> {
    let (nodes, servers, gap, service) = black_box((nodes, SERVERS, MEAN_GAP, MEAN_SERVICE));
    Ok(Network {
        generators: vec![Generator::new(Variable::exponential(gap)?); nodes],
        stations: vec![Station::new(servers, Variable::exponential(service)?)?; nodes],
        routers: vec![Router::weighted(black_box(WEIGHTS))?; nodes],
        transducer: Transducer::new(0.0)?,
    })
}

/// The jobs solved, and their mean system time.
pub type Measures = (u64, f64);

pub fn ours(nodes: usize, end: f64) -> impl FnMut() -> Measures {
    let network = model(nodes).expect("the parameters are valid");
    let mut sim = Simulator::new(network).expect("it is well formed");
    move || {
        sim.run_until(black_box(end)).expect("it runs");
        let jobs = sim.model().transducer.summary(end);
        (jobs.solved, jobs.system_time.mean().expect("a job was solved"))
    }
}

struct Node {
    gaps: Stream,
    services: Stream,
    routes: Stream,
    next: [usize; OUT],
    busy: usize,
    /// When each waiting job was created.
    queue: VecDeque<f64>,
}

/// In place of the time at which a job in service was created.
const ARRIVAL: u64 = u64::MAX;

/// One binary heap of every arrival and departure, drawing the same numbers.
pub fn by_hand(nodes: usize, end: f64) -> impl FnMut() -> Measures {
    let (count, servers, gap, service) = black_box((nodes, SERVERS, MEAN_GAP, MEAN_SERVICE));
    let weights = WeightedIndex::new(black_box(WEIGHTS)).expect("the weights are valid");
    let node = |i| {
        let stream = |field| Stream::new(0, 0, &format!("{field}[{i}]"));
        let [gaps, services, routes] = ["generators", "stations", "routers"].map(stream);
        let next = [0, 1].map(|route| next_node(i, route, count));
        Node { gaps, services, routes, next, busy: 0, queue: VecDeque::new() }
    };
    let mut nodes: Vec<_> = (0..count).map(node).collect();
    let event = |now: f64, mean: f64, rng: &mut Stream, node: usize, created: u64| {
        Reverse(((now + mean * rng.sample::<f64, _>(Exp1)).to_bits(), node, created))
    };
    let mut heap: BinaryHeap<_> = (nodes.iter_mut().enumerate())
        .map(|(i, node)| event(0.0, gap, &mut node.gaps, i, ARRIVAL))
        .collect();
    move || {
        let (end, mut solved, mut system_time) = (black_box(end).to_bits(), 0, 0.0);
        loop {
            let Some(mut top) = heap.peek_mut().filter(|top| top.0.0 <= end) else { break };
            let Reverse((time, here, created)) = *top;
            let (now, node) = (f64::from_bits(time), &mut nodes[here]);
            let (next, created) = if created == ARRIVAL {
                *top = event(now, gap, &mut node.gaps, here, ARRIVAL);
                drop(top);
                (here, now)
            } else {
                if let Some(waiting) = node.queue.pop_front() {
                    *top = event(now, service, &mut node.services, here, waiting.to_bits());
                    drop(top);
                } else {
                    node.busy -= 1;
                    PeekMut::pop(top);
                }
                let Some(&next) = node.next.get(node.routes.sample(&weights)) else {
                    solved += 1;
                    system_time += now - f64::from_bits(created);
                    continue;
                };
                (next, f64::from_bits(created))
            };
            let node = &mut nodes[next];
            if node.busy < servers {
                node.busy += 1;
                heap.push(event(now, service, &mut node.services, next, created.to_bits()));
            } else {
                node.queue.push_back(created);
            }
        }
        (solved, system_time / solved as f64)
    }
}

pub fn workloads() -> [Workload; 3] {
    fn counted(mut run: impl FnMut() -> Measures + 'static) -> Run {
        Box::new(move || black_box(run()).0)
    }
    SIZES.map(|(nodes, end)| {
        Workload::new(format!("jackson {nodes}"), by_hand(nodes, end)().0)
            .with(OURS, move || counted(ours(nodes, end)))
            .with(BY_HAND, move || counted(by_hand(nodes, end)))
    })
}
