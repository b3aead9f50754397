//! The settings of a parallel run.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZero;
use std::thread;

use devs_core::__private::window::RawTime;
use devs_core::{Model, Time};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::exchange::{Codec, Exchange};
use super::piece::Piece;
use super::team::Team;
use super::{Parallel, ParallelError, Ranks, Statistics};

/// A model that a [`Parallel`] can run: a [`Cut`](super::Cut) or [`Strips`](super::Strips).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not cut into parts",
    label = "give a `Cut`, or for cells `Strips`",
    note = "the parts of a `Cut`, and all their messages, must be `Send`"
)]
pub trait Divisible: Sync + Sized {
    /// What [`Parallel::parts`] shows.
    type Part;

    /// The type in which the model counts time.
    type Time: Time;

    /// It cannot be named outside, which seals this trait.
    #[doc(hidden)]
    type Piece: Piece<Part = Self::Part>;

    /// For this many threads over all ranks, at most.
    #[doc(hidden)]
    fn divide(&self, threads: usize) -> Result<Division<Self::Time>, ParallelError>;

    #[doc(hidden)]
    fn piece(
        &self,
        number: usize,
        parts: usize,
        settings: &Settings,
    ) -> Result<Self::Piece, ParallelError>;
}

pub struct Division<T> {
    pub(super) parts: usize,
    pub(super) least_delay: T,
    /// Of what else must be the same on all ranks.
    pub(super) hash: u64,
}

pub(super) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Those of each part's simulator.
#[derive(Debug, Default, Hash)]
pub struct Settings {
    pub(super) seed: u64,
    pub(super) replication: u64,
    max_rounds: Option<u64>,
    max_messages: Option<usize>,
    max_members: Option<usize>,
}

impl Settings {
    pub(super) fn apply<M: Model>(&self, builder: devs_core::Builder<M>) -> devs_core::Builder<M> {
        let builder = builder.seed(self.seed).replication(self.replication);
        let builder = self.max_rounds.into_iter().fold(builder, devs_core::Builder::max_rounds);
        let builder = self.max_messages.into_iter().fold(builder, devs_core::Builder::max_messages);
        self.max_members.into_iter().fold(builder, devs_core::Builder::max_members)
    }
}

type LetterOf<D> = <<D as Divisible>::Piece as Piece>::Letter;

/// Sets up a [`Parallel`]; from [`Parallel::builder`].
#[must_use = "call `build` to get the run"]
pub struct Builder<D: Divisible> {
    model: D,
    settings: Settings,
    threads: Option<usize>,
    exchange: Exchange<LetterOf<D>>,
}

impl<D: Divisible> Builder<D> {
    pub(super) fn new(model: D) -> Self {
        let exchange = Exchange { ranks: Ranks::ALONE, codec: None, trouble: None };
        Self { model, settings: Settings::default(), threads: None, exchange }
    }

    /// As [for a simulator](devs_core::Builder::seed).
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// As [for a simulator](devs_core::Builder::replication).
    pub fn replication(mut self, replication: u64) -> Self {
        self.settings.replication = replication;
        self
    }

    /// The most threads of this process. No more are started than it has cores or parts. By default
    /// one for each core, or one if there are several ranks.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Deals the parts to the ranks in turn. Each builds and holds only its own. The messages on
    /// links, or the states of cells, must be `Serialize` and `Deserialize`.
    pub fn ranks(mut self, ranks: &Ranks) -> Self
    where
        LetterOf<D>: Serialize + DeserializeOwned,
    {
        let codec = (ranks.count() > 1).then(Codec::new);
        self.exchange = Exchange { ranks: ranks.clone(), codec, trouble: None };
        self
    }

    /// As [for a simulator](devs_core::Builder::max_rounds), in each part.
    pub fn max_rounds(mut self, limit: u64) -> Self {
        self.settings.max_rounds = Some(limit);
        self
    }

    /// As [for a simulator](devs_core::Builder::max_messages).
    pub fn max_messages(mut self, limit: usize) -> Self {
        self.settings.max_messages = Some(limit);
        self
    }

    /// As [for a simulator](devs_core::Builder::max_members), in each part.
    pub fn max_members(mut self, limit: usize) -> Self {
        self.settings.max_members = Some(limit);
        self
    }

    /// Builds the parts, on the threads that will run them.
    ///
    /// # Errors
    ///
    /// No threads, a link without delay, or ranks that were given different models. Of the parts
    /// that cannot be built, on any rank, the error of the first.
    pub fn build(self) -> Result<Parallel<D::Part, D::Time>, ParallelError> {
        let Self { model, settings, threads, exchange } = self;
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let usual = if exchange.ranks.count() > 1 { 1 } else { cores };
        let threads = threads.unwrap_or(usual).min(cores);
        if threads == 0 {
            return Err(ParallelError::new("a parallel run needs at least one thread"));
        }
        let all = exchange.ranks.share(super::ranks::Call::Build(0), threads)?;
        let Division { parts, least_delay, hash } = model.divide(all.iter().sum())?;
        let never = D::Time::INFINITY;
        let reach = move |time| D::Time::from_key(time).after(least_delay).unwrap_or(never).key();
        let identity = hash_of((&settings, parts, least_delay.key(), hash));
        let piece = |number| model.piece(number, parts, &settings);
        let team = Team::build((parts, &piece), threads, exchange, Box::new(reach), identity)?;
        let (team, statistics) = (Box::new(team), Statistics::default());
        Ok(Parallel { team, now: D::Time::ZERO, statistics, failure: None })
    }
}

impl<D: Divisible> fmt::Debug for Builder<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { settings, threads, .. } = self;
        let mut builder = f.debug_struct("Builder");
        builder.field("settings", settings).field("threads", threads).finish_non_exhaustive()
    }
}
