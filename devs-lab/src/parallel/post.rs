//! The atomic that stands for all links: it holds each message until it is due.
//!
//! The whole model has one. In a parallel run each part has its own, which passes letters on to the
//! receiver's. Either way a part gets those of one instant in its first round, by sender and then
//! as they were sent. That order depends on nothing that another part does.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::marker::PhantomData;

use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use super::links::Links;
use super::piece::{NEVER, Outbox};
use crate::advance::toward;

#[derive(Clone, Serialize, Deserialize)]
pub struct Letter<M> {
    due: u64,
    from: u32,
    to: u32,
    index: usize,
    message: M,
}

impl<M> Letter<M> {
    #[inline]
    fn order(&self) -> (u64, u32) {
        (self.due, self.from)
    }
}

/// Its indices are positions among the parts that are present.
#[atomic(inputs(sent: [(usize, M)], wake: ()), outputs(due: [(usize, M)]), time = T)]
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "M: Serialize", deserialize = "M: Deserialize<'de>"))]
#[doc(hidden)]
pub struct Post<M, T: Time> {
    links: Links,
    /// The only part that is present, in a parallel run.
    part: Option<usize>,
    /// In order. With one delay nearly all letters come so.
    line: VecDeque<Letter<M>>,
    /// Those that came out of order. Any in `line` with the same time and sender came before them.
    stragglers: BTreeMap<(u64, u32), Vec<Letter<M>>>,
    /// Lent to it for a window.
    #[serde(skip)]
    pub(super) outbox: Outbox<Letter<M>>,
    /// The earliest letter that has gone into `outbox`.
    pub(super) soonest_sent: u64,
    time: PhantomData<T>,
}

impl<M, T: Time> Post<M, T> {
    pub(super) fn new(links: Links, part: Option<usize>) -> Self {
        let (line, stragglers, outbox) = Default::default();
        Self { links, part, line, stragglers, outbox, soonest_sent: NEVER, time: PhantomData }
    }

    /// Takes letters from other posts. It must be woken afterwards.
    pub(super) fn take(&mut self, letters: &mut Vec<Letter<M>>) {
        letters.sort_by_key(Letter::order);
        letters.drain(..).for_each(|letter| self.hold(letter));
    }

    #[inline]
    fn hold(&mut self, letter: Letter<M>) {
        if self.line.back().is_none_or(|last| last.order() <= letter.order()) {
            self.line.push_back(letter);
        } else {
            self.stragglers.entry(letter.order()).or_default().push(letter);
        }
    }

    #[inline]
    fn next(&self) -> u64 {
        let in_line = self.line.front().map_or(T::INFINITY.key(), |letter| letter.due);
        self.stragglers.first_key_value().map_or(in_line, |(order, _)| order.0.min(in_line))
    }

    #[inline]
    fn in_line(&self, now: u64) -> impl Iterator<Item = &Letter<M>> {
        (0..).map_while(move |nth| self.line.get(nth).filter(|letter| letter.due == now))
    }

    /// All that are due, in order.
    #[inline(never)]
    fn with_stragglers(&self, now: u64) -> Vec<&Letter<M>> {
        let stragglers = self.stragglers.range(..(now + 1, 0)).flat_map(|entry| entry.1);
        let mut all: Vec<_> = self.in_line(now).chain(stragglers).collect();
        all.sort_by_key(|letter| letter.from);
        all
    }

    #[cold]
    fn refuse(&self, from: usize, address: usize, now: T) -> String {
        let Some((to, _, delay)) = self.links.route(from, address) else {
            return self.links.obstacle(from, address);
        };
        let (delay, link) = (T::from_key(delay), format!("`parts[{from}]` to `parts[{to}]`"));
        let flaw = now.after(delay).map_or("leads past the last time", |_| "is lost in rounding");
        format!("the delay of the link from {link}, {delay}, {flaw}")
    }
}

impl<M: Clone, T: Time> Atomic for Post<M, T> {
    #[inline]
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        let next = T::from_key(self.next());
        if next.is_finite() { toward(cx.now(), next) } else { next }
    }

    #[inline]
    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        let (now, first) = (cx.now().key(), self.part.unwrap_or(0));
        let send = |letter: &Letter<M>| {
            out.due.send(letter.to as usize - first, (letter.index, letter.message.clone()));
        };
        if self.stragglers.first_key_value().is_none_or(|(order, _)| order.0 > now) {
            self.in_line(now).for_each(send);
        } else {
            self.with_stragglers(now).into_iter().for_each(send);
        }
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        let now = cx.now().key();
        while self.line.pop_front_if(|letter| letter.due == now).is_some() {}
        while let Some(entry) = self.stragglers.first_entry().filter(|it| it.key().0 == now) {
            entry.remove();
        }
    }

    #[inline]
    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let (now, next) = (cx.now(), self.next());
        for (position, (address, message)) in input.sent.drain() {
            let from = self.part.unwrap_or(position);
            let letter = self.links.route(from, address).and_then(|(to, index, delay)| {
                let due = now.after(T::from_key(delay)).filter(|&due| due > now)?.key();
                Some(Letter { due, from: from as u32, to: to as u32, index, message })
            });
            match letter {
                None => cx.fail(self.refuse(from, address, now)),
                Some(letter) if self.part.is_none() => self.hold(letter),
                Some(letter) => {
                    self.soonest_sent = self.soonest_sent.min(letter.due);
                    self.outbox[letter.to as usize].push(letter);
                }
            }
        }
        if self.next() == next && input.wake.is_empty() { Schedule::Keep } else { Schedule::Reset }
    }
}

impl<M, T: Time> fmt::Debug for Post<M, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let held = self.line.len() + self.stragglers.values().map(Vec::len).sum::<usize>();
        f.debug_struct("Post").field("held", &held).finish()
    }
}
