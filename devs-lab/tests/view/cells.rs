//! Cells in traces and in the report.

use devs_core::Population;
use devs_core::prelude::*;
use devs_lab::trace::{Filter, Format, Trace};
use devs_modelbase::cells::{Cell, Cells, Grid, Kind, Neighbourhood, Node, Rule};
use serde_json::json;

use crate::browser::browse;
use crate::models::{Source, traced};
use crate::report::{between, report};

/// A wave, which leaves in each cell the time at which it came.
#[derive(Clone)]
struct Wave;

#[derive(Debug, Clone, PartialEq)]
enum Sea {
    Calm,
    Hit { at: f64, noise: u64 },
}

impl Rule for Wave {
    type State = Sea;
    type Vicinity = bool;
    type Input = ();
    type Time = f64;

    fn next(&self, cell: &mut Cell<Self>) -> Sea {
        match cell.neighbours().find(|near| *near.state() != Sea::Calm) {
            Some(near) if *cell.state() == Sea::Calm => {
                let noise = if *near.vicinity() { cell.rng().random() } else { 0 };
                Sea::Hit { at: cell.now(), noise }
            }
            _ => cell.state().clone(),
        }
    }

    fn delay(&self, _: &Sea, _: &mut Cell<Self>) -> f64 {
        1.0
    }
}

const SOURCE: Sea = Sea::Hit { at: -1.0, noise: 0 };

/// It starts at the lowest corner, (-1,-1), and comes to (x,y) at time x + y + 1.
fn sea(shape: [usize; 2], is_noisy: bool) -> Cells<Wave> {
    let grid = Grid::new(shape).unwrap().origin([-1, -1]).unwrap();
    let kind = Kind::new(Wave).hears(Neighbourhood::von_neumann(1), is_noisy);
    Cells::grid(&grid, [kind], |at| (0, if at == [-1, -1] { SOURCE } else { Sea::Calm })).unwrap()
}

fn lakes() -> Cells<Wave> {
    let nodes = [Node::new("=a;b", 0, SOURCE), Node::new("<c>", 0, Sea::Calm).hears("=a;b", false)];
    Cells::graph([Kind::new(Wave)], nodes).unwrap()
}

fn trace(cells: Cells<Wave>, format: Format, filter: Filter) -> String {
    let mut text = Vec::new();
    let trace = Trace::to_writer(&mut text, format).filter(filter);
    trace.record(Simulator::builder(cells), |sim| sim.run()).unwrap();
    String::from_utf8(text).unwrap()
}

fn cell_rows(cells: Cells<Wave>, filter: Filter) -> Vec<String> {
    let text = trace(cells, Format::Csv, filter);
    let rows = text.lines().skip(1).filter(|row| !row.contains(";Cells;"));
    rows.map(|row| row.replace(", noise: 0", "")).collect()
}

#[test]
fn the_csv_trace_has_each_cells_first_state_and_each_change() {
    let expected = [
        "0;0;(-1,-1);;Hit { at: -1.0 }",
        "0;0;(0,-1);;Calm",
        "0;0;(-1,0);;Calm",
        "0;0;(0,0);;Calm",
        "0;0;(0,-1);;Hit { at: 0.0 }",
        "0;0;(-1,0);;Hit { at: 0.0 }",
        "1;0;(0,0);;Hit { at: 1.0 }",
    ];
    assert_eq!(cell_rows(sea([2, 2], false), Filter::new()), expected);
    assert_eq!(cell_rows(lakes(), Filter::new())[0], "0;0;\"'=a;b\";;Hit { at: -1.0 }");
}

#[test]
fn a_window_opens_with_the_cells_as_they_are_then() {
    let expected = [
        "0.5;0;(-1,-1);;Hit { at: -1.0 }",
        "0.5;0;(0,-1);;Hit { at: 0.0 }",
        "0.5;0;(1,-1);;Calm",
        "0.5;0;(2,-1);;Calm",
        "1;0;(1,-1);;Hit { at: 1.0 }",
    ];
    assert_eq!(cell_rows(sea([4, 1], false), Filter::new().window(0.5, 1.5)), expected);
}

#[test]
fn text_and_json_traces_have_the_cells_too() {
    let text = trace(lakes(), Format::Text, Filter::new());
    assert!(text.contains("    next    1\n    cell    <c>: Hit { at: 0.0, noise: 0 }\n"), "{text}");
    let lines = trace(lakes(), Format::JsonLines, Filter::new());
    let line: serde_json::Value = serde_json::from_str(lines.lines().nth(3).unwrap()).unwrap();
    assert_eq!(
        line,
        json!({"event": "cell", "time": 0, "model": "Cells", "cell": "<c>", "state": "Calm"})
    );
}

coupled! {
    struct Coast { bays: Population<Cells<Wave>>, tide: Source }
    couplings {
        tide.job -> bays.add with |_| sea([4, 1], false);
        tide.job -> bays.remove with |&job| job as usize;
    }
}

/// Every 1.5, the one bay gives way to a new one.
fn coast() -> Coast {
    let bays = Population::from_iter([sea([4, 1], false)]);
    Coast { bays, tide: Source { period: 1.5, sent: 0 } }
}

