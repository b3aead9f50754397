//! A search that is cut short proves nothing, and says why.

use devs_lab::check::{Checker, Delay, Limit, Space, Verdict};

use crate::assert_mentions;
use crate::models::{Dial, is, room};

fn endless() -> Checker<Dial> {
    Checker::new(Dial::new(|_| 1.0, |at, _| at + 1))
}

#[track_caller]
fn assert_nothing_is_claimed(space: &Space<Dial>, limit: Limit) {
    assert_eq!(space.limit(), Some(limit));
    let verdicts = [
        space.never(is(u32::MAX)),
        space.never_rests(),
        space.never_loops_in_zero_time(),
        space.always_again(is(0)),
    ];
    assert!(verdicts.iter().all(|v| matches!(v, Verdict::Unknown(why) if *why == limit)));
    assert_eq!(space.delay(is(0), is(1)), Delay::Unknown(limit));
}

#[test]
fn the_limit_on_states_leaves_only_refutations() {
    let space = endless().max_states(100).explore().unwrap();
    assert_nothing_is_claimed(&space, Limit::States(100));
    assert_eq!(space.never(is(99)).counterexample().unwrap().rounds(), 99);
    assert_mentions(space.never_fails(), &["unknown", "100 states", "`max_states`"]);
}

#[test]
fn a_limit_that_is_just_enough_does_not_stop_the_search() {
    let cycle = |limit| Checker::new(Dial::new(|_| 1.0, |at, _| (at + 1) % 5)).max_states(limit);
    assert_eq!(cycle(5).explore().unwrap().limit(), None);
    assert_eq!(cycle(4).explore().unwrap().limit(), Some(Limit::States(4)));
}

#[test]
fn the_limit_on_memory_stops_an_endless_search() {
    let space = endless().max_memory(48 << 20).explore().unwrap();
    assert_nothing_is_claimed(&space, Limit::Memory(48 << 20));
    assert_mentions(&space, &["48 MiB", "`max_memory`"]);
}

#[test]
fn a_round_with_too_many_orders_stops_it() {
    let space = room(65, vec![(0..65).collect()]).explore().unwrap();
    assert!(matches!(space.never(|_| false), Verdict::Unknown(Limit::Orders)));
}

#[test]
fn a_failure_stops_it_and_is_shown_at_its_true_time() {
    let fails = |at, cx: &mut devs_core::Context<_>| {
        if at == 2 {
            cx.fail("worn out");
        }
        at + 1
    };
    let panics =
        |at, _: &mut devs_core::Context<_>| if at == 2 { panic!("worn out") } else { at + 1 };
    for next in [fails, panics] {
        let space = Dial::new(|_| 2.0, next).explore();
        assert_nothing_is_claimed(&space, Limit::Failure);
        let verdict = space.never_fails();
        assert_eq!(verdict.counterexample().unwrap().model().at, 2);
        assert_mentions(verdict, &["3 rounds, to time 6", "round 3 at 6", "worn out"]);
    }
}

#[test]
fn a_stop_only_pauses_a_run() {
    let stops = |at, cx: &mut devs_core::Context<_>| {
        cx.stop();
        (at + 1) % 3
    };
    assert_eq!(
        Dial::new(|_| 1.0, stops).explore().never(is(2)).counterexample().unwrap().rounds(),
        2
    );
}
