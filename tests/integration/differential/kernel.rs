//! The random networks, written in the DSL.

use std::convert::Infallible;

use devs_core::prelude::*;
use devs_core::{Bag, Probe, Probed};

use super::brain::{Brain, Event, Message};
use super::spec::{Kind, Link, Spec};

pub trait Part: Model<Time = f64> {
    fn from_spec(spec: &Spec) -> Self;
    fn events(&self, all: &mut Vec<Vec<Event>>);
}

pub trait Net: Part {
    fn write(input: &mut Self::Inputs, bag: &[Message]);
    fn read(out: &mut Self::Outputs) -> Vec<Message>;
}

/// The clock and the elapsed time. The checker notices a read, so a brain gets only what it heeds.
fn times(brain: &Brain, cx: &Context<impl Model<Time = f64>>) -> (f64, f64) {
    let now = if brain.is_finite() { 0.0 } else { cx.now() };
    (now, if brain.heeds_elapsed(cx.remaining()) { cx.elapsed() } else { 0.0 })
}

macro_rules! atom {
    ($name:ident { $($confluent:tt)* }) => {
        #[atomic(inputs(input: [u64]), outputs(out: [u64], other: [u64]))]
        #[derive(Clone, serde::Serialize, serde::Deserialize)]
        pub struct $name(Brain);

        impl Atomic for $name {
            fn time_advance(&self, _: &mut Context<Self>) -> f64 {
                self.0.time_advance()
            }

            fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
                // In the opposite order to the declaration, which is the one that counts.
                let [first, second] = self.0.output(times(&self.0, cx).1);
                out.other.extend(second);
                out.out.extend(first);
            }

            fn internal(&mut self, cx: &mut Context<Self>) {
                let (now, elapsed) = times(&self.0, cx);
                self.0.internal(now, elapsed);
            }

            fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
                let bag: Vec<_> = input.input.iter().map(|(index, value)| (index, *value)).collect();
                let (now, elapsed) = times(&self.0, cx);
                let replans = self.0.external(now, elapsed, cx.remaining(), &bag);
                if replans { Schedule::Reset } else { Schedule::Keep }
            }

            $($confluent)*
        }

        impl Part for $name {
            fn from_spec(spec: &Spec) -> Self {
                let Spec::Atom { seed, temper, .. } = spec else { panic!("not an atom") };
                Self(Brain::new(*seed, *temper))
            }

            fn events(&self, all: &mut Vec<Vec<Event>>) {
                all.push(self.0.history());
            }
        }
    };
}

atom!(Atom {});
atom!(ExternalFirst {
    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.external(input, cx);
        self.internal(cx);
        Schedule::Reset
    }
});

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Echo;

impl Probe<Atom> for Echo {
    type BeforeExternal = usize;
    type BeforeInternal = Infallible;

    fn before_external(
        &self,
        _: &Atom,
        input: &AtomInputs,
        out: &mut Bag<usize>,
        _: &Context<Atom>,
    ) {
        out.send(input.input.len());
    }
}

pub type ProbedAtom = Probed<Atom, Echo>;

impl Part for ProbedAtom {
    fn from_spec(spec: &Spec) -> Self {
        Probed::new(Atom::from_spec(spec), Echo)
    }

    fn events(&self, all: &mut Vec<Vec<Event>>) {
        self.model().events(all);
    }
}

/// Links by source element, source index, target element and target index.
type Picks = Vec<(usize, usize, usize, usize)>;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Wires {
    links: Vec<Link>,
    /// The first child of each component, then the number of children.
    starts: [usize; 4],
}

const OWN: usize = 3;

impl Wires {
    fn between(&self, from: usize, port: usize, to: usize) -> Picks {
        let element = |child: Option<usize>, component: usize| match child {
            None => (component == OWN).then_some(0),
            Some(child) => self
                .starts
                .windows(2)
                .nth(component)
                .and_then(|span| (span[0]..span[1]).contains(&child).then(|| child - span[0])),
        };
        let picks =
            |l: &Link| Some((element(l.from, from)?, l.from_index, element(l.to, to)?, l.to_index));
        self.links.iter().filter(|link| link.port == port).filter_map(picks).collect()
    }
}

