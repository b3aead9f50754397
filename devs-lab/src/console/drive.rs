//! The console's own run, a round or a frame at a time.

use std::time::Duration;

use devs_core::{Stop, Time};

use super::session::Session;
use super::watch::{self, Watch, instant};
use super::{ConsoleError, DtMode, LogPart, Outcome};
use crate::panics;
use crate::real_time::clock::Pace;

/// A run shows this many rounds of one instant. A zero-time loop has a million, which would push
/// its own beginning off the screen.
const ROUNDS_SHOWN: u64 = 100;

/// Frames that are later than this are dropped, so that drawing never holds up the events.
const STALE_FRAME: Duration = Duration::from_millis(100);

/// Nobody types more exactly than this, in seconds, so a command's time gets no more digits.
const REACTION_TIME: f64 = 0.01;

pub(super) enum Activity<T> {
    Paused,
    Running(Running<T>),
    Replicating,
}

#[derive(Clone, Copy)]
pub(super) struct Running<T> {
    /// Where the run pauses; it may be infinite.
    target: T,
    /// `None` flat out.
    pace: Option<Pace>,
    rounds_at_instant: u64,
    /// Whether the user knows that nothing is planned.
    told_passive: bool,
}

/// What the console needs before its next piece of work.
pub(super) enum Next {
    Work,
    /// The wall clock to reach this time, if any, or a command.
    Wait(Option<Duration>),
}

