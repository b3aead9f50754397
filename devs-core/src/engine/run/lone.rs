//! The event loop while atomics fire one at a time and nobody watches.
//!
//! Each lane has its own copy of the round, which the loop jumps to. That copy walks no tree: it
//! knows where its atomic is, whom it can reach and, usually, what their bags will hold. Every rare
//! case is left to the general round.

use core::hint::{cold_path, select_unpredictable};
use core::marker::PhantomData;
use core::mem;

use devs_macros::inlined;

use super::state::{Clock, Control, Engine, Tree};
use crate::engine::agenda::{Agenda, NOBODY};
use crate::engine::ports::RawPorts;
use crate::engine::routing::places::{Root, Top};
use crate::engine::routing::steps::{INLINED_LANES, empty_bags};
use crate::engine::tree::node::{Fire, Lane, LaneSearch, Node, Outlet, Place, TimeAt};
use crate::engine::walks::build::NO_LANE;
use crate::engine::walks::round::{InAgenda, Lone, LoneRound, Plans, Round};
use crate::engine::walks::watchdog::Watchdog;
use crate::time::RawTime;
use crate::{HasPorts, Model};

/// The planned instants of up to this many named atomics stay in registers.
const FEW: usize = 4;

type TopOf<M> = Top<M, <M as HasPorts>::Outputs>;

/// The round of atomic `id`, which is in the lane of `P`.
#[inlined]
fn round<P: Place<Node: Fire<P::Model>>, S: Plans<Time = TimeAt<P>>, const INLINES: bool>(
    top: &mut P::Top,
    root: &mut P::Root,
    plans: S,
    watchdog: &mut Watchdog,
    now: S::Time,
    id: usize,
) -> S {
    let (place, mut round) =
        (P::holding(root, id), Round::new(now, Lone::new(plans, id), watchdog));
    let mut out = empty_bags();
    P::Node::fill_output(
        place.model(top),
        &mut *out,
        &mut Outlet { place, top, root, round: &mut round },
    );
    if INLINES && out.has_spilled() {
        // Only a copy is lent out, so that elsewhere the bags can live in registers.
        let Round { active, watchdog, .. } = round;
        finish_spilled::<P, S>(
            id,
            &mut mem::take(&mut *out),
            top,
            root,
            active.plans,
            watchdog,
            now,
        )
    } else {
        finish::<P, S, INLINES>(place, &mut out, top, root, round)
    }
}

/// The rest of a round, after *λ*. With `INLINES`, no bag has spilled.
#[inlined]
fn finish<P: Place<Node: Fire<P::Model>>, S: Plans<Time = TimeAt<P>>, const INLINES: bool>(
    place: P,
    out: &mut <P::Model as HasPorts>::Outputs,
    top: &mut P::Top,
    root: &mut P::Root,
    mut round: LoneRound<'_, S, INLINES>,
) -> S {
    Outlet { place, top, root, round: &mut round }.route::<INLINES>(out);
    if !round.failed {
        // In declaration order, as in a general round: models that share state could tell.
        place.influence::<false, S, INLINES>(top, root, &mut round);
        place.node(root).fire(place.model_mut(top), place.position(), &mut round);
        place.influence::<true, S, INLINES>(top, root, &mut round);
    }
    round.active.plans
}

#[cold]
#[inline(never)]
fn finish_spilled<P: Place<Node: Fire<P::Model>>, S: Plans<Time = TimeAt<P>>>(
    id: usize,
    out: &mut <P::Model as HasPorts>::Outputs,
    top: &mut P::Top,
    root: &mut P::Root,
    plans: S,
    watchdog: &mut Watchdog,
    now: S::Time,
) -> S {
    finish::<P, S, false>(
        P::holding(root, id),
        out,
        top,
        root,
        Round::new(now, Lone::new(plans, id), watchdog),
    )
}

