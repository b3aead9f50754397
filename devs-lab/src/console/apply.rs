//! What each command does at once.

use devs_core::{Coupling, ErrorKind, ModelInfo, PortError, Time};

use super::command::Command;
use super::drive::Activity;
use super::session::Session;
use super::watch::{Watch, instant};
use super::{ConsoleError, Outcome, print};
use crate::panics;
use crate::real_time::Lateness;
use crate::real_time::clock::check_scale;
use crate::study::error::with_causes;
use crate::study::plan::Plan;
use crate::study::run::Run;
use crate::study::simulation::Simulation;
use crate::text::printable;

/// Starts one replication, with a `Watch` on it.
pub(super) fn build<T: Time>(
    plan: &Plan<T>,
    simulation: &mut dyn Simulation<T>,
    run: &Run<T>,
) -> Result<(), String> {
    plan.start(simulation, run).map_err(|error| with_causes(&*error))?;
    simulation.listen(Watch::default());
    Ok(())
}

/// Starts the simulation that the console itself steers.
pub(super) fn start<T: Time>(plan: &Plan<T>, simulation: &mut dyn Simulation<T>) -> Outcome {
    let failed = |cause| ConsoleError::failure(format!("cannot build the model: {cause}"));
    panics::catch(|| build(plan, simulation, &plan.run_of(0, 0))).flatten().map_err(failed)?;
    // A console begins paused, so a stop at time 0 has nothing to add. This takes it.
    match simulation.set_time(T::ZERO) {
        Err(error) if error.kind() != ErrorKind::Interrupted => Err(ConsoleError::failure(error)),
        _ => Ok(()),
    }
}

/// Whether a message to `port[index]` of the model at `position` has somewhere to go. A coupling
/// with a function is given the benefit of the doubt.
fn takes_index(models: &[ModelInfo], position: usize, port: &str, index: usize) -> bool {
    let takes = |coupling: &Coupling| {
        let (source, target) = (coupling.source(), coupling.target());
        if (source.model(), source.port()) != (position, port) {
            return false;
        }
        let mut inputs = models[target.model()].inputs().iter();
        let hands_index_on = coupling.translation().is_none()
            && inputs.any(|input| input.name() == target.port() && input.is_indexed());
        source.index().is_none_or(|coupled| coupled == index)
            && (!hands_index_on
                || takes_index(
                    models,
                    target.model(),
                    target.port(),
                    target.index().unwrap_or(index),
                ))
    };
    let model = &models[position];
    model.number().is_some() || model.is_population() || model.couplings().iter().any(takes)
}

