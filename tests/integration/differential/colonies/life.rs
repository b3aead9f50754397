//! What both simulators run: an atomic whose every step follows from a hash of its past, and the
//! rules by which a colony's couplings pass a message.
//!
//! A colony is a `first` cell, its members, and a `last` cell, with these couplings:
//!
//! | wire | from | to |
//! |---|---|---|
//! | 0 | the colony's input | `first` |
//! | 1 | the colony's input | every member |
//! | 2 | `first` | every member |
//! | 3 | `first` | a new member |
//! | 4 | a member | a new member |
//! | 5 | a member | `last`, which learns its number |
//! | 6 | a member | the member that it addresses |
//! | 7 | a member | the colony's output |
//! | 8 | `last` | the member that it addresses |
//! | 9 | `last` | the number of a member that must leave |
//! | 10 | `last` | `first`, and the colony's output |

use std::cell::RefCell;

use serde::{Deserialize, Serialize};

/// The time of a transition, and the state after it.
pub type Step = (f64, u64);

thread_local!(static LOG: RefCell<Vec<Step>> = const { RefCell::new(Vec::new()) });

pub fn take_log() -> Vec<Step> {
    LOG.take()
}

pub fn logged() -> usize {
    LOG.with_borrow(Vec::len)
}

fn mix(state: u64, value: u64) -> u64 {
    let mixed = (state ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
    mixed ^ (mixed >> 29)
}

/// All that a cell or a colony is made from.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Genes {
    seed: u64,
    /// Of the whole network: 0 for many ties, 1 for few, 2 for a clock.
    temper: u64,
    is_mortal: bool,
}

impl Genes {
    pub fn top(seed: u64) -> Self {
        Self { seed: mix(mix(seed, 1), 2), temper: seed % 3, is_mortal: false }
    }

    pub fn part(self, part: u64) -> Self {
        Self { seed: mix(self.seed, part), ..self }
    }

    /// At least two, which are all that a cell addresses until it has heard of others.
    pub fn founders(self) -> impl Iterator<Item = Self> {
        (0..2 + self.seed % 2)
            .map(move |founder| Self { is_mortal: true, ..self.part(9 + founder) })
    }

    pub fn child(self, wire: u64, value: u64) -> Option<Self> {
        let is_born =
            self.passes(wire, value) && value.is_multiple_of(if wire == 3 { 2 } else { 5 });
        is_born.then_some(Self { seed: value, is_mortal: true, ..self })
    }

    /// A colony has most of the wires; one to every member takes few messages.
    pub fn passes(self, wire: u64, value: u64) -> bool {
        let is_broadcast = matches!(wire, 1 | 2);
        !mix(self.seed, wire).is_multiple_of(6) && (!is_broadcast || value.is_multiple_of(3))
    }
}

#[derive(Default)]
pub struct Said {
    pub out: Vec<u64>,
    pub to: Vec<(usize, u64)>,
    pub evict: Vec<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Life {
    genes: Genes,
    state: u64,
    /// The last two members that it has heard of.
    known: [usize; 2],
}

impl Life {
    pub fn new(genes: Genes) -> Self {
        Self { genes, state: genes.seed, known: [0, 1] }
    }

    /// Any change of state. Returns whether it retires.
    pub fn absorb(&mut self, now: f64, values: impl IntoIterator<Item = u64>) -> bool {
        self.state = values.into_iter().fold(mix(self.state, now.to_bits()), mix);
        LOG.with_borrow_mut(|log| log.push((now, self.state)));
        self.genes.is_mortal && (self.state >> 7).is_multiple_of(23)
    }

    pub fn hear_of(&mut self, member: usize) {
        self.known = [self.known[1], member];
    }

    pub fn replans(&self) -> bool {
        !(self.state >> 11).is_multiple_of(3)
    }

    pub fn time_advance(&self) -> f64 {
        let unique = (self.state % 1009) as f64 / 400.0;
        let choices: &[f64] = match self.genes.temper {
            0 => &[0.0, 0.25, 0.5, 1.0, 1.0, unique, f64::INFINITY],
            1 => &[0.0, unique, unique, unique, unique, unique, unique],
            _ => &[1.0],
        };
        choices[(self.state >> 16) as usize % choices.len()]
    }

    pub fn say(&self) -> Said {
        let draw = |salt| mix(self.state, salt) >> 8;
        let known = |salt| self.known[draw(salt) as usize % 2];
        Said {
            out: (0..draw(1) % 3).map(|nth| draw(10 + nth)).collect(),
            to: (0..draw(2) % 2).map(|_| (known(3), draw(4))).collect(),
            evict: draw(5).is_multiple_of(4).then(|| known(6)).into_iter().collect(),
        }
    }
}
