//! The kernel's costs that take a compiler to measure.

use std::fmt::Write;
use std::time::Duration;

use devs_benches::timing::median;

use crate::scratch::{Scratch, this_checkout};

fn kernel_crate() -> Scratch {
    let packages = [("devs-benches", "benches"), ("devs-core", "devs-core")];
    Scratch::new("kernel", this_checkout(), &packages)
}

/// A program with this many named stations, each coupled to the next two.
fn named_components(count: usize) -> String {
    let (mut fields, mut couplings, mut values) = (String::new(), String::new(), String::new());
    for i in 0..count {
        let _ = write!(fields, "s{i}: Station, ");
        let _ = write!(
            couplings,
            "s{i}.done -> s{}.job; s{i}.done -> s{}.job; ",
            (i + 1) % count,
            (i + 2) % count
        );
        let _ = write!(values, "s{i}: Station::new({i}), ");
    }
    format!(
        "use devs_benches::ring::Station; use devs_core::prelude::*;
         coupled! {{ struct Wide {{ {fields} }} couplings {{ {couplings} }} }}
         fn main() {{ Simulator::new(Wide {{ {values} }}).unwrap().run_until(10.0).unwrap(); }}"
    )
}

pub fn release_builds(sizes: [usize; 2]) -> [Duration; 2] {
    let scratch = kernel_crate();
    scratch.cargo("fn main() {}", &["build", "--release"]);
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..3 {
        for (size, samples) in sizes.into_iter().zip(&mut samples) {
            samples.push(scratch.rebuild(&named_components(size)).wall);
        }
    }
    samples.map(median)
}

/// For each workload: the time in a plain debug build and with `opt-level = 1`, against release.
pub fn debug_slowdowns() -> Vec<(&'static str, [f64; 2])> {
    let source = "use devs_benches::*;
        fn main() {
            let rings = ring::workloads().into_iter().filter(|workload| workload.name == \"ring 1000\");
            for mut workload in [gpt::workload()].into_iter().chain(rings) {
                workload.contestants.truncate(1);
                println!(\"{}\", timing::interleave(&workload, 3)[0].nanos_per_unit);
            }
        }";
    let scratch = kernel_crate();
    let profiles =
        [&["run"][..], &["run", "--config", "profile.dev.opt-level=1"], &["run", "--release"]];
    let [debug, optimized, release] = profiles.map(|arguments| -> Vec<f64> {
        let printed = scratch.cargo(source, arguments);
        printed.lines().map(|line| line.parse().expect("the program prints numbers")).collect()
    });
    let ratios = |at: usize| [debug[at] / release[at], optimized[at] / release[at]];
    vec![("gpt", ratios(0)), ("ring 1000", ratios(1))]
}
