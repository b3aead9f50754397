//! A run that refutes a claim, which the ordinary simulator makes again whenever it is shown.

use std::fmt::{self, Write};
use std::mem;
use std::ops::ControlFlow;
use std::rc::Rc;

use devs_core::__private::check::steer;
use devs_core::{Error, Message, Model, Observer, Simulator, Snapshot, Time, Transition};

use super::grains;
use super::graph::{IDLE, Path};
use super::orders::{Choice, Choices};
use super::search::Found;
use super::subject::Subject;
use crate::panics;
use crate::report::Report;
use crate::text::printable;
use crate::trace::{Filter, Trace, TraceError};

/// A report has the last so many lines of a run's text.
const REPORTED_LINES: usize = 5_000;

/// What a run shows after its last round.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Holds,
    Rests,
    Fails,
    /// The rounds from this one on, counted from 0, can go on for ever. Each turn takes so many grains.
    Repeats(usize, u64),
}

/// The rounds of a run, each as its time in grains and the label of its choice.
pub(super) struct Itinerary {
    rounds: Vec<(u64, u32)>,
    choices: Choices,
    ending: Ending,
}

impl Itinerary {
    pub(super) fn new(found: &Found, path: &Path, mut ending: Ending) -> Self {
        let (mut rounds, mut now, mut entry) = (Vec::new(), 0_u64, None);
        let mut choices = Choices::default();
        let mut own = |label| choices.label(found.choices.get(label));
        for (at, pair) in path.states.windows(2).enumerate() {
            if path.cycle == Some(at) {
                entry = Some((rounds.len(), now));
            }
            now = now.saturating_add(found.graph.wait(pair[0]));
            match found.graph.label(pair[0], pair[1]) {
                IDLE => {}
                label => rounds.push((now, own(label))),
            }
        }
        if let Some((round, since)) = entry {
            ending = Ending::Repeats(round, now - since);
        } else if let (Ending::Fails, Some((source, label))) = (ending, found.failure) {
            rounds.push((now.saturating_add(found.graph.wait(source)), own(label)));
        }
        Self { rounds, choices, ending }
    }

    fn iter<T: Time>(&self) -> impl Iterator<Item = (T, &Choice)> {
        self.rounds.iter().map(|&(time, label)| (grains::time(time), self.choices.get(label)))
    }
}

/// A run that refutes a claim, in the fewest rounds, then in the least time, then with the
/// fewest inputs.
///
/// `Display` writes it round by round. One that goes on for ever is a shortest way into a cycle, and
/// then the shortest turn of it. If a limit stopped the search, it is the shortest among the states
/// that were found.
pub struct Counterexample<M: Model> {
    subject: Rc<Subject<M>>,
    itinerary: Itinerary,
    last: M,
    failure: Option<String>,
}

impl<M: Model + Clone> Counterexample<M> {
    /// `None` unless the simulator arrives at `expected`, or fails where the search did.
    pub(super) fn confirmed(
        subject: Rc<Subject<M>>,
        itinerary: Itinerary,
        expected: &M,
    ) -> Option<Self>
    where
        M: Eq,
    {
        let run = Self { subject, itinerary, last: expected.clone(), failure: None };
        let mut simulator = run.subject.builder().observer(None::<Narrator>).build().ok()?;
        let (made, failure) = run.replay(&mut simulator);
        let is_confirmed = match run.itinerary.ending {
            Ending::Fails => made + 1 == run.rounds(),
            Ending::Rests if simulator.next_time().is_finite() => false,
            _ => failure.is_none() && simulator.model() == expected,
        };
        is_confirmed.then_some(Self { failure, ..run })
    }

    /// How many rounds it has.
    pub fn rounds(&self) -> usize {
        self.itinerary.rounds.len()
    }

    /// The time of its last round.
    pub fn time(&self) -> M::Time {
        grains::time(self.end())
    }

    fn end(&self) -> u64 {
        self.itinerary.rounds.last().map_or(0, |&(time, _)| time)
    }

    /// The model after the last round, or before it if that round fails.
    pub fn model(&self) -> &M {
        &self.last
    }

    /// Writes the run as a [trace](crate::trace), in any of its formats.
    ///
    /// # Errors
    ///
    /// As [`Trace::record`], but a run that fails is no error here.
    pub fn trace(&self, trace: Trace<'_>) -> Result<(), TraceError> {
        trace.record(self.subject.builder(), |simulator| Ok(self.replay(simulator))).map(drop)
    }

    /// The model's diagram, the run's timing and its rounds, as a [report](crate::report).
    ///
    /// # Errors
    ///
    /// Only if the model can no longer be built.
    pub fn report(&self) -> Result<Report, TraceError> {
        let mut report = Report::record(self.subject.builder(), Filter::new(), |simulator| {
            // The last states matter most, so they get some width, up to the next event.
            let end = self.end().saturating_add(self.end() / 10);
            let (end, (_, failure)) = (grains::time::<M::Time>(end), self.replay(simulator));
            let end = if simulator.next_time() < end { simulator.next_time() } else { end };
            failure.map_or_else(|| simulator.inject(end, |_| {}), |_| Ok(()))
        })?;
        let text = self.to_string();
        let lines: Vec<_> = text.lines().skip(2).collect();
        let cut = lines.len().saturating_sub(REPORTED_LINES);
        let lead = if cut > 0 { format!("({cut} lines are left out)\n") } else { String::new() };
        report.rounds = Some(lead + &lines[cut..].join("\n"));
        report.replication = Some(format!("a counterexample: {}", self.summary()));
        report.failure.clone_from(&self.failure);
        Ok(report)
    }

