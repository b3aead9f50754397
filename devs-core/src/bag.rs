//! The messages on one port in one round.

mod raw;

use alloc::boxed::Box;
use core::fmt::{self, Debug};
use core::{mem, slice};

pub use raw::RawBag;

/// The messages on one port, in the order they were sent.
///
/// It has room for one message inline. For more it has a buffer, which the simulator keeps, so a
/// run allocates nothing once its bags have grown.
pub struct Bag<T> {
    head: Head<T>,
    /// Only what `head` counts is a message. Stale ones have nothing to drop.
    spill: Spill<T>,
}

/// With the count in the bag, adding a message reads nothing of the buffer, and so does not wait
/// for memory as a `Box<Vec<T>>` would.
pub type Spill<T> = Box<[Option<T>]>;

/// Saying here where the messages are lets the optimizer drop all spill code for a single `send`.
enum Head<T> {
    /// Always zero. It lies where the count of `Spilled` does, so reading either takes no branch.
    Empty(u32),
    One(T),
    /// This many, at least one, all in the buffer.
    Spilled(u32),
}

impl<T> Bag<T> {
    /// Adds a message.
    #[doc(alias = "push")]
    #[inline(always)]
    pub fn send(&mut self, message: T) {
        // The cold call takes values, not `self`, so that a local bag can live in registers.
        self.head = match mem::replace(&mut self.head, Head::Empty(0)) {
            Head::Empty(_) => Head::One(message),
            head => {
                let count = head.len() as u32 + 1;
                self.spill = spill(mem::take(&mut self.spill), head, message, usize::MAX);
                Head::Spilled(count)
            }
        };
    }

    /// The messages, by reference.
    #[inline(always)]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        let (only, spilled) = match &self.head {
            Head::Empty(_) => (None, &[][..]),
            Head::One(only) => (Some(only), &[][..]),
            Head::Spilled(count) => (None, &self.spill[..*count as usize]),
        };
        // No `flatten`: `rand`'s `choose` draws other numbers if the size is not known exactly.
        only.into_iter()
            .chain(spilled.iter().map(|slot| slot.as_ref().expect("the head counts only messages")))
    }

    /// The messages, by value. The bag is empty afterwards, however many are taken.
    #[inline(always)]
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = T> {
        let left = self.len();
        let (only, spilled) = match mem::replace(&mut self.head, Head::Empty(0)) {
            Head::Empty(_) => (None, &mut [][..]),
            Head::One(only) => (Some(only), &mut [][..]),
            Head::Spilled(_) => (None, &mut self.spill[..left]),
        };
        Drain { only, spilled: spilled.iter_mut(), left }
    }

    /// The earliest message.
    #[inline(always)]
    pub fn first(&self) -> Option<&T> {
        self.get(0)
    }

    #[inline(always)]
    fn get(&self, nth: usize) -> Option<&T> {
        match &self.head {
            Head::One(only) if nth == 0 => Some(only),
            Head::Spilled(count) if nth < *count as usize => self.spill[nth].as_ref(),
            _ => None,
        }
    }

    /// The number of messages.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.head.len()
    }

    /// Whether there is no message.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        matches!(self.head, Head::Empty(_))
    }

    /// Never makes room for more than `limit` messages, so a bag with room needs no other check.
    #[cold]
    #[inline(never)]
    fn deliver_growing(&mut self, message: T, limit: usize) -> Option<usize> {
        let count = self.len() + 1;
        if count > limit.min(u32::MAX as usize) {
            return None;
        }
        let head = mem::replace(&mut self.head, Head::Empty(0));
        self.spill = spill(mem::take(&mut self.spill), head, message, limit);
        self.head = Head::Spilled(count as u32);
        Some(count - 1)
    }
}

impl<T> Head<T> {
    #[inline(always)]
    fn len(&self) -> usize {
        match self {
            Self::Empty(_) => 0,
            Self::One(_) => 1,
            Self::Spilled(count) => *count as usize,
        }
    }
}

/// Returns the buffer with the messages of `head` and one more.
#[cold]
#[inline(never)]
fn spill<T>(mut buffer: Spill<T>, head: Head<T>, message: T, limit: usize) -> Spill<T> {
    let count = head.len();
    if count == buffer.len() || buffer.is_empty() {
        assert!(count < u32::MAX as usize, "a bag holds fewer than 2³² messages");
        let fewest = if size_of::<T>() <= 2 { 8 } else { 4 };
        let (mut slots, room) = (buffer.into_vec(), (2 * count).max(fewest).min(limit));
        slots.reserve_exact(room - slots.len());
        slots.resize_with(room, || None);
        buffer = slots.into();
    }
    if let Head::One(first) = head {
        buffer[0] = Some(first);
    }
    buffer[count] = Some(message);
    buffer
}

struct Drain<'a, T> {
    only: Option<T>,
    spilled: slice::IterMut<'a, Option<T>>,
    /// A count lets the optimizer see that a loop over one message is no loop.
    left: usize,
}

impl<T> Iterator for Drain<'_, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        self.left = self.left.checked_sub(1)?;
        match self.spilled.next() {
            None => self.only.take(),
            Some(slot) => slot.take(),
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
        (self.left, Some(self.left))
    }
}

impl<T> ExactSizeIterator for Drain<'_, T> {}

impl<T> Drop for Drain<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        if mem::needs_drop::<T>() {
            self.spilled.by_ref().rev().for_each(|slot| *slot = None);
        }
    }
}

impl<T: Clone> Clone for Bag<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.extend(self.iter().cloned());
        copy
    }
}

impl<T> Default for Bag<T> {
    #[inline(always)]
    fn default() -> Self {
        Self { head: Head::Empty(0), spill: Spill::default() }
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
