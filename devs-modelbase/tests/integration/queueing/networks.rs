//! No job ever vanishes: random networks of all the parts, with many ties.

use std::collections::BTreeMap;

use devs_core::Stream;
use devs_core::measure::Setup;
use devs_core::prelude::*;
use devs_modelbase::queueing::*;
use devs_modelbase::*;

use super::{Outcome, exponential};
use crate::{assert_near, constant};

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// Facilities that block one another.
    Line,
    /// The first facility, within a resource.
    Ward,
    Parallel,
    Checkout,
    Shuttle,
}

coupled! {
    #[derive(Clone)]
    struct Cell {
        facilities: [Facility; 2],
        resource: Resource,
        fork: Fork,
        join: Join,
        door: ShortestQueue,
        batcher: Batcher,
        unbatcher: Unbatcher,
        #[param] shape: Shape,
    }
    inputs { job: Job }
    outputs { done: Job, overflow: Job }
    couplings {
        if *shape == Shape::Line {
            self.job -> facilities[0].job;
            facilities[0].done -> facilities[1].job;
            facilities[1].taken -> facilities[0].release;
            facilities[1].done -> self.done;
            facilities[..].overflow -> self.overflow;
        } else if *shape == Shape::Ward {
            self.job -> resource.job;
            resource.done -> facilities[0].job;
            resource.overflow -> self.overflow;
            facilities[0].done -> resource.release, self.done;
            facilities[0].overflow -> resource.release, self.overflow;
        } else if *shape == Shape::Parallel {
            self.job -> fork.job;
            fork.job[_] -> facilities[_].job;
            facilities[..].done -> join.job;
            facilities[..].overflow -> join.lost;
            join.done -> self.done;
            join.overflow -> self.overflow;
        } else if *shape == Shape::Checkout {
            self.job -> door.job;
            door.job[_] -> facilities[_].job;
            facilities[_].done -> door.left[_];
            facilities[_].overflow -> door.left[_];
            facilities[..].done -> self.done;
            facilities[..].overflow -> self.overflow;
        } else {
            self.job -> batcher.job;
            batcher.batch -> unbatcher.batch;
            unbatcher.job -> self.done;
        }
    }
}

impl Cell {
    fn inside(&self) -> usize {
        let in_facilities = self.facilities.iter().map(Facility::inside).sum();
        match self.shape {
            Shape::Line | Shape::Checkout => in_facilities,
            Shape::Ward => self.resource.queued() + in_facilities,
            Shape::Parallel => (in_facilities + self.join.queued()) / 2,
            Shape::Shuttle => self.batcher.queued(),
        }
    }
}

coupled! {
    #[derive(Clone)]
    struct Network { sources: Vec<Generator>, cells: Vec<Cell>, routers: Vec<Router> }
    outputs { done: Job, lost: Job }
    couplings {
        sources[_].job -> cells[_].job;
        cells[_].done -> routers[_].job;
        cells[..].overflow -> self.lost;
        for to in 0..cells.len() {
            routers[..].job[to] -> cells[to].job;
        }
        routers[..].job[cells.len()] -> self.done;
    }
}

/// Often a whole number, so that events coincide.
fn duration(rng: &mut Stream) -> Variable {
    match rng.random_range(0..5) {
        0 => exponential(1.5),
        1 => Variable::empirical([0.0, 1.0, 2.0]).unwrap(),
        2 => constant(0.3),
        whole => constant(f64::from(whole - 2)),
    }
}

fn staff(rng: &mut Stream) -> Timetable<usize> {
    let shifts = Timetable::every(3.0, [rng.random_range(0..4), 0, 2]).unwrap();
    match rng.random_range(0..4) {
        0 => shifts,
        1 => shifts.repeating(),
        servers => servers.into(),
    }
}

fn order(rng: &mut Stream) -> Order {
    let (priority, turns) =
        (Order::Priority(|j: &Job| j.class as f64), Order::RoundRobin(|j: &Job| j.class));
    [Order::Fifo, Order::Lifo, priority, turns][rng.random_range(0..4)]
}

/// Applies each option to the part with the chance 1/3.
macro_rules! maybe {
    ($rng:ident, $part:ident, $($option:expr),*) => {
        $(let $part = if $rng.random_ratio(1, 3) { $option } else { $part };)*
    };
}

fn facility(rng: &mut Stream) -> Result<Facility, ParameterError> {
    let part = Facility::new(staff(rng), duration(rng))?.order(order(rng));
    let how = [Interrupted::Resume, Interrupted::Restart][rng.random_range(0..2)];
    maybe!(
        rng,
        part,
        part.capacity(rng.random_range(1..5))?,
        part.patience(duration(rng)),
        part.balk(|_, inside| (inside as f64 / 6.0).min(1.0)),
        part.breakdowns(duration(rng), duration(rng)),
        part.priority(|job| job.class as f64).interrupt(how)
    );
    Ok(part)
}

