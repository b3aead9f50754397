//! The walk that builds the tree: it numbers the atomics and collects their first plans.

use alloc::vec::Vec;

use crate::context::Faults;
use crate::engine::couplings::declared::{CouplingInfo, may_return_to};
use crate::engine::ports::{bit_of, key};
use crate::error::Cause;
use crate::measure::{Meter, Setup};
use crate::names::Path;
use crate::random::StreamSlot;
use crate::{Error, Port, Time};

/// A table needs the difference of two elements to fit 32 bits with its sign.
const MAX_ATOMICS: usize = i32::MAX as usize;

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

pub struct Build {
    seed: u64,
    replication: u64,
    max_depth: usize,
    top: &'static str,
    /// Words the errors in the model's time type.
    error: fn(Cause, &str) -> Error,
    pub(crate) path: Path,
    depth: usize,
    pub(crate) around: Surroundings,
    /// The key and the number of each atomic that is not passive.
    pub(crate) planned: Vec<(u64, u32)>,
    /// One for each atomic.
    pub(crate) lanes: Vec<u8>,
    pub(crate) has_select: bool,
    pub(crate) may_return_to_box: bool,
    pub(crate) stop: bool,
    pub(crate) measure: Option<Setup>,
}

impl Build {
    pub(crate) fn new<T: Time>(
        seed: u64,
        replication: u64,
        max_depth: usize,
        top: &'static str,
    ) -> Self {
        Self {
            seed,
            replication,
            max_depth,
            top,
            error: |cause, path| Error::new(cause, path, T::ZERO),
            path: Path::default(),
            depth: 0,
            around: Surroundings::default(),
            planned: Vec::new(),
            lanes: Vec::new(),
            has_select: false,
            may_return_to_box: false,
            stop: false,
            measure: None,
        }
    }

    #[inline]
    pub(crate) fn atomics(&self) -> usize {
        self.lanes.len()
    }

    pub(crate) fn stream<S: StreamSlot>(&self) -> S {
        S::seeded(self.seed, self.replication, self.path.as_str())
    }

    pub(crate) fn meter(&self) -> Option<Meter> {
        Meter::offered(self.measure.as_ref()?, self.path.shown(self.top))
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
        let cause = faults.reason.map(|cause| *cause).or(faults.advance.map(Cause::bad_advance));
        self.stop |= faults.stop;
        self.add(planned.is_finite().then(|| planned.key()), cause)
    }

    fn add(&mut self, planned: Option<u64>, fault: Option<Cause>) -> Built {
        let id = self.atomics();
        if let Some(cause) = fault.or((id == MAX_ATOMICS).then_some(Cause::TooManyAtomics)) {
            return Err(self.error(cause));
        }
        self.planned.extend(planned.map(|key| (key, id as u32)));
        self.lanes.push(self.around.lane.try_into().unwrap_or(NO_LANE));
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

    pub(crate) fn error(&self, cause: Cause) -> Error {
        (self.error)(cause, self.path.shown(self.top))
    }
}