impl<T: Time> Session<'_, T> {
    /// Obeys a command without waiting: a run is only begun.
    pub(super) fn apply(&mut self, command: Command<T>) -> Outcome {
        self.guarded(|console| {
            console.catch_up()?;
            console.obey(command)?;
            if console.replications.is_none() {
                console.simulations.spare().end();
            }
            console.log.flush()
        })
    }

    /// Turns a panic of the user's `Debug`, `FromStr` or measures into an error, and pauses on
    /// any failure.
    pub(super) fn guarded<R>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<R, ConsoleError>,
    ) -> Result<R, ConsoleError> {
        let result = panics::catch(|| work(self)).map_err(ConsoleError::failure).flatten();
        if result.as_ref().is_err_and(|error| !error.is_refusal()) {
            self.activity = Activity::Paused;
        }
        result
    }

    fn obey(&mut self, command: Command<T>) -> Outcome {
        match command {
            Command::Step => self.step_once(),
            Command::Continue if self.replications.is_some() => {
                self.activity = Activity::Replicating;
                Ok(())
            }
            Command::Run | Command::Continue => self.begin_run(),
            Command::Mrun(count) => self.begin_replications(count),
            Command::Pause => self.pause(),
            Command::PauseAt(time) => self.set_pause_time(time),
            Command::Reset => self.start_again(),
            Command::Rerun => self.start_again().and_then(|()| self.begin_run()),
            Command::Scale(scale) => {
                self.scale = Some(check_scale(scale).map_err(ConsoleError::refusal)?);
                self.set_pace();
                Ok(())
            }
            Command::Inject { port, value } => self.deliver(&port, &value),
            Command::Print(topic) => self.show(&self.text_of(topic)?),
            Command::DtMode(mode) => {
                self.dtmode = mode;
                Ok(())
            }
            Command::AniMode(Some(step)) if !(step > T::ZERO && step.is_finite()) => {
                let problem = "it must be a finite time above 0, or `none`";
                Err(ConsoleError::refusal(format!("the interval is {step}; {problem}")))
            }
            Command::AniMode(interval) => {
                self.animode = interval;
                Ok(())
            }
            Command::LogOn(path) => {
                let opened = self.log.open(path)?;
                self.end_log()?;
                self.log.start(opened);
                self.log.write(&format!("# {}\n", self.title()))?;
                self.say_log_status()
            }
            Command::LogOff => self.end_log().and_then(|()| self.say_log_status()),
            Command::LogParts(changes) => {
                changes.into_iter().for_each(|(part, wanted)| self.log.choose(part, wanted));
                self.say_log_status()
            }
            Command::Cls => self.screen.clear().map_err(ConsoleError::output),
            Command::Help(None) => self.show(&print::help(self.simulation().inputs())),
            Command::Help(Some(command)) => self.show(&command.help()),
            Command::Exit => {
                self.activity = Activity::Paused;
                self.end_log()
            }
        }
    }

    fn set_pause_time(&mut self, time: Option<T>) -> Outcome {
        if let Some(time) = time.filter(|time| T::from_f64(time.to_f64()).is_none()) {
            return Err(ConsoleError::refusal(format!("{time} is no time to pause at")));
        }
        self.pause_at = time;
        self.aim();
        match time.filter(|&time| time < self.now()) {
            Some(past) => {
                self.say(format_args!("time {} is past; `rerun` pauses there", instant(past)))
            }
            None => Ok(()),
        }
    }

    fn start_again(&mut self) -> Outcome {
        // A new plan, so that a data file may be edited between runs.
        self.plan = Plan::new(&self.setup)?;
        // The old run's last entry is read while its model is there, and written once it is gone.
        let ending = self.log.is_behind.then(|| self.ending());
        start(&self.plan, self.simulations.own_mut())?;
        (self.failure, self.lateness, self.log.is_behind) = (None, Lateness::default(), false);
        (self.activity, self.replications) = (Activity::Paused, None);
        self.log.write(&(ending.unwrap_or_default() + "# reset\n"))?;
        self.say("reset to time 0")
    }

    fn deliver(&mut self, port: &str, value: &str) -> Outcome {
        if port.is_empty() {
            let inputs = print::inputs(self.simulation().inputs());
            return Err(ConsoleError::refusal(format!("write `inject PORT [VALUE]`; {inputs}")));
        }
        let refused = |error: PortError| ConsoleError::refusal(printable(&error.to_string()));
        self.simulations.own_mut().hold_input(port, value).map_err(refused)?;
        self.check_alive()?;
        // The simulator would take an uncoupled index for the model's fault, and finish the run.
        let mut is_lost = false;
        self.simulation().held_input(&mut |message| {
            is_lost = message.index().is_some_and(|index| {
                !takes_index(self.simulation().describe().models(), 0, message.port(), index)
            });
        });
        if is_lost {
            let hint = "`print cpl` lists the couplings";
            return Err(ConsoleError::refusal(format!("nothing is coupled to `{port}`; {hint}")));
        }
        self.round(true, true)
    }

    fn end_log(&mut self) -> Outcome {
        self.log_end_of_run()?;
        self.log.close()
    }

    /// Logs the state and the measures, unless the log has them as they are.
    pub(super) fn log_end_of_run(&mut self) -> Outcome {
        if std::mem::take(&mut self.log.is_behind) {
            self.log.write(&self.ending())?;
        }
        self.log.flush()
    }

    fn ending(&self) -> String {
        print::ending(&self.log, &self.plan, self.simulation())
    }

    fn say_log_status(&mut self) -> Outcome {
        self.say(format!("log {}", self.log.status()))
    }
}
