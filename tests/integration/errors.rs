//! Errors when a simulator is built or run: their kind, and that their text teaches.

use devs_core::prelude::*;
use devs_core::{Error, ErrorKind};

use crate::language::chain;
use crate::parts::*;

#[track_caller]
fn assert_error<T>(result: Result<T, Error>, kind: ErrorKind, parts: &[&str]) {
    let Err(error) = result else { panic!("no error") };
    let boxed: Box<dyn std::error::Error + Send + Sync> = Box::new(error.clone());
    assert_eq!(error.kind(), kind, "{boxed}");
    for part in parts {
        assert!(boxed.to_string().contains(part), "`{part}` is missing from: {boxed}");
    }
}

coupled! {
    #[derive(Clone)]
    struct Loop {
        lead: Relay,
        relays: Vec<Relay>,
        #[param] links: Vec<(usize, usize)>,
    }
    inputs { input: u32 }
    couplings {
        self.input -> lead.input;
        lead.out -> relays[0].input;
        for &(a, b) in links {
            relays[a].out -> relays[b].input;
        }
    }
}

coupled! {
    #[derive(Clone)]
    struct Outer { inner: Loop }
    inputs { input: u32 }
    couplings { self.input -> inner.input; }
}

fn network(relays: usize, delay: f64, links: &[(usize, usize)]) -> Outer {
    Outer {
        inner: Loop { lead: relay(0.0), relays: vec![relay(delay); relays], links: links.into() },
    }
}

fn started(builder: devs_core::Builder<Outer>) -> Simulator<Outer> {
    let mut sim = builder.build().unwrap();
    sim.inject(2.5, |input| input.input.send(1)).unwrap();
    sim
}

/// Both schedules.
const SIZES: [usize; 2] = [4, 100];

#[test]
fn a_bad_time_advance_names_the_model_and_finishes_the_simulation() {
    for size in SIZES {
        for (delay, text) in
            [(-1.0, "is -1.0"), (f64::NAN, "is NaN"), (f64::NEG_INFINITY, "is -inf")]
        {
            let mut sim = started(Simulator::builder(network(size, delay, &[])));
            let error = sim.run();
            assert_error(
                error.clone(),
                ErrorKind::BadTimeAdvance,
                &["`inner.relays[0]` at time 2.5", text],
            );
            assert_eq!(sim.model().inner.relays[0].held, [1]);
            assert_eq!(sim.clone().step(), error);
        }
    }
}

#[test]
fn a_bad_first_time_advance_fails_the_build() {
    let model = Relay { delay: -2.0, held: vec![1] };
    assert_error(Simulator::new(model), ErrorKind::BadTimeAdvance, &["`Relay` at time 0"]);
}

#[test]
fn the_time_advance_inside_a_confluent_transition_is_checked() {
    #[atomic(inputs(poke: ()))]
    struct Flaky(f64);

    impl Atomic for Flaky {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            self.0
        }

        fn internal(&mut self, _: &mut Context<Self>) {
            self.0 = -1.0;
        }

        fn external(&mut self, _: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
            self.0 = f64::INFINITY;
            Schedule::Reset
        }
    }

    let mut sim = Simulator::new(Flaky(1.0)).unwrap();
    sim.inject(1.0, |input| input.poke.send(())).unwrap();
    assert_error(sim.run(), ErrorKind::BadTimeAdvance, &["`Flaky` at time 1"]);
}

#[test]
fn time_overflow_is_not_taken_for_passive() {
    let mut sim = started(Simulator::builder(network(2, f64::MAX, &[(0, 1)])));
    assert_error(sim.run(), ErrorKind::TimeOverflow, &["`inner.relays[1]`"]);
}

