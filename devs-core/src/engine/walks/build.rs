//! The walk that builds the tree: it numbers the atomics and collects their first plans.
//!
//! It also builds a tree again, in place, after an edit; and it builds each member of a population,
//! with numbers from zero that are moved to the member's block afterwards.

use alloc::format;
use alloc::vec::Vec;

use super::resume::{Resumed, Task};
use super::watchdog::Watchdog;
use crate::context::Faults;
use crate::engine::couplings::declared::{CouplingInfo, may_return_to};
use crate::engine::ports::{bit_of, key};
use crate::error::Cause;
use crate::measure::{Meter, Setup};
use crate::names::{Path, opened_index};
use crate::random::{EMPTY_HASH, Seed, extend_hash, hash_byte};
use crate::{Error, Port, Stop, Stream, Time};

/// The lane of an atomic that has no lone round: one in a `Box`, or in this lane or a later one.
pub(crate) const NO_LANE: u8 = u8::MAX;

/// The error is one pointer wide, so it costs a recursive frame nothing.
pub(crate) type Built = Result<(), Error>;

/// What surrounds the model being built.
#[derive(Clone, Copy, Default)]
pub(crate) struct Surroundings {
    /// The couplings of the model that holds it, and which component it is; `None` at the top.
    holder: Option<(&'static [CouplingInfo], usize)>,
    pub(crate) lane: usize,
    /// Whether a message that leaves it may come back in the same round.
    may_return: bool,
}

impl Surroundings {
    pub(crate) fn of_component(
        self,
        couplings: &'static [CouplingInfo],
        component: usize,
        lane: usize,
    ) -> Self {
        Self {
            holder: Some((couplings, component)),
            lane: self.lane + lane,
            may_return: self.may_return || may_return_to(couplings, component),
        }
    }
}

/// Where a walk stood at a population, so that it can go on there with each member.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origin {
    path_hash: u64,
    depth: usize,
    around: Surroundings,
}

/// What the walk leaves for the engine to act on.
#[derive(Clone)]
enum Notice {
    Gate(usize),
    Stop,
    Retire(usize),
    Unstarted(usize),
    Failure(Error),
}

#[derive(Clone)]
pub struct Build {
    pub(crate) seed: Seed,
    pub(crate) max_depth: usize,
    pub(crate) measure: Option<Setup>,
    top: &'static str,
    /// Words the errors in the model's time type.
    error: fn(Cause, &str, u64) -> Error,

    pub(crate) task: Task,
    /// The key of the present time.
    pub(crate) now: u64,
    /// Within a member, the path starts after its number, and `path_hash` stands for what is before
    /// that. Most members never need it spelt out.
    pub(crate) path: Path,
    path_hash: u64,
    member: Option<usize>,
    depth: usize,
    pub(crate) around: Surroundings,
    /// The first number that the node being built had before, unless it is new.
    pub(crate) before: Option<usize>,

    /// The key and the number of each atomic that is not passive.
    pub(crate) planned: Vec<(u64, u32)>,
    /// One for each atomic.
    pub(crate) lanes: Vec<u8>,
    notices: Vec<Notice>,
    pub(crate) has_select: bool,
    pub(crate) may_return_to_box: bool,
}

impl Build {
    /// A table needs the difference of two elements to fit 32 bits with its sign.
    pub(crate) const MAX_ATOMICS: usize = i32::MAX as usize;

    pub(crate) fn new<T: Time>(seed: Seed, max_depth: usize, top: &'static str) -> Self {
        Self::erased(seed, max_depth, top, |cause, path, now| {
            Error::new(cause, path, T::from_key(now))
        })
    }

    fn erased(
        seed: Seed,
        max_depth: usize,
        top: &'static str,
        error: fn(Cause, &str, u64) -> Error,
    ) -> Self {
        Self {
            seed,
            max_depth,
            measure: None,
            top,
            error,
            task: Task::Start,
            now: 0,
            path: Path::default(),
            path_hash: EMPTY_HASH,
            member: None,
            depth: 0,
            around: Surroundings::default(),
            before: None,
            planned: Vec::new(),
            lanes: Vec::new(),
            notices: Vec::new(),
            has_select: false,
            may_return_to_box: false,
        }
    }

    /// Starts a walk at the top.
    pub(crate) fn begin(&mut self, task: Task, now: u64) {
        self.begin_at(&Origin { path_hash: EMPTY_HASH, ..Origin::default() });
        (self.before, self.task, self.now) = (task.past().map(|_| 0), task, now);
        (self.member, self.has_select) = (None, false);
        self.path.leave(0);
    }

    #[inline]
    pub(crate) fn begin_member(&mut self, origin: &Origin, number: usize, before: Option<usize>) {
        self.begin_at(origin);
        self.path.start_member();
        (self.before, self.member) = (before, Some(number));
    }

    #[inline]
    fn begin_at(&mut self, origin: &Origin) {
        (self.path_hash, self.depth, self.around) = (origin.path_hash, origin.depth, origin.around);
        self.planned.clear();
        self.lanes.clear();
    }

    /// For the population that is the component `name` of the model being built.
    pub(crate) fn origin_of(&mut self, name: &str) -> Origin {
        let mark = self.path.enter(name, None);
        let path_hash = self.hash();
        self.path.leave(mark);
        Origin { path_hash, depth: self.depth, around: self.around }
    }

