//! Ties that are broken at random.

use std::collections::BTreeMap;

use devs_core::prelude::*;
use devs_core::{Builder, Observer, Stream};

/// Says its name twice at every whole time, and keeps a draw.
#[atomic(outputs(name: char), random)]
#[derive(Clone)]
struct Caller(char, Vec<u64>);

impl Atomic for Caller {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.name.extend([self.0, self.0.to_ascii_uppercase()]);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.1.push(cx.rng().next_u64());
    }
}

#[atomic(inputs(name: char))]
#[derive(Clone, Default)]
struct Ear(String);

impl Atomic for Ear {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.0.extend(input.name.drain());
        Schedule::Keep
    }
}

coupled! {
    #[derive(Clone)]
    struct Duo { callers: [Caller; 2] }
    outputs { name: char }
    couplings { callers[..].name -> self.name; }
}

coupled! {
    #[derive(Clone)]
    struct Room { first: Caller, duo: Box<Duo>, ears: [Ear; 2] }
    inputs { name: char }
    couplings {
        self.name -> ears[..].name;
        first.name -> ears[..].name;
        duo.name -> ears[..].name;
    }
}

coupled! {
    struct Ranked { callers: [Caller; 3], ear: Ear }
    couplings { callers[..].name -> ear.name; }
    select with |_| unreachable!("random ties do not ask")
}

const INSTANTS: u32 = 1_200;

fn room() -> Builder<Room> {
    let [first, b, c] = ['a', 'b', 'c'].map(|name| Caller(name, Vec::new()));
    let duo = Box::new(Duo { callers: [b, c] });
    Simulator::builder(Room { first, duo, ears: Default::default() })
}

fn run<M: Model<Time = f64>>(builder: Builder<M, impl Observer<f64>>) -> M {
    let mut sim = builder.build().unwrap();
    sim.run_until(INSTANTS.into()).unwrap();
    sim.into_model()
}

/// Each order must come up within four standard deviations of its chance, and no other at all.
fn assert_chances(heard: &str, chances: &[(&str, f64)]) {
    let mut counts = BTreeMap::new();
    for instant in heard.as_bytes().chunks(6) {
        *counts.entry(str::from_utf8(instant).unwrap()).or_insert(0.0) += 1.0;
    }
    assert_eq!(counts.len(), chances.len(), "{counts:?}");
    for &(order, chance) in chances {
        let mean = chance * f64::from(INSTANTS);
        assert!((counts[order] - mean).abs() <= 4.0 * (mean * (1.0 - chance)).sqrt(), "{counts:?}");
    }
}

fn every_order_alike() -> [(&'static str, f64); 6] {
    ["aAbBcC", "aAcCbB", "bBaAcC", "bBcCaA", "cCaAbB", "cCbBaA"].map(|order| (order, 1.0 / 6.0))
}

#[test]
fn senders_come_in_every_order_alike_and_in_the_same_one_in_each_bag() {
    let Room { ears: [one, other], .. } = run(room().random_ties());
    assert_chances(&one.0, &every_order_alike());
    assert_eq!(one.0, other.0);
    assert_chances(&run(room()).ears[0].0, &[("aAbBcC", 1.0)]);
}

#[test]
fn a_select_is_replaced_by_equal_chances() {
    let callers = ['a', 'b', 'c'].map(|name| Caller(name, Vec::new()));
    let ranked = run(Simulator::builder(Ranked { callers, ear: Ear::default() }).random_ties());
    assert_chances(&ranked.ear.0, &every_order_alike());
}

#[test]
fn a_coupled_component_is_one_candidate() {
    // `first` wins half of the rounds in which it meets `duo`, however many are imminent in there.
    let (early, later) = (1.0 / 4.0, 1.0 / 8.0);
    let chances = [
        ("aAbBcC", early),
        ("aAcCbB", early),
        ("bBaAcC", later),
        ("bBcCaA", later),
        ("cCaAbB", later),
        ("cCbBaA", later),
    ];
    assert_chances(&run(room().classic().random_ties()).ears[0].0, &chances);
}

#[test]
fn the_order_follows_the_seed_and_the_replication_and_disturbs_no_stream() {
    let heard = |seed, replication| {
        let room = run(room().seed(seed).replication(replication).random_ties());
        assert_eq!(room.first.1[0], Stream::new(seed, replication, "first").next_u64());
        room.ears[0].0.clone()
    };
    assert_eq!(heard(1, 2), heard(1, 2));
    assert_ne!(heard(1, 2), heard(1, 3));
    assert_ne!(heard(1, 2), heard(2, 2));
}

#[test]
fn neither_a_clone_nor_an_observer_changes_the_order() {
    struct Watcher;
    impl Observer<f64> for Watcher {}

    let whole = run(room().classic().random_ties());
    assert_eq!(run(room().classic().random_ties().observer(Watcher)).ears[0].0, whole.ears[0].0);
    let mut sim = room().classic().random_ties().build().unwrap();
    while sim.next_time() <= INSTANTS.into() {
        sim = sim.clone();
        sim.step().unwrap();
    }
    assert_eq!(sim.model().ears[0].0, whole.ears[0].0);
}

#[test]
fn injected_messages_still_come_first() {
    let mut sim = room().random_ties().build().unwrap();
    for time in 1..=20 {
        sim.inject(time.into(), |input| input.name.send('!')).unwrap();
    }
    sim.step().unwrap();
    assert!(sim.model().ears[0].0.as_bytes().chunks(7).all(|instant| instant[0] == b'!'));
}
