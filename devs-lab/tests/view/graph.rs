//! Diagrams as SVG and DOT.

use std::collections::BTreeSet;
use std::process::Command;

use devs_core::prelude::*;
use devs_lab::graph::Graph;
use roxmltree::{Document, Node};

use crate::models::*;

fn graph(model: impl Model) -> Graph {
    Graph::new(&Simulator::new(model).unwrap().describe())
}

fn of_class<'a>(node: Node<'a, 'a>, class: &str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants().filter(move |node| node.attribute("class") == Some(class))
}

fn texts(svg: &str, class: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let text =
        |node: Node<'_, '_>| node.first_element_child().unwrap_or(node).text().unwrap().to_owned();
    of_class(document.root(), class).map(text).collect()
}

#[test]
fn a_small_model_shows_every_component_port_and_coupling() {
    let svg = graph(shop(5.0, 2)).to_svg();
    assert_eq!(texts(&svg, "name"), ["Shop", "source", "farm", "servers[0]", "servers[1]"]);
    assert_eq!(texts(&svg, "port").iter().filter(|port| *port == "done: u64").count(), 4);
    let wires = [
        "self.job → servers[0].job",
        "self.job → servers[1].job",
        "servers[0].done → self.done",
        "servers[1].done → self.done",
        "source.job → farm.job",
        "farm.done → self.done",
    ];
    assert_eq!(texts(&svg, "wire"), wires);
    let document = Document::parse(&svg).unwrap();
    let server =
        document.descendants().find(|n| n.attribute("data-path") == Some("farm.servers[1]"));
    assert_eq!(server.unwrap().parent().unwrap().attribute("data-path"), Some("farm"));
}

#[test]
fn ten_thousand_components_fold_into_one_block() {
    let svg = graph(shop(5.0, 10_000)).to_svg();
    assert_eq!(texts(&svg, "name"), ["Shop", "source", "farm", "servers[..] ×10000"]);
    assert_eq!(texts(&svg, "wire")[0], "self.job → servers[..].job (10000 couplings)");
}

coupled! {
    struct Doll<S: Send> {
        server: Server,
        inner: Option<Box<Self>>,
        #[param] _mark: S,
    }
    inputs { job: u64 }
    couplings {
        self.job -> server.job, inner.job;
    }
}

fn doll(levels: usize) -> Doll<&'static str> {
    let around = |inner| Doll { server: IDLE, inner, _mark: "" };
    (1..levels).fold(around(None), |inner, _| around(Some(Box::new(inner))))
}

#[test]
fn deep_nesting_is_closed_and_counted() {
    // Each of the eight open levels shows one atomic.
    let types = texts(&graph(doll(100)).to_svg(), "type");
    assert_eq!(types.last().unwrap(), "Doll<&str>, 92 atomics inside");
}

#[atomic(inputs(a: (), b: ()), outputs(x: (), y: ()))]
#[derive(Clone)]
struct Junction;

impl Atomic for Junction {
    fn time_advance(&self, _: &mut Context<Self>) -> f64 {
        f64::INFINITY
    }
}

coupled! {
    struct Tangle {
        left: Vec<Junction>,
        right: Vec<Junction>,
        #[param] links: BTreeSet<(usize, usize, usize)>,
    }
    inputs { p: (), q: () }
    outputs { r: (), s: () }
    couplings {
        for &(kind, i, j) in links {
            if kind == 0 { left[i].x -> right[j].a; }
            if kind == 1 { left[i].y -> right[j].b; }
            if kind == 2 { right[i].x -> left[j].b; }
            if kind == 3 && i != j { right[i].y -> right[j].a; }
            if kind == 4 && i != j { left[i].y -> left[j].a; }
            if kind == 5 && j == 0 { self.p -> left[i].a; }
            if kind == 5 && j == 1 { self.q -> right[i].b; }
            if kind == 6 && j == 0 { left[i].x -> self.r; }
            if kind == 6 && j == 1 { right[i].y -> self.s; }
        }
    }
}

/// Up to four a side are drawn one by one, and five fold, which makes loops on one block.
fn tangle(seed: u64) -> Tangle {
    let mut state = seed;
    let mut below = |limit: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    let size = 1 + below(5);
    let links = (0..below(24)).map(|_| (below(7), below(size), below(size))).collect();
    Tangle { left: vec![Junction; size], right: vec![Junction; size], links }
}

