//! Each form of the DSL does what the reference says.

use std::collections::BTreeMap;

use devs_core::prelude::*;

use crate::parts::*;

#[test]
fn with_and_filter_translate_and_see_params() {
    coupled! {
        struct Net {
            source: Script<u32>,
            plain: Log<u32>,
            text: Log<String>,
            large: Log<u64>,
            #[param] threshold: u32,
        }
        couplings {
            source.out -> plain.input;
            source.out -> text.input with u32::to_string;
            source.out -> large.input filter |n| (n > threshold).then(|| Self::widen(*n));
        }
    }
    impl Net {
        fn widen(n: u32) -> u64 {
            n.into()
        }
    }
    let source = script([(1.0, 3), (2.0, 8)]);
    let net = Net { source, plain: log(), text: log(), large: log(), threshold: 5 };
    let mut sim = Simulator::new(net).unwrap();
    sim.run().unwrap();
    let net = sim.into_model();
    assert_eq!(net.plain.0, [(1.0, 3), (2.0, 8)]);
    assert_eq!(net.text.0, [(1.0, "3".into()), (2.0, "8".into())]);
    assert_eq!(net.large.0, [(2.0, 8)]);
}

#[interface(inputs(input: u32), outputs(out: u32))]
trait Stage {}

coupled! {
    #[derive(Clone)]
    struct Farm<S> where S: Stage {
        switch: Switch,
        stages: Vec<S>,
        #[param] links: Vec<(usize, usize)>,
    }
    inputs { job: (usize, u32), all: u32 }
    outputs { done: [u32], any: u32, tagged: (usize, usize) }
    couplings {
        self.job -> switch.input;
        self.all -> stages[..].input;
        stages[..].out -> self.any;
        for i in 0..stages.len() {
            switch.out[i] -> stages[i].input;
            stages[i].out -> self.done[10 * i];
            stages[i].out -> self.tagged with |&n| (i, n as usize);
        }
        for &(a, b) in links {
            stages[a].out -> stages[b].input with |n| n + 100;
        }
    }
}

#[test]
fn loops_indices_and_type_parameters_route_messages() {
    let stages = vec![relay(1.0), relay(2.0), relay(4.0)];
    let farm = Farm { switch: Switch::default(), stages, links: vec![(0, 2)] };
    let mut sim = Simulator::new(farm).unwrap();
    sim.inject(0.0, |input| input.job.extend([(1, 7), (0, 8)])).unwrap();
    let mut tagged = sim.clone();
    let done = outputs(&mut sim, |out| out.done.drain().collect());
    assert_eq!(done, [(1.0, (0, 8)), (2.0, (10, 7)), (5.0, (20, 108))]);
    let tags = outputs(&mut tagged, |out| out.tagged.drain().collect());
    assert_eq!(tags, [(1.0, (0, 8)), (2.0, (1, 7)), (5.0, (2, 108))]);

    sim.inject(10.0, |input| input.all.send(1)).unwrap();
    let any = outputs(&mut sim, |out| out.any.drain().collect());
    assert_eq!(any, [(11.0, 1), (12.0, 1), (15.0, 1), (15.0, 101)]);
}

coupled! {
    /// A relay, then the rest of the chain if there is one.
    #[derive(Clone)]
    pub struct Chain {
        head: Relay,
        tail: Option<Box<Self>>,
    }
    inputs { input: u32 }
    outputs { out: u32 }
    couplings {
        self.input -> head.input;
        head.out -> tail.input;
        tail.out -> self.out;
        if tail.is_none() {
            head.out -> self.out;
        }
    }
}

pub fn chain(depth: usize) -> Chain {
    let last = Chain { head: relay(1.0), tail: None };
    (1..depth).fold(last, |tail, _| Chain { head: relay(1.0), tail: Some(Box::new(tail)) })
}

#[test]
fn a_coupled_model_can_stand_for_a_type_parameter() {
    let farm = Farm { switch: Switch::default(), stages: vec![chain(3), chain(20)], links: vec![] };
    let mut sim = Simulator::new(farm).unwrap();
    sim.inject(0.0, |input| input.all.send(1)).unwrap();
    assert_eq!(
        outputs(&mut sim, |out| out.done.drain().collect()),
        [(3.0, (0, 1)), (20.0, (10, 1))]
    );
}

#[test]
fn absent_components_carry_nothing() {
    coupled! {
        struct Net {
            stages: [Option<Relay>; 3],
            extra: Option<Relay>,
            boxed: Box<Relay>,
        }
        inputs { input: u32 }
        outputs { out: u32 }
        couplings {
            self.input -> stages[..].input, extra.input, boxed.input;
            stages[..].out -> self.out;
            extra.out -> self.out;
            boxed.out -> self.out;
        }
    }
    let stages = [None, Some(relay(2.0)), None];
    let mut sim = Simulator::new(Net { stages, extra: None, boxed: Box::new(relay(3.0)) }).unwrap();
    sim.inject(0.0, |input| input.input.send(1)).unwrap();
    assert_eq!(outputs(&mut sim, |out| out.out.drain().collect()), [(2.0, 1), (3.0, 1)]);
}

