//! Several ranks on this machine. Each runs this test binary, and writes what it finds to a file.

use std::{env, fs};

use devs_core::ExactTime;
use devs_lab::BoxError;
use devs_lab::parallel::{Cut, Parallel, Ranks};

use crate::assert_mentions;
use crate::cluster::Cluster;
use crate::failures::{Deed, Office, offices};
use crate::networks::Network;

#[path = "../../../examples/examples/phold.rs"]
#[expect(dead_code, unreachable_pub, reason = "it is a program")]
mod phold;

const PLAY: &str = "PARALLEL_TEST_PLAY";

fn play(name: &str, ranks: &Ranks) -> Result<String, BoxError> {
    let last = ranks.number() + 1 == ranks.count();
    let start = |cut: Cut<Office, ()>| Parallel::builder(cut.link_all(2.0)).ranks(ranks).build();
    match name {
        "phold" => return phold::run(1_000, 20.0, 2, ranks),
        "random" => {
            for (seed, network) in (0..12).map(|seed| (seed, Network::new(seed))) {
                assert_eq!(network.parallel::<f64>(2, 20, ranks), network.ordinary::<f64>());
                let exact = network.parallel::<ExactTime>(1, 40, ranks);
                assert_eq!(exact, network.ordinary::<ExactTime>());
                crate::cells::compare(seed, 1, ranks);
            }
        }
        "share" => {
            let run = start(offices(&[]))?;
            return Ok(format!("{:?}", run.parts().map(|part| part.0).collect::<Vec<_>>()));
        }
        "fail" => _ = start(offices(&[(1, Deed::Fail, 5.0)]))?.run_until(f64::INFINITY)?,
        "panic" => _ = start(offices(&[(2, Deed::Panic, 5.0)]))?.run_until(f64::INFINITY)?,
        "unbuilt" if last => _ = start(Cut::new(4, |_| Err("no plan".into())))?,
        "unbuilt" => _ = start(offices(&[]))?,
        "leave" if last => _ = start(offices(&[]))?,
        "leave" => _ = start(offices(&[]))?.run_until(9.0)?,
        "seeds" => _ = Parallel::builder(offices(&[])).seed(last.into()).ranks(ranks).build()?,
        _ => _ = start(offices(&[]))?.run_until(if last { 5.0 } else { 9.0 })?,
    }
    Ok("done".into())
}

/// Under `mpirun`, this is `main`.
#[test]
fn a_rank_plays() {
    let ranks = Ranks::join().unwrap();
    let Ok(names) = env::var(PLAY) else {
        return assert_eq!(play("share", &ranks).unwrap(), "[0, 1, 2, 3]");
    };
    let found = names.split(' ').map(|name| play(name, &ranks).unwrap_or_else(|e| e.to_string()));
    fs::write(ranks.number().to_string(), found.collect::<Vec<_>>().join("\n")).unwrap();
}

/// What each rank has found.
fn job(ranks: u32, names: &str) -> Vec<String> {
    let cluster = Cluster::new();
    let mut command = cluster.mpirun(ranks, &["--exact", "ranks::a_rank_plays"]);
    let output = command.env(PLAY, names).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    (0..ranks).map(|rank| fs::read_to_string(cluster.path(&rank.to_string())).unwrap()).collect()
}

#[test]
#[ignore = "needs Open MPI"]
fn any_number_of_ranks_gives_the_ordinary_result() {
    let ordinary = phold::run(1_000, 20.0, 0, &Ranks::join().unwrap()).unwrap();
    for ranks in 1..=4 {
        assert_eq!(job(ranks, "phold random"), vec![format!("{ordinary}\ndone"); ranks as usize]);
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn a_rank_holds_only_its_own_parts() {
    assert_eq!(job(3, "share"), ["[0, 3]", "[1]", "[2]"]);
    assert_eq!(job(5, "share")[4], "[]");
}

#[test]
#[ignore = "needs Open MPI"]
fn a_failure_on_one_rank_ends_the_run_on_all() {
    let errors = [
        "`parts[1].ticker` at time 5: out of paper",
        "`parts[2]` at time 5: panicked: out of ink",
        "`parts[2]` at time 0: no plan",
    ];
    assert_eq!(job(3, "fail panic unbuilt"), vec![errors.join("\n"); 3]);
}

#[test]
#[ignore = "needs Open MPI"]
fn ranks_that_disagree_are_told_so() {
    let ended = "rank 2 has ended before the others";
    assert_eq!(job(3, "leave"), [ended, ended, "done"]);
    job(2, "seeds").iter().for_each(|found| assert_mentions(found, &["differ in their seed"]));
    job(2, "times").iter().for_each(|found| assert_mentions(found, &["the same times"]));
}
