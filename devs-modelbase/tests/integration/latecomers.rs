//! A part that joins during a run starts then, and reads timetables by the run's clock.

use devs_core::prelude::*;
use devs_modelbase::queueing::{Facility, Timetable};
use devs_modelbase::*;

use crate::constant;

coupled! {
    struct Site {
        steady: Option<Generator>,
        adjustable: Option<AdjustableGenerator>,
        desk: Option<Facility>,
    }
    inputs { job: Job }
    outputs { job: Job }
    couplings {
        self.job -> desk.job;
        steady.job -> self.job;
        adjustable.job -> self.job;
        desk.done -> self.job;
    }
}

/// When jobs leave until 40, after `add` at 25 and a job for the desk.
fn times(add: impl FnOnce(&mut Site)) -> Vec<f64> {
    let mut sim = Simulator::new(Site { steady: None, adjustable: None, desk: None }).unwrap();
    sim.inject(25.0, |input| input.job.send(Job::new(0, 0, 25.0))).unwrap();
    sim.edit(add).unwrap();
    let mut times = Vec::new();
    sim.run_until_with(40.0, |time, out| times.extend(out.job.drain().map(|_| time))).unwrap();
    times
}

#[test]
fn generators_count_from_when_they_join() {
    assert_eq!(times(|site| site.steady = Some(Generator::new(constant(6.0)))), [31.0, 37.0]);
    assert_eq!(times(|site| site.steady = Generator::per_second(0.125).ok()), [33.0]);
    assert_eq!(
        times(|site| site.adjustable = AdjustableGenerator::new(7.0).ok()),
        [25.0, 32.0, 39.0]
    );
}

#[test]
fn timetables_count_from_time_zero() {
    let rates = Timetable::every(10.0, [5.0, 5.0, 0.0, 5.0]).unwrap();
    let arrivals = times(|site| site.steady = Generator::poisson(rates).ok());
    assert!(arrivals.len() > 25 && arrivals[0] > 30.0, "{arrivals:?}");
    let staff = Timetable::every(10.0, [1, 1, 0, 1]).unwrap();
    assert_eq!(times(|site| site.desk = Facility::new(staff, constant(2.0)).ok()), [32.0]);
}