macro_rules! network {
    ($name:ident, $($select:tt)*) => {
        coupled! {
            #[derive(Clone, serde::Serialize, serde::Deserialize)]
            pub struct $name {
                atoms: Vec<Atom>,
                subs: Vec<Sub>,
                last: ExternalFirst,
                nowhere: Option<Atom>,
                #[param] wires: Wires,
            }
            inputs { input: [u64] }
            outputs { out: [u64] }
            couplings {
                // So that no index is uncoupled.
                self.input -> nowhere.input;
                atoms[..].out -> nowhere.input;
                atoms[..].other -> nowhere.input;
                subs[..].out -> nowhere.input;
                last.out -> nowhere.input;
                last.other -> nowhere.input;

                for (_, i, b, j) in wires.between(OWN, 0, 0) { self.input[i] -> atoms[b].input[j]; }
                for (_, i, b, j) in wires.between(OWN, 0, 1) { self.input[i] -> subs[b].input[j]; }
                for (_, i, _, j) in wires.between(OWN, 0, 2) { self.input[i] -> last.input[j]; }
                for (a, i, b, j) in wires.between(0, 0, 0) { atoms[a].out[i] -> atoms[b].input[j]; }
                for (a, i, b, j) in wires.between(0, 0, 1) { atoms[a].out[i] -> subs[b].input[j]; }
                for (a, i, _, j) in wires.between(0, 0, 2) { atoms[a].out[i] -> last.input[j]; }
                for (a, i, _, j) in wires.between(0, 0, OWN) { atoms[a].out[i] -> self.out[j]; }
                for (a, i, b, j) in wires.between(0, 1, 0) {
                    atoms[a].other[i] -> atoms[b].input[j] filter |&v| (v % 2 == 0).then_some(v);
                }
                for (a, i, b, j) in wires.between(0, 1, 1) { atoms[a].other[i] -> subs[b].input[j]; }
                for (a, i, _, j) in wires.between(0, 1, 2) { atoms[a].other[i] -> last.input[j]; }
                for (a, i, _, j) in wires.between(0, 1, OWN) { atoms[a].other[i] -> self.out[j]; }
                for (a, i, b, j) in wires.between(1, 0, 0) { subs[a].out[i] -> atoms[b].input[j]; }
                for (a, i, b, j) in wires.between(1, 0, 1) { subs[a].out[i] -> subs[b].input[j]; }
                for (a, i, _, j) in wires.between(1, 0, 2) { subs[a].out[i] -> last.input[j]; }
                for (a, i, _, j) in wires.between(1, 0, OWN) {
                    subs[a].out[i] -> self.out[j] with |v| v.wrapping_add(1);
                }
                for (_, i, b, j) in wires.between(2, 0, 0) { last.out[i] -> atoms[b].input[j]; }
                for (_, i, b, j) in wires.between(2, 0, 1) { last.out[i] -> subs[b].input[j]; }
                for (_, i, _, j) in wires.between(2, 0, OWN) { last.out[i] -> self.out[j]; }
            }
            $($select)*
        }

        impl Part for $name {
            fn from_spec(spec: &Spec) -> Self {
                let Spec::Net { children, links, .. } = spec else { panic!("not a network") };
                let (last, rest) = children.split_last().unwrap();
                let (atoms, subs) = rest.split_at(rest.partition_point(|c| matches!(c, Spec::Atom { .. })));
                Self {
                    atoms: atoms.iter().map(Part::from_spec).collect(),
                    subs: subs.iter().map(Part::from_spec).collect(),
                    last: Part::from_spec(last),
                    nowhere: None,
                    wires: Wires { links: links.clone(), starts: [0, atoms.len(), rest.len(), children.len()] },
                }
            }

            fn events(&self, all: &mut Vec<Vec<Event>>) {
                self.atoms.iter().for_each(|atom| atom.events(all));
                self.subs.iter().for_each(|sub| sub.events(all));
                self.last.events(all);
            }
        }
    };
}

network!(Parallel,);
network!(Priority, select [last, subs]);
network!(Middle, select with |imminent| imminent.len() / 2);

