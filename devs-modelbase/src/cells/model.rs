//! All the cells as one atomic.
//!
//! Every listener of a cell hears it at the same instant, so what they last heard is kept once. A
//! round first publishes, and then runs rules. These read only what is published and their own
//! cell, so the order in which cells are visited changes nothing.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::mem;

use devs_core::Stream;
use devs_core::interior::{Interior, Layout};
use devs_core::prelude::*;

use super::build::{Structure, number_of};
use super::edge::Edge;
use super::pending::Pending;
use super::rule::{Arrival, CellView, Dice, Rule};
use super::wiring::Crier;
use super::woken::Woken;

/// A Cell-DEVS model: a [grid](Self::grid) or a [graph](Self::graph) of cells.
///
/// It is one atomic, whose transitions cost what is active in them. Its cells keep to Parallel DEVS
/// among themselves, even in a Classic model.
#[atomic(
    inputs(
        /// A message for the cell with this number.
        cell: [R::Input],
        /// A message for the cells that listen to the [port](Cells::port) with this number.
        port: [R::Input],
    ),
    outputs(
        /// What the cells publish that send to the [port](Cells::port) with this number, in order
        /// of the cells.
        port: [Published<R::State>],
    ),
    random,
    time = R::Time,
)]
pub struct Cells<R: Rule> {
    pub(super) structure: Arc<Structure<R>>,
    pub(super) states: Vec<R::State>,
    pub(super) published: Vec<R::State>,
    pub(super) pending: Pending<R::State, R::Time>,
    /// Whether the first states have been published. They are in no queue.
    pub(super) has_started: bool,
    pub(super) dice: Dice,
    pub(super) changes: u64,
    /// By the last transition, in rising order.
    pub(super) changed: Vec<u32>,
    woken: Woken,
}

/// A state that a cell has published.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Published<S> {
    /// The cell's number.
    pub cell: usize,
    /// The state.
    pub state: S,
}

impl<R: Rule> Cells<R> {
    pub(super) fn new(structure: impl Into<Arc<Structure<R>>>, states: Vec<R::State>) -> Self {
        let count = states.len();
        Self {
            structure: structure.into(),
            published: states.clone(),
            states,
            pending: Pending::new(count),
            has_started: false,
            dice: Dice::default(),
            changes: 0,
            changed: Vec::new(),
            woken: Woken::new(count),
        }
    }

    /// The present state of each cell, by its number.
    pub fn states(&self) -> &[R::State] {
        &self.states
    }

    /// How often a cell's state has changed, over all cells.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// The name of the cell with this number: its own in a graph, and `(3,-1)` on a grid.
    ///
    /// # Panics
    ///
    /// If there is no such cell.
    pub fn name(&self, cell: usize) -> String {
        self.structure.layout.name(cell)
    }

    /// The number of the cell with this [name](Self::name).
    pub fn number(&self, name: &str) -> Option<usize> {
        number_of(&self.structure.layout, self.structure.grid.as_ref(), name)
    }

    /// The index, on the input and the output `port`, of a port that a [`Kind`](super::Kind) names.
    /// Ports are numbered from zero as the kinds first name them, each its inputs first.
    pub fn port(&self, name: &str) -> Option<usize> {
        self.structure.ports.numbers.get(name).copied()
    }

    /// Publishes what is due, and wakes those who hear it.
    pub(super) fn publish(&mut self, now: R::Time) {
        let Self { structure, published, pending, woken, .. } = self;
        let (wiring, published) = (&structure.wiring, &mut published[..]);
        if !mem::replace(&mut self.has_started, true) {
            let cells = 0..published.len() as u32;
            let hearing = cells.filter(|&cell| !wiring.site(cell).links().is_empty());
            hearing.for_each(|cell| woken.add((cell, 1)));
        } else if pending.next_time() <= now {
            let mut crier = Crier::new(wiring, woken);
            pending.take_soonest(|cell, state| {
                published[cell as usize].clone_from(state);
                crier.announce(cell);
            });
            crier.flush();
        }
    }

    fn receive(&mut self, input: &CellsInputs<R>, cx: &mut Context<Self>) {
        let (structure, mut arrivals) = (Arc::clone(&self.structure), Vec::new());
        for (cell, message) in input.cell.iter() {
            match self.states.len() {
                count if cell < count => arrivals.push((cell as u32, "cell", message)),
                count => cx.fail(format_args!("it got input for cell {cell}, and has {count}")),
            }
        }
        let (receivers, aliases) = (&structure.ports.receivers, &structure.ports.aliases);
        for (port, message) in input.port.iter() {
            let Some(cells) = receivers.get(port) else {
                cx.fail(format_args!("it got input for port {port}, and has {}", receivers.len()));
                continue;
            };
            arrivals.extend(
                cells.iter().map(|&(cell, alias)| (cell, &*aliases[alias as usize], message)),
            );
        }
        arrivals.sort_by_key(|arrival| arrival.0);
        arrivals.iter().for_each(|arrival| self.woken.add((arrival.0, 1)));
        self.react(&arrivals, cx);
    }

