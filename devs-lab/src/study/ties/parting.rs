//! Finds the round at which two orders of ties part for good.
//!
//! Within an instant, two orders nearly always pass through different states, and usually meet
//! again. So it looks for the first instant that ends differently, and names the round of that
//! instant since which the states have not been equal.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::mem;

use devs_core::interior::Interior;
use devs_core::{Message, Observer, Snapshot, Stop, Time, Transition};
use serde::Serialize;

use crate::panics;
use crate::study::plan::Plan;
use crate::study::simulation::{Recipe, Simulation};
use crate::study::{BoxError, Run};

/// The bytes of text after which a comparison gives up: a few seconds' work.
const PATIENCE: usize = 300_000_000;
/// What an event costs apart from its text, in such bytes.
const EVENT: usize = 30;
/// The most events of a round, and the most states, that are shown.
const SHOWN: usize = 5;

/// In each pair, the declared order comes first.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Finding {
    /// Every round had the same events in the same order.
    SameEvents,
    /// Every instant ended in the same states. `unseen` atomics are not `Debug`.
    SameStates {
        unseen: usize,
    },
    /// So it was up to this time, when the comparison gave up.
    SameUntil(f64),
    Parted(Parting),
    /// The model could not be built.
    Failed(String),
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Parting {
    pub(crate) time: f64,
    /// Of that instant, from 1.
    pub(crate) round: u64,
    /// The transitions of that round.
    pub(crate) events: [Vec<String>; 2],
    /// What differs at the end of that instant.
    pub(crate) states: Vec<Difference>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Difference {
    pub(crate) path: String,
    pub(crate) states: [String; 2],
}

/// Listens to one of the two runs.
#[derive(Default)]
struct Log {
    /// The atomics of this round, in the order of their messages and then of their transitions.
    order: Vec<(usize, Option<Transition>)>,
    /// Each atomic's path, and its state and plan. While it is empty, no text is made.
    states: BTreeMap<usize, (String, String)>,
    /// Those of each atomic that has an interior, which stand for its state.
    elements: BTreeMap<usize, Digests>,
    /// This round's transitions, and the input of the next one.
    events: Vec<String>,
    input: String,
    work: usize,
}

/// The states of an interior's elements, in 8 bytes each.
#[derive(Default)]
struct Digests {
    each: Vec<u64>,
    sum: u64,
}

impl Digests {
    /// Reads all elements at first, and then those that have changed. Returns the work.
    fn follow(&mut self, interior: &dyn Interior) -> usize {
        let count = interior.layout().count();
        let news = if self.each.is_empty() { (0..count).collect() } else { interior.changed() };
        self.each.resize(count, 0);
        let note = |element: usize| {
            let text = format!("{:?}", interior.state(element));
            let digest = BuildHasherDefault::<DefaultHasher>::new().hash_one((element, &text));
            self.sum ^= mem::replace(&mut self.each[element], digest) ^ digest;
            text.len() + EVENT
        };
        news.into_iter().map(note).sum()
    }
}

impl Log {
    fn note_state<T: Time>(&mut self, model: &Snapshot<'_, T>) {
        let state = match model.interior() {
            Some(interior) => {
                let digests = self.elements.entry(model.number()).or_default();
                self.work += digests.follow(interior);
                format!("cells {:016x}", digests.sum)
            }
            None => model.state().map_or("_".to_owned(), |state| format!("{state:?}")),
        };
        let state = match model.next_time() {
            next if next.is_finite() => format!("{state}, next at {next}"),
            _ => format!("{state}, passive"),
        };
        self.work += state.len() + 2 * EVENT;
        self.states.insert(model.number(), (model.path().to_owned(), state));
    }
}

impl<T: Time> Observer<T> for Log {
    fn start(&mut self, model: &Snapshot<'_, T>) {
        if !self.states.is_empty() {
            self.note_state(model);
        }
    }

    fn leave(&mut self, model: &Snapshot<'_, T>) {
        if let Some((_, state)) = self.states.get_mut(&model.number()) {
            "(left)".clone_into(state);
        }
        self.elements.remove(&model.number());
    }

    fn sent(&mut self, model: &Snapshot<'_, T>, _: &Message<'_>) {
        self.order.push((model.number(), None));
    }

    fn received(&mut self, _: &Snapshot<'_, T>, message: &Message<'_>) {
        if !self.states.is_empty() {
            let lead = if self.input.is_empty() { " with" } else { "," };
            let _ = write!(self.input, "{lead} {message}");
        }
    }

    fn after(&mut self, model: &Snapshot<'_, T>, kind: Transition) {
        self.order.push((model.number(), Some(kind)));
        self.work += EVENT;
        if !self.states.is_empty() {
            self.note_state(model);
            self.work += self.input.len();
            self.events.push(format!("{} {kind}{}", model.path(), mem::take(&mut self.input)));
        }
    }
}

struct Twin<'a, T> {
    simulation: Box<dyn Simulation<T> + 'a>,
    /// How the run ended before its time.
    end: Option<String>,
}

impl<'a, T: Time> Twin<'a, T> {
    fn start(plan: &Plan<T>, recipe: &'a dyn Recipe<T>, run: &Run<T>) -> Result<Self, BoxError> {
        let mut simulation = recipe.simulation();
        plan.start(&mut *simulation, run)?;
        Ok(Self { simulation, end: None })
    }

    fn log(&self) -> &Log {
        self.simulation.listener()
    }

