//! Sizes and positions of blocks, from the innermost outwards.
//!
//! `layout-rs` puts the children of a coupled model into columns. It knows neither nesting nor
//! ports that must stay on one side, so each coupled model is laid out as a graph of its own, and
//! [`route`](super::route) adds the wires.

use std::collections::VecDeque;

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::outline::{Block, End, Port};
use super::route::{Board, Slot, TRACK};

/// The distance between ports. Every height is a multiple of half of it, so facing ports line up.
pub(super) const ROW: i32 = 16;
/// Room for a block's name and type.
const HEADING: i32 = 2 * ROW;
/// Beyond this the search for fewer crossings takes seconds.
const MAX_UNTANGLED_EDGES: usize = 80;

/// A block with its geometry. Coordinates count from the block's top left corner.
pub(super) struct Placed<'a> {
    pub(super) block: &'a Block,
    pub(super) width: i32,
    pub(super) height: i32,
    pub(super) input_ys: Vec<i32>,
    pub(super) output_ys: Vec<i32>,
    pub(super) children: Vec<((i32, i32), Placed<'a>)>,
    /// The corners of each of the block's wires.
    pub(super) wires: Vec<Vec<(i32, i32)>>,
}

pub(super) fn place(block: &Block) -> Placed<'_> {
    if block.children.is_empty() { closed(block) } else { open(block) }
}

fn closed(block: &Block) -> Placed<'_> {
    let rows = |ports: &[Port]| (0..ports.len() as i32).map(|i| HEADING + (i + 1) * ROW).collect();
    let most_ports = block.inputs.len().max(block.outputs.len()) as i32;
    let ports_width = labels_width(&block.inputs) + labels_width(&block.outputs) + ROW / 2;
    Placed {
        block,
        width: heading_width(block).max(ports_width),
        height: HEADING + (most_ports + 1) * ROW,
        input_ys: rows(&block.inputs),
        output_ys: rows(&block.outputs),
        children: Vec::new(),
        wires: Vec::new(),
    }
}

fn open(block: &Block) -> Placed<'_> {
    let children: Vec<_> = block.children.iter().map(place).collect();
    let mut slots = arrange(block, &children);
    straighten(block, &children, &mut slots);
    let mut board = Board::new(block, &children, slots);
    let routes: Vec<_> = block.wires.iter().map(|wire| board.route(wire)).collect();
    let (input_ys, output_ys) = board.boundary_ports();
    let (top, bottom) = board.extent();
    let dy = round_up(HEADING + ROW - top);

    let channels = board.channels();
    let mut x = labels_width(&block.inputs);
    let (mut channel_xs, mut column_xs) = (Vec::new(), Vec::new());
    for (column, channel) in channels.iter().enumerate() {
        channel_xs.push(x + 14);
        let is_margin = column == 0 || column + 1 == channels.len();
        x += match channel.len() as i32 {
            0 if is_margin => ROW,
            tracks => 26 + tracks * TRACK,
        };
        let members = children.iter().zip(&board.slots).filter(|(_, slot)| slot.column == column);
        let width = members.map(|(child, _)| child.width).max().unwrap_or(0);
        column_xs.push((x, width));
        x += width;
    }
    let width = heading_width(block).max(x + labels_width(&block.outputs));
    let left_of = |child: usize| {
        let (x, width) = column_xs[board.slots[child].column];
        x + (width - children[child].width) / 2
    };

    let wires = block.wires.iter().zip(&routes).map(|(wire, route)| {
        let start = wire.from.child.map_or(0, |child| left_of(child) + children[child].width);
        let mut corners = vec![(start, route.start + dy)];
        for hop in &route.hops {
            let track = channels[hop.channel].iter().position(|&net| net == wire.from);
            let x = channel_xs[hop.channel] + track.unwrap_or(0) as i32 * TRACK;
            corners.extend([(x, hop.from + dy), (x, hop.to + dy)]);
        }
        corners.push((wire.to.child.map_or(width, left_of), route.end + dy));
        corners
    });
    let wires = wires.collect();
    let origins: Vec<_> =
        (0..children.len()).map(|i| (left_of(i), board.slots[i].top + dy)).collect();
    Placed {
        block,
        width,
        height: round_up(bottom + dy + ROW),
        input_ys: input_ys.iter().map(|y| y + dy).collect(),
        output_ys: output_ys.iter().map(|y| y + dy).collect(),
        children: origins.into_iter().zip(children).collect(),
        wires,
    }
}

