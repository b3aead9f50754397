//! Several ranks on this machine.

use std::collections::HashMap;
use std::fs;
use std::process::{Command, Stdio};

use crate::cluster::Cluster;
use crate::models::assert_mentions;
use crate::program::*;

impl Cluster {
    fn study(&self, ranks: u32, args: &str) -> Command {
        let mut command = self.mpirun(ranks, &ENTRY);
        pass_args(&mut command, &args.split(' ').collect::<Vec<_>>());
        command
    }

    /// How many replications each process started.
    fn shares(&self) -> HashMap<String, usize> {
        let mut shares = HashMap::new();
        for process in fs::read_to_string(self.path("log")).unwrap().lines() {
            *shares.entry(process.to_owned()).or_default() += 1;
        }
        shares
    }
}

fn alone(args: &str) -> Ended {
    run(&args.split(' ').collect::<Vec<_>>())
}

#[test]
#[ignore = "needs Open MPI"]
fn any_number_of_ranks_gives_the_result_of_one_process() {
    let cluster = Cluster::new();
    let args = "--precision system_time=3% --baseline load=0.3 --format json";
    let expected = alone(args).success();
    for (ranks, threads) in [(1, ""), (2, " --threads 3"), (4, "")] {
        let mut job = cluster.study(ranks, &format!("{args}{threads}"));
        assert_eq!(Ended::of(&mut job).success(), expected, "{ranks} ranks");
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn other_ranks_take_all_the_work_that_one_long_replication_leaves() {
    let cluster = Cluster::new();
    // Replication 0 lasts until every other has started, so any fixed division would never end.
    let mut job = cluster.study(3, "--set load=0.3 --replications 60");
    Ended::of(job.env(LOG, "log").env(FIRST_AWAITS, "60")).success();
    let shares = cluster.shares();
    assert_eq!(shares.values().sum::<usize>(), 60);
    assert!(shares.len() > 1 && shares.values().any(|&share| share == 1), "{shares:?}");
}

#[test]
#[ignore = "needs Open MPI"]
fn failures_on_any_rank_reach_the_leader() {
    let args = "--set fault=panic,error --format json";
    let (shared, alone) = (Ended::of(&mut Cluster::new().study(3, args)), alone(args));
    assert_eq!((shared.code, shared.stdout.lines().next()), (Some(1), Some("{")));
    assert_mentions(shared.stdout, &[&alone.stdout]);
    assert_mentions(shared.stderr, &[&alone.stderr]);
}

#[test]
#[ignore = "needs Open MPI"]
fn a_job_whose_rank_is_killed_resumes_with_another_number_of_ranks() {
    let cluster = Cluster::new();
    let study = "--replications 60 --format json";
    let journalled = format!("{study} --journal journal");
    let mut job = cluster.study(3, &journalled);
    job.env(LOG, "log").env(STALL_FROM, "30").stdout(Stdio::null()).stderr(Stdio::null());
    let mut job = job.spawn().unwrap();
    await_lines(&cluster.path("journal"), 1 + 2 * 30);
    let rank = cluster.shares().into_keys().max().unwrap();
    Command::new("sh").args(["-c", &format!("kill -KILL {rank}")]).status().unwrap();
    assert!(!job.wait().unwrap().success());

    let recorded = fs::read(cluster.path("journal")).unwrap();
    let refused = Ended::of(&mut cluster.study(3, &format!("{journalled} --seed 1")));
    assert_eq!(refused.code, Some(1));
    assert_mentions(refused.stderr, &["different experiment"]);
    assert_eq!(fs::read(cluster.path("journal")).unwrap(), recorded);

    let resumed = Ended::of(&mut cluster.study(2, &journalled));
    assert_mentions(&resumed.stderr, &["holds 60 replication"]);
    assert_eq!(resumed.success(), alone(study).success());
}
