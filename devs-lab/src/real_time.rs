//! Runs a simulation in step with the wall clock, while other threads feed and steer it.
//!
//! ```
//! use devs_core::prelude::*;
//! use devs_lab::real_time::{Ended, RealTime};
//!
//! /// Rings one unit of time after it is set.
//! #[atomic(inputs(set: ()), outputs(ring: ()))]
//! struct Alarm {
//!     armed: bool,
//! }
//!
//! impl Atomic for Alarm {
//!     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
//!         if self.armed { 1.0 } else { f64::INFINITY }
//!     }
//!
//!     fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
//!         out.ring.send(());
//!     }
//!
//!     fn internal(&mut self, _: &mut Context<Self>) {
//!         self.armed = false;
//!     }
//!
//!     fn external(&mut self, _: &mut Self::Inputs, _: &mut Context<Self>) -> Schedule {
//!         self.armed = true;
//!         Schedule::Reset
//!     }
//! }
//!
//! // A unit of simulated time takes 10 ms.
//! let mut live = RealTime::new(Simulator::new(Alarm { armed: false })?, 0.01)?;
//! let remote = live.remote();
//! std::thread::spawn(move || remote.inject(|inputs| inputs.set.send(())));
//!
//! let mut rings = 0;
//! let ended = live.run_with(|_, out| rings += out.ring.len())?;
//! assert_eq!((ended, rings), (Ended::Idle, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod clock;
mod lateness;
mod remote;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use devs_core::{Error, ErrorKind, Model, Observer, Simulator, Stop, Time};

pub use self::clock::Clock;
use self::clock::{Pace, SystemClock, check_scale};
pub use self::lateness::Lateness;
pub use self::remote::Remote;
use self::remote::{Receiver, Request, Shared};

/// Why a real-time run returned.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ended {
    /// The time that was asked for has come.
    Horizon,
    /// The run has no end time, nothing is planned, and no [`Remote`] is left to send input.
    Idle,
    /// [`Remote::stop`] was called, or the last `Remote` was dropped during a pause.
    Remote,
    /// A model called [`Context::stop`](devs_core::Context::stop).
    Model,
    /// An [`Observer`] asked to stop.
    Observer,
}

/// A request that was refused, and changed nothing.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum RealTimeError {
    /// This scale is negative or not finite.
    Scale(f64),
    /// The [`RealTime`] that a [`Remote`] belongs to is gone.
    Closed,
}

impl fmt::Display for RealTimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scale(scale) => write!(
                f,
                "the scale is {scale}; it must be the seconds that a unit of simulated time \
                 takes, or 0 for flat out"
            ),
            Self::Closed => f.write_str("the real-time simulation is gone"),
        }
    }
}

impl_error!(RealTimeError);

/// A simulator whose rounds wait for the wall clock.
///
/// Simulated time starts to pass with the first run. It goes on passing after
/// [`Ended::Horizon`], [`Ended::Model`] and [`Ended::Observer`], so a run in pieces keeps the same
/// deadlines as a run in one.
pub struct RealTime<M: Model, O = ()> {
    simulator: Simulator<M, O>,
    receiver: Receiver<M>,
    scale: f64,
    paused: bool,
    /// `None` while simulated time stands still, and when running flat out.
    pace: Option<Pace>,
    /// When a run last set simulated time going. Requests from before count as made then.
    started: Duration,
}

impl<M: Model, O: Observer<M::Time>> RealTime<M, O> {
    /// Paces `simulator` by the system's clock. A unit of simulated time takes `scale` seconds:
    /// 0.1 is ten times as fast as life, and 0 is flat out.
    ///
    /// # Errors
    ///
    /// A scale that is negative or not finite.
    pub fn new(simulator: Simulator<M, O>, scale: f64) -> Result<Self, RealTimeError> {
        Self::with_clock(simulator, scale, SystemClock::new())
    }

    /// As [`new`](Self::new), on another clock.
    pub fn with_clock(
        simulator: Simulator<M, O>,
        scale: f64,
        clock: impl Clock,
    ) -> Result<Self, RealTimeError> {
        let receiver = Receiver(Arc::new(Shared::new(Box::new(clock))));
        let scale = check_scale(scale)?;
        Ok(Self { simulator, receiver, scale, paused: false, pace: None, started: Duration::ZERO })
    }

    /// A handle through which any thread can send input, pause, change the scale or stop.
    pub fn remote(&self) -> Remote<M> {
        Remote::new(&self.receiver.0)
    }

