//! The checks of `coupled!` that need only names. A coupling that fails one is left out, so the
//! compiler still checks the types of the others.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::visit::Visit;

use super::names::{Names, UNSEEN};
use super::parse::{Field, Select, Source};
use super::statements::{Coupling, End, Pick, Repeats, Statement, Translation};
use crate::diagnostics::{Errors, suggest};
use crate::ports::Side;
use crate::tokens::{any_ident, name, text};

/// What generation reads.
pub(super) struct Network<'a> {
    pub(super) components: Vec<&'a Field>,
    /// One for each source and target, in written order.
    pub(super) wires: Vec<Wire<'a>>,
    pub(super) script: Vec<Step<'a>>,
    pub(super) tables: usize,
    pub(super) priority: Vec<usize>,
}

pub(super) struct Wire<'a> {
    pub(super) from: Terminal<'a>,
    pub(super) to: Terminal<'a>,
    pub(super) translation: Option<&'a Translation>,
    /// Set if the wire is decided when the simulator is built.
    pub(super) table: Option<usize>,
    pub(super) in_loop: bool,
    /// Whether it is certain that the table gives no source two targets.
    pub(super) has_one_target: bool,
    /// The build-time variables that the translation uses, each with the position among
    /// [`Wire::picks`] from which it can be recovered.
    pub(super) recovered: Vec<(Ident, usize)>,
    /// Every build-time variable in scope.
    pub(super) variables: Vec<Ident>,
}

#[derive(Clone, Copy)]
pub(super) struct Terminal<'a> {
    pub(super) end: &'a End,
    /// `None` for `self`.
    pub(super) component: Option<usize>,
}

/// What runs when the simulator is built.
pub(super) enum Step<'a> {
    /// The wires of one statement, which share its source.
    Links(Vec<usize>),
    Block(&'a TokenStream, Vec<Step<'a>>),
    Let(&'a syn::Local),
}

impl Terminal<'_> {
    /// Whether, as a target, it may mean an input of a population itself.
    pub(super) fn may_be_command(&self) -> bool {
        self.component.is_some()
            && self.end.element.is_none()
            && ["add", "remove"].contains(&&*name(&self.end.port))
    }
}

impl Wire<'_> {
    pub(super) fn picks(&self) -> [&Pick; 4] {
        [&self.from.end.element, &self.from.end.index, &self.to.end.element, &self.to.end.index]
    }

    pub(super) fn tokens(&self) -> TokenStream {
        let (from, to) = (self.from.end, self.to.end);
        quote!(#from #to)
    }

    pub(super) fn text(&self) -> String {
        format!("{} -> {}", text(self.from.end), text(self.to.end))
    }
}

pub(super) fn network<'a>(source: &'a Source, errors: &mut Errors) -> Network<'a> {
    let components = source.fields.iter().filter(|field| !field.is_param).collect();
    let network = Network {
        components,
        wires: Vec::new(),
        script: Vec::new(),
        tables: 0,
        priority: Vec::new(),
    };
    let mut checker = Checker { source, errors, network, variables: Vec::new(), loops: Vec::new() };
    checker.recursion();
    checker.network.script = checker.block(&source.statements, false);
    if let Some(Select::Priority(names)) = &source.select {
        names.iter().for_each(|ident| checker.priority(ident));
    }
    checker.network
}

struct Checker<'a, 'e> {
    source: &'a Source,
    errors: &'e mut Errors,
    network: Network<'a>,
    /// The variables of the enclosing `for`, `if let` and `let`.
    variables: Vec<Ident>,
    /// The enclosing `for`s.
    loops: Vec<&'a Repeats>,
}

