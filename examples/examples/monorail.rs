//! Classic DEVS and shares of time: two vehicles on a ring of four stations.
//!
//! ```text
//!         vehicle        vehicle        vehicle
//! ┌─▶ 0 ──────────▶ 1 ──────────▶ 2 ──────────▶ 3 ──┐
//! └──────────────────── vehicle ────────────────────┘
//! ```
//!
//! A vehicle that leaves a station is also a `pull` for the one before it, which may then send its
//! own. A forgetful station does not note that it has filled the next one; whether vehicles then
//! collide depends on how ties are broken.

use std::error::Error;

use devs_core::prelude::*;
use devs_modelbase::{Probed, Shares};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Phase {
    Empty,
    Loading,
    Sending,
    Waiting,
    Collided,
}

#[atomic(inputs(vehicle: (), pull: ()), outputs(vehicle: ()))]
#[derive(Debug)]
pub struct Station {
    pub phase: Phase,
    next_occupied: bool,
    loading_time: f64,
    is_forgetful: bool,
}

impl Station {
    fn depart(&mut self) {
        self.phase = Phase::Sending;
        self.next_occupied = !self.is_forgetful;
    }
}

impl Atomic for Station {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        match self.phase {
            Phase::Loading => self.loading_time,
            Phase::Sending => 10.0,
            Phase::Empty | Phase::Waiting | Phase::Collided => f64::INFINITY,
        }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        if self.phase == Phase::Sending {
            out.vehicle.send(());
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        match self.phase {
            Phase::Loading if self.next_occupied => self.phase = Phase::Waiting,
            Phase::Loading => self.depart(),
            _ => self.phase = Phase::Empty,
        }
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        let before = self.phase;
        if !input.pull.is_empty() {
            self.next_occupied = false;
            if self.phase == Phase::Waiting {
                self.depart();
            }
        }
        if !input.vehicle.is_empty() {
            self.phase = if self.phase == Phase::Empty { Phase::Loading } else { Phase::Collided };
        }
        if self.phase == before { Schedule::Keep } else { Schedule::Reset }
    }
}

/// A station's phase, and whether the next station is occupied.
type State = (Phase, bool);

coupled! {
    pub struct Monorail {
        pub stations: Vec<Probed<Station, Shares<Station, State>>>,
        #[param] is_highest_first: bool,
    }
    couplings {
        let n = stations.len();
        for i in 0..n {
            stations[i].vehicle -> stations[(i + 1) % n].vehicle, stations[(i + n - 1) % n].pull;
        }
    }
    select with |imminent| if *is_highest_first { imminent.len() - 1 } else { 0 }
}

pub const END: f64 = 1000.0;

pub fn run(is_forgetful: bool, is_highest_first: bool) -> Result<Monorail, Box<dyn Error>> {
    let mut stations = Vec::new();
    for (i, loading_time) in [10.0, 30.0, 10.0, 10.0].into_iter().enumerate() {
        let next_occupied = i % 2 == 0;
        let phase = if next_occupied { Phase::Empty } else { Phase::Sending };
        let shares = Shares::new(0.0, |station: &Station| (station.phase, station.next_occupied))?;
        let station = Station { phase, next_occupied, loading_time, is_forgetful };
        stations.push(Probed::new(station, shares));
    }
    let mut sim = Simulator::new(Monorail { stations, is_highest_first })?;
    sim.run_until(END)?;
    Ok(sim.into_model())
}

impl Monorail {
    pub fn collisions(&self) -> Vec<usize> {
        let has_collided = |&i: &usize| self.stations[i].model().phase == Phase::Collided;
        (0..self.stations.len()).filter(has_collided).collect()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("Shares of time to {END}, with the next station occupied / free");
    println!("station        Empty      Loading      Sending      Waiting");
    for (i, station) in run(false, false)?.stations.iter().enumerate() {
        print!("{i:>7}");
        for phase in [Phase::Empty, Phase::Loading, Phase::Sending, Phase::Waiting] {
            let share = |occupied| station.probe().share(&(phase, occupied), END).ok_or("no data");
            print!("  {:.2} / {:.2}", share(true)?, share(false)?);
        }
        println!();
    }
    println!("\nForgetful stations that see a collision");
    println!("with priority 0, 1, 2, 3: {:?}", run(true, false)?.collisions());
    println!("with priority 3, 2, 1, 0: {:?}", run(true, true)?.collisions());
    Ok(())
}
