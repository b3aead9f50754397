//! A checker for finite models: it tries every order of ties and every declared input, and proves
//! or refutes what is claimed of the states that can be reached.
//!
//! ```
//! use devs_core::prelude::*;
//! use devs_lab::check::Checker;
//!
//! /// Stays on for 3 after each push.
//! #[atomic(inputs(push: ()))]
//! #[derive(Debug, Clone, PartialEq, Eq, Hash)]
//! struct Light {
//!     is_on: bool,
//! }
//!
//! impl Atomic for Light {
//!     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
//!         if self.is_on { 3.0 } else { f64::INFINITY }
//!     }
//!
//!     fn internal(&mut self, _: &mut Context<Self>) {
//!         self.is_on = false;
//!     }
//!
//!     fn external(&mut self, _: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
//!         self.is_on = true;
//!         Schedule::Reset
//!     }
//! }
//!
//! let space = Checker::new(Light { is_on: false })
//!     .tick(1.0)
//!     .input("push", |input| input.push.send(()))
//!     .explore()?;
//! assert!(space.never_loops_in_zero_time().is_proved());
//!
//! // Whoever keeps pushing keeps it on.
//! let goes_off = space.always_again(|light| !light.is_on);
//! assert!(goes_off.counterexample().is_some());
//! println!("{goes_off}");
//! # Ok::<(), devs_lab::check::CheckError>(())
//! ```

// Only `subject`, `space` and `counterexample` know the model's type. `search` makes the `graph`
// through `subject::Machine`, and `graph` answers questions about numbered states.
mod counterexample;
mod error;
mod grains;
mod graph;
mod orders;
mod search;
mod space;
mod states;
mod subject;
mod verdict;
mod watch;

use std::fmt;
use std::hash::Hash;
use std::rc::Rc;

use devs_core::{Model, Time};

pub use counterexample::Counterexample;
pub use error::{CheckError, Limit};
pub use space::Space;
pub use verdict::{Delay, Verdict};

use subject::{Subject, Typed};
use watch::Bounds;

/// Sets up the search of a model's states.
///
/// The model is the one that is simulated, with `Clone`, `PartialEq`, `Eq` and `Hash` derived, and
/// `Debug` for its counterexamples. Two states are equal when their models and remaining times are.
#[must_use = "a checker does nothing until `explore` is called"]
pub struct Checker<M: Model> {
    subject: Subject<M>,
    tick: Option<M::Time>,
    bounds: Bounds,
}

impl<M: Model + Clone + Eq + Hash> Checker<M> {
    /// A checker of `model`, as it would be given to a simulator.
    pub fn new(model: M) -> Self {
        let subject = Subject { model, is_classic: false, inputs: Vec::new() };
        Self { subject, tick: None, bounds: Bounds::default() }
    }

    /// Makes every coupled model Classic, as [`Builder::classic`](devs_core::Builder::classic) does.
    pub fn classic(mut self) -> Self {
        self.subject.is_classic = true;
        self
    }

    /// Declares an input that may come at any [`tick`](Self::tick). `send` fills the model's input
    /// ports, and `name` stands for it in a counterexample.
    pub fn input(mut self, name: &str, send: impl Fn(&mut M::Inputs) + 'static) -> Self {
        self.subject.inputs.push((name.to_owned(), Rc::new(send)));
        self
    }

    /// At time zero and at every multiple of `step`, any one [`input`](Self::input) may come, or
    /// none. It may join any round of that instant, or come after them all.
    pub fn tick(mut self, step: M::Time) -> Self {
        self.tick = Some(step);
        self
    }

    /// The most states that are kept before the search stops with [`Limit::States`]. By default only
    /// memory limits them.
    pub fn max_states(mut self, limit: usize) -> Self {
        self.bounds.states = limit.clamp(1, Bounds::default().states);
        self
    }

    /// The search stops with [`Limit::Memory`] before the whole process holds this many bytes, and
    /// leaves room for the questions. 2 GiB by default.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.bounds.bytes = bytes;
        self
    }

    /// Searches until no new state turns up, or a [`Limit`] stops it. After a second it shows its
    /// progress on stderr, if that is a terminal.
    ///
    /// # Errors
    ///
    /// A model that cannot be built, or of which a verdict could be wrong: see [`CheckError`].
    pub fn explore(self) -> Result<Space<M>, CheckError> {
        let tick = self.tick.map(|step| (grains::count(step), step.to_f64()));
        let tick = search::checked_tick(tick, self.subject.inputs.len())?;
        let subject = Rc::new(self.subject);
        let mut machine = Typed::new(&subject)?;
        let found = search::run(&mut machine, tick, subject.inputs.len(), self.bounds)?;
        let models = machine.into_models();
        Ok(Space::new(subject, models, found))
    }
}

impl<M: Model> fmt::Debug for Checker<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker")
            .field("tick", &self.tick)
            .field("bounds", &self.bounds)
            .finish_non_exhaustive()
    }
}
