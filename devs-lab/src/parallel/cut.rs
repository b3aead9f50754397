//! A model as parts and links.

use std::collections::BTreeMap;
use std::{fmt, mem};

use devs_core::__private::window::{self, Ending};
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use super::builder::{Division, Settings, hash_of};
use super::links::Links;
use super::piece::{NEVER, Outbox, Outlook, Piece};
use super::post::{Letter, Post};
use super::{Divisible, ParallelError};
use crate::{BoxError, panics};

/// A model that can be a part of a [`Cut`], whose links carry messages of the type `M`.
///
/// The index of `send` is an [address](Cut::addresses) in the whole model; that of `receive` counts
/// from the part's first address.
#[interface(inputs(receive: [M]), outputs(send: [M]), time = T)]
pub trait Part<M, T: Time = f64> {}

coupled! {
    /// A [`Cut`] as an ordinary model, for a [`Simulator`] or a study.
    #[derive(Debug, Clone, Serialize, Deserialize)]
    #[serde(bound(
        serialize = "P: Serialize, M: Serialize",
        deserialize = "P: Deserialize<'de>, M: Deserialize<'de>"
    ))]
    #[time(T)]
    pub struct Whole<P: Part<M, T>, M: Clone, T: Time = f64> {
        /// In order of their numbers.
        pub parts: Vec<P>,
        post: Post<M, T>,
    }
    inputs {
        /// Changes nothing. A parallel run uses it when messages have come from other parts.
        #[doc(hidden)]
        wake: (),
    }
    couplings {
        parts[_].send -> post.sent[_];
        post.due[_] -> parts[_].receive;
        self.wake -> post.wake;
    }
}

type Build<P> = dyn Fn(usize) -> Result<P, BoxError> + Send + Sync;

/// A model that is cut into parts, which are joined only by links with a delay.
///
/// Its result depends on the parts, as their paths name the random streams, and never on the threads
/// or the ranks. A mistake in it is reported when it is built.
#[must_use]
pub struct Cut<P, M, T = f64> {
    build: Box<Build<P>>,
    links: Links,
    mistake: Option<ParallelError>,
    types: std::marker::PhantomData<fn(M, T)>,
}

impl<P: Part<M, T>, M: Clone, T: Time> Cut<P, M, T> {
    /// `build` makes the part with a number, from zero. It is called once for each, on any thread.
    pub fn new(
        parts: usize,
        build: impl Fn(usize) -> Result<P, BoxError> + Send + Sync + 'static,
    ) -> Self {
        const MOST: usize = 1 << 20;
        let links = Links { parts, addresses: 1, usual: None, listed: BTreeMap::new() };
        let mistake = (!(1..=MOST).contains(&parts))
            .then(|| ParallelError::new(format!("a model has 1 to {MOST} parts, not {parts}")));
        Self { build: Box::new(build), links, mistake, types: std::marker::PhantomData }
    }

    /// Gives each part this many addresses, one by default. What is sent to `send[a]` arrives in
    /// the part `a / each`, on `receive[a % each]`.
    pub fn addresses(mut self, each: usize) -> Self {
        self.links.addresses = each;
        if each == 0 {
            self.mistake.get_or_insert(ParallelError::new("a part needs at least one address"));
        }
        self
    }

    /// Lets one part send to another, or to itself. A message arrives `delay` later. Two parts
    /// have one link each way, so a second call replaces the first.
    pub fn link(mut self, from: usize, to: usize, delay: T) -> Self {
        let (link, parts) = (format!("the link from part {from} to part {to}"), self.links.parts);
        let delay = match from.max(to) < parts {
            true => Links::delay(&format!("the delay of {link}"), delay),
            false => Err(ParallelError::new(format!("{link} is beyond the {parts} parts"))),
        };
        match delay {
            Ok(delay) => _ = self.links.listed.insert((from, to), delay),
            Err(mistake) => _ = self.mistake.get_or_insert(mistake),
        }
        self
    }

    /// Links every part to every part and to itself, wherever [`link`](Self::link) does not.
    pub fn link_all(mut self, delay: T) -> Self {
        match Links::delay("the delay of the links", delay) {
            Ok(delay) => self.links.usual = Some(delay),
            Err(mistake) => _ = self.mistake.get_or_insert(mistake),
        }
        self
    }

