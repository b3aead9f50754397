//! The events of the timing diagram, in the form that `page.js` reads, and within limits.

use std::collections::HashMap;
use std::io;

use devs_core::Time;
use serde::Serialize;

use super::curves::Curves;
use super::page::shortened;
use super::player::Players;
use super::traffic::{Counts, folded};
use crate::text;
use crate::trace::interior::Elements;
use crate::trace::phase::phase;
use crate::trace::sink::{Actor, At, Cast, Sent, Sink, State, Step, Tick, UNSHOWN};

const MAX_LANES: usize = 20_000;
const MAX_EVENTS: usize = 100_000;
/// For the texts that events add to those of the initial states.
const MAX_TEXT_BYTES: usize = 6 << 20;

#[derive(Default, Serialize)]
pub(super) struct Timeline {
    start: f64,
    end: f64,
    texts: Vec<String>,
    lanes: Vec<Lane>,
    #[serde(skip)]
    tally: Tally,
    /// For every atomic and the whole window, whatever the diagram has room for.
    #[serde(skip)]
    pub(super) counts: Vec<Counts>,
    #[serde(skip)]
    pub(super) players: Players,
    #[serde(skip)]
    pub(super) curves: Curves,
}

/// The numbers index `texts`.
#[derive(Serialize)]
struct Lane {
    path: String,
    /// Time, kind of transition, phase and state. The phase is empty once the atomic has left.
    states: Vec<(f64, usize, usize, usize)>,
    /// Time, 1 for an output, port and value.
    messages: Vec<(f64, u8, usize, usize)>,
}

impl Lane {
    fn new(actor: &Actor) -> Self {
        Self { path: actor.path.clone(), states: Vec::new(), messages: Vec::new() }
    }
}

/// Sorts `a[9]` before `a[10]`.
fn in_natural_order(path: &str) -> Vec<Result<usize, String>> {
    path.split(['[', ']']).map(|piece| piece.parse().map_err(|_| piece.to_owned())).collect()
}

#[derive(Default)]
struct Tally {
    positions: HashMap<String, usize>,
    text_bytes: usize,
    events: usize,
    atomics: usize,
    /// Whether an event was left out for want of room.
    is_cut: bool,
    /// Where the diagram would have ended with room for all.
    uncut_end: Option<f64>,
    cast: usize,
    /// Where the counts are of the atomics that are not in the cast: by folded path, and by lane.
    late_counts: HashMap<String, usize>,
    late_lanes: HashMap<usize, usize>,
}

impl Timeline {
    pub(super) fn new(start: f64) -> Self {
        Self { start, end: start, ..Self::default() }
    }

    /// Whether the run got as far as the window, with a model to show.
    pub(super) fn has_lanes(&self) -> bool {
        self.lanes.first().is_some_and(|lane| !lane.states.is_empty())
    }

    /// Says in HTML what is shown, and what is not.
    pub(super) fn caption(&self) -> String {
        let Tally { events, atomics, is_cut, uncut_end, .. } = self.tally;
        let rounded = |time: f64| text::rounded(time, 9);
        let (start, end) = (self.start, rounded(self.end));
        if atomics == 0 {
            return "There is no atomic model to show.".to_owned();
        } else if !self.has_lanes() {
            return format!("The run ended before time {start}, where the window starts.");
        }
        let mut caption = format!("Time {start} to {end}: {events} transitions and messages.");
        if is_cut {
            let run = uncut_end.map(rounded).map_or(String::new(), |end| format!(" to time {end}"));
            caption += &format!(
                " The page has room for no more, so the rest of the run{run} is left out; a later \
                 window (<code>--trace-from</code>) or fewer models (<code>--trace-path</code>) \
                 show other parts."
            );
        }
        if atomics > MAX_LANES {
            caption += &format!(" Only the first {MAX_LANES} of {atomics} atomics have a lane.");
        }
        caption
    }

    fn intern(&mut self, text: &str) -> usize {
        let text = &*shortened(text);
        if let Some(&position) = self.tally.positions.get(text) {
            return position;
        }
        self.tally.positions.insert(text.to_owned(), self.texts.len());
        self.tally.text_bytes += text.len();
        self.texts.push(text.to_owned());
        self.texts.len() - 1
    }

