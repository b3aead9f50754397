//! The report's plots over time, warm-up, histograms and messages, read as text.

use devs_core::measure::{Measure, Meter};
use devs_core::prelude::*;
use devs_lab::trace::Filter;
use devs_lab::{Params, Study};
use roxmltree::Document;

use crate::models::*;
use crate::report::{between, report};

const VALUE: Measure = Measure::sample("value");

/// Records `value(time, a uniform draw)` at each whole time.
#[atomic(random)]
struct Signal {
    value: fn(f64, f64) -> f64,
    meter: Meter,
}

impl Atomic for Signal {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        1.0
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.meter.record(VALUE, cx.now(), (self.value)(cx.now(), cx.rng().random()));
    }

    fn attach_meter(&mut self, meter: Meter) {
        self.meter = meter.with([VALUE]);
    }

    fn attached_meter(&self) -> Option<&Meter> {
        Some(&self.meter)
    }
}

fn page(value: fn(f64, f64) -> f64) -> String {
    let study = Study::of(Params::new(), move |_| Ok(Signal { value, meter: Meter::default() }));
    let results = study.metric("<b>", "Signal.value").warmup(50.0).until(1_000.0).run().unwrap();
    report(IDLE, 1.0, Filter::new()).results(&results).to_html()
}

/// The corners of the first polygon under this heading.
fn polygon(html: &str, heading: &str) -> Vec<(f64, f64)> {
    let section = html.split_once(heading).unwrap().1;
    let svg = between(section, "</figcaption>", "</svg>")[0].to_owned() + "</svg>";
    let svg = Document::parse(&svg).unwrap();
    let polygon = svg.descendants().find(|node| node.has_tag_name("polygon")).unwrap();
    let corner =
        |text: &str| text.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap()));
    polygon.attribute("points").unwrap().split_whitespace().filter_map(corner).collect()
}

