//! Writes an outline in Graphviz's language: a cluster for each coupled model.

use std::fmt::{self, Display, Formatter};

use super::markup::Escaped;
use super::outline::{Block, End};
use crate::output::Kind;

const OPENING: &str =
    "digraph model {\n  graph [rankdir=LR, fontname=Helvetica, labeljust=l, style=rounded];";
pub(super) const KIND: Kind =
    Kind { name: "a DOT diagram", starts: |head| head.starts_with(OPENING) };

pub(super) struct Dot<'a>(pub(super) &'a Block);

impl Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{OPENING}")?;
        writeln!(f, "  node [shape=plain, fontname=Helvetica, fontsize=11];")?;
        write_block(f, self.0, "m", "  ")?;
        writeln!(f, "}}")
    }
}

/// Identifiers are made of numbers, so no name of the user's needs quoting there.
fn write_block(f: &mut Formatter<'_>, block: &Block, id: &str, indent: &str) -> fmt::Result {
    let (title, subtitle) = (block.title(), block.subtitle());
    let heading = format!("<b>{}</b><br/>{}", Escaped(&title), Escaped(&subtitle));
    if block.children.is_empty() {
        let colour = if block.is_atomic { "#e3eefc" } else { "#f4f6f9" };
        write!(
            f,
            r#"{indent}{id} [label=<<table cellborder="0" cellspacing="0" bgcolor="{colour}">"#
        )?;
        write!(f, r#"<tr><td colspan="2">{heading}</td></tr>"#)?;
        for row in 0..block.inputs.len().max(block.outputs.len()) {
            write!(f, "<tr>")?;
            for (ports, side, align) in
                [(&block.inputs, 'i', "left"), (&block.outputs, 'o', "right")]
            {
                let label = ports.get(row).map(|port| port.label()).unwrap_or_default();
                write!(f, r#"<td port="{side}{row}" align="{align}">{}</td>"#, Escaped(&label))?;
            }
            write!(f, "</tr>")?;
        }
        return writeln!(f, "</table>>];");
    }
    let inner = format!("{indent}  ");
    writeln!(f, "{indent}subgraph cluster_{id} {{")?;
    writeln!(f, "{inner}label=<{heading}>;")?;
    for (ports, side) in [(&block.inputs, 'i'), (&block.outputs, 'o')] {
        for (number, port) in ports.iter().enumerate() {
            let label = port.label();
            writeln!(f, "{inner}{id}_{side}{number} [shape=cds, label=<{}>];", Escaped(&label))?;
        }
    }
    for (number, child) in block.children.iter().enumerate() {
        write_block(f, child, &format!("{id}_{number}"), &inner)?;
    }
    let node = |End { child, port }: End, own_side, child_side, compass| match child {
        None => format!("{id}_{own_side}{port}"),
        Some(child) if block.children[child].children.is_empty() => {
            format!("{id}_{child}:{child_side}{port}:{compass}")
        }
        Some(child) => format!("{id}_{child}_{child_side}{port}"),
    };
    for wire in &block.wires {
        let (from, to) = (node(wire.from, 'i', 'o', 'e'), node(wire.to, 'o', 'i', 'w'));
        match wire.couplings {
            1 => writeln!(f, "{inner}{from} -> {to};")?,
            count => writeln!(f, "{inner}{from} -> {to} [label=\"×{count}\", fontsize=10];")?,
        }
    }
    writeln!(f, "{indent}}}")
}
