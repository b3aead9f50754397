//! How other threads reach a run.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;
use std::time::Duration;

use devs_core::{HasPorts, Model};

use super::clock::check_scale;
use super::{Clock, Lateness, RealTimeError};

pub(super) type Fill<M> = Box<dyn FnOnce(&mut <M as HasPorts>::Inputs) + Send>;

pub(super) enum Request<M: Model> {
    Input(Fill<M>),
    Pause,
    Resume,
    Scale(f64),
    Stop,
}

pub(super) struct Shared<M: Model> {
    pub(super) clock: Box<dyn Clock>,
    mailbox: Mutex<Mailbox<M>>,
}

pub(super) struct Mailbox<M: Model> {
    /// Each with the wall-clock time at which it was made, in that order.
    pub(super) requests: VecDeque<(Duration, Request<M>)>,
    pub(super) remotes: usize,
    pub(super) closed: bool,
    pub(super) runner: Option<Thread>,
    pub(super) lateness: Lateness,
}

impl<M: Model> Shared<M> {
    pub(super) fn new(clock: Box<dyn Clock>) -> Self {
        let mailbox = Mailbox {
            requests: VecDeque::new(),
            remotes: 0,
            closed: false,
            runner: None,
            lateness: Lateness::default(),
        };
        Self { clock, mailbox: Mutex::new(mailbox) }
    }

    pub(super) fn mailbox(&self) -> MutexGuard<'_, Mailbox<M>> {
        // Every change is a single push, pop or store, so a panic cannot leave one half made.
        self.mailbox.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<M: Model> Mailbox<M> {
    fn wake(&self) {
        if let Some(runner) = &self.runner {
            runner.unpark();
        }
    }
}

/// Steers a [`RealTime`](super::RealTime) simulation from any thread, or from its own output
/// callback. It is `Send`, `Sync` and `Clone` whatever the model is.
///
/// A request never blocks, and wakes the run at once. Requests take effect in the order they are
/// made; those made between runs wait for the next. Each fails with [`RealTimeError::Closed`]
/// once the `RealTime` is gone.
pub struct Remote<M: Model>(Arc<Shared<M>>);

impl<M: Model> Remote<M> {
    pub(super) fn new(shared: &Arc<Shared<M>>) -> Self {
        shared.mailbox().remotes += 1;
        Self(shared.clone())
    }

    /// Lets `fill` send input at the simulated time that is due now, even if the run is behind.
    ///
    /// Each call makes a round of its own, except that all input sent during a pause joins the
    /// first round after it.
    pub fn inject(
        &self,
        fill: impl FnOnce(&mut M::Inputs) + Send + 'static,
    ) -> Result<(), RealTimeError> {
        self.send(Request::Input(Box::new(fill)))
    }

    /// Holds simulated time still. The run does not return; it waits for [`resume`](Self::resume).
    pub fn pause(&self) -> Result<(), RealTimeError> {
        self.send(Request::Pause)
    }

    /// Goes on from where a pause began. The length of the pause is not made up for.
    pub fn resume(&self) -> Result<(), RealTimeError> {
        self.send(Request::Resume)
    }

    /// From now on a unit of simulated time takes `scale` seconds; 0 is flat out.
    ///
    /// # Errors
    ///
    /// Also a scale that is negative or not finite.
    pub fn scale(&self, scale: f64) -> Result<(), RealTimeError> {
        self.send(Request::Scale(check_scale(scale)?))
    }

    /// Makes the run return [`Ended::Remote`](super::Ended::Remote). Simulated time stands still
    /// until the next run.
    pub fn stop(&self) -> Result<(), RealTimeError> {
        self.send(Request::Stop)
    }

    /// How late the rounds have been so far.
    pub fn lateness(&self) -> Lateness {
        self.0.mailbox().lateness
    }

    fn send(&self, request: Request<M>) -> Result<(), RealTimeError> {
        let mut mailbox = self.0.mailbox();
        if mailbox.closed {
            return Err(RealTimeError::Closed);
        }
        // Reading the clock under the lock keeps the queue in order of time.
        mailbox.requests.push_back((self.0.clock.now(), request));
        mailbox.wake();
        Ok(())
    }
}

impl<M: Model> Clone for Remote<M> {
    fn clone(&self) -> Self {
        Self::new(&self.0)
    }
}

impl<M: Model> Drop for Remote<M> {
    fn drop(&mut self) {
        let mut mailbox = self.0.mailbox();
        mailbox.remotes -= 1;
        if mailbox.remotes == 0 {
            mailbox.wake();
        }
    }
}

impl<M: Model> fmt::Debug for Remote<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Remote").finish_non_exhaustive()
    }
}

/// The run's end of the mailbox, which closes it when dropped.
pub(super) struct Receiver<M: Model>(pub(super) Arc<Shared<M>>);

impl<M: Model> Drop for Receiver<M> {
    fn drop(&mut self) {
        let mut mailbox = self.0.mailbox();
        mailbox.closed = true;
        let unread = std::mem::take(&mut mailbox.requests);
        // An unread request may own a `Remote`, whose drop takes the lock.
        drop(mailbox);
        drop(unread);
    }
}
