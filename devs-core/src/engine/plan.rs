//! Collects and checks the couplings that `for`, `if` and indices make.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::links::{Link, Links};
use super::wiring::{ComponentInfo, CouplingInfo, EndInfo};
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

    fn check(&self, info: &CouplingInfo, picks: [usize; 4]) -> Result<(), String> {
        for (end, element, index) in
            [(&info.from, picks[0], picks[1]), (&info.to, picks[2], picks[3])]
        {
            if let Some(component) = end.component.filter(|_| end.picks_element) {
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
        match info.from.component {
            Some(component) if info.to.component == Some(component) && picks[0] == picks[2] => {
                let name = self.components[component].name;
                Err(format!("`{name}[{}]` is coupled to itself", picks[0]))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn finish(mut self, tables: &mut [Links]) -> Result<(), Cause> {
        if let Some(problem) = self.problem.take().or_else(|| self.duplicate()) {
            return Err(problem);
        }
        for (info, links) in self.couplings.iter().zip(self.links) {
            if let Some(table) = info.table {
                tables[table] = Links::new(links);
            }
        }
        Ok(())
    }

    fn duplicate(&self) -> Option<Cause> {
        let ports = |c: &CouplingInfo| (c.from.component, c.to.component, c.from.port, c.to.port);
        for (later, info) in self.couplings.iter().enumerate() {
            for (earlier, other) in self.couplings[..=later].iter().enumerate() {
                if (info.table.is_none() && other.table.is_none()) || ports(info) != ports(other) {
                    continue;
                }
                let Some(link) = self.shared_link(earlier, later) else { continue };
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

    /// A link of `later` that `earlier` has too; for one coupling, a link that it has twice.
    fn shared_link(&self, earlier: usize, later: usize) -> Option<Link> {
        if earlier == later {
            let links = &self.links[later];
            if links.is_sorted_by(|a, b| a < b) {
                return None;
            }
            let mut links = links.clone();
            links.sort_unstable();
            return links.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
        }
        let [a, b] = [earlier, later].map(|coupling| {
            let CouplingInfo { from, to, .. } = &self.couplings[coupling];
            [from.picks_element, from.picks_index, to.picks_element, to.picks_index]
        });
        // What a coupling does not pick, it covers entirely, so only common picks tell links apart.
        let common = |link: &Link| -> Link {
            core::array::from_fn(|at| if a[at] && b[at] { link[at] } else { 0 })
        };
        // A whole indexed port passes each index on as it is, so it never meets `x[1] -> y[2]`.
        let indices = [a, b].map(|picks| [picks[1], picks[3]]);
        let one_keeps_indices = indices.contains(&[false; 2]) && indices.contains(&[true; 2]);
        let can_meet = |link: &&Link| !one_keeps_indices || link[1] == link[3];
        let mut known: Vec<_> = self.links[earlier].iter().filter(can_meet).map(common).collect();
        known.sort_unstable();
        let mut links = self.links[later].iter().filter(can_meet);
        links.find(|link| known.binary_search(&common(link)).is_ok()).copied()
    }

    fn name(&self, end: &EndInfo, element: u32, index: u32) -> String {
        let component = end.component.map(|component| &self.components[component]);
        let element = match component {
            _ if end.picks_element => format!("[{element}]"),
            Some(component) if component.is_collection => "[..]".into(),
            _ => String::new(),
        };
        let index = if end.picks_index { format!("[{index}]") } else { String::new() };
        format!("{}{element}.{}{index}", component.map_or("self", |c| c.name), end.port)
    }
}
