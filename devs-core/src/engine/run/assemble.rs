//! Building the tree, and changing it between rounds.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;

use super::announce::{Announcer, listener};
use super::state::{Control, Engine};
use crate::engine::agenda::Agenda;
use crate::engine::tree::node::Node;
use crate::engine::walks::build::Built;
use crate::engine::walks::census::Census;
use crate::engine::walks::change::{Change, Herald};
use crate::engine::walks::resume::{Past, Reason, Task};
use crate::engine::walks::roster::Roster;
use crate::time::RawTime;
use crate::{Model, Observer, Time};

impl<M: Model> Engine<M> {
    /// Numbers the atomics, makes the couplings, and makes the agenda.
    pub(crate) fn assemble(&mut self, task: Task) -> Built {
        let build = &mut *self.control.build;
        build.begin(task, self.clock.now.key());
        if let Err(error) = self.tree.node.build(&mut self.model, build) {
            (self.control.watchdog.is_torn, self.control.is_built) = (true, false);
            return Err(error);
        }
        self.control.install(M::Time::INFINITY.key());
        if const { M::Node::MAY_GROW } {
            self.change_members(None);
        }
        self.control.build.task = Task::Start;
        self.take_fault().map_or(Ok(()), Err)
    }

    pub(crate) fn assemble_again(&mut self, reason: Reason) -> Built {
        let past = self.control.take_past(reason, M::Time::INFINITY.key());
        self.assemble(Task::Again(past))
    }

    /// Lets members leave and join, after a round that has asked for it.
    #[inline]
    pub(super) fn end_changes<O: Observer<M::Time>>(
        &mut self,
        observer: &mut O,
        roster: &mut Roster,
    ) {
        // The fault has to find its atomic.
        if self.control.watchdog.has_fault() {
            return;
        }
        if O::PRESENT && observer.__is_present() {
            let (now, tell) = (self.clock.now, &mut listener(observer));
            self.change_members(Some(&mut Announcer { roster, now, tell }));
        } else {
            self.change_members(None);
        }
        if self.control.watchdog.census.is_sparse() && !self.control.watchdog.has_fault() {
            self.shrink(roster);
        }
    }

    #[cold]
    fn shrink(&mut self, roster: &mut Roster) {
        if let Err(error) = self.assemble_again(Reason::Shrink) {
            self.control.watchdog.fail_built(None, error);
        } else if roster.is_kept {
            self.label(roster, &mut |_, _| {});
        }
    }

    /// First all who leave, then all who join; and again for what the new ones ask in `init`.
    #[inline(never)]
    fn change_members<'h>(&mut self, mut herald: Option<&mut (dyn Herald + 'h)>) {
        let Control { agenda, watchdog, lanes, build, errands, .. } = &mut self.control;
        build.now = self.clock.now.key();
        while watchdog.census.has_changes() && !watchdog.is_torn {
            let are_leaving = next_errands(&mut watchdog.census, errands);
            for &errand in &*errands {
                let census = &watchdog.census;
                if are_leaving && !census.is_present(errand) {
                    continue;
                }
                let leaver = are_leaving.then_some(errand);
                let gate = leaver.map_or(errand, |first| census.seat(first).gate as usize);
                let (step, herald) = (census.first_step(gate), herald.as_deref_mut());
                let mut change =
                    Change { gate, step, leaver, build, agenda, watchdog, lanes, herald };
                self.tree.node.change(&mut self.model, 0, &mut change);
            }
            errands.clear();
        }
        self.control.end_changes();
    }
}

/// Takes the members that leave, or else the gates that are called, in declaration order.
#[inline]
fn next_errands(census: &mut Census, errands: &mut Vec<usize>) -> bool {
    let are_leaving = !census.leaving.is_empty();
    if are_leaving {
        mem::swap(errands, &mut census.leaving);
    } else {
        mem::swap(errands, &mut census.called);
        errands.retain(|&gate| census.is_present(gate));
    }
    census.sort(errands, 0);
    are_leaving
}

impl Control {
    /// Takes over what the walk from the top has collected.
    fn install(&mut self, never: u64) {
        let Self { build, watchdog, classic, .. } = self;
        let atomics = build.atomics();
        self.is_built = true;
        classic.any = classic.all || build.has_select;
        classic.forget_members();
        self.agenda = Agenda::new(atomics, never, mem::take(&mut build.planned), classic.any);
        self.lanes = mem::take(&mut build.lanes);
        self.one_sender_a_walk |= build.may_return_to_box;
        watchdog.census = Census::new(atomics);
        watchdog.set_atomics(atomics);
        watchdog.suspects.clear();
        build.hand_over(0, None, watchdog);
    }

    fn take_past(&mut self, reason: Reason, never: u64) -> Box<Past> {
        self.errands = Vec::new();
        Box::new(Past {
            reason,
            agenda: mem::replace(&mut self.agenda, Agenda::new(0, never, Vec::new(), false)),
            census: mem::take(&mut self.watchdog.census),
            unstarted: mem::take(&mut self.watchdog.unstarted),
        })
    }

    /// A member may be the first model with a `select`, or with a box.
    #[inline]
    fn end_changes(&mut self) {
        self.agenda.end_changes();
        self.one_sender_a_walk |= self.build.may_return_to_box;
        if self.build.has_select && !self.classic.any {
            self.classic.any = true;
            self.agenda.waiting.grow(self.lanes.len());
        }
    }
}