    /// Counts an event, if it has a lane and there is room.
    fn admits<T: Time>(&mut self, at: At<'_, T>) -> bool {
        if at.lane >= self.lanes.len() {
            return false;
        }
        self.end = at.time.to_f64();
        self.tally.is_cut =
            self.tally.events == MAX_EVENTS || self.tally.text_bytes > MAX_TEXT_BYTES;
        self.tally.events += usize::from(!self.tally.is_cut);
        !self.tally.is_cut
    }

    fn add_state<T: Time>(&mut self, at: At<'_, T>, kind: &str, state: &State<T>) {
        let texts = [kind, phase(at.actor, state), state.text.as_deref().unwrap_or(UNSHOWN)];
        let [kind, phase, state] = texts.map(|text| self.intern(text));
        self.lanes[at.lane].states.push((at.time.to_f64(), kind, phase, state));
    }

    fn add_message<T: Time>(&mut self, at: At<'_, T>, is_output: bool, sent: &Sent) {
        if self.admits(at) {
            let port = self.intern(&sent.address());
            let value = self.intern(sent.value.as_deref().unwrap_or(UNSHOWN));
            self.lanes[at.lane].messages.push((at.time.to_f64(), is_output.into(), port, value));
        }
    }
}

impl<T: Time> Sink<T> for Timeline {
    fn begin(&mut self, Cast { actors, .. }: Cast<'_>) -> io::Result<()> {
        self.lanes = actors.iter().take(MAX_LANES).map(Lane::new).collect();
        self.counts = actors.iter().map(Counts::new).collect();
        (self.tally.atomics, self.tally.cast) = (actors.len(), actors.len());
        Ok(())
    }

    fn declare(&mut self, at: At<'_, T>) -> io::Result<()> {
        let place =
            *self.tally.late_counts.entry(folded(&at.actor.path)).or_insert_with_key(|path| {
                self.counts.push(Counts::of_late(path.clone()));
                self.counts.len() - 1
            });
        self.counts[place].count_one_more();
        self.tally.late_lanes.insert(at.lane, place);
        if !self.tally.is_cut {
            self.tally.atomics += 1;
            self.lanes.extend((at.lane < MAX_LANES).then(|| Lane::new(at.actor)));
        }
        Ok(())
    }

    fn join(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        if !self.tally.is_cut && self.admits(at) {
            self.add_state(at, "start", state);
        }
        Ok(())
    }

    fn leave(&mut self, at: At<'_, T>) -> io::Result<()> {
        self.tally.late_lanes.remove(&at.lane);
        self.curves.leave(at.lane, at.time.to_f64());
        if !self.tally.is_cut && at.lane < self.lanes.len() {
            let [kind, phase, state] = ["leave", "", "gone"].map(|text| self.intern(text));
            self.lanes[at.lane].states.push((at.time.to_f64(), kind, phase, state));
        }
        Ok(())
    }

    fn initial(&mut self, at: At<'_, T>, state: &State<T>) -> io::Result<()> {
        if at.lane < self.lanes.len() {
            self.add_state(at, "start", state);
            self.tally.text_bytes = 0;
        }
        Ok(())
    }

    fn output(&mut self, at: At<'_, T>, message: &Sent) -> io::Result<()> {
        self.add_message(at, true, message);
        Ok(())
    }

    fn after(&mut self, at: At<'_, T>, step: &Step<T>, state: &State<T>) -> io::Result<()> {
        step.inputs.iter().for_each(|input| self.add_message(at, false, input));
        if self.admits(at) {
            self.add_state(at, &step.kind.to_string(), state);
        }
        Ok(())
    }

    fn elements(&mut self, at: At<'_, T>, elements: Elements<'_>) -> io::Result<()> {
        if elements.layout().count() > 0 {
            self.players.note(at.lane, &at.actor.path, at.time.to_f64(), elements);
        }
        self.curves.note(at.lane, at.actor, at.time.to_f64(), elements);
        Ok(())
    }

    fn end(&mut self, time: f64) -> io::Result<()> {
        self.tally.uncut_end = Some(time);
        self.curves.end(time);
        if !self.tally.is_cut {
            self.end = time;
        }
        // The page folds the lanes of a collection only if they stand together.
        let cast = self.tally.cast.min(self.lanes.len());
        self.lanes[cast..].sort_by_cached_key(|lane| in_natural_order(&lane.path));
        Ok(())
    }

    fn tick(&mut self, lane: usize, tick: Tick) {
        let place = self.tally.late_lanes.get(&lane).copied().unwrap_or(lane);
        self.counts[place].add(tick);
    }

    fn is_full(&self) -> bool {
        self.tally.is_cut
    }
}
