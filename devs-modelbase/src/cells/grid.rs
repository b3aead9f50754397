//! Where the cells of a grid are.

use alloc::vec::Vec;
use core::ops::Range;

use crate::ParameterError;
use crate::error::Check;

pub(super) const CHECK: Check = Check("a grid");

/// The difference of two cells' numbers fits an `i32`.
pub(super) const MAX_CELLS: usize = i32::MAX as usize;
const MAX_AXES: usize = 32;

/// A box of cells in any number of dimensions.
///
/// Cells are numbered from zero, along the first axis first.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Grid {
    pub(super) axes: Vec<Range<i32>>,
    pub(super) is_wrapped: bool,
}

impl Grid {
    /// A grid with this many cells along each axis, whose coordinates start at zero.
    ///
    /// # Errors
    ///
    /// No axis or more than 32, an axis without cells, or more than 2³¹ − 1 cells.
    pub fn new(shape: impl AsRef<[usize]>) -> Result<Self, ParameterError> {
        let shape = shape.as_ref();
        if !(1..=MAX_AXES).contains(&shape.len()) {
            return Err(CHECK.refuse("shape", shape.len(), "have 1 to 32 axes"));
        }
        let rule = match shape.iter().fold(1_usize, |count, &side| count.saturating_mul(side)) {
            0 => "have a cell along each axis",
            1..=MAX_CELLS => {
                let axes = shape.iter().map(|&side| 0..side as i32).collect();
                return Ok(Self { axes, is_wrapped: false });
            }
            _ => "make at most 2147483647 cells",
        };
        Err(CHECK.refuse("shape", shape, rule))
    }

    /// Moves the grid, so that these are its lowest coordinates.
    ///
    /// # Errors
    ///
    /// Not one coordinate for each axis, or an axis that would end beyond `i32`.
    pub fn origin(mut self, origin: impl AsRef<[i32]>) -> Result<Self, ParameterError> {
        let origin = origin.as_ref();
        self.check_axes(CHECK, "origin", origin)?;
        for (axis, &start) in self.axes.iter_mut().zip(origin) {
            let Some(end) = start.checked_add(axis.end - axis.start) else {
                return Err(CHECK.refuse(
                    "origin",
                    origin,
                    "keep all coordinates below 2147483647",
                ));
            };
            *axis = start..end;
        }
        Ok(self)
    }

    /// Joins the two ends of each axis, which makes a torus. Otherwise a cell at an edge has fewer
    /// neighbours.
    pub fn wrapped(self) -> Self {
        Self { is_wrapped: true, ..self }
    }

    /// How many cells it has.
    #[must_use]
    pub fn count(&self) -> usize {
        self.axes.iter().map(Range::len).product()
    }

    /// The number of the cell at these coordinates, if there is one.
    #[must_use]
    pub fn number(&self, at: impl AsRef<[i32]>) -> Option<usize> {
        let at = at.as_ref();
        let step = |number: usize, (axis, at): (&Range<i32>, &i32)| {
            axis.contains(at).then(|| number * axis.len() + (at - axis.start) as usize)
        };
        self.axes.iter().zip(at).rev().try_fold(0, step).filter(|_| at.len() == self.axes.len())
    }

    /// One coordinate of the cell with this number. Axes count from zero.
    ///
    /// # Panics
    ///
    /// If the grid has no such axis.
    #[must_use]
    #[track_caller]
    pub fn coordinate(&self, cell: usize, axis: usize) -> i32 {
        assert!(axis < self.axes.len(), "the grid has no axis {axis}; axes count from 0");
        let stride: usize = self.axes[..axis].iter().map(Range::len).product();
        self.axes[axis].start + (cell / stride % self.axes[axis].len()) as i32
    }

    /// Leaves in `at` all coordinates of a cell.
    pub(super) fn locate(&self, mut cell: u32, at: &mut Vec<i32>) {
        at.clear();
        for axis in &self.axes {
            at.push(axis.start + (cell % axis.len() as u32) as i32);
            cell /= axis.len() as u32;
        }
    }

    /// How far `to` is from `from` along an axis; on a torus, the shorter way round.
    #[track_caller]
    pub(super) fn offset(&self, from: usize, to: usize, axis: usize) -> i32 {
        let offset = self.coordinate(to, axis) - self.coordinate(from, axis);
        let side = self.axes[axis].len() as i32;
        let goes_round = self.is_wrapped && offset.abs() > side / 2;
        if goes_round { offset - offset.signum() * side } else { offset }
    }

    /// The number of the cell that is `offset` away from `at`, if there is one.
    pub(super) fn shifted(&self, at: &[i32], offset: &[i64]) -> Option<u32> {
        let mut number = 0;
        for ((axis, at), offset) in self.axes.iter().zip(at).zip(offset).rev() {
            let (side, place) = (axis.len() as i64, i64::from(at - axis.start) + offset);
            let place = match (0..side).contains(&place) {
                true => place,
                false => self.is_wrapped.then(|| place.rem_euclid(side))?,
            };
            number = number * side + place;
        }
        Some(number as u32)
    }

    /// Calls `visit` with each cell's number and coordinates, in order, until it fails.
    pub(super) fn for_each(
        &self,
        mut visit: impl FnMut(u32, &[i32]) -> Result<(), ParameterError>,
    ) -> Result<(), ParameterError> {
        let mut at: Vec<_> = self.axes.iter().map(|axis| axis.start).collect();
        for cell in 0..self.count() as u32 {
            visit(cell, &at)?;
            self.step(&mut at);
        }
        Ok(())
    }

    /// Moves `at` on to the cell with the next number.
    pub(super) fn step(&self, at: &mut [i32]) {
        for (at, axis) in at.iter_mut().zip(&self.axes) {
            *at += 1;
            if *at < axis.end {
                break;
            }
            *at = axis.start;
        }
    }

    pub(super) fn check_axes(
        &self,
        check: Check,
        parameter: &'static str,
        point: &[i32],
    ) -> Result<(), ParameterError> {
        let axes = self.axes.len();
        if point.len() == axes {
            return Ok(());
        }
        let rule = format_args!("have as many coordinates as the grid has axes, {axes}");
        Err(check.refuse(parameter, point, rule))
    }
}
