//! The report's page, read as text.

use devs_core::prelude::*;
use devs_lab::report::Report;
use devs_lab::trace::Filter;
use devs_lab::{Params, Study};
use roxmltree::Document;
use serde_json::Value;

use crate::models::*;

pub(crate) fn report(model: impl Model<Time = f64>, until: f64, filter: Filter) -> Report {
    Report::record(Simulator::builder(model), filter, |sim| sim.run_until(until)).unwrap()
}

/// Every stretch of `text` between the two marks.
pub(crate) fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

/// Each lane's changes of phase.
pub(crate) fn phases(html: &str) -> Vec<Vec<(f64, String)>> {
    let data = between(html, r#"type="application/json">"#, "</script>")[0];
    let data: Value = serde_json::from_str(data).unwrap();
    let change = |state: &Value| {
        let phase = &data["texts"][state[2].as_u64().unwrap() as usize];
        (state[0].as_f64().unwrap(), phase.as_str().unwrap().to_owned())
    };
    let lanes = data["lanes"].as_array().unwrap().iter();
    lanes.map(|lane| lane["states"].as_array().unwrap().iter().map(change).collect()).collect()
}

#[test]
fn the_timing_diagram_follows_the_filter() {
    let html = report(shop(5.0, 2), 99.0, Filter::new().path("farm.servers[1]").window(6.0, 11.0))
        .to_html();
    assert_eq!(
        phases(&html),
        [[(6.0, "Busy".into()), (8.0, "Idle".into()), (10.0, "Busy".into())]]
    );
    assert!(html.contains("Time 6 to 11: 4 transitions and messages.</p>"));

    let html = report(shop(5.0, 2), 9.0, Filter::new().window(20.0, 30.0)).to_html();
    assert!(html.contains("The run ended before time 20"));
}

#[test]
fn a_million_events_make_a_stated_window() {
    // An output and a transition at each whole time: the 100,001st event is at 50,001.
    let html = report(Source { period: 1.0, sent: 0 }, 500_000.0, Filter::new()).to_html();
    assert!(html.contains("Time 0 to 50001: 100000 transitions and messages."));
    assert!(html.contains("the rest of the run to time 500000 is left out"));
    assert!(html.len() < 10 << 20);
}

/// Replications give `x - 1` and `x + 1`. With one degree of freedom, t at 50 % is 1, so the
/// interval is from `x - 1` to `x + 1` too.
fn spread_study(metric: &'static str, labels: &'static [&'static str]) -> Study<Source> {
    let mut params = Params::new();
    params.add("label", "", labels.iter().map(|label| (*label).to_owned()));
    let x = params.add("x", "", [10.0, 40.0, 20.0]);
    Study::new(
        params,
        move |run| {
            Ok(Source { period: run.param(x) + 2.0 * run.replication() as f64 - 1.0, sent: 0 })
        },
        move |source, _, metrics| metrics.record(metric, source.period),
    )
    .until(1.0)
    .replications(2)
    .level(0.5)
}

#[test]
fn each_metric_is_plotted_with_its_interval_against_the_swept_parameter() {
    let results = spread_study("height", &["only"]).run().unwrap();
    let html = report(IDLE, 1.0, Filter::new()).results(&results).to_html();
    assert!(html.contains("<td>40</td><td>40.0"), "{html}");
    assert_eq!(between(&html, "<figcaption>", "</figcaption>"), ["height"]);

    let plot = Document::parse(between(&html, "</figcaption>", "</figure>")[0]).unwrap();
    let number =
        |node: roxmltree::Node<'_, '_>, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
    let dots = plot.descendants().filter(|node| node.has_tag_name("circle"));
    let dots: Vec<_> = dots.map(|dot| (number(dot, "cx"), number(dot, "cy"))).collect();
    let [at_10, at_20, at_40] = dots[..] else { panic!("{dots:?}") };
    let (across, up) = ((at_40.0 - at_10.0) / 30.0, (at_10.1 - at_40.1) / 30.0);
    assert!(across > 3.0 && up > 3.0);
    assert!(
        (at_20.0 - at_10.0 - 10.0 * across).abs() <= 1.0
            && (at_10.1 - at_20.1 - 10.0 * up).abs() <= 1.0
    );
    let mut lines = plot.descendants().filter(|node| node.has_tag_name("line"));
    let bar =
        lines.find(|&line| number(line, "x1") == at_20.0 && number(line, "x2") == at_20.0).unwrap();
    assert!(((number(bar, "y1") - number(bar, "y2")).abs() - 2.0 * up).abs() <= 1.5);
}

#[test]
fn a_second_swept_parameter_makes_curves() {
    let results = spread_study("height", &["low", "high"]).run().unwrap();
    let html = report(IDLE, 1.0, Filter::new()).results(&results).to_html();
    assert_eq!(between(&html, "</i>", "</span>"), ["label=low", "label=high"]);
    assert_eq!(between(&html, "</figcaption>", "</figure>")[0].matches("<circle").count(), 6);
}

#[test]
fn any_finite_values_can_be_plotted() {
    for (values, is_logarithmic) in [
        ([0.0, 0.0], false),
        ([0.1, 0.1 + 1e-16], false),
        ([-1e-20, 1e-20], false),
        ([-1e200, 1e200], false),
        ([0.5, 600.0], true),
        ([1e-200, 1e200], true),
    ] {
        let mut params = Params::new();
        let which = params.choice("which", "", [("first", 0), ("second", 1)]);
        let build = move |run: &devs_lab::Run| Ok(Source { period: 9.0, sent: run.param(which) });
        let study = Study::new(params, build, move |source, _, metrics| {
            metrics.record("value", values[source.sent as usize]);
        });
        let results = study.set("which", ["first", "second"]).until(1.0).run().unwrap();
        let html = report(IDLE, 1.0, Filter::new()).results(&results).to_html();
        let plot = between(&html, "</figcaption>", "</figure>")[0];
        assert_eq!(plot.matches("<circle").count(), 2, "{values:?}");
        assert_eq!(plot.contains("log scale"), is_logarithmic, "{values:?}");
        assert!(plot.contains("first") && plot.contains("second"), "{values:?}");
    }
}

/// Has markup in its title, state, message, metric and parameter.
pub(crate) fn awkward_report() -> Report {
    let results = spread_study("<img src=y>", &["<img src=z>", "b"]).run().unwrap();
    report(Parrot(Verbatim(AWKWARD)), 2.0, Filter::new()).title(AWKWARD).results(&results)
}

#[test]
fn the_page_loads_nothing_and_the_users_text_stays_text() {
    let html = awkward_report().to_html();
    assert!(!html.contains("<img"));
    assert_eq!(html.matches("</script>").count(), 2);
    assert_eq!(
        html.matches("://").count(),
        html.matches(r#"xmlns="http://www.w3.org/2000/svg""#).count()
    );
}
