//! The examples of the checker.

use devs_core::prelude::*;
use devs_lab::check::{Checker, Delay, Space};

use crate::programs::check_alternating_bit::{self as protocol, Protocol};
use crate::programs::check_monorail::Monorail;
use crate::programs::monorail;

fn rail(loading: u32, careful: bool) -> Space<Monorail> {
    Checker::new(Monorail::new(loading, careful)).explore().unwrap()
}

fn collides(rail: &Monorail) -> bool {
    rail.collision().is_some()
}

#[test]
fn careful_stations_never_collide_and_never_rest() {
    let space = rail(30, true);
    assert!(space.never(collides).is_proved());
    assert!(space.never_rests().is_proved());
}

#[test]
fn forgetful_stations_collide_only_if_one_loads_for_30() {
    let verdict = rail(30, false).never(collides);
    let run = verdict.counterexample().unwrap();
    assert_eq!((run.model().collision(), run.time(), run.rounds()), (Some(1), 70.0, 11));
    for loading in [10, 20] {
        assert!(rail(loading, false).never(collides).is_proved());
    }
}

#[test]
fn the_checked_monorail_is_the_simulated_one() {
    for careful in [true, false] {
        let mut sim = Simulator::new(Monorail::new(30, careful)).unwrap();
        sim.run_until(monorail::END).unwrap();
        let other = monorail::run(!careful, false).unwrap();
        for (checked, simulated) in sim.model().stations.iter().zip(&other.stations) {
            assert_eq!(format!("{:?}", checked.phase), format!("{:?}", simulated.model().phase));
        }
    }
}

#[test]
fn the_alternating_bit_delivers_in_order_and_once() {
    let space = protocol::explore(true).unwrap();
    assert!(space.never(Protocol::is_broken).is_proved());
    assert!(space.never_loops_in_zero_time().is_proved());
    assert!(space.never_rests().is_proved() && space.never_fails().is_proved());

    // It does deliver, a message in each round trip at best, and the links can lose them all.
    let is_due = |number| move |protocol: &Protocol| protocol.receiver.due == number;
    let (least, greatest) = (ExactTime::from_millis(80), ExactTime::INFINITY);
    assert_eq!(space.delay(is_due(1), is_due(3)), Delay::Between { least, greatest });
    assert!(space.always_again(is_due(1)).to_string().contains("`lose a"));
}

#[test]
fn without_the_bit_a_message_is_delivered_twice() {
    let verdict = protocol::explore(false).unwrap().never(|protocol| protocol.receiver.is_wrong);
    // The first message is sent again at 40 ms, and takes 20.
    assert_eq!(verdict.counterexample().unwrap().time(), ExactTime::from_millis(60));
}
