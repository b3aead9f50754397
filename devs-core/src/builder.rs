//! The settings of a simulator.

use core::fmt;

use crate::engine::run::{Engine, Settings};
use crate::measure::Setup;
use crate::{Error, Model, Observer, Simulator};

/// Sets up a [`Simulator`]; from [`Simulator::builder`].
#[must_use = "call `build` to get the simulator"]
pub struct Builder<M, O = ()> {
    pub(crate) model: M,
    pub(crate) observer: O,
    pub(crate) settings: Settings,
}

impl<M: Model> Builder<M> {
    pub(crate) fn new(model: M) -> Self {
        Self { model, observer: (), settings: Settings::default() }
    }
}

impl<M: Model, O: Observer<M::Time>> Builder<M, O> {
    /// The seed of every random [`Stream`](crate::Stream). Zero by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = Some(seed);
        self
    }

    /// Which of the seed's independent replications this run is. Zero by default.
    pub fn replication(mut self, replication: u64) -> Self {
        self.settings.replication = Some(replication);
        self
    }

    /// Makes every coupled model Classic: of its imminent components, one fires a round.
    /// Those without a `select` choose by declaration order, then the lowest index.
    pub fn classic(mut self) -> Self {
        self.settings.classic = true;
        self
    }

    /// Breaks ties at random, to find out whether a result depends on their order.
    ///
    /// A Classic model ignores its `select` and lets any of its imminent components fire, with equal
    /// chances. A round's senders fill the bags in a random order, after the injected messages. The
    /// choices come from a stream of their own, which follows from the seed and the replication, so
    /// no model's stream is disturbed.
    pub fn random_ties(mut self) -> Self {
        self.settings.random_ties = true;
        self
    }

    /// The most rounds at one instant before the run ends with [`ErrorKind::RoundLimit`](crate::ErrorKind::RoundLimit).
    /// By default a million, plus ten for each atomic. An injection restarts the count.
    pub fn max_rounds(mut self, limit: u64) -> Self {
        self.settings.max_rounds = Some(limit.max(1));
        self
    }

    /// The most messages in one bag before the run ends with [`ErrorKind::MessageLimit`](crate::ErrorKind::MessageLimit).
    /// Ten million by default.
    pub fn max_messages(mut self, limit: usize) -> Self {
        self.settings.max_messages = limit.max(1);
        self
    }

    /// The most members of all [populations](crate::Population) together before the run ends with
    /// [`ErrorKind::SizeLimit`](crate::ErrorKind::SizeLimit). Ten million by default.
    pub fn max_members(mut self, limit: usize) -> Self {
        self.settings.max_members = limit;
        self
    }

    /// The most levels of coupled models before `build` fails with [`ErrorKind::SizeLimit`](crate::ErrorKind::SizeLimit).
    ///
    /// The default, 1,200, fits a 2 MiB stack in a debug build, with small messages. A higher limit needs a thread with
    /// about 1.5 KiB of stack for each level. A model that is refused at the default limit or above
    /// is leaked, because dropping it could overflow the stack too.
    pub fn max_depth(mut self, limit: usize) -> Self {
        self.settings.max_depth = limit;
        self
    }

    /// Switches on the atomics' [meters](crate::measure), which [`Simulator::read_meters`] reads.
    /// The run itself stays the same.
    pub fn measure(mut self, setup: Setup) -> Self {
        self.settings.measure = Some(setup);
        self
    }

    /// Attaches an observer, in place of any earlier one. Pass a pair to attach two.
    pub fn observer<P: Observer<M::Time>>(self, observer: P) -> Builder<M, P> {
        Builder { model: self.model, observer, settings: self.settings }
    }

    /// Makes the couplings, calls each atomic's `init` and `time_advance`, and sets the clock to zero.
    ///
    /// # Errors
    ///
    /// A coupling whose index is out of range, that joins an element to itself, or that is made
    /// twice; a bad first time advance; too deep a model.
    pub fn build(self) -> Result<Simulator<M, O>, Error> {
        Ok(Simulator::start(Engine::build(self.model, &self.settings)?, self.observer))
    }
}

impl<M, O> fmt::Debug for Builder<M, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("settings", &self.settings).finish_non_exhaustive()
    }
}
