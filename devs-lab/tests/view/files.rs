//! No output costs another file, or an earlier one of its own.

use std::fs;
use std::path::Path;
use std::process::Command;

use devs_core::prelude::*;
use devs_lab::graph::Graph;
use devs_lab::report::Report;
use devs_lab::trace::{Filter, Trace};

use crate::models::*;

const OUTPUTS: [&str; 7] = ["o.txt", "o.jsonl", "o.vcd", "o.csv", "o.svg", "o.dot", "o.html"];

/// Writes whichever output the extension names, of a farm of this size.
fn write(path: &Path, servers: usize) -> Result<(), Box<dyn std::error::Error>> {
    let builder = Simulator::builder(shop(5.0, servers));
    match path.extension().unwrap().to_str().unwrap() {
        "svg" | "dot" => Graph::new(&builder.build()?.describe()).save(path)?,
        "html" => Report::record(builder, Filter::new(), |sim| sim.run_until(9.0))?.save(path)?,
        _ => drop(Trace::to_file(path)?.record(builder, |sim| sim.run_until(9.0))?),
    }
    Ok(())
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn an_output_replaces_its_own_kind_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    shop_study().journal(file("journal")).run().unwrap();
    let mut contents = Vec::from(OUTPUTS.map(|name| {
        write(&file(name), 1).unwrap();
        fs::read_to_string(file(name)).unwrap()
    }));
    contents.push(fs::read_to_string(file("journal")).unwrap());
    contents.extend(
        [
            "time;service\n1;2\n",
            "0  1\n2.5  1\n",
            "{\"event\":\"login\"}\n",
            "$timescale 1 ns $end\n$scope module top $end\n$var wire 1 ! clock $end\n",
            "<svg xmlns=\"http://www.w3.org/2000/svg\"></svg>",
            "digraph model {\n  a -> b;\n}\n",
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<p>Mine</p>",
        ]
        .map(str::to_owned),
    );
    for (own, name) in OUTPUTS.into_iter().enumerate() {
        for (kind, content) in contents.iter().enumerate() {
            fs::write(file(name), content).unwrap();
            let outcome = write(&file(name), 2).map_err(|error| error.to_string());
            let now = fs::read_to_string(file(name)).unwrap();
            if kind == own {
                assert!(outcome.is_ok() && now.contains("servers[1]"), "{name}: {outcome:?}");
            } else {
                assert!(outcome.is_err_and(|e| e.contains(name) && e.contains("left as it was")));
                assert_eq!(&now, content, "{name}");
            }
        }
        fs::write(file(name), "").unwrap();
        write(&file(name), 1).unwrap();
    }
    assert_eq!(names_in(folder.path()).len(), OUTPUTS.len() + 1);
}

#[test]
fn a_trace_that_ends_in_a_panic_replaces_an_earlier_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("o.txt");
    write(&path, 1).unwrap();
    let builder = || Simulator::builder(Fragile { panics: true });
    let record = || Trace::to_file(&path).unwrap().record(builder(), |sim| sim.run());
    assert!(std::panic::catch_unwind(record).is_err());
    assert!(fs::read_to_string(&path).unwrap().ends_with("elapsed 1\n    before  _\n"));
    assert_eq!(names_in(folder.path()), ["o.txt"]);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, real] = ["link.html", "real.html"].map(|name| folder.path().join(name));
    symlink("real.html", &link).unwrap();
    write(&link, 1).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    write(&link, 2).unwrap();
    assert!(link.is_symlink() && fs::read_to_string(&real).unwrap().contains("servers[1]"));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

const ARGS: &str = "DEVS_FILES_TEST_ARGS";

/// Runs a study's program in `folder`, after the shell's `setup`. Gives its exit code and all that
/// it wrote.
#[cfg(target_os = "linux")]
fn program(folder: &Path, setup: &str, args: &str) -> (i32, String) {
    let entry = "--exact files::a_path_is_checked_before_the_study --nocapture";
    let output = Command::new("sh")
        .args(["-c", &format!("{setup}\nexec \"$0\" {entry}")])
        .arg(std::env::current_exe().unwrap())
        .env(ARGS, args)
        .current_dir(folder)
        .output()
        .unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), text)
}

/// In a process that [`program`] has started, this is `main`.
#[cfg(target_os = "linux")]
#[test]
fn a_path_is_checked_before_the_study() {
    if let Ok(args) = std::env::var(ARGS) {
        let code = shop_study().main_from(args.split_whitespace());
        std::process::exit((0..=2).find(|&n| code == n.into()).unwrap().into());
    }
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("folder.html")).unwrap();
    fs::write(folder.path().join("calls.csv"), "time\n1\n").unwrap();
    std::os::unix::fs::symlink("g.svg", folder.path().join("link.html")).unwrap();
    for (args, cause) in [
        ("--report folder.html", "names a folder"),
        ("--report new.html/", "names a folder"),
        ("--report /proc/r.html", "cannot write /proc/r.html"),
        (&format!("--report {}.html", "r".repeat(300)), "too long"),
        ("--trace calls.csv", "is not a CSV trace"),
        ("--report link.html", "the same file"),
    ] {
        let (code, text) = program(folder.path(), "", &format!("--graph g.svg --journal j {args}"));
        assert!(code == 1 && text.contains(cause), "{args}: {text}");
        assert_eq!(names_in(folder.path()), ["calls.csv", "folder.html", "link.html"], "{args}");
    }
    let (code, text) = program(folder.path(), "exec >out.csv", "--trace out.csv");
    assert!(code == 1 && text.contains("the results are sent there"), "{text}");
}

/// The shell's limit on the size of a file, in blocks of 512 bytes, stands in for a full disk.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_leaves_earlier_files_whole_and_spares_the_results() {
    let folder = tempfile::tempdir().unwrap();
    let args = "--trace t.csv --graph g.svg --report r.html";
    let contents =
        || ["t.csv", "g.svg", "r.html"].map(|n| fs::read(folder.path().join(n)).unwrap());
    assert_eq!(program(folder.path(), "", args).0, 0);
    let earlier = contents();
    let (code, text) = program(folder.path(), "trap '' XFSZ; ulimit -f 1", args);
    assert_eq!((code, text.matches("cannot write").count()), (1, 3), "{text}");
    assert!(text.contains("over 2 replications"), "{text}");
    assert!(contents() == earlier);
    assert_eq!(names_in(folder.path()), ["g.svg", "r.html", "t.csv"]);
}

#[cfg(target_os = "linux")]
#[test]
fn results_that_cannot_be_written_do_not_cost_the_report() {
    let folder = tempfile::tempdir().unwrap();
    // The test harness's own first lines fit in the limit, and so does the report, but not these.
    let setup = "trap '' XFSZ; ulimit -f 200; head -c 102300 /dev/zero >out; exec >>out";
    let (code, text) = program(folder.path(), setup, "--format json --report r.html");
    assert!(code == 1 && text.contains("cannot write the results"), "{text}");
    assert!(fs::read_to_string(folder.path().join("r.html")).unwrap().ends_with("</script>\n"));
}
