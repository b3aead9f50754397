//! An emergency department, in minutes. A patient keeps a bed through treatment and rest, and an
//! urgent one, of class 0, interrupts a doctor. Try `--set beds=5,6,8 --report report.html`.

use devs_core::prelude::*;
use devs_lab::{Params, Run, Study};
use devs_modelbase::queueing::{Facility, Interrupted, JobTime, Resource};
use devs_modelbase::*;

coupled! {
    pub struct Department { beds: Resource, doctors: Facility, rest: Delay }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> beds.job;
        beds.done -> doctors.job;
        doctors.done -> rest.job;
        rest.done -> beds.release, self.done;
    }
}

pub fn study() -> Study<Frame<Department>> {
    let mut params = Params::new();
    let beds = params.add("beds", "Number of beds", [6]);
    let doctors = params.add("doctors", "Number of doctors", [3]);

    let build = move |run: &Run| {
        let patients = Generator::new(Variable::exponential(40.0 / 3.0)?);
        let patients = patients.classes([(0, 1.0), (1, 2.0)])?;
        let urgent_first = Order::Priority(|patient: &Job| patient.class as f64);
        let times = [Variable::exponential(40.0)?, Variable::exponential(25.0)?];
        let treatment = JobTime::from_fn(move |job: &Job, rng| rng.sample(&times[job.class]));
        let doctors = Facility::new(run.param(doctors), treatment)?.order(urgent_first);
        let department = Department {
            beds: Resource::new(run.param(beds))?.order(urgent_first),
            doctors: doctors.interrupt(Interrupted::Resume),
            rest: Delay::new(Variable::exponential(20.0)?),
        };
        Ok(Frame::new(patients, department, Transducer::default()))
    };
    Study::of(params, build)
        .metric("urgent_stay", "transducer.system_time[0]")
        .metric("standard_stay", "transducer.system_time[1]")
        .warmup(5_000.0)
        .until(205_000.0)
}

fn main() -> std::process::ExitCode {
    study().main()
}