#[test]
fn the_suggested_warmup_is_where_the_transient_ends() {
    let suggestion = |value| between(&page(value), r#"<p id="warmup""#, "</p>")[0].to_owned();
    assert_eq!(
        suggestion(|time, _| time.min(200.0)),
        r#" class="failure">Suggested warm-up: 200, when &lt;b&gt; has settled. The study's is 50."#
    );
    let short = suggestion(|time, noise| noise + f64::from(time > 30.0));
    assert!(
        short.starts_with(">Suggested warm-up: 30,")
            || short.starts_with(">Suggested warm-up: 40,"),
        "{short}"
    );
    assert!(suggestion(|_, noise| noise).contains("none that periods of 10 can show"));
    assert!(suggestion(|time, noise| time + noise).contains("does not settle"));
}

#[test]
fn a_band_is_as_wide_as_its_interval() {
    // The noise, and so the interval, is three times as wide in the second half.
    let html = page(|time, noise| (noise - 0.5) * if time > 500.0 { 3.0 } else { 1.0 });
    let corners = polygon(&html, "<h2>Over time");
    assert_eq!(corners.len(), 200);
    let width = |periods: std::ops::Range<usize>| -> f64 {
        periods.map(|period| corners[period].1 - corners[199 - period].1).sum()
    };
    assert!((width(50..100) / width(0..50) - 3.0).abs() < 0.4);
    assert!(!html.contains("<b>"));
}

#[test]
fn a_histogram_has_the_shape_of_the_density_and_keeps_a_spike_apart() {
    // Half are 0, and the others have a density that rises in proportion to the value.
    let html = page(|time, noise| if time % 2.0 == 0.0 { 0.0 } else { noise.sqrt() });
    assert!(html.contains("Not drawn: 50.0 % are exactly 0."));
    let corners = polygon(&html, "<h2>Histograms");
    let height = |bars: std::ops::Range<usize>| -> f64 {
        bars.map(|bar| corners[0].1 - corners[1 + 2 * bar].1).sum()
    };
    assert!((height(20..40) / height(0..20) - 3.0).abs() < 0.3);
    assert!(page(|_, _| 2.5).contains("All are 2.5."));
}

#[test]
fn the_measures_of_every_part_get_a_row_each() {
    let build = |_: &_| Ok(Signal { value: |_, _| 2.5, meter: Meter::default() });
    let results = Study::of(Params::new(), build).until(10.0).run().unwrap();
    let html = report(IDLE, 1.0, Filter::new()).results(&results).to_html();
    assert!(html.contains(r#"<tr><td class="text">Signal.value.p95</td><td>2.5<small> ± 0"#));
}

#[test]
fn any_finite_sample_can_be_drawn() {
    let values: [fn(f64, f64) -> f64; 4] =
        [|_, x| x * 1e-310, |_, x| (x - 0.5) * 1e304, |_, x| 1e9 + x * 1e-6, |_, _| f64::INFINITY];
    for value in values {
        assert!(page(value).contains("<h2>Metrics"));
    }
}

#[test]
fn a_study_of_a_measure_function_alone_gets_no_such_sections() {
    let html = report(IDLE, 1.0, Filter::new()).results(&shop_study().run().unwrap()).to_html();
    assert!(!html.contains("Over time") && !html.contains("Histograms"));
}

coupled! {
    struct Pool { servers: Vec<Server> }
    inputs { job: u64 }
    outputs { done: u64 }
    couplings {
        self.job -> servers[..].job;
        servers[..].done -> self.done;
    }
}

coupled! {
    /// Without its last coupling.
    pub(crate) struct Leaky { source: Source, farm: Pool, last: Server }
    couplings { source.job -> farm.job; }
}

pub(crate) fn leaky() -> Leaky {
    let (source, farm) = (Source { period: 5.0, sent: 0 }, Pool { servers: vec![IDLE] });
    Leaky { source, farm, last: IDLE }
}

/// Takes jobs, and has a port for them that it never uses.
#[atomic(inputs(job: u64), outputs(done: u64))]
struct Pit;

impl Atomic for Pit {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }
}

coupled! {
    struct Quarry { source: Source, pit: Pit, server: Server }
    outputs { done: u64 }
    couplings {
        source.job -> pit.job, server.job;
        pit.done -> self.done;
        server.done -> self.done;
    }
}

fn rows(html: &str) -> Vec<String> {
    let rows = between(html, r#"<table id="messages">"#, "</table>")[0].lines().skip(2);
    rows.map(|row| between(row, r#"<td class="text">"#, "</td>").join(" | ")).collect()
}

#[test]
fn messages_are_counted_beyond_the_timing_diagram_and_by_collection() {
    let html = report(shop(5.0, 300), 1_000.0, Filter::new()).to_html();
    assert!(html.contains("is left out") && !html.contains("passes none on"));
    let servers = "farm.servers[..] ×300 | job 60000 | done 59700";
    assert_eq!(rows(&html), ["source |  | job 200", servers]);
}

#[test]
fn a_part_that_passes_nothing_on_is_marked() {
    let marked = |html: &str| between(html, r#" data-swallows=""#, "\"").join(" ");
    let html = report(leaky(), 19.0, Filter::new()).to_html();
    assert_eq!(marked(&html), "farm.servers[0]");
    assert_eq!(rows(&html)[1], "farm.servers[0] | job 3 | done 3 (to nowhere)");

    // The server has its first job still in hand.
    let quarry = Quarry { source: Source { period: 5.0, sent: 0 }, pit: Pit, server: IDLE };
    assert_eq!(marked(&report(quarry, 6.0, Filter::new()).to_html()), "pit");
}

/// Once in each period, finishes a job and says that it is free.
#[atomic(inputs(job: u64), outputs(done: u64, free: u64))]
struct Press(f64);

impl Atomic for Press {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.0
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.done.send(0);
        out.free.send(0);
    }
}

coupled! {
    struct Presses { source: Source, forgotten: Press, sound: Press }
    outputs { out: u64 }
    couplings {
        source.job -> forgotten.job, sound.job;
        forgotten.free -> self.out;
        sound.done -> self.out;
    }
}

#[test]
fn a_forgotten_done_is_marked_whatever_else_the_part_sends() {
    let source = Source { period: 0.5, sent: 0 };
    let presses = Presses { source, forgotten: Press(1.0), sound: Press(1.0) };
    let html = report(presses, 1.0, Filter::new()).to_html();
    assert_eq!(between(&html, r#" data-swallows=""#, "\""), ["forgotten"]);
}
