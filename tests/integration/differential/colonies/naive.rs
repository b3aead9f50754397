//! The abstract simulator with births and deaths: a tree that asks every child for its next time in
//! every round, and changes its structure after the transitions.

use std::collections::BTreeMap;
use std::mem::take;

use devs_core::Stream;
use devs_core::prelude::*;

use super::life::{Genes, Life, Said, Step, logged, take_log};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Parallel,
    /// `last`, then the members, then `first`.
    Priority,
    Middle,
}

/// Who has come (`true`) and gone, by path.
type News = Vec<(bool, String)>;

struct World {
    seed: u64,
    is_classic: bool,
    now: f64,
    news: News,
}

struct Cell {
    path: String,
    life: Life,
    stream: Stream,
    last: f64,
    next: f64,
    fires: bool,
    retires: bool,
    input: Vec<u64>,
    from: Vec<(usize, u64)>,
}

impl Cell {
    fn new(genes: Genes, path: String, world: &mut World) -> Self {
        let (life, stream, now) = (Life::new(genes), Stream::new(world.seed, 0, &path), world.now);
        world.news.push((true, path.clone()));
        let (input, from) = (Vec::new(), Vec::new());
        let mut cell = Self {
            path,
            life,
            stream,
            last: now,
            next: now,
            fires: false,
            retires: false,
            input,
            from,
        };
        cell.absorb(now, Vec::new());
        cell.next = now + cell.life.time_advance();
        cell
    }

    fn absorb(&mut self, now: f64, values: Vec<u64>) {
        let own =
            [(now - self.last).to_bits(), (self.next - now).to_bits(), self.stream.next_u64()];
        self.retires |= self.life.absorb(now, own.into_iter().chain(values));
        self.last = now;
    }

    fn output(&mut self) -> Said {
        self.fires = true;
        self.life.say()
    }

    fn transition(&mut self, now: f64) {
        if take(&mut self.fires) {
            self.absorb(now, Vec::new());
            self.next = now + self.life.time_advance();
        }
        let mut values = take(&mut self.input);
        for (member, value) in take(&mut self.from) {
            self.life.hear_of(member);
            values.push(value ^ member as u64);
        }
        if !values.is_empty() {
            self.absorb(now, values);
            if self.life.replans() {
                self.next = now + self.life.time_advance();
            }
        }
    }
}

struct Colony {
    /// Ends in a dot, unless it is the top.
    prefix: String,
    /// Its own, and those of the colonies below.
    kinds: Vec<Kind>,
    genes: Genes,
    first: Cell,
    members: BTreeMap<usize, Member>,
    last: Cell,
    joined: usize,
    dropped: u64,
    joining: Vec<Genes>,
    evicted: Vec<usize>,
}

enum Member {
    Cell(Box<Cell>),
    Colony(Box<Colony>),
}

#[derive(Clone, Copy)]
enum Child {
    First,
    Member(usize),
    Last,
}

/// The atomics that fire, each as the children on the way to it.
type Firing = Vec<Vec<Child>>;

impl Member {
    fn next(&self) -> f64 {
        match self {
            Self::Cell(cell) => cell.next,
            Self::Colony(colony) => colony.next(),
        }
    }

    fn receive(&mut self, value: u64) {
        match self {
            Self::Cell(cell) => cell.input.push(value),
            Self::Colony(colony) => colony.receive(value),
        }
    }

    fn retires(&self) -> bool {
        match self {
            Self::Cell(cell) => cell.retires,
            Self::Colony(colony) => colony.first.retires || colony.last.retires,
        }
    }

    fn leave(self, news: &mut News) {
        match self {
            Self::Cell(cell) => news.push((false, cell.path)),
            Self::Colony(colony) => {
                news.extend([(false, colony.first.path), (false, colony.last.path)]);
                colony.members.into_values().for_each(|member| member.leave(news));
            }
        }
    }
}

