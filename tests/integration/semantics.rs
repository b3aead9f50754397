//! The rules of a run, one at a time. `differential` tests them in combination.

use std::cell::Cell;

use devs_core::prelude::*;
use devs_core::{Candidate, Ports};

use crate::parts::*;

coupled! {
    #[derive(Clone)]
    struct Pair {
        first: Script<u32>,
        second: Script<u32>,
    }
    outputs { x: u32, y: u32 }
    couplings {
        second.out -> self.x;
        first.out -> self.y;
    }
}

#[test]
fn a_bag_holds_injected_messages_then_senders_depth_first() {
    coupled! {
        struct Net { early: Script<u32>, log: Log<u32>, pair: Box<Pair>, late: Script<u32> }
        inputs { input: u32 }
        couplings {
            late.out -> log.input;
            pair.x -> log.input;
            pair.y -> log.input;
            early.out -> log.input;
            self.input -> log.input;
        }
    }
    let pair = Box::new(Pair { first: script([(1.0, 3), (1.0, 4)]), second: script([(1.0, 5)]) });
    let net = Net { early: script([(1.0, 2)]), log: log(), pair, late: script([(1.0, 6)]) };
    let mut sim = Simulator::new(net).unwrap();
    sim.inject(1.0, |input| input.input.send(0)).unwrap();
    sim.inject(1.0, |input| input.input.send(1)).unwrap();
    assert_eq!(sim.step(), Ok(Stop::Stepped));
    assert_eq!(sim.model().log.0, (0..7).map(|n| (1.0, n)).collect::<Vec<_>>());
    assert_eq!(sim.step(), Ok(Stop::Idle));
}

/// Fires once, 0.7 after the start, whatever comes before.
#[atomic(inputs(poke: ()), outputs(ring: ()))]
#[derive(Default)]
struct Alarm {
    asked: Cell<u32>,
    seen: Vec<(f64, f64)>,
}

impl Atomic for Alarm {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.asked.set(self.asked.get() + 1);
        if self.asked.get() == 1 { 0.7 } else { f64::INFINITY }
    }

    fn external(&mut self, _: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.seen.push((cx.elapsed(), cx.remaining()));
        Schedule::Keep
    }
}

#[test]
fn keep_leaves_the_instant_to_the_bit_and_asks_for_no_time_advance() {
    let mut sim = Simulator::new(Alarm::default()).unwrap();
    for time in [0.1, 0.3] {
        sim.inject(time, |input| input.poke.send(())).unwrap();
        sim.step().unwrap();
        assert_eq!(sim.next_time().to_bits(), 0.7_f64.to_bits());
    }
    assert_eq!(sim.model().asked.get(), 1);
    sim.inject(0.7, |input| input.poke.send(())).unwrap();
    sim.run().unwrap();
    let seen = [(0.1, 0.7 - 0.1), (0.3 - 0.1, 0.7 - 0.3), (0.0, f64::INFINITY)];
    assert_eq!((sim.model().asked.get(), sim.model().seen.as_slice()), (2, seen.as_slice()));
}

#[test]
fn run_until_includes_its_time_and_leaves_the_clock_there() {
    let mut sim = Simulator::new(script([(1.0, 'a'), (2.0, 'b')])).unwrap();
    let mut seen = Vec::new();
    assert_eq!(sim.run_until_with(1.0, |_, out| seen.extend(out.out.drain())), Ok(Stop::Horizon));
    assert_eq!(sim.run_until(2.0_f64.next_down()), Ok(Stop::Horizon));
    assert_eq!((seen, sim.now(), sim.next_time()), (vec!['a'], 2.0_f64.next_down(), 2.0));
    assert_eq!(sim.run_until(9.0), Ok(Stop::Idle));
    assert_eq!((sim.now(), sim.next_time()), (9.0, f64::INFINITY));
}

#[test]
fn negative_zero_is_zero() {
    let mut sim = Simulator::new(relay(-0.0)).unwrap();
    sim.inject(-0.0, |input| input.input.send(1)).unwrap();
    let mut times = Vec::new();
    sim.run_until_with(-0.0, |time, _| times.push(time.to_bits())).unwrap();
    assert_eq!(times, [0]);
}

