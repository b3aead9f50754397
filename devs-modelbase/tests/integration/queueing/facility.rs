//! A facility on schedules that can be worked out on paper.

use devs_core::prelude::*;
use devs_modelbase::queueing::*;
use devs_modelbase::*;

use super::{Outcome, exponential, figures, framed, job, measured};
use crate::{constant, play};

/// Gives it jobs as (time, class), numbered from 0, and returns (time, number) of those that were
/// served and of those that were not.
fn serve(facility: Facility, jobs: &[(f64, usize)]) -> [Vec<(f64, u64)>; 2] {
    let events = jobs.iter().zip(0..).map(|(&(time, class), id)| (time, job(id, class)));
    let read = |out: &mut FacilityOutputs<Job, f64>| {
        let done = out.done.drain().map(|job| (true, job.id));
        done.chain(out.overflow.drain().map(|job| (false, job.id))).collect()
    };
    let (seen, _) = play(facility, events, |input, job| input.job.send(job), read, 99.0).unwrap();
    [true, false].map(|is_served| {
        seen.iter().filter(|(_, what)| what.0 == is_served).map(|&(t, what)| (t, what.1)).collect()
    })
}

fn by_class(facility: Facility) -> Facility {
    facility.order(Order::Priority(|job| job.class as f64))
}

#[test]
fn without_its_options_it_is_a_station_to_the_bit() -> Outcome {
    fn departures<M: System>(model: M, gap: Variable) -> Summary {
        let jobs = Generator::new(gap).classes([(0, 1.0), (1, 2.0), (4, 1.0)]).unwrap();
        let mut sim = Simulator::new(framed(jobs, model)).unwrap();
        sim.run_until(300.0).unwrap();
        sim.model().transducer.class_summary(1, 300.0)
    }
    let (key, class) = (|job: &Job| job.class as f64, |job: &Job| job.class);
    // Overloaded, so that both the queue and the servers outgrow their short forms; then with ties.
    let cases = [(40, exponential(10.0), exponential(0.2)), (2, constant(3.0), constant(1.0))];
    for (servers, service, gap) in cases {
        for order in [Order::Fifo, Order::Lifo, Order::Priority(key), Order::RoundRobin(class)] {
            let station = Station::new(servers, service.clone())?.capacity(120)?.order(order);
            let facility = Facility::new(servers, service.clone())?.capacity(120)?.order(order);
            let expected = departures(station, gap.clone());
            assert!(expected.solved > 50);
            assert_eq!(departures(facility, gap.clone()), expected, "{order:?}");
        }
    }
    Ok(())
}

#[test]
fn a_smaller_staff_finishes_its_work_and_none_serves_nobody() -> Outcome {
    let staff = Timetable::new([(4.0, 2), (6.0, 1), (10.0, 0)])?;
    let jobs = [(0.0, 0), (2.0, 0), (3.0, 0), (3.0, 0), (15.0, 0)];
    let [done, _] = serve(Facility::new(staff.clone().repeating(), constant(5.0))?, &jobs);
    assert_eq!(done, [(5.0, 0), (7.0, 1), (12.0, 2), (25.0, 3), (25.0, 4)]);
    let [done, _] = serve(Facility::new(staff, constant(5.0))?, &jobs);
    assert_eq!(done.len(), 3);

    // The shift ends with the service, and no other starts.
    let staff = Timetable::every(5.0, [1, 0, 1])?;
    let [done, _] = serve(Facility::new(staff, constant(5.0))?, &[(0.0, 0), (0.0, 0)]);
    assert_eq!(done, [(5.0, 0), (15.0, 1)]);
    Ok(())
}

#[test]
fn a_job_gives_up_unless_its_turn_comes_by_then() -> Outcome {
    let patience = JobTime::from_fn(|job: &Job, _| job.class as f64);
    let facility = Facility::new(1, constant(5.0))?.patience(patience);
    let [done, lost] = serve(facility, &[(0.0, 0), (1.0, 3), (1.0, 4), (1.0, 4), (2.0, 0)]);
    assert_eq!(done, [(5.0, 0), (10.0, 2)]);
    assert_eq!(lost, [(2.0, 4), (4.0, 1), (5.0, 3)]);
    Ok(())
}

#[test]
fn an_urgent_job_interrupts_the_last_of_the_least_urgent() -> Outcome {
    let jobs = [(0.0, 1), (1.0, 1), (2.0, 1), (4.0, 0)];
    let facility = |how| by_class(Facility::new(2, constant(10.0)).unwrap()).interrupt(how);
    let [done, _] = serve(facility(Interrupted::Resume), &jobs);
    assert_eq!(done, [(10.0, 0), (14.0, 3), (17.0, 1), (24.0, 2)]);
    let [done, _] = serve(facility(Interrupted::Restart), &jobs);
    assert_eq!(done, [(10.0, 0), (14.0, 3), (20.0, 1), (24.0, 2)]);

    // Only the job that was never served gives up.
    let [done, lost] = serve(facility(Interrupted::Resume).patience(constant(3.0)), &jobs);
    assert_eq!((done.len(), lost), (3, vec![(5.0, 2)]));
    Ok(())
}

