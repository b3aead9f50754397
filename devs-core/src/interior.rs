//! What an atomic shows besides its `Debug` text: its elements, if it stands for many, such as the
//! cells of a grid; and its curves, if it has quantities that move between its transitions.
//!
//! The atomic hands it out in [`Atomic::shown_interior`](crate::Atomic::shown_interior), and an
//! observer finds it in [`Snapshot::interior`](crate::Snapshot::interior).

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Debug;
use core::ops::Range;

/// The elements of one atomic, numbered from zero, and its curves. By default it has neither.
pub trait Interior: Debug {
    /// Which elements there are. It stays the same during a run.
    fn layout(&self) -> &Layout {
        static NONE: Layout = Layout::Named(Vec::new());
        &NONE
    }

    /// The present state of an element.
    fn state(&self, element: usize) -> &dyn Debug {
        let _ = element;
        &()
    }

    /// The elements that the atomic's last transition changed, in rising order.
    fn changed(&self) -> Vec<usize> {
        Vec::new()
    }

    /// Gives `show` each curve until the next transition: its name, a time, and the coefficients of
    /// a polynomial in the time since then, the constant first. The names stay the same during a run.
    fn curves(&self, show: &mut dyn FnMut(&str, f64, &[f64])) {
        let _ = show;
    }
}

/// How the elements of an [`Interior`] are arranged.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// The coordinates along each axis. Numbers run along the first axis first.
    Grid(Vec<Range<i32>>),
    /// The name of each element.
    Named(Vec<String>),
}

impl Layout {
    /// How many elements there are.
    #[must_use]
    pub fn count(&self) -> usize {
        match self {
            Self::Grid(axes) => axes.iter().map(Range::len).product(),
            Self::Named(names) => names.len(),
        }
    }

    /// An element's name, which on a grid is its coordinates: `(3,-1)`.
    ///
    /// # Panics
    ///
    /// If there is no such element.
    #[must_use]
    pub fn name(&self, element: usize) -> String {
        assert!(element < self.count(), "there is no element {element}");
        match self {
            Self::Grid(axes) => {
                let (mut rest, mut coordinates) = (element, Vec::new());
                for axis in axes {
                    let coordinate = i64::from(axis.start) + (rest % axis.len()) as i64;
                    coordinates.push(coordinate.to_string());
                    rest /= axis.len();
                }
                format!("({})", coordinates.join(","))
            }
            Self::Named(names) => names[element].clone(),
        }
    }
}
