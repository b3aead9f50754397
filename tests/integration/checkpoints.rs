//! Saving and restoring. The random networks of `differential` are restored at every round.

use std::convert::Infallible;
use std::io::{self, Read};
use std::sync::Arc;

use devs_core::checkpoint::Saveable;
use devs_core::measure::{Measure, Meter, Setup};
use devs_core::prelude::*;
use devs_core::{Bag, Population, Probe, Probed};
use serde::{Deserialize, Serialize};

const WAIT: Measure = Measure::sample("wait");

/// Folds all that it hears and draws into `digest`, and passes it on through `scramble`.
#[atomic(inputs(word: u64), outputs(word: u64), random)]
#[derive(Clone, Serialize, Deserialize)]
struct Scribe {
    digest: u64,
    /// Grows, so that couplings which are made from it would differ later.
    turns: usize,
    meter: Meter,
    #[serde(with = "devs_core::checkpoint::fresh")]
    scramble: Arc<dyn Fn(u64) -> u64>,
}

fn scribe(salt: u64) -> Scribe {
    let scramble = Arc::new(move |word: u64| word.rotate_left(7) ^ salt);
    Scribe { digest: salt, turns: 0, meter: Meter::default(), scramble }
}

impl Atomic for Scribe {
    fn init(&mut self, _: &mut Context<Self>) {
        self.digest += 1;
    }

    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        f64::from(1 + cx.rng().next_u32() % 4) / 2.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.word.send((self.scramble)(self.digest));
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.turns += 1;
        self.meter.record(WAIT, cx.now(), cx.elapsed());
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let words = input.word.drain().chain([cx.elapsed().to_bits()]);
        self.digest = words.fold(self.digest, |digest, word| digest.wrapping_mul(31) ^ word);
        Schedule::Keep
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter = meter.with([WAIT]);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

#[derive(Serialize, Deserialize)]
struct Peek;

impl Probe<Scribe> for Peek {
    type BeforeExternal = u64;
    type BeforeInternal = Infallible;

