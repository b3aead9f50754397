//! Running a model.

mod edit;
#[cfg(feature = "check")]
#[allow(missing_docs, reason = "only the checker sees these")]
pub(crate) mod explorer;
#[allow(missing_docs, reason = "only `devs-lab` sees these")]
pub(crate) mod window;

use alloc::format;
use core::fmt::{self, Debug};

use crate::engine::ports::RawPorts;
use crate::engine::run::{Engine, listener};
use crate::engine::tree::node::Node;
use crate::engine::walks::roster::Roster;
use crate::engine::walks::tour::{Site, Tourable, Visitor};
use crate::error::Cause;
use crate::measure::{Meter, Reading};
use crate::time::RawTime;
use crate::{Builder, Description, Error, Model, Observer, Snapshot, Time};

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// Nothing is planned: every model is passive.
    Idle,
    /// The time that was asked for has come, and more is planned after it.
    Horizon,
    /// [`Simulator::step`] made its round.
    Stepped,
    /// A model called [`Context::stop`](crate::Context::stop). The clock stays at that round.
    Model,
    /// An [`Observer`] asked to stop. The clock stays at that round.
    Observer,
}

/// Runs an atomic or a coupled model.
///
/// It is `Send` when the model, its messages and the observer are, and `Clone` when the model,
/// its input messages and the observer are. A clone goes on exactly as the original does.
pub struct Simulator<M: Model, O = ()> {
    pub(crate) engine: Engine<M>,
    observer: O,
    roster: Roster,
    /// The error that finished the simulation, unless it is that of an edit, which another may mend.
    pub(crate) failure: Option<Error>,
    is_mendable: bool,
}

impl<M: Model> Simulator<M> {
    /// Builds a Parallel DEVS simulator with seed zero.
    ///
    /// # Errors
    ///
    /// As [`Builder::build`].
    pub fn new(model: M) -> Result<Self, Error> {
        Self::builder(model).build()
    }

    /// Starts to set up a simulator with a seed, Classic semantics, limits or an observer.
    pub fn builder(model: M) -> Builder<M> {
        Builder::new(model)
    }
}

impl<M: Model, O: Observer<M::Time>> Simulator<M, O> {
    pub(crate) fn start(engine: Engine<M>, mut observer: O) -> Self {
        let mut roster = Roster::default();
        if O::PRESENT && observer.__is_present() {
            engine.label(&mut roster, &mut listener(&mut observer));
        }
        Self { engine, observer, roster, failure: None, is_mendable: false }
    }

    /// Makes the next round, if one is planned, and returns [`Stop::Stepped`].
    ///
    /// # Errors
    ///
    /// Any run can meet a bad time advance, a zero-time loop and the rest of
    /// [`ErrorKind`](crate::ErrorKind).
    pub fn step(&mut self) -> Result<Stop, Error> {
        self.step_with(|_, _| {})
    }

