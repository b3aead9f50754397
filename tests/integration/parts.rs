//! Small atomics that the tests wire together.

use std::collections::VecDeque;
use std::fmt::Debug;

use devs_core::prelude::*;

/// Sends each message at its time.
#[atomic(outputs(out: T))]
#[derive(Debug, Clone)]
pub struct Script<T: Clone + Debug>(VecDeque<(f64, T)>);

pub fn script<T: Clone + Debug>(events: impl IntoIterator<Item = (f64, T)>) -> Script<T> {
    Script(events.into_iter().collect())
}

impl<T: Clone + Debug> Atomic for Script<T> {
    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        self.0.front().map_or(f64::INFINITY, |(time, _)| time - cx.now())
    }

    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        out.out
            .extend(self.0.iter().take_while(|(time, _)| *time == cx.now()).map(|e| e.1.clone()));
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.0.retain(|(time, _)| *time > cx.now());
    }
}

/// Keeps what it gets, with the time.
#[atomic(inputs(input: T))]
#[derive(Debug, Clone)]
pub struct Log<T>(pub Vec<(f64, T)>);

pub fn log<T>() -> Log<T> {
    Log(Vec::new())
}

impl<T> Atomic for Log<T> {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.0.extend(input.input.drain().map(|message| (cx.now(), message)));
        Schedule::Keep
    }
}

/// Passes on what it holds, `delay` after its last input.
#[atomic(inputs(input: u32), outputs(out: u32))]
#[derive(Debug, Clone)]
pub struct Relay {
    pub delay: f64,
    pub held: Vec<u32>,
}

pub fn relay(delay: f64) -> Relay {
    Relay { delay, held: Vec::new() }
}

impl Atomic for Relay {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.held.is_empty() { f64::INFINITY } else { self.delay }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.out.extend(self.held.iter().copied());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.held.clear();
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.held.extend(input.input.drain());
        Schedule::Reset
    }
}

/// Passes each `(index, value)` on at once, at that index.
#[atomic(inputs(input: (usize, u32)), outputs(out: [u32]))]
#[derive(Debug, Clone, Default)]
pub struct Switch(Vec<(usize, u32)>);

impl Atomic for Switch {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.0.is_empty() { f64::INFINITY } else { 0.0 }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.out.extend(self.0.iter().copied());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.0.clear();
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.0.extend(input.input.drain());
        Schedule::Reset
    }
}

/// Runs to the end, and returns what `read` takes from the top-level outputs, with the times.
pub fn outputs<M: Model<Time = f64>, T>(
    sim: &mut Simulator<M>,
    read: impl Fn(&mut M::Outputs) -> Vec<T>,
) -> Vec<(f64, T)> {
    let mut seen = Vec::new();
    let collect =
        |time, out: &mut M::Outputs| seen.extend(read(out).into_iter().map(|m| (time, m)));
    assert_eq!(sim.run_until_with(f64::INFINITY, collect), Ok(Stop::Idle));
    seen
}
