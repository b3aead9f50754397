//! The smallest atomic model: a timer that emits every 3.3.
//!
//! ```text
//! ┌───────┐
//! │ timer ├──▶ tick
//! └───────┘
//! ```

use devs_core::{Error, prelude::*};

#[atomic(outputs(tick: ()))]
#[derive(Debug)]
struct Timer {
    period: f64,
}

impl Atomic for Timer {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.period
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.tick.send(());
    }
}

pub fn ticks_until(end: f64) -> Result<Vec<f64>, Error> {
    let mut sim = Simulator::new(Timer { period: 3.3 })?;
    let mut ticks = Vec::new();
    sim.run_until_with(end, |time, _| ticks.push(time))?;
    Ok(ticks)
}

fn main() -> Result<(), Error> {
    for time in ticks_until(20.0)? {
        println!("tick at {time:.1}");
    }
    Ok(())
}