    /// Returns how many rounds it made, and why the next one failed.
    fn replay(
        &self,
        simulator: &mut Simulator<M, impl Observer<M::Time>>,
    ) -> (usize, Option<String>) {
        // It does nothing but use up a stop from `init`, which would interrupt the first round.
        let _ = simulator.inject(M::Time::ZERO, |_| {});
        for (made, (time, choice)) in self.itinerary.iter().enumerate() {
            let round = || -> Result<(), Error> {
                simulator.inject(time, |ports| self.subject.send(choice, ports))?;
                choice.write(steer(simulator));
                simulator.step().map(drop)
            };
            if let Err(cause) = panics::catch(round).and_then(|r| r.map_err(|e| e.to_string())) {
                return (made, Some(cause));
            }
        }
        (self.rounds(), None)
    }

    fn summary(&self) -> String {
        let (count, time) = (self.rounds(), self.time());
        let then = match self.itinerary.ending {
            Ending::Holds => "the condition then holds".to_owned(),
            Ending::Rests => "the model is then at rest".to_owned(),
            Ending::Fails => "the last one fails".to_owned(),
            Ending::Repeats(first, turn) => {
                let (first, turn) = (first + 1, grains::time::<M::Time>(turn));
                format!("from round {first} on it can repeat for ever, taking {turn} each time")
            }
        };
        let plural = if count == 1 { "" } else { "s" };
        format!("a run of {count} round{plural}, to time {time}; {then}")
    }
}

impl<M: Model + Clone> fmt::Display for Counterexample<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n\nstart", self.summary())?;
        let builder = self.subject.builder().observer(Some(Narrator::default()));
        let Ok(mut simulator) = builder.build() else { return Ok(()) };
        f.write_str(&simulator.observer_mut().as_mut().map(Narrator::take).unwrap_or_default())?;
        self.replay(&mut simulator);
        let mut narrator = simulator.into_parts().1.unwrap_or_default();
        // A round that panics is never ended.
        let unfinished = narrator.take();
        let texts = narrator.rounds.iter().chain([&unfinished]);
        for (at, ((time, choice), text)) in self.itinerary.iter::<M::Time>().zip(texts).enumerate()
        {
            write!(f, "\nround {} at {time}", at + 1)?;
            if let Some(input) = choice.input {
                write!(f, ", with the input `{}`", printable(&self.subject.inputs[input].0))?;
            }
            if matches!(self.itinerary.ending, Ending::Repeats(first, _) if first == at) {
                f.write_str(", where the cycle starts")?;
            }
            f.write_str(text)?;
        }
        self.failure.iter().try_for_each(|cause| write!(f, "\n{}", printable(cause)))
    }
}

impl<M: Model> fmt::Debug for Counterexample<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounds = self.itinerary.rounds.len();
        f.debug_struct("Counterexample").field("rounds", &rounds).finish_non_exhaustive()
    }
}

/// Puts a run into words. Each line starts with its line break.
#[derive(Default)]
struct Narrator {
    rounds: Vec<String>,
    lines: String,
}

impl Narrator {
    fn take(&mut self) -> String {
        mem::take(&mut self.lines)
    }

    fn say(&mut self, path: &str, text: fmt::Arguments<'_>) {
        let _ = write!(self.lines, "\n  {path} {}", printable(&text.to_string()));
    }

    fn state<T: Time>(&mut self, verb: &str, model: &Snapshot<'_, T>) {
        let state = model.state().map_or("_".to_owned(), |state| format!("{state:?}"));
        let (path, next) = (model.path(), model.next_time());
        let until = if next.is_finite() { format!(" until {next}") } else { String::new() };
        self.say(path, format_args!("{verb} {state}{until}"));
    }
}

impl<T: Time> Observer<T> for Narrator {
    fn start(&mut self, model: &Snapshot<'_, T>) {
        self.state("is", model);
    }

    fn sent(&mut self, model: &Snapshot<'_, T>, message: &Message<'_>) {
        self.say(model.path(), format_args!("sends {message}"));
    }

    fn received(&mut self, model: &Snapshot<'_, T>, message: &Message<'_>) {
        self.say(model.path(), format_args!("gets {message}"));
    }

    fn after(&mut self, model: &Snapshot<'_, T>, kind: Transition) {
        self.state(
            if kind == Transition::External { "becomes" } else { "fires and becomes" },
            model,
        );
    }

    fn end_round(&mut self, _: T) -> ControlFlow<()> {
        let lines = self.take();
        self.rounds.push(lines);
        ControlFlow::Continue(())
    }
}