#[test]
fn a_server_wears_across_jobs_and_keeps_its_job_through_the_repair() -> Outcome {
    let machine = Facility::new(1, constant(3.0))?.breakdowns(constant(4.0), constant(10.0));
    let [done, _] = serve(machine.clone(), &[(0.0, 0), (20.0, 0), (40.0, 0)]);
    assert_eq!(done, [(3.0, 0), (33.0, 1), (53.0, 2)]);

    // An urgent job waits for the repair, and the interrupted one has worn the server too.
    let machine = by_class(machine).interrupt(Interrupted::Resume);
    let [done, _] = serve(machine, &[(0.0, 1), (2.0, 0)]);
    assert_eq!(done, [(15.0, 1), (16.0, 0)]);
    Ok(())
}

coupled! {
    struct Merge { sources: [Generator; 2], feeders: [Facility; 2], press: Facility }
    couplings {
        sources[_].job -> feeders[_].job;
        feeders[..].done -> press.job;
        press.taken -> feeders[..].release;
    }
}

#[test]
fn each_of_several_blocked_servers_is_freed_by_its_own_job() -> Outcome {
    // Both finish at 1 and the press is busy to 11: the first one's second job is blocked from 2,
    // behind the second one's first.
    let source = |class| Generator::new(constant(0.0)).limit(2).class(class);
    let feeder = Facility::new(1, constant(1.0))?.wait_for_release();
    let press = Facility::new(1, constant(10.0))?.capacity(1)?.block_when_full();
    let model = Merge { sources: [0, 1].map(source), feeders: [feeder.clone(), feeder], press };
    let found = figures(&measured(model, 100.0));
    assert_eq!(found["feeders[0].blocked"], 0.19);
    assert_eq!(found["feeders[1].blocked"], (10.0 + 19.0) / 100.0);
    assert_eq!((found["press.utilization"], found["press.throughput"]), (0.4, 0.04));
    Ok(())
}

#[test]
fn each_source_of_chance_leaves_the_others_as_they_were() -> Outcome {
    use std::sync::{Arc, Mutex};
    let draws = |options: &dyn Fn(Facility) -> Facility| {
        let logs = [(); 2].map(|()| Arc::new(Mutex::new(Vec::new())));
        let [service, patience] = logs.clone().map(|log| {
            JobTime::from_fn(move |_, rng| {
                log.lock().unwrap().push(rng.random::<f64>());
                1.0
            })
        });
        let facility = options(Facility::new(1, service).unwrap().patience(patience));
        measured(framed(Generator::new(exponential(1.0)), facility), 300.0);
        logs.map(|log| log.lock().unwrap()[..50].to_vec())
    };
    let plain = draws(&|facility| facility);
    assert_ne!(plain[0], plain[1]);
    assert_eq!(draws(&|facility| facility.breakdowns(exponential(2.0), exponential(1.0))), plain);
    assert_eq!(draws(&|facility| facility.balk(|_, _| 0.3)), plain);
    Ok(())
}

#[test]
fn it_counts_exact_time() -> Outcome {
    type Call = Job<ExactTime>;
    let minutes = ExactTime::from_minutes;
    let staff = Timetable::every(minutes(60), [0, 1])?.repeating();
    let desk = Facility::<Call, ExactTime>::new(staff, Variable::constant(minutes(25))?)?
        .breakdowns(Variable::constant(minutes(60))?, Variable::constant(minutes(1))?);
    let mut sim = Simulator::new(desk)?;
    sim.inject(minutes(5), |input| input.job.extend((0..4).map(|id| Job::new(id, 0, minutes(5)))))?;
    let mut times = Vec::new();
    sim.run_until_with(minutes(300), |time, _| times.push(time))?;
    assert_eq!(times, [85, 110, 136, 205].map(minutes));
    Ok(())
}

#[test]
fn mistakes_name_their_cause() -> Outcome {
    let facility = || Facility::<Job>::new(1, constant(1.0)).unwrap();
    let failure = |facility: Facility| {
        let played =
            play(facility, [(0.0, job(0, 0))], |i, job| i.job.send(job), |_| vec![()], 9.0);
        played.unwrap_err().to_string()
    };
    let negative = || JobTime::from_fn(|_, _| -1.0);
    for (facility, words) in [
        (facility().interrupt(Interrupted::Resume), "they have no priorities"),
        (facility().block_when_full(), "it is never full"),
        (facility().balk(|_, _| 1.5), "must be from 0 to 1, but it is 1.5"),
        (facility().patience(negative()), "-1.0 as a patience"),
        (Facility::new(1, negative())?, "-1.0 as a service time"),
    ] {
        let text = failure(facility);
        assert!(text.contains(words), "{text}");
    }
    let closed = Facility::<Job>::new(Timetable::every(1.0, [0, 0])?, constant(1.0));
    assert_eq!(
        closed.unwrap_err().to_string(),
        "`servers` of a facility must be at least 1 at some time; got 0"
    );
    assert_eq!(facility().capacity(0).unwrap_err().parameter(), "capacity");
    for steps in [vec![], vec![(0.0, 1)], vec![(f64::NAN, 1)], vec![(f64::INFINITY, 1), (1.0, 1)]] {
        assert_eq!(Timetable::new(steps).unwrap_err().parameter(), "steps");
    }
    Ok(())
}
