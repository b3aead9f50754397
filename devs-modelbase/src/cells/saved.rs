//! Cells in a checkpoint: what a run has changed, in a form that does not depend on how it is kept.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;

use devs_core::__private::saving::refusal;
use devs_core::Time;
use devs_core::checkpoint::fresh;
use devs_core::interior::Layout;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::build::Structure;
use super::rule::Dice;
use super::{Cells, DelayType, Rule};
use crate::saved::Saved;

/// For each instant, the cells that publish then, with their states.
type ByInstant<T, S> = Vec<(T, Vec<(u32, S)>)>;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Cells", bound = "R: 'static, R::State: Saved, R::Time: Saved")]
struct Record<'a, R: Rule> {
    structure: Lent<R>,
    states: Cow<'a, [R::State]>,
    published: Cow<'a, [R::State]>,
    /// Soonest first, and within an instant in order of the cells.
    pending: ByInstant<R::Time, R::State>,
    has_started: bool,
    dice: Cow<'a, Dice>,
    changes: u64,
    changed: Cow<'a, [u32]>,
}

impl<R: Rule<State: Saved, Time: Saved> + 'static> Serialize for Cells<R> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let pending = self.pending.by_instant().map(|(due, entries)| {
            let mut entries: Vec<_> = entries.cloned().collect();
            entries.sort_unstable_by_key(|entry| entry.0);
            (due, entries)
        });
        let record = Record {
            structure: Lent(Arc::clone(&self.structure)),
            states: Cow::Borrowed(&self.states),
            published: Cow::Borrowed(&self.published),
            pending: pending.collect(),
            has_started: self.has_started,
            dice: Cow::Borrowed(&self.dice),
            changes: self.changes,
            changed: Cow::Borrowed(&self.changed),
        };
        record.serialize(serializer)
    }
}

impl<'de, R: Rule<State: Saved, Time: Saved> + 'static> Deserialize<'de> for Cells<R> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let record = Record::<R>::deserialize(deserializer)?;
        if !record.is_whole() {
            return Err(refusal("its states are not those of its cells".into()));
        }
        let mut cells = Self::new(record.structure.0, record.states.into_owned());
        cells.published = record.published.into_owned();
        for (due, entries) in record.pending {
            for (cell, state) in entries {
                // This type replaces none of a cell's earlier states.
                cells.pending.add(cell, state, due, DelayType::Transport);
            }
        }
        (cells.has_started, cells.dice) = (record.has_started, record.dice.into_owned());
        (cells.changes, cells.changed) = (record.changes, record.changed.into_owned());
        Ok(cells)
    }
}

impl<R: Rule> Record<'_, R> {
    fn is_whole(&self) -> bool {
        let count = self.structure.0.layout.count();
        let waiting = self.pending.iter().flat_map(|(_, entries)| entries).map(|entry| &entry.0);
        [self.states.len(), self.published.len()] == [count; 2]
            && waiting.chain(&*self.changed).all(|&cell| (cell as usize) < count)
            && self.pending.iter().all(|(due, _)| *due >= R::Time::ZERO)
    }
}

/// The rules and the wiring, which the fresh model lends if they are of the saved [`Shape`].
struct Lent<R: Rule>(Arc<Structure<R>>);

impl<R: Rule + 'static> Serialize for Lent<R> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (Place(Arc::clone(&self.0)), Shape::of(&self.0)).serialize(serializer)
    }
}

impl<'de, R: Rule + 'static> Deserialize<'de> for Lent<R> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (Place(structure), saved): (_, Shape) = Deserialize::deserialize(deserializer)?;
        let own = Shape::of(&structure);
        let how = if saved.layout != own.layout {
            format!("its cells form {}, and this one's {}", saved.layout, own.layout)
        } else if saved.digest != own.digest {
            "its cells have other names, kinds, neighbours, ports or types of delay".into()
        } else {
            return Ok(Self(structure));
        };
        Err(refusal(how))
    }
}

struct Place<R: Rule>(Arc<Structure<R>>);

impl<R: Rule + 'static> Serialize for Place<R> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Clones share their structure, so one that joined a population finds it again.
        fresh::serialize_known(&self.0, Arc::as_ptr(&self.0).addr() as u64, || None, serializer)
    }
}

impl<'de, R: Rule + 'static> Deserialize<'de> for Place<R> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        fresh::deserialize(deserializer).map(Self)
    }
}

/// What can be compared of a structure: all but the user's rules and vicinities.
#[derive(Serialize, Deserialize)]
struct Shape {
    /// In words.
    layout: String,
    digest: u64,
}

impl Shape {
    fn of<R: Rule>(structure: &Structure<R>) -> Self {
        let Structure { rules, links, wiring, ports, layout, grid, .. } = structure;
        let mut digest = Digest(0);
        if let Layout::Named(names) = &**layout {
            names.iter().for_each(|name| digest.text(name));
        }
        rules.iter().for_each(|(_, delay_type)| digest.word(*delay_type as u64));
        for cell in 0..layout.count() as u32 {
            let site = wiring.site(cell);
            digest.word(site.kind.into());
            digest.list(links[site.links()].iter().map(|link| link.0.into()));
        }
        for (name, &port) in &ports.numbers {
            digest.text(name);
            digest.word(port as u64);
            for &(cell, alias) in &ports.receivers[port] {
                digest.word(cell.into());
                digest.text(&ports.aliases[alias as usize]);
            }
        }
        ports.outputs.iter().for_each(|own| digest.list(own.iter().map(|&port| port as u64)));

        let layout = match grid {
            None => format!("a graph of {}", layout.count()),
            Some(grid) => {
                let sides: Vec<_> = grid.axes.iter().map(|axis| axis.len().to_string()).collect();
                let form = if grid.is_wrapped { "torus" } else { "grid" };
                format!("a {form} of {} from {}", sides.join("×"), layout.name(0))
            }
        };
        Self { layout, digest: digest.0 }
    }
}

/// It is in the file, so it must be the same in every build.
struct Digest(u64);

impl Digest {
    fn word(&mut self, word: u64) {
        self.0 =
            ((self.0 ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)).rotate_left(29);
    }

    fn list(&mut self, words: impl ExactSizeIterator<Item = u64>) {
        self.word(words.len() as u64);
        words.for_each(|word| self.word(word));
    }

    fn text(&mut self, text: &str) {
        self.list(text.bytes().map(u64::from));
    }
}
