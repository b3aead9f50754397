//! The walk to a population whose members change, after a round's transitions.

use alloc::vec::Vec;
use core::fmt::Debug;

use super::build::Build;
use super::census::Seat;
use super::tour::{Site, Tour, Visitor};
use super::watchdog::{Culprit, Watchdog};
use crate::engine::agenda::Agenda;
use crate::error::Cause;
use crate::names::Path;

/// Tours one member, whose path is in the tour already.
pub(crate) type MemberTour<'a> = &'a dyn Fn(&mut Tour<'_>);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum News {
    Joins,
    Leaves,
}

/// Tells the observer of the members that come and go.
pub(crate) trait Herald {
    fn announce(&mut self, news: News, seat: &Seat, agenda: &Agenda, member: MemberTour<'_>);
}

pub struct Change<'a, 'h> {
    /// The gate to be reached, and the next step on the way.
    pub(crate) gate: usize,
    pub(crate) step: usize,
    /// The first number of the member that leaves. Without one, those that wait at the gate join.
    pub(crate) leaver: Option<usize>,
    pub(crate) build: &'a mut Build,
    pub(crate) agenda: &'a mut Agenda,
    pub(crate) watchdog: &'a mut Watchdog,
    pub(crate) lanes: &'a mut Vec<u8>,
    pub(crate) herald: Option<&'a mut (dyn Herald + 'h)>,
}

impl Change<'_, '_> {
    /// Gives numbers and plans to the member that was just built. Returns its first number, unless
    /// it is one too many.
    pub(crate) fn admit(&mut self, number: usize, slot: usize) -> Option<usize> {
        let Self { gate, build, agenda, watchdog, lanes, .. } = self;
        let size = build.atomics().max(1);
        if watchdog.census.members >= watchdog.max_members {
            watchdog.fail_crowded(*gate);
            return None;
        }
        if watchdog.census.end() + size > Build::MAX_ATOMICS {
            watchdog.fail(Culprit::Atomic(*gate), Cause::TooManyAtomics);
            return None;
        }
        let first = watchdog.census.admit(*gate, number, slot, size);
        if first + size > lanes.len() {
            make_room(first + size, agenda, watchdog, lanes);
        }
        lanes[first..].iter_mut().zip(&build.lanes).for_each(|(lane, built)| *lane = *built);
        for &(key, id) in &build.planned {
            agenda.start(first + id as usize, key, build.now);
        }
        if build.has_notices() {
            build.hand_over(first, Some(*gate), watchdog);
        }
        Some(first)
    }

    /// Frees the numbers of a member that leaves. One that `may_grow` is searched for members of
    /// its own.
    #[inline(always)]
    pub(crate) fn dismiss(&mut self, first: usize, may_grow: bool, member: MemberTour<'_>) {
        self.announce(News::Leaves, first, member);
        if may_grow {
            self.dismiss_nested(member);
        }
        self.vacate(first);
    }

    #[inline(always)]
    pub(crate) fn announce(&mut self, news: News, first: usize, member: MemberTour<'_>) {
        if let Some(herald) = &mut self.herald {
            herald.announce(news, self.watchdog.census.seat(first), self.agenda, member);
        }
    }

    fn dismiss_nested(&mut self, member: MemberTour<'_>) {
        let mut nested = Nested(Vec::new());
        member(&mut Tour::within(Path::default(), &mut nested));
        nested.0.into_iter().for_each(|first| self.vacate(first));
    }

    fn vacate(&mut self, first: usize) {
        let census = &mut self.watchdog.census;
        (first..first + census.seat(first).size as usize).for_each(|id| self.agenda.cancel(id));
        census.vacate(first);
    }
}

/// Doubles the members' room, so that growing costs a birth a constant on average.
#[cold]
fn make_room(end: usize, agenda: &mut Agenda, watchdog: &mut Watchdog, lanes: &mut Vec<u8>) {
    let room = (2 * end - watchdog.census.fixed).min(Build::MAX_ATOMICS);
    agenda.grow(lanes.len(), room);
    lanes.resize(room, super::build::NO_LANE);
    watchdog.set_atomics(room);
}

struct Nested(Vec<usize>);

impl Visitor for Nested {
    fn atomic(&mut self, _: &Site<'_>, _: usize, _: Option<&dyn Debug>, _: u64) {}

    fn member(&mut self, first: usize) {
        self.0.push(first);
    }
}