/// Whether the model has no collection and no option, so that each atomic's number is its lane.
const fn is_named<M: Model>() -> bool {
    matches!(M::Node::SIZE, Some(size) if size == M::Node::LANES)
}

/// Lone rounds are made only before this time, and while their count at one instant is below this.
#[derive(Clone, Copy)]
pub(super) struct Limits<T> {
    pub(super) time: T,
    pub(super) rounds: u64,
}

impl<M: Model> Engine<M> {
    /// Makes the round of `first`, and goes on until the alarm is raised or the next round is a
    /// tie or is beyond `limits`.
    #[inline]
    pub(super) fn lone_rounds(&mut self, first: usize, limits: Limits<M::Time>) {
        let Self { model, tree, clock, control: Control { agenda, watchdog, lanes, .. }, .. } =
            self;
        let due = agenda.take_due(first);
        if const { is_named::<M>() && M::Node::LANES <= FEW } {
            if due != NOBODY {
                agenda.queue.set(due, clock.now.key(), false);
            }
            few_rounds(model, tree, agenda.queue.flat_keys(), watchdog, clock, limits);
        } else {
            rounds(model, tree, agenda, watchdog, lanes, clock, (due, limits));
        }
    }
}

/// Its arguments are apart, and not one engine, to tell the optimizer that they do not overlap.
#[inline(never)]
fn rounds<M: Model>(
    model: &mut M,
    tree: &mut Tree<M>,
    agenda: &mut Agenda,
    watchdog: &mut Watchdog,
    lanes: &[u8],
    clock: &mut Clock<M::Time>,
    (mut due, limits): (usize, Limits<M::Time>),
) {
    let Clock { mut now, mut rounds } = *clock;
    // It is off already; saying so lets the optimizer drop the test of it after most rounds.
    watchdog.alarm = false;
    loop {
        let (time, id) = if due == NOBODY { agenda.queue.first() } else { (now.key(), due) };
        let lane = if const { is_named::<M>() } {
            id
        } else if const { M::Node::LANES == 1 } {
            usize::from(id == NOBODY)
        } else {
            lanes.get(id).map_or(NO_LANE, |&lane| lane).into()
        };
        if time >= limits.time.key() || lane >= M::Node::LANES.min(NO_LANE.into()) {
            break;
        }
        if time != now.key() {
            (now, rounds) = (M::Time::from_key(time), 1);
        } else if rounds + 1 >= limits.rounds || agenda.has_due() {
            break;
        } else {
            rounds += 1;
        }
        let mut jump = Jump { model, tree, agenda, watchdog, now, id, lane };
        M::Node::find_lane::<TopOf<M>>(&mut jump);
        due = jump.id;
        if watchdog.alarm {
            break;
        }
    }
    *clock = Clock { now, rounds };
    if due != NOBODY {
        agenda.make_due(due, now.key());
    }
}

/// Finds a lane by its number. The optimizer turns the chain of comparisons into one jump.
struct Jump<'a, M: Model> {
    model: &'a mut M,
    tree: &'a mut Tree<M>,
    agenda: &'a mut Agenda,
    watchdog: &'a mut Watchdog,
    now: M::Time,
    /// The atomic that fires; afterwards, the one that has planned a zero delay.
    id: usize,
    lane: usize,
}

#[inlined]
impl<M: Model> LaneSearch<M, Tree<M>> for Jump<'_, M> {
    fn takes<P: Lane<M, Tree<M>>>(&mut self) -> bool {
        if const { P::LANE >= NO_LANE as usize } || self.lane != P::LANE {
            return false;
        }
        let Self { model, tree, agenda, watchdog, now, id, .. } = self;
        *id = if const { M::Node::LANES <= INLINED_LANES } {
            round_in_agenda::<P, true>(model, tree, agenda, watchdog, *now, *id)
        } else {
            call_round::<P>(model, tree, agenda, watchdog, *now, *id)
        };
        true
    }
}

