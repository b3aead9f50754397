//! The `epidemic` example against the figures that Cadmium 2 gives for the same scenarios.

use devs_core::prelude::*;
use devs_lab::cells::ScenarioFile;
use devs_modelbase::cells::Cells;

use crate::programs::epidemic::{Disease, Sir, country, study};

fn path(name: &str) -> String {
    format!("{}/data/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn read(name: &str) -> Cells<Disease> {
    ScenarioFile::read(path(name)).unwrap().build().unwrap()
}

#[test]
fn the_epidemic_on_a_grid_has_cadmiums_sums_from_code_and_from_a_file() {
    for cells in [country().unwrap(), read("country.json")] {
        let mut sim = Simulator::new(cells).unwrap();
        for (time, sums, changes) in [
            (0.0, "9999.839 0.141 0.020", 5),
            (10.0, "9995.167 3.073 1.760", 307),
            (100.0, "8255.902 181.342 1562.756", 66_746),
            (416.0, "378.276 20.000 9601.724", 446_531),
        ] {
            sim.run_until(f64::max(time - 1.0, 0.0)).unwrap();
            assert_eq!(sim.next_time(), time.max(1.0));
            sim.run_until(time).unwrap();
            let sum = |share: fn(&Sir) -> f64| sim.model().states().iter().map(share).sum::<f64>();
            let (s, i, r) = (sum(|cell| cell.s), sum(|cell| cell.i), sum(|cell| cell.r));
            assert_eq!((&*format!("{s:.3} {i:.3} {r:.3}"), sim.model().changes()), (sums, changes));
        }
        assert_eq!(sim.next_time(), f64::INFINITY);
    }
}

#[test]
fn the_epidemic_in_three_towns_ends_when_and_as_cadmiums_does() {
    let mut sim = Simulator::new(read("towns.json")).unwrap();
    sim.run().unwrap();
    let shares = |Sir { s, i, r, .. }: &Sir| format!("{s:.3} {i:.3} {r:.3}");
    let shares: Vec<_> = sim.model().states().iter().map(shares).collect();
    assert_eq!(shares, ["0.046 0.002 0.952", "0.092 0.002 0.906", "0.089 0.002 0.909"]);
    assert_eq!(sim.now(), 174.0);
}

#[test]
fn the_study_takes_a_scenario_file_as_a_parameter() {
    let scenarios = ["built-in".to_owned(), path("country.json"), path("missing.json")];
    let results = study().set("scenario", scenarios).until(10.0).run().unwrap();
    for scenario in &results.scenarios()[..2] {
        assert_eq!(scenario.metric("changes").unwrap().mean(), 307.0);
    }
    assert_eq!(results.failures().count(), 1);
}
