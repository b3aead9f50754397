//! The model under check, and the little that a search needs of its type.

use std::hash::Hash;
use std::rc::Rc;

use devs_core::__private::check::{Explorer, Hidden, Notes};
use devs_core::{Builder, HasPorts, Model, Simulator};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::orders::Choice;
use super::{CheckError, grains};
use crate::panics;

type Input<M> = (String, Rc<dyn Fn(&mut <M as HasPorts>::Inputs)>);

/// Every distinct value of the model, by number. The first is the one after `init`.
pub(super) type Models<M> = IndexSet<M, FxBuildHasher>;

pub(super) struct Subject<M: Model> {
    /// Before `init`.
    pub(super) model: M,
    pub(super) is_classic: bool,
    pub(super) inputs: Vec<Input<M>>,
}

impl<M: Model + Clone> Subject<M> {
    /// The graph shows a zero-time loop, so the simulator is not to guess at one.
    pub(super) fn builder(&self) -> Builder<M> {
        let builder = Simulator::builder(self.model.clone()).max_rounds(u64::MAX);
        if self.is_classic { builder.classic() } else { builder }
    }

    pub(super) fn send(&self, choice: &Choice, ports: &mut M::Inputs) {
        if let Some(input) = choice.input {
            self.inputs[input].1(ports);
        }
    }
}

/// A simulator that goes on from any state. Times are in [grains], and models go by number.
pub(super) trait Machine {
    /// Goes to the start, and forgets all models but that one.
    fn restart(&mut self) -> Result<(), CheckError>;

    fn paths(&self) -> &[String];

    /// Every finite time must be below this.
    fn ceiling(&self) -> u64;

    /// Makes a round, given each atomic's elapsed and remaining time. Returns the model after it,
    /// or `None` if it fails; the machine must then be restarted.
    fn round(&mut self, model: usize, timers: &[[u64; 2]], choice: &Choice) -> Option<usize>;

    /// Adds each atomic's remaining time to `row`.
    fn read_remaining(&self, row: &mut Vec<u64>) -> Result<(), CheckError>;

    fn notes(&mut self) -> &mut Notes;

    /// How many candidates each *Select* of the last round had.
    fn widths(&mut self) -> &[usize];
}

pub(super) struct Typed<'a, M: Model> {
    subject: &'a Subject<M>,
    explorer: Explorer<M>,
    paths: Vec<String>,
    models: Models<M>,
}

impl<'a, M: Model + Clone + Eq + Hash> Typed<'a, M> {
    pub(super) fn new(subject: &'a Subject<M>) -> Result<Self, CheckError> {
        let mut explorer = Explorer::new(subject.builder()).map_err(unbuilt)?;
        let paths = plain_paths(explorer.survey())?;
        let models = Models::from_iter([explorer.model().clone()]);
        Ok(Self { subject, explorer, paths, models })
    }

    pub(super) fn into_models(self) -> Models<M> {
        self.models
    }
}

impl<M: Model + Clone + Eq + Hash> Machine for Typed<'_, M> {
    fn restart(&mut self) -> Result<(), CheckError> {
        *self = Self::new(self.subject)?;
        Ok(())
    }

    fn paths(&self) -> &[String] {
        &self.paths
    }

    fn ceiling(&self) -> u64 {
        grains::ceiling::<M::Time>()
    }

    fn round(&mut self, model: usize, timers: &[[u64; 2]], choice: &Choice) -> Option<usize> {
        let Self { subject, explorer, models, .. } = self;
        explorer.model().clone_from(&models[model]);
        choice.write(explorer.script());
        let timers = timers.iter().map(|times| times.map(grains::time));
        panics::catch(|| explorer.round(timers, |ports| subject.send(choice, ports))).ok()?.ok()?;
        let after = &*explorer.model();
        Some(models.get_index_of(after).unwrap_or_else(|| models.insert_full(after.clone()).0))
    }

    fn read_remaining(&self, row: &mut Vec<u64>) -> Result<(), CheckError> {
        for (atomic, path) in self.paths.iter().enumerate() {
            let time = self.explorer.remaining(atomic);
            row.push(
                grains::count(time)
                    .ok_or_else(|| inexact(&format!("a delay of `{path}`"), &time))?,
            );
        }
        Ok(())
    }

    fn notes(&mut self) -> &mut Notes {
        self.explorer.notes()
    }

    fn widths(&mut self) -> &[usize] {
        &self.explorer.script().widths
    }
}

fn unbuilt(error: devs_core::Error) -> CheckError {
    CheckError(error.to_string())
}

#[cold]
pub(super) fn inexact(what: &str, time: &dyn std::fmt::Display) -> CheckError {
    CheckError(format!(
        "{what} is {time}, so the clock's rounding or its range would decide which events tie. In \
         `f64`, use multiples of 1/1024 below 2⁴², such as whole numbers; `ExactTime` takes any \
         time below 146 years"
    ))
}

/// The atomics' paths, unless one has state that is not in its value.
fn plain_paths(survey: Vec<(String, Option<Hidden>)>) -> Result<Vec<String>, CheckError> {
    let plain = |(path, hidden)| match hidden {
        None => Ok(path),
        Some(Hidden::Stream) => Err(CheckError(format!(
            "`{path}` is `random`, and a search would see only one of its draws. Put a model in its \
             place that takes the outcome as an input, and declare that input"
        ))),
        Some(Hidden::Probe) => Err(CheckError(format!(
            "`{path}` has a probe, which sees the clock. Check the model without it"
        ))),
        Some(Hidden::Population) => Err(CheckError(format!(
            "`{path}` is a `Population`, whose members' numbers grow for ever, so no state would \
             come again. Use a `Vec` of as many models as can be there at once"
        ))),
    };
    survey.into_iter().map(plain).collect()
}
