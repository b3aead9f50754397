//! The breadth-first search that makes the graph of a model's states.
//!
//! A state holds all that a round can read: the model, each atomic's remaining time, and the time
//! to the next tick. Elapsed times would keep most searches from ending, since they grow while an
//! atomic is passive. So they are left out until a round reads one. The search then starts again
//! and tracks that atomic's, either while it is active or while it is passive.

use std::mem;
use std::ops::ControlFlow;

use super::grains::NEVER;
use super::graph::{Graph, IDLE};
use super::orders::{Choice, Choices, MAX_ROUNDS, Rivals, next_picks};
use super::states::{MODEL, REMAINING, States, TO_TICK};
use super::subject::{Machine, inexact};
use super::watch::{Bounds, Watch};
use super::{CheckError, Limit};

/// So many rounds at the start, and one in so many after them, are made twice.
const REPEATED: u64 = 256;

/// What a search found. Without a limit, it is all that there is.
pub(super) struct Found {
    pub(super) states: States,
    pub(super) graph: Graph,
    pub(super) choices: Choices,
    pub(super) limit: Option<Limit>,
    /// The state from which a round fails, and that round's label.
    pub(super) failure: Option<(usize, u32)>,
    /// An atomic whose elapsed time is tracked while it is passive.
    pub(super) waiter: Option<String>,
}

enum Halt {
    Refused(CheckError),
    Limit(Limit),
    /// A round has read an elapsed time that is not tracked.
    Untracked(Tracked),
}

#[derive(Clone, Copy, PartialEq)]
struct Tracked {
    atomic: usize,
    while_passive: bool,
}

/// The step in grains, given those of the tick and its number; `NEVER` if there is no input.
pub(super) fn checked_tick(
    tick: Option<(Option<u64>, f64)>,
    inputs: usize,
) -> Result<u64, CheckError> {
    let refuse = |text: &str| Err(CheckError(text.to_owned()));
    match tick {
        None if inputs == 0 => Ok(NEVER),
        None => refuse("it has inputs, but no `tick` that says when they may come"),
        Some(_) if inputs == 0 => refuse("it has a `tick`, but no `input` that may come then"),
        Some((_, step)) if !(step > 0.0 && step.is_finite()) => {
            refuse(&format!("`tick` is {step}; it must be a finite time above 0"))
        }
        Some((grains, step)) => grains.ok_or_else(|| inexact("`tick`", &step)),
    }
}

pub(super) fn run(
    machine: &mut dyn Machine,
    tick: u64,
    inputs: usize,
    bounds: Bounds,
) -> Result<Found, CheckError> {
    let (mut tracked, mut watch) = (Vec::new(), Watch::new(bounds.bytes));
    loop {
        let found = Found {
            states: States::new(machine.paths().len(), tracked.len()),
            graph: Graph::default(),
            choices: Choices::default(),
            limit: None,
            failure: None,
            waiter: tracked
                .iter()
                .find(|tracked: &&Tracked| tracked.while_passive)
                .map(|tracked| machine.paths()[tracked.atomic].clone()),
        };
        let mut search = Search {
            machine,
            tick,
            inputs,
            most_states: bounds.states,
            tracked: &tracked,
            watch: &mut watch,
            found,
            source: 0,
            timers: Vec::new(),
            before: Vec::new(),
            after: Vec::new(),
            last_source: Vec::new(),
            rounds: 0,
            rounds_before: 0,
        };
        let (outcome, mut found) = (search.all(), search.found);
        found.limit = match outcome {
            Ok(()) => None,
            Err(Halt::Limit(limit)) => Some(limit),
            Err(Halt::Refused(error)) => return Err(error),
            Err(Halt::Untracked(read)) => {
                tracked.push(read);
                machine.restart()?;
                continue;
            }
        };
        found.states.close();
        return Ok(found);
    }
}

