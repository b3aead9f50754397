//! A first coupled model, with random times: two players return one ball.
//!
//! ```text
//! ┌──────┐ send ──▶ receive ┌───────┐
//! │ left │                  │ right │
//! └──────┘ receive ◀── send └───────┘
//! ```

use devs_core::{Error, prelude::*};

/// Holds the ball for a while and sends it back. A second ball is ignored.
#[atomic(inputs(receive: ()), outputs(send: ()), random)]
#[derive(Debug)]
pub struct Player {
    pub has_ball: bool,
    pub strokes: u32,
}

impl Atomic for Player {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        if self.has_ball { cx.rng().random_range(0.1..1.2) } else { f64::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.send.send(());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.has_ball = false;
        self.strokes += 1;
    }

    fn external(&mut self, _: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        if self.has_ball {
            return Schedule::Keep;
        }
        self.has_ball = true;
        Schedule::Reset
    }
}

coupled! {
    struct Rally {
        left: Player,
        right: Player,
    }
    couplings {
        left.send -> right.receive;
        right.send -> left.receive;
    }
}

pub fn strokes_per_time(end: f64) -> Result<f64, Error> {
    let player = |has_ball| Player { has_ball, strokes: 0 };
    let rally = Rally { left: player(true), right: player(false) };
    let mut sim = Simulator::builder(rally).seed(1).build()?;
    sim.run_until(end)?;
    let Rally { left, right } = sim.model();
    Ok(f64::from(left.strokes + right.strokes) / end)
}

fn main() -> Result<(), Error> {
    println!("Strokes per unit of time, which tend to 1/0.65 = {:.4}", 1.0 / 0.65);
    for end in [10.0, 1_000.0, 100_000.0] {
        println!("to time {end:>6}: {:.4}", strokes_per_time(end)?);
    }
    Ok(())
}
