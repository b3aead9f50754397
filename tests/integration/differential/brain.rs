//! The behaviour of a random atomic, which both simulators run.

use std::cell::Cell;

/// A port index and a value.
pub type Message = (usize, u64);

#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Event {
    pub time: f64,
    pub state: u64,
    pub messages: usize,
}

/// What the atomics of one network have in common.
#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Temper {
    /// Messages have indices below this.
    pub indices: usize,
    pub delays: Delays,
}

#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub enum Delays {
    Mixed,
    /// Nearly always 1 or none, so that many fire together.
    Clocked,
    /// Rarely two alike, so that most fire alone.
    Distinct,
    /// For the checker: a few delays and a few states, no history, and no regard for the clock.
    #[cfg_attr(not(feature = "check"), allow(dead_code))]
    Finite,
}

impl Default for Temper {
    fn default() -> Self {
        Self { indices: 2, delays: Delays::Mixed }
    }
}

#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct Brain {
    temper: Temper,
    /// A `Cell`, so that a `time_advance` too many or too few shows.
    state: Cell<u64>,
    /// Runs out, so that zero delays and feedback end.
    fuel: u32,
    events: Vec<Event>,
    seed: u64,
}

fn mix(state: u64, value: u64) -> u64 {
    let mixed = (state ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
    mixed ^ (mixed >> 29)
}

impl Brain {
    pub fn new(seed: u64, temper: Temper) -> Self {
        Self { temper, state: Cell::new(seed), fuel: 25, events: Vec::new(), seed }
    }

    pub fn is_finite(&self) -> bool {
        matches!(self.temper.delays, Delays::Finite)
    }

    /// Half of the finite ones do, and only while they are active.
    pub fn heeds_elapsed(&self, remaining: f64) -> bool {
        !self.is_finite() || self.seed.is_multiple_of(2) && remaining.is_finite()
    }

    fn heeded(&self, elapsed: f64, remaining: f64) -> u64 {
        if self.heeds_elapsed(remaining) { elapsed.to_bits() } else { 0 }
    }

    /// A finite one has only its present state.
    pub fn history(&self) -> Vec<Event> {
        let present = Event { time: 0.0, state: self.state.get(), messages: 0 };
        if self.is_finite() { vec![present] } else { self.events.clone() }
    }

    fn absorb(&self, value: u64) -> u64 {
        if self.is_finite() {
            let draw = mix(mix(self.seed, self.state.get()), value.rotate_left(12)) >> 8;
            self.state.set(draw % 3);
            return draw;
        }
        self.state.set(mix(self.state.get(), value));
        self.state.get() >> 8
    }

    fn record(&mut self, time: f64, messages: usize) {
        if self.is_finite() {
            return;
        }
        self.fuel = self.fuel.saturating_sub(1);
        self.events.push(Event { time, state: self.state.get(), messages });
    }

    pub fn time_advance(&self) -> f64 {
        let draw = self.absorb(1);
        let unique = (draw % 1009) as f64 / 300.0;
        let choices: &[f64] = match self.temper.delays {
            Delays::Mixed => &[0.0, 0.0, 0.1, 0.25, 0.5, 1.0, 1.0, unique, unique, f64::INFINITY],
            Delays::Clocked if draw.is_multiple_of(211) => &[0.0, 0.5, 2.0],
            Delays::Clocked => &[1.0, 1.0, 1.0, f64::INFINITY],
            Delays::Distinct => &[0.0, unique, unique, unique, unique, f64::INFINITY],
            Delays::Finite => &[0.0, 0.5, 1.0, 1.0, 1.0, 2.0, f64::INFINITY, f64::INFINITY],
        };
        if self.fuel == 0 { f64::INFINITY } else { choices[(draw >> 16) as usize % choices.len()] }
    }

    /// The messages on the two outputs.
    pub fn output(&self, elapsed: f64) -> [Vec<Message>; 2] {
        [0, 1].map(|port| {
            let draw = mix(self.state.get(), self.heeded(elapsed, 0.0) ^ port);
            (0..(draw >> 20) % 3)
                .map(|n| ((draw >> (30 + n)) as usize % self.temper.indices, mix(draw, n)))
                .collect()
        })
    }

    pub fn internal(&mut self, now: f64, elapsed: f64) {
        self.absorb(self.heeded(elapsed, 0.0));
        self.record(now, 0);
    }

    /// Returns whether to plan anew.
    pub fn external(&mut self, now: f64, elapsed: f64, remaining: f64, bag: &[Message]) -> bool {
        assert!(!bag.is_empty(), "external never sees an empty input");
        for &(index, value) in bag {
            self.absorb(value ^ index as u64);
        }
        self.absorb(self.heeded(elapsed, remaining));
        let draw = self.absorb(remaining.to_bits());
        self.record(now, bag.len());
        !draw.is_multiple_of(3)
    }
}
