//! Every way to break the ties of one round.

use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;

use devs_core::__private::check::{Delivery, Script};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The most rounds that are tried from one state.
pub(super) const MAX_ROUNDS: u64 = 10_000_000;

/// One way to make the next round.
#[derive(Debug, Clone, Default, Eq)]
pub(super) struct Choice {
    pub(super) input: Option<usize>,
    /// As in a [`Script`].
    pub(super) picks: Vec<usize>,
    pub(super) senders: Vec<usize>,
}

/// One by one. The lists are often empty, and a `memcmp` with masked loads then takes longer than a
/// whole round, since an empty `Vec` points at no page.
impl PartialEq for Choice {
    fn eq(&self, other: &Self) -> bool {
        let same = |one: &[usize], other: &[usize]| one.iter().eq(other);
        self.input == other.input
            && same(&self.picks, &other.picks)
            && same(&self.senders, &other.senders)
    }
}

impl Hash for Choice {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.input, self.picks.len()).hash(state);
        self.picks.iter().chain(&self.senders).for_each(|number| number.hash(state));
    }
}

impl Choice {
    #[inline]
    pub(super) fn write(&self, script: &mut Script) {
        script.picks.clear();
        script.senders.clear();
        script.widths.clear();
        // One by one: a call of `memcpy` costs more than these few.
        self.picks.iter().for_each(|&pick| script.picks.push(pick));
        self.senders.iter().for_each(|&sender| script.senders.push(sender));
    }
}

/// The distinct choices of a search, which are few. An edge holds a *label* in place of one.
#[derive(Default)]
pub(super) struct Choices(IndexSet<Choice, FxBuildHasher>);

impl Choices {
    /// It is odd for a round with input.
    pub(super) fn label(&mut self, choice: &Choice) -> u32 {
        let known = self.0.get_index_of(choice);
        let number = known.unwrap_or_else(|| self.0.insert_full(choice.clone()).0);
        2 * number as u32 + u32::from(choice.input.is_some())
    }

    pub(super) fn get(&self, label: u32) -> &Choice {
        &self.0[label as usize / 2]
    }
}

/// Counts `picks` on by one, given how many candidates each *Select* had. A later *Select* may
/// depend on an earlier one, so it starts afresh. Returns false after the last.
pub(super) fn next_picks(picks: &mut Vec<usize>, widths: &[usize]) -> bool {
    picks.resize(widths.len(), 0);
    while let Some(last) = picks.pop() {
        if last + 1 < widths[picks.len()] {
            picks.push(last + 1);
            return true;
        }
    }
    false
}

/// The senders of a round that share a bag with another. Only their order can matter, and only
/// that of two who share one.
pub(super) struct Rivals {
    /// Ascending.
    senders: Vec<usize>,
    /// For each, those with whom it shares a bag, as bits by position.
    rivals: Vec<u64>,
}

impl Rivals {
    /// `None` if there are more than 64, who have at least 2³² orders.
    pub(super) fn of(deliveries: &mut [Delivery]) -> Option<Self> {
        deliveries.sort_unstable();
        let bags = deliveries.chunk_by(|one, other| one.bag == other.bag);
        let shared = bags.filter(|bag| bag[0].sender != bag[bag.len() - 1].sender);
        let mut senders: Vec<_> = shared.clone().flatten().map(|message| message.sender).collect();
        senders.sort_unstable();
        senders.dedup();
        if senders.len() > 64 {
            return None;
        }
        let mut rivals = vec![0; senders.len()];
        for bag in shared {
            let members = bag.iter().filter_map(|sent| senders.binary_search(&sent.sender).ok());
            let set = members.clone().fold(0, |set, member| set | 1 << member);
            members.for_each(|member| rivals[member] |= set & !(1 << member));
        }
        Some(Self { senders, rivals })
    }

    /// Visits one order of the senders for each way to fill the bags, but for the declared one.
    pub(super) fn other_orders<B>(
        &self,
        visit: &mut dyn FnMut(&[usize]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let all = (0..self.senders.len()).fold(0, |set, member| set | 1 << member);
        self.extend(&mut Vec::new(), all, 0, visit)
    }

    /// Those that are `asleep` have been tried at an earlier place, and no rival has come since.
    /// To put one next would fill the bags in the same way again.
    fn extend<B>(
        &self,
        order: &mut Vec<usize>,
        left: u64,
        mut asleep: u64,
        visit: &mut dyn FnMut(&[usize]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if left == 0 && !order.is_sorted() {
            return visit(order);
        }
        let awake = left & !asleep;
        for next in (0..self.senders.len()).filter(|next| awake & 1 << next != 0) {
            order.push(self.senders[next]);
            self.extend(order, left & !(1 << next), asleep & !self.rivals[next], visit)?;
            order.pop();
            asleep |= 1 << next;
            if !self.can_all_wake(asleep, left) {
                break;
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether a chain of rivals that are `left` leads to each sleeper from one that is awake.
    fn can_all_wake(&self, mut asleep: u64, left: u64) -> bool {
        while let Some(woken) = (0..self.senders.len()).find(|&sleeper| {
            asleep & 1 << sleeper != 0 && self.rivals[sleeper] & left & !asleep != 0
        }) {
            asleep &= !(1 << woken);
        }
        asleep == 0
    }
}
