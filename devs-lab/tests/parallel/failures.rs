//! What is refused, how a run ends, and what it says of itself.

use devs_core::prelude::*;
use devs_lab::parallel::{Cut, Parallel, ParallelError};

use crate::assert_mentions;

#[derive(Clone, Copy)]
pub(crate) enum Deed {
    Nothing,
    Fail,
    Panic,
    Stop,
    Loop,
    Rest,
    Send(usize),
}

/// Fires at 1, 2, 3 and so on, and does its deed from `at` on.
#[atomic(inputs(heard: ()), outputs(sent: [()]))]
pub(crate) struct Ticker {
    deed: Deed,
    at: f64,
    heard: usize,
}

impl Ticker {
    fn deed(&self, now: f64) -> Deed {
        if now >= self.at { self.deed } else { Deed::Nothing }
    }
}

impl Atomic for Ticker {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        match self.deed(cx.now()) {
            Deed::Loop => 0.0,
            Deed::Rest => f64::INFINITY,
            _ => 1.0,
        }
    }

    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        if let Deed::Send(address) = self.deed(cx.now()) {
            out.sent.send(address, ());
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        match self.deed(cx.now()) {
            Deed::Fail => cx.fail("out of paper"),
            Deed::Panic => panic!("out of ink"),
            Deed::Stop => cx.stop(),
            _ => {}
        }
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.heard += input.heard.len();
        Schedule::Keep
    }
}

coupled! {
    pub(crate) struct Office { ticker: Ticker }
    inputs { receive: [()] }
    outputs { send: [()] }
    couplings {
        self.receive[..] -> ticker.heard;
        ticker.sent -> self.send;
    }
}

/// Four parts, of which those that are listed do a deed from a time on.
pub(crate) fn offices(deeds: &[(usize, Deed, f64)]) -> Cut<Office, ()> {
    let deeds = deeds.to_vec();
    Cut::new(4, move |part| {
        let own = deeds.iter().find(|deed| deed.0 == part);
        let (_, deed, at) = own.copied().unwrap_or((part, Deed::Nothing, 0.0));
        Ok(Office { ticker: Ticker { deed, at, heard: 0 } })
    })
}

/// It must be the same on any number of threads, and stay.
fn failure(cut: impl Fn() -> Cut<Office, ()>) -> ParallelError {
    let [one, two] = [1, 2].map(|threads| {
        let mut run = Parallel::builder(cut()).threads(threads).max_rounds(100).build().unwrap();
        let error = run.run_until(f64::INFINITY).unwrap_err();
        assert_eq!(run.run_until(f64::INFINITY).unwrap_err(), error);
        error
    });
    assert_eq!(one, two);
    one
}

#[test]
fn the_earliest_error_is_the_ordinary_simulators() {
    let cut = || offices(&[(0, Deed::Fail, 8.0), (3, Deed::Fail, 7.0)]).link_all(50.0);
    let (error, ordinary) = (failure(cut), Simulator::new(cut().whole().unwrap()).unwrap().run());
    assert_eq!(error.to_string(), ordinary.unwrap_err().to_string());
    assert_eq!((error.path(), error.time()), (Some("parts[3].ticker"), Some(7.0)));
}

#[test]
fn an_error_ends_parts_that_have_no_link_and_no_end() {
    let error =
        failure(|| offices(&[(0, Deed::Rest, 0.0), (2, Deed::Rest, 0.0), (3, Deed::Fail, 5.0)]));
    assert_eq!(error.to_string(), "`parts[3].ticker` at time 5: out of paper");
}

#[test]
fn a_panic_a_stop_and_a_loop_have_a_path_and_a_time() {
    let of = |deed| failure(|| offices(&[(2, deed, 6.0)]).link_all(2.5));
    assert_eq!(of(Deed::Panic).to_string(), "`parts[2]` at time 6: panicked: out of ink");
    assert_mentions(of(Deed::Stop), &["`parts[2]` at time 6", "cx.stop()"]);
    assert_mentions(of(Deed::Loop), &["`parts[2].ticker` at time 6", "zero-time loop"]);
}

#[test]
fn a_message_that_no_link_takes_is_an_error() {
    let to = |address| offices(&[(1, Deed::Send(address), 3.0)]);
    let unlinked = failure(|| to(2).link(2, 1, 1.0));
    assert_mentions(&unlinked, &["at time 3", "`parts[1]`", "in `parts[2]`", "no link"]);
    let ordinary = Simulator::new(to(2).whole().unwrap()).unwrap().run().unwrap_err();
    assert_eq!(unlinked.to_string(), ordinary.to_string());
    assert_mentions(failure(|| to(8).addresses(2).link_all(1.0)), &["address 8", "4 parts with 2"]);
    assert_mentions(failure(|| to(2).link(1, 2, 1e-30).link_all(1.0)), &["lost in rounding"]);
}

#[test]
fn mistakes_in_a_cut_are_refused_with_the_reason() {
    let refusal = |cut: Cut<Office, ()>| {
        let whole = cut.whole().map(drop).unwrap_err();
        assert_eq!(Parallel::builder(cut).build().unwrap_err(), whole);
        whole
    };
    let cut = || offices(&[]);
    assert_mentions(
        refusal(cut().link(0, 1, 0.0)),
        &["part 0 to part 1 is 0", "could not advance"],
    );
    for delay in [-1.0, f64::NAN, f64::INFINITY] {
        assert_mentions(refusal(cut().link_all(delay)), &["positive and finite"]);
    }
    assert_mentions(refusal(cut().link(0, 4, 1.0)), &["beyond the 4 parts"]);
    assert_mentions(refusal(cut().addresses(0)), &["at least one address"]);
    assert_mentions(refusal(Cut::new(0, |_| Err("unused".into()))), &["not 0"]);
    let unbuilt = refusal(Cut::new(4, |part| Err(format!("no plan {part}").into())));
    assert_eq!(unbuilt.to_string(), "`parts[0]` at time 0: no plan 0");
    assert_mentions(Parallel::builder(cut()).threads(0).build().unwrap_err(), &["one thread"]);
}

#[test]
fn a_run_ends_as_the_ordinary_one_does() {
    let deeds: Vec<_> = (0..4).map(|part| (part, Deed::Rest, part as f64 + 2.0)).collect();
    let mut run = Parallel::builder(offices(&deeds).link_all(1.5)).build().unwrap();
    assert_eq!((run.run_until(3.5).unwrap(), run.now()), (Stop::Horizon, 3.5));
    assert_mentions(run.run_until(3.0).unwrap_err(), &["cannot run until 3", "3.5"]);
    assert!(run.run_until(f64::NAN).is_err());
    assert_eq!((run.run_until(f64::INFINITY).unwrap(), run.now()), (Stop::Idle, 5.0));
}

#[test]
fn statistics_count_windows_events_and_messages() {
    let cut = offices(&[(0, Deed::Send(1), 0.0)]).link(0, 1, 9.5);
    let mut run = Parallel::builder(cut).build().unwrap();
    run.run_until(100.0).unwrap();
    // Windows begin at 1, 10.5, 20 and so on. What is sent until 90 arrives.
    let (statistics, heard) = (run.statistics(), run.gather(|office| office.ticker.heard).unwrap());
    assert_eq!(heard, [0, 90, 0, 0]);
    assert_eq!((statistics.windows(), statistics.events(), statistics.messages()), (11, 490, 100));
    assert_eq!(statistics.busiest_share(), 190.0 / 490.0);
    assert!(statistics.waited() <= statistics.elapsed());
    assert_mentions(statistics, &["44.5 events, 9.1 messages"]);
}
