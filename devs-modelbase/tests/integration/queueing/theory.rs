//! Long runs against closed forms and small Markov chains. Each tolerance is about four standard
//! errors.

use devs_core::prelude::*;
use devs_modelbase::queueing::*;
use devs_modelbase::*;

use super::{Outcome, exponential, figures, framed, measured};
use crate::{assert_near, constant};

fn poisson(rate: f64) -> Generator {
    Generator::new(exponential(1.0 / rate))
}

/// The stationary shares of the states `0..states`, whose `moves` are (target, rate). No state may
/// be left at a rate above 25.
fn stationary(states: usize, moves: impl Fn(usize) -> Vec<(usize, f64)>) -> Vec<f64> {
    let moves: Vec<_> = (0..states).map(moves).collect();
    let mut shares = vec![1.0 / states as f64; states];
    for _ in 0..3_000 {
        let before = shares.clone();
        for (state, moves) in moves.iter().enumerate() {
            for &(target, rate) in moves {
                shares[state] -= before[state] * rate / 25.0;
                shares[target] += before[state] * rate / 25.0;
            }
        }
    }
    shares
}

#[test]
fn impatient_jobs_follow_erlang_a() -> Outcome {
    let shares = stationary(30, |n| {
        let leaving = n.min(3) as f64 + 0.5 * n.saturating_sub(3) as f64;
        vec![((n + 1).min(29), 3.0), (n.saturating_sub(1), leaving)]
    });
    let queue: f64 = shares.iter().enumerate().map(|(n, p)| n.saturating_sub(3) as f64 * p).sum();

    let agents = Facility::new(3, exponential(1.0))?.patience(exponential(2.0));
    let found = figures(&measured(framed(poisson(3.0), agents), 20_000.0));
    assert_near(found["model.queue_length"], queue, 0.07);
    assert_near(found["model.gave_up"], 0.5 * queue / 3.0, 0.012);
    assert_eq!(found["model.lost"], found["model.gave_up"]);
    Ok(())
}

#[test]
fn discouraged_arrivals_are_told_from_those_that_find_it_full() -> Outcome {
    // Who joins with the chance 1 / (n + 1) makes the shares 1 : 2 : 2 : 4/3 at load 2.
    let shop = Facility::new(1, exponential(1.0))?.capacity(3)?;
    let shop = shop.balk(|_, inside| inside as f64 / (inside + 1) as f64);
    let found = figures(&measured(framed(poisson(2.0), shop), 20_000.0));
    let all = 5.0 + 4.0 / 3.0;
    assert_near(found["model.balked"], (2.0 / 2.0 + 2.0 * 2.0 / 3.0) / all, 0.01);
    assert_near(found["model.lost"] - found["model.balked"], 4.0 / 3.0 / all, 0.015);
    assert_near(found["model.utilization"], 1.0 - 1.0 / all, 0.012);
    Ok(())
}

coupled! {
    struct Ward { beds: Resource, stay: Facility }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> beds.job;
        beds.done -> stay.job;
        stay.done -> beds.release, self.done;
    }
}

#[test]
fn the_wait_for_a_resource_follows_erlang_c() -> Outcome {
    // Two units at an offered load of 1: a third wait, for an exponential 1.
    let ward = Ward { beds: Resource::new(2)?, stay: Facility::new(usize::MAX, exponential(1.0))? };
    let sim = measured(framed(poisson(1.0), ward), 40_000.0);
    assert_near(figures(&sim)["model.beds.wait"], 1.0 / 3.0, 0.04);
    assert_near(figures(&sim)["model.beds.utilization"], 0.5, 0.015);
    let mut tail = None;
    sim.read_meters(|reading| {
        if reading.name() == "model.beds.wait" {
            tail = reading
                .share_within(1.0)
                .unwrap()
                .0
                .zip(reading.histogram().unwrap().quantile(0.9));
        }
    });
    let (within, ninth_decile) = tail.unwrap();
    assert_near(within, 1.0 - (-1.0_f64).exp() / 3.0, 0.015);
    assert_near(ninth_decile, (10.0_f64 / 3.0).ln(), 0.13);
    Ok(())
}

