//! The parts for service systems: on paper, against theory, and in random networks.

mod arrivals;
mod facility;
mod networks;
mod others;
mod theory;
mod usual;

use std::collections::BTreeMap;

use devs_core::measure::Setup;
use devs_core::prelude::*;
use devs_modelbase::*;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn exponential(mean: f64) -> Variable {
    Variable::exponential(mean).unwrap()
}

fn job(id: u64, class: usize) -> Job {
    Job::new(id, class, 0.0)
}

fn framed<M: System>(generator: Generator, model: M) -> Frame<M> {
    Frame::new(generator, model, Transducer::new(0.0).unwrap())
}

fn measured<M: Model<Time = f64>>(model: M, end: f64) -> Simulator<M> {
    let mut sim = Simulator::builder(model).measure(Setup::new()).build().unwrap();
    sim.run_until(end).unwrap();
    sim
}

/// Every measure that has data, by its name.
fn figures<M: Model>(sim: &Simulator<M>) -> BTreeMap<String, f64> {
    let mut figures = BTreeMap::new();
    sim.read_meters(|reading| figures.extend(reading.value().map(|value| (reading.name(), value))));
    figures
}
