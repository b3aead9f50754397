//! Random networks with addressed couplings, in the DSL and as data. They need no `Box`, so their
//! atomics have lone rounds.

use devs_core::Stream;
use devs_core::prelude::*;

use super::brain::{Delays, Event, Message, Temper};
use super::kernel::{Atom, ExternalFirst, Net, Part, net_ports};
use super::spec::{Change, Kind, Link, Spec};

#[interface(inputs(input: [u64]), outputs(out: [u64]))]
pub trait Peer: Part {}

fn even(&value: &u64) -> Option<u64> {
    value.is_multiple_of(2).then_some(value)
}

coupled! {
    #[derive(Clone)]
    pub struct Mesh<P: Peer> { peers: Vec<P>, hub: Atom, nowhere: Option<Atom> }
    inputs { input: [u64] }
    outputs { out: [u64] }
    couplings {
        // So that an index without an element is no error.
        self.input -> nowhere.input;
        peers[..].other like out -> nowhere.input;
        hub.out -> nowhere.input;

        self.input[_] -> peers[_].input[0];
        peers[..].out[_] -> peers[_].input[1] with |value| value.wrapping_add(1);
        peers[_].out[..] -> hub.input[_] filter even;
        hub.out[_] -> peers[_].input[_];
        hub.other[_] -> self.out[_];
        hub.other[0] -> peers[..].input[1] filter even;
    }
}

coupled! {
    #[derive(Clone)]
    pub struct Pair { first: Atom, second: ExternalFirst }
    inputs { input: [u64] }
    outputs { out: [u64] }
    couplings {
        self.input -> first.input;
        first.out -> self.out;
        first.other -> second.input;
        second.out -> first.input;
        second.other -> self.out filter |_| None;
    }
}

/// A mesh of up to `widths[0]` meshes, and so on, down to pairs or to atomics.
pub fn random(rng: &mut Stream, widths: &[usize], pairs: bool, delays: Delays) -> Spec {
    // One index more than any mesh has peers.
    let temper = Temper { indices: widths.iter().max().unwrap() + 1, delays };
    level(rng, widths, pairs, temper)
}

fn level(rng: &mut Stream, widths: &[usize], pairs: bool, temper: Temper) -> Spec {
    let atom = |rng: &mut Stream, external_first| Spec::Atom {
        seed: rng.random(),
        external_first,
        temper,
    };
    let link = |from, port, to, [from_index, to_index]: [usize; 2], change| Link {
        from,
        port,
        from_index,
        to,
        to_index,
        change,
        among: 0,
    };
    let whole = |from, port, to| {
        (0..temper.indices).map(move |i| link(from, port, to, [i, i], Change::None))
    };
    let net = |children, links| Spec::Net { kind: Kind::Parallel, children, links };
    let Some((&width, inner)) = widths.split_first() else {
        let (first, second) = (Some(0), Some(1));
        let ends = [(None, 0, first), (first, 0, None), (first, 1, second), (second, 0, first)];
        let links = ends.into_iter().flat_map(|(from, port, to)| whole(from, port, to)).collect();
        let children = vec![atom(rng, false), atom(rng, true)];
        return if pairs { net(children, links) } else { atom(rng, false) };
    };
    let peers = rng.random_range(1..=width);
    let mut children: Vec<_> = (0..peers).map(|_| level(rng, inner, pairs, temper)).collect();
    children.push(atom(rng, false));
    let hub = Some(peers);
    let addressed =
        |from, index, change| Link { among: peers, ..link(from, 0, Some(0), [0, index], change) };
    let mut links = vec![addressed(None, 0, Change::None)];
    for peer in 0..peers {
        links.push(addressed(Some(peer), 1, Change::AddOne));
        links.extend(
            (0..temper.indices).map(|i| link(Some(peer), 0, hub, [i, peer], Change::KeepEven)),
        );
        links.push(link(hub, 0, Some(peer), [peer, peer], Change::None));
    }
    links.extend(whole(hub, 1, None));
    links.extend((0..peers).map(|peer| link(hub, 1, Some(peer), [0, 1], Change::KeepEven)));
    net(children, links)
}

fn children(spec: &Spec) -> &[Spec] {
    let Spec::Net { children, .. } = spec else { panic!("not a network") };
    children
}

impl<P: Peer> Part for Mesh<P> {
    fn from_spec(spec: &Spec) -> Self {
        let (hub, peers) = children(spec).split_last().unwrap();
        Self {
            peers: peers.iter().map(P::from_spec).collect(),
            hub: Atom::from_spec(hub),
            nowhere: None,
        }
    }

    fn events(&self, all: &mut Vec<Vec<Event>>) {
        self.peers.iter().for_each(|peer| peer.events(all));
        self.hub.events(all);
    }
}

impl Part for Pair {
    fn from_spec(spec: &Spec) -> Self {
        Self {
            first: Part::from_spec(&children(spec)[0]),
            second: Part::from_spec(&children(spec)[1]),
        }
    }

    fn events(&self, all: &mut Vec<Vec<Event>>) {
        self.first.events(all);
        self.second.events(all);
    }
}

impl<P: Part> Part for Box<P> {
    fn from_spec(spec: &Spec) -> Self {
        Box::new(P::from_spec(spec))
    }

    fn events(&self, all: &mut Vec<Vec<Event>>) {
        (**self).events(all);
    }
}

net_ports!([P: Peer] Mesh<P>);
