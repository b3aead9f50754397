//! Cells, cut into strips.

use std::fmt;

use devs_core::__private::window::RawTime;
use devs_modelbase::ParameterError;
use devs_modelbase::cells::__private::{Plan, Runner, Strip};
use devs_modelbase::cells::{Cells, DelayType, Grid, Kind, Rule};

use super::builder::{Division, Settings, hash_of};
use super::links::Links;
use super::piece::{NEVER, Outbox, Outlook, Piece};
use super::{Divisible, ParallelError};
use crate::panics;

/// Cells that a [`Parallel`](super::Parallel) cuts into [`Strip`]s of consecutive numbers.
///
/// It needs their *least delay*: no rule may return less. The result is that of the [`Cells`] as the
/// top model of a simulator, however many strips there are.
#[must_use]
pub struct Strips<R: Rule> {
    plan: Plan<R>,
    least_delay: R::Time,
}

impl<R: Rule> Strips<R> {
    /// From cells that are built, such as a scenario file's or a graph's. Every rank
    /// holds all of them until its strips are built.
    pub fn new(cells: Cells<R>, least_delay: R::Time) -> Self {
        Self { plan: Plan::of(cells), least_delay }
    }

    /// As [`Cells::grid`], but a rank builds only its own strips. `cell` is called for their cells and
    /// for those that they hear, in any order, so its answer must follow from the coordinates.
    ///
    /// # Errors
    ///
    /// A neighbourhood that does not fit the grid.
    pub fn grid(
        grid: &Grid,
        kinds: impl IntoIterator<Item = Kind<R>>,
        cell: impl Fn(&[i32]) -> (usize, R::State) + Send + Sync + 'static,
        least_delay: R::Time,
    ) -> Result<Self, ParameterError> {
        Ok(Self { plan: Plan::grid(grid, kinds, Box::new(cell))?, least_delay })
    }
}

impl<R: Rule> fmt::Debug for Strips<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Strips").field("cells", &self.plan.count()).finish_non_exhaustive()
    }
}

impl<R> Divisible for Strips<R>
where
    R: Rule<State: Send + Sync, Vicinity: Send + Sync> + Send + Sync + 'static,
{
    type Part = Strip<R>;
    type Time = R::Time;
    type Piece = Runner<R>;

    fn divide(&self, threads: usize) -> Result<Division<R::Time>, ParallelError> {
        let Self { plan, least_delay } = self;
        Links::delay("the least delay of the cells", *least_delay)?;
        let parts = plan.strips_for(threads);
        Ok(Division { parts, least_delay: *least_delay, hash: hash_of(plan.count()) })
    }

    fn piece(
        &self,
        number: usize,
        parts: usize,
        with: &Settings,
    ) -> Result<Runner<R>, ParallelError> {
        let origin = [with.seed, with.replication];
        let build = || self.plan.strip(number, parts, self.least_delay, origin);
        let failure = |cause| ParallelError::new(format!("building the cells {cause}"));
        panics::catch(build).map_err(failure)?.map_err(|e| ParallelError::new(e.to_string()))
    }
}

const DELAY_TYPES: [DelayType; 3] = [DelayType::Inertial, DelayType::Transport, DelayType::Hybrid];

impl<R> Piece for Runner<R>
where
    R: Rule<State: Send + Sync, Vicinity: Send + Sync> + Send + Sync + 'static,
{
    type Part = Strip<R>;
    /// A cell, a state that it has queued, the key of its time, and the type of delay.
    type Letter = (u32, R::State, u64, u8);

    fn part(&self) -> &Strip<R> {
        self.strip()
    }

    fn run(
        &mut self,
        letters: &mut Vec<Self::Letter>,
        bound: u64,
        outbox: &mut Outbox<Self::Letter>,
    ) -> Result<u64, ParallelError> {
        let before = self.strip().changes();
        let news = letters.drain(..).map(|(cell, state, due, delay_type)| {
            (cell, state, R::Time::from_key(due), DELAY_TYPES[usize::from(delay_type)])
        });
        let send = |strip: usize, (cell, state, due, delay_type): (_, _, R::Time, _)| {
            let position = DELAY_TYPES.iter().position(|&other| other == delay_type);
            outbox[strip].push((cell, state, due.key(), position.expect("all are listed") as u8));
        };
        match panics::catch(|| Runner::run(self, news, R::Time::from_key(bound), send)) {
            Ok(Ok(())) => Ok(self.strip().changes() - before),
            Ok(Err((cell, cause))) => Err(ParallelError::at(cell, Runner::now(self), cause)),
            Err(panic) => Err(ParallelError::at(self.name(), Runner::now(self), panic)),
        }
    }

    fn now(&self) -> u64 {
        Runner::now(self).key()
    }

    fn outlook(&self) -> Outlook {
        let fences = [0, 1].map(|nth| self.fences().nth(nth).map_or(NEVER, RawTime::key));
        Outlook { next: self.next().key(), fences, ..Outlook::EMPTY }
    }
}