#[test]
fn the_cells_of_a_member_are_traced_from_when_it_joins_or_the_window_opens() {
    let rows = |filter: Filter| -> Vec<_> {
        let text = traced(coast(), 4.0, Format::Csv, filter.path("bays[1]"));
        let cells = text.lines().filter(|row| row.contains(";("));
        let brief = |row: &str| {
            let fields: Vec<_> = row.split(';').collect();
            format!("{} {} {}", fields[0], fields[2], fields[4].split(' ').next().unwrap())
        };
        cells.map(brief).collect()
    };
    let end = ["2.5 (1,-1) Hit", "3 bays[1] (left)"];
    let whole = ["1.5 (-1,-1) Hit", "1.5 (0,-1) Calm", "1.5 (1,-1) Calm", "1.5 (2,-1) Calm"];
    assert_eq!(rows(Filter::new()), [&whole[..], &["1.5 (0,-1) Hit"], &end].concat());
    let late = ["2 (-1,-1) Hit", "2 (0,-1) Hit", "2 (1,-1) Calm", "2 (2,-1) Calm"];
    assert_eq!(rows(Filter::new().window(2.0, 9.0)), [&late[..], &end].concat());
    assert!(rows(Filter::new().window(3.5, 9.0)).is_empty());
}

#[test]
fn each_member_has_a_film_of_its_own_life() {
    let html = report(coast(), 8.0, Filter::new()).to_html();
    let films = between(&html, r#"<div class="player">"#, "</script>");
    assert_eq!(films.len(), 4);
    assert!(
        films[1].contains("<code>bays[1]</code>: 4 × 1 cells, which change at 2 instants.</p>")
    );
    assert!(films[1].contains("at: 2.5") && !films[1].contains("at: 3"), "{}", films[1]);
    assert!(html.contains("<code>bays[4]</code> and of 1 more models are left out"));
}

fn caption(html: &str) -> &str {
    between(html, "<h2>Cells</h2>", "</p>")[0]
}

#[test]
fn the_report_stays_small_and_says_what_it_left_out() {
    let html = report(sea([9, 5], false), 99.0, Filter::new()).to_html();
    assert!(caption(&html).ends_with("9 × 5 cells, which change at 12 instants."), "{html}");
    // Each cell gets a text of its own, which is 5 MB in all.
    let html = report(sea([320, 320], true), 999.0, Filter::new()).to_html();
    assert!(html.len() < 3_500_000, "{}", html.len());
    assert!(
        caption(&html).contains("638 instants. The page has room for one row and one column in 2")
    );
    let html = report(lakes(), 9.0, Filter::new()).to_html();
    assert!(caption(&html).contains("The cells of <code>Cells</code> are left out"));
}

#[test]
fn a_film_ends_as_its_window_does() {
    let film = |until, filter| {
        let html = report(sea([9, 5], false), until, filter).to_html();
        between(&html, r#"type="application/json">"#, "</script>")[0].to_owned()
    };
    let cut = film(99.0, Filter::new().window(0.0, 3.5));
    assert!(cut.contains("at: 3.0") && !cut.contains("at: 4.0"), "{cut}");
    assert_eq!(cut, film(3.0, Filter::new()));
}

/// Helpers for the first player of a page.
const PLAYER: &str = r#"
    const [slider, picture] = [$(".player input"), $(".player canvas")];
    const seek = (frame) => ((slider.value = frame), slider.oninput(), $(".player output").textContent);
    const point = (x, y) => {
      const { left, top, width, height } = picture.getBoundingClientRect();
      const [clientX, clientY] = [left + (x + 0.5) * width / picture.width, top + (y + 0.5) * height / picture.height];
      picture.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY }));
      return $('#tip').textContent;
    };"#;

#[test]
#[ignore = "needs Chromium"]
fn the_player_seeks_colours_and_tells_a_cells_state() {
    let steps = r#"
        const colour = (x, y) => `rgb(${picture.getContext("2d").getImageData(x, y, 1, 1).data.slice(0, 3).join(", ")})`;
        const legend = () => [...$(".player .key").children];
        const kindAt = (x, y) => legend().find((key) => key.firstChild.style.background === colour(x, y)).textContent;
        const press = () => ($(".player button").click(), $(".player button").textContent);
        const seen = [seek(12), point(8, 4), seek(3), point(3, 0), kindAt(2, 1), kindAt(2, 2), press(), press()];
        $(".player select").value = "at";
        $(".player select").onchange();
        return [...seen, legend().map((key) => key.textContent)];"#;
    let seen =
        browse(&report(sea([9, 5], false), 99.0, Filter::new()), &format!("{PLAYER}{steps}"));
    let [far, near] = ["(7,3)\nHit { at: 11.0, noise: 0 }", "(2,-1)\nHit { at: 2.0, noise: 0 }"];
    let scale = ["-111", "no number"];
    assert_eq!(
        seen,
        json!(["time 11", far, "time 2", near, "Hit", "Calm", "Pause", "Play", scale])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn what_a_thinned_film_shows_is_true() {
    let steps = r#"
        let [checked, wrong] = [0, 0];
        for (const frame of [slider.max, 1, 7, 20, slider.max - 1]) {
          const time = Number(seek(frame).split(" ")[1]);
          for (let i = 0; i < 300; i++, checked++) {
            const tip = point((i * 7) % picture.width, (i * 13) % picture.height);
            const [x, y] = tip.match(/-?\d+/g).map(Number);
            wrong += !tip.includes(x + y + 1 <= time ? `at: ${x + y + 1}.0` : "Calm");
          }
        }
        return [checked, wrong, picture.width, seek(slider.max)];"#;
    let page = report(sea([321, 320], true), 999.0, Filter::new());
    assert_eq!(browse(&page, &format!("{PLAYER}{steps}")), json!([1500, 0, 161, "time 638"]));
}
