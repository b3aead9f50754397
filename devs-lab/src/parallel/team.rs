//! The parts of one process, and what it agrees on with the other ranks.

use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::crew::{self, Done, Mail, Slot};
use super::exchange::Exchange;
use super::piece::{Outlook, Piece};
use super::ranks::{Call, Ranks};
use super::{ParallelError, Statistics};

/// A [`Team`] without the type of its pieces.
pub(super) trait Running<P> {
    /// Makes all rounds before `limit`.
    fn run(&mut self, limit: u64, statistics: &mut Statistics) -> Result<End, ParallelError>;

    /// The `nth` of this process, with its number.
    fn part(&self, nth: usize) -> Option<(usize, &P)>;

    fn ranks(&self) -> &Ranks;
}

/// The times of the last round and of the next.
pub(super) struct End {
    pub(super) last: u64,
    pub(super) next: u64,
}

pub(super) struct Team<X: Piece> {
    slots: Vec<Slot<X>>,
    mail: Mail<X::Letter>,
    threads: usize,
    exchange: Exchange<X::Letter>,
    /// The earliest time at which what happens at a time can be felt in another part.
    reach: Box<dyn Fn(u64) -> u64>,
    /// That of all ranks.
    outlook: Outlook,
}

/// What a rank tells the others when it has run.
#[derive(Serialize, Deserialize)]
struct Report {
    /// The earliest, after its time and its part.
    failure: Option<(u64, usize, ParallelError)>,
    last: u64,
    threads: usize,
    events: u64,
    busiest: u64,
    letters: u64,
    busy: Duration,
    wall: Duration,
}

impl<X: Piece> Team<X> {
    /// Builds this rank's share of `parts` on up to `threads`. `identity` is the same on ranks that
    /// run the same model.
    pub(super) fn build(
        (parts, piece): (usize, &(dyn Fn(usize) -> Result<X, ParallelError> + Sync)),
        threads: usize,
        exchange: Exchange<X::Letter>,
        reach: Box<dyn Fn(u64) -> u64>,
        identity: u64,
    ) -> Result<Self, ParallelError> {
        let ranks = &exchange.ranks;
        let own: Vec<_> = (ranks.number()..parts).step_by(ranks.count()).collect();
        let threads = threads.min(own.len()).max(1);
        let (slots, failure) = match build_slots(&own, threads, piece) {
            Ok(slots) => (slots, None),
            Err(failure) => (Vec::new(), Some(failure)),
        };
        let mut outlook = Outlook::EMPTY;
        slots.iter().for_each(|slot| outlook.merge(slot.piece.outlook()));
        let all = ranks.share(Call::Build(identity), (outlook, failure))?;
        all.iter().for_each(|other| outlook.merge(other.0));
        match all.into_iter().filter_map(|other| other.1).min_by_key(|failure| failure.0) {
            Some((_, error)) => Err(error),
            None => Ok(Self { slots, mail: Mail::new(parts), threads, exchange, reach, outlook }),
        }
    }

    fn report(&mut self, letters: u64, busy: Duration, wall: Duration) -> Report {
        let failure = |slot: &Slot<X>| Some((slot.piece.now(), slot.number, slot.failure.clone()?));
        let failures = self.slots.iter().filter_map(failure);
        let trouble = self.exchange.trouble.take().map(|error| (0, 0, error));
        Report {
            failure: trouble.or(failures.min_by_key(|failure| (failure.0, failure.1))),
            last: self.slots.iter().map(|slot| slot.piece.now()).max().unwrap_or(0),
            threads: self.threads,
            events: self.slots.iter().map(|slot| slot.events).sum(),
            busiest: self.slots.iter().map(|slot| slot.events).max().unwrap_or(0),
            letters,
            busy,
            wall,
        }
    }
}

/// Each thread builds the parts that it will run, so that their memory is near it. The error is that
/// of the lowest number.
fn build_slots<X: Piece>(
    numbers: &[usize],
    threads: usize,
    piece: &(dyn Fn(usize) -> Result<X, ParallelError> + Sync),
) -> Result<Vec<Slot<X>>, (usize, ParallelError)> {
    let slot = |&number: &usize| match piece(number) {
        Ok(piece) => Ok(Slot { number, piece, events: 0, failure: None }),
        Err(error) => Err((number, error)),
    };
    let share = |thread| numbers.iter().skip(thread).step_by(threads).map(slot).collect();
    let shares: Vec<Result<Vec<_>, _>> = thread::scope(|scope| {
        let spawn = |thread| crew::helper(thread).spawn_scoped(scope, move || share(thread));
        let helpers: Vec<_> = (1..threads).map(|thread| (thread, spawn(thread))).collect();
        let others = helpers.into_iter().map(|(thread, helper)| match helper {
            Ok(helper) => helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => share(thread),
        });
        [share(0)].into_iter().chain(others).collect()
    });
    let failures = shares.iter().filter_map(|share| share.as_ref().err());
    if let Some(failure) = failures.min_by_key(|failure| failure.0) {
        return Err(failure.clone());
    }
    let mut slots: Vec<_> = shares.into_iter().flatten().flatten().collect();
    slots.sort_unstable_by_key(|slot| slot.number);
    Ok(slots)
}

impl<X: Piece> Running<X::Part> for Team<X> {
    fn run(&mut self, limit: u64, statistics: &mut Statistics) -> Result<End, ParallelError> {
        let Self { slots, mail, threads, exchange, reach, outlook } = self;
        let (start, mut letters, mut busy) = (Instant::now(), 0, Duration::ZERO);
        let mut agreement = Ok(());
        if let Some(first) = outlook.window(limit, reach) {
            crew::run(slots, mail, *threads, first, &mut |done: Done| {
                statistics.windows += 1;
                (letters, busy) = (letters + done.letters, busy + done.busy);
                agreement = exchange.swap(limit, done.outlook, mail).map(|all| *outlook = all);
                outlook.window(limit, reach).filter(|_| agreement.is_ok())
            });
        }
        agreement?;
        let report = self.report(letters, busy, start.elapsed());
        let all = self.exchange.ranks.share(Call::End(limit), report)?;
        statistics.threads = all.iter().map(|rank| rank.threads).sum();
        statistics.events = all.iter().map(|rank| rank.events).sum();
        statistics.busiest = all.iter().map(|rank| rank.busiest).max().unwrap_or(0);
        statistics.messages += all.iter().map(|rank| rank.letters).sum::<u64>();
        statistics.busy += all.iter().map(|rank| rank.busy).sum::<Duration>();
        statistics.wall += all.iter().map(|rank| rank.wall).max().unwrap_or_default();
        let last = all.iter().map(|rank| rank.last).max().unwrap_or(0);
        let failures = all.into_iter().filter_map(|rank| rank.failure);
        match failures.min_by_key(|failure| (failure.0, failure.1)) {
            Some((.., error)) => Err(error),
            None => Ok(End { last, next: self.outlook.next }),
        }
    }

    fn part(&self, nth: usize) -> Option<(usize, &X::Part)> {
        self.slots.get(nth).map(|slot| (slot.number, slot.piece.part()))
    }

    fn ranks(&self) -> &Ranks {
        &self.exchange.ranks
    }
}
