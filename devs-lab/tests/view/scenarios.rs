//! Scenario files of Cell-DEVS models.

use std::fs;

use devs_core::prelude::*;
use devs_lab::cells::{ScenarioError, ScenarioFile};
use devs_modelbase::cells::{Cell, Cells, Rule};
use serde::Deserialize;

#[derive(Debug, Clone, PartialEq, Deserialize)]
struct Plot {
    level: u32,
    #[serde(default)]
    soil: Soil,
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
enum Soil {
    #[default]
    Sand,
    Clay(u8),
}

/// A cell's level becomes `gain` times the sum of its vicinities and inputs.
#[derive(Deserialize)]
struct Weigh {
    gain: u32,
}

impl Rule for Weigh {
    type State = Plot;
    type Vicinity = u32;
    type Input = u32;
    type Time = f64;

    fn next(&self, cell: &mut Cell<Self>) -> Plot {
        let inputs = cell.inputs().filter(|input| input.0 == "rain").map(|input| input.1);
        let sum: u32 = cell.neighbours().map(|near| near.vicinity()).chain(inputs).sum();
        Plot { level: self.gain * sum, ..cell.state().clone() }
    }

    fn delay(&self, _: &Plot, _: &mut Cell<Self>) -> f64 {
        10.0
    }
}

const GRID: &str = r#"{
  "scenario": { "shape": [7, 7], "origin": [-3, -3], "wrapped": true },
  "viewer": [{ "field": "level" }],
  "cells": {
    "default": {
      "cell_type": "plot", "state": { "level": 1.0 }, "config": { "gain": 1 },
      "neighborhood": [{ "type": "moore", "vicinity": 1 }]
    },
    "étang": {
      "cell_map": [[-3, -3], [3, 0]], "state": { "soil": { "Clay": 2 } }, "config": { "gain": 2 },
      "delay": "transport", "eic": [["sky", "rain"]], "eoc": ["gauge"]
    }
  }
}"#;

const GRAPH: &str = r#"{ "cells": {
  "default": { "state": { "level": 0 }, "config": { "gain": 1 }, "neighborhood": { "north": 1 } },
  "south": { "neighborhood": { "north": null, "south": 20 } },
  "north": { "neighborhood": { "south": 300 } }
} }"#;

fn build(text: &str) -> Result<Cells<Weigh>, ScenarioError> {
    text.parse::<ScenarioFile>()?.build()
}

fn levels(cells: Cells<Weigh>) -> Vec<u32> {
    let mut sim = Simulator::new(cells).unwrap();
    sim.run_until(0.0).unwrap();
    sim.model().states().iter().map(|plot| plot.level).collect()
}

#[test]
fn an_entry_is_a_patch_on_the_default() {
    let cells = build(GRID).unwrap();
    assert_eq!(cells.states()[0], Plot { level: 1, soil: Soil::Clay(2) });
    // No link is lost at the edges, though the origin is not zero.
    let expected: Vec<_> =
        (0..49).map(|cell| if cell == 0 || cell == 27 { 18 } else { 9 }).collect();
    assert_eq!(levels(cells), expected);
    let graph = build(GRAPH).unwrap();
    assert_eq!((graph.number("south"), levels(graph)), (Some(1), vec![301, 20]));
}

#[test]
fn ports_and_the_type_of_delay_reach_their_cells() {
    let mut sim = Simulator::new(build(GRID).unwrap()).unwrap();
    let [sky, gauge] = ["sky", "gauge"].map(|name| sim.model().port(name).unwrap());
    sim.inject(1.0, |input| input.port.send(sky, 100)).unwrap();
    let mut seen = Vec::new();
    sim.run_until_with(11.0, |time, out| {
        seen.extend(out.port.drain().map(|(port, it)| (time, port, it.cell, it.state.level)));
    })
    .unwrap();
    let expected = [(10.0, 0, 18), (10.0, 27, 18), (11.0, 0, 218), (11.0, 27, 218)];
    assert_eq!(seen, expected.map(|(time, cell, level)| (time, gauge, cell, level)));
}

