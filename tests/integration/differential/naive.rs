//! The abstract simulator of the formalism: a tree of coordinators, each with its own bags, that
//! asks every child for its next time in every round.

#[cfg(feature = "check")]
pub mod brute_force;

use super::brain::{Brain, Event, Message};
use super::spec::{Change, Kind, Link, Spec};

#[derive(Clone)]
struct Letter {
    /// Sorts a bag: the sender (empty if injected), then its port, its send order, and the links taken.
    rank: (Vec<usize>, Vec<usize>),
    port: usize,
    message: Message,
}

#[derive(Clone)]
enum Processor {
    Simulator {
        brain: Brain,
        external_first: bool,
        last: f64,
        next: f64,
        fires: bool,
        /// Senders with a lower turn come first in a bag.
        turn: usize,
    },
    Coordinator {
        kind: Option<Kind>,
        children: Vec<Processor>,
        links: Vec<Link>,
        bags: Vec<Vec<Letter>>,
        /// Which of the imminent children fires, in place of the one that `kind` would choose.
        pick: Option<usize>,
    },
}

impl Processor {
    /// `kind` is `None` for a Parallel coordinator, and `Parallel` for one made Classic.
    fn new(spec: &Spec, classic: bool) -> Self {
        match spec {
            &Spec::Atom { seed, external_first, temper } => {
                let brain = Brain::new(seed, temper);
                let next = brain.time_advance();
                Self::Simulator { brain, external_first, last: 0.0, next, fires: false, turn: 0 }
            }
            Spec::Net { kind, children, links } => Self::Coordinator {
                kind: Some(*kind).filter(|&kind| classic || kind != Kind::Parallel),
                children: children.iter().map(|child| Self::new(child, classic)).collect(),
                links: links.clone(),
                bags: vec![Vec::new(); children.len()],
                pick: None,
            },
        }
    }

    fn next(&self) -> f64 {
        match self {
            Self::Simulator { next, .. } => *next,
            Self::Coordinator { children, .. } => {
                children.iter().map(Self::next).fold(f64::INFINITY, f64::min)
            }
        }
    }

    fn output(&mut self, now: f64, address: &[usize]) -> Vec<Letter> {
        let mut leaving = Vec::new();
        match self {
            Self::Simulator { brain, last, fires, turn, .. } => {
                *fires = true;
                for (port, messages) in brain.output(now - *last).into_iter().enumerate() {
                    for (order, message) in messages.into_iter().enumerate() {
                        leaving.push(Letter {
                            rank: ([&[*turn], address].concat(), vec![port, order]),
                            port,
                            message,
                        });
                    }
                }
            }
            Self::Coordinator { kind, children, links, bags, pick } => {
                let mut firing: Vec<_> =
                    (0..children.len()).filter(|&c| children[c].next() == now).collect();
                let priority = |&child: &usize| match children[child] {
                    _ if child == children.len() - 1 => 0,
                    Self::Coordinator { .. } => 1,
                    Self::Simulator { .. } => 2,
                };
                match kind {
                    None => {}
                    Some(_) if let Some(pick) = *pick => firing = vec![firing[pick]],
                    Some(Kind::Parallel) => firing.truncate(1),
                    Some(Kind::Priority) => {
                        firing = firing.iter().copied().min_by_key(priority).into_iter().collect()
                    }
                    Some(Kind::Middle) => firing = vec![firing[firing.len() / 2]],
                }
                for child in firing {
                    let letters = children[child].output(now, &[address, &[child]].concat());
                    route(Some(child), &letters, links, bags, &mut leaving);
                }
            }
        }
        leaving
    }

    fn transition(&mut self, now: f64, mut input: Vec<Letter>) {
        match self {
            Self::Coordinator { children, links, bags, .. } => {
                route(None, &input, links, bags, &mut Vec::new());
                for (child, bag) in children.iter_mut().zip(bags) {
                    child.transition(now, std::mem::take(bag));
                }
            }
            Self::Simulator { brain, external_first, last, next, fires, .. } => {
                let bag = in_order(&mut input);
                let (fires, has_input) = (std::mem::take(fires), !bag.is_empty());
                if fires && has_input && *external_first {
                    brain.external(now, now - *last, 0.0, &bag);
                    brain.internal(now, now - *last);
                    (*last, *next) = (now, now + brain.time_advance());
                    return;
                }
                if fires {
                    brain.internal(now, now - *last);
                    (*last, *next) = (now, now + brain.time_advance());
                }
                if has_input {
                    if brain.external(now, now - *last, *next - now, &bag) {
                        *next = now + brain.time_advance();
                    }
                    *last = now;
                }
            }
        }
    }

    fn events(self, all: &mut Vec<Vec<Event>>) {
        match self {
            Self::Simulator { brain, .. } => all.push(brain.history()),
            Self::Coordinator { children, .. } => {
                children.into_iter().for_each(|child| child.events(all))
            }
        }
    }
}

fn route(
    from: Option<usize>,
    letters: &[Letter],
    links: &[Link],
    bags: &mut [Vec<Letter>],
    leaving: &mut Vec<Letter>,
) {
    for (number, link) in links.iter().enumerate().filter(|(_, link)| link.from == from) {
        for letter in letters.iter().filter(|letter| letter.port == link.port) {
            let to = match letter.message.0 {
                index if link.among == 0 && index == link.from_index => link.to,
                index if index < link.among => link.to.map(|first| first + index),
                _ => continue,
            };
            let value = match (link.change, letter.message.1) {
                (Change::KeepEven, value) if value % 2 == 1 => continue,
                (Change::AddOne, value) => value.wrapping_add(1),
                (_, value) => value,
            };
            let mut rank = letter.rank.clone();
            rank.1.push(number);
            let letter = Letter { rank, port: 0, message: (link.to_index, value) };
            to.map_or(&mut *leaving, |child| &mut bags[child]).push(letter);
        }
    }
}

fn in_order(letters: &mut [Letter]) -> Vec<Message> {
    letters.sort_by(|a, b| a.rank.cmp(&b.rank));
    letters.iter().map(|letter| letter.message).collect()
}

type Outputs = Vec<(f64, Vec<Message>)>;

/// The top-level output of each round that has some, and every atomic's events.
pub fn run(
    spec: &Spec,
    classic: bool,
    injections: &[(f64, Vec<Message>)],
    horizon: f64,
) -> (Outputs, Vec<Vec<Event>>) {
    let mut root = Processor::new(spec, classic);
    let (mut injections, mut outputs) = (injections.iter().peekable(), Vec::new());
    loop {
        let now = injections.peek().map_or(root.next(), |(time, _)| root.next().min(*time));
        if now > horizon {
            let mut events = Vec::new();
            root.events(&mut events);
            return (outputs, events);
        }
        let mut leaving = if root.next() == now { root.output(now, &[0]) } else { Vec::new() };
        if !leaving.is_empty() {
            outputs.push((now, in_order(&mut leaving)));
        }
        let injected =
            injections.next_if(|(time, _)| *time == now).into_iter().flat_map(|(_, bag)| bag);
        let letter =
            |(order, &message)| Letter { rank: (Vec::new(), vec![order]), port: 0, message };
        root.transition(now, injected.enumerate().map(letter).collect());
    }
}
