//! Random networks with many ties. Each atomic's next step follows from all that it has seen, so one
//! message out of order changes the rest of the run.

use devs_core::prelude::*;
use devs_core::{Population, Stream};
use devs_lab::parallel::{Cut, Parallel, Ranks};

const PEERS: usize = 3;

fn mix(so_far: u64, value: u64) -> u64 {
    (so_far ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23)
}

#[atomic(
    inputs(heard: u64),
    outputs(far: [u64], near: [u64], birth: u64),
    random,
    time = T,
)]
pub(crate) struct Peer<T: Time> {
    /// The addresses that it has a link to.
    contacts: Vec<usize>,
    tick: f64,
    history: u64,
    /// It retires after so many events.
    life: u64,
    time: std::marker::PhantomData<T>,
}

impl<T: Time> Peer<T> {
    fn new(contacts: Vec<usize>, tick: f64, history: u64, life: u64) -> Self {
        Self { contacts, tick, history, life, time: std::marker::PhantomData }
    }

    fn note(&mut self, value: u64, cx: &mut Context<Self>) {
        let time = mix(cx.now().to_f64().to_bits(), cx.elapsed().to_f64().to_bits());
        self.history = mix(mix(self.history, value), time ^ cx.rng().next_u64());
    }
}

impl<T: Time> Atomic for Peer<T> {
    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        T::from_f64(self.tick * f64::from(cx.rng().random_range(0..4))).unwrap()
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        let [count, first, near, birth, ..] = self.history.to_le_bytes().map(usize::from);
        for nth in 0..(count % 3).min(self.contacts.len()) {
            let address = self.contacts[(first + nth * near) % self.contacts.len()];
            out.far.send(address, self.history ^ nth as u64);
        }
        out.near.extend((near % 4 == 0).then_some((first % PEERS, self.history)));
        out.birth.extend((birth % 16 == 0).then_some(self.history));
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.note(1, cx);
        self.life -= 1;
        if self.life == 0 {
            cx.retire();
        }
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        input.heard.drain().for_each(|value| self.note(value, cx));
        if self.history.is_multiple_of(3) { Schedule::Reset } else { Schedule::Keep }
    }

    /// It differs from an internal and an external transition in two rounds.
    fn confluent(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        self.note(2, cx);
        self.external(input, cx);
        Schedule::Reset
    }
}

coupled! {
    pub(crate) struct Court<T: Time> { pair: [Peer<T>; 2] }
    inputs { heard: u64 }
    outputs { far: [u64] }
    couplings {
        self.heard -> pair[..].heard;
        pair[..].far -> self.far;
        pair[..].near[..] -> self.far[0] filter |_| None;
    }
    select [pair]
}

coupled! {
    pub(crate) struct Town<T: Time> {
        peers: Vec<Peer<T>>,
        court: Court<T>,
        guests: Population<Peer<T>>,
        #[param] contacts: Vec<usize>,
        #[param] tick: f64,
    }
    inputs { receive: [u64] }
    outputs { send: [u64] }
    couplings {
        self.receive[_] -> peers[_].heard;
        self.receive[..] -> court.heard, guests[..].heard;
        peers[..].near[_] -> peers[_].heard;
        guests[..].near[_] -> peers[_].heard;
        peers[..].birth -> guests.add with |&seed| Peer::new(contacts.clone(), *tick, seed, 2);
        peers[..].far -> self.send;
        court.far -> self.send;
        guests[..].far -> self.send;
    }
}

impl<T: Time> Town<T> {
    fn histories(&self) -> Vec<u64> {
        let guests = self.guests.iter().map(|guest| guest.1);
        self.peers.iter().chain(&self.court.pair).chain(guests).map(|peer| peer.history).collect()
    }
}

#[derive(Clone)]
pub(crate) struct Network {
    seed: u64,
    tick: f64,
    /// For each sender and receiver, in ticks.
    delays: Vec<Vec<Option<u32>>>,
}

impl Network {
    pub(crate) fn new(seed: u64) -> Self {
        let mut rng = Stream::new(seed, 0, "network");
        let (parts, spread) = (rng.random_range(1..=7), rng.random_range(1..=4));
        let mut delay = |_| rng.random_bool(0.7).then(|| rng.random_range(1..=spread));
        let delays = (0..parts).map(|_| (0..parts).map(&mut delay).collect()).collect();
        // In `f64`, tenths make ties that depend on the last bit.
        Self { seed, tick: [1.0, 0.1][seed as usize % 2], delays }
    }

    fn ticks<T: Time>(&self, count: u32) -> T {
        T::from_f64(self.tick * f64::from(count)).unwrap()
    }

    fn town<T: Time>(&self, part: usize) -> Town<T> {
        let addresses = 0..self.delays.len() * PEERS;
        let contacts: Vec<_> =
            addresses.filter(|to| self.delays[part][to / PEERS].is_some()).collect();
        let peer = || Peer::new(contacts.clone(), self.tick, 0, u64::MAX);
        Town {
            peers: (0..PEERS).map(|_| peer()).collect(),
            court: Court { pair: [peer(), peer()] },
            guests: Population::new(),
            tick: self.tick,
            contacts: contacts.clone(),
        }
    }

