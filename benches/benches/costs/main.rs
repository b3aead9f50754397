//! What nesting, idle components, size, compiling, threads and debug builds cost, as a table.
//!
//! Arguments choose among the `GROUPS` of rows; without any, all are measured.

mod compiling;
mod parallel;
mod scratch;
mod studies;

use std::process::ExitCode;

use devs_benches::timing::{Timing, interleave};
use devs_benches::{Run, Workload, chain, client_server, epidemic, gpt, ring, simulate};
use devs_core::prelude::*;
use devs_lab::{Metrics, Params, Study};

const TURNS: usize = 11;

const GROUPS: [(&str, fn()); 11] = [
    ("shape", shape),
    ("memory", memory),
    ("cells", cells),
    ("continuous", continuous),
    ("building", building),
    ("threads", threads),
    ("parallel", parallel::rows),
    ("wide-build", wide_build),
    ("debug-kernel", debug_kernel),
    ("rebuild", studies::rebuilds),
    ("debug-study", studies::debug_runs),
];

fn pair(
    units: u64,
    first: impl Fn() -> Run + 'static,
    second: impl Fn() -> Run + 'static,
) -> [Timing; 2] {
    let timings = interleave(
        &Workload::new("a cost", units).with("first", first).with("second", second),
        TURNS,
    );
    [timings[0], timings[1]]
}

fn time_ratio([first, second]: [Timing; 2]) -> f64 {
    first.nanos_per_unit / second.nanos_per_unit
}

/// One input and one output of `u64`, and always a planned event: the dearest case.
#[atomic(inputs(input: u64), outputs(out: u64))]
#[derive(Clone)]
struct Busy;

impl Atomic for Busy {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.out.send(0);
    }
}

coupled! {
    struct Scattered { atomics: Vec<Busy> }
    couplings {
        // A pattern that has to be stored, where a ring's is computed.
        for i in 0..atomics.len() {
            atomics[i].out -> atomics[(3 * i + 1) % atomics.len()].input;
        }
    }
}

fn bytes_per_atomic() -> f64 {
    const ATOMICS: usize = 1_000_000;
    let mut kept = None;
    let allocated = allocation_counter::measure(|| {
        let run = kept.insert(simulate(Scattered { atomics: vec![Busy; ATOMICS] }, 3.0, |_| 0));
        run();
    });
    allocated.bytes_current as f64 / ATOMICS as f64
}

fn allocations_in_steady_state() -> u64 {
    let mut sim = Simulator::new(ring::model::<false>(1_000)).expect("it is well formed");
    sim.run_until(10.0).expect("it runs");
    allocation_counter::measure(|| assert!(sim.run_until(3_000.0).is_ok())).count_total
}

fn replications(threads: usize) -> Run {
    const REPLICATIONS: u64 = 64;
    Box::new(move || {
        let measure = |frame: &devs_modelbase::Frame<_>, end, metrics: &mut Metrics| {
            metrics.record("throughput", frame.transducer.summary(end).throughput);
        };
        let study = Study::new(Params::new(), |_| Ok(client_server::model()?), measure);
        let results =
            study.until(3e5).replications(REPLICATIONS).threads(threads).run().expect("it runs");
        results.scenarios()[0].metric("throughput").expect("it was recorded").n()
    })
}

fn row(cost: &str, figure: String) {
    println!("| {cost} | {figure} |");
}

fn times(ratio: f64) -> String {
    format!("{ratio:.2}×")
}

fn shape() {
    let nesting = pair(10_000_001, || gpt::nested(gpt::END), || gpt::flat(gpt::END));
    row(
        "`gpt` with its processor inside 16 coupled models, against flat",
        times(time_ratio(nesting)),
    );

    let (_, end, departures) = ring::SIZES[0];
    let idle = pair(
        departures,
        move || ring::beside_idle(1_000_000, end),
        move || ring::beside_idle(1_000, end),
    );
    row("`ring` 8 beside 1,000,000 passive atomics, against beside 1,000", times(time_ratio(idle)));
}

fn memory() {
    row("allocations in steady state", allocations_in_steady_state().to_string());
    row(
        "engine memory for an atomic with one input and one output",
        format!("{:.0} bytes", bytes_per_atomic()),
    );
}

fn cells() {
    for ((side, end), workload) in epidemic::SIZES.into_iter().zip(epidemic::workloads()) {
        let timings = interleave(&workload, TURNS);
        let (ours, by_hand, name) = (timings[0], timings[1], workload.name);
        let ratio = times(time_ratio([ours, by_hand]));
        row(
            &format!("`{name}` against by hand"),
            format!("{ratio} ({:.0} ns a change)", ours.nanos_per_unit),
        );
        let peak = allocation_counter::measure(|| _ = epidemic::ours(side, end)()).bytes_max;
        let bytes = peak as f64 / (side * side) as f64 - 2.0 * size_of::<epidemic::Sir>() as f64;
        row(
            &format!("`{name}`, peak memory of a cell beyond its two states"),
            format!("{bytes:.0} bytes"),
        );
        row(&format!("`{name}`, building"), format!("{:.1?}", ours.build));
    }
}

fn continuous() {
    for workload in chain::workloads() {
        let timings = interleave(&workload, TURNS);
        let (nanos, ratio) = (timings[0].nanos_per_unit, time_ratio([timings[0], timings[1]]));
        row(&workload.name, format!("{} steps, {nanos:.0} ns, {}", workload.units, times(ratio)));
    }
}

fn building() {
    let [large, small] =
        pair(0, || ring::ours::<false>(1_000_000, 0.0), || ring::ours::<false>(100_000, 0.0));
    row(
        "building a `ring` of 1,000,000, against 100,000",
        times(large.build.div_duration_f64(small.build)),
    );
}

fn threads() {
    let threads = pair(64, || replications(1), || replications(2));
    row("speed of replications on 2 threads, against 1", times(time_ratio(threads)));
}

fn wide_build() {
    let [large, small] = compiling::release_builds([200, 20]);
    let compile = format!("{} ({large:.1?})", times(large.div_duration_f64(small)));
    row("release build of 200 components and 400 couplings, against 20 and 40", compile);
}

fn debug_kernel() {
    for (workload, [debug, optimized]) in compiling::debug_slowdowns() {
        let cost =
            format!("`{workload}` in a debug build, and with `opt-level = 1`, against release");
        row(&cost, format!("{debug:.0}×, {optimized:.1}×"));
    }
}

fn main() -> ExitCode {
    // Cargo adds `--bench`.
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let names = GROUPS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!("there are no rows called `{unknown}`; choose among {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    println!("| cost | measured |\n|---|--:|");
    for (name, measure) in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            measure();
        }
    }
    ExitCode::SUCCESS
}
