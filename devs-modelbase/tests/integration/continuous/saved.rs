//! A checkpoint with every block, as it was first written, keeps opening.

use devs_core::prelude::*;
use devs_modelbase::continuous::*;
use serde::{Deserialize, Serialize};

use super::{fixed, run};
use crate::assert_near;

/// Adds up its input, and drops back to 0 at 1.
#[derive(Debug, Serialize, Deserialize)]
struct Bucket(f64);

impl Equations<1> for Bucket {
    type Input = f64;
    type Output = ();
    const GUARDS: usize = 1;

    fn derivative(&self, _: f64, _: &[f64; 1]) -> [f64; 1] {
        [self.0]
    }

    fn guard(&self, _: usize, _: f64, &[level]: &[f64; 1]) -> f64 {
        1.0 - level
    }

    fn event(&mut self, _: usize, _: f64, state: &mut [f64; 1]) -> Option<()> {
        *state = [0.0];
        Some(())
    }

    fn input(&mut self, rate: f64, _: f64, _: &mut [f64; 1]) -> Option<()> {
        self.0 = rate;
        None
    }
}

coupled! {
    #[derive(Serialize, Deserialize)]
    struct Plant {
        steps: Source<2>,
        ramp: Source<2>,
        product: Function<2>,
        sum: Sum<2>,
        level: Integrator<2>,
        mark: Threshold<2>,
        sensor: Sampler<2>,
        bucket: Ode<Bucket, 1>,
    }
    couplings {
        steps.value -> product.argument[0], sensor.signal;
        ramp.value -> product.argument[1];
        product.value -> sum.term[0];
        level.value -> sum.term[1], mark.signal;
        sum.value -> level.derivative;
        mark.rising -> sensor.read;
        sensor.value -> bucket.input;
    }
}

fn plant() -> Plant {
    let quantum = fixed(1e-3);
    Plant {
        steps: Source::steps([(0.0, 1.0), (6.0, 2.0)]).unwrap(),
        ramp: Source::from_fn(quantum, |time| time),
        product: Function::product(quantum, 2),
        sum: Sum::new([1.0, -1.0]).unwrap(),
        level: Integrator::new(0.0, quantum).unwrap().stiff(),
        mark: Threshold::ceiling(1.0, 0.5).unwrap(),
        sensor: Sampler::new(),
        bucket: Ode::new(Bucket(0.0), [("level", 0.0)], quantum).unwrap(),
    }
}

#[test]
fn format_1_keeps_opening() {
    // It was saved at time 4.
    let file = include_bytes!("../checkpoints/continuous_1.checkpoint");
    let mut sim = Simulator::builder(plant()).restore(&file[..]).unwrap();
    sim.run_until(9.0).unwrap();
    let (restored, unbroken) = (sim.model(), run(plant(), 9.0));
    assert_near(restored.level.value(9.0), unbroken.level.value(9.0), 1e-9);
    assert_near(restored.bucket.state(9.0)[0], unbroken.bucket.state(9.0)[0], 1e-9);
}
