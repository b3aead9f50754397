//! What is searched, and each question's answers.

use devs_core::prelude::*;
use devs_lab::check::{Checker, Delay};

use crate::assert_mentions;
use crate::models::{Dial, NEVER, is, room};

#[test]
fn a_periodic_model_has_one_state_for_each_phase() {
    let space = Dial::new(|at| 0.25 + f64::from(at), |at, _| (at + 1) % 3).explore();
    let states: Vec<_> = space.states().map(|(dial, remaining)| (dial.at, remaining[0])).collect();
    assert_eq!((states, space.limit()), (vec![(0, 0.25), (1, 1.25), (2, 2.25)], None));
    assert!(space.never(is(3)).is_proved() && space.never_rests().is_proved());
    assert!(space.always_again(is(0)).is_proved() && space.never_fails().is_proved());
    assert_eq!(space.never(is(0)).counterexample().unwrap().rounds(), 0);
    assert_eq!(space.delay(is(1), is(0)), Delay::Between { least: 3.5, greatest: 3.5 });
    assert_eq!(space.delay(is(1), is(1)), Delay::Between { least: 0.0, greatest: 0.0 });
    assert_eq!(space.delay(is(1), is(3)), Delay::Between { least: NEVER, greatest: NEVER });
    assert_eq!(space.delay(is(3), is(1)), Delay::NeverStarts);
}

/// The ways to fill the bags are the acyclic orientations of the graph of senders that share one.
#[test]
fn each_way_to_fill_the_bags_is_found() {
    let pairs = |pairs: &[[usize; 2]]| pairs.iter().map(Vec::from).collect();
    let cases = [
        (vec![vec![0, 1, 2, 3, 4]], 120),
        (pairs(&[[0, 1], [2, 3], [4, 5]]), 8),
        (pairs(&[[0, 5], [5, 2], [2, 4], [4, 1]]), 16),
        (pairs(&[[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]]), 32 - 2),
        (vec![vec![0, 2, 4], vec![4, 2, 5]], 6 * 3),
        (pairs(&[[0, 1], [0, 1]]), 2),
    ];
    for (heard, ways) in cases {
        assert_eq!(room(6, heard).explore().unwrap().states().len(), 1 + ways);
    }
}

#[test]
fn senders_that_share_no_bag_or_only_knock_cost_no_orders() {
    let space = room(100, (0..100).map(|caller| vec![caller]).collect()).explore().unwrap();
    assert_eq!((space.states().len(), space.limit()), (2, None));
}

#[test]
fn classic_ties_go_through_every_sequence() {
    let space = room(4, vec![vec![0, 1, 2, 3]]).classic().explore().unwrap();
    assert_eq!(space.states().len(), 1 + 4 + 4 * 3 + 4 * 3 * 2 + 24);
    let verdict = space.never(|room| room.ears[0].0 == [3, 1, 2]);
    assert_eq!(verdict.counterexample().unwrap().rounds(), 3);
    assert_eq!(space.never_rests().counterexample().unwrap().rounds(), 4);
}

#[test]
fn an_input_can_join_any_round_of_its_instant_or_follow_them() {
    // At time 1 it passes from 0 through 1 and 2 to 3, and a poke adds 10 after the round's own step.
    let lasts = |at| [1.0, 0.0, 0.0, 0.5].get(at as usize).copied().unwrap_or(NEVER);
    let poked = |at, _, _: &mut _| (1..4).contains(&at).then_some(at + 10);
    let space = Dial::new(lasts, |at, _| at + 1).poked(&[0], poked).explore().unwrap();
    for (at, rounds) in [(11, 1), (12, 2), (13, 3)] {
        let verdict = space.never(is(at));
        let run = verdict.counterexample().unwrap();
        assert_eq!((run.rounds(), run.time()), (rounds, 1.0));
    }
    // Only after the last round has 3 been its state since before the round.
    let after = |at, _, cx: &mut Context<_>| (at == 4 && cx.remaining() == 0.5).then_some(9);
    let lasts = |at| [1.0, 0.0, 0.0, 0.0, 0.5].get(at as usize).copied().unwrap_or(NEVER);
    let space = Dial::new(lasts, |at, _| at + 1).poked(&[0], after).explore().unwrap();
    assert_eq!(space.delay(is(4), is(9)), Delay::Between { least: 0.0, greatest: NEVER });
}

