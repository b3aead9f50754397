//! The messages on one port in one round.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::mem;

/// The messages on one port, in the order they were sent.
///
/// The first message is held inline. Further ones go to a buffer that the simulator keeps, so a
/// run allocates nothing once its bags have grown.
#[derive(Clone)]
pub struct Bag<T> {
    head: Head<T>,
    /// The messages after the first. They count only while `head` is `Many`.
    spill: Spill<T>,
}

/// Boxed, so that a port which never spills pays one word for it.
pub type Spill<T> = Option<Box<Vec<T>>>;

/// Saying here whether more follow lets the optimizer drop all spill code for a single `send`.
#[derive(Clone)]
enum Head<T> {
    Empty,
    One(T),
    Many(T),
}

impl<T> Bag<T> {
    /// Adds a message.
    #[doc(alias = "push")]
    #[inline(always)]
    pub fn send(&mut self, message: T) {
        // The cold call takes values, not `self`, so that a local bag can live in registers.
        let restart = matches!(self.head, Head::One(_));
        self.head = match mem::replace(&mut self.head, Head::Empty) {
            Head::Empty => Head::One(message),
            Head::One(first) | Head::Many(first) => {
                self.spill = Some(spill(self.spill.take(), restart, message));
                Head::Many(first)
            }
        };
    }

    /// The messages, by reference.
    #[inline(always)]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.first().into_iter().chain(self.rest())
    }

    /// The messages, by value. The bag is empty afterwards, however many are taken.
    #[inline(always)]
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = T> {
        let (first, rest) = match mem::replace(&mut self.head, Head::Empty) {
            Head::Empty => (None, None),
            Head::One(first) => (Some(first), None),
            Head::Many(first) => (Some(first), self.spill.as_deref_mut().map(reversed)),
        };
        Drain { first, rest }
    }

    /// The earliest message.
    #[inline(always)]
    pub fn first(&self) -> Option<&T> {
        match &self.head {
            Head::Empty => None,
            Head::One(first) | Head::Many(first) => Some(first),
        }
    }

    /// The number of messages.
    #[inline(always)]
    pub fn len(&self) -> usize {
        match self.head {
            Head::Empty => 0,
            Head::One(_) => 1,
            Head::Many(_) => {
                core::hint::cold_path();
                1 + self.rest().len()
            }
        }
    }

    /// Whether there is no message.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        matches!(self.head, Head::Empty)
    }

    #[inline(always)]
    fn rest(&self) -> &[T] {
        match (&self.head, &self.spill) {
            (Head::Many(_), Some(rest)) => rest,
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
        self.spill.iter_mut().for_each(|rest| rest.shrink_to(limit - 1));
        true
    }
}

#[cold]
#[inline(never)]
#[expect(clippy::box_collection, reason = "see `Spill`")]
fn spill<T>(buffer: Spill<T>, restart: bool, message: T) -> Box<Vec<T>> {
    let mut buffer = buffer.unwrap_or_default();
    if restart {
        buffer.clear();
    }
    buffer.push(message);
    buffer
}

#[inline(never)]
fn reversed<T>(messages: &mut Vec<T>) -> &mut Vec<T> {
    messages.reverse();
    messages
}

struct Drain<'a, T> {
    first: Option<T>,
    /// In reverse, so that `pop` yields the next.
    rest: Option<&'a mut Vec<T>>,
}

impl<T> Iterator for Drain<'_, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        match self.first.take() {
            None => self.rest.as_mut()?.pop(),
            first => first,
        }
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
        let len = usize::from(self.first.is_some()) + self.rest.as_ref().map_or(0, |r| r.len());
        (len, Some(len))
    }
}

impl<T> ExactSizeIterator for Drain<'_, T> {}

impl<T> Drop for Drain<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        if mem::needs_drop::<T>()
            && let Some(rest) = &mut self.rest
        {
            rest.clear();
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
    #[inline(always)]
    fn deliver(&mut self, item: Self::Item, limit: &usize) -> bool {
        let bag = self.items();
        // A vector of empty messages always has room.
        let has_room = |rest: &Vec<_>| match size_of::<Self::Item>() {
            0 => rest.len() + 1 < *limit,
            _ => rest.len() < rest.capacity(),
        };
        match (&bag.head, &mut bag.spill) {
            (Head::Empty, _) => bag.head = Head::One(item),
            (Head::Many(_), Some(rest)) if has_room(rest) => rest.push(item),
            _ => return bag.deliver_growing(item, *limit),
        }
        true
    }

    #[inline(always)]
    fn clear(&mut self) {
        if mem::needs_drop::<Self::Item>() {
            drop(self.items().drain());
        } else {
            self.items().head = Head::Empty;
        }
    }

    /// Drops the messages now if that does anything, and otherwise leaves them to [`reuse`].
    ///
    /// [`reuse`]: Self::reuse
    #[inline(always)]
    fn release(&mut self) {
        if mem::needs_drop::<Self::Item>() {
            self.clear();
        }
    }

    /// Empties a released bag without reading it. The optimizer then knows all that it holds.
    #[inline(always)]
    fn reuse(&mut self) {
        mem::forget(mem::replace(&mut self.items().head, Head::Empty));
    }

    #[inline(always)]
    fn has_spilled(&mut self) -> bool {
        matches!(self.items().head, Head::Many(_))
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
