//! Resources, joins, timeouts, deadlines and closures, on paper.

use devs_core::prelude::*;
use devs_modelbase::queueing::*;
use devs_modelbase::*;

use super::{Outcome, job};
use crate::{Timed, constant, play};

const TAKE: bool = true;
const GIVE: bool = false;

fn grants(resource: Resource, events: &[(f64, bool, Job)]) -> Result<Timed<u64>, devs_core::Error> {
    let events = events.iter().map(|&(time, takes, job)| (time, (takes, job)));
    let send = |input: &mut ResourceInputs<Job, f64>, (takes, job)| {
        if takes { &mut input.job } else { &mut input.release }.send(job);
    };
    Ok(play(resource, events, send, |out| out.done.drain().map(|job| job.id).collect(), 99.0)?.0)
}

#[test]
fn no_job_overtakes_one_that_waits_for_more_units() -> Outcome {
    let resource = Resource::new(3)?.needs(|job: &Job, _| job.class);
    let events = [
        (0.0, TAKE, job(0, 2)),
        (1.0, TAKE, job(1, 3)),
        (2.0, TAKE, job(2, 1)),
        // It gives back what it took, whatever its class has become.
        (5.0, GIVE, job(0, 1)),
        (8.0, GIVE, job(1, 3)),
    ];
    assert_eq!(grants(resource.clone(), &events)?, [(0.0, 0), (5.0, 1), (8.0, 2)]);
    let patient = JobTime::from_fn(|job: &Job, _| if job.id == 1 { 2.0 } else { 9.0 });
    assert_eq!(grants(resource.patience(patient), &events[..3])?, [(0.0, 0), (3.0, 2)]);
    Ok(())
}

#[test]
fn a_resource_follows_its_timetable_and_its_order() -> Outcome {
    let resource = Resource::new(Timetable::every(4.0, [0, 2, 1])?)?.order(Order::Lifo);
    let takes = (0..3).map(|id| (id as f64, TAKE, job(id, 0)));
    let events: Vec<_> = takes.chain([(9.0, GIVE, job(2, 0)), (10.0, GIVE, job(1, 0))]).collect();
    assert_eq!(grants(resource, &events)?, [(4.0, 2), (4.0, 1), (10.0, 0)]);
    Ok(())
}

#[test]
fn a_resource_refuses_what_can_never_work() -> Outcome {
    let twice = [(0.0, TAKE, job(0, 0)), (1.0, GIVE, job(0, 0)), (2.0, GIVE, job(0, 0))];
    let text = grants(Resource::new(1)?, &twice).unwrap_err().to_string();
    assert!(text.contains("Job(#0 at 0.0) came on `release`, but holds none"), "{text}");
    let greedy = Resource::new(5)?.and(2)?.needs(|_, _| 3);
    let text = grants(greedy, &twice).unwrap_err().to_string();
    assert!(text.contains("needs 3 units of pool 1, which never has more than 2"), "{text}");
    Ok(())
}

#[test]
fn a_join_waits_for_every_copy_and_reports_a_lost_one() -> Outcome {
    let copies =
        [(1.0, 0, false), (2.0, 1, true), (3.0, 0, false), (4.0, 1, false), (5.0, 0, false)];
    let events = copies.map(|(time, id, is_lost)| (time, (job(id, 3 - id as usize), is_lost)));
    let (seen, join) = play(
        Join::from_fn(|job: &Job| job.class),
        events,
        |input, (job, is_lost)| if is_lost { &mut input.lost } else { &mut input.job }.send(job),
        |out| vec![(out.done.len(), out.overflow.len())],
        9.0,
    )?;
    assert_eq!((seen, join.queued()), (vec![(4.0, (0, 1)), (5.0, (1, 0))], 0));

    let fork = |class| {
        let read = |out: &mut ForkOutputs<Job, f64>| out.job.drain().map(|copy| copy.0).collect();
        let fork = Fork::from_fn(|job: &Job| job.class);
        play(fork, [(1.0, job(0, class))], |input, job| input.job.send(job), read, 9.0)
    };
    assert_eq!(fork(3)?.0, [(1.0, 0), (1.0, 1), (1.0, 2)]);
    assert!(fork(0).unwrap_err().to_string().contains("is to have 0 copies"));
    Ok(())
}

#[test]
fn a_batch_leaves_when_full_or_when_its_first_job_has_waited() -> Outcome {
    let times = [0.0, 1.0, 2.0, 3.0, 8.0, 20.0, 21.0, 25.0, 25.0];
    let (seen, _) = play(
        Batcher::new(3)?.timeout(5.0)?,
        times.map(|time| (time, job(0, 0))),
        |input, job| input.job.send(job),
        |out| out.batch.iter().map(|batch| batch.len()).collect(),
        99.0,
    )?;
    assert_eq!(seen, [(2.0, 3), (8.0, 2), (25.0, 3), (30.0, 1)]);
    Ok(())
}

#[test]
fn deadlines_agree_with_a_sorted_list() {
    let mut rng = devs_core::Stream::new(1, 0, "deadlines");
    let (mut deadlines, mut list) = (Deadlines::new(), Vec::new());
    let mut longest = 0;
    for event in 0..6_000 {
        // It grows and shrinks in waves, across the size at which its form changes.
        let growth = if event / 300 % 2 == 0 { 0.7 } else { 0.3 };
        if list.is_empty() || rng.random_bool(growth) {
            let time = f64::from(rng.random_range(0..40));
            let place = list.partition_point(|(other, _, _)| *other <= time);
            list.insert(place, (time, event, deadlines.add(time, event)));
        } else if rng.random() {
            assert_eq!(deadlines.take_due(), Some(list.remove(0).1));
        } else {
            let (_, event, ticket) = list.remove(rng.random_range(0..list.len()));
            assert_eq!([deadlines.cancel(ticket), deadlines.cancel(ticket)], [Some(event), None]);
        }
        assert_eq!((deadlines.len(), deadlines.due()), (list.len(), list.first().map(|e| &e.1)));
        assert_eq!(deadlines.time_advance(0.0), list.first().map_or(f64::INFINITY, |e| e.0));
        longest = longest.max(list.len());
    }
    assert!(longest > 100);
}

#[test]
fn probes_take_closures_that_capture() -> Outcome {
    let (worth, limit) = (vec![0.0, 10.0], 0);
    let value = TimeAverage::from_fn(0.0, move |server: &Server| worth[server.busy_servers()])?;
    let is_over = Shares::from_fn(0.0, move |server: &Server| server.busy_servers() > limit)?;
    let instrument = Instrument::<Server>::new()
        .before_external_fn(move |_, _, out| out.send(limit + 1))
        .before_internal_fn(move |_, out| out.send(limit + 2));
    let (seen, probed) = play(
        Probed::new(Server::new(constant(3.0)), Both(instrument, Both(value, is_over))),
        [(1.0, job(0, 0))],
        |input, job| input.job.send(job),
        |out| out.before_external.iter().chain(out.before_internal.iter()).copied().collect(),
        10.0,
    )?;
    let Both(_, Both(value, is_over)) = probed.probe();
    assert_eq!(seen, [(1.0, 1), (4.0, 2)]);
    assert_eq!((value.mean(10.0), is_over.share(&true, 10.0)), (Some(3.0), Some(0.3)));
    Ok(())
}
