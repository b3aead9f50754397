//! A model's block diagram, as SVG or as DOT for Graphviz.

mod dot;
pub(crate) mod markup;
mod outline;
mod place;
mod route;
mod svg;

use std::io;
use std::path::Path;

use devs_core::Description;

use crate::output::Kind;
use outline::Block;

type Writer = fn(&Graph) -> String;

/// The diagram of a model: its nesting, ports and couplings.
///
/// It stays legible at any size. A collection of more than four components, or any collection of
/// a large model, folds into one stacked block, and coupled models that lie too deep are drawn
/// closed.
///
/// ```
/// # use devs_core::prelude::*;
/// # #[atomic(outputs(tick: ()))]
/// # struct Timer;
/// # impl Atomic for Timer {
/// #     fn time_advance(&self, _: &mut Context<Self>) -> f64 { 3.3 }
/// # }
/// use devs_lab::graph::Graph;
///
/// let graph = Graph::new(&Simulator::new(Timer)?.describe());
/// assert!(graph.to_svg().contains(">tick<"));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Graph(Block);

impl Graph {
    /// The diagram of a model, from [`Simulator::describe`](devs_core::Simulator::describe).
    pub fn new(description: &Description) -> Self {
        Self(outline::outline(description.models()))
    }

    /// A finished picture. Pointing at a block, port or wire shows its path, type or coupling.
    pub fn to_svg(&self) -> String {
        svg::Svg(place::place(&self.0)).to_string()
    }

    /// The same blocks and wires, for Graphviz to lay out.
    pub fn to_dot(&self) -> String {
        dot::Dot(&self.0).to_string()
    }

    /// Writes SVG to a file named `*.svg`, or DOT to one named `*.dot` or `*.gv`.
    ///
    /// # Errors
    ///
    /// Another extension, an existing file that is no such diagram, or a failed write. The text
    /// names the file, which is left as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let (kind, write) = Self::format_of(path)?;
        kind.save(path, &write(self))
    }

    pub(crate) fn format_of(path: &Path) -> io::Result<(Kind, Writer)> {
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "svg" => Ok((svg::KIND, Self::to_svg)),
            Some(extension) if extension == "dot" || extension == "gv" => {
                Ok((dot::KIND, Self::to_dot))
            }
            _ => Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!("{}: a graph's file must end in .svg, .dot or .gv", path.display()),
            )),
        }
    }
}
