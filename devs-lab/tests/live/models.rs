//! Small models whose runs can be worked out by hand.

use devs_core::prelude::*;

/// Sends its count at every multiple of `period`.
#[atomic(outputs(tick: u32))]
#[derive(Debug)]
pub(crate) struct Ticker {
    pub(crate) period: f64,
    pub(crate) ticks: u32,
}

impl Ticker {
    pub(crate) fn new(period: f64) -> Self {
        Self { period, ticks: 0 }
    }
}

impl Atomic for Ticker {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.period
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.tick.send(self.ticks + 1);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.ticks += 1;
    }
}

/// Rings once, as long after it is set as the setting says. `fault` makes it misbehave.
#[atomic(inputs(set: f64, halt: (), fault: String), outputs(ring: ()))]
#[derive(Debug, Default, PartialEq)]
pub(crate) enum Alarm {
    #[default]
    Off,
    Set(f64),
    Looping,
}

impl Atomic for Alarm {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        match *self {
            Self::Off => f64::INFINITY,
            Self::Set(delay) => delay,
            Self::Looping => 0.0,
        }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        if *self != Self::Looping {
            out.ring.send(());
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        if *self != Self::Looping {
            *self = Self::Off;
        }
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        if !input.halt.is_empty() {
            cx.stop();
            return Schedule::Keep;
        }
        *self = match input.fault.first().map(String::as_str) {
            Some("loop") => Self::Looping,
            Some("hang") => loop {
                println!("hanging");
                std::thread::park();
            },
            Some(words) => panic!("{words}"),
            None => Self::Set(input.set.drain().sum()),
        };
        Schedule::Reset
    }
}
