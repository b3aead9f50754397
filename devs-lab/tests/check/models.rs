//! Small finite models.

use std::hash::{Hash, Hasher};

use devs_core::prelude::*;
use devs_lab::check::{Checker, Space};

pub(crate) const NEVER: f64 = f64::INFINITY;

/// A number that lasts for a time, and then becomes another. Input moves it too.
#[atomic(inputs(poke: u32))]
#[derive(Debug, Clone)]
pub(crate) struct Dial {
    pub(crate) at: u32,
    lasts: fn(u32) -> f64,
    next: fn(u32, &mut Context<Self>) -> u32,
    /// `None` ignores the input.
    poked: fn(u32, u32, &mut Context<Self>) -> Option<u32>,
}

impl Dial {
    pub(crate) fn new(lasts: fn(u32) -> f64, next: fn(u32, &mut Context<Self>) -> u32) -> Self {
        Self { at: 0, lasts, next, poked: |_, _, _| None }
    }

    /// A checker in which a poke with each of these values may come at every whole time.
    pub(crate) fn poked(
        self,
        values: &[u32],
        poked: fn(u32, u32, &mut Context<Self>) -> Option<u32>,
    ) -> Checker<Self> {
        values.iter().fold(Checker::new(Self { poked, ..self }).tick(1.0), |checker, &value| {
            checker.input(&format!("poke {value}"), move |input| input.poke.send(value))
        })
    }

    pub(crate) fn explore(self) -> Space<Self> {
        Checker::new(self).explore().unwrap()
    }
}

pub(crate) fn is(number: u32) -> impl Fn(&Dial) -> bool {
    move |dial| dial.at == number
}

impl PartialEq for Dial {
    fn eq(&self, other: &Self) -> bool {
        self.at == other.at
    }
}

impl Eq for Dial {}

impl Hash for Dial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.at.hash(state);
    }
}

impl Atomic for Dial {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        (self.lasts)(self.at)
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.at = (self.next)(self.at, cx);
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let next = input.poke.first().and_then(|&value| (self.poked)(self.at, value, cx));
        self.at = next.unwrap_or(self.at);
        if next.is_some() { Schedule::Reset } else { Schedule::Keep }
    }
}

/// Calls once, at time 1.
#[atomic(outputs(name: usize, knock: ()))]
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Caller(Option<usize>);

impl Atomic for Caller {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        if self.0.is_some() { 1.0 } else { NEVER }
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.name.extend(self.0);
        out.knock.send(());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.0 = None;
    }
}

#[atomic(inputs(name: usize, knock: ()))]
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Ear(pub(crate) Vec<usize>);

impl Atomic for Ear {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        NEVER
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        self.0.extend(input.name.drain());
        Schedule::Keep
    }
}

coupled! {
    /// Every caller knocks at the first ear.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub(crate) struct Room {
        callers: Vec<Caller>,
        pub(crate) ears: Vec<Ear>,
        #[param] heard: Vec<Vec<usize>>,
    }
    couplings {
        callers[..].knock -> ears[0].knock;
        for (ear, names) in heard.iter().enumerate() {
            for &caller in names {
                callers[caller].name -> ears[ear].name;
            }
        }
    }
}

/// `heard` has, for each ear, the callers whose names reach it.
pub(crate) fn room(callers: usize, heard: Vec<Vec<usize>>) -> Checker<Room> {
    let callers = (0..callers).map(|name| Caller(Some(name))).collect();
    Checker::new(Room { callers, ears: vec![Ear::default(); heard.len()], heard })
}
