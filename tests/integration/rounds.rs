//! A run is the same whichever kind of round makes it.

use std::cell::RefCell;
use std::rc::Rc;

use devs_core::prelude::*;
use devs_core::{Observer, Snapshot, Stream, Transition};

type Diary = Rc<RefCell<Vec<usize>>>;

/// Notes each of its transitions in a diary that all share.
#[atomic(inputs(poke: ()), outputs(poke: [()]), random)]
struct Gossip {
    number: usize,
    hearers: [usize; 3],
    diary: Diary,
}

impl Atomic for Gossip {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        cx.rng().random()
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.poke.extend(self.hearers[..self.number % 4].iter().map(|&hearer| (hearer, ())));
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.diary.borrow_mut().push(self.number);
    }

    fn external(&mut self, _: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.diary.borrow_mut().push(self.number);
        Schedule::Keep
    }
}

coupled! {
    struct Street { first: Gossip, houses: Vec<Gossip>, last: Gossip }
    inputs { poke: () }
    outputs { poke: [()] }
    couplings {
        self.poke -> last.poke, first.poke, houses[0].poke, houses[3].poke;
        first.poke[_] -> houses[_].poke;
        houses[..].poke[_] -> houses[_].poke;
        houses[2].poke[..] -> last.poke, first.poke;
        houses[..].poke[_] -> self.poke[_];
        last.poke[_] -> self.poke[_];
        last.poke[_] -> houses[_].poke;
    }
}

coupled! {
    struct Town { streets: Vec<Street> }
    couplings {
        streets[..].poke[_] -> streets[_].poke;
    }
}

#[derive(Default)]
struct Paths(Vec<String>);

impl Observer<f64> for Paths {
    fn after(&mut self, model: &Snapshot<'_, f64>, _: Transition) {
        self.0.push(model.path().into());
    }
}

fn town(observer: Option<Paths>) -> (Simulator<Town, Option<Paths>>, Diary) {
    let (diary, mut rng, mut numbers) = (Diary::default(), Stream::new(0, 0, "town"), 0..);
    let mut gossip = || Gossip {
        number: numbers.next().unwrap(),
        hearers: [(); 3].map(|()| rng.random_range(0..4)),
        diary: diary.clone(),
    };
    let street =
        |_| Street { first: gossip(), houses: (0..4).map(|_| gossip()).collect(), last: gossip() };
    let town = Town { streets: (0..4).map(street).collect() };
    (Simulator::builder(town).observer(observer).build().unwrap(), diary)
}

#[test]
fn models_that_share_state_see_the_same_order_with_and_without_an_observer() {
    let [unobserved, observed] = [None, Some(Paths::default())].map(|observer| {
        let (mut sim, diary) = town(observer);
        sim.run_until(20.0).unwrap();
        diary.take()
    });
    assert!(observed.len() > 1_000);
    assert_eq!(unobserved, observed);
}

#[test]
fn an_absent_observer_can_be_put_in_later() {
    let ((mut early, _), (mut late, _)) = (town(Some(Paths::default())), town(None));
    for sim in [&mut early, &mut late] {
        sim.run_until(5.0).unwrap();
        *sim.observer_mut() = Some(Paths::default());
        sim.run_until(6.0).unwrap();
    }
    let [early, late] = [early, late].map(|sim| sim.into_parts().1.unwrap().0);
    assert!(!late.is_empty() && late == early);
}

#[test]
fn input_can_come_between_two_ticks_of_many_clocks() {
    #[atomic(inputs(restart: ()))]
    #[derive(Clone)]
    struct Clock(Vec<f64>);

    impl Atomic for Clock {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            1.0
        }

        fn internal(&mut self, cx: &mut Context<Self>) {
            self.0.push(cx.now());
        }

        fn external(&mut self, _: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
            self.0.push(-cx.remaining());
            Schedule::Reset
        }
    }

    coupled! {
        struct Shop { clocks: Vec<Clock> }
        inputs { restart: [()] }
        couplings { self.restart[_] -> clocks[_].restart; }
    }
    let mut sim = Simulator::new(Shop { clocks: vec![Clock(Vec::new()); 200] }).unwrap();
    sim.inject(2.25, |input| input.restart.send(70, ())).unwrap();
    sim.inspect(|clock| assert_eq!((clock.last_time(), clock.next_time()), (2.0, 3.0)));
    sim.run_until(4.0).unwrap();
    for (number, clock) in sim.model().clocks.iter().enumerate() {
        assert_eq!(
            clock.0,
            if number == 70 { [1.0, 2.0, -0.75, 3.25] } else { [1.0, 2.0, 3.0, 4.0] }
        );
    }
}

#[test]
fn many_clocks_and_a_slower_one_fire_in_one_round_when_they_meet() {
    #[atomic]
    #[derive(Clone)]
    struct Clock(f64);

    impl Atomic for Clock {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            self.0
        }
    }

    coupled! {
        struct Shop { quick: Vec<Clock>, slow: Clock }
    }
    let mut sim = Simulator::new(Shop { quick: vec![Clock(1.0); 200], slow: Clock(3.0) }).unwrap();
    for time in 1..10 {
        assert_eq!((sim.step(), sim.now()), (Ok(Stop::Stepped), f64::from(time)));
    }
}

#[test]
fn whoever_was_to_fire_in_a_failed_round_is_still_due() {
    use crate::parts::Switch;

    coupled! {
        struct Net { switches: Vec<Switch> }
        inputs { job: (usize, u32) }
        couplings { self.job -> switches[..].input; }
    }
    for switches in [1, 2] {
        let mut sim = Simulator::new(Net { switches: vec![Switch::default(); switches] }).unwrap();
        sim.inject(5.0, |input| input.job.send((0, 1))).unwrap();
        assert!(sim.run().is_err());
        assert_eq!(sim.next_time(), 5.0);
        sim.inspect(|switch| assert_eq!(switch.next_time(), 5.0));
    }
}

/// `rand`'s `choose` draws other numbers from an iterator that does not know its size.
#[test]
fn a_bag_knows_how_many_messages_are_left() {
    let mut bag = devs_core::Bag::default();
    for count in 0..20 {
        assert_eq!(bag.iter().size_hint(), (count, Some(count)));
        assert!(bag.clone().drain().eq(0..count) && bag.iter().rev().copied().eq((0..count).rev()));
        bag.send(count);
    }
}