#[test]
fn the_past_is_refused_and_the_run_goes_on() {
    let mut sim = started(Simulator::builder(network(1, 1.0, &[])));
    for time in [1.0, f64::NAN] {
        assert_error(sim.inject(time, |_| {}), ErrorKind::InvalidTime, &["at time 2.5", "inject"]);
        assert_error(sim.run_until(time), ErrorKind::InvalidTime, &["run until"]);
    }
    assert_error(sim.inject(f64::INFINITY, |_| {}), ErrorKind::InvalidTime, &["inf"]);
    assert_eq!((sim.run(), sim.now()), (Ok(Stop::Idle), 3.5));
}

#[test]
fn a_zero_time_loop_names_its_members_and_no_others() {
    for size in SIZES {
        let model = network(size, 0.0, &[(0, 1), (1, 2), (2, 3), (3, 1)]);
        let error = started(Simulator::builder(model).max_rounds(50)).run();
        let members = "firing: `inner.relays[1]`, `inner.relays[2]`, `inner.relays[3]`";
        assert_error(
            error,
            ErrorKind::RoundLimit,
            &["at time 2.5", "more than 50 rounds", members],
        );
    }
}

#[test]
fn the_round_limit_is_exact() {
    // The injection, the lead, and two relays.
    let run =
        |limit| started(Simulator::builder(network(2, 0.0, &[(0, 1)])).max_rounds(limit)).run();
    assert_eq!(run(4), Ok(Stop::Idle));
    assert_error(run(3), ErrorKind::RoundLimit, &["`inner.relays[1]`"]);
}

#[test]
fn a_model_that_never_lets_time_pass_is_caught_by_default() {
    #[atomic]
    struct Spinner;

    impl Atomic for Spinner {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            0.0
        }
    }

    assert_error(
        Simulator::new(Spinner).unwrap().run(),
        ErrorKind::RoundLimit,
        &["firing: `Spinner`"],
    );
}

#[test]
fn a_loop_that_multiplies_messages_ends_at_the_bag_limit() {
    for size in SIZES {
        let model = network(size, 0.0, &[(0, 1), (0, 2), (1, 0), (2, 0)]);
        let error = started(Simulator::builder(model).max_messages(1000)).run();
        let parts = [
            "`inner.relays[0]` at",
            "more than 1000",
            "`input`",
            "`inner.relays[1]`, `inner.relays[2]`",
        ];
        assert_error(error, ErrorKind::MessageLimit, &parts);
    }
}

#[test]
fn a_message_to_an_uncoupled_index_names_its_sender() {
    coupled! {
        struct Inner { switch: Switch }
        inputs { job: (usize, u32) }
        outputs { lane: [u32] }
        couplings {
            self.job -> switch.input;
            switch.out -> self.lane;
        }
    }
    coupled! {
        struct Net { inner: Box<Inner>, log: Log<u32>, absent: Option<Log<u32>> }
        inputs { job: (usize, u32), direct: [u32] }
        couplings {
            self.job -> inner.job;
            inner.lane[0] -> log.input;
            inner.lane[1] -> absent.input;
        }
    }
    let net =
        || Net { inner: Box::new(Inner { switch: Switch::default() }), log: log(), absent: None };
    let mut sim = Simulator::new(net()).unwrap();
    sim.inject(1.0, |input| input.job.extend([(0, 1), (1, 1)])).unwrap();
    sim.inject(2.0, |input| input.job.send((5, 1))).unwrap();
    assert_error(sim.run(), ErrorKind::UncoupledIndex, &["`inner.switch` at time 2", "`lane[5]`"]);

    let mut sim = Simulator::new(net()).unwrap();
    sim.inject(1.0, |input| input.direct.send(3, 1)).unwrap();
    assert_error(sim.run(), ErrorKind::UncoupledIndex, &["`Net` at time 1", "`direct[3]`"]);
}