    /// Runs with no end time, and calls `on_output` after each round that has top-level output.
    /// A passive model waits for input as long as a [`Remote`] exists.
    ///
    /// # Errors
    ///
    /// As [`Simulator::run`].
    pub fn run_with(
        &mut self,
        on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<Ended, Error> {
        self.run_until_with(M::Time::INFINITY, on_output)
    }

    /// As [`run_with`](Self::run_with), until the wall clock reaches the simulated time `until`,
    /// even if nothing is planned before it. Input sent later than that waits for the next run.
    ///
    /// # Errors
    ///
    /// As [`Simulator::run_until`].
    pub fn run_until_with(
        &mut self,
        until: M::Time,
        mut on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<Ended, Error> {
        let now = self.simulator.now();
        if until.partial_cmp(&now).is_none_or(|order| order.is_lt()) {
            // The simulator words the refusal.
            self.simulator.run_until(until)?;
        }
        if stops_at_start(&mut self.simulator)? {
            return Ok(Ended::Model);
        }
        self.receiver.0.mailbox().runner = Some(std::thread::current());
        if self.pace.is_none() {
            self.started = self.receiver.0.clock.now();
            self.set_pace(self.started);
        }
        loop {
            if let Some(ended) = self.advance(until, &mut on_output)? {
                return Ok(ended);
            }
        }
    }

    /// How late the rounds have been so far.
    pub fn lateness(&self) -> Lateness {
        self.receiver.0.mailbox().lateness
    }

    /// The simulator, for its time, its model and its observer.
    pub fn simulator(&self) -> &Simulator<M, O> {
        &self.simulator
    }

    /// Gives the simulator back, and drops the requests that no run has taken.
    pub fn into_simulator(self) -> Simulator<M, O> {
        self.simulator
    }

    /// Obeys one request, makes one round, or waits once.
    fn advance(
        &mut self,
        until: M::Time,
        on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<Option<Ended>, Error> {
        let next = self.simulator.next_time();
        let goal = if next < until { next } else { until };
        // The clock is read first, so that no request made before `wall` can be overlooked.
        let wall = self.receiver.0.clock.now();
        let mut mailbox = self.receiver.0.mailbox();
        let request = mailbox.requests.pop_front_if(|(made, request)| {
            // Input takes its turn among the rounds; the other requests cannot wait for those.
            !matches!(request, Request::Input(_)) || self.time_at(*made) <= goal
        });
        let abandoned = mailbox.remotes == 0 && mailbox.requests.is_empty();
        drop(mailbox);

        if let Some((made, request)) = request {
            return self.obey(request, made, goal, on_output);
        }
        if self.paused || !goal.is_finite() {
            if abandoned {
                self.pace = None;
                let was_paused = std::mem::take(&mut self.paused);
                return Ok(Some(if was_paused { Ended::Remote } else { Ended::Idle }));
            }
            self.receiver.0.clock.wait_until(None);
            return Ok(None);
        }
        if let Some(deadline) = self.pace.map(|pace| pace.deadline(goal.to_f64()))
            && deadline.is_none_or(|deadline| wall < deadline)
        {
            self.receiver.0.clock.wait_until(deadline);
            return Ok(None);
        }
        if next <= until {
            return self.round(on_output);
        }
        self.simulator.run_until(until)?;
        Ok(Some(Ended::Horizon))
    }

    /// `goal` is the furthest that the simulator's clock can move without a round.
    fn obey(
        &mut self,
        request: Request<M>,
        made: Duration,
        goal: M::Time,
        on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<Option<Ended>, Error> {
        let due = self.time_at(made);
        let time = if due < goal { due } else { goal };
        match request {
            Request::Input(fill) => {
                self.simulator.inject(time, fill)?;
                let has_round = !self.paused && self.simulator.next_time() <= time;
                return if has_round { self.round(on_output) } else { Ok(None) };
            }
            Request::Stop => {
                set_time(&mut self.simulator, time)?;
                self.pace = None;
                return Ok(Some(Ended::Remote));
            }
            Request::Resume if !self.paused => return Ok(None),
            Request::Resume => self.paused = false,
            Request::Pause => self.paused = true,
            Request::Scale(scale) => self.scale = scale,
        }
        // A run that is behind starts afresh from where it is, or it could never be slowed down.
        set_time(&mut self.simulator, time)?;
        self.set_pace(made.max(self.started));
        Ok(None)
    }

    fn round(
        &mut self,
        on_output: impl FnMut(M::Time, &mut M::Outputs),
    ) -> Result<Option<Ended>, Error> {
        let time = self.simulator.next_time().to_f64();
        if let Some(deadline) = self.pace.and_then(|pace| pace.deadline(time)) {
            let late = self.receiver.0.clock.now().saturating_sub(deadline);
            self.receiver.0.mailbox().lateness.record(late);
        }
        Ok(match self.simulator.step_with(on_output)? {
            Stop::Model => Some(Ended::Model),
            Stop::Observer => Some(Ended::Observer),
            _ => None,
        })
    }

    fn set_pace(&mut self, wall: Duration) {
        let pace = Pace::new(wall, self.simulator.now().to_f64(), self.scale);
        self.pace = pace.filter(|_| !self.paused);
    }

    /// The simulated time that belongs to a reading of the wall clock; never in the past.
    fn time_at(&self, wall: Duration) -> M::Time {
        let now = self.simulator.now();
        let due = self.pace.and_then(|pace| M::Time::from_f64(pace.time_at(wall)));
        due.filter(|&due| due > now && due.is_finite()).unwrap_or(now)
    }
}

impl<M: Model, O: Observer<M::Time>> fmt::Debug for RealTime<M, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RealTime")
            .field("simulator", &self.simulator)
            .field("scale", &self.scale)
            .field("paused", &self.paused)
            .finish_non_exhaustive()
    }
}

/// Moves the clock to `time`, which is not after the next round, and leaves that round unmade.
fn set_time<M: Model, O: Observer<M::Time>>(
    simulator: &mut Simulator<M, O>,
    time: M::Time,
) -> Result<(), Error> {
    simulator.inject(time, |_| {})
}

/// Takes the stop that a model may have asked for in `init`, which would refuse an injection.
fn stops_at_start<M: Model, O: Observer<M::Time>>(
    simulator: &mut Simulator<M, O>,
) -> Result<bool, Error> {
    match set_time(simulator, simulator.now()) {
        Err(error) if error.kind() == ErrorKind::Interrupted => Ok(true),
        other => other.map(|()| false),
    }
}
