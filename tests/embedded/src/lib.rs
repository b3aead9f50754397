//! Generated code has to compile wherever a user's own code does.

#![no_std]
#![forbid(unsafe_code)]
#![deny(
    warnings,
    future_incompatible,
    nonstandard_style,
    rust_2018_idioms,
    rust_2024_compatibility,
    unused
)]
#![deny(
    missing_docs,
    missing_debug_implementations,
    unreachable_pub,
    unused_qualifications,
    unused_results
)]
#![deny(let_underscore_drop, single_use_lifetimes, trivial_casts, unused_lifetimes)]
#![deny(
    clippy::all,
    clippy::pedantic,
    clippy::nursery,
    clippy::unwrap_used,
    clippy::indexing_slicing
)]

extern crate alloc;

use ::renamed::{atomic, coupled, interface, Atomic, Context, Schedule};
use alloc::vec::Vec;

// Names that generated code might rely on, or use for its own locals.
#[allow(clippy::redundant_pub_crate)]
#[expect(dead_code, non_upper_case_globals, reason = "they only have to exist")]
mod decoys {
    pub(crate) struct Option;
    pub(crate) struct Default;
    pub(crate) struct Bag;
    pub(crate) const hop: u8 = 0;
    pub(crate) const message: u8 = 0;
    pub(crate) const item: u8 = 0;
}
#[expect(unused_imports, reason = "they only have to be in scope")]
use decoys::{hop, item, message, Bag, Default, Option};

/// Adds up what it gets, and sends the sum every time unit.
#[atomic(
    crate = ::renamed,
    random,
    inputs(
        /// Added to the sum.
        sum: u32,
        lane: [u32],
    ),
    outputs(sum: u32),
)]
#[derive(Debug, Clone, Copy)]
pub struct Adder(pub u32);

impl Atomic for Adder {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.sum.send(self.0);
    }

    fn external(&mut self, input: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
        for amount in input.sum.drain() {
            self.0 += amount;
        }
        Schedule::Keep
    }
}

/// Anything with the ports of an [`Adder`].
#[interface(crate = ::renamed, inputs(sum: T), outputs(sum: T))]
pub trait Stage<T> {}

coupled! {
    /// A row of stages, between two adders.
    #[derive(Debug)]
    pub struct Row<B, const N: usize>
    where
        B: Stage<u32>,
    {
        /// The first.
        pub model: Adder,
        /// The middle.
        pub stages: [B; N],
        /// The last.
        pub plan: Vec<Adder>,
        /// What each of the last gets more.
        #[param] pub bonus: u32,
    }
    outputs { sum: [u32] }
    couplings {
        model.sum -> stages[0].sum;
        for i in 1..N {
            stages[i - 1].sum -> stages[i].sum;
        }
        if N > 0 {
            stages[N - 1].sum -> plan[..].sum with |sum| sum + bonus;
        } else {
            model.sum -> plan[..].lane[0];
        }
        for i in 0..plan.len() {
            plan[i].sum -> self.sum[i] filter |&sum| (sum > 0).then_some(sum);
        }
    }
    select with |imminent| imminent.len() - 1
}

#[cfg(test)]
mod tests {
    use super::{alloc, Adder, Row};

    #[test]
    fn it_runs() -> Result<(), ::renamed::Error> {
        let row =
            Row { model: Adder(1), stages: [Adder(0); 2], plan: alloc::vec![Adder(0)], bonus: 10 };
        let mut sim = ::renamed::Simulator::new(row)?;
        assert_eq!(sim.run_until(2.0)?, ::renamed::Stop::Horizon);
        // The last component fires first, so each sum moves one stage in each time unit.
        let row = sim.model();
        assert_eq!([row.stages[0].0, row.stages[1].0], [2, 1]);
        Ok(())
    }
}