    /// As [`step`](Self::step), and calls `on_output` if the round has top-level output.
    ///
    /// # Errors
    ///
    /// As [`step`](Self::step).
    pub fn step_with(
        &mut self,
        on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<Stop, Error> {
        Ok(self.drive(M::Time::INFINITY, true, on_output)?.unwrap_or(Stop::Idle))
    }

    /// Runs until nothing is planned, and leaves the clock at the last round.
    ///
    /// # Errors
    ///
    /// As [`step`](Self::step).
    pub fn run(&mut self) -> Result<Stop, Error> {
        self.run_until(M::Time::INFINITY)
    }

    /// Finishes every round at or before `time`, and leaves the clock at `time`.
    /// With infinity it is [`run`](Self::run).
    ///
    /// # Errors
    ///
    /// A `time` in the past, and as [`step`](Self::step).
    pub fn run_until(&mut self, time: M::Time) -> Result<Stop, Error> {
        self.run_until_with(time, |_, _| {})
    }

    /// As [`run_until`](Self::run_until), and calls `on_output` after each round that has
    /// top-level output. What it leaves in the bags is dropped.
    ///
    /// # Errors
    ///
    /// As [`run_until`](Self::run_until).
    pub fn run_until_with(
        &mut self,
        time: M::Time,
        on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<Stop, Error> {
        let time = self.not_past(time, "run until")?;
        let bound = if time.is_finite() { M::Time::from_key(time.key() + 1) } else { time };
        if let Some(stop) = self.drive(bound, false, on_output)? {
            return Ok(stop);
        }
        if time.is_finite() {
            self.set_clock(time);
        }
        Ok(if self.next_time().is_finite() { Stop::Horizon } else { Stop::Idle })
    }

    /// Finishes every round before `time`, sets the clock to it, and lets `fill` send input, which
    /// joins the next round at `time`.
    ///
    /// Top-level output of the rounds before is dropped; [`inject_with`](Self::inject_with) sees it.
    ///
    /// # Errors
    ///
    /// A `time` that is past or infinite; a stop in the rounds before, which leaves `fill`
    /// uncalled; and as [`step`](Self::step).
    pub fn inject(
        &mut self,
        time: M::Time,
        fill: impl FnOnce(&mut M::Inputs),
    ) -> Result<(), Error> {
        self.inject_with(time, fill, |_, _| {})
    }

    /// As [`inject`](Self::inject), and calls `on_output` for the rounds before `time`.
    ///
    /// # Errors
    ///
    /// As [`inject`](Self::inject).
    pub fn inject_with(
        &mut self,
        time: M::Time,
        fill: impl FnOnce(&mut M::Inputs),
        on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<(), Error> {
        let time = self.not_past(time, "inject at")?;
        if !time.is_finite() {
            return Err(self.invalid_time(time, "inject at"));
        }
        if self.drive(time, false, on_output)?.is_some() {
            let cause = Cause::Interrupted { time: format!("{time}") };
            return Err(self.engine.refusal(cause));
        }
        self.set_clock(time);
        fill(&mut self.engine.injected);
        if self.engine.injected.holds_any() {
            self.engine.clock.rounds = 0;
        }
        Ok(())
    }

    /// The simulated time.
    pub fn now(&self) -> M::Time {
        self.engine.clock.now
    }

    /// The time of the next round; infinity if nothing is planned.
    pub fn next_time(&self) -> M::Time {
        self.engine.next_time()
    }

    /// The model, in its present state.
    pub fn model(&self) -> &M {
        &self.engine.model
    }

    /// Ends the simulation and gives the model back.
    pub fn into_model(self) -> M {
        self.engine.model
    }

    /// The observer.
    pub fn observer(&self) -> &O {
        &self.observer
    }

    /// The observer, to change or to flush.
    pub fn observer_mut(&mut self) -> &mut O {
        &mut self.observer
    }

    /// Ends the simulation and gives the model and the observer back.
    pub fn into_parts(self) -> (M, O) {
        (self.engine.model, self.observer)
    }

    /// Calls `visit` with the present state of every atomic, in depth-first declaration order.
    pub fn inspect(&self, mut visit: impl FnMut(&Snapshot<'_, M::Time>)) {
        self.engine.inspect(&self.roster, &mut visit);
    }

    /// Calls `visit` with every [measure](crate::measure) of every atomic, from the warm-up to now,
    /// in depth-first declaration order. There are none without [`Builder::measure`].
    pub fn read_meters(&self, mut visit: impl FnMut(&Reading<'_>)) {
        self.engine.tour(&mut MeterReader { now: self.now().to_f64(), visit: &mut visit });
    }

    /// The model's tree, ports and couplings, with every `for`, `if` and `[..]` worked out.
    pub fn describe(&self) -> Description {
        Description::of(&self.engine, &self.roster, self.engine.control.classic.all)
    }

    /// Makes rounds before `bound`. Returns `None` when there are no more of them.
    fn drive(
        &mut self,
        bound: M::Time,
        once: bool,
        mut on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<Option<Stop>, Error> {
        if let Some(error) = &self.failure {
            return Err(error.clone());
        }
        let Self { engine, observer, roster, .. } = self;
        // An `Option` may have been given its observer since the start, or have lost it.
        if O::PRESENT && observer.__is_present() {
            if !roster.is_kept {
                engine.label(roster, &mut |_, _| {});
            }
        } else if const { O::PRESENT && M::Node::MAY_GROW } && roster.is_kept {
            *roster = Roster::default();
        }
        loop {
            if let Some(stop) = engine.control.watchdog.stop.take() {
                return Ok(Some(stop));
            }
            if !engine.advance(bound, once, observer, roster) {
                return Ok(None);
            }
            let (outputs, watchdog) = (&mut engine.tree.exit, &mut engine.control.watchdog);
            if outputs.holds_any() {
                on_output(engine.clock.now, outputs);
                outputs.clear();
            }
            if watchdog.has_fault() {
                return Err(self.fail());
            }
            if once {
                return Ok(Some(watchdog.stop.take().unwrap_or(Stop::Stepped)));
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn fail(&mut self) -> Error {
        let error = self.engine.take_fault().expect("the caller saw a fault");
        self.failure.insert(error).clone()
    }

    fn set_clock(&mut self, time: M::Time) {
        let clock = &mut self.engine.clock;
        if time > clock.now {
            (clock.now, clock.rounds) = (time, 0);
        }
    }

    fn not_past(&self, time: M::Time, action: &'static str) -> Result<M::Time, Error> {
        if time >= self.now() {
            // The sum turns -0.0, whose key is not in order, into 0.0.
            Ok(time + M::Time::ZERO)
        } else {
            Err(self.invalid_time(time, action))
        }
    }

    #[cold]
    fn invalid_time(&self, time: M::Time, action: &'static str) -> Error {
        let cause = Cause::InvalidTime { action, time: format!("{time}") };
        self.engine.refusal(cause)
    }
}

struct MeterReader<'a> {
    now: f64,
    visit: &'a mut dyn FnMut(&Reading<'_>),
}

impl Visitor for MeterReader<'_> {
    fn atomic(&mut self, _: &Site<'_>, _: usize, _: Option<&dyn Debug>, _: u64) {}

    fn meter(&mut self, meter: &Meter) {
        meter.read(self.now, self.visit);
    }
}

impl<M: Model<Inputs: Clone> + Clone, O: Clone> Clone for Simulator<M, O> {
    fn clone(&self) -> Self {
        Self {
            engine: self.engine.clone(),
            observer: self.observer.clone(),
            roster: self.roster.clone(),
            failure: self.failure.clone(),
            is_mendable: self.is_mendable,
        }
    }
}

impl<M: Model, O: Observer<M::Time>> Debug for Simulator<M, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator")
            .field("now", &self.now())
            .field("next_time", &self.next_time())
            .finish_non_exhaustive()
    }
}
