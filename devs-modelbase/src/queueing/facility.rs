//! Servers behind a queue, with all that happens to real ones.

mod behaviour;
mod servers;

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt::{self, Debug};

use devs_core::measure::Meter;
use devs_core::prelude::*;

use super::line::{Line, line_options};
use super::timetable::Roster;
use super::{JobTime, Timetable};
use crate::error::{Check, ParameterError};
use crate::function::Code;
use crate::phase::Phase;
use crate::service::discipline::Discipline;
use crate::{Job, Queueing, Serving, Variable};
use behaviour::Event;
use servers::{Servers, Work};

/// A [`Station`](crate::Station) whose staff may change, whose jobs may balk, give up or be
/// interrupted, and whose servers may break down or be blocked. Without these options the two
/// behave alike, and the station is leaner.
///
/// When the staff shrinks, services in progress finish, and none starts until fewer servers are
/// occupied than are on duty. At one instant, finished jobs leave and the staff changes; then
/// arrivals join the queue; then the free servers choose; and last, jobs give up.
///
/// ```
/// use devs_modelbase::queueing::{Facility, Interrupted, Timetable};
/// use devs_modelbase::{Job, Variable};
///
/// let shifts = Timetable::every(8.0, [1, 4, 2])?.repeating();
/// let garage: Facility = Facility::new(shifts, Variable::lognormal(1.5, 0.5)?)?
///     .balk(|_, inside| (inside as f64 / 20.0).min(1.0))
///     .patience(Variable::uniform(1.0, 3.0)?)
///     .priority(|job: &Job| job.class as f64)
///     .interrupt(Interrupted::Resume)
///     .breakdowns(Variable::weibull(1.5, 200.0)?, Variable::constant(4.0)?);
/// # Ok::<(), devs_modelbase::ParameterError>(())
/// ```
#[atomic(
    inputs(
        /// A job to serve.
        job: J,
        /// Frees the server that [waits](Facility::wait_for_release) with this job, if there is one.
        /// Without that option it is an error.
        release: J,
    ),
    outputs(
        /// Each job that was served.
        done: J,
        /// Each job that found it full, balked or gave up.
        overflow: J,
        /// Each job as it comes in or balks, if the facility [blocks](Facility::block_when_full).
        taken: J,
    ),
    random,
    time = T,
)]
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(bound = "J: crate::saved::Saved, T: crate::saved::Saved"))]
pub struct Facility<J: Debug = Job, T: Time = f64> {
    service: JobTime<J>,
    staff: Roster<T>,
    /// A job that was interrupted waits with its work.
    line: Line<J, T, Option<Work>>,
    servers: Servers<J, T>,
    interrupted: Option<Interrupted>,
    blocks: bool,
    /// The jobs that wait for room, each still on a server of the part before.
    outside: VecDeque<J>,
    taken: Vec<J>,
    /// The instant of the planned event. The clock may differ from it in the last bit.
    next: T,
    event: Event,
    meter: Meter,
    /// Until its `init`, which all that is saved has had.
    #[cfg_attr(feature = "serde", serde(skip))]
    is_new: bool,
}

/// What becomes of the work on a job that is [interrupted](Facility::interrupt).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Interrupted {
    /// It goes on later from where it stopped.
    Resume,
    /// It starts again later, and takes as long as it would have.
    Restart,
}

impl<J: Debug, T: Time> Facility<J, T> {
    /// An empty facility, first come first served and without a limit, that draws from `service`
    /// as each service starts. `servers` is a number or a [`Timetable`].
    ///
    /// # Errors
    ///
    /// If it never has a server.
    pub fn new(
        servers: impl Into<Timetable<usize>>,
        service: impl Into<JobTime<J>>,
    ) -> Result<Self, ParameterError> {
        let staff = Roster::new(Check("a facility"), "servers", servers.into())?;
        Ok(Self {
            service: service.into(),
            next: staff.next,
            event: Event::Any,
            staff,
            line: Line::new(),
            servers: Servers::new(),
            interrupted: None,
            blocks: false,
            outside: VecDeque::new(),
            taken: Vec::new(),
            meter: Meter::default(),
            is_new: true,
        })
    }

    line_options!("a facility");

    /// Lets a waiting job take the server of one whose [priority](Self::priority) key is higher:
    /// of those with the highest, the one that came last. That job waits again in its old place,
    /// and does not give up. Without an order by priority, building the simulator fails.
    #[must_use]
    pub fn interrupt(self, interrupted: Interrupted) -> Self {
        Self { interrupted: Some(interrupted), ..self }
    }

    /// Lets each server fail after an `uptime` of working time. It keeps its job through the
    /// `repair`, and then goes on with it.
    #[must_use]
    pub fn breakdowns(mut self, uptime: Variable, repair: Variable) -> Self {
        self.servers.set_breakdowns(uptime, repair);
        self
    }

    /// Keeps a server blocked, and its job counted as inside, from `done` until that job comes on
    /// `release`: from the next facility's `taken`, say, or a resource's `done`.
    #[must_use]
    pub fn wait_for_release(mut self) -> Self
    where
        J: AsRef<Job<T>>,
    {
        self.servers.is_same = Some(Code::plain(|one, other| one.as_ref() == other.as_ref()));
        self
    }

    /// Lets jobs that find it at its [capacity](Self::capacity) wait outside, in order of arrival,
    /// in place of turning them away. It sends each job on `taken` as it comes in.
    #[must_use]
    pub fn block_when_full(self) -> Self {
        Self { blocks: true, ..self }
    }

    /// The jobs that wait in its queue or are on a server, be it working, down or blocked.
    #[inline]
    pub fn inside(&self) -> usize {
        self.line.len() + self.servers.occupied()
    }
}

impl<J: Debug, T: Time> Serving for Facility<J, T> {
    /// Those that work, without those that are down or blocked.
    #[inline]
    fn busy_servers(&self) -> usize {
        self.servers.working()
    }

    #[inline]
    fn servers(&self) -> usize {
        self.staff.on_duty
    }
}

impl<J: Debug, T: Time> Queueing for Facility<J, T> {
    #[inline]
    fn queued(&self) -> usize {
        self.line.len()
    }
}

impl<J: Debug, T: Time> Debug for Facility<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (down, blocked) = (self.servers.down(), self.servers.blocked());
        let phase = match () {
            () if self.busy_servers() > 0 => Phase::Busy,
            () if down > 0 => Phase::Down,
            () if blocked > 0 => Phase::Blocked,
            () => Phase::Closed.or_idle(self.staff.on_duty == 0),
        };
        let mut text = f.debug_struct("Facility");
        text.field("phase", &phase).field("staff", &self.staff.on_duty);
        text.field("serving", &self.busy_servers()).field("queued", &self.queued());
        for (name, count) in [("down", down), ("blocked", blocked), ("outside", self.outside.len())]
        {
            if count > 0 {
                text.field(name, &count);
            }
        }
        text.finish()
    }
}
