//! The checker's speed on two small models, whose numbers of states follow from a formula.

use std::hint::black_box;
use std::time::{Duration, Instant};

use devs_benches::timing::median;
use devs_core::prelude::*;
use devs_lab::check::Checker;

const TURNS: usize = 5;

/// Turns by a notch after each unit of time if it is driven, and at each push. It tells its next place.
#[atomic(inputs(push: (), place: u8), outputs(place: u8))]
#[derive(Clone, PartialEq, Eq, Hash)]
struct Wheel {
    place: u8,
    notches: u8,
    heard: u8,
    is_driven: bool,
}

impl Wheel {
    fn next(&self) -> u8 {
        (self.place + 1) % self.notches
    }
}

impl Atomic for Wheel {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.is_driven { 1.0 } else { f64::INFINITY }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.place.send(self.next());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.place = self.next();
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        match input.place.first() {
            Some(&place) => self.heard = place,
            None => self.place = self.next(),
        }
        Schedule::Keep
    }
}

coupled! {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Gears { wheels: Vec<Wheel> }
    inputs { push: [()] }
    couplings {
        self.push[_] -> wheels[_].push;
        for i in 0..wheels.len() {
            wheels[i].place -> wheels[(i + 1) % wheels.len()].place;
        }
    }
    select [wheels]
}

fn gears(notches: [u8; 4], is_driven: bool) -> Checker<Gears> {
    let wheel = |notches| Wheel { place: 0, notches, heard: 0, is_driven };
    Checker::new(Gears { wheels: black_box(notches).map(wheel).into() })
}

/// At each instant until all places repeat, any of the 15 sets of wheels may have turned.
fn ties() -> (Checker<Gears>, usize) {
    (gears([13, 16, 17, 19], true), 13 * 16 * 17 * 19 * 15)
}

/// Every combination of places, and the start, whose tick is still to come.
fn inputs() -> (Checker<Gears>, usize) {
    let push = |checker: Checker<Gears>, wheel| {
        checker.input("push", move |input| input.push.send(wheel, ()))
    };
    ((0..4).fold(gears([30; 4], false).tick(1.0), push), 30_usize.pow(4) + 1)
}

/// How long this thread has run, where Linux tells. A turn lasts seconds, so other work on the same
/// cores would otherwise count.
fn processor_time() -> Option<Duration> {
    let text = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    text.split(' ').next()?.parse().ok().filter(|&nanos| nanos > 0).map(Duration::from_nanos)
}

fn timed<R>(samples: &mut Vec<Duration>, work: impl FnOnce() -> R) -> R {
    let (start, before) = (Instant::now(), processor_time());
    let result = work();
    let spent = processor_time().zip(before).map(|(after, before)| after - before);
    samples.push(spent.unwrap_or_else(|| start.elapsed()));
    result
}

fn main() {
    println!("| model | states | states a second | `always_again` |\n|---|--:|--:|--:|");
    for (name, model, recurs) in [("ties", ties as fn() -> _, true), ("inputs", inputs, false)] {
        let (mut searches, mut questions, states) = (Vec::new(), Vec::new(), model().1);
        for _ in 0..TURNS {
            let space = timed(&mut searches, || model().0.explore().expect("it can be checked"));
            assert_eq!((space.states().len(), space.limit()), (states, None));
            let is_home = |gears: &Gears| gears.wheels[0].place == 0;
            assert_eq!(timed(&mut questions, || space.always_again(is_home)).is_proved(), recurs);
        }
        let rate = states as f64 / median(searches).as_secs_f64();
        println!("| {name} | {states} | {rate:.0} | {:.2?} |", median(questions));
    }
}
