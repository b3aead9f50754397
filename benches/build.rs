//! Writes the closed lines of the `named` workload. `NAMED_SIZES=2,3,4` chooses other sizes.

use std::path::Path;
use std::{env, fs};

fn line(stages: usize) -> String {
    let each = |text: &dyn Fn(usize) -> String| (0..stages).map(text).collect::<String>();
    let fields = each(&|i| format!("s{i}: Stage<{i}>, "));
    let couplings = each(&|i| format!("s{i}.done -> s{}.job; ", (i + 1) % stages));
    let departures = each(&|i| format!("line.s{i}.departures, "));
    format!(
        "({stages}, |end| {{
            coupled! {{ #[derive(Default)] struct Line {{ {fields} }} couplings {{ {couplings} }} }}
            simulate(Line::default(), end, |line| [{departures}].iter().sum())
        }}),"
    )
}

fn main() {
    println!("cargo::rerun-if-env-changed=NAMED_SIZES");
    let sizes = env::var("NAMED_SIZES").unwrap_or("5,7,16,17,40,64".into());
    let size = |text: &str| text.trim().parse().expect("`NAMED_SIZES` lists whole numbers");
    let lines: String = sizes.split(',').map(size).map(line).collect();
    let file = Path::new(&env::var_os("OUT_DIR").expect("cargo sets it")).join("lines.rs");
    fs::write(file, format!("pub const LINES: &[Line] = &[{lines}];")).expect("it is writable");
}