#[test]
fn an_empty_injection_makes_no_round() {
    let mut sim = Simulator::new(Alarm::default()).unwrap();
    sim.inject(0.5, |_| {}).unwrap();
    assert_eq!((sim.now(), sim.next_time()), (0.5, 0.7));
}

#[test]
fn a_model_can_stop_a_run_which_can_then_go_on() {
    #[atomic]
    struct Pauser;

    impl Atomic for Pauser {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            2.0
        }

        fn internal(&mut self, cx: &mut Context<Self>) {
            cx.stop();
        }
    }

    let mut sim = Simulator::new(Pauser).unwrap();
    assert_eq!((sim.run_until(5.0), sim.now()), (Ok(Stop::Model), 2.0));
    let refused = sim.inject(5.0, |_| panic!("nothing is injected")).unwrap_err();
    assert_eq!((refused.kind(), sim.now()), (devs_core::ErrorKind::Interrupted, 4.0));
    assert_eq!((sim.run_until(5.0), sim.now()), (Ok(Stop::Horizon), 5.0));
}

#[test]
fn a_select_function_sees_names_indices_and_fields() {
    coupled! {
        struct Net { one: Script<u32>, many: Vec<Script<u32>>, #[param] favourite: String }
        outputs { out: u32 }
        couplings {
            one.out -> self.out;
            many[..].out -> self.out;
        }
        select with |imminent: &[Candidate]| {
            imminent.iter().position(|c| c.to_string() == *favourite).unwrap_or(imminent.len() - 1)
        }
    }
    let many = (1..4).map(|n| script([(1.0, n)])).collect();
    let net = Net { one: script([(1.0, 0)]), many, favourite: "many[1]".into() };
    let order = outputs(&mut Simulator::new(net).unwrap(), |out| out.out.drain().collect());
    assert_eq!(order, [(1.0, 2), (1.0, 3), (1.0, 1), (1.0, 0)]);
}

#[test]
fn a_simulator_moves_to_another_thread() {
    let mut sim = Simulator::new(crate::language::chain(3)).unwrap();
    sim.inject(0.0, |input| input.input.send(1)).unwrap();
    let seen = std::thread::spawn(move || outputs(&mut sim, |out| out.out.drain().collect()));
    assert_eq!(seen.join().unwrap(), [(3.0, 1)]);
}

#[test]
fn a_bag_is_empty_after_a_partial_drain_and_drops_the_rest() {
    let shared = std::rc::Rc::new(());
    let mut bag = devs_core::Bag::default();
    bag.extend((0..3).map(|n| (n, shared.clone())));
    assert_eq!((bag.len(), bag.iter().next_back().map(|m| m.0)), (3, Some(2)));
    assert_eq!(bag.drain().nth(1).map(|m| m.0), Some(1));
    assert_eq!((bag.len(), bag.first(), std::rc::Rc::strong_count(&shared)), (0, None, 1));

    let mut plain = devs_core::Bag::default();
    plain.extend([1, 2, 3]);
    assert_eq!(plain.drain().next(), Some(1));
    plain.extend([4, 5]);
    assert_eq!(plain.drain().collect::<Vec<_>>(), [4, 5]);
}

#[test]
fn ports_take_text() {
    struct Opaque;

    coupled! {
        struct Panel;
        inputs { go: (), level: u8, lane: [String], blob: Opaque }
    }
    let mut input = PanelInputs::default();
    for (port, value) in [("go", ""), ("level", "7"), ("lane[2]", "a b")] {
        input.send_text(port, value).unwrap();
    }
    input.blob.send(Opaque);
    assert_eq!(format!("{input:?}"), r#"PanelInputs {go: (), level: 7, lane[2]: "a b", blob: _}"#);
    for (port, value, cause) in [
        ("goo", "", "the ports are `go: ()`, `level: u8`, `lane: [String]`"),
        ("level", "300", "`level` carries `u8`: cannot read `300`"),
        ("level", "", "a value is needed"),
        ("go", "1", "takes no value"),
        ("go[1]", "", "takes no index"),
        ("lane", "x", "needs a whole-number index"),
        ("blob", "x", "implement `FromStr`"),
    ] {
        let error = input.send_text(port, value).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
