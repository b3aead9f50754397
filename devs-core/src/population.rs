//! A collection whose members come and go.

mod roll;
#[cfg(feature = "serde")]
mod saved;

use alloc::vec::Vec;
use core::fmt::{self, Debug};
use core::hash::{Hash, Hasher};

use roll::Roll;

/// Models of one type, atomic or coupled, that join and leave during a run.
///
/// In [`coupled!`](crate::coupled) it is coupled as a `Vec` is, with a member's *number* for the
/// index. It also has two inputs of its own: `add` takes a new member, and `remove` a number. A member
/// can leave by itself, with [`Context::retire`](crate::Context::retire).
///
/// ```
/// use devs_core::Population;
/// use devs_core::prelude::*;
///
/// /// Lives for 3, and has a child at the ages of 1 and 2.
/// #[atomic(outputs(child: Rabbit))]
/// struct Rabbit(u32);
///
/// impl Atomic for Rabbit {
///     fn time_advance(&self, _: &mut Context<Self>) -> f64 {
///         1.0
///     }
///
///     fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
///         if self.0 < 2 {
///             out.child.send(Rabbit(0));
///         }
///     }
///
///     fn internal(&mut self, cx: &mut Context<Self>) {
///         self.0 += 1;
///         if self.0 == 3 {
///             cx.retire();
///         }
///     }
/// }
///
/// coupled! {
///     struct Warren { rabbits: Population<Rabbit> }
///     couplings { rabbits[..].child -> rabbits.add; }
/// }
///
/// let mut sim = Simulator::new(Warren { rabbits: Population::from_iter([Rabbit(0)]) })?;
/// sim.run_until(5.0)?;
/// // The last three litters, which are Fibonacci numbers.
/// assert_eq!(sim.model().rabbits.len(), 3 + 5 + 8);
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// Members are numbered from 0 as they join, and no number is used again. Changes take effect after
/// all of a round's transitions: the leaving have sent and received in it, and the new get nothing
/// from it.
#[derive(Clone)]
pub struct Population<M> {
    /// By *slot*, in no order: the last takes the place of one that leaves.
    members: Vec<M>,
    numbers: Vec<usize>,
    roll: Roll,
    dropped: u64,
}

impl<M> Population<M> {
    /// One without members. Collect an iterator to start with some.
    #[must_use]
    pub const fn new() -> Self {
        Self { members: Vec::new(), numbers: Vec::new(), roll: Roll::new(), dropped: 0 }
    }

    /// The number of members.
    #[must_use]
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether there is no member.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// How many have ever joined, which is the number that the next one gets.
    #[must_use]
    pub fn joined(&self) -> usize {
        self.roll.next()
    }

    /// How many messages were for a member that had left, those to `remove` among them.
    #[must_use]
    pub fn dropped(&self) -> u64 {
        self.dropped
    }

    /// The member with this number, unless it has left or is still to come.
    #[must_use]
    pub fn get(&self, number: usize) -> Option<&M> {
        Some(&self.members[self.roll.slot_of(number)?])
    }

    /// As [`get`](Self::get), for an [edit](crate::Simulator::edit).
    pub fn get_mut(&mut self, number: usize) -> Option<&mut M> {
        Some(&mut self.members[self.roll.slot_of(number)?])
    }

    /// The members with their numbers, the oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &M)> + Clone {
        self.roll.iter().map(|(number, slot)| (number, &self.members[slot]))
    }

    /// As [`iter`](Self::iter), for an [edit](crate::Simulator::edit).
    pub fn iter_mut(&mut self) -> impl DoubleEndedIterator<Item = (usize, &mut M)> {
        let mut members: Vec<_> = self.numbers.iter().copied().zip(&mut self.members).collect();
        members.sort_unstable_by_key(|(number, _)| *number);
        members.into_iter()
    }

    /// Adds a member and returns its number: before a run, or in an [edit](crate::Simulator::edit).
    #[inline]
    pub fn add(&mut self, member: M) -> usize {
        let number = self.roll.enter(self.members.len());
        self.members.push(member);
        self.numbers.push(number);
        number
    }

    /// Takes a member out: before a run, or in an [edit](crate::Simulator::edit).
    #[inline]
    pub fn remove(&mut self, number: usize) -> Option<M> {
        let slot = self.roll.strike(number, self.members.len())?;
        self.numbers.swap_remove(slot);
        if let Some(&moved) = self.numbers.get(slot) {
            self.roll.move_to(moved, slot);
        }
        let member = self.members.swap_remove(slot);
        trim(&mut self.members);
        trim(&mut self.numbers);
        Some(member)
    }
}

/// For the engine, whose nodes have the same slots.
impl<M> Population<M> {
    #[inline(always)]
    pub(crate) fn slots(&self) -> &[M] {
        &self.members
    }

    #[inline(always)]
    pub(crate) fn slots_mut(&mut self) -> &mut [M] {
        &mut self.members
    }

    #[inline(always)]
    pub(crate) fn slot_of(&self, number: usize) -> Option<usize> {
        self.roll.slot_of(number)
    }

    /// It cannot panic, so it costs nothing if its result is not used.
    #[inline(always)]
    pub(crate) fn number_in(&self, slot: usize) -> usize {
        self.numbers.get(slot).copied().unwrap_or_default()
    }

    /// Each number with its slot, ascending.
    pub(crate) fn roll(&self) -> impl Iterator<Item = (usize, usize)> {
        self.roll.iter()
    }

    pub(crate) fn count_dropped(&mut self, messages: u64) {
        self.dropped += messages;
    }
}

/// Gives memory back once little of it is used.
#[inline(always)]
pub(crate) fn trim<T>(list: &mut Vec<T>) {
    if list.capacity() > 4 * list.len() + 256 {
        list.shrink_to(2 * list.len());
    }
}

impl<M> Default for Population<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M> FromIterator<M> for Population<M> {
    fn from_iter<I: IntoIterator<Item = M>>(members: I) -> Self {
        let members: Vec<_> = members.into_iter().collect();
        let mut roll = Roll::new();
        let numbers = (0..members.len()).map(|slot| roll.enter(slot)).collect();
        Self { members, numbers, roll, dropped: 0 }
    }
}

impl<M: Debug> Debug for Population<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl<M: PartialEq> PartialEq for Population<M> {
    fn eq(&self, other: &Self) -> bool {
        (self.joined(), self.dropped) == (other.joined(), other.dropped)
            && self.iter().eq(other.iter())
    }
}

impl<M: Eq> Eq for Population<M> {}

impl<M: Hash> Hash for Population<M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.joined(), self.len()).hash(hasher);
        self.iter().for_each(|member| member.hash(hasher));
    }
}
