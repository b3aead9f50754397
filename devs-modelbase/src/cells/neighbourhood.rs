//! Which cells of a grid a cell hears.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use rand_distr::num_traits::pow;

use super::Grid;
use crate::ParameterError;
use crate::error::Check;

const CHECK: Check = Check("a neighbourhood");
const MAX_OFFSETS: usize = 1 << 20;

/// The cells of a grid that a cell hears. The shaped ones include the cell itself.
///
/// A mistake in one is reported by [`Cells::grid`](super::Cells::grid).
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Neighbourhood(Shape);

#[derive(Debug, Clone, PartialEq)]
enum Shape {
    /// Without a `p`, the distance is the largest along any axis.
    Ball {
        p: Option<u32>,
        range: f64,
    },
    Relative(Vec<Vec<i32>>),
    Absolute(Vec<Vec<i32>>),
}

impl Neighbourhood {
    /// Those at most `range` away along every axis: a square.
    pub fn moore(range: u32) -> Self {
        Self(Shape::Ball { p: None, range: range.into() })
    }

    /// Those at most `range` steps along the axes away: a diamond.
    pub fn von_neumann(range: u32) -> Self {
        Self::minkowski(1, range.into())
    }

    /// Those at most `range` away in a straight line: a disc.
    pub fn euclidean(range: f64) -> Self {
        Self::minkowski(2, range)
    }

    /// Those at most `range` away, where the distance is (Σ |offset|ᵖ)^(1/p).
    pub fn minkowski(p: u32, range: f64) -> Self {
        Self(Shape::Ball { p: Some(p), range })
    }

    /// Those at these offsets from the cell.
    pub fn relative(offsets: impl IntoIterator<Item = impl AsRef<[i32]>>) -> Self {
        Self(Shape::Relative(offsets.into_iter().map(|at| at.as_ref().to_vec()).collect()))
    }

    /// Those at these coordinates, wherever the cell is.
    pub fn absolute(cells: impl IntoIterator<Item = impl AsRef<[i32]>>) -> Self {
        Self(Shape::Absolute(cells.into_iter().map(|at| at.as_ref().to_vec()).collect()))
    }
}

/// A cell that is heard, and the number of the link's vicinity.
pub(super) type Link = (u32, u32);

/// All the neighbourhoods of one kind of cell, on one grid.
#[derive(Default)]
pub(super) struct Stencil {
    /// The number of each one's vicinity.
    pub(super) offsets: BTreeMap<Vec<i64>, u32>,
    pub(super) absolute: BTreeMap<u32, u32>,
    /// The largest offset along each axis.
    reach: Vec<i64>,
    /// For a cell that reaches no edge: its links less its own number, in order.
    inland: Vec<Link>,
}

impl Stencil {
    /// The vicinities of `parts` are numbered from `first`.
    pub(super) fn new(
        grid: &Grid,
        parts: &[Neighbourhood],
        first: u32,
    ) -> Result<Self, ParameterError> {
        let mut stencil = Self::default();
        for (vicinity, Neighbourhood(shape)) in (first..).zip(parts) {
            match *shape {
                Shape::Ball { p, range } => {
                    CHECK.non_negative("range", range)?;
                    CHECK.at_least("p", p.unwrap_or(1), 1)?;
                    stencil.add_ball(grid, (p, range), &mut Vec::new(), 0.0, vicinity)?;
                }
                Shape::Relative(ref offsets) => {
                    for offset in offsets {
                        grid.check_axes(CHECK, "offsets", offset)?;
                        stencil
                            .offsets
                            .insert(offset.iter().map(|&x| x.into()).collect(), vicinity);
                    }
                }
                Shape::Absolute(ref cells) => {
                    for at in cells {
                        let outside = || CHECK.refuse("cells", at, "be on the grid");
                        stencil
                            .absolute
                            .insert(grid.number(at).ok_or_else(outside)? as u32, vicinity);
                    }
                }
            }
        }
        Ok(stencil.prepared(grid))
    }