#[test]
fn jobs_that_need_several_units_of_several_pools_follow_the_product_form() -> Outcome {
    // Class 0 needs (1, 0) and class 1 needs (2, 1) of (4, 1), and neither waits. Each offers a
    // load of 1, so a state (a, b) has the weight 1 / (a! b!).
    let beds = Resource::new(4)?.and(1)?.needs(|job: &Job, pool| [1, 0][pool] + job.class);
    let stay = Facility::new(usize::MAX, Variable::uniform(0.0, 2.0)?)?;
    let ward = Ward { beds: beds.patience(constant(0.0)), stay };
    let sim = measured(framed(poisson(2.0).classes([(0, 1.0), (1, 1.0)])?, ward), 15_000.0);
    let (without, with) = (2.5 + 1.0 / 6.0 + 1.0 / 24.0, 2.5);
    let served = |class| sim.model().transducer.class_summary(class, 15_000.0).throughput.unwrap();
    assert_near(served(0), 1.0 - (1.0 / 24.0 + 0.5) / (without + with), 0.03);
    assert_near(served(1), 2.5 / (without + with), 0.02);
    assert_near(figures(&sim)["model.beds.utilization[1]"], with / (without + with), 0.015);
    Ok(())
}

#[test]
fn resumed_jobs_follow_the_formula_for_preemptive_priorities() -> Outcome {
    let service = JobTime::from_fn(|job: &Job, _| [1.0, 2.0][job.class]);
    let desk = Facility::new(1, service)?.priority(|job: &Job| job.class as f64);
    let jobs = poisson(0.45).classes([(0, 0.3), (1, 0.15)])?;
    let sim = measured(framed(jobs, desk.interrupt(Interrupted::Resume)), 100_000.0);
    let time = |class| sim.model().transducer.class_summary(class, 1e5).system_time.mean().unwrap();
    assert_near(time(0), 1.0 + 0.15 / 0.7, 0.02);
    assert_near(time(1), 2.0 / 0.7 + (0.15 + 0.3) / (0.7 * 0.4), 0.2);
    Ok(())
}

coupled! {
    /// A server that always has a job of class 1, among others that come on their own.
    struct Saturated { backlog: Generator, others: Generator, desk: Facility }
    couplings {
        backlog.job -> desk.job;
        others.job -> desk.job;
        desk.done -> backlog.pull filter |job| (job.class == 1).then_some(());
    }
}

fn saturated(jobs: u64, others: Generator, desk: Facility) -> Saturated {
    Saturated { backlog: Generator::new(constant(0.0)).class(1).pulled(jobs), others, desk }
}

#[test]
fn a_restarted_job_takes_its_known_completion_time() -> Outcome {
    // It needs 2 without an urgent arrival, and each try that fails adds an urgent busy period.
    let service = JobTime::from_fn(|job: &Job, _| [0.5, 2.0][job.class]);
    let desk = Facility::new(1, service)?.priority(|job: &Job| job.class as f64);
    let model = saturated(2, poisson(0.4), desk.interrupt(Interrupted::Restart));
    let found = figures(&measured(model, 60_000.0));
    let completion = (0.8_f64.exp() - 1.0) * (1.0 / 0.4 + 0.5 / 0.8);
    assert_near(1.0 / found["backlog.throughput"], completion, 0.08);
    assert_near(found["desk.interruptions"], 0.4 * 0.8, 0.01);
    Ok(())
}

#[test]
fn each_server_fails_by_its_own_working_time() -> Outcome {
    let machines = || Facility::new(3, exponential(1.0)).unwrap();
    let machines = || machines().breakdowns(Variable::uniform(1.0, 7.0).unwrap(), exponential(1.0));
    let found = figures(&measured(saturated(5, poisson(1.0).limit(0), machines()), 10_000.0));
    assert_near(found["desk.down"], 0.2, 0.012);
    assert_near(found["desk.utilization"] + found["desk.down"], 1.0, 1e-9);
    assert_near(found["desk.throughput"], 2.4, 0.07);

    // An idle one does not wear.
    let found = figures(&measured(framed(poisson(0.6), machines()), 30_000.0));
    assert_near(found["model.down"], 0.2 / 4.0, 0.005);
    Ok(())
}

coupled! {
    struct Tandem { first: Facility, second: Facility }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> first.job;
        first.done -> second.job;
        second.taken -> first.release;
        second.done -> self.done;
    }
}

