//! The checker: can the vehicles of `monorail` collide under any order of ties?
//!
//! ```sh
//! cargo run --example check_monorail -- 30 forgetful collision.html
//! ```
//!
//! The arguments are station 1's loading time, `careful` or `forgetful`, and a file for the report of
//! a collision. It exits with 0 if none can happen, and otherwise prints a shortest run to one.

use std::error::Error;
use std::process::ExitCode;

use devs_core::prelude::*;
use devs_lab::check::{Checker, Verdict};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Phase {
    Empty,
    Loading,
    Sending,
    Waiting,
    Collided,
}

/// The derives are all that checking asks for. An `f64` has no `Hash`, so the time is a whole number.
#[atomic(inputs(vehicle: (), pull: ()), outputs(vehicle: ()))]
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Station {
    pub phase: Phase,
    next_occupied: bool,
    loading: u32,
    careful: bool,
}

impl Station {
    /// Sends its vehicle on, unless it knows the next station to be occupied.
    fn try_to_depart(&mut self) {
        self.phase = if self.next_occupied { Phase::Waiting } else { Phase::Sending };
        self.next_occupied |= self.careful;
    }
}

impl Atomic for Station {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        match self.phase {
            Phase::Loading => self.loading.into(),
            Phase::Sending => 10.0,
            _ => f64::INFINITY,
        }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.vehicle.extend((self.phase == Phase::Sending).then_some(()));
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        if self.phase == Phase::Loading { self.try_to_depart() } else { self.phase = Phase::Empty }
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.next_occupied &= input.pull.is_empty();
        match self.phase {
            Phase::Empty if !input.vehicle.is_empty() => self.phase = Phase::Loading,
            _ if !input.vehicle.is_empty() => self.phase = Phase::Collided,
            Phase::Waiting => self.try_to_depart(),
            _ => return Schedule::Keep,
        }
        Schedule::Reset
    }
}

coupled! {
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub struct Monorail {
        pub stations: [Station; 4],
    }
    couplings {
        for i in 0..4 {
            stations[i].vehicle -> stations[(i + 1) % 4].vehicle, stations[(i + 3) % 4].pull;
        }
    }
    select [stations]
}

impl Monorail {
    pub fn new(loading: u32, careful: bool) -> Self {
        let empty = || Station { phase: Phase::Empty, next_occupied: true, loading: 10, careful };
        let sending =
            |loading| Station { phase: Phase::Sending, next_occupied: false, loading, careful };
        Self { stations: [empty(), sending(loading), empty(), sending(10)] }
    }

    pub fn collision(&self) -> Option<usize> {
        self.stations.iter().position(|station| station.phase == Phase::Collided)
    }
}

fn check(model: Monorail, report: Option<&str>) -> Result<ExitCode, Box<dyn Error>> {
    let space = Checker::new(model).explore()?;
    println!("{space}");
    let safety = space.never(|rail| rail.collision().is_some());
    println!("Vehicles never collide: {safety}");
    if let Verdict::Refuted(run) = &safety {
        let (station, time) = (run.model().collision().ok_or("no collision")?, run.time());
        println!("\nCollision at station {station} at time {time}, after {} rounds", run.rounds());
        if let Some(path) = report {
            run.report()?.title("A collision").save(path)?;
        }
    } else {
        let loads = |rail: &Monorail| rail.stations[1].phase == Phase::Loading;
        println!("They never come to rest: {}", space.never_rests());
        println!("Station 1 always loads again: {}", space.always_again(loads));
        println!("Between two loads there: {}", space.delay(|rail| !loads(rail), loads));
    }
    Ok(if safety.is_proved() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let arg = |at: usize| args.get(at).map(String::as_str);
    let outcome = match (arg(0).unwrap_or("30").parse(), arg(1).unwrap_or("careful"), arg(3)) {
        (Ok(loading), kind @ ("careful" | "forgetful"), None) => {
            check(Monorail::new(loading, kind == "careful"), arg(2))
        }
        _ => Err("expected LOADING, a whole number; `careful` or `forgetful`; FILE.html".into()),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}
