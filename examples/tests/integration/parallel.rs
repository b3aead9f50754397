//! PHOLD and the epidemic on several threads.

use devs_lab::parallel::{Parallel, Ranks, Strips};

use crate::assert_near;
use crate::programs::{epidemic, phold};

#[test]
fn phold_prints_one_line_on_any_number_of_threads() {
    let alone = Ranks::join().unwrap();
    for processes in [0, 5, 1_000] {
        let lines =
            [0, 1, 2, 3].map(|threads| phold::run(processes, 55.0, threads, &alone).unwrap());
        assert!(lines.iter().all(|line| *line == lines[0]), "{lines:?}");
        // A message is sent every 1.1, with a variance of 1, and the first after 1.
        let count: f64 = lines[0].split(' ').next().unwrap().parse().unwrap();
        let variance = processes as f64 * 55.0 / 1.1_f64.powi(3);
        assert_near(count, processes as f64 * 50.0, 4.0 * variance.sqrt());
    }
}

#[test]
fn the_epidemic_in_strips_ends_as_cadmiums() {
    let mut run =
        Parallel::builder(Strips::new(epidemic::country().unwrap(), 1.0)).build().unwrap();
    run.run_until(416.0).unwrap();
    let cells = run.parts().flat_map(|(_, strip)| strip.states());
    assert_near(cells.map(|cell| cell.r).sum(), 9601.724, 1e-6);
    assert_eq!(run.statistics().events(), 446_531);
}