    fn before_external(
        &self,
        model: &Scribe,
        _: &ScribeInputs,
        out: &mut Bag<u64>,
        _: &Context<Scribe>,
    ) {
        out.send(model.digest);
    }
}

coupled! {
    #[derive(Serialize, Deserialize)]
    struct Office {
        ring: Vec<Scribe>,
        watched: Option<Probed<Scribe, Peek>>,
        boxed: Box<Scribe>,
        crowd: Population<Scribe>,
        clerk: Scribe,
    }
    inputs { word: u64, to: [u64], dismiss: usize }
    couplings {
        self.word -> clerk.word;
        self.to[_] -> crowd[_].word;
        self.dismiss -> crowd.remove;
        for i in 0..ring.len() { ring[i].word -> ring[(i + 1) % ring.len()].word; }
        if clerk.turns == 0 { ring[0].word -> watched.word, crowd[..].word; }
        watched.before_external -> boxed.word;
        boxed.word -> clerk.word;
        crowd[..].word -> clerk.word;
    }
}

fn office() -> Office {
    Office {
        ring: (1..4).map(scribe).collect(),
        watched: Some(Probed::new(scribe(4), Peek)),
        boxed: Box::new(scribe(5)),
        crowd: (6..9).map(scribe).collect(),
        clerk: scribe(9),
    }
}

/// A run with input that is still to be taken.
fn under_way() -> Simulator<Office> {
    let mut sim = Simulator::builder(office()).seed(7).measure(Setup::new()).build().unwrap();
    sim.inject(2.0, |input| input.dismiss.send(1)).unwrap();
    let fill = |input: &mut OfficeInputs| {
        input.word.extend([1, 2]);
        input.to.extend([(2, 3), (1, 4)]);
    };
    sim.inject(5.0, fill).unwrap();
    sim
}

fn saved<M: Saveable>(sim: &Simulator<M>) -> Vec<u8> {
    let mut file = Vec::new();
    sim.save(&mut file).unwrap();
    file
}

fn ending(mut sim: Simulator<Office>) -> (u64, u64, Vec<Option<f64>>) {
    sim.run_until(30.0).unwrap();
    let mut waits = Vec::new();
    sim.read_meters(|reading| waits.push(reading.value()));
    assert_eq!(waits.len(), 6);
    (sim.model().clerk.digest, sim.model().crowd.dropped(), waits)
}

fn refusal<M: Saveable>(fresh: M, file: impl Read) -> String {
    Simulator::builder(fresh).restore(file).unwrap_err().to_string()
}

#[test]
fn restoring_at_every_round_equals_one_run() {
    let mut sim = under_way();
    while sim.next_time() < 20.0 {
        sim = Simulator::builder(office()).seed(7).restore(&saved(&sim)[..]).unwrap();
        sim.step().unwrap();
    }
    assert_eq!(ending(sim), ending(under_way()));
}

#[test]
fn format_1_keeps_opening() {
    let file = include_bytes!("checkpoints/format_1.checkpoint");
    let sim = Simulator::builder(office()).restore(&file[..]).unwrap();
    assert_eq!(sim.now(), 5.0);
    assert_eq!(ending(sim), ending(under_way()));
}

#[test]
fn a_branch_is_restored_as_that_branch() {
    let branch = || {
        let mut sim = under_way();
        sim.reseed(1);
        sim
    };
    let restored = Simulator::builder(office()).seed(7).restore(&saved(&branch())[..]).unwrap();
    let with_newcomer = |mut sim: Simulator<Office>| {
        sim.edit(|office| office.crowd.add(scribe(10))).unwrap();
        ending(sim)
    };
    assert_eq!(with_newcomer(restored), with_newcomer(branch()));
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let file = saved(&under_way());
    for length in 1..file.len() {
        assert!(refusal(office(), &file[..length]).contains("cut short"), "at {length}");
    }
    for at in 0..file.len() {
        let mut damaged = file.clone();
        damaged[at] ^= 1 << (at % 8);
        let cause = if at < 16 { "no checkpoint" } else { "damaged" };
        assert!(refusal(office(), &damaged[..]).contains(cause), "at {at}");
    }
}

#[test]
fn other_files_are_refused_without_being_read() {
    assert_eq!(refusal(office(), io::empty()), "this is no checkpoint: it is empty");
    assert_eq!(
        refusal(office(), io::repeat(b'D')),
        "this is no checkpoint: it does not start as one"
    );
    let mut later = saved(&under_way());
    later[16] = 2;
    assert!(
        refusal(office(), &later[..])
            .contains("format version 2, and this release reads version 1")
    );
}

#[test]
fn it_reads_no_further_than_its_end() {
    let file = [saved(&under_way()), b"rest".into()].concat();
    let mut reader = &file[..];
    Simulator::builder(office()).restore(&mut reader).unwrap();
    assert_eq!(reader, b"rest");
}

macro_rules! tank {
    ($module:ident, [$($arguments:tt)*], $($field:ident: $ty:ty),*) => {
        mod $module {
            use super::*;

            #[atomic($($arguments)*)]
            #[derive(Default, Serialize, Deserialize)]
            pub struct Tank { $($field: $ty),* }

            impl Atomic for Tank {
                fn time_advance(&self, _: &mut Context<Self>) -> Self::Time {
                    Time::INFINITY
                }
            }
        }
    };
}

tank!(first, [], level: f64, flow: f64);
tank!(swapped, [], flow: f64, level: f64);
tank!(longer, [], level: f64, flow: f64, limit: f64);
tank!(retyped, [], level: f64, flow: [u8; 8]);
tank!(random, [random], level: f64, flow: f64);
tank!(exact, [time = ExactTime], level: f64, flow: f64);

#[test]
fn another_model_is_refused_with_the_difference() {
    let file = saved(&Simulator::new(first::Tank::default()).unwrap());
    for (refusal, cause) in [
        (refusal(office(), &file[..]), "it holds a `Tank`, not a `Office`"),
        (
            refusal(swapped::Tank::default(), &file[..]),
            "it has `Tank.flow (2): f64`, and this one has `Tank.flow (1): f64`",
        ),
        (refusal(longer::Tank::default(), &file[..]), "this one has `Tank.limit (3): f64`"),
        (refusal(retyped::Tank::default(), &file[..]), "it has `Tank.flow (2): f64`"),
        (refusal(random::Tank::default(), &file[..]), "this one has `Tank: random`"),
        (refusal(exact::Tank::default(), &file[..]), "it counts time in another type"),
    ] {
        assert!(refusal.contains("of another model") && refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn other_couplings_are_refused() {
    let file = {
        coupled! {
            #[derive(Serialize, Deserialize)]
            struct Pair { one: Scribe, other: Scribe }
            couplings { one.word -> other.word; }
        }
        saved(&Simulator::new(Pair { one: scribe(1), other: scribe(2) }).unwrap())
    };
    coupled! {
        #[derive(Serialize, Deserialize)]
        struct Pair { one: Scribe, other: Scribe }
        couplings { other.word -> one.word; }
    }
    let refusal = refusal(Pair { one: scribe(1), other: scribe(2) }, &file[..]);
    assert!(refusal.contains("it has `Pair, coupling 1: one.word->other.word`"), "{refusal}");
}

#[test]
fn other_settings_and_missing_functions_are_refused() {
    let file = saved(&under_way());
    let seeded = Simulator::builder(office()).seed(8).restore(&file[..]).unwrap_err();
    assert!(seeded.to_string().starts_with("the checkpoint is of a run with seed 7, not 8"));
    let classic = Simulator::builder(office()).classic().restore(&file[..]).unwrap_err();
    assert_eq!(classic.to_string(), "the checkpoint is of a run without Classic semantics");
    let smaller = Office { crowd: Population::from_iter([scribe(6)]), ..office() };
    assert!(refusal(smaller, &file[..]).starts_with("`crowd.members[2].scramble` is a function"));
}

#[test]
fn what_could_not_be_restored_is_not_saved() {
    #[atomic]
    #[derive(Serialize, Deserialize)]
    struct Sparse {
        #[serde(skip_serializing_if = "Option::is_none")]
        note: Option<u8>,
    }

    impl Atomic for Sparse {
        fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
            1.0 - 2.0 * cx.now()
        }
    }

    let unsaved = |sim: &Simulator<Sparse>| sim.save(io::sink()).unwrap_err().to_string();
    let mut sim = Simulator::new(Sparse { note: None }).unwrap();
    assert_eq!(unsaved(&sim), "`note` could not be read back: it uses `skip_serializing_if`");
    sim.run().unwrap_err();
    assert!(unsaved(&sim).starts_with("a run that has failed cannot be saved"));

    let mut sim = Simulator::new(Probed::new(scribe(1), Peek)).unwrap();
    sim.inject(0.0, |input| input.word.send(1)).unwrap();
    sim.step().unwrap();
    assert!(sim.save(io::sink()).unwrap_err().to_string().contains("make one more step first"));
    let full = under_way().save(&mut [0; 50][..]).unwrap_err();
    assert!(full.to_string().starts_with("the checkpoint could not be written"));
}
