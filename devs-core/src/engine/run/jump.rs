//! The loop of lone rounds: it takes the earliest atomic from the queue and jumps to its lane.
//! Every rare case is left to the general round.

use core::marker::PhantomData;

use devs_macros::inlined;

use super::lone::{Limits, round};
use super::state::{Clock, TopOf, Tree, is_named};
use crate::engine::agenda::{Agenda, NOBODY};
use crate::engine::routing::steps::INLINED_LANES;
use crate::engine::tree::node::{Fire, Lane, LaneSearch, Node, Place};
use crate::engine::walks::build::NO_LANE;
use crate::engine::walks::round::InAgenda;
use crate::engine::walks::watchdog::Watchdog;
use crate::time::RawTime;
use crate::{HasPorts, Model};

/// Starts with `due`, unless that is nobody.
///
/// Its arguments are apart, and not one engine, to tell the optimizer that they do not overlap.
#[inline(never)]
pub(super) fn rounds<M: Model, const COUNTS: bool>(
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
        if COUNTS {
            // So that the time of a panic is known.
            clock.now = now;
            watchdog.count(1);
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