#[test]
fn a_full_buffer_blocks_as_its_markov_chain_says() -> Outcome {
    // A state is 4 · (jobs in the first, to 2) + (jobs past it, where 3 means that one is blocked).
    let shares = stationary(12, |state| match (state / 4, state % 4) {
        (0, 3) => vec![(0, 1.0)],
        (first, past) => {
            let moves = [
                (first < 2).then_some((state + 4, 1.5)),
                (first > 0 && past < 2).then(|| (state - 3, 1.0)),
                (first > 0 && past == 2).then_some((state + 1, 1.0)),
                (past == 3).then(|| (state - 5, 0.8)),
                (past == 1 || past == 2).then(|| (state - 1, 0.8)),
            ];
            moves.into_iter().flatten().collect()
        }
    });
    let first = Facility::new(1, exponential(1.0))?.capacity(2)?.wait_for_release();
    let second = Facility::new(1, exponential(1.25))?.capacity(2)?.block_when_full();
    let found = figures(&measured(framed(poisson(1.5), Tandem { first, second }), 30_000.0));
    let full: f64 = shares[8..].iter().sum();
    assert_near(found["model.first.lost"], full, 0.012);
    assert_near(found["model.first.blocked"], shares[7] + shares[11], 0.017);
    assert_near(found["model.second.throughput"], 1.5 * (1.0 - full), 0.015);
    assert_eq!(found["model.second.lost"], 0.0);
    Ok(())
}

coupled! {
    struct Parallel { fork: Fork, branches: Vec<Station>, join: Join }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> fork.job;
        fork.job[_] -> branches[_].job;
        branches[..].done -> join.job;
        join.done -> self.done;
    }
}

#[test]
fn two_branches_take_their_known_time_to_join() -> Outcome {
    // (12 − load) / 8 times the time in one branch, of which the join has twice the excess.
    let branches = vec![Station::new(1, exponential(1.0))?; 2];
    let model = Parallel { fork: Fork::new(2)?, branches, join: Join::new(2)? };
    let sim = measured(framed(poisson(0.4), model), 60_000.0);
    let time = sim.model().transducer.summary(60_000.0).system_time.mean().unwrap();
    assert_near(time, 11.6 / 8.0 / 0.6, 0.1);
    assert_near(figures(&sim)["model.join.wait"], 2.0 * 3.6 / 8.0 / 0.6, 0.08);
    Ok(())
}

coupled! {
    struct Checkout { door: ShortestQueue, tills: Vec<Facility> }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> door.job;
        door.job[_] -> tills[_].job;
        tills[_].done -> door.left[_];
        tills[_].overflow -> door.left[_];
        tills[..].done -> self.done;
    }
}

#[test]
fn the_shortest_queue_follows_its_markov_chain() -> Outcome {
    let shares = stationary(16, |state| {
        let (first, second) = (state / 4, state % 4);
        let moves = [
            (state < 15).then_some((state + if first <= second { 4 } else { 1 }, 1.5)),
            (first > 0).then(|| (state - 4, 1.0)),
            (second > 0).then(|| (state - 1, 1.0)),
        ];
        moves.into_iter().flatten().collect()
    });
    let tills = vec![Facility::new(1, exponential(1.0))?.capacity(3)?; 2];
    let model = Checkout { door: ShortestQueue::new(2)?, tills };
    let found = figures(&measured(framed(poisson(1.5), model), 20_000.0));
    let idle = [shares[..4].iter().sum::<f64>(), shares.iter().step_by(4).sum()];
    assert_near(found["model.tills[0].utilization"], 1.0 - idle[0], 0.02);
    assert_near(found["model.tills[1].utilization"], 1.0 - idle[1], 0.02);
    Ok(())
}

coupled! {
    struct Shuttle { people: Generator, stop: Batcher }
    couplings { people.job -> stop.job; }
}

#[test]
fn a_batch_that_only_times_out_has_its_known_wait() -> Outcome {
    // The first waits the whole 3, and each of the 6 that follow on average half of that.
    let model = Shuttle { people: poisson(2.0), stop: Batcher::new(1_000)?.timeout(3.0)? };
    assert_near(figures(&measured(model, 10_000.0))["stop.wait"], (3.0 + 6.0 * 1.5) / 7.0, 0.025);
    Ok(())
}

#[test]
fn groups_follow_the_formula_for_bulk_arrivals() -> Outcome {
    // Sizes 1 and 3 have the moments 2 and 5: the system time is (1 + 5/2) / (2 (1 − load)).
    let groups = poisson(0.2).groups([(1, 1.0), (3, 1.0)])?;
    let sim = measured(framed(groups, Facility::new(1, exponential(1.0))?), 100_000.0);
    let time = sim.model().transducer.summary(1e5).system_time.mean().unwrap();
    assert_near(time, 3.5 / 1.2, 0.17);
    Ok(())
}
