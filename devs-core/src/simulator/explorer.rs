//! The simulator as the checker of `devs-lab` drives it: one round from any state, with its ties
//! steered. Not public API.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Debug;

use super::Simulator;
use crate::engine::ports::RawPorts;
use crate::engine::walks::notes::Notes;
use crate::engine::walks::ties::{Script, Ties};
use crate::engine::walks::tour::{Hidden, Site, Tourable, Visitor};
use crate::time::RawTime;
use crate::{Builder, Error, Model, Observer, Time};

/// Makes the rounds take [`Notes`].
struct Noting;

impl<T: Time> Observer<T> for Noting {
    const PRESENT: bool = false;
    const __EXPLORES: bool = true;
}

/// Makes single rounds, each at an instant of its own that has no meaning.
pub struct Explorer<M: Model>(Simulator<M, Noting>);

/// The script for the next round of `simulator`, whose ties follow scripts from now on.
pub fn steer<M: Model, O>(simulator: &mut Simulator<M, O>) -> &mut Script {
    let control = &mut simulator.engine.control;
    if !matches!(control.ties, Ties::Steered(_)) {
        control.set_ties(Ties::Steered(Script::default()));
    }
    let Ties::Steered(script) = &mut control.ties else { unreachable!("it was just set") };
    script
}

impl<M: Model> Explorer<M> {
    pub fn new(builder: Builder<M>) -> Result<Self, Error> {
        builder.observer(Noting).build().map(Self)
    }

    /// Each atomic's path, and the state of it that is not in the model's value.
    pub fn survey(&self) -> Vec<(String, Option<Hidden>)> {
        let mut survey = Survey(Vec::new());
        self.0.engine.tour(&mut survey);
        survey.0
    }

    /// It may be replaced by any state of the same model.
    pub fn model(&mut self) -> &mut M {
        &mut self.0.engine.model
    }

    pub fn script(&mut self) -> &mut Script {
        steer(&mut self.0)
    }

    /// Makes the round of this instant, given each atomic's elapsed and remaining time and the input.
    /// There is none if nothing is due and nothing comes. After an error the explorer is finished.
    pub fn round(
        &mut self,
        timers: impl Iterator<Item = [M::Time; 2]> + Clone,
        fill: impl FnOnce(&mut M::Inputs),
    ) -> Result<(), Error> {
        // `f64` starts from zero, where a sum is not rounded. `ExactTime` has no negative last times.
        let later = |one: M::Time, [other, _]: [M::Time; 2]| if other > one { other } else { one };
        let is_float = M::Time::TAG == f64::TAG;
        let now = if is_float { M::Time::ZERO } else { timers.clone().fold(M::Time::ZERO, later) };

        self.script().widths.clear();
        let engine = &mut self.0.engine;
        (engine.clock.now, engine.clock.rounds) = (now, 0);
        let (agenda, watchdog) = (&mut engine.control.agenda, &mut engine.control.watchdog);
        watchdog.stop = None;
        let Notes { last, calls, deliveries } = &mut watchdog.notes;
        last.clear();
        calls.clear();
        deliveries.clear();
        last.extend(timers.clone().map(|[elapsed, _]| (now - elapsed).key()));
        agenda.replace_plans(timers.map(|[_, remaining]| (now + remaining).key()));
        engine.injected.clear();
        fill(&mut engine.injected);
        self.0.drive(M::Time::from_key(now.key() + 1), true, |_, _| {}).map(drop)
    }

    /// Of the last round.
    pub fn notes(&mut self) -> &mut Notes {
        &mut self.0.engine.control.watchdog.notes
    }

    /// After the last round, or at the start.
    pub fn remaining(&self, atomic: usize) -> M::Time {
        let now = self.0.now();
        M::Time::from_key(self.0.engine.control.agenda.planned(atomic, now.key())) - now
    }
}

struct Survey(Vec<(String, Option<Hidden>)>);

impl Visitor for Survey {
    fn atomic(&mut self, site: &Site<'_>, _: usize, _: Option<&dyn Debug>, _: u64) {
        self.0.push((site.path.into(), None));
    }

    fn population(&mut self, site: &Site<'_>, _: usize, _: &'static [crate::Port]) {
        self.0.push((site.path.into(), Some(Hidden::Population)));
    }

    fn hidden(&mut self, state: Hidden) {
        if let Some((_, hidden)) = self.0.last_mut() {
            *hidden = Some(state);
        }
    }
}
