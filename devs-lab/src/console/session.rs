//! The state of a console, with the model's type erased.

use std::fmt;
use std::io::{self, IsTerminal};

use devs_core::{Model, Time};

use super::command::Command;
use super::drive::Activity;
use super::log::Log;
use super::replicate::Replications;
use super::screen::{Plain, Screen};
use super::{ConsoleError, DtMode, Outcome, Pauser, apply};
use crate::Results;
use crate::precompiled::precompiled;
use crate::real_time::clock::SystemClock;
use crate::real_time::{Clock, Lateness};
use crate::study::plan::Plan;
use crate::study::setup::Setup;
use crate::study::simulation::Simulation;
use crate::study::typed::Typed;

/// What a reference to any [`Desk`] coerces to, and where all of the console's work is done.
///
/// A model may borrow, and `Console` has no lifetime to give a box. So it keeps its simulations
/// as they are, and their type is erased for the length of each call.
pub(crate) type Session<'a, T> = Desk<T, dyn Simulations<T> + 'a>;

pub(crate) struct Desk<T, S: ?Sized> {
    /// Narrowed down to one scenario.
    pub(super) setup: Setup,
    pub(super) plan: Plan<T>,
    /// How many the study had.
    pub(super) scenarios: u64,
    /// What finished the simulator.
    pub(super) failure: Option<ConsoleError>,
    pub(super) activity: Activity<T>,
    /// An `mrun` that is in progress or paused.
    pub(super) replications: Option<Replications<T>>,
    pub(super) results: Option<Results>,
    /// `None` until it is chosen, since a terminal has a default of its own.
    pub(super) scale: Option<f64>,
    pub(super) pause_at: Option<T>,
    pub(super) dtmode: DtMode,
    pub(super) animode: Option<T>,
    pub(super) lateness: Lateness,
    pub(super) log: Log,
    pub(super) screen: Box<dyn Screen>,
    pub(super) clock: Box<dyn Clock>,
    pub(super) pauser: Pauser,
    pub(super) simulations: S,
}

/// The simulation that the console steers, and a spare one for `mrun`.
pub(crate) trait Simulations<T> {
    fn own(&self) -> &dyn Simulation<T>;

    fn own_mut(&mut self) -> &mut dyn Simulation<T>;

    fn spare(&mut self) -> &mut dyn Simulation<T>;
}

impl<M: Model> Simulations<M::Time> for [Typed<M>; 2] {
    fn own(&self) -> &dyn Simulation<M::Time> {
        &self[0]
    }

    fn own_mut(&mut self) -> &mut dyn Simulation<M::Time> {
        &mut self[0]
    }

    fn spare(&mut self) -> &mut dyn Simulation<M::Time> {
        &mut self[1]
    }
}

impl<T> Simulations<T> for [Box<dyn Simulation<T> + '_>; 2] {
    fn own(&self) -> &dyn Simulation<T> {
        &*self[0]
    }

    fn own_mut(&mut self) -> &mut dyn Simulation<T> {
        &mut *self[0]
    }

    fn spare(&mut self) -> &mut dyn Simulation<T> {
        &mut *self[1]
    }
}

precompiled! {
    /// Narrows `setup` down to what a console runs, and starts it. Also counts its scenarios.
    fn open<T>(setup: &mut Setup, own: &mut dyn Simulation<T>)
    -> Result<(Plan<T>, u64), ConsoleError> {
        setup.settings.until.get_or_insert(f64::INFINITY);
        (setup.settings.baseline, setup.settings.batches) = (None, None);
        setup.settings.precision.clear();
        let scenarios = setup.params.count_points()?;
        setup.params.keep_first_values();
        let plan = Plan::new(setup)?;
        apply::start(&plan, own)?;
        Ok((plan, scenarios))
    }
}

impl<T: Time, S: Simulations<T>> Desk<T, S> {
    pub(crate) fn new(mut setup: Setup, mut simulations: S) -> Result<Self, ConsoleError> {
        let (plan, scenarios) = open(&mut setup, simulations.own_mut())?;
        Ok(Self {
            setup,
            plan,
            scenarios,
            failure: None,
            activity: Activity::Paused,
            replications: None,
            results: None,
            scale: None,
            pause_at: None,
            dtmode: DtMode::ElapsedActive,
            animode: None,
            lateness: Lateness::default(),
            log: Log::new(),
            screen: standard_output(),
            clock: Box::new(SystemClock::new()),
            pauser: Pauser::new(),
            simulations,
        })
    }
}

fn standard_output() -> Box<dyn Screen> {
    Box::new(Plain { writer: io::stdout(), is_terminal: io::stdout().is_terminal() })
}

impl<T: Time> Session<'_, T> {
    pub(super) fn simulation(&self) -> &dyn Simulation<T> {
        self.simulations.own()
    }

    pub(super) fn now(&self) -> T {
        self.simulation().now()
    }

    pub(super) fn parse(&self, line: &str) -> Result<Option<Command<T>>, ConsoleError> {
        Command::parse(line, self.simulation().inputs())
    }

    /// Obeys a command, and finishes any run that it begins.
    pub(super) fn perform(&mut self, command: Command<T>) -> Outcome {
        let was_paused = self.is_paused();
        self.apply(command)?;
        if was_paused { self.finish() } else { Ok(()) }
    }

    pub(super) fn show(&mut self, text: &str) -> Outcome {
        self.screen.show(text).map_err(ConsoleError::output)
    }

    pub(super) fn say(&mut self, line: impl fmt::Display) -> Outcome {
        self.show(&format!("{line}\n"))
    }
}
