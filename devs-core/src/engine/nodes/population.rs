//! The nodes of a population's members, and their births and deaths. `walks/census.rs` says how they
//! are numbered.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem;

use devs_macros::inlined;

use crate::engine::couplings::declared::ComponentInfo;
use crate::engine::ports::{HasPort, Input, Name, PortValue, RawPorts, key};
use crate::engine::tree::component::{Changing, Component, Nodes, Starts, Woken};
use crate::engine::tree::node::Node;
use crate::engine::walks::build::{Build, Built, Origin};
use crate::engine::walks::change::{Change, News};
use crate::engine::walks::round::{Active, Round};
use crate::engine::walks::tour::{Outline, Tour};
use crate::population::trim;
use crate::{Bag, HasPorts, Model, Population, atomic};

/// Has the ports of the population itself.
#[atomic(crate = crate, inputs(add: M, remove: usize), time = M::Time)]
#[doc(hidden)]
pub struct Gate<M: HasPorts>(PhantomData<M>);

pub struct Members<M: Model> {
    /// By slot, as the members are: each one's node and first number.
    nodes: Vec<M::Node>,
    firsts: Vec<u32>,
    woken: Woken,
    /// What this round has brought to the gate.
    joining: Vec<M>,
    dropped: u64,
    is_called: bool,
    origin: Origin,
    /// False from when the holder is built until the members are, which needs the holder's numbers.
    is_founded: bool,
}

#[inlined]
impl<M: Model> Members<M> {
    fn call(&mut self, gate: usize, round: &mut Round<'_, impl Active>) {
        if !mem::replace(&mut self.is_called, true) {
            round.watchdog.census.called.push(gate);
        }
        round.watchdog.alarm = true;
    }
}

#[inlined]
impl<M: Model> Nodes<M> for Members<M> {
    #[inline]
    fn blank() -> Self {
        Self {
            nodes: Vec::new(),
            firsts: Vec::new(),
            woken: Woken::new(),
            joining: Vec::new(),
            dropped: 0,
            is_called: false,
            origin: Origin::default(),
            is_founded: false,
        }
    }

    #[inline]
    fn resize(&mut self, len: usize) {
        self.nodes.resize_with(len, Node::blank);
    }

    fn measure(&mut self) {}

    #[inline]
    fn copy_layout(&mut self, original: &Self) {
        self.firsts.clone_from(&original.firsts);
        (self.origin, self.is_founded) = (original.origin, original.is_founded);
    }

    fn get(&self, slot: usize) -> &M::Node {
        &self.nodes[slot]
    }

    fn get_mut(&mut self, slot: usize) -> &mut M::Node {
        &mut self.nodes[slot]
    }

    fn split(&mut self) -> (&mut [M::Node], Starts<'_>) {
        (&mut self.nodes, Starts::Seated(&self.firsts))
    }

    fn count(&self) -> usize {
        self.nodes.len()
    }

    fn starts(&self) -> Starts<'_> {
        Starts::Seated(&self.firsts)
    }

    fn woken(&mut self) -> Option<&mut Woken> {
        Some(&mut self.woken)
    }

    fn drop_message(&mut self, gate: usize, round: &mut Round<'_, impl Active>) {
        self.dropped += 1;
        self.call(gate, round);
    }
}

#[inlined]
#[diagnostic::do_not_recommend]
impl<M: Model> Component for Population<M> {
    type Element = M;
    type Whole = Gate<M>;
    type Nodes = Members<M>;
    type Shape = Changing;

    const IS_COLLECTION: bool = true;
    const IS_POPULATION: bool = true;
    const LEN: Option<usize> = None;

    fn elements(&self) -> &[M] {
        self.slots()
    }

    fn elements_mut(&mut self) -> &mut [M] {
        self.slots_mut()
    }

    fn span(&self) -> usize {
        self.joined()
    }

    fn slot_of(&self, number: usize) -> Option<usize> {
        self.slot_of(number)
    }

    fn index_in(&self, slot: usize) -> usize {
        self.number_in(slot)
    }

