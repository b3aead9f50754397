//! Everything that a run works on, apart from the observer.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;

use crate::engine::agenda::Agenda;
use crate::engine::ports::RawPorts;
use crate::engine::routing::places::{Root, Top};
use crate::engine::tree::node::Node;
use crate::engine::walks::build::Build;
use crate::engine::walks::resume::Task;
use crate::engine::walks::select::Classic;
use crate::engine::walks::ties::Ties;
use crate::engine::walks::tour::{Tour, Tourable, Visitor};
use crate::engine::walks::watchdog::Watchdog;
use crate::measure::Setup;
use crate::names::{Path, top_name};
use crate::random::Seed;
use crate::time::RawTime;
use crate::{Error, HasPorts, Model, Time};

const DEFAULT_MAX_DEPTH: usize = 1_200;

#[derive(Debug)]
pub(crate) struct Settings {
    /// Unless they are set, a checkpoint has its own.
    pub(crate) seed: Option<u64>,
    pub(crate) replication: Option<u64>,
    pub(crate) classic: bool,
    pub(crate) random_ties: bool,
    pub(crate) max_rounds: Option<u64>,
    pub(crate) max_messages: usize,
    pub(crate) max_members: usize,
    pub(crate) max_depth: usize,
    pub(crate) measure: Option<Setup>,
    pub(crate) first_element: usize,
}

impl Settings {
    /// The seed and the replication.
    fn origin(&self) -> [u64; 2] {
        [self.seed, self.replication].map(Option::unwrap_or_default)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: None,
            replication: None,
            classic: false,
            random_ties: false,
            max_rounds: None,
            max_messages: 10_000_000,
            max_members: 10_000_000,
            max_depth: DEFAULT_MAX_DEPTH,
            measure: None,
            first_element: 0,
        }
    }
}

/// The whole tree. Top-level output waits at its exit.
pub(super) type Tree<M> = Root<M, <M as HasPorts>::Outputs>;

pub(super) type TopOf<M> = Top<M, <M as HasPorts>::Outputs>;

/// Whether the model has no collection and no option, so that each atomic's number is its lane.
pub(super) const fn is_named<M: Model>() -> bool {
    matches!(M::Node::SIZE, Some(size) if size == M::Node::LANES)
}

#[derive(Clone, Copy)]
pub(crate) struct Clock<T> {
    pub(crate) now: T,
    /// The rounds made at this instant.
    pub(crate) rounds: u64,
}

impl<T: Time> Clock<T> {
    /// Counts a round at `time`.
    #[inline(always)]
    pub(super) fn tick(&mut self, time: T) {
        self.rounds = if time.key() > self.now.key() { 1 } else { self.rounds + 1 };
        self.now = time;
    }
}

/// The part of an engine that does not depend on the model's type.
#[derive(Clone)]
pub(crate) struct Control {
    pub(crate) agenda: Agenda,
    pub(crate) watchdog: Watchdog,
    pub(crate) classic: Classic,
    /// Change it through [`set_ties`](Self::set_ties).
    pub(crate) ties: Ties,
    /// Each atomic's lane.
    pub(super) lanes: Vec<u8>,
    /// Whether the output phase walks the tree anew for each sender. A message that leaves a `Box`
    /// and is addressed back into it then arrives before those of later senders inside. Any order
    /// of senders but the declared one needs it too.
    pub(super) one_sender_a_walk: bool,
    /// The senders, or the turns, that are still to be walked to, the next one last.
    pub(super) senders: Vec<usize>,
    /// It stays for the members that join, and for edits.
    pub(crate) build: Box<Build>,
    /// The members that are leaving, or the gates that are being visited.
    pub(super) errands: Vec<usize>,
    /// False if the walk from the top has failed, so that the tree does not fit the model.
    pub(super) is_built: bool,
    /// The seed and the replication that the run began with.
    #[cfg(feature = "serde")]
    pub(crate) origin: [u64; 2],
}

impl Control {
    /// For a model that is not built yet.
    fn new(mut build: Build, never: u64, settings: &Settings) -> Self {
        build.measure.clone_from(&settings.measure);
        build.path = Path::numbered_from(settings.first_element);
        let ties = if settings.random_ties { Ties::random(build.seed) } else { Ties::Declared };
        Self {
            agenda: Agenda::new(0, never, Vec::new(), false),
            watchdog: Watchdog::new(
                settings.max_rounds,
                settings.max_messages,
                settings.max_members,
            ),
            classic: Classic::new(settings.classic),
            one_sender_a_walk: !ties.are_declared(),
            ties,
            lanes: Vec::new(),
            senders: Vec::new(),
            build: Box::new(build),
            errands: Vec::new(),
            is_built: false,
            #[cfg(feature = "serde")]
            origin: settings.origin(),
        }
    }

    pub(crate) fn reseed(&mut self, branch: u64) {
        self.build.seed = self.build.seed.branch(branch);
        if let Ties::Random(_) = self.ties {
            self.ties = Ties::random(self.build.seed);
        }
    }

    #[cfg(any(feature = "check", feature = "serde"))]
    pub(crate) fn set_ties(&mut self, ties: Ties) {
        self.one_sender_a_walk |= !ties.are_declared();
        self.ties = ties;
    }
}

pub(crate) struct Engine<M: Model> {
    pub(crate) model: M,
    pub(crate) tree: Tree<M>,
    pub(crate) clock: Clock<M::Time>,
    /// Input that joins the next round, which is at the clock's time.
    pub(crate) injected: M::Inputs,
    pub(crate) control: Control,
}

impl<M: Model> Engine<M> {
    pub(crate) fn build(model: M, settings: &Settings) -> Result<Self, Error> {
        let mut engine = Self::blank(model, settings);
        let Err(error) = engine.assemble(Task::Start) else { return Ok(engine) };
        if error.is_too_deep() && settings.max_depth >= DEFAULT_MAX_DEPTH {
            // Dropping it could overflow the stack too.
            mem::forget(engine);
        }
        Err(error)
    }

    /// It is still to be assembled.
    pub(crate) fn blank(model: M, settings: &Settings) -> Self {
        let ([seed, replication], top) = (settings.origin(), top_name(M::shown_type()));
        let build = Build::new::<M::Time>(Seed::new(seed, replication), settings.max_depth, top);
        Self {
            model,
            tree: Tree::<M>::blank(Default::default()),
            clock: Clock { now: M::Time::ZERO, rounds: 0 },
            injected: Default::default(),
            control: Control::new(build, M::Time::INFINITY.key(), settings),
        }
    }

    pub(crate) fn next_time(&self) -> M::Time {
        let now = self.clock.now;
        if self.injected.holds_any() {
            now
        } else {
            M::Time::from_key(self.control.agenda.next(now.key()).0)
        }
    }
}

impl<M: Model> Tourable for Engine<M> {
    fn tour(&self, visitor: &mut dyn Visitor) {
        if self.control.is_built {
            let mut tour = Tour::new(M::shown_type(), visitor);
            tour.path = self.control.build.path.top();
            self.tree.node.tour(&self.model, 0, &mut tour);
        }
    }
}

impl<M: Model<Inputs: Clone> + Clone> Clone for Engine<M> {
    fn clone(&self) -> Self {
        let mut tree = Tree::<M>::blank(Default::default());
        tree.node.copy_from(&self.tree.node);
        let (injected, control) = (self.injected.clone(), self.control.clone());
        Self { model: self.model.clone(), tree, clock: self.clock, injected, control }
    }
}
