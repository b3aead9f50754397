//! Three machines in a row that break down, and block one another when a buffer is full.
//!
//! Try `--set buffer=0,1,3,9`, or `--parts` for each machine's blocked and down time.

use devs_core::coupled;
use devs_lab::{Params, Run, Study};
use devs_modelbase::{queueing::Facility, *};

coupled! {
    pub struct Line { saw: Facility, lathe: Facility, drill: Facility }
    inputs { job: Job }
    outputs { done: Job, overflow: Job }
    couplings {
        self.job -> saw.job;
        saw.overflow -> self.overflow;
        saw.done -> lathe.job;
        lathe.taken -> saw.release;
        lathe.done -> drill.job;
        drill.taken -> lathe.release;
        drill.done -> self.done;
    }
}

pub fn study() -> Study<Frame<Line>> {
    let mut params = Params::new();
    let rate = params.add("rate", "Jobs in a unit of time", [0.8]);
    let buffer = params.add("buffer", "Places before each machine", [3_usize]);
    let repair = params.add("repair", "Mean time to mend a machine", [10.0]);

    let build = move |run: &Run| {
        let time = Variable::exponential::<f64>;
        let machine = |work| {
            let machine = Facility::new(1, time(work)?)?.capacity(run.param(buffer) + 1);
            Ok::<_, ParameterError>(machine?.breakdowns(time(100.0)?, time(run.param(repair))?))
        };
        let saw = machine(0.9)?.wait_for_release();
        let lathe = machine(1.0)?.block_when_full().wait_for_release();
        let line = Line { saw, lathe, drill: machine(0.8)?.block_when_full() };
        Ok(Frame::new(Generator::new(time(1.0 / run.param(rate))?), line, Transducer::default()))
    };
    let study = Study::of(params, build).metric("throughput", "transducer.throughput");
    study.metric("flow_time", "transducer.system_time").warmup(1_000.0).until(21_000.0)
}

fn main() -> std::process::ExitCode {
    study().main()
}