#[test]
fn each_type_of_neighbourhood_has_its_number_of_cells() {
    for (types, rest, count) in [
        ("moore chebyshev chessboard", r#""range": 2.9"#, 25),
        ("moore", r#""range": 1e12"#, 49),
        ("von_neumann manhattan taxicab snake", r#""range": 2"#, 13),
        ("euclidean", r#""range": 3"#, 29),
        ("minkowski", r#""range": 3, "p": 4"#, 29),
        ("minkowski", r#""range": 3.2, "p": 4"#, 45),
        ("relative", r#""neighbors": [[0, 1], [0, -6], [1, 1]]"#, 2),
        ("absolute", r#""neighbors": [[-3, 3]]"#, 1),
    ] {
        for name in types.split(' ') {
            let text = GRID.replace(r#""moore""#, &format!(r#""{name}", {rest}"#));
            assert_eq!(levels(build(&text).unwrap())[1], count, "{name} {rest}");
        }
    }
}

#[test]
fn a_mistake_is_told_with_the_path_of_its_key() {
    let links = "cells.default.neighborhood";
    #[rustfmt::skip]
    let mistakes = [
        (GRID, "\"scenario", "\"senario", "senario", "did you mean `scenario`?"),
        (GRID, "wrapped", "Wrapped", "scenario.Wrapped", "did you mean `wrapped`?"),
        (GRID, "true", "\"yes\"", "scenario.wrapped", "expected `true` or `false`, found the text `yes`"),
        (GRID, "[7, 7]", "[7, -7]", "scenario.shape[1]", "0 or more, found -7"),
        (GRID, "[7, 7]", "[7, 0]", "scenario.shape", "a cell along each axis"),
        (GRID, "[7, 7]", "[40000, 40000]", "scenario.shape", "1600000000 cells; `max_cells` allows"),
        (GRID, "[7, 7]", "[1e15, 1e15]", "scenario.shape", "at most 2147483647 cells"),
        (GRID, "[-3, -3], \"w", "[0], \"w", "scenario.origin", "as the grid has axes, 2"),
        (GRID, "neighborhood", "neighbourhood", "cells.default.neighbourhood", "`neighborhood`?"),
        (GRID, "moore", "more", &format!("{links}[0].type"), "`more` is unknown; did you mean `moore`?"),
        (GRID, "moore", "minkowski", &format!("{links}[0].p"), "this key is missing"),
        (GRID, "\"vicinity\"", "\"p\"", &format!("{links}[0].p"), "`moore` has no such key"),
        (GRID, "\"vicinity\": 1", "\"range\": 1", &format!("{links}[0].vicinity"), "is missing"),
        (GRID, "\"vicinity\": 1", "\"range\": -1", &format!("{links}[0].range"), "0 or more"),
        (GRID, "1.0", "1.5", "cells.default.state.level", "fits `u32`, found 1.5"),
        (GRID, "\"level\": 1.0", "", "cells.default.state", "the key `level` is missing"),
        (GRID, "\"soil", "\"sol", "cells.étang.state.sol", "did you mean `soil`?"),
        (GRID, "Clay", "clay", "cells.étang.state.soil.clay", "did you mean `Clay`?"),
        (GRID, "\"gain\": 2", "\"gian\": 2", "cells.étang.config.gian", "did you mean `gain`?"),
        (GRID, "transport", "fast", "cells.étang.delay", "one of `inertial`, `transport`, `hybrid`"),
        (GRID, "[3, 0]", "[4, 0]", "cells.étang.cell_map[1]", "runs from [-3, -3] to [3, 3]"),
        (GRID, "[3, 0]", "[3]", "cells.étang.cell_map[1]", "expected 2 coordinates"),
        (GRID, "\"étang", "\"a\": { \"cell_map\": [[3, 0]] }, \"b", "cells.b.cell_map[1]", "of `a` too"),
        (GRID, "\"rain\"", "\"rain\", 1", "cells.étang.eic[0]", "expected 2 items, found 3"),
        (GRID, "\"delay", "\"model", "cells.étang.model", "`build_with`"),
        (GRID, "étang", "default", "", "the key `default` comes again at line 9"),
        (GRID, "true }", "true, }", "", "trailing comma at line 2"),
        (GRAPH, "\"south\": 300", "\"suoth\": 3", "cells.north.neighborhood.suoth", "mean `south`?"),
        (GRAPH, "\"level\": 0", "\"level\": []", "cells.default.state.level", "found a list"),
        (GRAPH, "{ \"south\": 300 }", "[]", "cells.north.neighborhood", "no key `scenario`"),
    ];
    for (text, right, wrong, key, cause) in mistakes {
        let error = build(&text.replacen(right, wrong, 1)).unwrap_err();
        assert!(error.key() == key && error.to_string().contains(cause), "{wrong}: {error}");
    }
}

#[test]
fn a_misspelt_default_is_suspected() {
    for (text, name) in [(GRID, "defualt"), (GRAPH, "Default")] {
        let error = build(&text.replace("default", name)).unwrap_err().to_string();
        assert!(error.ends_with(&format!("; should `{name}` be `default`?")), "{error}");
    }
}

#[test]
fn a_function_makes_each_models_rule_from_its_own_keys() {
    #[derive(Deserialize)]
    struct Pond {
        depth: u32,
    }
    let build = |model: &str| {
        let own = format!(r#""model": "{model}", "config": {{ "depth": 5 }}"#);
        let file: ScenarioFile = GRID.replace(r#""config": { "gain": 2 }"#, &own).parse()?;
        file.build_with(|entry| match entry.model() {
            "default" => Ok(entry.config()?),
            "pond" => Ok(Weigh { gain: entry.config::<Pond>()?.depth }),
            other => Err(format!("no rule for {other}").into()),
        })
    };
    assert_eq!(levels(build("pond").unwrap())[..2], [45, 9]);
    assert_eq!(build("lake").unwrap_err().to_string(), "cells.étang: no rule for lake");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plots.json");
    let read = |bytes: Vec<u8>| {
        fs::write(&path, bytes).unwrap();
        ScenarioFile::read(&path).and_then(|file| file.build()).map(levels)
    };
    let expected = levels(build(GRID).unwrap());
    for text in [GRID.to_owned(), format!("\u{feff}{}", GRID.replace('\n', "\r\n"))] {
        let wide = [u16::to_le_bytes, u16::to_be_bytes];
        let wide = wide.map(|unit| text.encode_utf16().flat_map(unit).collect());
        for bytes in wide.into_iter().chain([text.into_bytes()]) {
            assert_eq!(read(bytes).unwrap(), expected);
        }
    }
    let error = read(GRID.chars().map(|c| c as u8).collect()).unwrap_err().to_string();
    assert!(error.ends_with("plots.json: line 9 is not UTF-8; save the file as UTF-8"), "{error}");
}
