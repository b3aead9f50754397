//! Generators by rates, in groups and by frequency.

use devs_core::prelude::*;
use devs_modelbase::queueing::Timetable;
use devs_modelbase::*;

use super::{Outcome, exponential};
use crate::{assert_near, constant, play};

fn jobs<T: Time>(generator: Generator<Job<T>, T>, end: T) -> Vec<Job<T>> {
    let (mut sim, mut jobs) = (Simulator::new(generator).unwrap(), Vec::new());
    sim.run_until_with(end, |_, out| jobs.extend(out.job.drain())).unwrap();
    jobs
}

#[test]
fn counts_by_a_repeating_table_are_poisson_in_every_stretch() -> Outcome {
    // Stretches far shorter and far longer than a gap, with none at either end.
    let steps = [(1.0, 0.0), (0.01, 50.0), (0.99, 0.0), (4.0, 1.0), (2.0, 0.05), (2.0, 0.0)];
    let ends = [1.0, 1.01, 2.0, 6.0, 8.0, 10.0];
    let mut counts = vec![[0.0; 6]; 10_000];
    for job in jobs(Generator::poisson(Timetable::new(steps)?.repeating())?, 100_000.0) {
        let stretch = ends.partition_point(|end| *end <= job.created % 10.0);
        counts[(job.created / 10.0) as usize][stretch] += 1.0;
    }
    for (stretch, (length, rate)) in steps.into_iter().enumerate() {
        let (mut tally, mean) = (Tally::new(), length * rate);
        tally.extend(counts.iter().map(|counts| counts[stretch]));
        assert_near(tally.mean().unwrap(), mean, 0.04 * mean.sqrt());
        assert_near(tally.variance().unwrap(), mean, 0.04 * (mean + 2.0 * mean * mean).sqrt());
    }
    Ok(())
}

#[test]
fn a_gap_may_span_many_cycles_or_never_end() -> Outcome {
    let rare = Generator::poisson(Timetable::every(1.0, [0.0, 0.001])?.repeating())?;
    let rare = jobs(rare, 4e6);
    assert_near(rare.len() as f64, 2_000.0, 180.0);
    assert!(rare.iter().all(|job| job.created % 2.0 >= 1.0));

    let once = jobs(Generator::poisson(Timetable::every(10.0, [0.0, 40.0])?)?, f64::INFINITY);
    assert_near(once.len() as f64, 400.0, 80.0);
    assert!(once.iter().all(|job| (10.0..20.0).contains(&job.created)));

    let lasting = Timetable::new([(5.0, 0.0), (f64::INFINITY, 2.0)])?.repeating();
    assert_near(jobs(Generator::poisson(lasting)?, 1_005.0).len() as f64, 2_000.0, 180.0);

    let never = Timetable::every(1.0, [0.0])?.repeating();
    assert_eq!(jobs(Generator::poisson(never)?, f64::INFINITY), []);
    Ok(())
}

#[test]
fn two_hundred_and_sixty_hertz_meet_two_thousand_times_in_a_hundred_seconds() {
    fn meetings<T: Time>(end: T) -> [usize; 3] {
        let [fast, slow] = [200.0, 60.0].map(|hz| jobs(Generator::per_second(hz).unwrap(), end));
        let meets = |job: &&Job<T>| {
            let later = fast.partition_point(|other| other.created < job.created);
            fast[later].created == job.created
        };
        [fast.len(), slow.len(), slow.iter().filter(meets).count()]
    }
    assert_eq!(meetings(100.0), [20_000, 6_000, 2_000]);
    assert_eq!(meetings(ExactTime::from_secs(100)), [20_000, 6_000, 2_000]);
}

#[test]
fn a_frequency_counts_from_each_start() -> Outcome {
    let send = |input: &mut GeneratorInputs<Job, f64, Variable>, starts| match starts {
        true => input.start.send(()),
        false => input.stop.send(()),
    };
    let times = |generator: Generator| -> Vec<f64> {
        let events = [(0.6, false), (2.125, true)];
        let (seen, _) = play(generator, events, send, |_| vec![()], 2.7).unwrap();
        seen.into_iter().map(|(time, ())| time).collect()
    };
    assert_eq!(times(Generator::per_second(4.0)?), [0.25, 0.5, 2.375, 2.625]);
    let early = Generator::per_second(4.0)?.first_after(0.125)?;
    assert_eq!(times(early), [0.125, 0.375, 2.25, 2.5]);
    Ok(())
}

#[test]
fn groups_come_at_one_instant_and_leave_the_gaps_as_they_were() -> Outcome {
    let times = |jobs: Vec<Job>| jobs.iter().map(|job| job.created).collect::<Vec<_>>();
    let threes = Generator::new(constant(2.0)).groups([(3, 1.0)])?.limit(5);
    assert_eq!(times(jobs(threes, 9.0)), [2.0, 2.0, 2.0, 4.0, 4.0]);

    let single = Generator::new(exponential(1.0)).classes([(0, 1.0), (1, 1.0)])?;
    let mut grouped = times(jobs(single.clone().groups([(1, 1.0), (4, 1.0)])?, 100.0));
    assert!(grouped.len() > 150);
    grouped.dedup();
    assert_eq!(grouped, times(jobs(single, 100.0)));
    Ok(())
}

#[test]
fn bad_rates_and_sizes_are_refused() -> Outcome {
    let refused = |result: Result<Generator, ParameterError>| result.unwrap_err().parameter();
    assert_eq!(refused(Generator::poisson(Timetable::every(1.0, [1.0, -1.0])?)), "rates");
    assert_eq!(refused(Generator::poisson(Timetable::every(1.0, [f64::NAN])?)), "rates");
    assert_eq!(refused(Generator::per_second(0.0)), "jobs");
    assert_eq!(refused(Generator::new(constant(1.0)).groups([(0, 1.0)])), "sizes");
    Ok(())
}