fn numbers(text: &str) -> Vec<i32> {
    let words = text.split(|c: char| !c.is_ascii_digit() && c != '-');
    words.filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn wires_join_their_ports_and_nothing_runs_through_a_block() {
    let overlap =
        |a: [i32; 4], b: [i32; 4]| a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
    let number = |node: Node<'_, '_>, name| numbers(node.attribute(name).unwrap())[0];
    for seed in 0..150 {
        let svg = graph(tangle(seed)).to_svg();
        let document = Document::parse(&svg).unwrap();
        let mut blocks = document.descendants().filter(|node| node.has_attribute("data-path"));
        let top = blocks.next().unwrap();
        let (mut boxes, mut ports) = (Vec::new(), Vec::new());
        for block in [top].into_iter().chain(blocks) {
            let (name, at) = match block.attribute("data-path").unwrap() {
                "Tangle" => ("self", vec![0, 0]),
                name => (name, numbers(block.attribute("transform").unwrap())),
            };
            let rect = block.children().find(|node| node.has_tag_name("rect")).unwrap();
            boxes.push([
                at[0],
                at[1],
                at[0] + number(rect, "width"),
                at[1] + number(rect, "height"),
            ]);
            for port in of_class(block, "port").filter(|port| port.parent() == Some(block)) {
                let (dot, label) = (port.children().nth(1).unwrap(), port.last_child().unwrap());
                let place = [at[0] + number(dot, "cx"), at[1] + number(dot, "cy")];
                ports.push((format!("{name}.{}", label.text().unwrap()), place));
            }
        }
        let frame = boxes.remove(0);
        let is_inside = |b: [i32; 4]| b[0] >= 0 && b[1] > 32 && b[2] <= frame[2] && b[3] < frame[3];
        for (position, &one) in boxes.iter().enumerate() {
            assert!(is_inside(one), "seed {seed}");
            assert!(!boxes[..position].iter().any(|&other| overlap(one, other)), "seed {seed}");
        }
        for wire in of_class(top, "wire") {
            let title: Vec<_> = wire.first_child().unwrap().text().unwrap().split(' ').collect();
            let place = |name| ports.iter().find(|(known, _)| known == name).unwrap().1;
            let points = numbers(wire.attribute("d").unwrap());
            assert_eq!(points[..2], place(title[0]), "seed {seed}");
            assert_eq!(points[points.len() - 2..], place(title[2]), "seed {seed}");
            for p in points.windows(4).step_by(2) {
                let piece = [p[0].min(p[2]), p[1].min(p[3]), p[0].max(p[2]), p[1].max(p[3])];
                assert!(is_inside(piece), "seed {seed}: {title:?}");
                assert!(
                    !boxes.iter().any(|&block| overlap(piece, block)),
                    "seed {seed}: {title:?}"
                );
            }
        }
    }
}

#[test]
fn a_loop_reads_from_its_source_whatever_the_order_of_declaration() {
    // `right[0]` feeds both others, and `left[1]` feeds back into it.
    let links = [(2, 0, 0), (2, 0, 1), (4, 0, 1), (0, 1, 0)].into();
    let svg = graph(Tangle { left: vec![Junction; 2], right: vec![Junction], links }).to_svg();
    let left_edge = |path| numbers(svg.split(&format!("data-path=\"{path}\"")).nth(1).unwrap())[0];
    assert!(["right[0]", "left[0]", "left[1]"].map(left_edge).is_sorted_by(|a, b| a < b));
}

#[test]
fn a_loop_opens_where_it_is_fed() {
    #[atomic(inputs(job: ()), outputs(done: ()))]
    struct Step;

    impl Atomic for Step {
        fn time_advance(&self, _: &mut Context<Self>) -> f64 {
            f64::INFINITY
        }
    }

    coupled! {
        struct Clinic { door: Step, rooms: Step, doctor: Step, exit: Step }
        couplings {
            door.done -> rooms.job;
            rooms.done -> doctor.job;
            doctor.done -> rooms.job, exit.job;
        }
    }
    let svg = graph(Clinic { door: Step, rooms: Step, doctor: Step, exit: Step }).to_svg();
    let left_edge = |path| numbers(svg.split(&format!("data-path=\"{path}\"")).nth(1).unwrap())[0];
    assert!(["door", "rooms", "doctor", "exit"].map(left_edge).is_sorted_by(|a, b| a < b));
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let graph = graph(shop(5.0, 2));
    for (name, start) in [("model.SVG", "<svg"), ("model.dot", "digraph"), ("model.gv", "digraph")]
    {
        graph.save(folder.path().join(name)).unwrap();
        assert!(std::fs::read_to_string(folder.path().join(name)).unwrap().starts_with(start));
    }
    for (name, cause) in [("model.png", "must end in .svg"), ("absent/model.svg", "cannot write")] {
        let error = graph.save(folder.path().join(name)).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains(name), "{error}");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_same_clusters_and_wires() {
    let folder = tempfile::tempdir().unwrap();
    for (graph, clusters, wires, text) in [
        (graph(shop(5.0, 2)), 2, 6, "servers[1]"),
        (graph(shop(5.0, 50)), 2, 4, "×50"),
        (graph(doll(3)), 3, 5, "Doll<&str>"),
        (graph(IDLE), 0, 0, "done"),
    ] {
        let path = folder.path().join("model.dot");
        graph.save(&path).unwrap();
        let output = Command::new("dot").arg("-Tsvg").arg(&path).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        let svg = String::from_utf8(output.stdout).unwrap();
        let document = Document::parse(&svg[svg.find("<svg").unwrap()..]).unwrap();
        assert_eq!(of_class(document.root(), "cluster").count(), clusters);
        assert_eq!(of_class(document.root(), "edge").count(), wires);
        assert!(document.descendants().any(|node| node.text() == Some(text)), "{text}");
    }
}
