//! What a search found, and the questions that it answers.

use std::fmt;
use std::rc::Rc;

use devs_core::Model;

use super::counterexample::{Ending, Itinerary};
use super::graph::Path;
use super::search::Found;
use super::subject::{Models, Subject};
use super::{Counterexample, Delay, Limit, Verdict, grains};

/// The states that a model can reach; from [`Checker::explore`](super::Checker::explore).
/// `Display` tells how many there are, and whether they are all.
///
/// A condition is a function of the model as it is at the start and after each round, also one that
/// another follows at the same instant.
pub struct Space<M: Model> {
    subject: Rc<Subject<M>>,
    models: Models<M>,
    found: Found,
}

impl<M: Model + Clone + Eq> Space<M> {
    pub(super) fn new(subject: Rc<Subject<M>>, models: Models<M>, found: Found) -> Self {
        Self { subject, models, found }
    }

    /// What stopped the search. With `None` it ended, and these states are all.
    pub fn limit(&self) -> Option<Limit> {
        self.found.limit
    }

    /// Each state's model, and the remaining times of its atomics in depth-first declaration order.
    /// Two may look the same, and differ in an elapsed time or in the time to the next tick.
    pub fn states(&self) -> impl ExactSizeIterator<Item = (&M, Vec<M::Time>)> {
        let states = &self.found.states;
        (0..states.len()).map(|state| {
            let remaining = states.remaining(state).iter().copied().map(grains::time);
            (&self.models[states.model(state)], remaining.collect())
        })
    }

    /// The claim that `condition` never holds.
    pub fn never(&self, condition: impl Fn(&M) -> bool) -> Verdict<M> {
        self.judge(self.found.graph.reach(&self.test(condition)), Ending::Holds)
    }

    /// The claim that some event is always planned. A model that only waits for input is at rest.
    pub fn never_rests(&self) -> Verdict<M> {
        self.judge(self.found.graph.reach(&|state| self.found.states.rests(state)), Ending::Rests)
    }

    /// The claim that no instant has rounds without end.
    pub fn never_loops_in_zero_time(&self) -> Verdict<M> {
        let graph = &self.found.graph;
        self.judge(graph.stay(&|state| graph.wait(state) == 0, &|_| false), Ending::Rests)
    }

    /// The claim that no round ends in an error, such as that of `cx.fail`, or in a panic.
    pub fn never_fails(&self) -> Verdict<M> {
        let source = self.found.failure.map(|(source, _)| source);
        self.judge(self.found.graph.reach(&|state| Some(state) == source), Ending::Fails)
    }

    /// The claim that at any point of any run, `condition` holds or is yet to hold.
    ///
    /// A run refutes it by coming to rest, or by going round a cycle, where it does not hold. Nothing
    /// is assumed to be fair: an input may come at every tick, or never.
    pub fn always_again(&self, condition: impl Fn(&M) -> bool) -> Verdict<M> {
        let holds = self.test(condition);
        let rests = |state| self.found.states.rests(state);
        self.judge(self.found.graph.stay(&|state| !holds(state), &rests), Ending::Rests)
    }

    /// The least and the greatest time from when `from` comes to hold, or holds at the start, until
    /// `to` holds. That is zero if it does already.
    pub fn delay(&self, from: impl Fn(&M) -> bool, to: impl Fn(&M) -> bool) -> Delay<M::Time> {
        if let Some(limit) = self.limit() {
            return Delay::Unknown(limit);
        }
        match self.found.graph.delay(&self.test(from), &self.test(to)) {
            Some([least, greatest]) => {
                Delay::Between { least: grains::time(least), greatest: grains::time(greatest) }
            }
            None => Delay::NeverStarts,
        }
    }

    /// Asks `condition` once for each distinct model, and answers for states.
    fn test(&self, condition: impl Fn(&M) -> bool) -> impl Fn(usize) -> bool {
        let holds: Vec<_> = self.models.iter().map(condition).collect();
        move |state| holds[self.found.states.model(state)]
    }

    /// `ending` is what a path without a cycle shows. A path counts only once the ordinary simulator
    /// has gone the same way.
    fn judge(&self, path: Option<Path>, ending: Ending) -> Verdict<M> {
        let Some(path) = path else {
            return self.limit().map_or(Verdict::Proved, Verdict::Unknown);
        };
        let last = &self.models[self.found.states.model(path.states[path.states.len() - 1])];
        let itinerary = Itinerary::new(&self.found, &path, ending);
        Counterexample::confirmed(Rc::clone(&self.subject), itinerary, last)
            .map_or(Verdict::Unknown(Limit::Unrepeatable), Verdict::Refuted)
    }
}

impl<M: Model> fmt::Display for Space<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Found { states, graph, limit, waiter, .. } = &self.found;
        write!(f, "{} states and {} steps between them; ", states.len(), graph.edges())?;
        match (limit, waiter) {
            (None, _) => f.write_str("the search ended"),
            (Some(limit @ (Limit::States(_) | Limit::Memory(_))), Some(path)) => write!(
                f,
                "{limit}. `{path}` reads `cx.elapsed()` while it is passive, so every time that it \
                 can wait is another state"
            ),
            (Some(limit), _) => limit.fmt(f),
        }
    }
}

impl<M: Model> fmt::Debug for Space<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Space({self})")
    }
}