impl<T: Time> Session<'_, T> {
    pub(super) fn is_paused(&self) -> bool {
        matches!(self.activity, Activity::Paused)
    }

    /// Works until the console is paused.
    pub(super) fn finish(&mut self) -> Outcome {
        while !self.is_paused() {
            if let Next::Wait(deadline) = self.advance(false)? {
                self.clock.wait_until(deadline);
            }
        }
        Ok(())
    }

    /// Does one short piece of work. While commands are `heard`, a passive model is worth waiting
    /// for.
    pub(super) fn advance(&mut self, heard: bool) -> Result<Next, ConsoleError> {
        self.guarded(|console| match console.activity {
            Activity::Paused => Ok(Next::Wait(None)),
            _ if console.pauser.take_request() => {
                console.catch_up().and_then(|()| console.pause()).map(|()| Next::Work)
            }
            Activity::Running(running) => console.advance_run(running, heard),
            Activity::Replicating => console.advance_replications().map(|()| Next::Work),
        })
    }

    pub(super) fn check_alive(&self) -> Outcome {
        self.failure.clone().map_or(Ok(()), Err)
    }

    pub(super) fn begin_run(&mut self) -> Outcome {
        self.check_alive()?;
        let Some(target) = self.target() else {
            return self.say(format_args!(
                "the study ends at time {}; `rerun` starts again, and `pause_at` a later time (or \
                 `inf`) lets `run` go on",
                instant(self.plan.until)
            ));
        };
        if !matches!(self.activity, Activity::Running(_)) {
            let running = Running { target, pace: None, rounds_at_instant: 0, told_passive: false };
            (self.activity, self.replications) = (Activity::Running(running), None);
            self.set_pace();
        }
        Ok(())
    }

    /// The pause time if there is something to do up to it, or else the end of the study if so.
    /// Beyond both, only somebody who is there to pause it gets a run without an end.
    fn target(&self) -> Option<T> {
        let lies_ahead = |&time: &_| time > self.now() || self.simulation().next_time() <= time;
        let endless = self.screen.is_attended().then_some(T::INFINITY);
        [self.pause_at, Some(self.plan.until), endless].into_iter().flatten().find(lies_ahead)
    }

    /// Points a run in progress at a new pause time.
    pub(super) fn aim(&mut self) {
        let target = self.target().unwrap_or(self.now());
        if let Activity::Running(running) = &mut self.activity {
            running.target = target;
        }
    }

    /// Ties a run in progress to the wall clock, from the present on.
    pub(super) fn set_pace(&mut self) {
        let pace = Pace::new(self.clock.now(), self.now().to_f64(), self.scale.unwrap_or(0.0));
        if let Activity::Running(running) = &mut self.activity {
            running.pace = pace;
        }
    }

    /// Brings the clock of a run that is waiting up to the wall clock, short of any round.
    pub(super) fn catch_up(&mut self) -> Outcome {
        let Activity::Running(Running { pace: Some(pace), target, .. }) = self.activity else {
            return Ok(());
        };
        let digits = 10_f64.powf((pace.scale / REACTION_TIME).log10().ceil());
        let due = (pace.time_at(self.clock.now()) * digits).floor() / digits;
        match T::from_f64(due).filter(|&due| due > self.now() && due.is_finite()) {
            Some(due) => self.move_to(earliest([due, target, self.simulation().next_time()])),
            None => Ok(()),
        }
    }

    pub(super) fn pause(&mut self) -> Outcome {
        let was = std::mem::replace(&mut self.activity, Activity::Paused);
        self.log.flush()?;
        let now = instant(self.now());
        self.say(match (was, &self.replications) {
            (Activity::Replicating, Some(replications)) => {
                format!("paused after {}; `continue` goes on", replications.progress())
            }
            (Activity::Paused, _) => format!("already paused at time {now}; `exit` leaves"),
            _ => format!("paused at time {now}"),
        })
    }

    pub(super) fn step_once(&mut self) -> Outcome {
        self.check_alive()?;
        (self.activity, self.replications) = (Activity::Paused, None);
        if self.simulation().next_time().is_finite() {
            self.round(false, true)
        } else {
            self.say(self.passive())
        }
    }

    fn passive(&self) -> String {
        let hint =
            if self.simulation().inputs().is_empty() { "" } else { "; waiting for `inject`" };
        format!("nothing is planned after time {}{hint}", instant(self.now()))
    }

    fn advance_run(&mut self, running: Running<T>, heard: bool) -> Result<Next, ConsoleError> {
        let Running { target, pace, told_passive, .. } = running;
        let next = self.simulation().next_time();
        if !next.is_finite() {
            let may_get_input = heard && !self.simulation().inputs().is_empty();
            if !target.is_finite() && !may_get_input {
                return self.end_run(&self.passive()).map(|()| Next::Work);
            }
            if may_get_input && !told_passive && (pace.is_some() || !target.is_finite()) {
                self.activity = Activity::Running(Running { told_passive: true, ..running });
                self.say(self.passive())?;
            }
        }

        let wall = self.clock.now();
        let event = earliest([next, target]);
        // Flat out, frames with no event ahead of them would never end.
        let frame = self.next_frame(pace, wall).filter(|_| pace.is_some() || event.is_finite());
        let time = earliest([event, frame.unwrap_or(event)]);
        let deadline = match pace {
            Some(pace) => pace.deadline(time.to_f64()),
            None => time.is_finite().then_some(wall),
        };
        let Some(late) = deadline.and_then(|deadline| wall.checked_sub(deadline)) else {
            return self.log.flush().map(|()| Next::Wait(deadline));
        };

        if next <= time {
            if pace.is_some() {
                self.lateness.record(late);
            }
            self.round(false, false)?;
        } else if time < target {
            self.move_to(time)?;
            let frame = watch::states(self.simulation(), self.dtmode);
            self.screen.frame(&frame).map_err(ConsoleError::output)?;
        } else {
            self.move_to(time)?;
            let why = match (time == self.plan.until, self.screen.is_attended()) {
                (false, _) => "",
                (true, false) => ", the end of the study",
                (true, true) => ", the end of the study; `run` goes on beyond it",
            };
            self.end_run(&format!("paused at time {}{why}", instant(time)))?;
        }
        Ok(Next::Work)
    }

    /// The first multiple of the animation's interval that is still worth drawing.
    fn next_frame(&self, pace: Option<Pace>, wall: Duration) -> Option<T> {
        let interval = self.animode?.to_f64();
        let stale = pace.map_or(0.0, |pace| pace.time_at(wall.saturating_sub(STALE_FRAME)));
        let drawn = (self.now().to_f64().max(stale) / interval).floor();
        // Rounding can put the first of these at the present.
        let multiples = [drawn + 1.0, drawn + 2.0].map(|count| T::from_f64(count * interval));
        multiples.into_iter().flatten().find(|&time| time > self.now())
    }

    fn move_to(&mut self, time: T) -> Outcome {
        self.log.is_behind = true;
        if let Activity::Running(running) = &mut self.activity
            && time > self.simulations.own().now()
        {
            running.rounds_at_instant = 0;
        }
        self.simulations.own_mut().set_time(time).map_err(ConsoleError::failure)
    }

    fn end_run(&mut self, why: &str) -> Outcome {
        if matches!(self.activity, Activity::Running(_)) {
            self.activity = Activity::Paused;
        }
        self.log_end_of_run()?;
        self.say(why)
    }

    /// Makes, shows and logs one round, perhaps `with_input` that the simulation holds. One that
    /// was `asked_for` by name is shown in any case.
    pub(super) fn round(&mut self, with_input: bool, asked_for: bool) -> Outcome {
        let place = if asked_for { 0 } else { self.count_round() };
        let shown = self.dtmode != DtMode::None && place <= ROUNDS_SHOWN;
        let logged = self.log.wants(LogPart::Transitions);
        self.log.is_behind = true;
        self.simulations.own_mut().listener_mut::<Watch>().begin(shown || logged);

        let (mut inputs, mut outputs) = (String::new(), String::new());
        let simulation = self.simulations.own_mut();
        let stop = panics::catch(|| {
            if with_input {
                simulation.held_input(&mut |message| inputs += &watch::boundary("input", message));
                simulation.inject_held()?;
            }
            simulation.step(&mut |message| outputs += &watch::boundary("output", message))
        });
        let now = instant(self.now());
        let stop = stop
            .map_err(|panic| format!("at time {now} the model {panic}"))
            .and_then(|stop| stop.map_err(|error| error.to_string()));
        if let Err(cause) = &stop {
            let hint = "`print q` shows the state, and `reset` starts again";
            self.failure = Some(ConsoleError::failure(format!("{cause}\n{hint}")));
        }

        let text = |middle: &str| format!("time {now}\n{inputs}{middle}{outputs}");
        let record =
            logged.then(|| text(&self.simulation().listener::<Watch>().transitions(self.dtmode)));
        let display = if shown && stop.is_ok() {
            Some(text(&watch::round(self.simulation(), self.dtmode)))
        } else if shown {
            Some(text(&self.simulation().listener::<Watch>().transitions(self.dtmode)))
        } else if place == ROUNDS_SHOWN + 1 && self.dtmode != DtMode::None {
            Some(text(&format!(
                "  (over {ROUNDS_SHOWN} rounds at this instant; `step` shows more)\n"
            )))
        } else {
            (asked_for || !outputs.is_empty()).then(|| text(""))
        };
        let written = record.map_or(Ok(()), |record| self.log.write(&record));
        display.map_or(Ok(()), |display| self.show(&display)).and(written)?;

        if let Activity::Running(running) = &mut self.activity {
            running.told_passive = false;
        }
        match stop {
            Ok(Stop::Model) => {
                self.end_run(&format!("the model stopped the run at time {}", instant(self.now())))
            }
            Ok(_) => Ok(()),
            Err(cause) => {
                self.log.write(&format!("# error: {cause}\n"))?;
                self.log_end_of_run().and(self.check_alive())
            }
        }
    }

    /// Which round of its instant the run's next one is, from 1.
    fn count_round(&mut self) -> u64 {
        let is_new_instant = self.simulation().next_time() > self.now();
        let Activity::Running(Running { rounds_at_instant: count, .. }) = &mut self.activity else {
            return 0;
        };
        *count = if is_new_instant { 1 } else { *count + 1 };
        *count
    }
}

fn earliest<T: Time, const N: usize>(times: [T; N]) -> T {
    times.into_iter().fold(T::INFINITY, |first, time| if time < first { time } else { first })
}
