//! Large and deep models, on the 2 MiB stack of an ordinary thread.

use devs_core::prelude::*;

use crate::language::chain;
use crate::parts::*;

fn on_an_ordinary_thread(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn a_million_atomics_build_and_run() {
    coupled! {
        struct Line { relays: Vec<Relay> }
        inputs { input: u32 }
        outputs { out: u32 }
        couplings {
            self.input -> relays[0].input;
            for i in 1..relays.len() {
                relays[i - 1].out -> relays[i].input;
            }
            relays[relays.len() - 1].out -> self.out;
        }
    }
    on_an_ordinary_thread(|| {
        let mut sim = Simulator::new(Line { relays: vec![relay(1.0); 1_000_000] }).unwrap();
        sim.inject(0.0, |input| input.input.send(7)).unwrap();
        assert_eq!(outputs(&mut sim, |out| out.out.drain().collect()), [(1e6, 7)]);
    });
}

#[test]
fn the_deepest_model_allowed_builds_runs_and_is_described() {
    on_an_ordinary_thread(|| {
        let mut sim = Simulator::builder(chain(1_200)).classic().build().unwrap().clone();
        sim.inject(0.0, |input| input.input.send(7)).unwrap();
        sim.inject(1.0, |input| input.input.send(8)).unwrap();
        let seen = outputs(&mut sim, |out| out.out.drain().collect());
        assert_eq!(seen.iter().map(|(_, message)| *message).collect::<Vec<_>>(), [7, 8]);
        assert_eq!(sim.describe().models().len(), 2_400);
    });
}

#[test]
fn many_simultaneous_events_under_classic_take_one_round_each() {
    coupled! {
        struct Crowd { scripts: Vec<Script<u32>> }
        outputs { out: u32 }
        couplings { scripts[..].out -> self.out; }
        select []
    }
    let mut sim =
        Simulator::new(Crowd { scripts: (0..50_000).map(|n| script([(1.0, n)])).collect() })
            .unwrap();
    let rounds = outputs(&mut sim, |out| vec![out.out.drain().collect::<Vec<_>>()]);
    assert!(rounds.into_iter().eq((0..50_000).map(|n| (1.0, vec![n]))));
}
