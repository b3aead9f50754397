//! What a round can read beside the model's value is tracked or refused.

use std::cell::Cell;
use std::convert::Infallible;
use std::hash::{Hash, Hasher};

use devs_core::prelude::*;
use devs_core::{Population, Probe, Probed};
use devs_lab::check::{Checker, Limit, Verdict};

use crate::assert_mentions;
use crate::models::{Dial, NEVER, is};

fn refusal<M: Model + Clone + Eq + Hash>(checker: Checker<M>) -> String {
    checker.explore().unwrap_err().to_string()
}

#[test]
fn an_elapsed_time_that_is_read_tells_states_apart() {
    // A poke that is ignored restarts the elapsed time and leaves the remaining one.
    let is_after_two_pokes =
        |_, _, cx: &mut Context<_>| (cx.remaining() == 1.0 && cx.elapsed() == 3.0).then_some(1);
    let dial = Dial::new(|at| if at == 0 { 6.0 } else { NEVER }, |_, _| 2);
    let verdict = dial.poked(&[0], is_after_two_pokes).explore().unwrap().never(is(1));
    assert_mentions(verdict, &["2 rounds", "round 1 at 2,", "round 2 at 5,"]);
}

#[test]
fn a_passive_wait_is_part_of_the_state_only_if_it_is_read() {
    let lasts = |at| if at == 1 { 2.0 } else { NEVER };
    let while_active = |at, _, cx: &mut Context<_>| (at == 0 || cx.elapsed() > 5.0).then_some(1);
    let space = Dial::new(lasts, |_, _| 0).poked(&[0], while_active).explore().unwrap();
    assert_eq!(space.limit(), None);

    let patient = |_, _, cx: &mut Context<_>| (cx.elapsed() == 40.0).then_some(1);
    let space = Dial::new(lasts, |_, _| 0).poked(&[0], patient).max_states(200).explore().unwrap();
    assert_eq!(space.never(is(1)).counterexample().unwrap().time(), 40.0);
    assert_mentions(&space, &["200 states", "`Dial` reads `cx.elapsed()` while it is passive"]);
}

#[test]
fn a_failure_that_only_an_untracked_time_would_cause_is_none() {
    let divide = |at, cx: &mut Context<_>| (at + 4 / cx.elapsed() as u32) % 6;
    let complain = |at, cx: &mut Context<_>| {
        if cx.elapsed() == 0.0 {
            cx.fail("too soon");
        }
        (at + 2) % 6
    };
    for next in [divide, complain] {
        let space = Dial::new(|_| 2.0, next).explore();
        assert_eq!(space.states().len(), 3);
        assert!(space.never_fails().is_proved());
    }
}

#[test]
fn reading_the_clock_is_refused() {
    let late = |at, cx: &mut Context<_>| if at == 5 && cx.now() > 1e6 { 9 } else { (at + 1) % 6 };
    assert_mentions(refusal(Checker::new(Dial::new(|_| 1.0, late))), &["`Dial`", "`cx.now()`"]);
    let sly = |_, cx: &mut Context<_>| format!("{cx:?}").len() as u32;
    assert_mentions(refusal(Checker::new(Dial::new(|_| 1.0, sly))), &["`cx.now()`"]);

    #[atomic(outputs(stamp: f64))]
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Stamper;

    impl Atomic for Stamper {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            1.0
        }

        fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
            out.stamp.send(cx.now());
        }
    }

    assert_mentions(refusal(Checker::new(Stamper)), &["`Stamper`", "`cx.now()`"]);
}

#[test]
fn a_delay_that_the_clock_would_round_is_refused() {
    let delays: [fn(u32) -> f64; 4] = [
        |_| 0.1,
        |at| if at == 3 { 1e-20 } else { 8.0 },
        |at| if at == 3 { 1_f64.next_up() } else { 8.0 },
        |_| 1e13,
    ];
    for lasts in delays {
        let checker = Checker::new(Dial::new(lasts, |at, _| (at + 1) % 4));
        assert_mentions(refusal(checker), &["a delay of `Dial`", "`ExactTime`"]);
    }
}

#[atomic(random)]
#[derive(Clone, PartialEq, Eq, Hash)]
struct Die;

impl Atomic for Die {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        cx.rng().random_range(1..=6).into()
    }
}

#[derive(Clone)]
struct Watcher;

impl Probe<Dial> for Watcher {
    type BeforeExternal = Infallible;
    type BeforeInternal = Infallible;
}

