//! What an observer sees, and in which order.

use std::ops::ControlFlow;

use devs_core::prelude::*;
use devs_core::{Message, Observer, Snapshot, Transition};

use crate::parts::*;

#[derive(Default)]
struct Diary(Vec<String>);

impl Diary {
    fn note(&mut self, model: &Snapshot<'_, f64>, what: impl std::fmt::Display) {
        self.0.push(format!("{} {} {what}", model.now(), model.path()));
    }
}

impl Observer<f64> for Diary {
    fn start(&mut self, model: &Snapshot<'_, f64>) {
        self.note(model, format!("starts, next {}", model.next_time()));
    }

    fn sent(&mut self, model: &Snapshot<'_, f64>, message: &Message<'_>) {
        self.note(model, format!("sent {message}"));
    }

    fn received(&mut self, model: &Snapshot<'_, f64>, message: &Message<'_>) {
        self.note(model, format!("got {message}"));
    }

    fn before(&mut self, model: &Snapshot<'_, f64>, kind: Transition) {
        self.note(model, format!("{kind} after {} from {:?}", model.elapsed(), model.state()));
    }

    fn after(&mut self, model: &Snapshot<'_, f64>, _: Transition) {
        self.note(model, format!("to {:?} for {}", model.state(), model.remaining()));
    }
}

struct StopAt(f64);

impl Observer<f64> for StopAt {
    fn end_round(&mut self, now: f64) -> ControlFlow<()> {
        if now == self.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

coupled! {
    struct Net { relay: Relay, log: Log<u32> }
    inputs { input: u32 }
    couplings {
        self.input -> relay.input;
        relay.out -> log.input with |n| n * 10;
    }
}

#[test]
fn an_observer_sees_messages_and_states_and_can_stop_the_run() {
    let mut diary = Diary::default();
    let builder = Simulator::builder(Net { relay: relay(2.0), log: log() });
    let mut sim = builder.observer((&mut diary, Some(StopAt(3.0)))).build().unwrap();
    sim.inject(1.0, |input| input.input.send(4)).unwrap();
    assert_eq!((sim.run_until(9.0), sim.now()), (Ok(Stop::Observer), 3.0));
    let expected = [
        "0 relay starts, next inf",
        "0 log starts, next inf",
        "1 relay got input: 4",
        "1 relay external after 1 from Some(Relay { delay: 2.0, held: [] })",
        "1 relay to Some(Relay { delay: 2.0, held: [4] }) for 2",
        "3 relay sent out: 4",
        "3 relay internal after 2 from Some(Relay { delay: 2.0, held: [4] })",
        "3 relay to Some(Relay { delay: 2.0, held: [] }) for inf",
        // `Log<T>` does not say that `T` is `Debug`.
        "3 log got input: _",
        "3 log external after 3 from None",
        "3 log to None for inf",
    ];
    assert_eq!(diary.0, expected);
}

#[test]
fn inspect_gives_each_atomics_times_on_both_schedules() {
    coupled! {
        struct Row { relays: Vec<Relay> }
        inputs { input: u32 }
        couplings { self.input -> relays[..].input; }
    }
    for size in [3, 70] {
        let mut sim =
            Simulator::new(Row { relays: (0..size).map(|n| relay(n.into())).collect() }).unwrap();
        sim.inject(1.0, |input| input.input.send(1)).unwrap();
        sim.step().unwrap();
        let mut seen = Vec::new();
        sim.inspect(|model| {
            seen.push((model.path().to_owned(), model.last_time(), model.next_time()))
        });
        let expected = (0..size).map(|n| (format!("relays[{n}]"), 1.0, 1.0 + f64::from(n)));
        assert_eq!(seen, expected.collect::<Vec<_>>());
    }
}
