//! Traces as VCD.

use std::process::Command;

use devs_core::prelude::*;
use devs_lab::trace::{Filter, Format, Trace};

use crate::models::*;

/// The ticks and values of one signal.
pub(crate) fn changes(dump: &str, path: &str) -> Vec<(u64, String)> {
    let mut parser = vcd::Parser::new(dump.as_bytes());
    let path: Vec<_> = path.split('.').collect();
    let wanted = parser.parse_header().unwrap().find_var(&path).unwrap().code;
    let mut now = 0;
    let change = |command: std::io::Result<_>| match command.unwrap() {
        vcd::Command::Timestamp(tick) => {
            now = tick;
            None
        }
        vcd::Command::ChangeString(code, text) if code == wanted => Some((now, unescape(&text))),
        vcd::Command::ChangeReal(code, value) if code == wanted => Some((now, value.to_string())),
        _ => None,
    };
    parser.filter_map(change).collect()
}

/// Reads C's escapes, as GTKWave does.
fn unescape(text: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), text);
    while let Some(&first) = rest.as_bytes().first() {
        let (byte, length) = match (first, rest.as_bytes().get(1)) {
            (b'\\', Some(b'0'..=b'3')) => (u8::from_str_radix(&rest[1..4], 8).unwrap(), 4),
            (b'\\', Some(b'n')) => (b'\n', 2),
            (b'\\', Some(&escaped)) => (escaped, 2),
            _ => (first, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    String::from_utf8(bytes).unwrap()
}

fn check_dumps(pass_through: impl Fn(String) -> String) {
    let at = |changes: &[(u64, &str)]| -> Vec<_> {
        changes.iter().map(|&(second, text)| (second * 1_000_000_000, text.to_owned())).collect()
    };
    let dump = pass_through(traced(shop(5.0, 2), 11.0, Format::Vcd, Filter::new()));
    let server = |signal| changes(&dump, &format!("Shop.farm.servers[1].{signal}"));
    assert_eq!(server("phase"), at(&[(0, "Idle"), (5, "Busy"), (8, "Idle"), (10, "Busy")]));
    assert_eq!(server("state")[1..2], at(&[(5, "Server { phase: Busy(0) }")]));
    assert_eq!(server("inputs.job"), at(&[(5, "0"), (10, "1")]));
    assert_eq!(server("outputs.done#"), at(&[(0, "0"), (8, "1")]));
    assert_eq!(changes(&dump, "Shop.source.phase"), at(&[(0, "active")]));

    let dump = pass_through(traced(Parrot(Verbatim(AWKWARD)), 1.5, Format::Vcd, Filter::new()));
    assert_eq!(changes(&dump, "Parrot.outputs.word"), at(&[(1, AWKWARD)]));
}

#[test]
fn a_dump_has_phases_states_and_messages_in_nested_scopes() {
    check_dumps(|dump| dump);
}

#[test]
#[ignore = "needs GTKWave"]
fn gtkwave_reads_a_dump_back_unchanged() {
    check_dumps(|dump| {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("run.vcd"), dump).unwrap();
        let run = |program, args: &[&str]| {
            let output = Command::new(program).args(args).current_dir(&folder).output().unwrap();
            assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
            String::from_utf8(output.stdout).unwrap()
        };
        run("vcd2fst", &["run.vcd", "run.fst"]);
        run("fst2vcd", &["run.fst"])
    });
}

#[test]
fn names_are_written_in_ascii() {
    #[atomic(outputs(größe: u8))]
    struct Waage;
    impl Atomic for Waage {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            1.0
        }

        fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
            out.größe.send(7);
        }
    }
    coupled! {
        struct Café {
            秤: Waage,
        }
        couplings {}
    }
    let dump = traced(Café { 秤: Waage }, 1.0, Format::Vcd, Filter::new());
    assert!(dump.is_ascii(), "{dump}");
    let sent = changes(&dump, "Caf_u00e9._u79e4.outputs.gr_u00f6_u00dfe");
    assert_eq!(sent, [(1_000_000_000, "7".to_owned())]);
}

#[test]
fn the_end_of_the_window_sets_the_tick() {
    let source = |period| Source { period, sent: 0 };
    for (period, scale, tick) in [(2e-12, "1 fs", 2_000), (2e11, "1 us", 200_000_000_000_000_000)] {
        let dump = traced(source(period), period, Format::Vcd, Filter::new().window(0.0, period));
        assert!(dump.contains(&format!("$timescale {scale} $end")), "{dump}");
        assert_eq!(changes(&dump, "Source.outputs.job"), [(tick, "0".to_owned())]);
    }
    let trace = Trace::to_writer(Vec::new(), Format::Vcd);
    let error = trace.record(Simulator::builder(source(2e11)), |sim| sim.step()).unwrap_err();
    assert!(error.to_string().contains("too many ticks"), "{error}");
}

#[test]
fn the_phase_is_read_off_the_debug_text() {
    for (state, phase) in [
        ("Parrot { count: 1, phase: Loading { left: 2 } }", "Loading"),
        ("Parrot { mode: Fast, status: Some(Down) }", "Down"),
        ("Parrot { state: \"warming up\" }", "warming up"),
        ("Parrot { inner: Station { phase: Empty } }", "Empty"),
        ("Parrot { inner: Station { phase: Empty }, phase: Off }", "Off"),
        ("Parrot { state: Inner { a: 1, phase: On } }", "On"),
        ("Parrot { name: \"a \\\" phase: No\", mark: '\"', phase: Yes }", "Yes"),
        ("Parrot { queue: [Job { status: New }] }", "active"),
        ("Parrot { old_phase: Gone, phase: 0.25 }", "active"),
        ("Waiting(3)", "Waiting"),
        ("", "active"),
    ] {
        let dump = traced(Parrot(Verbatim(state)), 0.0, Format::Vcd, Filter::new());
        assert_eq!(changes(&dump, "Parrot.phase"), [(0, phase.to_owned())], "{state}");
    }
}
