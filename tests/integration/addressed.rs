//! Couplings with `[_]`, and from an output that is `like` another.

use devs_core::prelude::*;
use devs_core::{Error, ErrorKind};

use crate::parts::*;

coupled! {
    struct Mail { switch: Switch, boxes: [Log<u32>; 3] }
    inputs { letter: (usize, u32) }
    couplings {
        self.letter -> switch.input;
        switch.out[_] -> boxes[_].input;
    }
}

fn mail() -> Simulator<Mail> {
    Simulator::new(Mail { switch: Switch::default(), boxes: [log(), log(), log()] }).unwrap()
}

fn refusal<M: Model>(model: M) -> Error {
    let error = Simulator::new(model).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadCoupling);
    error
}

#[test]
fn an_index_picks_the_element_and_one_beyond_them_is_an_error() {
    let mut sim = mail();
    sim.inject(1.0, |input| input.letter.extend([(2, 7), (0, 8), (2, 9)])).unwrap();
    sim.inject(2.0, |input| input.letter.send((3, 1))).unwrap();
    let got = sim.model().boxes.each_ref().map(|log| log.0.clone());
    assert_eq!(got, [vec![(1.0, 8)], vec![], vec![(1.0, 7), (1.0, 9)]]);
    let error = sim.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UncoupledIndex);
    assert!(
        error.to_string().contains("`switch` at time 2: a message went to `out[3]`"),
        "{error}"
    );
}

#[test]
fn an_element_without_a_partner_is_an_error() {
    coupled! {
        struct Pairs { senders: Vec<Script<u32>>, logs: Vec<Log<u32>> }
        couplings { senders[_].out -> logs[_].input; }
    }
    let senders = vec![script([(1.0, 5)]), script([(2.0, 6)])];
    let mut sim = Simulator::new(Pairs { senders, logs: vec![log()] }).unwrap();
    let error = sim.run().unwrap_err();
    assert_eq!(sim.model().logs[0].0, [(1.0, 5)]);
    assert_eq!((error.kind(), error.path()), (ErrorKind::UncoupledIndex, "senders[1]"));
    assert!(error.to_string().contains("`logs[1]`, which does not exist"), "{error}");
}

#[test]
fn an_addressed_message_need_not_be_clone_and_may_go_to_its_sender() {
    struct Token;

    #[atomic(inputs(token: Token), outputs(token: [Token]))]
    struct Peer(Vec<f64>);

    impl Atomic for Peer {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            if self.0.is_empty() { 1.0 } else { f64::INFINITY }
        }

        fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
            out.token.send(0, Token);
        }

        fn confluent(&mut self, _: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
            self.0.push(cx.now());
            Schedule::Reset
        }
    }

    coupled! {
        struct Net { peers: [Peer; 1] }
        couplings { peers[..].token[_] -> peers[_].token; }
    }
    let mut sim = Simulator::new(Net { peers: [Peer(Vec::new())] }).unwrap();
    assert_eq!(sim.run_until(5.0), Ok(Stop::Idle));
    assert_eq!(sim.model().peers[0].0, [1.0]);
}

#[test]
fn it_is_described_as_the_loop_that_it_stands_for() {
    coupled! {
        struct Looped { switch: Switch, boxes: [Log<u32>; 3] }
        inputs { letter: (usize, u32) }
        couplings {
            self.letter -> switch.input;
            for i in 0..3 { switch.out[i] -> boxes[i].input; }
        }
    }
    let looped = Simulator::new(Looped { switch: Switch::default(), boxes: [log(), log(), log()] });
    let (looped, addressed) = (looped.unwrap().describe(), mail().describe());
    assert_eq!(addressed.models()[0].couplings(), looped.models()[0].couplings());
}

#[test]
fn anyone_to_anyone_is_described_in_full_until_it_is_a_million_pairs() {
    coupled! {
        struct Net { peers: Vec<Switch> }
        couplings { peers[..].out[_] -> peers[_].input with |&value| (0, value); }
    }
    for (peers, listed) in [(30, 900), (20_000, 20_000)] {
        let description =
            Simulator::new(Net { peers: vec![Switch::default(); peers] }).unwrap().describe();
        let top = &description.models()[0];
        assert_eq!(top.couplings().len(), listed);
        assert_eq!(top.unlisted_couplings(), (peers * peers - listed) as u64);
    }
}

#[test]
fn it_is_a_duplicate_only_of_a_coupling_that_it_covers() {
    coupled! {
        struct Net { switch: Switch, logs: [Log<u32>; 2], #[param] extra: (usize, usize) }
        couplings {
            switch.out[_] -> logs[_].input;
            switch.out[extra.0] -> logs[extra.1].input;
        }
    }
    let net = |extra| Net { switch: Switch::default(), logs: [log(), log()], extra };
    assert!(Simulator::new(net((0, 1))).is_ok() && Simulator::new(net((2, 0))).is_ok());
    let text = refusal(net((1, 1))).to_string();
    assert!(text.contains("`switch.out[1] -> logs[1].input` is a duplicate"), "{text}");

    coupled! {
        struct Twice { switch: Switch, logs: Vec<Log<u32>> }
        couplings {
            switch.out[_] -> logs[_].input;
            switch.out[..] -> logs[..].input;
        }
    }
    refusal(Twice { switch: Switch::default(), logs: vec![log()] });
}

#[test]
fn an_output_that_may_be_missing_is_coupled_if_it_has_the_type() {
    #[interface(outputs(done: u32))]
    trait Worker {}

    coupled! {
        struct Around<W: Worker> { worker: W, lost: Log<u32> }
        couplings { worker.spare like done -> lost.input; }
    }
    macro_rules! lost_by {
        ($($port:ident: $ty:ty)?) => {{
            coupled! {
                struct Inner { script: Script<u32> }
                outputs { done: u32, $($port: $ty)? }
                couplings {
                    script.out -> self.done;
                    $(script.out -> self.$port with |&value| <$ty>::from(value + 1);)?
                }
            }
            let worker = Box::new(Inner { script: script([(1.0, 4)]) });
            let mut sim = Simulator::new(Around { worker, lost: log() }).unwrap();
            sim.run().unwrap();
            (sim.model().lost.0.clone(), sim.describe().models()[0].couplings().len())
        }};
    }
    assert_eq!(lost_by!(spare: u32), (vec![(1.0, 5)], 1));
    assert_eq!(lost_by!(spare: u64), (vec![], 0));
    assert_eq!(lost_by!(other: u32), (vec![], 0));
    assert_eq!(lost_by!(), (vec![], 0));
}
