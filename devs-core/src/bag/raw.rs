//! What the engine does with a bag.

use core::mem;

use super::{Bag, Head, IndexedBag, Spill};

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

    fn nth_payload(&self, nth: usize) -> Option<&Self::Payload>;

    /// Adds `item` unless the bag is full, and returns how many came before it. The limit is a
    /// reference so that only a spill reads it.
    ///
    /// In a lone round a second message is rare. In any other, a bag that has a buffer puts even
    /// its first message there, which spares a branch that cannot be predicted.
    #[inline(always)]
    fn deliver(&mut self, item: Self::Item, limit: &usize, is_lone: bool) -> Option<usize> {
        let bag = self.items();
        if is_lone || bag.spill.is_empty() {
            if bag.is_empty() {
                bag.head = Head::One(item);
                return Some(0);
            }
        } else if let Head::Empty(earlier) | Head::Spilled(earlier) = bag.head
            && let Some(slot) = bag.spill.get_mut(earlier as usize)
        {
            (*slot, bag.head) = (Some(item), Head::Spilled(earlier + 1));
            return Some(earlier as usize);
        }
        bag.deliver_growing(item, *limit)
    }

    #[inline(always)]
    fn clear(&mut self) {
        if mem::needs_drop::<Self::Item>() {
            drop(self.items().drain());
        } else {
            self.items().head = Head::Empty(0);
        }
    }

    /// Overwrites a bag that is empty already. The optimizer then knows all that it holds.
    #[inline(always)]
    fn assume_empty(&mut self) {
        mem::forget(mem::replace(&mut self.items().head, Head::Empty(0)));
    }

    #[inline(always)]
    fn has_spilled(&mut self) -> bool {
        matches!(self.items().head, Head::Spilled(_))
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

    fn nth_payload(&self, nth: usize) -> Option<&T> {
        self.get(nth)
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

    fn nth_payload(&self, nth: usize) -> Option<&T> {
        self.0.get(nth).map(|(_, message)| message)
    }
}
