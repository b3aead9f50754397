//! Each mistake in `ui/` gives the errors of its `.stderr` file, and no others.
//!
//! A compiler may reword what it adds to our messages, so only the essentials are compared: how
//! many errors there are, what each underlines, and our own headline. To record new snapshots,
//! run this test with `TRYBUILD=overwrite`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Tells the child process where the copies of the cases are.
const CASES: &str = "DEVS_UI_CASES";

#[derive(Debug, PartialEq)]
struct Essentials {
    headline: String,
    line_and_column: String,
    underlined: usize,
}

fn essentials(stderr: &str) -> Vec<Essentials> {
    let parse = |error: &str| {
        let headline = error.lines().next().unwrap().split_once(": ").unwrap().1;
        let location = error.lines().find(|line| line.contains("--> ")).unwrap();
        let underline = error.lines().find(|line| line.contains('^')).unwrap_or_default();
        Essentials {
            headline: headline.trim_start_matches("evaluation panicked: ").into(),
            line_and_column: location.split_once(".rs:").unwrap().1.into(),
            underlined: underline.matches('^').count(),
        }
    };
    stderr.split("\n\n").filter(|block| block.starts_with("error")).map(parse).collect()
}

fn cases(ui: &Path) -> Vec<PathBuf> {
    let folders = fs::read_dir(ui).unwrap().map(|folder| folder.unwrap().path());
    let files =
        folders.flat_map(|folder| fs::read_dir(folder).unwrap()).map(|file| file.unwrap().path());
    files.filter(|file| file.extension().is_some_and(|extension| extension == "rs")).collect()
}

#[test]
fn each_mistake_gives_its_own_error() {
    if env::var_os("TRYBUILD").is_some() {
        let folder = env::var(CASES).unwrap_or("ui".into());
        return trybuild::TestCases::new().compile_fail(format!("{folder}/*/*.rs"));
    }
    let ui = Path::new(env!("CARGO_MANIFEST_DIR")).join("ui");
    let copies = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ui");
    let copy_of = |case: &Path| copies.join(case.strip_prefix(&ui).unwrap());
    let _ = fs::remove_dir_all(&copies);
    for case in cases(&ui) {
        fs::create_dir_all(copy_of(&case).parent().unwrap()).unwrap();
        fs::copy(&case, copy_of(&case)).unwrap();
    }
    // `trybuild` hands over a compiler's output only by recording it, which a variable turns on.
    let recording = Command::new(env::current_exe().unwrap())
        .args(["--exact", "compile_errors::each_mistake_gives_its_own_error"])
        .envs([("TRYBUILD", "overwrite".as_ref()), (CASES, copies.as_os_str())])
        .output()
        .unwrap();
    assert!(recording.status.success(), "{}", String::from_utf8_lossy(&recording.stderr));

    for case in cases(&ui) {
        let read = |case: &Path| {
            fs::read_to_string(case.with_extension("stderr")).unwrap().replace('\r', "")
        };
        let (expected, stderr) = (essentials(&read(&case)), read(&copy_of(&case)));
        let mut actual = essentials(&stderr);
        // No macro of ours is involved in these, and the compiler repeats itself at each use.
        if case.parent().is_some_and(|folder| folder.ends_with("traits")) {
            actual.dedup_by(|a, b| a.headline == b.headline);
        }
        let mistakes = if case.ends_with("independent_mistakes_together.rs") { 4 } else { 1 };
        assert_eq!(actual.len(), mistakes, "{}:\n{stderr}", case.display());
        for (actual, expected) in actual.iter().zip(&expected) {
            let agrees = actual.headline.ends_with(&expected.headline)
                && (&actual.line_and_column, actual.underlined)
                    == (&expected.line_and_column, expected.underlined);
            assert!(agrees, "{}: expected {expected:?}, got:\n{stderr}", case.display());
        }
    }
}