struct Search<'a> {
    machine: &'a mut dyn Machine,
    tick: u64,
    inputs: usize,
    most_states: usize,
    /// In the order of their columns.
    tracked: &'a [Tracked],
    watch: &'a mut Watch,
    found: Found,
    /// The state that is being searched; its row, and its elapsed and remaining times, as they are
    /// at the instant of its next round.
    source: usize,
    before: Vec<u64>,
    timers: Vec<[u64; 2]>,
    /// The row after a round.
    after: Vec<u64>,
    /// For each state, the last from which an edge leads to it. One edge between two is enough.
    last_source: Vec<u32>,
    rounds: u64,
    /// How many rounds were made before this state's.
    rounds_before: u64,
}

impl Search<'_> {
    fn all(&mut self) -> Result<(), Halt> {
        self.after = vec![0, if self.inputs == 0 { NEVER } else { 0 }];
        self.machine.read_remaining(&mut self.after).map_err(Halt::Refused)?;
        self.after.extend(self.tracked.iter().map(|_| 0));
        self.intern()?;
        let mut choice = Choice::default();
        while self.source < self.found.states.len() {
            self.expand(&mut choice)?;
            self.source += 1;
        }
        Ok(())
    }

    /// Finds every state that follows the source.
    fn expand(&mut self, choice: &mut Choice) -> Result<(), Halt> {
        let wait = self.found.graph.wait(self.source);
        if wait == NEVER {
            return Ok(());
        }
        self.let_pass(wait)?;
        self.rounds_before = self.rounds;
        let is_tick = self.before[TO_TICK] == 0;
        if self.timers.iter().any(|&[_, remaining]| remaining == 0) {
            choice.input = None;
            self.every_order(choice)?;
        } else {
            self.after.clone_from(&self.before);
            self.after[TO_TICK] = self.tick;
            self.link(None)?;
        }
        for input in (0..self.inputs).filter(|_| is_tick) {
            choice.input = Some(input);
            self.every_order(choice)?;
        }
        Ok(())
    }

    fn let_pass(&mut self, wait: u64) -> Result<(), Halt> {
        self.before.clear();
        self.before.extend_from_slice(self.found.states.row(self.source));
        let atomics = self.machine.paths().len();
        let (ahead, elapsed) = self.before[TO_TICK..].split_at_mut(1 + atomics);
        ahead.iter_mut().filter(|time| **time != NEVER).for_each(|time| *time -= wait);
        self.timers.clear();
        self.timers.extend(ahead[1..].iter().map(|&remaining| [0, remaining]));
        for (elapsed, &Tracked { atomic, while_passive }) in elapsed.iter_mut().zip(self.tracked) {
            if while_passive == (self.timers[atomic][1] == NEVER) {
                *elapsed += wait;
                self.timers[atomic][0] = *elapsed;
            }
            if *elapsed >= self.machine.ceiling() {
                return Err(self.refuse(atomic, "reads an elapsed time that grows without end"));
            }
        }
        Ok(())
    }

    fn every_order(&mut self, choice: &mut Choice) -> Result<(), Halt> {
        choice.picks.clear();
        loop {
            choice.senders.clear();
            self.round(choice)?;
            let deliveries = &mut self.machine.notes().deliveries;
            if deliveries.iter().any(|message| message.sender != deliveries[0].sender) {
                let rivals = Rivals::of(deliveries).ok_or(Halt::Limit(Limit::Orders))?;
                let outcome = rivals.other_orders(&mut |senders| {
                    senders.clone_into(&mut choice.senders);
                    self.round(choice).map_or_else(ControlFlow::Break, ControlFlow::Continue)
                });
                outcome.break_value().map_or(Ok(()), Err)?;
            }
            if !next_picks(&mut choice.picks, self.machine.widths()) {
                return Ok(());
            }
        }
    }

    fn round(&mut self, choice: &Choice) -> Result<(), Halt> {
        self.make(choice)?;
        if self.rounds < REPEATED || self.rounds.is_multiple_of(REPEATED) {
            let first = mem::take(&mut self.after);
            self.make(choice)?;
            if first != self.after {
                return Err(Halt::Refused(CheckError(
                    "one round from one state ended in two ways, so the model depends on something \
                     outside its value, such as a static or a generator of its own"
                        .to_owned(),
                )));
            }
        }
        self.link(Some(choice))?;
        self.rounds += 1;
        if self.rounds - self.rounds_before > MAX_ROUNDS {
            return Err(Halt::Limit(Limit::Orders));
        }
        if self.rounds.is_multiple_of(8) {
            let counts = [self.found.states.len(), self.source, self.found.graph.edges()];
            self.watch.look(counts, self.rounds).map_err(Halt::Limit)?;
        }
        Ok(())
    }

    /// Leaves the row after the round in `after`.
    fn make(&mut self, choice: &Choice) -> Result<(), Halt> {
        let model = self.machine.round(self.before[MODEL] as usize, &self.timers, choice);
        // A wrong elapsed time or clock may be why it failed, so these come first.
        self.check_reads()?;
        let Some(model) = model else {
            self.found.failure = Some((self.source, self.found.choices.label(choice)));
            return Err(Halt::Limit(Limit::Failure));
        };
        self.after.clear();
        let to_tick = if choice.input.is_some() { self.tick } else { self.before[TO_TICK] };
        self.after.extend([model as u64, to_tick]);
        self.machine.read_remaining(&mut self.after).map_err(Halt::Refused)?;
        let (calls, kept) = (&self.machine.notes().calls, &self.before[REMAINING..]);
        for (tracked, &elapsed) in self.tracked.iter().zip(&kept[self.timers.len()..]) {
            let is_reset =
                calls.iter().any(|call| call.is_transition && call.atomic == tracked.atomic);
            self.after.push(if is_reset { 0 } else { elapsed });
        }
        Ok(())
    }

    fn check_reads(&mut self) -> Result<(), Halt> {
        let calls = &self.machine.notes().calls;
        if let Some(&call) = calls.iter().find(|call| call.reads_clock) {
            return Err(self.refuse(
                call.atomic,
                "reads the clock with `cx.now()`, which is no part of a state. Use `cx.elapsed()`, \
                 `cx.remaining()` or a counter",
            ));
        }
        let mut reads = calls.iter().filter(|call| call.reads_elapsed).map(|call| Tracked {
            atomic: call.atomic,
            while_passive: self.timers[call.atomic][1] == NEVER,
        });
        reads.find(|read| !self.tracked.contains(read)).map(Halt::Untracked).map_or(Ok(()), Err)
    }

    fn refuse(&self, atomic: usize, problem: &str) -> Halt {
        Halt::Refused(CheckError(format!("`{}` {problem}", self.machine.paths()[atomic])))
    }

    /// The number of the state in `after`.
    fn intern(&mut self) -> Result<usize, Halt> {
        let Found { states, graph, .. } = &mut self.found;
        let full = Halt::Limit(Limit::States(self.most_states));
        let state = states.intern(&self.after, self.most_states).ok_or(full)?;
        if state == self.last_source.len() {
            self.last_source.push(u32::MAX);
            let ahead = states.remaining(state).iter().copied();
            graph.add_state(ahead.fold(self.after[TO_TICK], u64::min));
        }
        Ok(state)
    }

    /// Adds the edge from the source to `after`: a round, or a tick that brings nothing.
    fn link(&mut self, choice: Option<&Choice>) -> Result<(), Halt> {
        let target = self.intern()?;
        if mem::replace(&mut self.last_source[target], self.source as u32) == self.source as u32 {
            return Ok(());
        }
        let Found { graph, choices, states, .. } = &mut self.found;
        let label = choice.map_or(IDLE, |choice| choices.label(choice));
        graph.add_edge(self.source, target, label).ok_or(Halt::Limit(Limit::States(states.len())))
    }
}
