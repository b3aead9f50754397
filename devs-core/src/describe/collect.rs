//! Building a [`Description`] from a tour of the tree.

use alloc::vec::Vec;
use core::fmt::Debug;

use super::{Coupling, CouplingKind, Description, Endpoint, ModelInfo};
use crate::Model;
use crate::engine::links::Links;
use crate::engine::tour::{Site, Visitor, tour};
use crate::engine::wiring::{CouplingInfo, EndInfo};

impl Description {
    pub(crate) fn of<M: Model>(node: &M::Node, model: &M, all_classic: bool) -> Self {
        let mut collector = Collector { models: Vec::new(), open: Vec::new(), all_classic };
        tour(node, model, &mut collector);
        Self { models: collector.models }
    }
}

struct Collector {
    models: Vec<ModelInfo>,
    /// The coupled models that the tour is in.
    open: Vec<usize>,
    all_classic: bool,
}

impl Collector {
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
            inputs: site.outline.inputs,
            outputs: site.outline.outputs,
            couplings: Vec::new(),
        });
        position
    }

    /// The ports that one end of one link stands for: none, one, or all of a collection's.
    fn ends(&self, owner: usize, end: &EndInfo, element: usize, index: usize) -> Vec<Endpoint> {
        let at =
            |model| Endpoint { model, port: end.port, index: end.picks_index.then_some(index) };
        let Some(component) = end.component else { return alloc::vec![at(owner)] };
        let rank = |child: usize| {
            let part = self.models[child].part;
            (part.component, if end.picks_element { part.element.unwrap_or(0) } else { element })
        };
        let children = &self.models[owner].children;
        let first = children.partition_point(|&child| rank(child) < (component, element));
        let matching = children[first..].iter().take_while(|&&c| rank(c) == (component, element));
        matching.map(|&child| at(child)).collect()
    }
}

impl<T> Visitor<T> for Collector {
    fn atomic(&mut self, site: &Site<'_>, number: usize, _: Option<&dyn Debug>, _: T) {
        self.add(site, Some(number), false);
    }

    fn enter(&mut self, site: &Site<'_>, has_select: bool) {
        let position = self.add(site, None, has_select || self.all_classic);
        self.open.push(position);
    }

    fn leave(&mut self, couplings: &'static [CouplingInfo], tables: &[Links]) {
        let Some(owner) = self.open.pop() else { return };
        let mut made = Vec::new();
        for CouplingInfo { from, to, translation, table, .. } in couplings {
            let kind = match (from.component, to.component) {
                (None, _) => CouplingKind::ExternalInput,
                (_, None) => CouplingKind::ExternalOutput,
                _ => CouplingKind::Internal,
            };
            let links = table.map_or(alloc::vec![[0; 4]], |table| tables[table].iter().collect());
            for link in links {
                let targets = self.ends(owner, to, link[2], link[3]);
                for source in self.ends(owner, from, link[0], link[1]) {
                    let translation = *translation;
                    made.extend(targets.iter().map(|&target| Coupling {
                        kind,
                        source,
                        target,
                        translation,
                    }));
                }
            }
        }
        self.models[owner].couplings = made;
    }
}
