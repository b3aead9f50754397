//! Quantities that move between transitions, in the report and in VCD.

use devs_core::Population;
use devs_core::interior::Interior;
use devs_core::prelude::*;
use devs_lab::report::Report;
use devs_lab::trace::{Filter, Format, Trace};

use crate::vcd::changes;

const NAME: &str = "<b> $end";

/// Flies an arch of height 1 in each `period`, with one transition for each.
#[atomic]
#[derive(Debug, Clone)]
struct Hopper {
    period: f64,
    landed: f64,
    leaves: bool,
}

fn hopper(period: f64) -> Hopper {
    Hopper { period, landed: 0.0, leaves: false }
}

fn height(time: f64) -> f64 {
    1.0 - (time % 2.0 - 1.0).powi(2)
}

impl Atomic for Hopper {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        self.period
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.landed = cx.now();
        if self.leaves {
            cx.retire();
        }
    }

    fn shown_interior(&self) -> Option<&dyn Interior> {
        Some(self)
    }
}

impl Interior for Hopper {
    fn curves(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        show(NAME, self.landed, &[0.0, 4.0 / self.period, -4.0 / self.period.powi(2)]);
    }
}

coupled! {
    struct Field { hoppers: Vec<Hopper>, guests: Population<Hopper> }
}

fn field(hoppers: Vec<Hopper>) -> Field {
    Field { hoppers, guests: [Hopper { leaves: true, ..hopper(2.0) }].into_iter().collect() }
}

fn page<M: Model<Time = f64>>(model: M, filter: Filter, end: f64) -> String {
    Report::record(Simulator::builder(model), filter, |sim| sim.run_until(end)).unwrap().to_html()
}

/// The points of the first curve, as shares of its width and height.
fn shape(page: &str) -> Vec<(f64, f64)> {
    let (_, rest) = page.split_once(r#"class="curve""#).unwrap();
    let pairs = rest.split("points=\"").nth(1).unwrap().split('"').next().unwrap().split(' ');
    let parse = |pair: &str| pair.split(',').map(|n| n.parse().unwrap()).collect::<Vec<f64>>();
    let points: Vec<_> = pairs.map(parse).collect();
    let share = |axis: usize, value: f64| {
        let along = || points.iter().map(|point| point[axis]);
        let (low, high) = (along().fold(f64::MAX, f64::min), along().fold(f64::MIN, f64::max));
        (value - low) / (high - low)
    };
    points.iter().map(|point| (share(0, point[0]), 1.0 - share(1, point[1]))).collect()
}

#[test]
fn the_report_draws_the_curve_between_transitions_and_within_the_window() {
    let page = page(hopper(2.0), Filter::new().window(2.5, 7.5), 20.0);
    let points = shape(&page);
    assert!(points.len() > 400);
    for (across, up) in points {
        assert!((up - height(2.5 + 5.0 * across)).abs() < 0.01, "{across}, {up}");
    }
    assert!(page.contains("Hopper.&lt;b&gt; $end") && !page.contains("<h2>Cells"));
}

#[test]
fn a_curve_outlasts_the_timing_diagram_in_bounded_room() {
    let page = page(hopper(1.0), Filter::new(), 120_000.0);
    assert!(page.contains("room for no more") && page.contains("\n100000\n</text>"));
    assert!(shape(&page).len() <= 4 * 1025);
}

#[test]
fn the_report_says_that_it_leaves_curves_out() {
    let page = page(field(vec![hopper(2.0); 70]), Filter::new(), 3.0);
    assert_eq!(page.matches(r#"class="curve""#).count(), 60);
    assert!(page.contains("These are the first 60"));
}

#[test]
fn a_dump_has_a_real_that_follows_the_curve() {
    let mut dump = Vec::new();
    Trace::to_writer(&mut dump, Format::Vcd)
        .filter(Filter::new().window(0.5, 5.5))
        .record(Simulator::builder(field(vec![hopper(2.0)])), |sim| sim.run_until(9.0))
        .unwrap();
    let dump = String::from_utf8(dump).unwrap();
    for (path, end) in [("hoppers[0]", 5.5), ("guests[0]", 2.0)] {
        let reals = changes(&dump, &format!("Field.{path}.curves.<b>_u0020_u0024end"));
        let times: Vec<_> = reals.iter().map(|(tick, _)| *tick as f64 / 1e9).collect();
        assert_eq!((times[0], times[times.len() - 1]), (0.5, end));
        assert!(times.windows(2).all(|pair| (0.0..0.05).contains(&(pair[1] - pair[0]))));
        for (time, (_, value)) in times.into_iter().zip(reals) {
            assert!((value.parse::<f64>().unwrap() - height(time)).abs() < 1e-8, "{time}: {value}");
        }
    }
}