    fn cut<T: Time>(&self) -> Cut<Town<T>, u64, T> {
        let network = self.clone();
        let mut cut =
            Cut::new(self.delays.len(), move |part| Ok(network.town(part))).addresses(PEERS);
        for (from, row) in self.delays.iter().enumerate() {
            for (to, delay) in row.iter().enumerate().filter_map(|(to, it)| Some((to, (*it)?))) {
                cut = cut.link(from, to, self.ticks(delay));
            }
        }
        cut
    }

    const END: u32 = 40;

    pub(crate) fn ordinary<T: Time>(&self) -> Vec<Vec<u64>> {
        let builder = Simulator::builder(self.cut::<T>().whole().unwrap());
        let mut simulator = builder.seed(self.seed).replication(3).build().unwrap();
        simulator.run_until(self.ticks(Self::END)).unwrap();
        simulator.model().parts.iter().map(Town::histories).collect()
    }

    /// It runs in pieces of `step` ticks.
    pub(crate) fn parallel<T: Time>(
        &self,
        threads: usize,
        step: u32,
        ranks: &Ranks,
    ) -> Vec<Vec<u64>>
    where
        Cut<Town<T>, u64, T>: Runs<T>,
    {
        let mut run = self.cut::<T>().start(self.seed, threads, ranks);
        for tick in (0..=Self::END).step_by(step as usize) {
            run.run_until(self.ticks(tick)).unwrap();
        }
        run.gather(Town::histories).unwrap()
    }
}

/// Whether a simulator is `Send` is known only for a given time type.
pub(crate) trait Runs<T: Time> {
    fn start(self, seed: u64, threads: usize, ranks: &Ranks) -> Parallel<Town<T>, T>;
}

macro_rules! runs {
    ($($time:ty),*) => {$(
        impl Runs<$time> for Cut<Town<$time>, u64, $time> {
            fn start(self, seed: u64, threads: usize, ranks: &Ranks) -> Parallel<Town<$time>, $time> {
                let builder = Parallel::builder(self).seed(seed).replication(3);
                builder.threads(threads).ranks(ranks).build().unwrap()
            }
        }
    )*};
}
runs!(f64, ExactTime);

#[test]
fn any_number_of_threads_gives_the_ordinary_result() {
    let alone = Ranks::join().unwrap();
    for network in (0..60).map(Network::new) {
        let (float, exact) = (network.ordinary::<f64>(), network.ordinary::<ExactTime>());
        for (threads, step) in [(1, 40), (2, 40), (3, 1), (64, 8)] {
            assert_eq!(network.parallel::<f64>(threads, step, &alone), float, "{}", network.seed);
            assert_eq!(network.parallel::<ExactTime>(threads, step, &alone), exact);
        }
    }
}

/// All links, as the manual describes them and with none of the library's code.
#[atomic(inputs(sent: [(usize, u64)]), outputs(due: [(usize, u64)]), time = ExactTime)]
struct Wires {
    network: Network,
    /// Time, sender, address and message.
    held: Vec<(ExactTime, usize, usize, u64)>,
}

impl Atomic for Wires {
    fn time_advance(&self, cx: &mut Context<Self>) -> ExactTime {
        self.held.first().map_or(ExactTime::INFINITY, |held| held.0 - cx.now())
    }

    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        let due = self.held.iter().filter(|held| held.0 == cx.now());
        out.due.extend(due.map(|&(_, _, to, message)| (to / PEERS, (to % PEERS, message))));
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.held.retain(|held| held.0 > cx.now());
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        for (from, (to, message)) in input.sent.drain() {
            let delay = self.network.ticks(self.network.delays[from][to / PEERS].unwrap());
            self.held.push((cx.now() + delay, from, to, message));
        }
        self.held.sort_by_key(|held| (held.0, held.1));
        Schedule::Reset
    }
}

coupled! {
    struct ByHand { parts: Vec<Town<ExactTime>>, wires: Wires }
    couplings {
        parts[_].send -> wires.sent[_];
        wires.due[_] -> parts[_].receive;
    }
}

#[test]
fn the_whole_is_the_parts_coupled_by_hand() {
    for network in (0..60).map(Network::new) {
        let parts = (0..network.delays.len()).map(|part| network.town(part)).collect();
        let model = ByHand { parts, wires: Wires { network: network.clone(), held: Vec::new() } };
        let mut simulator =
            Simulator::builder(model).seed(network.seed).replication(3).build().unwrap();
        simulator.run_until(network.ticks(Network::END)).unwrap();
        let histories: Vec<_> = simulator.model().parts.iter().map(Town::histories).collect();
        assert_eq!(network.ordinary::<ExactTime>(), histories, "{}", network.seed);
    }
}
