//! Members of a population in traces, the diagram and the report.

use devs_core::Population;
use devs_core::prelude::*;
use devs_lab::graph::Graph;
use devs_lab::trace::{Filter, Format};
use devs_lab::{Params, Study};

use crate::browser::browse;
use crate::models::{Source, traced};
use crate::report::report;
use crate::vcd::changes;

/// Stays for 7.
#[atomic(outputs(farewell: u64))]
#[derive(Debug)]
struct Guest(u64);

impl Atomic for Guest {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        7.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.farewell.send(self.0);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        cx.retire();
    }
}

coupled! {
    struct Inn { guests: Population<Guest>, door: Source }
    outputs { farewell: u64 }
    couplings {
        door.job -> guests.add with |&job| Guest(job);
        guests[..].farewell -> self.farewell;
    }
}

/// Guest 0 is there from 0 to 7, guest 1 from 5 to 12, guest 2 from 10 to 17, and so on.
fn inn() -> Inn {
    Inn { guests: Population::from_iter([Guest(9)]), door: Source { period: 5.0, sent: 0 } }
}

fn headings(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.starts_with(' ')).collect()
}

#[test]
fn a_member_starts_and_leaves_in_each_format() {
    let guest = || Filter::new().path("guests[1]");
    assert_eq!(
        headings(&traced(inn(), 13.0, Format::Text, guest())),
        [
            "5  guests[1]  start",
            "12  guests[1]  output farewell: 0",
            "12  guests[1]  internal, elapsed 7",
            "12  guests[1]  leave",
            "13  end"
        ]
    );
    let json = traced(inn(), 13.0, Format::JsonLines, guest());
    assert!(json.contains(
        r#"{"event":"start","time":5,"model":"guests[1]","state":"Guest(0)","next":12}"#
    ));
    assert!(json.contains(r#"{"event":"leave","time":12,"model":"guests[1]"}"#));
    assert!(traced(inn(), 13.0, Format::Csv, guest()).ends_with("12;4;guests[1];;(left)\n"));

    let dump = traced(inn(), 13.0, Format::Vcd, Filter::new());
    let states = [(5, "Guest(0)"), (12, "Guest(0)"), (12, "(left)")];
    let states = states.map(|(time, text)| (time * 1_000_000_000, text.to_owned()));
    assert_eq!(changes(&dump, "Inn.guests[1].state"), states);
    assert_eq!(changes(&dump, "Inn.door.outputs.job#").len(), 3);
}

#[test]
fn a_window_opens_with_those_who_are_there() {
    let expected = [
        "11  door  start",
        "11  guests[1]  start",
        "11  guests[2]  start",
        "12  guests[1]  output farewell: 0",
        "12  guests[1]  internal, elapsed 7",
        "12  guests[1]  leave",
        "13  end",
    ];
    assert_eq!(
        headings(&traced(inn(), 30.0, Format::Text, Filter::new().window(11.0, 13.0))),
        expected
    );

    // The command line attaches its trace only when the window opens.
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.txt");
    let study = Study::new(Params::new(), |_| Ok(inn()), |_, _, _| {}).until(30.0);
    let args = ["--trace", path.to_str().unwrap(), "--trace-from=11", "--trace-to=13"];
    assert_eq!(study.main_from(args), std::process::ExitCode::SUCCESS);
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines = headings(&text);
    lines[..3].sort_unstable();
    assert_eq!(lines, expected);
}

#[test]
fn an_empty_population_is_a_block_with_its_wires() {
    let sim = Simulator::new(Inn { guests: Population::new(), ..inn() }).unwrap();
    let svg = Graph::new(&sim.describe()).to_svg();
    for text in ["population of Guest", "door.job → guests.add", "guests.farewell → self.farewell"]
    {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
fn the_report_counts_members_together() {
    let html = report(inn(), 50.0, Filter::new()).to_html();
    assert!(html.contains("guests[..] ×11") && html.contains("farewell 9"));
    assert!(!html.contains("data-swallows=") && !html.contains("to nowhere"));
}

#[test]
#[ignore = "needs Chromium"]
fn a_members_lane_is_drawn_for_its_life() {
    let seen = browse(
        &report(inn(), 20.0, Filter::new()),
        r#"const [[start], ...rest] = stretches(0, colourOf("active"));
           const end = rest.at(-1)?.[1] ?? stretches(0, colourOf("active"))[0][1];
           const life = stretches(2, colourOf("active")).flat();
           return [life[0], life.at(-1)].map((x) => Math.round(((x - start) / (end - start)) * 20));"#,
    );
    assert_eq!(seen, serde_json::json!([5, 12]));
}