    fn react(&mut self, arrivals: &[Arrival<'_, R::Input>], cx: &mut Context<Self>) {
        if let Some((cell, delay)) = self.run_rules(arrivals, cx.now(), &mut Edge::none()) {
            let (name, flaw) = (self.name(cell as usize), flaw_of(delay));
            cx.fail(format_args!("the delay of cell {name} is {delay}, which is {flaw}"));
        }
    }

    /// Runs the rule of each cell that is woken. Returns the first cell with a bad delay.
    ///
    /// There is one copy of it, strips or not, so that the rule has one caller and is inlined.
    #[inline(never)]
    pub(super) fn run_rules(
        &mut self,
        arrivals: &[Arrival<'_, R::Input>],
        now: R::Time,
        edge: &mut Edge<R::Time>,
    ) -> Option<(u32, R::Time)> {
        let Self { structure, states, published, pending, dice, changed, woken, .. } = self;
        let Structure { rules, links, wiring, grid, numbering, .. } = &**structure;
        let (states, published, grid) = (&mut states[..], &published[..], grid.as_ref());
        let mut usual = (R::Time::INFINITY, R::Time::INFINITY);
        let mut bad_delay: Option<(u32, R::Time)> = None;
        changed.clear();
        if states.is_empty() {
            return None;
        }
        let look_up = |cell| {
            let site = wiring.site(cell);
            (wiring.site_number(cell), &rules[site.kind as usize], &links[site.links()])
        };
        let mut like_the_last = look_up(0);
        woken.drain(|number| {
            if wiring.site_number(number) != like_the_last.0 {
                like_the_last = look_up(number);
            }
            let ((_, (rule, delay_type), links), state) =
                (like_the_last, &mut states[number as usize]);
            let mut cell = CellView {
                position: number,
                numbering,
                state,
                links,
                published,
                grid,
                arrivals,
                now,
                dice,
                stream: None,
            };
            let next = rule.next(&mut cell);
            if next != *cell.state {
                let delay = rule.delay(&next, &mut cell);
                if delay != usual.0 {
                    let Some(due) = after(now, delay).filter(|&due| edge.allows(now, delay, due))
                    else {
                        bad_delay.get_or_insert((number, delay));
                        return;
                    };
                    usual = (delay, due);
                }
                pending.add(number, next.clone(), usual.1, *delay_type);
                edge.note(number, usual.1);
                changed.push(number);
            }
            *state = next;
        });
        self.changes += changed.len() as u64;
        bad_delay
    }
}

/// Of a delay that [`after`] has refused.
pub(super) fn flaw_of<T: Time>(delay: T) -> &'static str {
    if delay >= T::ZERO { "past the last time" } else { "no duration" }
}

/// The instant `delay` later, unless that is no delay or too long a one.
#[inline]
pub(super) fn after<T: Time>(now: T, delay: T) -> Option<T> {
    // An exact sum that overflows would panic. The margin covers the rounding of this estimate.
    let estimate = T::from_f64((now.to_f64() + delay.to_f64()) * (1.0 + 1e-12));
    let fits = delay >= T::ZERO && estimate.is_some_and(T::is_finite);
    if delay == T::INFINITY { Some(delay) } else { fits.then(|| now + delay) }
}

impl<R: Rule> Atomic for Cells<R> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.reseed(cx.rng());
    }

    /// `has_started` cannot tell, since the first round comes after `init`.
    fn needs_init(&self) -> bool {
        self.dice.key == Dice::default().key
    }

    fn reseed(&mut self, stream: &mut Stream) {
        self.dice.key = stream.next_u64();
    }

    fn time_advance(&self, cx: &mut Context<Self>) -> R::Time {
        let (now, due) = (cx.now(), self.pending.next_time());
        let advance = due.saturating_sub(now);
        if !self.has_started {
            R::Time::ZERO
        } else if !due.is_finite() || now + advance == due {
            advance
        } else {
            // In `f64` no advance may lead there. A cell's times must not depend on when others
            // are active, so stop on the way, within a factor of two, from where it is exact.
            R::Time::from_f64(0.75 * advance.to_f64()).unwrap_or(advance)
        }
    }

    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        let Structure { wiring, ports, .. } = &*self.structure;
        if ports.outputs.is_empty() {
            return;
        }
        let ports_of = |cell: u32| &ports.outputs[wiring.site(cell).kind as usize];
        let has_ports = |entry: &(u32, &R::State)| !ports_of(entry.0).is_empty();
        let mut leaving = Vec::new();
        if !self.has_started {
            leaving.extend((0..).zip(&self.published).filter(has_ports));
        } else if let Some((due, entries)) = self.pending.by_instant().next()
            && due <= cx.now()
        {
            leaving.extend(entries.map(|entry| (entry.0, &entry.1)).filter(has_ports));
            leaving.sort_unstable_by_key(|entry| entry.0);
        }
        for (cell, state) in leaving {
            for &port in ports_of(cell) {
                out.port.send(port, Published { cell: cell as usize, state: state.clone() });
            }
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.publish(cx.now());
        self.react(&[], cx);
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.receive(input, cx);
        Schedule::Reset
    }

    /// A cell that both hears a neighbour and gets input runs its rule once.
    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.publish(cx.now());
        self.external(input, cx)
    }

    fn shown_interior(&self) -> Option<&dyn Interior> {
        Some(self)
    }
}

impl<R: Rule> Interior for Cells<R> {
    fn layout(&self) -> &Layout {
        &self.structure.layout
    }

    fn state(&self, cell: usize) -> &dyn Debug {
        &self.states[cell]
    }

    fn changed(&self) -> Vec<usize> {
        self.changed.iter().map(|&cell| cell as usize).collect()
    }
}

impl<R: Rule> Clone for Cells<R> {
    fn clone(&self) -> Self {
        Self {
            published: self.published.clone(),
            pending: self.pending.clone(),
            dice: self.dice.clone(),
            changed: self.changed.clone(),
            structure: Arc::clone(&self.structure),
            states: self.states.clone(),
            woken: self.woken.clone(),
            ..*self
        }
    }
}

/// In brief, since a trace writes it at every transition.
impl<R: Rule> Debug for Cells<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, changed) = (self.states.len(), self.changed.len());
        f.debug_struct("Cells").field("count", &count).field("changed", &changed).finish()
    }
}
