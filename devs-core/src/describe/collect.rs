//! Building a [`Description`] from a tour of the tree.

use alloc::vec::Vec;
use core::fmt::Debug;

use super::{Coupling, CouplingKind, Description, Endpoint, ModelInfo};
use crate::Port;
use crate::engine::couplings::declared::{CouplingInfo, EndInfo, Link, Pick};
use crate::engine::couplings::table::Table;
use crate::engine::walks::roster::Roster;
use crate::engine::walks::tour::{Site, Tourable, Visitor};

/// The most pairs that are listed for one addressed coupling from every source.
const MAX_PAIRS: u64 = 1_000_000;

impl Description {
    pub(crate) fn of(model: &dyn Tourable, roster: &Roster, all_classic: bool) -> Self {
        let mut collector =
            Collector { models: Vec::new(), open: Vec::new(), roster, atomics: 0, all_classic };
        model.tour(&mut collector);
        Self { models: collector.models }
    }
}

struct Collector<'r> {
    models: Vec<ModelInfo>,
    /// The coupled models and populations that the tour is in.
    open: Vec<usize>,
    roster: &'r Roster,
    atomics: usize,
    all_classic: bool,
}

impl Collector<'_> {
    fn add(&mut self, site: &Site<'_>, number: Option<usize>, is_classic: bool) -> usize {
        let (position, parent) = (self.models.len(), self.open.last().copied());
        if let Some(parent) = parent {
            self.models[parent].children.push(position);
        }
        self.models.push(ModelInfo {
            path: site.path.into(),
            part: site.part,
            type_name: site.outline.type_name,
            parent,
            depth: self.open.len(),
            children: Vec::new(),
            number,
            is_classic,
            own_inputs: &[],
            inputs: site.outline.inputs,
            outputs: site.outline.outputs,
            couplings: Vec::new(),
            unlisted: 0,
        });
        position
    }

    /// The models that one end stands for: none, one, or all of a collection's.
    fn models_at<'a>(
        &'a self,
        owner: &'a usize,
        end: &EndInfo,
        element: Option<usize>,
    ) -> &'a [usize] {
        let Some(component) = end.component else { return core::slice::from_ref(owner) };
        let element = element.filter(|_| !self.is_population(owner, end));
        let rank = |child: &usize| {
            let part = self.models[*child].part;
            (part.component, element.and(part.element))
        };
        let children = &self.models[*owner].children;
        let first = children.partition_point(|child| rank(child) < (component, element));
        let end = children.partition_point(|child| rank(child) <= (component, element));
        &children[first..end]
    }

    /// A population is one end for all its members, since they come and go.
    fn is_population(&self, owner: &usize, end: &EndInfo) -> bool {
        matches!(self.models_at(owner, end, None), [model] if self.models[*model].is_population())
    }

    /// Lists the pairs of ports that a coupling joins, and returns how many more there are.
    fn list(
        &self,
        owner: usize,
        info: &CouplingInfo,
        links: &[Link],
        made: &mut Vec<Coupling>,
    ) -> u64 {
        let CouplingInfo { from, to, translation, .. } = info;
        let kind = match (from.component, to.component) {
            (None, _) => CouplingKind::ExternalInput,
            (_, None) => CouplingKind::ExternalOutput,
            _ => CouplingKind::Internal,
        };
        // An address is the number of an element that is there. Between two indexed ports it is
        // any number, as it is for whole ports.
        let addressed = [to, from]
            .into_iter()
            .find(|end| end.element == Pick::Address && !self.is_population(&owner, end));
        let addresses: Vec<_> = addressed.map_or(alloc::vec![None], |end| {
            self.models_at(&owner, end, None)
                .iter()
                .map(|&model| self.models[model].index())
                .collect()
        });
        let picks = |link: &Link, address: Option<usize>| {
            [0, 1, 2, 3].map(|at| match info.picks()[at] {
                Pick::All => None,
                Pick::Table => Some(link[at] as usize),
                Pick::Address => address,
            })
        };
        let sources = self.models_at(&owner, from, None);
        if let (Some(like), Some(&source)) = (from.like, sources.first()) {
            let kin = |name| {
                self.models[source]
                    .outputs
                    .iter()
                    .find(|port| port.name == name)
                    .map(|port| port.kin)
            };
            if kin(from.port) != kin(like) {
                return 0;
            }
        }
        let sources_of = |link| self.models_at(&owner, from, picks(link, None)[0]);
        let senders: usize = links.iter().map(|link| sources_of(link).len()).sum();
        let is_cut = addressed.is_some()
            && from.element != Pick::Address
            && senders as u64 * addresses.len() as u64 > MAX_PAIRS;
        let mut unlisted = 0;
        for link in links {
            let own_sources = sources_of(link);
            if is_cut && own_sources.first() != sources_of(&links[0]).first() {
                let targets = if to.element == Pick::All {
                    self.models_at(&owner, to, None).len()
                } else {
                    1
                };
                unlisted += own_sources.len() as u64 * (addresses.len() * targets) as u64;
                continue;
            }
            for &address in &addresses {
                let [from_element, from_index, to_element, to_index] = picks(link, address);
                let sources = self.models_at(&owner, from, from_element);
                let targets = self.models_at(&owner, to, to_element);
                let listed = if is_cut { sources.len().min(1) } else { sources.len() };
                unlisted += ((sources.len() - listed) * targets.len()) as u64;
                for &source in &sources[..listed] {
                    made.extend(targets.iter().map(|&target| Coupling {
                        kind,
                        source: Endpoint { model: source, port: from.port, index: from_index },
                        target: Endpoint { model: target, port: to.port, index: to_index },
                        translation: *translation,
                    }));
                }
            }
        }
        unlisted
    }
}

impl Visitor for Collector<'_> {
    fn atomic(&mut self, site: &Site<'_>, id: usize, _: Option<&dyn Debug>, _: u64) {
        self.add(site, Some(self.roster.number_of(id, self.atomics)), false);
        self.atomics += 1;
    }

    fn population(&mut self, site: &Site<'_>, _: usize, inputs: &'static [Port]) {
        let position = self.add(site, None, false);
        self.models[position].own_inputs = inputs;
        self.open.push(position);
    }

    fn leave_population(&mut self) {
        self.open.pop();
    }

    fn enter(&mut self, site: &Site<'_>, has_select: bool) {
        let position = self.add(site, None, has_select || self.all_classic);
        self.open.push(position);
    }

    fn leave(&mut self, couplings: &'static [CouplingInfo], tables: &[Table]) {
        let Some(owner) = self.open.pop() else { return };
        let mut made = Vec::new();
        for info in couplings {
            let links = info.table.map_or(alloc::vec![[0; 4]], |table| tables[table].links());
            self.models[owner].unlisted += self.list(owner, info, &links, &mut made);
        }
        self.models[owner].couplings = made;
    }
}
