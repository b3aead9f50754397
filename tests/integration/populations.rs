//! Members that come and go. `differential/colonies.rs` has the random networks.

use devs_core::prelude::*;
use devs_core::{ErrorKind, Population};
use rand_distr::Exp1;

/// Lives for `span`, counts its pokes, and leaves `children` like itself.
#[atomic(inputs(poke: ()), outputs(child: Mayfly, ended: u32))]
#[derive(Debug, Clone)]
struct Mayfly {
    span: f64,
    children: usize,
    pokes: u32,
}

fn mayfly(span: f64, children: usize) -> Mayfly {
    Mayfly { span, children, pokes: 0 }
}

impl Atomic for Mayfly {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.span
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.child.extend(vec![mayfly(self.span, self.children); self.children]);
        out.ended.send(self.pokes);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        cx.retire();
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.pokes += input.poke.len() as u32;
        Schedule::Keep
    }
}

coupled! {
    #[derive(Clone)]
    struct Pond { flies: Population<Mayfly> }
    inputs { add: Mayfly, remove: usize, poke: [()], poke_all: () }
    outputs { ended: [u32] }
    couplings {
        self.add -> flies.add;
        self.remove -> flies.remove;
        self.poke[_] -> flies[_].poke;
        self.poke_all -> flies[..].poke;
        flies[..].child -> flies.add;
        flies[_].ended -> self.ended[_];
    }
}

fn pond(flies: impl IntoIterator<Item = Mayfly>) -> Pond {
    Pond { flies: flies.into_iter().collect() }
}

fn endings(sim: &mut Simulator<Pond>, until: f64) -> Vec<(f64, usize, u32)> {
    let mut endings = Vec::new();
    let note = |time, out: &mut PondOutputs| {
        endings.extend(out.ended.drain().map(|(number, pokes)| (time, number, pokes)));
    };
    sim.run_until_with(until, note).unwrap();
    endings
}

#[test]
fn a_new_member_gets_nothing_from_its_round_and_counts_from_it() {
    let mut sim = Simulator::new(pond([mayfly(5.0, 0)])).unwrap();
    let both = |input: &mut PondInputs| {
        input.add.send(mayfly(2.0, 0));
        input.poke_all.send(());
    };
    sim.inject(1.0, both).unwrap();
    assert_eq!(endings(&mut sim, 9.0), [(3.0, 1, 0), (5.0, 0, 1)]);
}

#[test]
fn messages_to_a_member_that_has_left_are_dropped_and_counted() {
    let mut sim = Simulator::new(pond([mayfly(5.0, 0), mayfly(5.0, 0)])).unwrap();
    sim.inject(1.0, |input| input.remove.send(0)).unwrap();
    let late = |input: &mut PondInputs| {
        input.poke.extend([(0, ()), (1, ())]);
        input.remove.send(0);
    };
    sim.inject(2.0, late).unwrap();
    assert_eq!(endings(&mut sim, 9.0), [(5.0, 1, 1)]);
    assert_eq!(sim.model().flies.dropped(), 2);
}

#[test]
fn a_number_that_was_never_given_out_is_an_error() {
    let failure = |fill: fn(&mut PondInputs)| {
        let mut sim = Simulator::new(pond([mayfly(5.0, 0)])).unwrap();
        sim.inject(1.0, fill).unwrap();
        sim.run().unwrap_err()
    };
    assert_eq!(failure(|input| input.poke.extend([(1, ())])).kind(), ErrorKind::UncoupledIndex);
    assert_eq!(
        failure(|input| input.remove.send(7)).to_string(),
        "`Pond` at time 1: a message was addressed to `flies[7]`, which does not exist"
    );
}

#[test]
fn only_a_member_can_retire() {
    let error = Simulator::new(mayfly(1.0, 0)).unwrap().run().unwrap_err();
    assert_eq!((error.kind(), error.path(), error.time()), (ErrorKind::NoMember, "Mayfly", 1.0));
}

#[test]
fn an_explosion_meets_the_limit() {
    for span in [0.0, 1.0] {
        let mut sim = Simulator::builder(pond([mayfly(span, 2)])).max_members(100).build().unwrap();
        let error = sim.run().unwrap_err();
        // The seventh generation would have 128.
        assert_eq!(
            (error.kind(), error.path(), error.time()),
            (ErrorKind::SizeLimit, "flies", 7.0 * span)
        );
        assert!(error.to_string().contains("more than 100 members (the limit `max_members`)"));
    }
    let full = Simulator::builder(pond(vec![mayfly(1.0, 1); 3])).max_members(3).build();
    assert_eq!(full.unwrap().run_until(9.0), Ok(Stop::Horizon), "the leaving make room first");
    let error =
        Simulator::builder(pond(vec![mayfly(1.0, 1); 3])).max_members(2).build().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SizeLimit);
}

