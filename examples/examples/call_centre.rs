//! A day in a call centre, in minutes: calls and agents by the hour, and callers who hang up.
//!
//! Try `--set extra=0,1,2 --report report.html`, or `--parts` for every measure.

use devs_lab::{Params, Run, Study};
use devs_modelbase::queueing::{Facility, Timetable};
use devs_modelbase::*;

const CALLS: [f64; 12] = [60., 120., 180., 240., 200., 160., 180., 220., 180., 120., 80., 40.];
const AGENTS: [usize; 12] = [4, 7, 10, 13, 11, 9, 10, 12, 10, 7, 5, 3];

pub fn study() -> Study<Frame<Facility>> {
    let mut params = Params::new();
    let load = params.add("load", "Factor on the calls", [1.0]);
    let extra = params.add("extra", "More agents in every hour", [0]);
    let patience = params.add("patience", "Mean minutes until a caller hangs up", [2.0]);

    let build = move |run: &Run| {
        let rates = Timetable::every(60.0, CALLS.map(|calls| calls * run.param(load) / 60.0))?;
        let staff =
            Timetable::every(60.0, AGENTS.map(|n| n.saturating_add_signed(run.param(extra))))?;
        let agents = Facility::new(staff, Variable::exponential(3.0)?)?
            .patience(Variable::exponential(run.param(patience))?);
        Ok(Frame::new(Generator::poisson(rates)?, agents, Transducer::default()))
    };
    Study::of(params, build)
        .metric("abandoned", "model.lost")
        .metric("wait", "model.wait")
        .metric("answered_in_20s", &format!("model.wait<={}", 20.0 / 60.0))
        .period(60.0)
        .until(f64::INFINITY)
        .replications(200)
}

fn main() -> std::process::ExitCode {
    study().main()
}
