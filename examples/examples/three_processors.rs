//! Two classes of job that share their second processor, wired from the model base alone.
//!
//! ```text
//! class 1, every 20 ──▶ first (5) ───┐
//!                                    ├──▶ third (10) ──▶ sink
//! class 2, every 21 ──▶ second (7) ──┘
//! ```
//!
//! The two periods drift against each other, so the class that has to wait changes.

use std::error::Error;

use devs_core::prelude::*;
use devs_modelbase::{BufferedProcessor, Generator, Job, Order, Sink, Station, Variable};

coupled! {
    struct Line {
        class_1: Generator,
        class_2: Generator,
        first: BufferedProcessor,
        second: BufferedProcessor,
        third: Station,
        sink: Sink,
    }
    outputs { done: Job }
    couplings {
        class_1.job -> first.job;
        class_2.job -> second.job;
        first.done -> third.job;
        second.done -> third.job;
        third.done -> sink.job, self.done;
    }
}

/// Each class's turnaround times, job by job.
pub fn turnarounds(end: f64) -> Result<[Vec<f64>; 2], Box<dyn Error>> {
    let by_class = Order::RoundRobin(|job: &Job| job.class);
    let mut sim = Simulator::new(Line {
        class_1: Generator::new(Variable::constant(20.0)?).class(1),
        class_2: Generator::new(Variable::constant(21.0)?).class(2),
        first: BufferedProcessor::new(Variable::constant(5.0)?),
        second: BufferedProcessor::new(Variable::constant(7.0)?),
        third: Station::new(1, Variable::constant(10.0)?)?.order(by_class),
        sink: Sink::new(),
    })?;
    let mut turnarounds = [Vec::new(), Vec::new()];
    sim.run_until_with(end, |time, out| {
        out.done.iter().for_each(|job| turnarounds[job.class - 1].push(time - job.created));
    })?;
    Ok(turnarounds)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("Turnaround, job by job, to time 300");
    for (class, times) in (1..).zip(turnarounds(300.0)?) {
        println!("class {class}: {times:?}");
    }
    Ok(())
}
