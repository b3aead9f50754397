//! A round in which one atomic fires and nobody watches.
//!
//! Each lane has its own copy of it. That copy walks no tree: it knows where its atomic is, whom it
//! can reach and, usually, what their bags will hold.

use core::mem;

use devs_macros::inlined;

use crate::HasPorts;
use crate::engine::ports::RawPorts;
use crate::engine::routing::steps::empty_bags;
use crate::engine::tree::node::{Fire, Outlet, Place, TimeAt};
use crate::engine::walks::round::{Lone, LoneRound, Plans, Round};
use crate::engine::walks::watchdog::Watchdog;

/// Lone rounds are made only before this time, and while their count at one instant is below this.
#[derive(Clone, Copy)]
pub(super) struct Limits<T> {
    pub(super) time: T,
    pub(super) rounds: u64,
}

/// The round of atomic `id`, which is in the lane of `P`.
#[inlined]
pub(super) fn round<
    P: Place<Node: Fire<P::Model>>,
    S: Plans<Time = TimeAt<P>>,
    const INLINES: bool,
>(
    top: &mut P::Top,
    root: &mut P::Root,
    plans: S,
    watchdog: &mut Watchdog,
    now: S::Time,
    id: usize,
) -> S {
    let place = P::holding(root, &watchdog.census, id);
    let (mut round, mut out) = (Round::new(now, Lone::new(plans, id), watchdog), empty_bags());
    let outlet = &mut Outlet { place, top, root, round: &mut round };
    P::Node::fill_output(place.model(top), &mut *out, outlet);
    if INLINES && out.has_spilled() {
        // Only a copy is lent out, so that elsewhere the bags can live in registers.
        let (out, plans) = (&mut mem::take(&mut *out), round.active.plans);
        finish_spilled::<P, S>(id, out, top, root, plans, watchdog, now)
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
    if round.failed {
        // It stays due, for whoever inspects it.
        round.active.plans.set(place.position().id, round.now, round.now, true);
    } else {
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
    let place = P::holding(root, &watchdog.census, id);
    let round = Round::new(now, Lone::new(plans, id), watchdog);
    finish::<P, S, false>(place, out, top, root, round)
}
