//! The report in headless Chromium: `chromium` on the path, or the program named by `CHROMIUM`.

use std::process::Command;

use devs_lab::report::Report;
use devs_lab::trace::Filter;
use serde_json::{Value, json};

use crate::models::*;
use crate::report::{awkward_report, between, report};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --window-size=1200,900 --dump-dom";

/// Opens the page, runs `steps` in it with the helpers of `browser.js`, and gives what they return.
pub(crate) fn browse(report: &Report, steps: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    let helpers = include_str!("browser.js");
    let script = format!("<script>{helpers} answer(() => {{ {steps} }})</script><h1>");
    std::fs::write(&page, report.to_html().replacen("<h1>", &script, 1)).unwrap();

    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args(FLAGS.split(' '));
    chromium.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    // Chromium has no sandbox for root, and will not start unless told so.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&page.metadata().unwrap()) == 0 {
        chromium.arg("--no-sandbox");
    }
    let output = chromium.arg(&page).output().unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let answer = between(&dom, r#"<html lang="en">"#, "</html>");
    let answer = answer.first().and_then(|answer| serde_json::from_str::<Value>(answer).ok());
    let answer = answer.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    assert_eq!(answer["errors"], json!([]));
    answer["result"].clone()
}

#[test]
#[ignore = "needs Chromium"]
fn phases_are_drawn_to_scale_and_tell_their_state() {
    let page = report(shop(5.0, 1), 19.0, Filter::new()).results(&shop_study().run().unwrap());
    let seen = browse(
        &page,
        r#"const [[start, end]] = stretches(0, colourOf("active"));
           const busy = stretches(1, colourOf("Busy"));
           const time = (x) => Math.round(((x - start) / (end - start)) * 190) / 10;
           const isShown = (element) => element.getBoundingClientRect().height > 100;
           return {
             busy: busy.map((stretch) => stretch.map(time)),
             during: tipAt(busy[1][0] + 40, 1),
             edge: tipAt(busy[1][1], 1),
             pictures: [...document.querySelectorAll("svg")].map(isShown),
           };"#,
    );
    let expected = json!({
        "busy": [[5, 8], [10, 13], [15, 18]],
        "during": "farm.servers[0]\n10  external: Server { phase: Busy(1) }",
        "edge": "farm.servers[0]\n13  output done: 1\n13  internal: Server { phase: Idle }",
        "pictures": [true, true],
    });
    assert_eq!(seen, expected);
}

#[test]
#[ignore = "needs Chromium"]
fn the_timing_diagram_zooms_and_pans() {
    let seen = browse(
        &report(shop(5.0, 1), 80.0, Filter::new()),
        r##"const key = (key) => $("#lanes").dispatchEvent(new KeyboardEvent("keydown", { key }));
            const drag = () => {
              fire(PointerEvent, "pointerdown", 300, 0, { buttons: 1 });
              fire(PointerEvent, "pointermove", 3000, 0, { buttons: 1 });
            };
            const wheel = () => fire(WheelEvent, "wheel", 600, 0, { deltaY: 1, ctrlKey: true });
            const click = (id) => () => $(id).click();
            const steps = [() => {}, click("#zoom-in"), () => key("ArrowRight"), drag, wheel, click("#zoom-all")];
            return steps.map((step) => (step(), range()));"##,
    );
    assert_eq!(seen, json!(["0 to 80", "20 to 60", "28 to 68", "0 to 40", "0 to 50", "0 to 80"]));
}

#[test]
#[ignore = "needs Chromium"]
fn ten_thousand_components_and_a_million_events_fold_into_a_window() {
    // Each of the 25 jobs makes four events in each server.
    let seen = browse(
        &report(shop(5.0, 10_000), 129.0, Filter::new()),
        r##"const folded = [rowCount(), tipAt(20, 1).split("\n")[0]];
            fire(MouseEvent, "click", 20, 1);
            const unfolded = [rowCount(), tipAt(20, 2)];
            $("#lanes").scrollTop = 26 * 5000;
            const scrolled = tipAt(20, 2);
            find("[9999]");
            return [folded, unfolded, scrolled, rowCount(), $("#window").textContent.split(":")[0],
                    document.querySelectorAll("*").length < 200];"##,
    );
    let (folded, unfolded) =
        (json!([2, "farm.servers[..] ×10,000"]), json!([10_002, "farm.servers[0]"]));
    assert_eq!(seen, json!([folded, unfolded, "farm.servers[5000]", 1, "Time 0 to 15", true]));
}

#[test]
#[ignore = "needs Chromium"]
fn markup_in_the_users_text_is_shown_as_text() {
    let seen = browse(
        &awkward_report(),
        r#"return [tipAt(300, 0), $("figcaption").textContent, document.images.length];"#,
    );
    assert_eq!(seen, json!([format!("Parrot\n0  start: {AWKWARD}"), "<img src=y>", 0]));
}

#[test]
#[ignore = "needs Chromium"]
fn the_models_diagram_zooms_and_pans_and_marks_a_part_that_swallows() {
    let seen = browse(
        &report(crate::measures::leaky(), 19.0, Filter::new()),
        r##"const [box, svg] = [$("#diagram"), $("#diagram svg")];
            const scale = () => svg.getBoundingClientRect().width / svg.width.baseVal.value;
            const after = (id) => ($(id).click(), Math.round(scale() * 100) / 100);
            const zoomed = [after("#diagram-in"), after("#diagram-in"), after("#diagram-in")];
            box.scrollTo(0, 0);
            const pointer = (type, clientX) => new PointerEvent(type, { clientX, buttons: 1, bubbles: true });
            svg.dispatchEvent(pointer("pointerdown", 500));
            svg.dispatchEvent(pointer("pointermove", 380));
            return [zoomed, box.scrollLeft, after("#diagram-out"), after("#diagram-all"), $(".swallows").dataset.path];"##,
    );
    assert_eq!(seen, json!([[2, 4, 4], 120, 2, 1, "farm.servers[0]"]));
}