    fn command<const KEY: u64>(
        &self,
        members: &mut Members<M>,
        (gate, name): (usize, &'static str),
        value: PortValue<GateInputs<M>>,
        round: &mut Round<'_, impl Active>,
    ) -> Option<PortValue<M::Inputs>> {
        const ADD: u64 = key("add");
        const REMOVE: u64 = key("remove");
        if KEY == ADD {
            let member = <Gate<M> as HasPort<Input, Name<ADD>, Bag<M>>>::open(value)?;
            if members.joining.len() < round.watchdog.max_members {
                members.joining.push(member);
                members.call(gate, round);
            } else {
                round.watchdog.fail_crowded(gate);
                round.failed = true;
            }
            return None;
        }
        let number = <Gate<M> as HasPort<Input, Name<REMOVE>, Bag<usize>>>::open(value)?;
        match self.slot_of(number) {
            Some(slot) => round.watchdog.retire(members.firsts[slot] as usize),
            None if number < self.joined() => members.drop_message(gate, round),
            None => {
                round.watchdog.fail_address(round.sender, name, number);
                round.failed = true;
            }
        }
        None
    }

    #[inline]
    fn build_gate(members: &mut Members<M>, name: &str, build: &mut Build) -> Built {
        (members.origin, members.is_founded) = (build.origin_of(name), false);
        build.add_gate()
    }

    #[inline]
    fn tour_members(
        &self,
        members: &Members<M>,
        gate: usize,
        component: (usize, &ComponentInfo),
        tour: &mut Tour<'_>,
    ) {
        if !tour.population(component, gate, &Outline::of::<M>(), GateInputs::<M>::PORTS) {
            return;
        }
        for (number, slot) in self.roll().take_while(|_| members.is_founded) {
            let (node, first) = (&members.nodes[slot], members.firsts[slot] as usize);
            if let Some(mark) = tour.descend(component, number, first..first + node.size()) {
                tour.visitor.member(first);
                node.tour(&self.slots()[slot], first, tour);
                tour.path.leave(mark);
            }
        }
        tour.visitor.leave_population();
    }

    fn change_members(&mut self, members: &mut Members<M>, change: &mut Change<'_, '_>) {
        match change.leaver {
            Some(first) => members.leave(self, first, change),
            None if members.is_founded => members.join(self, change),
            None => members.found(self, change),
        }
    }
}

impl<M: Model> Members<M> {
    #[inline]
    fn leave(&mut self, population: &mut Population<M>, first: usize, change: &mut Change<'_, '_>) {
        let seat = *change.watchdog.census.seat(first);
        let slot = seat.slot as usize;
        let tour =
            |tour: &mut Tour<'_>| self.nodes[slot].tour(&population.slots()[slot], first, tour);
        change.dismiss(first, M::Node::MAY_GROW, &tour);
        population.remove(seat.number);
        self.nodes.swap_remove(slot);
        self.firsts.swap_remove(slot);
        if let Some(&moved) = self.firsts.get(slot) {
            change.watchdog.census.move_to(moved as usize, slot);
        }
        trim(&mut self.nodes);
        trim(&mut self.firsts);
    }

    #[inline]
    fn join(&mut self, population: &mut Population<M>, change: &mut Change<'_, '_>) {
        population.count_dropped(mem::take(&mut self.dropped));
        self.is_called = false;
        for mut member in self.joining.drain(..) {
            let (number, slot) = (population.joined(), self.nodes.len());
            self.nodes.push(Node::blank());
            let node = &mut self.nodes[slot];
            change.build.begin_member(&self.origin, number, None);
            let Some(first) = build_member(node, &mut member, (number, slot), change) else {
                self.nodes.pop();
                break;
            };
            change.announce(News::Joins, first, &|tour| node.tour(&member, first, tour));
            self.firsts.push(first as u32);
            population.add(member);
        }
        trim(&mut self.joining);
    }

    /// Builds the members that the population came with. Any that had a node before keeps it.
    #[inline(never)]
    fn found(&mut self, population: &mut Population<M>, change: &mut Change<'_, '_>) {
        let mut earlier: Vec<_> = (self.firsts.drain(..).map(|first| first as usize))
            .zip(mem::take(&mut self.nodes))
            .map(|(first, node)| (change.build.earlier_number(first), first, node))
            .collect();
        earlier.sort_unstable_by_key(|(number, ..)| *number);
        let mut earlier = earlier.into_iter().peekable();
        self.nodes.resize_with(population.len(), Node::blank);
        self.firsts = alloc::vec![0; population.len()];
        for (number, slot) in population.roll().collect::<Vec<_>>() {
            let mut before = None;
            while let Some((other, first, node)) = earlier.next_if(|(other, ..)| *other <= number) {
                if other == number {
                    (self.nodes[slot], before) = (node, Some(first));
                }
            }
            let (node, member) = (&mut self.nodes[slot], &mut population.slots_mut()[slot]);
            change.build.begin_member(&self.origin, number, before);
            let Some(first) = build_member(node, member, (number, slot), change) else {
                change.watchdog.is_torn = true;
                return;
            };
            change.announce(News::Joins, first, &|tour| node.tour(member, first, tour));
            self.firsts[slot] = first as u32;
        }
        self.is_founded = true;
    }
}

/// Returns its first number, unless it has failed.
#[inline(always)]
fn build_member<M: Model>(
    node: &mut M::Node,
    member: &mut M,
    (number, slot): (usize, usize),
    change: &mut Change<'_, '_>,
) -> Option<usize> {
    if let Err(error) = node.build(member, change.build) {
        change.watchdog.fail_built(Some(change.gate), error);
    } else if let Some(first) = change.admit(number, slot) {
        return Some(first);
    }
    change.build.abandon();
    None
}
