//! Studies of service systems that end early, or leave jobs behind.

use devs_core::coupled;
use devs_lab::{Params, Results, Run, Study};
use devs_modelbase::queueing::{Facility, Resource, Timetable};
use devs_modelbase::*;

coupled! {
    struct Office { door: Generator, desk: Facility }
    couplings { door.job -> desk.job; }
}

coupled! {
    /// Nobody gives a bed back.
    struct Ward { door: Generator, beds: Resource }
    couplings { door.job -> beds.job; }
}

coupled! {
    struct Line { door: Generator, first: Facility, second: Facility }
    couplings {
        door.job -> first.job;
        first.done -> second.job;
        second.taken -> first.release;
    }
}

fn every_minute() -> Generator {
    Generator::new(Variable::constant(1.0).unwrap())
}

fn desk(staff: impl Into<Timetable<usize>>, service: f64) -> Facility {
    Facility::new(staff, Variable::constant(service).unwrap()).unwrap()
}

fn warnings(results: &Results) -> String {
    results.warnings().collect()
}

#[test]
fn a_replication_that_is_over_counts_in_the_later_periods() {
    // One job, served from 1 to 5 in one replication and from 1 to 25 in the other.
    let build = |run: &Run| {
        let service = [4.0, 24.0][run.replication() as usize];
        Ok(Office { door: every_minute().limit(1), desk: desk(1, service) })
    };
    let study = Study::of(Params::new(), build).until(f64::INFINITY).period(10.0);
    let results = study.replications(2).run().unwrap();
    for (name, expected) in
        [("desk.throughput", [0.05, 0.0, 0.05]), ("desk.utilization", [0.65, 0.5, 0.25])]
    {
        let periods = results.scenarios()[0].by_period(name);
        assert_eq!(periods.len(), 3);
        for (period, expected) in periods.into_iter().zip(expected) {
            assert!((period.unwrap().mean() - expected).abs() < 1e-12, "{name}: {period:?}");
        }
    }
    assert_eq!(warnings(&results), "");
}

#[test]
fn jobs_that_the_last_shift_leaves_are_told() {
    let build = |_: &Run| {
        let staff = Timetable::every(98.5, [1, 0])?;
        Ok(Office { door: every_minute().limit(100), desk: desk(staff, 0.25) })
    };
    let study = Study::of(Params::new(), build).until(f64::INFINITY).replications(3);
    let text = warnings(&study.metric("wait", "desk.wait").run().unwrap());
    assert!(text.starts_with("`desk` was left with jobs and no event to come (6 in all"), "{text}");
}

#[test]
fn a_wait_that_leaves_out_more_than_a_tenth_of_the_jobs_is_told() {
    let warned = |beds| {
        let build = move |_: &Run| Ok(Ward { door: every_minute(), beds: Resource::new(beds)? });
        let study = Study::of(Params::new(), build).until(100.0);
        warnings(&study.metric("at_once", "beds.wait<=0").run().unwrap())
    };
    assert!(warned(4).starts_with("`beds` still had 96 % of its jobs"), "{}", warned(4));
    assert_eq!(warned(95), "");
}

#[test]
fn a_release_needs_a_facility_that_waits_for_it() {
    let build = |_: &Run| {
        let second = desk(1, 2.0).capacity(1)?.block_when_full();
        Ok(Line { door: every_minute(), first: desk(1, 0.5), second })
    };
    let results = Study::of(Params::new(), build).until(9.0).run().unwrap();
    let cause = results.failures().next().unwrap().cause();
    assert!(cause.contains("add `.wait_for_release()`"), "{cause}");
}
