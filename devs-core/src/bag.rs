//! The messages on one port in one round.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hint::select_unpredictable;
use core::mem;

/// The messages on one port, in the order they were sent.
///
/// A single message is held inline. Several go to a buffer that the simulator keeps, so a run
/// allocates nothing once its bags have grown.
#[derive(Clone)]
pub struct Bag<T> {
    head: Head<T>,
    /// What it holds counts only while `head` is `Spilled`. Stale messages have nothing to drop.
    spill: Spill<T>,
}

/// Boxed, so that a port which never spills pays one word for it.
pub type Spill<T> = Option<Box<Vec<T>>>;

/// Saying here where the messages are lets the optimizer drop all spill code for a single `send`.
#[derive(Clone)]
enum Head<T> {
    Empty,
    One(T),
    /// There is at least one, and all are in the buffer.
    Spilled,
}

impl<T> Bag<T> {
    /// Adds a message.
    #[doc(alias = "push")]
    #[inline(always)]
    pub fn send(&mut self, message: T) {
        // The cold call takes values, not `self`, so that a local bag can live in registers.
        self.head = match mem::replace(&mut self.head, Head::Empty) {
            Head::Empty => Head::One(message),
            head => {
                self.spill = Some(spill(self.spill.take(), head, message));
                Head::Spilled
            }
        };
    }

    /// The messages, by reference.
    #[inline(always)]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.as_slice().iter()
    }

    /// The messages, by value. The bag is empty afterwards, however many are taken.
    #[inline(always)]
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = T> {
        let left = self.len();
        let (only, spilled) = match mem::replace(&mut self.head, Head::Empty) {
            Head::Empty => (None, None),
            Head::One(only) => (Some(only), None),
            Head::Spilled => (None, self.spill.as_deref_mut()),
        };
        Drain { only, spilled, taken: 0, left }
    }

    /// The earliest message.
    #[inline(always)]
    pub fn first(&self) -> Option<&T> {
        self.as_slice().first()
    }

    /// The number of messages.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.as_slice().len()
    }

    /// Whether there is no message.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        matches!(self.head, Head::Empty)
    }

    #[inline(always)]
    fn as_slice(&self) -> &[T] {
        match (&self.head, &self.spill) {
            (Head::One(only), _) => core::slice::from_ref(only),
            (Head::Spilled, Some(spilled)) => spilled,
            _ => &[],
        }
    }

    /// Never leaves room for more than `limit` messages, so a bag with room needs no other check.
    #[cold]
    #[inline(never)]
    fn deliver_growing(&mut self, message: T, limit: usize) -> bool {
        if self.len() >= limit {
            return false;
        }
        self.send(message);
        self.spill.iter_mut().for_each(|spilled| spilled.shrink_to(limit));
        true
    }
}

#[cold]
#[inline(never)]
#[expect(clippy::box_collection, reason = "see `Spill`")]
fn spill<T>(buffer: Spill<T>, head: Head<T>, message: T) -> Box<Vec<T>> {
    let mut buffer = buffer.unwrap_or_default();
    if let Head::One(first) = head {
        buffer.clear();
        buffer.push(first);
    }
    buffer.push(message);
    buffer
}

/// `vec::Drain` has more state and a destructor, which keep the optimizer from seeing through a bag.
struct Drain<'a, T> {
    only: Option<T>,
    spilled: Option<&'a mut Vec<T>>,
    taken: usize,
    /// A count lets the optimizer see that a loop over one message is no loop.
    left: usize,
}

impl<T> Iterator for Drain<'_, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        self.left = self.left.checked_sub(1)?;
        let Some(spilled) = &mut self.spilled else { return self.only.take() };
        // Taking the first half moves the second into its place in reverse, ready to be popped.
        let next = self.taken.min(self.left);
        self.taken += 1;
        Some(spilled.swap_remove(next))
    }

    /// As the default, but always inlined: a drain that escapes takes its bag's state with it.
    #[inline(always)]
    fn fold<A, F: FnMut(A, T) -> A>(mut self, mut folded: A, mut step: F) -> A {
        for message in &mut self {
            folded = step(folded, message);
        }
        folded
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<T> ExactSizeIterator for Drain<'_, T> {}

impl<T> Drop for Drain<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        if mem::needs_drop::<T>()
            && let Some(spilled) = &mut self.spilled
        {
            spilled.clear();
        }
    }
}

impl<T> Default for Bag<T> {
    #[inline(always)]
    fn default() -> Self {
        Self { head: Head::Empty, spill: None }
    }
}

impl<T> Extend<T> for Bag<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, messages: I) {
        messages.into_iter().for_each(|message| self.send(message));
    }
}

impl<T: Debug> Debug for Bag<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// The messages on a port declared `name: [T]`, each with its index, in the order they were sent.
#[derive(Clone)]
pub struct IndexedBag<T>(Bag<(usize, T)>);

impl<T> IndexedBag<T> {
    /// Adds a message for `index`.
    #[doc(alias = "push")]
    #[inline(always)]
    pub fn send(&mut self, index: usize, message: T) {
        self.0.send((index, message));
    }

