//! Cells in checkpoints, and branches of a run.

use devs_core::checkpoint::Saveable;
use devs_core::prelude::*;
use devs_core::{Population, Stream};
use devs_modelbase::cells::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::random::Scenario;

fn saved<M: Saveable>(sim: &Simulator<M>) -> Vec<u8> {
    let mut file = Vec::new();
    sim.save(&mut file).unwrap();
    file
}

/// Returns how many changes were compared.
fn compare<T: Time + Serialize + DeserializeOwned>(seed: u64) -> u64 {
    let fresh = || Scenario::<T>::new(&mut Stream::new(seed, 0, "scenario")).cells;
    let builder = || Simulator::builder(fresh()).seed(seed);
    let (mut whole, mut broken) = (builder().build().unwrap(), builder().build().unwrap());
    for round in 0..40 {
        if round % 7 == 6 || !whole.next_time().is_finite() {
            for sim in [&mut whole, &mut broken] {
                let port = sim.model().port("in").unwrap();
                sim.inject(sim.now(), |input| input.port.send(port, round)).unwrap();
            }
        }
        broken = builder().restore(&saved(&broken)[..]).unwrap();
        let seen = [&mut whole, &mut broken].map(|sim| {
            let mut text = String::new();
            sim.step_with(|time, out| text = format!("{time} {out:?}")).unwrap();
            text + &format!("{} {:?} {:?}", sim.next_time(), sim.model(), sim.model().states())
        });
        assert_eq!(seen[0], seen[1], "seed {seed}, round {round}");
    }
    assert_eq!(saved(&whole), saved(&broken), "seed {seed}");
    broken.model().changes()
}

#[test]
fn restoring_at_every_round_equals_one_run() {
    let changes: u64 =
        (0..15).map(|n| compare::<f64>(2 * n) + compare::<ExactTime>(2 * n + 1)).sum();
    assert!(changes > 2_000, "only {changes} changes were compared");
}

/// Adds a throw of a die to what it hears, and tells of it within three units.
struct Die;

impl Rule for Die {
    type State = u8;
    type Vicinity = ();
    type Input = ();
    type Time = f64;

    fn next(&self, cell: &mut Cell<Self>) -> u8 {
        let throw = (cell.rng().next_u64() % 6) as u8;
        cell.neighbours().fold(throw, |sum, near| sum.wrapping_add(*near.state()))
    }

    fn delay(&self, state: &u8, _: &mut Cell<Self>) -> f64 {
        f64::from(1 + state % 3)
    }
}

fn kind() -> Kind<Die> {
    Kind::new(Die).hears(Neighbourhood::von_neumann(1), ()).delay_type(DelayType::Transport)
}

fn table(grid: Grid, kind: Kind<Die>) -> Cells<Die> {
    Cells::grid(&grid, [kind], |_| (0, 0)).unwrap()
}

fn usual() -> Cells<Die> {
    table(Grid::new([4, 3]).unwrap(), kind().input("in", "bet").output("out"))
}

fn at<M: Model<Time = f64>>(model: M, time: f64) -> Simulator<M> {
    let mut sim = Simulator::new(model).unwrap();
    sim.run_until(time).unwrap();
    sim
}

fn ending(mut sim: Simulator<Cells<Die>>) -> (Vec<u8>, u64) {
    sim.run_until(20.0).unwrap();
    (sim.model().states().to_vec(), sim.model().changes())
}

#[test]
fn format_1_keeps_opening() {
    let file = include_bytes!("../checkpoints/cells_1.checkpoint");
    let restored = Simulator::builder(usual()).restore(&file[..]).unwrap();
    assert_eq!(restored.now(), 5.0);
    assert_eq!(ending(restored), ending(at(usual(), 0.0)));
}

#[test]
fn a_checkpoint_of_another_shape_is_refused() {
    let grid = |shape| Grid::new(shape).unwrap();
    let file = saved(&at(table(grid([4, 3]), kind()), 5.0));
    let nodes = (0..12).map(|number| Node::new(&number.to_string(), 0, 0));
    let wiring = "other names, kinds, neighbours, ports or types of delay";
    for (fresh, cause) in [
        (table(grid([3, 4]), kind()), "a grid of 4×3 from (0,0), and this one's a grid of 3×4"),
        (table(grid([4, 3]).wrapped(), kind()), "a torus of 4×3"),
        (table(grid([4, 3]).origin([0, -1]).unwrap(), kind()), "from (0,-1)"),
        (Cells::graph([Kind::new(Die)], nodes).unwrap(), "a graph of 12"),
        (table(grid([4, 3]), kind().hears(Neighbourhood::moore(1), ())), wiring),
        (table(grid([4, 3]), kind().delay_type(DelayType::Hybrid)), wiring),
        (table(grid([4, 3]), kind().output("out")), wiring),
    ] {
        let error = Simulator::builder(fresh).restore(&file[..]).unwrap_err().to_string();
        assert!(error.contains("of another model") && error.contains(cause), "{error}");
    }
}

coupled! {
    #[derive(Serialize, Deserialize)]
    struct Casino { tables: Population<Cells<Die>> }
}

#[test]
fn a_clone_that_joined_a_population_finds_its_rules() {
    let casino =
        || Casino { tables: Population::from_iter([table(Grid::new([4, 3]).unwrap(), kind())]) };
    let mut whole = at(casino(), 2.0);
    whole.edit(|it| it.tables.add(it.tables.get(0).unwrap().clone())).unwrap();
    let mut restored = Simulator::builder(casino()).restore(&saved(&whole)[..]).unwrap();
    let [whole, restored] = [&mut whole, &mut restored].map(|sim| {
        sim.run_until(20.0).unwrap();
        sim.model().tables.get(1).unwrap().states().to_vec()
    });
    assert_eq!(whole, restored);
}

#[test]
fn a_branch_has_fresh_numbers() {
    let branch = |number: Option<u64>| {
        let mut sim = at(usual(), 5.0);
        number.into_iter().for_each(|number| sim.reseed(number));
        ending(sim)
    };
    assert_eq!(branch(Some(1)), branch(Some(1)));
    assert_ne!(branch(Some(1)), branch(Some(2)));
    assert_ne!(branch(Some(1)), branch(None));
}