    /// Adds the offsets that start with `offset`, which has `used` of the range's `p`-th power.
    fn add_ball(
        &mut self,
        grid: &Grid,
        (p, range): (Option<u32>, f64),
        offset: &mut Vec<i64>,
        used: f64,
        vicinity: u32,
    ) -> Result<(), ParameterError> {
        let Some(axis) = grid.axes.get(offset.len()) else {
            self.offsets.insert(offset.clone(), vicinity);
            return match self.offsets.len() {
                ..=MAX_OFFSETS => Ok(()),
                _ => Err(CHECK.refuse("range", range, "take in at most 1048576 cells")),
            };
        };
        // A longer offset leaves the grid, or wraps onto a cell that a shorter one reaches.
        let most = (range as i64).min(axis.len() as i64 - 1);
        for step in -most..=most {
            let share = |p: u32| pow(step.abs() as f64 / range, p as usize);
            let used = used + p.filter(|_| step != 0).map_or(0.0, share);
            // The margin keeps the cells that lie exactly on the rim.
            if used <= 1.0 + 1e-12 {
                offset.push(step);
                self.add_ball(grid, (p, range), offset, used, vicinity)?;
                offset.pop();
            }
        }
        Ok(())
    }

    fn prepared(mut self, grid: &Grid) -> Self {
        let reach = |axis: usize| self.offsets.keys().map(|offset| offset[axis].abs()).max();
        self.reach = (0..grid.axes.len()).map(|axis| reach(axis).unwrap_or(0)).collect();
        // If any cell reaches no edge, the middle one does not.
        let middle: Vec<_> =
            grid.axes.iter().map(|axis| axis.start.midpoint(axis.end - 1)).collect();
        let (cell, mut links) = (grid.number(&middle).unwrap_or(0) as u32, Vec::new());
        self.near_an_edge(grid, &middle, &mut links);
        self.inland = links.iter().map(|link| (link.0.wrapping_sub(cell), link.1)).collect();
        self
    }

    /// The stencil that leads from a cell to those that hear it through the offsets of any of `all`.
    pub(super) fn mirror_of<'a>(all: impl IntoIterator<Item = &'a Self>, grid: &Grid) -> Self {
        let mirror = |offset: &Vec<i64>| (offset.iter().map(|step| -step).collect(), 0);
        let offsets = all.into_iter().flat_map(|stencil| stencil.offsets.keys()).map(mirror);
        Self { offsets: offsets.collect(), ..Self::default() }.prepared(grid)
    }

    /// Leaves in `links` those of a cell, in rising order.
    pub(super) fn resolve(&self, grid: &Grid, cell: u32, at: &[i32], links: &mut Vec<Link>) {
        links.clear();
        let is_inland = grid.axes.iter().zip(at).zip(&self.reach).all(|((axis, at), &reach)| {
            i64::from((at - axis.start).min(axis.end - 1 - at)) >= reach
        });
        if is_inland {
            links.extend(self.inland.iter().map(|link| (cell.wrapping_add(link.0), link.1)));
        } else {
            self.near_an_edge(grid, at, links);
        }
        if !self.absolute.is_empty() {
            links.retain(|link| !self.absolute.contains_key(&link.0));
            links.extend(self.absolute.iter().map(|(&cell, &vicinity)| (cell, vicinity)));
            keep_the_latest(links);
        }
    }

    fn near_an_edge(&self, grid: &Grid, at: &[i32], links: &mut Vec<Link>) {
        for (offset, &vicinity) in &self.offsets {
            links.extend(grid.shifted(at, offset).map(|cell| (cell, vicinity)));
        }
        keep_the_latest(links);
    }
}

/// Sorts links, and of several to one cell keeps that whose vicinity was given last.
pub(super) fn keep_the_latest(links: &mut Vec<Link>) {
    links.sort_unstable();
    links.dedup_by(|later, kept| {
        let is_same_cell = later.0 == kept.0;
        if is_same_cell {
            *kept = *later;
        }
        is_same_cell
    });
}