    #[inline]
    pub(crate) fn atomics(&self) -> usize {
        self.lanes.len()
    }

    #[inline]
    pub(crate) fn stream(&self) -> Stream {
        self.seed.stream(self.hash())
    }

    #[inline]
    fn hash(&self) -> u64 {
        let before = self.path_hash;
        let before = self.member.map_or(before, |it| opened_index(it).fold(before, hash_byte));
        extend_hash(before, self.path.as_str())
    }

    /// A member gets none: its measures would leave with it, and its path differs from run to run.
    #[inline]
    pub(crate) fn meter(&self) -> Option<Meter> {
        let setup = self.measure.as_ref().filter(|_| self.member.is_none())?;
        Meter::offered(setup, self.path.shown(self.top))
    }

    /// How the atomic being built goes on, unless it starts now.
    #[inline]
    pub(crate) fn resumed(&mut self) -> Option<Resumed> {
        match self.task {
            Task::Start => None,
            _ => self.task.resume(self.before, self.now),
        }
    }

    /// The number in its population of the member whose first atomic was `first` before this walk.
    pub(crate) fn earlier_number(&self, first: usize) -> usize {
        self.task.past().map_or(0, |past| past.census.seat(first).number)
    }

    /// Returns, by number, those of the boxed model's `outputs` whose messages its holder drops. An
    /// indexed one is not among them, since a message on it is then an error.
    pub(crate) fn enter_box(&mut self, outputs: &[Port]) -> u64 {
        self.around.lane = NO_LANE.into();
        self.may_return_to_box |= self.around.may_return;
        let Some((couplings, component)) = self.around.holder else { return 0 };
        let is_heard = |port: &Port| {
            port.indexed
                || couplings
                    .iter()
                    .any(|c| (c.from.component, c.from.port) == (Some(component), port.name))
        };
        outputs
            .iter()
            .filter(|port| !is_heard(port))
            .fold(0, |set, port| set | bit_of(outputs, key(port.name)))
    }

    #[inline(never)]
    pub(crate) fn add_atomic<T: Time>(&mut self, planned: T, faults: Faults<T>) -> Built {
        if faults.any {
            let advance = faults.advance.map(Cause::bad_advance);
            let cause = faults.reason.map(|cause| *cause).or(advance);
            self.note_faults(cause, faults.stop, faults.retire)?;
        }
        self.add(planned.is_finite().then(|| planned.key()), self.around.lane)
    }

    #[cold]
    fn note_faults(&mut self, cause: Option<Cause>, stops: bool, retires: bool) -> Built {
        let id = self.atomics();
        if let Some(cause) = cause.or((retires && self.member.is_none()).then_some(Cause::NoMember))
        {
            self.refuse(cause)?;
            self.notices.push(Notice::Unstarted(id));
        } else {
            self.notices.extend(stops.then_some(Notice::Stop));
            self.notices.extend(retires.then_some(Notice::Retire(id)));
        }
        Ok(())
    }

    pub(crate) fn add_gate(&mut self) -> Built {
        self.notices.push(Notice::Gate(self.atomics()));
        self.add(None, NO_LANE.into())
    }

    #[inline]
    fn add(&mut self, planned: Option<u64>, lane: usize) -> Built {
        let id = self.atomics();
        if id == Self::MAX_ATOMICS {
            return Err(self.error(Cause::TooManyAtomics));
        }
        if let Some(key) = planned {
            self.planned.push((key, id as u32));
        }
        self.lanes.push(lane.try_into().unwrap_or(NO_LANE));
        Ok(())
    }

    pub(crate) fn descend(&mut self) -> Built {
        self.depth += 1;
        if self.depth > self.max_depth {
            return Err(self.error(Cause::DepthLimit(self.max_depth)));
        }
        Ok(())
    }

    pub(crate) fn ascend(&mut self) {
        self.depth -= 1;
    }

    /// Reports a mistake in the model. A walk that builds again goes on, so that the tree fits the
    /// model and a later edit can mend it.
    pub(crate) fn refuse(&mut self, cause: Cause) -> Built {
        let error = self.error(cause);
        if matches!(self.task, Task::Start) {
            return Err(error);
        }
        self.notices.push(Notice::Failure(error));
        Ok(())
    }

    fn error(&self, cause: Cause) -> Error {
        let number = self.member.map(|number| format!("[{number}")).unwrap_or_default();
        (self.error)(cause, &(number + self.path.shown(self.top)), self.now)
    }

    #[inline]
    pub(crate) fn has_notices(&self) -> bool {
        !self.notices.is_empty()
    }

    /// Passes the notices on, once the model that was built has numbers from `first` on. That model is
    /// a member behind `gate`, or the top.
    pub(crate) fn hand_over(&mut self, first: usize, gate: Option<usize>, watchdog: &mut Watchdog) {
        for notice in self.notices.drain(..) {
            match notice {
                Notice::Gate(id) => watchdog.census.called.push(first + id),
                Notice::Stop => watchdog.stop(Stop::Model),
                Notice::Retire(id) => watchdog.retire(first + id),
                Notice::Unstarted(id) => _ = watchdog.unstarted.insert(first + id),
                Notice::Failure(error) => watchdog.fail_built(gate, error),
            }
        }
    }

    /// Forgets the notices of a walk that has failed.
    pub(crate) fn abandon(&mut self) {
        self.notices.clear();
    }
}
