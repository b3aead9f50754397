//! The threads of one process, which take its parts through one window after another.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};
use std::{mem, ops};

use super::ParallelError;
use super::gate::{Gate, Patience};
use super::piece::{Outbox, Outlook, Piece};

/// Keeps a value out of the cache lines of its neighbours.
#[derive(Default)]
#[repr(align(128))]
struct Apart<T>(T);

impl<T> ops::Deref for Apart<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[repr(align(128))]
pub(super) struct Slot<X> {
    pub(super) number: usize,
    pub(super) piece: X,
    pub(super) events: u64,
    pub(super) failure: Option<ParallelError>,
}

/// For each part of every rank, the letters that it has not read yet.
///
/// There are two sides, which change roles with each window: one is read, and the other written.
pub(super) struct Mail<L> {
    sides: [Vec<Apart<Mutex<Vec<L>>>>; 2],
    read: AtomicUsize,
}

impl<L> Mail<L> {
    pub(super) fn new(parts: usize) -> Self {
        let side = || (0..parts).map(|_| Apart(Mutex::new(Vec::new()))).collect();
        Self { sides: [side(), side()], read: AtomicUsize::new(0) }
    }

    pub(super) fn parts(&self) -> usize {
        self.sides[0].len()
    }

    /// In a window, those of the one before; between windows, those of the last.
    pub(super) fn unread(&self, part: usize) -> MutexGuard<'_, Vec<L>> {
        lock(&self.sides[self.read.load(Relaxed)][part])
    }

    /// Returns how many they were.
    fn send(&self, outbox: &mut Outbox<L>) -> u64 {
        let (side, mut count) = (&self.sides[1 - self.read.load(Relaxed)], 0);
        for (letters, inbox) in outbox.iter_mut().zip(side).filter(|pair| !pair.0.is_empty()) {
            count += letters.len() as u64;
            lock(inbox).append(letters);
        }
        count
    }
}

/// What the threads of a process have done in a window.
pub(super) struct Done {
    pub(super) outlook: Outlook,
    pub(super) letters: u64,
    pub(super) busy: Duration,
}

impl Done {
    const NOTHING: Self = Self { outlook: Outlook::EMPTY, letters: 0, busy: Duration::ZERO };
}

/// The gate orders all access to it between windows.
struct Crew<'a, X: Piece> {
    slots: Vec<Apart<Mutex<&'a mut Slot<X>>>>,
    mail: &'a Mail<X::Letter>,
    bound: AtomicU64,
    /// The parts are dealt to the threads in turn. For each thread, how many of its own are taken.
    taken: Vec<Apart<AtomicUsize>>,
    done: Apart<Mutex<Done>>,
}

/// Makes a window that ends at `first`, and others for as long as `next` gives an end.
pub(super) fn run<X: Piece>(
    slots: &mut [Slot<X>],
    mail: &Mail<X::Letter>,
    threads: usize,
    first: u64,
    next: &mut dyn FnMut(Done) -> Option<u64>,
) {
    let crew = &Crew {
        slots: slots.iter_mut().map(|slot| Apart(Mutex::new(slot))).collect(),
        mail,
        bound: AtomicU64::new(first),
        taken: (0..threads).map(|_| Apart::default()).collect(),
        done: Apart(Mutex::new(Done::NOTHING)),
    };
    let outbox = || (0..mail.parts()).map(|_| Vec::new()).collect::<Outbox<_>>();
    let gate = &Gate::new();
    thread::scope(|scope| {
        // The share of a thread that the system refuses is done by the others.
        let spawn = |thread| {
            let mut outbox = outbox();
            let help = move || gate.help(|| crew.work(thread, &mut outbox));
            helper(thread).spawn_scoped(scope, help).ok().map(|handle| handle.thread().clone())
        };
        let helpers = Dismissal(gate, (1..threads).filter_map(spawn).collect());
        let (mut outbox, mut patience) = (outbox(), Patience::default());
        loop {
            gate.open(&helpers.1);
            crew.work(0, &mut outbox);
            gate.close(&mut patience);
            mail.read.fetch_xor(1, Relaxed);
            let Some(bound) = next(mem::replace(&mut lock(&crew.done), Done::NOTHING)) else {
                return;
            };
            crew.bound.store(bound, Relaxed);
            crew.taken.iter().for_each(|taken| taken.store(0, Relaxed));
        }
    });
}

/// With the stack that a main thread usually has, since a part may run on either.
pub(super) fn helper(number: usize) -> thread::Builder {
    thread::Builder::new().name(format!("parts {number}")).stack_size(8 << 20)
}

/// Sends the helpers home, even if the leader panics.
struct Dismissal<'a>(&'a Gate, Vec<Thread>);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.end(&self.1);
    }
}

impl<X: Piece> Crew<'_, X> {
    /// Runs the thread's own parts, which are in its cache, and then what is left of the others'.
    fn work(&self, thread: usize, outbox: &mut Outbox<X::Letter>) {
        let (start, bound, threads) = (Instant::now(), self.bound.load(Relaxed), self.taken.len());
        let mut outlook = Outlook::EMPTY;
        for owner in (thread..threads).chain(0..thread) {
            let (taken, slot) = (&self.taken[owner], |nth| self.slots.get(owner + nth * threads));
            // A look first, which leaves the line of a finished thread shared.
            while slot(taken.load(Relaxed)).is_some()
                && let Some(slot) = slot(taken.fetch_add(1, Relaxed))
            {
                outlook.merge(self.advance(&mut lock(slot), bound, outbox));
            }
        }
        let (letters, mut done) = (self.mail.send(outbox), lock(&self.done));
        done.outlook.merge(outlook);
        done.letters += letters;
        done.busy += start.elapsed();
    }

    fn advance(&self, slot: &mut Slot<X>, bound: u64, outbox: &mut Outbox<X::Letter>) -> Outlook {
        if slot.failure.is_none() {
            match slot.piece.run(&mut self.mail.unread(slot.number), bound, outbox) {
                Ok(events) => {
                    slot.events += events;
                    return slot.piece.outlook();
                }
                Err(error) => slot.failure = Some(error),
            }
        }
        Outlook { failure: slot.piece.now(), ..Outlook::EMPTY }
    }
}