    /// The indices and messages, by reference.
    #[inline(always)]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &T)> + Clone {
        self.0.iter().map(|(index, message)| (*index, message))
    }

    /// The indices and messages, by value. The bag is empty afterwards, however many are taken.
    #[inline(always)]
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = (usize, T)> {
        self.0.drain()
    }

    /// The earliest message and its index.
    #[inline(always)]
    pub fn first(&self) -> Option<(usize, &T)> {
        self.iter().next()
    }

    /// The number of messages, over all indices.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no message at any index.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T> Default for IndexedBag<T> {
    #[inline(always)]
    fn default() -> Self {
        Self(Bag::default())
    }
}

impl<T> Extend<(usize, T)> for IndexedBag<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = (usize, T)>>(&mut self, messages: I) {
        self.0.extend(messages);
    }
}

impl<T: Debug> Debug for IndexedBag<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The engine's view of either kind of bag.
#[doc(hidden)]
pub trait RawBag: Default {
    /// What travels along a coupling: the message, with its index if it has one.
    type Item;
    type Payload;

    fn items(&mut self) -> &mut Bag<Self::Item>;

    fn index(item: &Self::Item) -> Option<usize>;

    /// `index` is given exactly for an indexed bag.
    fn item(index: Option<usize>, payload: Self::Payload) -> Self::Item;

    fn payload(item: &Self::Item) -> &Self::Payload;

    fn into_payload(item: Self::Item) -> Self::Payload;

    fn payloads(&self) -> impl Iterator<Item = (Option<usize>, &Self::Payload)>;

    /// Adds `item` unless the bag is full. The limit is a reference so that only a spill reads it.
    ///
    /// In a lone round a second message is rare. In any other, a bag that has a buffer puts even
    /// its first message there, which spares a branch that cannot be predicted.
    #[inline(always)]
    fn deliver(&mut self, item: Self::Item, limit: &usize, is_lone: bool) -> bool {
        let bag = self.items();
        if !is_lone
            && !matches!(bag.head, Head::One(_))
            && let Some(spilled) = &mut bag.spill
        {
            let kept = select_unpredictable(matches!(bag.head, Head::Spilled), spilled.len(), 0);
            // A vector of empty messages always has room.
            if kept < if size_of::<Self::Item>() == 0 { *limit } else { spilled.capacity() } {
                spilled.truncate(kept);
                spilled.push(item);
                bag.head = Head::Spilled;
                return true;
            }
        } else if matches!(bag.head, Head::Empty) {
            bag.head = Head::One(item);
            return true;
        }
        bag.deliver_growing(item, *limit)
    }

    #[inline(always)]
    fn clear(&mut self) {
        if mem::needs_drop::<Self::Item>() {
            drop(self.items().drain());
        } else {
            self.items().head = Head::Empty;
        }
    }

    /// Overwrites a bag that is empty already. The optimizer then knows all that it holds.
    #[inline(always)]
    fn assume_empty(&mut self) {
        mem::forget(mem::replace(&mut self.items().head, Head::Empty));
    }

    #[inline(always)]
    fn has_spilled(&mut self) -> bool {
        matches!(self.items().head, Head::Spilled)
    }

    #[inline(always)]
    fn swap_spill(&mut self, spare: &mut Spill<Self::Item>) {
        mem::swap(&mut self.items().spill, spare);
    }
}

impl<T> RawBag for Bag<T> {
    type Item = T;
    type Payload = T;

    #[inline(always)]
    fn items(&mut self) -> &mut Self {
        self
    }

    #[inline(always)]
    fn index(_: &T) -> Option<usize> {
        None
    }

    #[inline(always)]
    fn item(_: Option<usize>, payload: T) -> T {
        payload
    }

    #[inline(always)]
    fn payload(item: &T) -> &T {
        item
    }

    #[inline(always)]
    fn into_payload(item: T) -> T {
        item
    }

    fn payloads(&self) -> impl Iterator<Item = (Option<usize>, &T)> {
        self.iter().map(|message| (None, message))
    }
}

impl<T> RawBag for IndexedBag<T> {
    type Item = (usize, T);
    type Payload = T;

    #[inline(always)]
    fn items(&mut self) -> &mut Bag<(usize, T)> {
        &mut self.0
    }

    #[inline(always)]
    fn index(item: &(usize, T)) -> Option<usize> {
        Some(item.0)
    }

    #[inline(always)]
    fn item(index: Option<usize>, payload: T) -> (usize, T) {
        (index.unwrap_or_default(), payload)
    }

    #[inline(always)]
    fn payload(item: &(usize, T)) -> &T {
        &item.1
    }

    #[inline(always)]
    fn into_payload(item: (usize, T)) -> T {
        item.1
    }

    fn payloads(&self) -> impl Iterator<Item = (Option<usize>, &T)> {
        self.iter().map(|(index, message)| (Some(index), message))
    }
}