#[inlined]
fn round_in_agenda<P: Place<Node: Fire<P::Model>>, const INLINES: bool>(
    top: &mut P::Top,
    root: &mut P::Root,
    agenda: &mut Agenda,
    watchdog: &mut Watchdog,
    now: <P::Top as HasPorts>::Time,
    id: usize,
) -> usize {
    let plans = InAgenda { agenda, next: NOBODY, time: PhantomData };
    round::<P, _, INLINES>(top, root, plans, watchdog, now, id).next
}

#[inline(never)]
fn call_round<P: Place<Node: Fire<P::Model>>>(
    top: &mut P::Top,
    root: &mut P::Root,
    agenda: &mut Agenda,
    watchdog: &mut Watchdog,
    now: <P::Top as HasPorts>::Time,
    id: usize,
) -> usize {
    round_in_agenda::<P, false>(top, root, agenda, watchdog, now, id)
}

/// The loop of a model of a few named atomics, whose `keys` it keeps in registers.
#[inline(never)]
fn few_rounds<M: Model>(
    model: &mut M,
    tree: &mut Tree<M>,
    keys: &mut [u64],
    watchdog: &mut Watchdog,
    clock: &mut Clock<M::Time>,
    limits: Limits<M::Time>,
) {
    let keys = &mut keys[..FEW];
    let mut times = [0, 1, 2, 3].map(|id| M::Time::from_key(keys[id]));
    watchdog.alarm = false;
    if const { size_of::<Tree<M>>() <= 256 } {
        // A small tree is moved into registers too, where its bags cost nothing.
        let mut local = mem::replace(tree, Root::blank(Default::default()));
        times =
            Race { model, tree: &mut local, watchdog, now: clock.now, clock, times, limits }.run();
        mem::forget(mem::replace(tree, local));
    } else {
        times = Race { model, tree, watchdog, now: clock.now, clock, times, limits }.run();
    }
    (0..M::Node::LANES.min(FEW)).for_each(|id| keys[id] = times[id].key());
}

/// Finds the lane whose time is strictly the earliest. Where the choice of atomic is a choice of
/// code, branching on the times themselves lets the processor run ahead.
struct Race<'a, M: Model> {
    model: &'a mut M,
    tree: &'a mut Tree<M>,
    watchdog: &'a mut Watchdog,
    /// It lags behind `now` until it is needed.
    clock: &'a mut Clock<M::Time>,
    now: M::Time,
    times: [M::Time; FEW],
    limits: Limits<M::Time>,
}

#[inlined]
impl<M: Model> Race<'_, M> {
    fn run(mut self) -> [M::Time; FEW] {
        while M::Node::find_lane::<TopOf<M>>(&mut self) && !self.watchdog.alarm {}
        self.catch_up();
        self.times
    }

    fn catch_up(&mut self) {
        if self.now > self.clock.now {
            self.clock.tick(self.now);
        }
    }

    /// The earliest of the limit and the times of all atomics but `id`.
    fn rival_of(&self, id: usize) -> M::Time {
        let earlier = |least: M::Time, other: usize| {
            let time = self.times[other];
            if other == id || other >= M::Node::LANES {
                return least;
            }
            select_unpredictable(least < time, least, time)
        };
        earlier(earlier(earlier(earlier(self.limits.time, 3), 2), 1), 0)
    }
}

#[inlined]
impl<M: Model> LaneSearch<M, Tree<M>> for Race<'_, M> {
    fn takes<P: Lane<M, Tree<M>>>(&mut self) -> bool {
        let time = self.times[P::LANE % FEW];
        if time >= self.rival_of(P::LANE) {
            return false;
        }
        if time <= self.now {
            cold_path();
            self.catch_up();
            if self.clock.rounds + 1 >= self.limits.rounds {
                return false;
            }
            self.clock.rounds += 1;
        }
        self.now = time;
        self.times =
            round::<P, _, true>(self.model, self.tree, self.times, self.watchdog, time, P::LANE);
        true
    }
}
