//! Collects and checks the couplings that `for`, `if` and indices make.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::declared::{ComponentInfo, CouplingInfo, EndInfo, Link, Pick};
use super::duplicates;
use super::table::Table;
use crate::error::Cause;

pub struct Plan {
    components: &'static [ComponentInfo],
    couplings: &'static [CouplingInfo],
    /// The number of elements of each component.
    counts: Vec<usize>,
    /// For each coupling. One without a table has the single link that picks nothing.
    links: Vec<Vec<Link>>,
    problem: Option<Cause>,
}

impl Plan {
    pub(crate) fn new(
        components: &'static [ComponentInfo],
        couplings: &'static [CouplingInfo],
        counts: Vec<usize>,
    ) -> Self {
        let fixed = |coupling: &CouplingInfo| usize::from(coupling.table.is_none());
        let links = couplings.iter().map(|c| alloc::vec![Link::default(); fixed(c)]).collect();
        Self { components, couplings, counts, links, problem: None }
    }

    /// Records one execution of a coupling: the element and the index at each end.
    pub fn link(&mut self, coupling: usize, from: [usize; 2], to: [usize; 2]) {
        let picks = [from[0], from[1], to[0], to[1]];
        if self.problem.is_some() {
            return;
        }
        let info = &self.couplings[coupling];
        match self.check(info, picks) {
            Ok(()) => self.links[coupling].push(picks.map(|pick| pick as u32)),
            Err(problem) => self.problem = Some(Cause::BadCoupling { text: info.text, problem }),
        }
    }

    /// Records the links that a checkpoint has for each table.
    #[cfg(feature = "serde")]
    pub(crate) fn restore(&mut self, saved: &mut impl Iterator<Item = Vec<super::runs::Runs>>) {
        let mut tables = None;
        for (coupling, info) in self.couplings.iter().enumerate() {
            let Some(table) = info.table else { continue };
            let tables: &Vec<_> = tables.get_or_insert_with(|| saved.next().unwrap_or_default());
            for link in tables.get(table).into_iter().flat_map(super::runs::Runs::links) {
                let [from_element, from_index, element, index] = link.map(|pick| pick as usize);
                self.link(coupling, [from_element, from_index], [element, index]);
            }
        }
    }

    fn check(&self, info: &CouplingInfo, picks: [usize; 4]) -> Result<(), String> {
        for (end, element, index) in
            [(&info.from, picks[0], picks[1]), (&info.to, picks[2], picks[3])]
        {
            if let Some(component) = end.component.filter(|_| end.element == Pick::Table) {
                let (name, count) = (self.components[component].name, self.counts[component]);
                if element >= count {
                    return Err(format!(
                        "index {element} is out of range: `{name}` has {count} elements"
                    ));
                }
            }
            if u32::try_from(index).is_err() {
                return Err(format!(
                    "the port index {index} is out of range: it must fit in 32 bits"
                ));
            }
        }
        // A source that is `[_]` is every element, so the target is among them.
        let is_itself = info.to.element != Pick::All
            && (picks[0] == picks[2] || info.from.element == Pick::Address);
        match info.from.component {
            Some(own) if info.to.component == Some(own) && is_itself && !info.may_return() => {
                Err(format!("`{}[{}]` is coupled to itself", self.components[own].name, picks[2]))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn finish(mut self, tables: &mut [Table]) -> Result<(), Cause> {
        // Stable, since the targets of a source stay in the order in which they were coupled.
        let by_source = |link: &Link| (link[0], link[1]);
        for links in self.links.iter_mut().filter(|links| !links.is_sorted_by_key(by_source)) {
            links.sort_by_key(by_source);
        }
        if let Some(problem) = self.problem.take().or_else(|| self.duplicate()) {
            return Err(problem);
        }
        for (info, links) in self.couplings.iter().zip(self.links) {
            if let Some(table) = info.table {
                tables[table] = Table::new(&links);
            }
        }
        Ok(())
    }

    fn duplicate(&self) -> Option<Cause> {
        let ports = |c: &CouplingInfo| (c.from.component, c.to.component, c.from.port, c.to.port);
        for (later, info) in self.couplings.iter().enumerate() {
            for (earlier, other) in self.couplings[..=later].iter().enumerate() {
                if (info.is_plain() && other.is_plain()) || ports(info) != ports(other) {
                    continue;
                }
                let found = if earlier == later {
                    duplicates::repeated(&self.links[later])
                } else {
                    let count = |end: &EndInfo| end.component.map_or(1, |own| self.counts[own]);
                    let limits = [count(&info.from), usize::MAX, count(&info.to), usize::MAX];
                    let both = [(other, &*self.links[earlier]), (info, &*self.links[later])];
                    duplicates::shared(both, limits)
                };
                let Some(link) = found else { continue };
                let from = self.name(&info.from, link[0], link[1]);
                let to = self.name(&info.to, link[2], link[3]);
                let problem = if earlier == later {
                    format!("`{from} -> {to}` is made twice")
                } else {
                    format!("`{from} -> {to}` is a duplicate: `{}` makes it too", other.text)
                };
                return Some(Cause::BadCoupling { text: info.text, problem });
            }
        }
        None
    }

    fn name(&self, end: &EndInfo, element: u32, index: u32) -> String {
        let component = end.component.map(|component| &self.components[component]);
        let element = match component {
            _ if end.element != Pick::All => format!("[{element}]"),
            Some(component) if component.is_collection => "[..]".into(),
            _ => String::new(),
        };
        let index = if end.index != Pick::All { format!("[{index}]") } else { String::new() };
        format!("{}{element}.{}{index}", component.map_or("self", |c| c.name), end.port)
    }
}