    fn next_time(&self) -> T {
        if self.end.is_some() { T::INFINITY } else { self.simulation.next_time() }
    }

    /// Makes the next round if it is at `time`.
    fn step_at(&mut self, time: T) {
        let log: &mut Log = self.simulation.listener_mut();
        log.order.clear();
        log.events.clear();
        if self.next_time() == time {
            self.end = match panics::catch(|| self.simulation.step(&mut |_| {})) {
                Ok(Ok(stop)) => (stop == Stop::Model).then(|| "stopped".to_owned()),
                Ok(Err(error)) => Some(format!("failed: {error}")),
                Err(panic) => Some(panic),
            };
        }
    }
}

fn next_time<T: Time>([one, other]: &[Twin<'_, T>; 2]) -> T {
    if one.next_time() < other.next_time() { one.next_time() } else { other.next_time() }
}

/// Runs the two side by side: cheaply while their events are the same, and then again from that
/// instant, with the text of every state.
pub(super) fn find<T: Time>(
    plan: &Plan<T>,
    recipe: &dyn Recipe<T>,
    runs: &[Run<T>; 2],
) -> Result<Finding, BoxError> {
    let start = || -> Result<_, BoxError> {
        Ok([Twin::start(plan, recipe, &runs[0])?, Twin::start(plan, recipe, &runs[1])?])
    };
    let is_within = |time: T| time.is_finite() && time <= plan.until;
    let mut twins = start()?;
    twins.iter_mut().for_each(|twin| twin.simulation.listen(Log::default()));
    let first_tie = loop {
        let time = next_time(&twins);
        if !is_within(time) {
            return Ok(Finding::SameEvents);
        }
        if twins[0].log().work > PATIENCE {
            return Ok(Finding::SameUntil(time.to_f64()));
        }
        twins.iter_mut().for_each(|twin| twin.step_at(time));
        if twins[0].log().order != twins[1].log().order {
            break time;
        }
    };

    twins = start()?;
    let mut unseen = 0;
    twins[0].simulation.inspect(&mut |model| unseen += usize::from(model.state().is_none()));
    for Twin { simulation, .. } in &mut twins {
        simulation.set_time(first_tie)?;
        let mut log = Log::default();
        simulation.inspect(&mut |model| log.note_state(model));
        simulation.listen(log);
    }
    loop {
        let time = next_time(&twins);
        if !is_within(time) {
            return Ok(Finding::SameStates { unseen });
        }
        if twins[0].log().work > PATIENCE {
            return Ok(Finding::SameUntil(time.to_f64()));
        }
        if let Some(parting) = compare_instant(&mut twins, time) {
            return Ok(Finding::Parted(parting));
        }
    }
}

/// Makes all the rounds at `time`, from equal states.
fn compare_instant<T: Time>(twins: &mut [Twin<'_, T>; 2], time: T) -> Option<Parting> {
    let (mut differing, mut round, mut since) = (BTreeSet::new(), 0, None);
    while next_time(twins) == time {
        twins.iter_mut().for_each(|twin| twin.step_at(time));
        round += 1;
        let logs = twins.each_ref().map(Twin::log);
        for &(atomic, _) in logs.iter().flat_map(|log| &log.order) {
            if logs[0].states.get(&atomic) == logs[1].states.get(&atomic) {
                differing.remove(&atomic);
            } else {
                differing.insert(atomic);
            }
        }
        if differing.is_empty() && twins[0].end == twins[1].end {
            since = None;
        } else if since.is_none() {
            // What both did alike says nothing, unless it is all that they did.
            let own = |side: usize| {
                let theirs: BTreeSet<_> = logs[1 - side].events.iter().collect();
                let is_alike = logs[0].events == logs[1].events;
                let own = logs[side].events.iter().filter(|e| is_alike || !theirs.contains(e));
                own.take(SHOWN).cloned().collect()
            };
            since = Some((round, [own(0), own(1)]));
        }
    }
    let (round, events) = since?;
    let difference = |atomic: &usize| {
        if let Some(element) = differing_element(twins, *atomic) {
            return element;
        }
        let both = twins.each_ref().map(|twin| twin.log().states.get(atomic).cloned());
        let path = both.iter().flatten().next().map(|(path, _)| path.clone()).unwrap_or_default();
        Difference { path, states: both.map(|one| one.map_or("absent".into(), |(_, state)| state)) }
    };
    let ends = (twins[0].end != twins[1].end).then(|| Difference {
        path: "the run".to_owned(),
        states: twins.each_ref().map(|twin| twin.end.as_deref().unwrap_or("goes on").to_owned()),
    });
    let states = ends.into_iter().chain(differing.iter().take(SHOWN).map(difference)).collect();
    Some(Parting { time: time.to_f64(), round, events, states })
}

/// The first element of the atomic's interior that differs, if it has one.
fn differing_element<T: Time>(twins: &[Twin<'_, T>; 2], atomic: usize) -> Option<Difference> {
    let [one, other] = twins.each_ref().map(|twin| twin.log().elements.get(&atomic));
    let element = one?.each.iter().zip(&other?.each).position(|(one, other)| one != other)?;
    let mut found = Difference { path: String::new(), states: Default::default() };
    for (twin, state) in twins.iter().zip(&mut found.states) {
        twin.simulation.inspect(&mut |model| {
            if let Some(interior) = model.interior().filter(|_| model.number() == atomic) {
                found.path = format!("{} {}", model.path(), interior.layout().name(element));
                *state = format!("{:?}", interior.state(element));
            }
        });
    }
    Some(found)
}