#[test]
fn errors_name_the_member() {
    coupled! {
        struct Lake { ponds: Population<Pond> }
        inputs { add: Pond }
        couplings { self.add -> ponds.add; }
    }
    let mut sim = Simulator::new(Lake { ponds: Population::from_iter([pond([])]) }).unwrap();
    sim.inject(2.0, |input| input.add.send(pond([mayfly(1.0, 0), mayfly(-1.0, 0)]))).unwrap();
    let error = sim.run().unwrap_err();
    assert_eq!(
        (error.kind(), error.path(), error.time()),
        (ErrorKind::BadTimeAdvance, "ponds[1].flies[1]", 2.0)
    );

    // Nothing takes its indexed output.
    let ponds = Population::from_iter([pond([]), pond([mayfly(9.0, 0), mayfly(1.0, 0)])]);
    let error = Simulator::new(Lake { ponds }).unwrap().run().unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::UncoupledIndex, "ponds[1].flies[1]"));
}

#[test]
fn an_endless_line_of_heirs_is_a_zero_time_loop() {
    let mut sim = Simulator::builder(pond([mayfly(0.0, 1)])).max_rounds(50).build().unwrap();
    let error = sim.run().unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::RoundLimit, "flies[50]"));
}

#[test]
fn the_few_that_outlive_a_crowd_keep_their_plans() {
    let span = |number: u32| if number % 5_000 == 7 { 2.0 + f64::from(number) } else { 1.0 };
    let mut sim = Simulator::new(pond((0..20_000).map(|number| mayfly(span(number), 0)))).unwrap();
    assert_eq!(endings(&mut sim, 1.0).len(), 19_996);
    sim.inject(2.0, |input| input.poke.extend([(5_007, ())])).unwrap();
    let expected = [(9.0, 7, 0), (5_009.0, 5_007, 1), (10_009.0, 10_007, 0), (15_009.0, 15_007, 0)];
    assert_eq!(endings(&mut sim, 1e6), expected);
}

#[test]
fn a_description_has_one_end_for_all_members() {
    let sim = Simulator::new(pond([mayfly(1.0, 0)])).unwrap();
    let text = sim.describe().to_string();
    for line in [
        "flies: Mayfly (population)",
        "in  add: Mayfly",
        "flies[0]: Mayfly (atomic)",
        "IC  flies.child -> flies.add",
        "EIC self.poke -> flies.poke",
        "EOC flies.ended -> self.ended",
    ] {
        assert_eq!(
            text.lines().filter(|own| own.trim() == line).count(),
            if line.starts_with("in") { 2 } else { 1 },
            "{line}:\n{text}"
        );
    }
}

#[test]
fn an_ordinary_input_may_be_called_add() {
    #[atomic(inputs(add: u32))]
    struct Sum(u32);

    impl Atomic for Sum {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            f64::INFINITY
        }

        fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
            self.0 += input.add.drain().sum::<u32>();
            Schedule::Keep
        }
    }

    coupled! {
        struct Sums { one: Sum, many: Population<Sum> }
        inputs { add: u32 }
        couplings { self.add -> one.add, many[..].add; }
    }
    let mut sim =
        Simulator::new(Sums { one: Sum(0), many: Population::from_iter([Sum(1)]) }).unwrap();
    sim.inject(0.0, |input| input.add.send(5)).unwrap();
    sim.run().unwrap();
    assert_eq!((sim.model().one.0, sim.model().many.get(0).unwrap().0), (5, 6));
}

#[test]
fn the_population_of_infinitely_many_servers_is_poisson() {
    #[atomic(outputs(arrival: ()), random)]
    struct Door;

    impl Atomic for Door {
        fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
            cx.rng().sample::<f64, _>(Exp1) / 4.0
        }

        fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
            out.arrival.send(());
        }
    }

    #[atomic(random)]
    struct Customer;

    impl Atomic for Customer {
        fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
            cx.rng().sample(Exp1)
        }

        fn internal(&mut self, cx: &mut Context<Self>) {
            cx.retire();
        }
    }

    coupled! {
        struct Hall { door: Door, customers: Population<Customer> }
        couplings { door.arrival -> customers.add with |_| Customer; }
    }
    let mut sim = Simulator::new(Hall { door: Door, customers: Population::new() }).unwrap();
    // Six mean stays apart, the counts are as good as independent.
    let (samples, mut seen) = (3_000, [0.0; 11]);
    for sample in 2..2 + samples {
        sim.run_until(6.0 * f64::from(sample)).unwrap();
        seen[sim.model().customers.len().min(10)] += 1.0;
    }
    let mut expected = vec![f64::from(samples) * (-4.0_f64).exp()];
    (1..10).for_each(|count| expected.push(expected[count - 1] * 4.0 / count as f64));
    expected.push(f64::from(samples) - expected.iter().sum::<f64>());
    let chi_square: f64 =
        seen.iter().zip(expected).map(|(seen, due)| (seen - due).powi(2) / due).sum();
    // The 99.9 % point, with ten degrees of freedom.
    assert!(chi_square < 29.59, "{chi_square}");
}
