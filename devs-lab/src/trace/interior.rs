//! The elements of an atomic that has an interior, such as the cells of a grid, and its curves.

use std::fmt::{self, Debug};
use std::io;
use std::rc::Rc;

use devs_core::interior::{Interior, Layout};

use super::curve::{Piece, pieces};
use super::recorder::text_of;

/// An interior, and those of its elements that are news.
#[derive(Clone, Copy)]
pub(crate) struct Elements<'a> {
    interior: &'a dyn Interior,
    news: News,
}

#[derive(Clone, Copy)]
enum News {
    All,
    Changed,
    Nothing,
}

impl<'a> Elements<'a> {
    pub(super) fn all(interior: &'a dyn Interior) -> Self {
        Self { interior, news: News::All }
    }

    pub(super) fn changed(interior: &'a dyn Interior) -> Self {
        Self { interior, news: News::Changed }
    }

    pub(super) fn none(interior: &'a dyn Interior) -> Self {
        Self { interior, news: News::Nothing }
    }

    pub(crate) fn layout(self) -> &'a Layout {
        self.interior.layout()
    }

    /// In rising order.
    pub(crate) fn numbers(self) -> impl Iterator<Item = usize> {
        let (all, changed) = match self.news {
            News::All => (self.layout().count(), Vec::new()),
            News::Changed => (0, self.interior.changed()),
            News::Nothing => (0, Vec::new()),
        };
        (0..all).chain(changed)
    }

    /// How each curve goes on, if that is news.
    pub(crate) fn pieces(self) -> Vec<Piece> {
        if matches!(self.news, News::Nothing) { Vec::new() } else { pieces(self.interior) }
    }

    pub(crate) fn text(self, element: usize) -> String {
        text_of(Some(self.interior.state(element))).unwrap_or_default()
    }

    /// Gives `row` the name and the state of each.
    pub(super) fn write(self, row: &mut dyn FnMut(&str, &str) -> io::Result<()>) -> io::Result<()> {
        self.numbers().try_for_each(|number| row(&self.layout().name(number), &self.text(number)))
    }
}

/// An interior as text. A window may open at another model's event, when this one is out of reach.
#[derive(Debug)]
pub(super) struct Remembered {
    layout: Layout,
    states: Vec<Text>,
    pieces: Vec<Piece>,
}

#[derive(Clone)]
struct Text(Rc<str>);

impl Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Remembered {
    pub(super) fn new(interior: &dyn Interior) -> Self {
        let (elements, mut states) = (Elements::all(interior), Vec::<Text>::new());
        for number in elements.numbers() {
            // Most cells of a grid start as the one before them does.
            let text = elements.text(number);
            let same = states.last().filter(|last| *last.0 == text).cloned();
            states.push(same.unwrap_or_else(|| Text(text.into())));
        }
        Self { layout: interior.layout().clone(), states, pieces: pieces(interior) }
    }

    /// Takes over what the last transition changed.
    pub(super) fn follow(&mut self, interior: &dyn Interior) {
        self.pieces = pieces(interior);
        let elements = Elements::changed(interior);
        for number in elements.numbers() {
            self.states[number] = Text(elements.text(number).into());
        }
    }
}

impl Interior for Remembered {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn state(&self, element: usize) -> &dyn Debug {
        &self.states[element]
    }

    /// Without their names, which the actor has.
    fn curves(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        self.pieces.iter().for_each(|piece| show("", piece.since, &piece.coefficients));
    }
}