impl Colony {
    /// Its founders are still to join.
    fn new(genes: Genes, prefix: String, kinds: &[Kind], world: &mut World) -> Self {
        Self {
            first: Cell::new(genes.part(1), format!("{prefix}first"), world),
            last: Cell::new(genes.part(2), format!("{prefix}last"), world),
            prefix,
            kinds: kinds.into(),
            genes,
            members: BTreeMap::new(),
            joined: 0,
            dropped: 0,
            joining: genes.founders().collect(),
            evicted: Vec::new(),
        }
    }

    fn next(&self) -> f64 {
        self.members.values().map(Member::next).fold(self.first.next.min(self.last.next), f64::min)
    }

    fn select(&self, world: &World) -> Firing {
        let members =
            self.members.iter().map(|(&number, member)| (Child::Member(number), member.next()));
        let all = [(Child::First, self.first.next)].into_iter().chain(members);
        let all = all.chain([(Child::Last, self.last.next)]);
        let mut imminent: Vec<_> =
            all.filter(|(_, next)| *next == world.now).map(|(child, _)| child).collect();
        let priority = |child: &Child| match child {
            Child::Last => 0,
            Child::Member(_) => 1,
            Child::First => 2,
        };
        match self.kinds[0] {
            Kind::Parallel if world.is_classic => imminent.truncate(1),
            Kind::Parallel => {}
            Kind::Priority => {
                imminent = imminent.into_iter().min_by_key(priority).into_iter().collect()
            }
            Kind::Middle => imminent = vec![imminent[imminent.len() / 2]],
        }
        let inside = |child| match child {
            Child::Member(number) => match &self.members[&number] {
                Member::Colony(colony) => colony.select(world),
                Member::Cell(_) => vec![Vec::new()],
            },
            _ => vec![Vec::new()],
        };
        let ways = |child| inside(child).into_iter().map(move |way| [vec![child], way].concat());
        imminent.into_iter().flat_map(ways).collect()
    }

    fn receive(&mut self, value: u64) {
        self.first.input.extend(self.genes.passes(0, value).then_some(value));
        self.broadcast(1, value);
    }

    fn broadcast(&mut self, wire: u64, value: u64) {
        if self.genes.passes(wire, value) {
            self.members.values_mut().for_each(|member| member.receive(value));
        }
    }

    fn address(&mut self, wire: u64, (number, value): (usize, u64)) {
        match self.members.get_mut(&number) {
            _ if !self.genes.passes(wire, value) => {}
            Some(member) => member.receive(value),
            None => self.dropped += 1,
        }
    }

    /// The messages of the atomic at the end of `way`, in its own order.
    fn said(&mut self, way: &[Child]) -> Vec<Letter> {
        let said = match way[0] {
            Child::First => self.first.output(),
            Child::Last => self.last.output(),
            Child::Member(number) => match self.members.get_mut(&number).unwrap() {
                Member::Cell(cell) => cell.output(),
                Member::Colony(colony) => return colony.said(&way[1..]),
            },
        };
        let (out, to) =
            (said.out.into_iter().map(Letter::Out), said.to.into_iter().map(Letter::To));
        out.chain(to).chain(said.evict.into_iter().map(Letter::Evict)).collect()
    }

    /// Takes messages from the end of `way` as far as they go in here, and returns what leaves.
    fn route(&mut self, way: &[Child], mut letters: Vec<Letter>) -> Vec<Letter> {
        if let Child::Member(number) = way[0]
            && let Some(Member::Colony(colony)) = self.members.get_mut(&number)
        {
            letters = colony.route(&way[1..], letters);
        }
        letters.into_iter().filter_map(|letter| self.couple(way[0], letter)).collect()
    }