    /// Builds all parts, as one ordinary model. With the same seed and replication, it gives the
    /// same result as a [`Parallel`](super::Parallel).
    ///
    /// # Errors
    ///
    /// A link without delay or to a part that is not there; a part that cannot be built.
    pub fn whole(&self) -> Result<Whole<P, M, T>, ParallelError> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        let parts = (0..self.links.parts).map(|number| self.part(number));
        Ok(Whole {
            parts: parts.collect::<Result<_, _>>()?,
            post: Post::new(self.links.clone(), None),
        })
    }

    fn part(&self, number: usize) -> Result<P, ParallelError> {
        (self.build)(number).map_err(|cause| blame(number, T::ZERO, cause))
    }
}

fn blame<T: Time>(part: usize, time: T, cause: impl fmt::Display) -> ParallelError {
    ParallelError::at(format!("parts[{part}]"), time, cause)
}

impl<P, M, T> fmt::Debug for Cut<P, M, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cut").field("parts", &self.links.parts).finish_non_exhaustive()
    }
}

impl<P: Part<M, T> + 'static, M: Clone + Send + 'static, T: Time> Divisible for Cut<P, M, T>
where
    Simulator<Whole<P, M, T>>: Send,
{
    type Part = P;
    type Time = T;
    type Piece = Solo<P, M, T>;

    fn divide(&self, _: usize) -> Result<Division<T>, ParallelError> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        let Self { links, .. } = self;
        Ok(Division { parts: links.parts, least_delay: links.least(), hash: hash_of(links) })
    }

    fn piece(
        &self,
        number: usize,
        _: usize,
        with: &Settings,
    ) -> Result<Self::Piece, ParallelError> {
        let build = || {
            let post = Post::new(self.links.starting_at(number), Some(number));
            let builder = Simulator::builder(Whole { parts: vec![self.part(number)?], post });
            let built = window::number_from(with.apply(builder), number).build();
            built.map_err(|error| ParallelError::of_model(&error))
        };
        let simulator = panics::catch(build).map_err(|panic| blame(number, T::ZERO, panic))??;
        Ok(Solo { simulator, number })
    }
}

/// A whole with only one of its parts, which keeps its path.
pub struct Solo<P: Part<M, T>, M: Clone, T: Time> {
    simulator: Simulator<Whole<P, M, T>>,
    number: usize,
}

/// A part pauses after so many events of one window, so that the failure of another is heard of
/// even if this one would go on for ever.
const MOST_EVENTS: u64 = 1 << 20;

const CANNOT_STOP: &str = "it called `cx.stop()`, but other parts may be past that time already; \
    run until a time instead";

impl<P: Part<M, T> + 'static, M: Clone + Send + 'static, T: Time> Piece for Solo<P, M, T>
where
    Simulator<Whole<P, M, T>>: Send,
{
    type Part = P;
    type Letter = Letter<M>;

    fn part(&self) -> &P {
        &self.simulator.model().parts[0]
    }

    fn run(
        &mut self,
        letters: &mut Vec<Letter<M>>,
        bound: u64,
        outbox: &mut Outbox<Letter<M>>,
    ) -> Result<u64, ParallelError> {
        let Self { simulator, number } = self;
        let (model, input) = window::open(simulator);
        if !letters.is_empty() {
            // That makes a round at the part's own time, in which only the post does anything new.
            model.post.take(letters);
            input.wake.send(());
        }
        model.post.soonest_sent = NEVER;
        mem::swap(&mut model.post.outbox, outbox);
        let ending = panics::catch(|| window::run(simulator, T::from_key(bound), MOST_EVENTS));
        mem::swap(&mut window::open(simulator).0.post.outbox, outbox);
        match ending.map_err(|panic| blame(*number, simulator.now(), panic))? {
            Ending::After(events) => Ok(events),
            Ending::Stopped => Err(blame(*number, simulator.now(), CANNOT_STOP)),
            Ending::Failed(error) => Err(ParallelError::of_model(&error)),
        }
    }

    fn now(&self) -> u64 {
        self.simulator.now().key()
    }

    fn outlook(&self) -> Outlook {
        let next = self.simulator.next_time().key().min(self.simulator.model().post.soonest_sent);
        Outlook { next, ..Outlook::EMPTY }
    }
}