/// Gives each child a column and a height in it.
fn arrange(block: &Block, children: &[Placed<'_>]) -> Vec<Slot> {
    // Its rows, from top to bottom, are our columns.
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    let nodes = children.iter().map(|child| {
        let size = Point::new(child.height.into(), 1.0);
        let shape = ShapeKind::new_box("");
        let mut node = Element::create(shape, StyleAttr::simple(), Orientation::TopToBottom, size);
        let gap = Point::splat(f64::from(2 * ROW + 1));
        node.pos = Position::new(Point::zero(), size, Point::zero(), gap);
        graph.add_node(node)
    });
    let nodes: Vec<_> = nodes.collect();
    let ends = block.wires.iter().filter_map(|wire| wire.from.child.zip(wire.to.child));
    let mut edges: Vec<_> = ends.filter(|(from, to)| from != to).collect();
    edges.sort_unstable();
    edges.dedup();
    // An edge that closes a loop becomes feedback, so those nearest to where messages start go first,
    // and among them those of the most source-like child.
    let mut intake = vec![0; children.len()];
    for &(from, to) in &edges {
        intake[from] -= 1;
        intake[to] += 1;
    }
    let steps = steps_from_start(block, children.len(), &edges);
    edges.sort_by_key(|&(from, _)| (steps[from], intake[from]));
    let is_dense = edges.len() > MAX_UNTANGLED_EDGES;
    for (from, to) in edges {
        graph.add_edge(Arrow::simple(""), nodes[from], nodes[to]);
    }
    graph.do_it(false, is_dense, false, &mut SVGWriter::new());
    let slot = |(&node, child): (_, &Placed<'_>)| {
        let top = graph.pos(node).center().x - f64::from(child.height) / 2.0;
        Slot { column: graph.dag.level(node), top: (top / f64::from(ROW)).round() as i32 * ROW }
    };
    nodes.iter().zip(children).map(slot).collect()
}

/// How far each child is from one that no sibling feeds, or that the block's own input does;
/// `usize::MAX` if none leads to it. `edges` are sorted.
fn steps_from_start(block: &Block, children: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut steps = vec![0; children];
    edges.iter().for_each(|&(_, to)| steps[to] = usize::MAX);
    let inward = block.wires.iter().filter(|wire| wire.from.child.is_none());
    inward.filter_map(|wire| wire.to.child).for_each(|child| steps[child] = 0);
    let mut reached: VecDeque<_> = (0..children).filter(|&child| steps[child] == 0).collect();
    while let Some(child) = reached.pop_front() {
        let onward = &edges[edges.partition_point(|&(from, _)| from < child)..];
        for &(_, to) in onward.iter().take_while(|&&(from, _)| from == child) {
            if steps[to] == usize::MAX {
                steps[to] = steps[child] + 1;
                reached.push_back(to);
            }
        }
    }
    steps
}

/// Moves a child that has a column to itself until a wire from its left neighbour runs straight.
fn straighten(block: &Block, children: &[Placed<'_>], slots: &mut [Slot]) {
    for column in 1..slots.len() {
        let mut members = (0..slots.len()).filter(|&child| slots[child].column == column);
        let (Some(child), None) = (members.next(), members.next()) else {
            continue;
        };
        let mut levels = block.wires.iter().filter_map(|wire| {
            let End { child: Some(from), port } = wire.from else {
                return None;
            };
            (wire.to.child == Some(child) && slots[from].column + 1 == column).then(|| {
                slots[from].top + children[from].output_ys[port]
                    - children[child].input_ys[wire.to.port]
            })
        });
        if let (Some(top), None) = (levels.next(), levels.nth(1)) {
            slots[child].top = top;
        }
    }
}

fn round_up(length: i32) -> i32 {
    (length + ROW - 1).div_euclid(ROW) * ROW
}

fn heading_width(block: &Block) -> i32 {
    text_width(&block.title(), 14).max(text_width(&block.subtitle(), 11)) + ROW
}

fn labels_width(ports: &[Port]) -> i32 {
    ports.iter().map(|port| text_width(&port.label(), 11) + 8).max().unwrap_or(0)
}

/// A generous estimate, as the viewer's font is unknown.
fn text_width(text: &str, font_size: i32) -> i32 {
    let hundredths = |c: char| match c {
        '\u{2e80}'.. | 'm' | 'w' | 'M' | 'W' => 100,
        'i' | 'j' | 'l' | 'r' | 't' | 'f' | ' ' | '[' | ']' | '.' | ',' => 46,
        'A'..='Z' | '<' | '>' | '×' => 80,
        _ => 68,
    };
    text.chars().map(hundredths).sum::<i32>() * font_size / 100
}