    fn couple(&mut self, sender: Child, letter: Letter) -> Option<Letter> {
        let genes = self.genes;
        match (sender, letter) {
            (Child::First, Letter::Out(value)) => {
                self.broadcast(2, value);
                self.joining.extend(genes.child(3, value));
            }
            (Child::Member(number), Letter::Out(value)) => {
                self.joining.extend(genes.child(4, value));
                self.last.from.extend(genes.passes(5, value).then_some((number, value)));
                return genes.passes(7, value).then_some(letter);
            }
            (Child::Member(_), Letter::To(message)) => self.address(6, message),
            (Child::Last, Letter::To(message)) => self.address(8, message),
            (Child::Last, Letter::Evict(number)) if genes.passes(9, 0) => {
                self.dropped += u64::from(!self.members.contains_key(&number));
                self.evicted.push(number);
            }
            (Child::Last, Letter::Out(value)) if genes.passes(10, 0) => {
                self.first.input.push(value);
                return Some(Letter::To((1, value)));
            }
            _ => {}
        }
        None
    }

    fn transition(&mut self, now: f64) {
        self.first.transition(now);
        for member in self.members.values_mut() {
            match member {
                Member::Cell(cell) => cell.transition(now),
                Member::Colony(colony) => colony.transition(now),
            }
        }
        self.last.transition(now);
    }

    fn deaths(&mut self, news: &mut News) {
        let evicted = take(&mut self.evicted);
        let leaving = self
            .members
            .extract_if(.., |number, member| evicted.contains(number) || member.retires());
        leaving.for_each(|(_, member)| member.leave(news));
        for member in self.members.values_mut() {
            if let Member::Colony(colony) = member {
                colony.deaths(news);
            }
        }
    }

    /// One generation: the founders of a new colony wait for the next call. Returns whether there was any.
    fn births(&mut self, world: &mut World) -> bool {
        let (elder, mut any) = (self.joined, !self.joining.is_empty());
        for genes in take(&mut self.joining) {
            let path = format!("{}members[{}]", self.prefix, self.joined);
            let member = match &self.kinds[1..] {
                [] => Member::Cell(Box::new(Cell::new(genes, path, world))),
                kinds => Member::Colony(Box::new(Self::new(genes, path + ".", kinds, world))),
            };
            self.members.insert(self.joined, member);
            self.joined += 1;
        }
        for (_, member) in self.members.range_mut(..elder) {
            if let Member::Colony(colony) = member {
                any |= colony.births(world);
            }
        }
        any
    }

    fn change(&mut self, world: &mut World) {
        self.deaths(&mut world.news);
        while self.births(world) {
            self.deaths(&mut world.news);
        }
    }

    fn totals(&self) -> [u64; 3] {
        [self.joined as u64, (self.joined - self.members.len()) as u64, self.dropped]
    }
}

#[derive(Clone, Copy)]
enum Letter {
    Out(u64),
    To((usize, u64)),
    Evict(usize),
}

pub struct Expected {
    /// The last instant that was finished; below zero if none was.
    pub horizon: f64,
    pub log: Vec<Step>,
    pub totals: [u64; 3],
    pub news: News,
}

/// Runs until the log is long enough.
pub fn run(seed: u64, kinds: &[Kind], are_boxed: bool, is_classic: bool) -> Expected {
    take_log();
    let world = &mut World { seed, is_classic, now: 0.0, news: Vec::new() };
    let mut top = Colony::new(Genes::top(seed), String::new(), kinds, world);
    top.change(world);
    // Those that retire at once are gone before anybody watches.
    let gone: Vec<_> =
        world.news.iter().filter(|(comes, _)| !comes).map(|(_, path)| path.clone()).collect();
    world.news.retain(|(_, path)| !gone.contains(path));
    let mut finished = (-1.0, logged(), top.totals(), world.news.len());
    while logged() < 400 && top.next().is_finite() {
        world.now = top.next();
        for way in top.select(world) {
            // A box hands a sender's messages on together, which shows if one is addressed back.
            let letters = top.said(&way);
            let batch = if are_boxed { letters.len().max(1) } else { 1 };
            letters.chunks(batch).for_each(|letters| _ = top.route(&way, letters.into()));
        }
        top.transition(world.now);
        top.change(world);
        if top.next() > world.now {
            finished = (world.now, logged(), top.totals(), world.news.len());
        }
    }
    let (horizon, steps, totals, news) = finished;
    Expected { horizon, log: take_log()[..steps].into(), totals, news: world.news[..news].into() }
}