#[test]
fn one_input_comes_at_each_tick_from_time_zero() {
    let count = |at: u32, value: u32, _: &mut _| Some((at + value).min(20));
    let space = Dial::new(|_| NEVER, |at, _| at).poked(&[1, 5], count).explore().unwrap();
    let verdict = space.never(is(12));
    let run = verdict.counterexample().unwrap();
    assert_eq!((run.rounds(), run.time()), (4, 3.0));
    assert_eq!(space.never_rests().counterexample().unwrap().rounds(), 0);
    assert_mentions(space.always_again(is(20)), &["0 rounds", "at rest"]);
}

#[test]
fn ticks_that_bring_nothing_do_not_make_a_run_longer() {
    // Two pokes take it to 2 at once; left alone, it gets there in one round.
    let lasts = |at| if at == 0 { 50.0 } else { NEVER };
    let space = Dial::new(lasts, |_, _| 2).poked(&[0], |at, _, _| Some(2.min(at + 1))).explore();
    let verdict = space.unwrap().never(is(2));
    let run = verdict.counterexample().unwrap();
    assert_eq!((run.rounds(), run.time()), (1, 50.0));
}

#[test]
fn a_counterexample_has_no_input_that_it_can_do_without() {
    let dial = Dial::new(|_| 1.0, |at, _| (at + 1) % 4);
    let space = dial.poked(&[0], |_, _, _| None).explore().unwrap();
    for at in 1..4 {
        assert!(!space.never(is(at)).to_string().contains("with the input"));
    }
}

#[test]
fn a_cycle_that_avoids_the_condition_refutes_that_it_always_comes_again() {
    let space = Dial::new(|_| 2.0, |at, _| if at == 4 { 2 } else { at + 1 }).explore();
    assert!(space.always_again(is(3)).is_proved());
    let verdict = space.always_again(is(1));
    assert_eq!(verdict.counterexample().unwrap().rounds(), 2 + 3);
    assert_mentions(
        verdict,
        &["from round 3 on", "taking 6 each", "round 3 at 6, where the cycle"],
    );
    assert!(space.never_loops_in_zero_time().is_proved());
}

#[test]
fn a_model_that_rests_stays_as_it_is() {
    let space = Dial::new(|at| if at < 2 { 1.0 } else { NEVER }, |at, _| at + 1).explore();
    assert_eq!(space.never_rests().counterexample().unwrap().time(), 2.0);
    assert!(space.always_again(is(2)).is_proved());
    assert_eq!(space.always_again(is(0)).counterexample().unwrap().rounds(), 2);
    assert_eq!(space.delay(is(1), is(0)), Delay::Between { least: NEVER, greatest: NEVER });
}

#[test]
fn a_zero_time_loop_is_found_with_the_input_that_leads_to_it() {
    let dial = Dial::new(|at| if at == 0 { NEVER } else { 0.0 }, |at, _| 3 - at);
    let space = dial.poked(&[0, 1], |at, value, _| (at == 0).then_some(value)).explore().unwrap();
    let verdict = space.never_loops_in_zero_time();
    assert_mentions(verdict, &["3 rounds", "from round 2 on", "taking 0 each", "`poke 1`"]);
    assert_eq!(space.delay(is(1), is(0)), Delay::Between { least: NEVER, greatest: NEVER });
}

#[test]
fn a_delay_spans_the_fastest_and_the_slowest_run() {
    // A poke during the 5 of state 1 cuts it short for a detour of 2. One at its end is too late.
    let lasts = |at| [1.5, 5.0, 2.0, 1.5][at as usize];
    let dial = Dial::new(lasts, |at, _| [1, 3, 3, 0][at as usize]);
    let space = dial.poked(&[0], |at, _, _| (at == 1).then_some(2)).explore().unwrap();
    // State 1 starts on a tick in some turns and between two in others.
    assert_eq!(space.delay(is(1), is(3)), Delay::Between { least: 2.0, greatest: 4.5 + 2.0 });
}

#[test]
fn exact_times_need_not_be_binary_fractions() {
    #[atomic(time = ExactTime)]
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Metronome(u64, bool);

    impl Atomic for Metronome {
        fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
            ExactTime::from_millis(self.0)
        }

        fn internal(&mut self, cx: &mut Context<Self>) {
            self.1 |= cx.elapsed() != ExactTime::from_millis(self.0);
        }
    }

    coupled! {
        #[derive(Clone, PartialEq, Eq, Hash)]
        struct Two { both: [Metronome; 2] }
    }

    let both = [100, 300].map(|period| Metronome(period, false));
    let space = Checker::new(Two { both }).explore().unwrap();
    assert_eq!(space.states().len(), 3);
    assert!(space.never(|two| two.both.iter().any(|one| one.1)).is_proved());
}