fn cell(rng: &mut Stream) -> Result<Cell, ParameterError> {
    let shapes = [Shape::Line, Shape::Ward, Shape::Parallel, Shape::Checkout, Shape::Shuttle];
    let shape = shapes[rng.random_range(0..shapes.len())];
    let (mut first, mut second) = (facility(rng)?, facility(rng)?);
    if shape == Shape::Line {
        (first, second) = (first.wait_for_release(), second.capacity(2)?.block_when_full());
    }
    let resource = Resource::new(staff(rng))?.order(order(rng));
    maybe!(
        rng,
        resource,
        resource.and(staff(rng))?,
        resource.needs(|job, pool| (job.class + pool) % 3),
        resource.capacity(4)?,
        resource.patience(duration(rng))
    );
    Ok(Cell {
        facilities: [first, second],
        resource,
        fork: Fork::new(2)?,
        join: Join::new(2)?,
        door: ShortestQueue::new(2)?,
        batcher: Batcher::new(3)?.timeout(rng.random_range(0..3).into())?,
        unbatcher: Unbatcher::new(),
        shape,
    })
}

const JOBS: u64 = 25;

fn network(rng: &mut Stream) -> Result<Network, ParameterError> {
    let cells = (0..rng.random_range(2..5)).map(|_| cell(rng)).collect::<Result<Vec<_>, _>>()?;
    let (mut sources, mut routers) = (Vec::new(), Vec::new());
    for class in 0..2 {
        let source = match rng.random_range(0..3) {
            0 => Generator::poisson(Timetable::every(4.0, [2.0, 0.0])?.repeating())?,
            1 => Generator::per_second(1.0)?.groups([(1, 1.0), (3, 1.0)])?,
            _ => Generator::new(duration(rng)),
        };
        sources.push(source.class(class).limit(JOBS));
    }
    for _ in &cells {
        let weights: Vec<f64> = cells.iter().map(|_| rng.random()).chain([1.5]).collect();
        routers.push(Router::weighted(weights)?);
    }
    Ok(Network { sources, cells, routers })
}

#[test]
fn made_is_done_and_lost_and_inside_and_littles_law_holds() -> Outcome {
    let (mut all_done, mut all_lost, mut queues) = (0, 0, 0);
    for seed in 0..250 {
        let network = network(&mut Stream::new(seed, 0, "network"))?;
        let builder = Simulator::builder(network).seed(seed).measure(Setup::new());
        let mut sim = if seed % 3 == 0 { builder.classic() } else { builder }.build()?;
        let (mut stays, mut area) = (BTreeMap::new(), 0.0);
        while stays.len() < 2 * JOBS as usize {
            assert!(sim.next_time() < 1e4, "seed {seed}: some jobs are stuck");
            sim.run_until_with(sim.next_time(), |time, out| {
                (all_done, all_lost) = (all_done + out.done.len(), all_lost + out.lost.len());
                for job in out.done.drain().chain(out.lost.drain()) {
                    let earlier = stays.insert((job.class, job.id), time - job.created);
                    assert_eq!(earlier, None, "seed {seed}: {job:?} left twice");
                }
            })?;
            let made: u64 = sim.model().sources.iter().map(Generator::sent).sum();
            let inside: usize = sim.model().cells.iter().map(Cell::inside).sum();
            assert_eq!(made as usize, stays.len() + inside, "seed {seed} at {}", sim.now());
            if inside > 0 {
                area += inside as f64 * (sim.next_time() - sim.now());
            }
        }
        // From empty to empty the law is exact: for the network, and for each queue in which every
        // job waits once and is served.
        assert_near(area, stays.values().sum(), 1e-6);
        let mut sums = BTreeMap::new();
        sim.read_meters(|r| _ = sums.insert(r.name(), r.value().unwrap_or(0.0) * r.weight()));
        for (name, area) in &sums {
            let Some(path) = name.strip_suffix("queue_length") else { continue };
            let sum = |measure| sums.get(&format!("{path}{measure}")).copied().unwrap_or(0.0);
            if *area > 0.0 && sum("lost") == 0.0 && sum("interruptions") == 0.0 {
                assert_near(*area, sum("wait"), 1e-6);
                queues += 1;
            }
        }
    }
    assert!(all_done > 3_000 && all_lost > 3_000 && queues > 200, "{all_done} {all_lost} {queues}");
    Ok(())
}