#[test]
fn a_message_need_not_be_clone_debug_or_static() {
    struct Token<'a>(&'a str);

    coupled! {
        struct Net<'a> {
            logs: Vec<Log<Token<'a>>>,
            #[param] chosen: usize,
        }
        inputs { token: Token<'a>, table: BTreeMap<u8, u8>, callback: fn(u8) -> u8, }
        couplings {
            let last = logs.len() - 1;
            self.token -> logs[last.min(*chosen)].input;
        }
    }
    let word = String::from("borrowed");
    let mut sim = Simulator::new(Net { logs: vec![log(), log()], chosen: 7 }).unwrap();
    sim.inject(1.0, |input| input.token.send(Token(&word))).unwrap();
    sim.run().unwrap();
    assert!(sim.model().logs[0].0.is_empty());
    assert_eq!(sim.model().logs[1].0[0].1.0, "borrowed");
}

#[test]
fn whole_indexed_ports_keep_their_index_and_every_index_drops_it() {
    coupled! {
        struct Inner { logs: [Log<u32>; 2] }
        inputs { r#in: [u32] }
        couplings {
            self.r#in[4_000_000_000] -> logs[0].input;
            self.r#in[2] -> logs[1].input;
        }
    }
    coupled! {
        struct Net { switch: Switch, inner: Inner, all: Log<u32> }
        inputs { job: (usize, u32) }
        couplings {
            self.job -> switch.input;
            switch.out -> inner.r#in;
            switch.out[..] -> all.input;
        }
    }
    let net = Net { switch: Switch::default(), inner: Inner { logs: [log(), log()] }, all: log() };
    let mut sim = Simulator::new(net).unwrap();
    sim.inject(0.0, |input| input.job.extend([(2, 1), (4_000_000_000, 2), (9, 3)])).unwrap();
    sim.run().unwrap();
    let net = sim.model();
    assert_eq!(net.inner.logs[0].0, [(0.0, 2)]);
    assert_eq!(net.inner.logs[1].0, [(0.0, 1)]);
    assert_eq!(net.all.0, [(0.0, 1), (0.0, 2), (0.0, 3)]);
}

#[test]
fn a_model_without_atomics_is_idle() {
    coupled! { struct Nothing; }
    coupled! {
        struct Net { nothing: Vec<Nothing>, none: Vec<Relay> }
        inputs { input: u32 }
        couplings { self.input -> none[..].input; }
    }
    let mut sim = Simulator::new(Net { nothing: vec![Nothing, Nothing], none: vec![] }).unwrap();
    sim.inject(1.0, |input| input.input.send(1)).unwrap();
    assert_eq!(sim.run_until(2.0), Ok(Stop::Idle));
    assert_eq!(sim.now(), 2.0);
}

#[test]
fn an_empty_array_takes_no_turn() {
    coupled! {
        struct Net { sources: [Script<u32>; 2], log: Log<u32>, spare: [Script<u32>; 0] }
        couplings {
            sources[..].out -> log.input;
            spare[..].out -> log.input;
        }
    }
    let sources = [script([(1.0, 1)]), script([(2.0, 2)])];
    let mut sim = Simulator::new(Net { sources, log: log(), spare: [] }).unwrap();
    assert_eq!(sim.run(), Ok(Stop::Idle));
    assert_eq!(sim.model().log.0, [(1.0, 1), (2.0, 2)]);
}

#[test]
fn a_source_index_is_evaluated_once_for_all_targets() {
    coupled! {
        struct Net { sources: Vec<Script<u32>>, left: Log<u32>, right: Log<u32> }
        couplings {
            let mut order = 0..;
            sources[order.next().unwrap()].out -> left.input, right.input,;
        }
    }
    let sources = vec![script([(1.0, 1)]), script([(1.0, 2)])];
    let mut sim = Simulator::new(Net { sources, left: log(), right: log() }).unwrap();
    sim.run().unwrap();
    assert_eq!([&sim.model().left.0, &sim.model().right.0], [&[(1.0, 1)]; 2]);
}

#[test]
fn fragments_of_another_macro_mean_what_they_say() {
    macro_rules! tagger {
        ($lane:ty, $i:ident, $index:expr) => {
            coupled! {
                struct Net { sources: [Script<u32>; 2] }
                outputs { lane: $lane }
                couplings {
                    for $i in 0..2 {
                        sources[$index].out -> self.lane[7] with |_| $index;
                    }
                }
            }
        };
    }
    tagger!([usize], i, i);
    let mut sim = Simulator::new(Net { sources: [script([]), script([(1.0, 5)])] }).unwrap();
    assert_eq!(outputs(&mut sim, |out| out.lane.drain().collect()), [(1.0, (7, 1))]);
}

mod privacy {
    use devs_core::prelude::*;

    #[derive(Clone)]
    struct Secret;

    #[atomic(outputs(tick: Secret), time = ExactTime)]
    enum Hidden {
        Armed,
        Spent,
    }

    impl Atomic for Hidden {
        fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
            if matches!(self, Self::Armed) { ExactTime::from_secs(1) } else { ExactTime::INFINITY }
        }

        fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
            out.tick.send(Secret);
        }

        fn internal(&mut self, _: &mut Context<Self>) {
            *self = Self::Spent;
        }
    }

    coupled! {
        #[allow(private_interfaces)]
        pub struct Shown { hidden: Hidden }
        outputs { tick: Secret }
        couplings { hidden.tick -> self.tick; }
    }

    #[test]
    fn a_public_model_may_have_private_components_and_messages() {
        let mut sim = Simulator::new(Shown { hidden: Hidden::Armed }).unwrap();
        let mut ticks = 0;
        sim.run_until_with(ExactTime::INFINITY, |_, out| ticks += out.tick.len()).unwrap();
        assert_eq!((ticks, sim.now()), (1, ExactTime::from_secs(1)));
    }
}
