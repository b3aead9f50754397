//! The settings of a simulator.

use alloc::vec::Vec;
use core::{fmt, mem};

use crate::engine::agenda::{Large, SMALL, Small};
use crate::engine::build::Build;
use crate::engine::bus::Ledger;
use crate::engine::node::Node;
use crate::engine::run::{Engine, Machine, Top};
use crate::engine::select::Selection;
use crate::names::top_name;
use crate::{Error, ErrorKind, Model, Observer, Simulator, Stop, Time};

const DEFAULT_MAX_DEPTH: usize = 1_200;

/// Sets up a [`Simulator`]; from [`Simulator::builder`].
#[must_use = "call `build` to get the simulator"]
pub struct Builder<M, O = ()> {
    model: M,
    observer: O,
    settings: Settings,
}

#[derive(Debug)]
struct Settings {
    seed: u64,
    replication: u64,
    classic: bool,
    max_rounds: Option<u64>,
    max_messages: usize,
    max_depth: usize,
}

impl<M: Model> Builder<M> {
    pub(crate) fn new(model: M) -> Self {
        let settings = Settings {
            seed: 0,
            replication: 0,
            classic: false,
            max_rounds: None,
            max_messages: 10_000_000,
            max_depth: DEFAULT_MAX_DEPTH,
        };
        Self { model, observer: (), settings }
    }
}

impl<M: Model, O: Observer<M::Time>> Builder<M, O> {
    /// The seed of every random [`Stream`](crate::Stream). Zero by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Which of the seed's independent replications this run is. Zero by default.
    pub fn replication(mut self, replication: u64) -> Self {
        self.settings.replication = replication;
        self
    }

    /// Makes every coupled model Classic: of its imminent components, one fires a round.
    /// Those without a `select` choose by declaration order, then the lowest index.
    pub fn classic(mut self) -> Self {
        self.settings.classic = true;
        self
    }

    /// The most rounds at one instant before the run ends with [`ErrorKind::RoundLimit`].
    /// By default a million, plus ten for each atomic. An injection restarts the count.
    pub fn max_rounds(mut self, limit: u64) -> Self {
        self.settings.max_rounds = Some(limit.max(1));
        self
    }

    /// The most messages in one bag before the run ends with [`ErrorKind::MessageLimit`].
    /// Ten million by default.
    pub fn max_messages(mut self, limit: usize) -> Self {
        self.settings.max_messages = limit.max(1);
        self
    }

    /// The most levels of coupled models before `build` fails with [`ErrorKind::SizeLimit`].
    ///
    /// The default, 1,200, fits a 2 MiB stack in a debug build, with small messages. A higher limit needs a thread with
    /// about 1.5 KiB of stack for each level. A model that is refused at the default limit or above
    /// is leaked, because dropping it could overflow the stack too.
    pub fn max_depth(mut self, limit: usize) -> Self {
        self.settings.max_depth = limit;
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
        let Self { mut model, observer, settings } = self;
        let top = top_name(M::shown_type());
        let mut build = Build::new(settings.seed, settings.replication, settings.max_depth, top);
        let mut node = M::Node::blank();
        if let Err(error) = node.build(&mut model, &mut build) {
            if error.kind() == ErrorKind::SizeLimit && settings.max_depth >= DEFAULT_MAX_DEPTH {
                mem::forget(model);
            }
            return Err(error);
        }
        let is_small = build.atomics <= SMALL;
        let machine = Machine {
            model,
            top: Top::new(node),
            now: M::Time::ZERO,
            rounds: 0,
            injected: Default::default(),
            ledger: settings.ledger(build.atomics, build.stop),
            observer,
            paths: Vec::new(),
        };
        let engine = Engine {
            machine,
            selection: Selection::new(build.atomics, build.has_select, settings.classic),
            small: Small::new(if is_small { &build.planned } else { &[] }, build.lanes),
            large: (!is_small).then(|| Large::new(build.atomics, &build.planned)),
        };
        Ok(Simulator::start(engine))
    }
}

impl Settings {
    fn ledger(&self, atomics: usize, stop: bool) -> Ledger {
        let max_rounds = self.max_rounds.unwrap_or(1_000_000 + 10 * atomics as u64);
        // Long enough for a loop to pass through every atomic, and late enough to leave out those
        // that only led into it. The first round of an instant is never looked at.
        let watched = (1_000 + atomics as u64).min(max_rounds / 2);
        Ledger {
            stop: stop.then_some(Stop::Model),
            max_messages: self.max_messages,
            max_rounds,
            suspect_from: (max_rounds - watched).max(2),
            ..Ledger::default()
        }
    }
}

impl<M, O> fmt::Debug for Builder<M, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("settings", &self.settings).finish_non_exhaustive()
    }
}