#[test]
fn a_bad_loop_coupling_is_quoted() {
    let quoted = "`inner` at time 0: in the coupling `relays[a].out -> relays[b].input`";
    for (links, problem) in [
        (&[(0, 7)][..], "index 7 is out of range: `relays` has 3 elements"),
        (&[(1, 1)], "`relays[1]` is coupled to itself"),
        (&[(0, 1), (1, 2), (0, 1)], "`relays[0].out -> relays[1].input` is made twice"),
    ] {
        assert_error(
            Simulator::new(network(3, 1.0, links)),
            ErrorKind::BadCoupling,
            &[quoted, problem],
        );
    }
}

#[test]
fn a_duplicate_across_statements_quotes_both() {
    coupled! {
        struct Net { source: Relay, sinks: [Relay; 3] }
        couplings {
            source.out -> sinks[..].input;
            source.out -> sinks[1 + 1].input;
        }
    }
    let net = Net { source: relay(1.0), sinks: [relay(1.0), relay(1.0), relay(1.0)] };
    let parts =
        ["`source.out -> sinks[1 + 1].input`", "sinks[2]", "`source.out -> sinks[..].input`"];
    assert_error(Simulator::new(net), ErrorKind::BadCoupling, &parts);
}

#[test]
fn one_index_duplicates_every_index() {
    coupled! {
        struct Net { switch: Switch, log: Log<u32> }
        couplings {
            switch.out[..] -> log.input;
            switch.out[1] -> log.input;
        }
    }
    let refused = Simulator::new(Net { switch: Switch::default(), log: log() });
    assert_error(refused, ErrorKind::BadCoupling, &["`switch.out[1] -> log.input` is a duplicate"]);
}

#[test]
fn a_new_index_must_be_coupled_whatever_else_takes_the_message() {
    coupled! {
        struct Deaf;
        inputs { lane: [u32] }
    }
    coupled! {
        struct Net { switch: Switch, log: Log<u32>, deaf: Deaf }
        inputs { job: (usize, u32) }
        couplings {
            self.job -> switch.input;
            switch.out[0] -> log.input, deaf.lane[5];
        }
    }
    let mut sim =
        Simulator::new(Net { switch: Switch::default(), log: log(), deaf: Deaf }).unwrap();
    sim.inject(1.0, |input| input.job.send((0, 1))).unwrap();
    assert_error(sim.run(), ErrorKind::UncoupledIndex, &["`switch` at time 1", "`lane[5]`"]);
}

#[test]
fn a_select_function_must_choose_an_imminent_component() {
    coupled! {
        struct Tie { scripts: Vec<Script<u32>> }
        select with |imminent| imminent.len()
    }
    coupled! {
        struct Net { tie: Tie }
    }
    for size in SIZES {
        let mut sim =
            Simulator::new(Net { tie: Tie { scripts: vec![script([(3.0, 1)]); size] } }).unwrap();
        assert_error(
            sim.run(),
            ErrorKind::BadSelect,
            &["`tie` at time 3", &format!("position {size}")],
        );
    }
}

#[test]
fn a_model_can_fail_with_its_own_reason() {
    #[atomic]
    struct Reader;

    impl Atomic for Reader {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            4.0
        }

        fn internal(&mut self, cx: &mut Context<Self>) {
            cx.fail("the tape has ended");
        }
    }

    let error = Simulator::new(Reader).unwrap().run().unwrap_err();
    assert_eq!(error.to_string(), "`Reader` at time 4: the tape has ended");
    assert_eq!((error.kind(), error.path(), error.time()), (ErrorKind::Model, "Reader", 4.0));
}

#[test]
fn too_deep_a_model_is_refused_without_overflowing_the_stack() {
    assert!(Simulator::builder(chain(5)).max_depth(5).build().is_ok());
    let refused = Simulator::builder(chain(6)).max_depth(5).build();
    assert_error(refused, ErrorKind::SizeLimit, &["`tail.tail.tail.tail.tail`", "5 levels"]);
    assert_error(Simulator::new(chain(200_000)), ErrorKind::SizeLimit, &["1200 levels", "…"]);
}
