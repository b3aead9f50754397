//! Waiting for the compiler: what a study costs to rebuild, and to run in a debug build.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use devs_benches::timing::median;

use crate::row;
use crate::scratch::{Cost, Scratch, this_checkout};

/// Names another checkout of the project, whose rebuilds take turns with this one's.
const BASELINE: &str = "DEVS_BASELINE";

/// The profile that the tutorial recommends.
const RECOMMENDED: &[&str] = &["--config", "profile.dev.opt-level=1"];

const TURNS: usize = 3;

fn user_crate(name: &'static str, checkout: &Path) -> Scratch {
    let packages = ["devs-core", "devs-lab", "devs-modelbase"].map(|package| (package, package));
    Scratch::new(name, checkout, &packages)
}

/// Each study's name and source. Every checkout is given the same source.
fn studies() -> [(&'static str, String); 2] {
    let example = this_checkout().join("examples/examples/client_server.rs");
    let example = fs::read_to_string(example).expect("the example is in the checkout");
    [("the `client_server` example", example), ("a study of 38 named parts", named_parts())]
}

/// A generator, a transducer, and a line of twelve cells. A cell is a station, a router that sends
/// a tenth of the jobs back, and the delay of that way back.
fn named_parts() -> String {
    const CELLS: usize = 12;
    let (mut fields, mut couplings, mut values) = (String::new(), String::new(), String::new());
    for i in 0..CELLS {
        let next =
            if i + 1 < CELLS { format!("station{}.job", i + 1) } else { "jobs.solved".to_owned() };
        fields += &format!("station{i}: Station, router{i}: Router, rework{i}: Delay,\n");
        couplings += &format!(
            "station{i}.done -> router{i}.job; router{i}.job[0] -> {next};
             router{i}.job[1] -> rework{i}.job; rework{i}.done -> station{i}.job;\n"
        );
        values += &format!(
            "station{i}: Station::new(servers, Variable::exponential(1.0)?)?,
             router{i}: Router::weighted([9.0, 1.0])?,
             rework{i}: Delay::new(Variable::constant(2.0)?),\n"
        );
    }
    format!(
        "use devs_core::prelude::*;
         use devs_lab::{{Metrics, Params, Run, Study}};
         use devs_modelbase::*;

         coupled! {{
             struct Line {{ source: Generator, {fields} jobs: Transducer }}
             couplings {{ source.job -> station0.job, jobs.arrived; {couplings} }}
         }}

         fn main() -> std::process::ExitCode {{
             let mut params = Params::new();
             let servers = params.add(\"servers\", \"Servers at each station\", [2_usize, 3]);
             let build = move |run: &Run| {{
                 let servers = run.param(servers);
                 let source = Generator::new(Variable::exponential(1.0)?);
                 Ok(Line {{ source, {values} jobs: Transducer::new(run.warmup())? }})
             }};
             let measure = |line: &Line, end: f64, metrics: &mut Metrics| {{
                 metrics.record(\"system_time\", line.jobs.summary(end).system_time.mean());
             }};
             Study::new(params, build, measure).until(1_000.0).main()
         }}"
    )
}

pub fn rebuilds() {
    let mut crates = vec![user_crate("study", this_checkout())];
    // Cargo runs a benchmark in its own crate's folder, which is not where a relative path starts.
    let baseline = std::env::var_os(BASELINE).map(PathBuf::from);
    crates.extend(baseline.map(|path| user_crate("baseline", &this_checkout().join(path))));
    for scratch in &crates {
        scratch.rebuild("fn main() {}");
    }
    for (study, source) in studies() {
        let mut samples = vec![Vec::new(); crates.len()];
        for _ in 0..TURNS {
            for (scratch, samples) in crates.iter().zip(&mut samples) {
                samples.push(scratch.rebuild(&source));
            }
        }
        let show = |clock: &str, read: fn(&Cost) -> Option<Duration>| {
            let medians = samples
                .iter()
                .map(|costs| costs.iter().map(read).collect::<Option<_>>().map(median));
            let figure = match medians.collect::<Option<Vec<_>>>().as_deref() {
                Some(&[ours]) => format!("{ours:.1?}"),
                Some(&[ours, theirs]) => {
                    let ratio = ours.div_duration_f64(theirs);
                    format!("{ours:.1?}, {ratio:.2}× the baseline's {theirs:.1?}")
                }
                _ => "not known on this system".to_owned(),
            };
            row(&format!("release rebuild of {study}, {clock} time"), figure);
        };
        show("wall", |cost| Some(cost.wall));
        show("processor", |cost| cost.processor);
    }
}

pub fn debug_runs() {
    let scratch = user_crate("study", this_checkout());
    for (study, source) in studies() {
        scratch.cargo(&source, &[&["build"], RECOMMENDED].concat());
        scratch.cargo(&source, &["build", "--release"]);
        let (mut samples, mut tables) = ([Vec::new(), Vec::new()], Vec::new());
        for _ in 0..crate::TURNS {
            for (profile, samples) in ["debug", "release"].into_iter().zip(&mut samples) {
                let start = Instant::now();
                let output =
                    scratch.program(profile).arg("--threads=1").output().expect("it starts");
                samples.push(start.elapsed());
                assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
                tables.push(output.stdout);
            }
        }
        assert!(tables.iter().all(|table| *table == tables[0]), "the builds' results differ");
        let [debug, release] = samples.map(median);
        let figure = format!("{:.1}× ({debug:.0?})", debug.div_duration_f64(release));
        row(&format!("run of {study} with the tutorial's debug profile, against release"), figure);
    }
}