coupled! {
    #[derive(Clone)]
    struct Table { dice: Vec<Die>, watched: Option<Probed<Dial, Watcher>> }
}

impl PartialEq for Table {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Table {}

impl Hash for Table {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

#[test]
fn a_stream_or_a_probe_is_refused() {
    let table = |dice, watched| refusal(Checker::new(Table { dice, watched }));
    assert_mentions(table(vec![Die], None), &["`dice[0]` is `random`", "input"]);
    let watched = Probed::new(Dial::new(|_| 1.0, |at, _| at), Watcher);
    assert_mentions(table(Vec::new(), Some(watched)), &["`watched` has a probe"]);
}

#[test]
fn a_population_is_refused_even_while_it_is_empty() {
    coupled! {
        #[derive(Clone, PartialEq, Eq, Hash)]
        struct Shelf { dials: Population<Dial> }
    }
    coupled! {
        #[derive(Clone, PartialEq, Eq, Hash)]
        struct Shop { shelf: Box<Shelf> }
    }
    for count in [0, 2] {
        let dials = (0..count).map(|_| Dial::new(|_| 1.0, |at, _| at)).collect();
        let checker = Checker::new(Shop { shelf: Box::new(Shelf { dials }) });
        assert_mentions(refusal(checker), &["`shelf.dials` is a `Population`", "`Vec`"]);
    }
}

/// Sends once, at time 1.
#[atomic(outputs(ring: ()))]
#[derive(Clone, PartialEq, Eq, Hash)]
struct Bell(bool);

impl Atomic for Bell {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.0 { NEVER } else { 1.0 }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.ring.send(());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.0 = true;
    }
}

/// Notes who came first on each port.
#[atomic(inputs(door: [()], named: usize))]
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Porter(Option<usize>, Option<usize>);

impl Atomic for Porter {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        NEVER
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        *self = Self(input.door.iter().next().map(|(door, _)| door), input.named.first().copied());
        Schedule::Keep
    }
}

#[test]
fn a_blank_message_has_an_order_once_an_index_or_a_translation_marks_it() {
    coupled! {
        #[derive(Clone, PartialEq, Eq, Hash)]
        struct Lodge { front: [Bell; 2], back: [Bell; 2], porter: Porter }
        couplings {
            front[_].ring -> porter.door[_];
            back[0].ring -> porter.named with |_| 0;
            back[1].ring -> porter.named with |_| 1;
        }
    }
    let bells = || [Bell(false), Bell(false)];
    let lodge = Lodge { front: bells(), back: bells(), porter: Porter::default() };
    let space = Checker::new(lodge).explore().unwrap();
    let mut firsts: Vec<_> =
        space.states().filter_map(|(at, _)| at.porter.0.zip(at.porter.1)).collect();
    firsts.sort_unstable();
    assert_eq!(firsts, [(0, 0), (0, 1), (1, 0), (1, 1)]);
}

#[test]
fn state_outside_the_model_is_noticed() {
    thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });
    let dial = Dial::new(|_| 1.0, |_, _| CALLS.replace(CALLS.get() + 1) % 2);
    assert_mentions(refusal(Checker::new(dial)), &["in two ways"]);
}

#[test]
fn a_run_that_the_simulator_does_not_repeat_refutes_nothing() {
    thread_local!(static STEP: Cell<u32> = const { Cell::new(1) });
    let space = Dial::new(|_| 1.0, |at, _| (at + STEP.get()) % 4).explore();
    STEP.set(2);
    assert!(matches!(space.never(is(3)), Verdict::Unknown(Limit::Unrepeatable)));
}

#[test]
fn inputs_need_a_sound_tick() {
    let checker = || Checker::new(Dial::new(|_| 1.0, |at, _| at));
    let with_input = || checker().input("poke", |input| input.poke.send(0));
    assert_mentions(refusal(with_input()), &["no `tick`"]);
    assert_mentions(refusal(checker().tick(1.0)), &["no `input`"]);
    for step in [0.0, -1.0, NEVER, f64::NAN] {
        assert_mentions(refusal(with_input().tick(step)), &["finite time above 0"]);
    }
    assert_mentions(refusal(with_input().tick(0.1)), &["`tick` is 0.1", "1/1024"]);
}

#[test]
fn a_model_that_cannot_be_built_gives_its_error() {
    let checker = Checker::new(Dial::new(|_| -1.0, |at, _| at));
    assert_mentions(refusal(checker), &["the time advance is -1"]);
}