coupled! {
    /// One network of any kind.
    #[derive(Clone, serde::Serialize, serde::Deserialize)]
    pub struct Sub {
        parallel: Option<Box<Parallel>>,
        priority: Option<Box<Priority>>,
        middle: Option<Box<Middle>>,
    }
    inputs { input: [u64] }
    outputs { out: [u64] }
    couplings {
        self.input -> parallel.input, priority.input, middle.input;
        parallel.out -> self.out;
        priority.out -> self.out;
        middle.out -> self.out;
    }
}

impl Part for Sub {
    fn from_spec(spec: &Spec) -> Self {
        let Spec::Net { children, .. } = spec else { panic!("not a wrapper") };
        let inner @ Spec::Net { kind, .. } = &children[0] else { panic!("not a network") };
        Self {
            parallel: (*kind == Kind::Parallel).then(|| Box::new(Part::from_spec(inner))),
            priority: (*kind == Kind::Priority).then(|| Box::new(Part::from_spec(inner))),
            middle: (*kind == Kind::Middle).then(|| Box::new(Part::from_spec(inner))),
        }
    }

    fn events(&self, all: &mut Vec<Vec<Event>>) {
        self.parallel.iter().for_each(|net| net.events(all));
        self.priority.iter().for_each(|net| net.events(all));
        self.middle.iter().for_each(|net| net.events(all));
    }
}

#[interface(inputs(input: [u64]), outputs(out: [u64], other: [u64]))]
pub trait AtomPorts: Part {}

coupled! {
    #[derive(Clone, serde::Serialize, serde::Deserialize)]
    pub struct Trio<A: AtomPorts> {
        a: A,
        b: A,
        c: A,
        #[param] wires: Wires,
    }
    inputs { input: [u64] }
    outputs { out: [u64], never: () }
    couplings {
        // So that no index is uncoupled, with no component that would make the size vary.
        self.input -> a.input filter |_| None;
        a.out -> self.never filter |_| None;
        b.out -> self.never filter |_| None;
        c.out -> self.never filter |_| None;
        a.other -> self.never filter |_| None;
        b.other -> self.never filter |_| None;
        c.other -> self.never filter |_| None;

        for (_, i, _, j) in wires.between(OWN, 0, 1) { self.input[i] -> b.input[j]; }
        for (_, i, _, j) in wires.between(OWN, 0, 2) { self.input[i] -> c.input[j]; }
        for (_, i, _, j) in wires.between(0, 0, 1) { a.out[i] -> b.input[j]; }
        for (_, i, _, j) in wires.between(0, 0, 2) { a.out[i] -> c.input[j]; }
        for (_, i, _, j) in wires.between(0, 0, OWN) { a.out[i] -> self.out[j]; }
        for (_, i, _, j) in wires.between(1, 0, 0) { b.out[i] -> a.input[j]; }
        for (_, i, _, j) in wires.between(1, 0, 2) { b.out[i] -> c.input[j]; }
        for (_, i, _, j) in wires.between(1, 0, OWN) { b.out[i] -> self.out[j]; }
        for (_, i, _, j) in wires.between(2, 0, 0) { c.out[i] -> a.input[j]; }
        for (_, i, _, j) in wires.between(2, 0, 1) { c.out[i] -> b.input[j]; }
        for (_, i, _, j) in wires.between(2, 0, OWN) { c.out[i] -> self.out[j]; }
    }
}

impl<A: AtomPorts> Part for Trio<A> {
    fn from_spec(spec: &Spec) -> Self {
        let Spec::Net { children, links, .. } = spec else { panic!("not a network") };
        let [a, b, c] = [0, 1, 2].map(|child| A::from_spec(&children[child]));
        Self { a, b, c, wires: Wires { links: links.clone(), starts: [0, 1, 2, 3] } }
    }

    fn events(&self, all: &mut Vec<Vec<Event>>) {
        [&self.a, &self.b, &self.c].iter().for_each(|atom| atom.events(all));
    }
}

macro_rules! net_ports {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        impl<$($generics)*> Net for $ty {
            fn write(input: &mut Self::Inputs, bag: &[Message]) {
                input.input.extend(bag.iter().copied());
            }

            fn read(out: &mut Self::Outputs) -> Vec<Message> {
                out.out.drain().collect()
            }
        }
    )*};
}

pub(super) use net_ports;

net_ports!([] Sub, [A: AtomPorts] Trio<A>);