impl<'a> Checker<'a, '_> {
    fn recursion(&mut self) {
        let subject = &self.source.subject;
        self.network.components.retain(|field| {
            let ty = field.ty.to_token_stream();
            let holds_itself = |holder: &&str| {
                ["Self", &subject.name()].iter().any(|own| text(&ty) == format!("{holder}<{own}>"))
            };
            let holder = ["Vec", "Population"].into_iter().find(holds_itself);
            if let Some(holder) = holder.filter(|_| !any_ident(ty.clone(), &|ident| ident == "Box"))
            {
                let message =
                    format!("a model holds itself through a `Box`: write `{holder}<Box<Self>>`");
                self.errors.at(ty, message);
            }
            holder.is_none()
        });
    }

    fn block(&mut self, statements: &'a [Statement], is_nested: bool) -> Vec<Step<'a>> {
        let (outer, mut steps) = (self.variables.len(), Vec::new());
        let mut own_wires = Vec::new();
        for statement in statements {
            match statement {
                Statement::Let(binding) => {
                    self.variables.extend(Names::of(|names| names.visit_pat(&binding.pat)).bound);
                    steps.push(Step::Let(binding));
                }
                Statement::Block { head, repeats, binds, body } => {
                    let before = self.variables.len();
                    self.variables
                        .extend(Names::of(|n| binds.iter().for_each(|p| n.visit_pat(p))).bound);
                    let loops = self.loops.len();
                    self.loops.extend(Some(repeats).filter(|r| !matches!(r, Repeats::Once)));
                    steps.push(Step::Block(head, self.block(body, true)));
                    self.loops.truncate(loops);
                    self.variables.truncate(before);
                }
                Statement::Coupling(coupling) => {
                    let mut links = Vec::new();
                    for mut wire in self.wires(coupling) {
                        let wire_text = wire.text();
                        // From every index is from the whole port.
                        let ports = wire_text.replace("[..] ->", " ->");
                        if own_wires.contains(&ports) {
                            let message =
                                format!("the coupling `{wire_text}` is made twice; remove one");
                            self.errors.at(wire.tokens(), message);
                            continue;
                        }
                        own_wires.push(ports);
                        if is_nested || wire.picks().iter().any(|pick| pick.expression().is_some())
                        {
                            wire.table = Some(self.network.tables);
                            self.network.tables += 1;
                            links.push(self.network.wires.len());
                        }
                        self.network.wires.push(wire);
                    }
                    steps.push(Step::Links(links));
                }
            }
            // After a `let`, the same words may mean another element.
            if matches!(statement, Statement::Let(_)) {
                own_wires.retain(|wire| !wire.contains('['));
            }
        }
        self.variables.truncate(outer);
        steps
    }

    fn wires(&mut self, coupling: &'a Coupling) -> Vec<Wire<'a>> {
        let from = self.terminal(&coupling.source, true);
        let mut wires = Vec::new();
        for target in &coupling.targets {
            let (Some(to), Some(from)) = (self.terminal(target, false), from) else { continue };
            let translation = coupling.translation.as_ref();
            let mut wire = Wire {
                from,
                to,
                translation,
                table: None,
                in_loop: !self.loops.is_empty(),
                has_one_target: self.tells_turns_apart(from.end),
                recovered: Vec::new(),
                variables: self.variables.clone(),
            };
            if self.is_like_sound(&wire)
                && self.addresses_agree(&wire)
                && self.is_legal(&wire)
                && self.recover_variables(&mut wire)
            {
                wires.push(wire);
            }
        }
        wires
    }

    /// Whether each turn of the enclosing loops has another source.
    fn tells_turns_apart(&self, source: &End) -> bool {
        self.loops.iter().all(|repeats| {
            let Repeats::ForEachValue(variable) = repeats else { return false };
            let is_shadowed = self
                .variables
                .iter()
                .filter(|other| name(other) == name(variable) || *other == UNSEEN)
                .count()
                > 1;
            !is_shadowed
                && [&source.element, &source.index]
                    .iter()
                    .any(|pick| pick.variable() == Some(variable))
        })
    }

    fn is_like_sound(&mut self, wire: &Wire<'_>) -> bool {
        let (from, port) = (wire.from, name(&wire.from.end.port));
        let like = |wire: &Wire<'_>| wire.from.end.like.as_ref().map(name);
        let is_same_port = |other: &&Wire<'_>| {
            other.from.component == from.component && name(&other.from.end.port) == port
        };
        let message = if like(wire).is_some() && from.component.is_none() {
            format!(
                "`like` is for an output that a component may lack, and `{port}` is an input of `self`"
            )
        } else if like(wire).is_some_and(|like| like == port) {
            format!("`{port}` may be missing, so it must be `like` another output")
        } else if self
            .network
            .wires
            .iter()
            .filter(is_same_port)
            .any(|other| like(other) != like(wire))
        {
            format!("every coupling from `{port}` needs the same `like`, or none")
        } else {
            return true;
        };
        self.errors.at(from.end, message);
        false
    }

    fn addresses_agree(&mut self, wire: &Wire<'_>) -> bool {
        let (from, to) = (wire.from.end, wire.to.end);
        let (blamed, message) = match (from.address(), to.address()) {
            _ if from.element.is_address() && from.index.is_address() => (
                &from.element,
                "a source has one `[_]`: its element or its index gives the number; write `[..]` for the other".into(),
            ),
            (Some(address), None) => (
                address,
                format!(
                    "`[_]` stands for the same number at both ends, but `{}` has none; give it one, or write `[..]` here to take every message",
                    text(to)
                ),
            ),
            (None, Some(address)) => (
                address,
                format!(
                    "`[_]` stands for the same number at both ends, but `{}` has none; put `[_]` on the index of an indexed port, or on the element of a collection",
                    text(from)
                ),
            ),
            _ => return true,
        };
        self.errors.at(blamed, message);
        false
    }

    fn terminal(&mut self, end: &'a End, is_source: bool) -> Option<Terminal<'a>> {
        let component = if end.component == "self" {
            self.own_port(end, if is_source { Side::Input } else { Side::Output })?;
            None
        } else {
            Some(self.component(&end.component)?)
        };
        if end.index.is_every() && !is_source {
            let message = "a message goes to one index of a port: write `[i]`, or leave out the brackets to \
                           keep the index that it has";
            self.errors.at(&end.index, message);
            return None;
        }
        Some(Terminal { end, component })
    }

    fn component(&mut self, ident: &Ident) -> Option<usize> {
        let is_named = |field: &Field| name(&field.ident) == name(ident);
        let number = self.network.components.iter().position(|field| is_named(field));
        match self.source.fields.iter().find(|field| is_named(field)) {
            Some(field) if field.is_param => {
                self.errors.at(
                    ident,
                    format!("`{ident}` is marked `#[param]`, so it is data, not a component"),
                );
            }
            Some(_) => {}
            None => {
                let known: Vec<_> =
                    self.network.components.iter().map(|field| name(&field.ident)).collect();
                let (model, advice) =
                    (self.source.subject.name(), suggest(&name(ident), &known, "components"));
                self.errors.at(ident, format!("`{model}` has no component `{ident}`; {advice}"));
            }
        }
        number
    }

    fn own_port(&mut self, end: &End, side: Side) -> Option<()> {
        let (inputs, outputs) = (&self.source.inputs, &self.source.outputs);
        let (list, opposite) =
            if side == Side::Input { (inputs, outputs) } else { (outputs, inputs) };
        let (port, model, word) = (&end.port, self.source.subject.name(), side.word());
        let (tokens, message) = match list.find(port) {
            _ if !end.element.is_none() => {
                (end.element.to_token_stream(), "`self` takes no index".into())
            }
            Some(found) if found.indexed || end.index.is_none() => return Some(()),
            Some(_) => (
                end.index.to_token_stream(),
                format!(
                    "`{port}` is not indexed; remove the brackets, or declare it `{port}: [T]`"
                ),
            ),
            None if opposite.find(port).is_some() => {
                let (other, role) =
                    (opposite.side.word(), if side == Side::Input { "end" } else { "start" });
                let message = format!(
                    "`{port}` is an {other} of `{model}`, so inside it a coupling can only {role} there"
                );
                (port.to_token_stream(), message)
            }
            None => {
                let advice = suggest(&name(port), &list.names(), &format!("{word}s"));
                (port.to_token_stream(), format!("`{model}` has no {word} `{port}`; {advice}"))
            }
        };
        self.errors.at(tokens, message);
        None
    }

    fn is_legal(&mut self, wire: &Wire<'_>) -> bool {
        let (from, to) = (wire.from.end, wire.to.end);
        let component = &from.component;
        let message = match (&from.element, &to.element) {
            _ if wire.from.component != wire.to.component => return true,
            _ if wire.from.component.is_none() => {
                "an input cannot be coupled straight to an output; pass it through a component"
                    .to_string()
            }
            _ if wire.to.may_be_command() && !from.element.is_none() => return true,
            // The message says where it goes, so it may go back.
            (_, Pick::Address(_)) if from.index.is_address() => return true,
            (Pick::Address(_), Pick::Address(_)) => format!(
                "each element of `{component}` is coupled to itself; to let a message choose its element, write `{component}[..].{}[_]` with an indexed port",
                from.port
            ),
            (Pick::Address(_), Pick::One(..)) => format!(
                "`[_]` is every element, so `{component}{}` is coupled to itself; write a `for` loop that leaves it out",
                text(&to.element)
            ),
            (Pick::One(_, a), Pick::One(_, b)) if text(a) != text(b) => return true,
            (Pick::Every(_), _) | (_, Pick::Every(_)) => format!(
                "`[..]` would couple an element of `{component}` to itself; write a `for` loop that leaves that pair out"
            ),
            (Pick::None, Pick::One(..) | Pick::Address(_))
            | (Pick::One(..) | Pick::Address(_), Pick::None) => return true,
            _ => format!(
                "`{component}{}` is coupled to itself; a model acts on itself in `internal`, not through its ports",
                text(&from.element)
            ),
        };
        self.errors.at(wire.tokens(), message);
        false
    }

    /// A translation runs long after the loop around it, so it can use a variable of that loop
    /// only if the wire's table keeps it.
    fn recover_variables(&mut self, wire: &mut Wire<'_>) -> bool {
        let Some(Translation { function, .. }) = wire.translation else { return true };
        let Names { bound, used } = Names::of(|names| names.visit_expr(function));
        for ident in used.into_iter().filter(|ident| !bound.contains(ident)) {
            let is_index = wire.picks().iter().any(|pick| pick.variable() == Some(&ident));
            if self.variables.contains(&ident) && !is_index {
                let message = format!(
                    "`{ident}` exists only while the simulator is built, and this function runs for each \
                     message; it can use `#[param]` fields, and a variable that this coupling uses as an index"
                );
                self.errors.at(ident, message);
                return false;
            }
        }
        // A macro call may use a variable unseen, so every one that can be recovered is.
        let variable =
            |(position, pick): (usize, &Pick)| Some((pick.variable()?.clone(), position));
        let variables = wire.picks().into_iter().enumerate().filter_map(variable);
        wire.recovered = variables.filter(|(ident, _)| self.variables.contains(ident)).collect();
        true
    }

    fn priority(&mut self, ident: &Ident) {
        match self.component(ident) {
            Some(number) if self.network.priority.contains(&number) => {
                self.errors.at(ident, format!("`{ident}` is listed twice in `select`"));
            }
            number => self.network.priority.extend(number),
        }
    }
}
