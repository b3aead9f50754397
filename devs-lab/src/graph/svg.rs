//! Draws placed blocks as SVG.

use std::fmt::{self, Display, Formatter};

use super::markup::Escaped;
use super::outline::{Block, Port, Wire};
use super::place::Placed;
use crate::output::Kind;

const OPENING: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" class="devs" "#;
pub(super) const KIND: Kind =
    Kind { name: "an SVG diagram", starts: |head| head.starts_with(OPENING) };

const MARGIN: i32 = 10;
const STYLE: &str = "\
.devs text{font:11px system-ui,'Helvetica Neue',Arial,sans-serif;fill:#1f2937}\
.devs .name{font-size:13px;font-weight:600}\
.devs .type{fill:#5b6574}\
.devs rect{stroke:#64748b;fill:#fff}\
.devs rect.atomic{fill:#e3eefc;stroke:#3b6fb6}\
.devs rect.shaded{fill:#f4f6f9}\
.devs circle{fill:#1f2937}\
.devs .wire{fill:none;stroke:#475569;stroke-width:1.2;marker-end:url(#devs-arrow)}\
.devs .wire:hover{stroke:#d55e00;stroke-width:3}";

pub(super) struct Svg<'a>(pub(super) Placed<'a>);

impl Display for Svg<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (width, height) = (self.0.width + 2 * MARGIN, self.0.height + 2 * MARGIN);
        writeln!(
            f,
            r#"{OPENING}width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
        )?;
        writeln!(f, "<style>{STYLE}</style>")?;
        writeln!(
            f,
            r##"<marker id="devs-arrow" markerUnits="userSpaceOnUse" markerWidth="8" markerHeight="8" refX="10" refY="4" orient="auto"><path d="M0 .5 8 4 0 7.5z" fill="#475569"/></marker>"##
        )?;
        draw(f, &self.0, (MARGIN, MARGIN), 0)?;
        writeln!(f, "</svg>")
    }
}

fn draw(
    f: &mut Formatter<'_>,
    placed: &Placed<'_>,
    (x, y): (i32, i32),
    depth: usize,
) -> fmt::Result {
    let Placed { block, width, height, .. } = *placed;
    writeln!(f, r#"<g data-path="{}" transform="translate({x} {y})">"#, Escaped(&block.path))?;
    writeln!(f, "<title>{}</title>", Escaped(&block.tooltip()))?;
    let class = match (block.is_atomic, depth % 2) {
        (true, _) => "atomic",
        (false, 0) => "plain",
        (false, _) => "shaded",
    };
    let sheets: &[i32] = if block.copies > 1 { &[6, 3, 0] } else { &[0] };
    for offset in sheets {
        writeln!(
            f,
            r#"<rect class="{class}" x="{offset}" y="{}" width="{width}" height="{height}" rx="5"/>"#,
            -offset
        )?;
    }
    writeln!(f, r#"<text class="name" x="8" y="17">{}</text>"#, Escaped(&block.title()))?;
    writeln!(f, r#"<text class="type" x="8" y="31">{}</text>"#, Escaped(&block.subtitle()))?;
    for (origin, child) in &placed.children {
        draw(f, child, *origin, depth + 1)?;
    }
    for (wire, corners) in block.wires.iter().zip(&placed.wires) {
        draw_wire(f, block, wire, corners)?;
    }
    // Inside an open block a wire starts at the port, so the label stands above it.
    let lift = if placed.children.is_empty() { 4 } else { -4 };
    for (port, &y) in block.inputs.iter().zip(&placed.input_ys) {
        draw_port(f, port, (0, y), (7, lift), "start")?;
    }
    for (port, &y) in block.outputs.iter().zip(&placed.output_ys) {
        draw_port(f, port, (width, y), (-7, lift), "end")?;
    }
    writeln!(f, "</g>")
}

fn draw_port(
    f: &mut Formatter<'_>,
    port: &Port,
    (x, y): (i32, i32),
    (dx, dy): (i32, i32),
    anchor: &str,
) -> fmt::Result {
    writeln!(
        f,
        r#"<g class="port"><title>{}: {}</title><circle cx="{x}" cy="{y}" r="2.5"/><text x="{}" y="{}" text-anchor="{anchor}">{}</text></g>"#,
        Escaped(port.name),
        Escaped(&port.type_name),
        x + dx,
        y + dy,
        Escaped(&port.label()),
    )
}

/// Corners are rounded, so that a branch does not look like a crossing.
fn draw_wire(
    f: &mut Formatter<'_>,
    block: &Block,
    wire: &Wire,
    corners: &[(i32, i32)],
) -> fmt::Result {
    let near = |corner: (i32, i32), other: (i32, i32)| {
        let step = |from: i32, to: i32| from + (to - from).clamp(-4, 4);
        (step(corner.0, other.0), step(corner.1, other.1))
    };
    let (first, last) = (corners[0], corners[corners.len() - 1]);
    write!(f, r#"<path class="wire" d="M{} {}"#, first.0, first.1)?;
    for bend in corners.windows(3) {
        let (a, b, c) = (near(bend[1], bend[0]), bend[1], near(bend[1], bend[2]));
        write!(f, "L{} {}Q{} {} {} {}", a.0, a.1, b.0, b.1, c.0, c.1)?;
    }
    let title = block.describe_wire(wire);
    writeln!(f, r#"L{} {}"><title>{}</title></path>"#, last.0, last.1, Escaped(&title))
}
