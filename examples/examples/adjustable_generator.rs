//! Injecting input into a running model: a generator whose period is changed from outside.
//!
//! ```text
//!   now ──▶┌───────────┐
//!          │ generator ├──▶ job
//! later ──▶└───────────┘
//! ```
//!
//! `now` takes effect on the job that is planned; `later` only on those after it.

use std::error::Error;

use devs_core::prelude::*;
use devs_modelbase::{AdjustableGenerator, AdjustableGeneratorOutputs};

pub fn job_times() -> Result<Vec<f64>, Box<dyn Error>> {
    let generator: AdjustableGenerator = AdjustableGenerator::new(10.0)?;
    let mut sim = Simulator::new(generator)?;
    let mut times = Vec::new();
    let mut note = |time, _: &mut AdjustableGeneratorOutputs| times.push(time);

    sim.inject_with(12.0, |input| input.later.send(5.0), &mut note)?;
    sim.inject_with(33.0, |input| input.now.send(8.0), &mut note)?;
    sim.inject_with(49.0, |input| input.now.send(2.0), &mut note)?;
    sim.inject_with(53.0, |input| input.later.send(7.0), &mut note)?;
    sim.run_until_with(65.0, &mut note)?;
    Ok(times)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("With later(5) at 12, now(8) at 33, now(2) at 49 and later(7) at 53, jobs come at");
    println!("{:?}", job_times()?);
    Ok(())
}
