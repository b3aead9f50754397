//! A model's structure, as data and as text.

mod collect;

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use crate::Port;
use crate::engine::walks::tour::Part;
use crate::names::short_type_name;

/// The tree of a model with its ports and couplings; from
/// [`Simulator::describe`](crate::Simulator::describe). It prints as an indented outline.
#[derive(Debug, Clone)]
pub struct Description {
    models: Vec<ModelInfo>,
}

impl Description {
    /// Every model in depth-first declaration order, the top one first. Models refer to each other
    /// by their position here. An absent `Option` component and its couplings are left out.
    #[must_use]
    pub fn models(&self) -> &[ModelInfo] {
        &self.models
    }

    /// One end of a coupling as it would be written inside the model at position `owner`:
    /// `self.job` or `servers[2].done`.
    #[must_use]
    pub fn name_of(&self, owner: usize, end: &Endpoint) -> String {
        let model = self.models.get(end.model).filter(|_| end.model != owner);
        let name = model.map_or("self", ModelInfo::name);
        match end.index {
            Some(index) => alloc::format!("{name}.{}[{index}]", end.port),
            None => alloc::format!("{name}.{}", end.port),
        }
    }
}

/// One atomic or coupled model in a [`Description`].
#[derive(Debug, Clone)]
pub struct ModelInfo {
    path: String,
    part: Part,
    type_name: &'static str,
    parent: Option<usize>,
    depth: usize,
    children: Vec<usize>,
    number: Option<usize>,
    is_classic: bool,
    own_inputs: &'static [Port],
    inputs: &'static [Port],
    outputs: &'static [Port],
    couplings: Vec<Coupling>,
    unlisted: u64,
}

impl ModelInfo {
    /// Its path, such as `frame.servers[3]`. The top model goes by the name of its type.
    #[must_use]
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The last part of its path, such as `servers[3]`.
    #[must_use]
    pub fn name(&self) -> &str {
        self.path.rsplit('.').next().unwrap_or_default()
    }

    /// The field of its parent that holds it, such as `servers`; `None` for the top model.
    #[must_use]
    pub fn field(&self) -> Option<&'static str> {
        self.parent.map(|_| self.part.field)
    }

    /// Which element it is, if that field is an array or a `Vec`.
    #[must_use]
    pub fn index(&self) -> Option<usize> {
        self.part.element
    }

    /// Its type, without module paths. For people: compilers may word it differently.
    #[must_use]
    pub fn type_name(&self) -> String {
        short_type_name(self.type_name)
    }

    /// The position of the coupled model that holds it.
    #[must_use]
    pub fn parent(&self) -> Option<usize> {
        self.parent
    }

    /// The positions of its components.
    #[must_use]
    pub fn children(&self) -> &[usize] {
        &self.children
    }

    /// Its [`Snapshot::number`](crate::Snapshot::number) if it is atomic; `None` if it is coupled.
    #[must_use]
    pub fn number(&self) -> Option<usize> {
        self.number
    }

    /// Whether it is a [`Population`](crate::Population). It then has its members' type and ports, and
    /// the present ones for children. Couplings end at it, whichever member they mean, and may also
    /// name its own inputs `add` and `remove`.
    #[must_use]
    pub fn is_population(&self) -> bool {
        !self.own_inputs.is_empty()
    }

    /// Whether it is a coupled model of which only one component fires a round.
    #[must_use]
    pub fn is_classic(&self) -> bool {
        self.is_classic
    }

    /// Its input ports.
    #[must_use]
    pub fn inputs(&self) -> &'static [Port] {
        self.inputs
    }

    /// Its output ports.
    #[must_use]
    pub fn outputs(&self) -> &'static [Port] {
        self.outputs
    }

    /// Its couplings, one for each pair of ports, in the order they are written.
    #[must_use]
    pub fn couplings(&self) -> &[Coupling] {
        &self.couplings
    }

    /// How many of its couplings are not among [`couplings`](Self::couplings). An addressed coupling
    /// that joins more than a million pairs, as anyone to anyone does among more than a thousand,
    /// is listed only from the first element of its source.
    #[must_use]
    pub fn unlisted_couplings(&self) -> u64 {
        self.unlisted
    }
}

/// One coupling between two ports.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Coupling {
    kind: CouplingKind,
    source: Endpoint,
    target: Endpoint,
    translation: Option<Translation>,
}

impl Coupling {
    /// Whether it is an EIC, an IC or an EOC.
    #[must_use]
    pub fn kind(&self) -> CouplingKind {
        self.kind
    }

    /// Where messages come from.
    #[must_use]
    pub fn source(&self) -> &Endpoint {
        &self.source
    }

    /// Where messages go.
    #[must_use]
    pub fn target(&self) -> &Endpoint {
        &self.target
    }

    /// What happens to messages on the way.
    #[must_use]
    pub fn translation(&self) -> Option<Translation> {
        self.translation
    }
}

/// The three kinds of coupling. Each prints as its abbreviation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum CouplingKind {
    /// EIC: from an input of the coupled model to a component.
    ExternalInput,
    /// IC: from one component to another.
    Internal,
    /// EOC: from a component to an output of the coupled model.
    ExternalOutput,
}

impl fmt::Display for CouplingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ExternalInput => "EIC",
            Self::Internal => "IC",
            Self::ExternalOutput => "EOC",
        })
    }
}

/// The kind of function on a coupling.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Translation {
    /// `with`: every message is translated.
    With,
    /// `filter`: a message is translated or dropped.
    Filter,
}

/// One end of a [`Coupling`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Endpoint {
    model: usize,
    port: &'static str,
    index: Option<usize>,
}

impl Endpoint {
    /// The position of the model that has the port: a component, or the coupled model itself.
    #[must_use]
    pub fn model(&self) -> usize {
        self.model
    }

    /// The port's name.
    #[must_use]
    pub fn port(&self) -> &'static str {
        self.port
    }

    /// The index, where the coupling picks one of an indexed port.
    #[must_use]
    pub fn index(&self) -> Option<usize> {
        self.index
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, model) in self.models.iter().enumerate() {
            let indent = "  ".repeat(model.depth);
            let class = match (model.number, model.is_classic) {
                (Some(_), _) => "atomic",
                _ if model.is_population() => "population",
                (None, false) => "coupled",
                (None, true) => "coupled, Classic",
            };
            match model.parent {
                Some(_) => {
                    writeln!(f, "{indent}{}: {} ({class})", model.name(), model.type_name())?
                }
                None => writeln!(f, "{} ({class})", model.type_name())?,
            }
            for (side, ports) in
                [("in ", model.own_inputs), ("in ", model.inputs), ("out", model.outputs)]
            {
                ports.iter().try_for_each(|port| writeln!(f, "{indent}  {side} {port}"))?;
            }
            let mut couplings: Vec<_> = model.couplings.iter().collect();
            couplings.sort_by_key(|coupling| coupling.kind);
            for Coupling { kind, source, target, translation } in couplings {
                let (source, target) =
                    (self.name_of(position, source), self.name_of(position, target));
                let note = match translation {
                    None => "",
                    Some(Translation::With) => " (translated)",
                    Some(Translation::Filter) => " (filtered)",
                };
                writeln!(f, "{indent}  {kind:3} {source} -> {target}{note}")?;
            }
            if model.unlisted > 0 {
                writeln!(f, "{indent}  and {} more couplings", model.unlisted)?;
            }
        }
        Ok(())
    }
}
