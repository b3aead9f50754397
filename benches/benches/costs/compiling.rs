//! The costs that take a compiler to measure, in a scratch crate with cargo's default profiles.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use devs_benches::timing::median;

struct Scratch(PathBuf);

impl Scratch {
    fn new() -> Self {
        let (folder, benches) =
            (Path::new(env!("CARGO_TARGET_TMPDIR")).join("costs"), env!("CARGO_MANIFEST_DIR"));
        let core = Path::new(benches).with_file_name("devs-core");
        let manifest = format!(
            "[package]\nname = 'scratch'\nedition = '2024'\n[workspace]\n[dependencies]\n\
             devs-benches = {{ path = {benches:?} }}\ndevs-core = {{ path = {core:?} }}\n"
        );
        fs::create_dir_all(folder.join("src")).expect("the target folder is writable");
        fs::write(folder.join("Cargo.toml"), manifest).expect("the target folder is writable");
        Self(folder)
    }

    /// Makes `source` the program, runs cargo on it, and returns what that printed.
    fn cargo(&self, source: &str, arguments: &[&str]) -> String {
        fs::write(self.0.join("src/main.rs"), source).expect("the target folder is writable");
        let output = Command::new(env!("CARGO"))
            .args(arguments)
            .current_dir(&self.0)
            .output()
            .expect("cargo starts");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }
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
    let scratch = Scratch::new();
    scratch.cargo("fn main() {}", &["build", "--release"]);
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..3 {
        for (size, samples) in sizes.into_iter().zip(&mut samples) {
            let (source, start) = (named_components(size), Instant::now());
            scratch.cargo(&source, &["build", "--release"]);
            samples.push(start.elapsed());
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
    let scratch = Scratch::new();
    let profiles =
        [&["run"][..], &["run", "--config", "profile.dev.opt-level=1"], &["run", "--release"]];
    let [debug, optimized, release] = profiles.map(|arguments| -> Vec<f64> {
        let printed = scratch.cargo(source, arguments);
        printed.lines().map(|line| line.parse().expect("the program prints numbers")).collect()
    });
    let ratios = |at: usize| [debug[at] / release[at], optimized[at] / release[at]];
    vec![("gpt", ratios(0)), ("ring 1000", ratios(1))]
}
