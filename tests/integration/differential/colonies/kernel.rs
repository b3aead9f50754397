//! The colonies, written in the DSL.

use devs_core::Population;
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use super::life::{Genes, Life};

#[interface(inputs(input: u64), outputs(out: u64, to: [u64]))]
pub trait Member: Grown {}

pub trait Grown: Model<Time = f64> {
    fn grow(genes: Genes) -> Self;

    /// Of its own population: how many have joined, have left, and messages dropped.
    fn totals(&self) -> [u64; 3] {
        [0; 3]
    }
}

#[atomic(inputs(input: u64, from: [u64]), outputs(out: u64, to: [u64], evict: usize), random)]
#[derive(Clone, Serialize, Deserialize)]
pub struct Cell(Life);

impl Cell {
    fn absorb(&mut self, cx: &mut Context<Self>, values: &[u64]) {
        let own = [cx.elapsed().to_bits(), cx.remaining().to_bits(), cx.rng().next_u64()];
        if self.0.absorb(cx.now(), own.into_iter().chain(values.iter().copied())) {
            cx.retire();
        }
    }
}

impl Atomic for Cell {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.absorb(cx, &[]);
    }

    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.0.time_advance()
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        let said = self.0.say();
        out.out.extend(said.out);
        out.to.extend(said.to);
        out.evict.extend(said.evict);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.absorb(cx, &[]);
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let mut values: Vec<_> = input.input.drain().collect();
        for (member, value) in input.from.drain() {
            self.0.hear_of(member);
            values.push(value ^ member as u64);
        }
        self.absorb(cx, &values);
        if self.0.replans() { Schedule::Reset } else { Schedule::Keep }
    }
}

impl Grown for Cell {
    fn grow(genes: Genes) -> Self {
        Self(Life::new(genes))
    }
}

impl<M: Grown> Grown for Box<M> {
    fn grow(genes: Genes) -> Self {
        Box::new(M::grow(genes))
    }
}

macro_rules! colony {
    ($name:ident, $($select:tt)*) => {
        coupled! {
            #[derive(Clone, Serialize, Deserialize)]
            pub struct $name<M: Member> {
                first: Cell,
                members: Population<M>,
                last: Cell,
                #[param] genes: Genes,
            }
            inputs { input: u64 }
            outputs { out: u64, to: [u64], never: () }
            couplings {
                self.input -> first.input filter |&v| genes.passes(0, v).then_some(v);
                self.input -> members[..].input filter |&v| genes.passes(1, v).then_some(v);
                first.out -> members[..].input filter |&v| genes.passes(2, v).then_some(v);
                first.out -> members.add filter |&v| genes.child(3, v).map(M::grow);
                first.to -> self.never filter |_| None;
                members[..].out -> members.add filter |&v| genes.child(4, v).map(M::grow);
                members[_].out -> last.from[_] filter |&v| genes.passes(5, v).then_some(v);
                members[..].to[_] -> members[_].input filter |&v| genes.passes(6, v).then_some(v);
                members[..].out -> self.out filter |&v| genes.passes(7, v).then_some(v);
                last.to[_] -> members[_].input filter |&v| genes.passes(8, v).then_some(v);
                if genes.passes(9, 0) { last.evict -> members.remove; }
                if genes.passes(10, 0) {
                    last.out -> first.input;
                    last.out -> self.to[1];
                }
            }
            $($select)*
        }

        impl<M: Member> Grown for $name<M> {
            fn grow(genes: Genes) -> Self {
                let [first, last] = [1, 2].map(|part| Cell::grow(genes.part(part)));
                Self { first, members: genes.founders().map(M::grow).collect(), last, genes }
            }

            fn totals(&self) -> [u64; 3] {
                let joined = self.members.joined() as u64;
                [joined, joined - self.members.len() as u64, self.members.dropped()]
            }
        }
    };
}

colony!(Colony,);
colony!(Priority, select [last, members]);
colony!(Middle, select with |imminent| imminent.len() / 2);
