//! Traces as text, JSON Lines and CSV, and their filters.

use std::io::{self, Write};

use devs_core::ExactTime;
use devs_core::prelude::*;
use devs_lab::trace::{Filter, Format, Trace, TraceError};
use serde_json::{Value, json};

use crate::models::*;

const FORMATS: [Format; 4] = [Format::Text, Format::JsonLines, Format::Vcd, Format::Csv];

fn events(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn rows(text: &str) -> Vec<csv::StringRecord> {
    let reader = csv::ReaderBuilder::new().delimiter(b';').from_reader(text.as_bytes());
    reader.into_records().map(Result::unwrap).collect()
}

#[test]
fn text_shows_time_state_before_event_and_state_after() {
    let expected = "\
0  source  start
    state   Source { period: 5.0, sent: 0 }
    next    5
0  farm.servers[0]  start
    state   Server { phase: Idle }
    next    never
5  source  output job: 0
5  source  internal, elapsed 5
    before  Source { period: 5.0, sent: 0 }
    after   Source { period: 5.0, sent: 1 }
    next    10
5  farm.servers[0]  external, elapsed 5
    before  Server { phase: Idle }
    input   job: 0
    after   Server { phase: Busy(0) }
    next    8
8  farm.servers[0]  output done: 0
8  farm.servers[0]  internal, elapsed 3
    before  Server { phase: Busy(0) }
    after   Server { phase: Idle }
    next    never
9  end
";
    assert_eq!(traced(shop(5.0, 1), 9.0, Format::Text, Filter::new()), expected);
}

#[test]
fn csv_has_cadmiums_columns() {
    let expected = "\
time;model_id;model_name;port_name;data
0;1;source;;Source { period: 5.0, sent: 0 }
0;3;farm.servers[0];;Server { phase: Idle }
5;1;source;job;0
5;1;source;;Source { period: 5.0, sent: 1 }
5;3;farm.servers[0];;Server { phase: Busy(0) }
8;3;farm.servers[0];done;0
8;3;farm.servers[0];;Server { phase: Idle }
";
    assert_eq!(traced(shop(5.0, 1), 9.0, Format::Csv, Filter::new()), expected);
}

#[test]
fn a_window_opens_with_the_state_at_its_start_and_includes_both_ends() {
    let filter = Filter::new().path("farm").window(6.0, 6.0);
    let path = "farm.servers[0]";
    let [first, second] = [0, 1].map(|job| format!("Server {{ phase: Busy({job}) }}"));
    assert_eq!(
        events(&traced(shop(3.0, 1), 50.0, Format::JsonLines, filter)),
        [
            json!({"event": "begin", "format_version": 1, "model": "Shop"}),
            json!({"event": "start", "time": 6, "model": path, "state": first, "next": 6}),
            json!({"event": "output", "time": 6, "model": path, "port": "done", "value": "0"}),
            json!({
                "event": "confluent", "time": 6, "model": path, "elapsed": 3, "before": first,
                "inputs": [{"port": "job", "value": "1"}], "state": second, "next": 9,
            }),
            json!({"event": "end", "time": 6}),
        ]
    );
}

#[test]
fn paths_match_whole_names() {
    let kept = |patterns: &[&str]| -> Vec<String> {
        let filter = patterns.iter().fold(Filter::new(), |filter, pattern| filter.path(pattern));
        let rows = rows(&traced(shop(5.0, 12), 0.0, Format::Csv, filter));
        rows.iter().map(|row| row[2].to_owned()).collect()
    };
    assert_eq!(kept(&["farm.servers[1]", "source"]), ["source", "farm.servers[1]"]);
    for pattern in ["farm", "farm.servers", "farm.servers[..]", "*.servers", "farm.*"] {
        assert_eq!(kept(&[pattern]).len(), 12, "{pattern}");
    }
    assert_eq!(kept(&["Shop"]).len(), 13);
}

#[test]
fn a_bad_setting_is_named_and_costs_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.TXT");
    std::fs::write(&path, "precious").unwrap();
    for (filter, cause) in [
        (Filter::new().path("farm.serv"), "Shop, source, farm, farm.servers[0], farm.servers[11]"),
        (Filter::new().window(5.0, 4.0), "window from 5 to 4"),
        (Filter::new().window(f64::NAN, 4.0), "window from NaN to 4"),
    ] {
        let trace = Trace::to_file(&path).unwrap().filter(filter);
        let error = trace.record(Simulator::builder(shop(5.0, 12)), |sim| sim.step()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "precious");
    assert!(Trace::to_file("run.xml").unwrap_err().to_string().contains(".jsonl"));
}

#[test]
fn times_keep_every_digit() {
    let rows = rows(&traced(Source { period: 0.1, sent: 0 }, 0.35, Format::Csv, Filter::new()));
    assert_eq!(rows.last().unwrap()[0].parse(), Ok(0.1 + 0.1 + 0.1));

    #[atomic(time = ExactTime)]
    struct Slow;
    impl Atomic for Slow {
        fn time_advance(&self, _: &mut Context<Self>) -> ExactTime {
            ExactTime::from_nanos(1_000_000_000_000_000_001)
        }
    }
    for format in [Format::Text, Format::JsonLines, Format::Csv] {
        let text = traced(Slow, ExactTime::from_secs(1_500_000_000), format, Filter::new());
        assert!(text.contains("1000000000.000000001"), "{text}");
    }
}

#[test]
fn the_models_text_stays_text() {
    let trace = |text, format| traced(Parrot(Verbatim(text)), 1.0, format, Filter::new());
    assert_eq!(events(&trace(AWKWARD, Format::JsonLines))[2]["value"], AWKWARD);
    let data = |text| rows(&trace(text, Format::Csv))[1][4].to_owned();
    assert_eq!(data(AWKWARD), format!("'{AWKWARD}"));
    assert_eq!(data("-1.5"), "-1.5");
    let text = trace(AWKWARD, Format::Text);
    assert_eq!(text.lines().count(), trace("plain", Format::Text).lines().count());
    assert!(!text.contains('\x1b'));
}

#[test]
fn no_separator_makes_a_formula_of_a_csv_cell() {
    for (text, written) in [
        ("a,=1+1", "\"a,'=1+1\""),
        ("a\t@b,-c;+d", "\"a\t'@b,'-c;'+d\""),
        ("a\n=1", "\"a\n'=1\""),
        ("a,\"=1", "\"a,'\"\"=1\""),
        ("a,-1+b", "\"a,'-1+b\""),
        ("At([-1.0, -2.5], -3)", "At([-1.0, -2.5], -3)"),
    ] {
        let trace = traced(Parrot(Verbatim(text)), 0.0, Format::Csv, Filter::new());
        assert_eq!(trace.split_once("Parrot;;").unwrap().1, format!("{written}\n"));
    }
}

#[test]
fn no_separator_makes_a_formula_in_the_results() {
    let study = devs_lab::Study::new(
        devs_lab::Params::new(),
        |_| Ok(IDLE),
        |_, _, metrics| metrics.record("a;=1+1", 1.0),
    );
    assert!(study.until(1.0).run().unwrap().to_csv().contains("\na;'=1+1,"));
}

#[test]
fn injected_input_is_traced() {
    let mut bytes = Vec::new();
    let trace = Trace::to_writer(&mut bytes, Format::JsonLines);
    let end = trace.record(Simulator::builder(IDLE), |sim| {
        sim.inject(2.0, |input| [7, 8].into_iter().for_each(|job| input.job.send(job)))?;
        sim.run()?;
        Ok(sim.now())
    });
    assert_eq!(end.unwrap(), 5.0);
    let inputs = json!([{"port": "job", "value": "7"}, {"port": "job", "value": "8"}]);
    assert_eq!(events(str::from_utf8(&bytes).unwrap())[2]["inputs"], inputs);
}

/// A disk with this many bytes free.
struct Disk(usize);

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::Error::other("the disk is full"))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_write_is_an_error_even_for_the_last_byte() {
    for format in FORMATS {
        let record = |free| {
            let builder = Simulator::builder(shop(5.0, 1));
            Trace::to_writer(Disk(free), format).record(builder, |sim| sim.run_until(9.0))
        };
        let size = traced(shop(5.0, 1), 9.0, format, Filter::new()).len();
        assert!(record(size).is_ok());
        let error = record(size - 1).unwrap_err();
        assert_eq!(error.to_string(), "cannot write the trace: the disk is full");
    }
}

#[test]
fn a_failed_write_stops_the_run() {
    for format in FORMATS {
        let mut stop = None;
        let builder = Simulator::builder(shop(5.0, 1));
        let result = Trace::to_writer(Disk(20_000), format).record(builder, |sim| {
            stop = sim.run_until(1e6).ok();
            Ok(())
        });
        assert!(matches!(result, Err(TraceError::Write { .. })));
        assert_eq!(stop, Some(Stop::Observer));
    }
}

#[test]
fn a_trace_reaches_up_to_a_failure_or_a_panic() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.txt");
    let record = |panics| {
        Trace::to_file(&path)
            .unwrap()
            .record(Simulator::builder(Fragile { panics }), |sim| sim.run())
    };
    assert!(matches!(record(false), Err(TraceError::Simulation(_))));
    assert!(std::fs::read_to_string(&path).unwrap().ends_with("2  end\n"));
    assert!(std::panic::catch_unwind(|| record(true)).is_err());
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.ends_with("2  Fragile  internal, elapsed 1\n    before  _\n"), "{text}");
}
