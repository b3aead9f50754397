//! What the user writes, and what it may look at.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt::{self, Debug};

use devs_core::{Stream, Time};

use super::Grid;
use super::numbering::Numbering;

/// How a cell changes. A value of the type holds the rule's parameters.
///
/// For different rules in one model, use an enum that passes the [`Cell`] on, or a
/// `Box<dyn Rule<…>>`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a rule for cells",
    label = "write `impl Rule for {Self}`"
)]
pub trait Rule {
    /// A cell's state. Only one that differs from the state before is published.
    type State: Clone + PartialEq + Debug;

    /// What a link to a neighbour carries, such as a weight; or `()`.
    type Vicinity: Clone;

    /// What cells get from outside the model; or `()`.
    type Input: Debug;

    /// `f64` or [`ExactTime`](devs_core::ExactTime).
    type Time: Time;

    /// The new state of a cell that has heard a neighbour or got input.
    fn next(&self, cell: &mut Cell<'_, Self>) -> Self::State;

    /// How long the new `state` waits to be published; infinity for ever. `cell` still has the
    /// state before.
    fn delay(&self, state: &Self::State, cell: &mut Cell<'_, Self>) -> Self::Time;
}

impl<R: Rule + ?Sized> Rule for Box<R> {
    type State = R::State;
    type Vicinity = R::Vicinity;
    type Input = R::Input;
    type Time = R::Time;

    fn next(&self, cell: &mut Cell<'_, R>) -> R::State {
        (**self).next(cell)
    }

    fn delay(&self, state: &R::State, cell: &mut Cell<'_, R>) -> R::Time {
        (**self).delay(state, cell)
    }
}

/// A cell as the rule `R` sees it. Rules with the same four types see the same [`CellView`].
pub type Cell<'a, R> =
    CellView<'a, <R as Rule>::State, <R as Rule>::Vicinity, <R as Rule>::Input, <R as Rule>::Time>;

/// A message from outside: the cell, the name under which that sees the port, and the value.
pub(super) type Arrival<'a, I> = (u32, &'a str, &'a I);

/// A cell whose rule is running. Write its type as [`Cell<Self>`](Cell).
pub struct CellView<'a, S, V, I, T> {
    pub(super) position: u32,
    pub(super) numbering: &'a Numbering,
    pub(super) state: &'a S,
    /// What to add to `position`, wrapping, for each neighbour.
    pub(super) links: &'a [(u32, V)],
    pub(super) published: &'a [S],
    pub(super) grid: Option<&'a Grid>,
    /// Those of all cells, in order of the cells.
    pub(super) arrivals: &'a [Arrival<'a, I>],
    pub(super) now: T,
    pub(super) dice: &'a mut Dice,
    pub(super) stream: Option<Stream>,
}

impl<'a, S, V, I, T: Time> CellView<'a, S, V, I, T> {
    /// Its present state, which it may not have published yet.
    #[inline(always)]
    pub fn state(&self) -> &'a S {
        self.state
    }

    /// The cells that it hears, in order of their numbers. It may be one of them.
    #[inline(always)]
    pub fn neighbours(
        &self,
    ) -> impl ExactSizeIterator<Item = Neighbour<'a, S, V>> + Clone + use<'a, S, V, I, T> {
        let Self { position: listener, published, numbering, grid, .. } = *self;
        self.links.iter().map(move |(far, vicinity)| {
            let position = listener.wrapping_add(*far);
            let state = &published[position as usize];
            Neighbour { position, listener, numbering, state, vicinity, grid }
        })
    }

    /// What it gets from outside in this round, each with the name that its
    /// [kind](super::Kind::input) gives the port. Messages to the input `cell` come first, under
    /// that name.
    pub fn inputs(&self) -> impl Iterator<Item = (&'a str, &'a I)> + Clone + use<'a, S, V, I, T> {
        let number = self.position;
        let from_here =
            &self.arrivals[self.arrivals.partition_point(|arrival| arrival.0 < number)..];
        let own = from_here.iter().take_while(move |arrival| arrival.0 == number);
        own.map(|&(_, name, message)| (name, message))
    }

    /// The simulated time.
    #[inline(always)]
    pub fn now(&self) -> T {
        self.now
    }

    /// Its number: on a grid as [`Grid::number`] gives it, and in a graph its position.
    #[inline(always)]
    pub fn number(&self) -> usize {
        self.numbering.number(self.position) as usize
    }

    /// Its coordinate along an axis, counted from zero.
    ///
    /// # Panics
    ///
    /// If there is no such axis, as in a graph.
    #[track_caller]
    pub fn coordinate(&self, axis: usize) -> i32 {
        self.grid.expect(NO_GRID).coordinate(self.number(), axis)
    }

    /// The cell's own random numbers, whatever other cells draw.
    ///
    /// The model draws one `u64`, *k*, from its stream at the start, and another when it is
    /// [reseeded](devs_core::Simulator::reseed). In the *n*-th round in which the cell asks,
    /// counted from zero, it gets `Stream::new(k + n, number, "")`.
    #[inline]
    pub fn rng(&mut self) -> &mut Stream {
        self.stream.get_or_insert_with(|| self.dice.stream(self.position, self.numbering))
    }
}

const NO_GRID: &str = "the cells of a graph have no coordinates";

impl<S: Debug, V, I, T> Debug for CellView<'_, S, V, I, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, state) = (self.numbering.number(self.position), self.state);
        f.debug_struct("Cell")
            .field("number", &number)
            .field("state", state)
            .finish_non_exhaustive()
    }
}

/// A cell as one that hears it knows it.
pub struct Neighbour<'a, S, V> {
    position: u32,
    listener: u32,
    numbering: &'a Numbering,
    state: &'a S,
    vicinity: &'a V,
    grid: Option<&'a Grid>,
}

impl<'a, S, V> Neighbour<'a, S, V> {
    /// The state that it published last.
    #[inline(always)]
    pub fn state(&self) -> &'a S {
        self.state
    }

    /// The vicinity of the link to it.
    #[inline(always)]
    pub fn vicinity(&self) -> &'a V {
        self.vicinity
    }

    /// Its [number](CellView::number).
    #[inline(always)]
    pub fn number(&self) -> usize {
        self.numbering.number(self.position) as usize
    }

    /// Its coordinate less that of the cell that hears it; on a torus, the shorter way round.
    ///
    /// # Panics
    ///
    /// If there is no such axis, as in a graph.
    #[track_caller]
    pub fn offset(&self, axis: usize) -> i32 {
        let listener = self.numbering.number(self.listener) as usize;
        self.grid.expect(NO_GRID).offset(listener, self.number(), axis)
    }
}

impl<S: Debug, V: Debug> Debug for Neighbour<'_, S, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut neighbour = f.debug_struct("Neighbour");
        neighbour.field("number", &self.number()).field("state", self.state);
        neighbour.field("vicinity", self.vicinity).finish()
    }
}

/// The random numbers of all cells.
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Dice {
    pub(super) key: u64,
    /// For each cell, the rounds in which it has drawn. Empty until one does.
    pub(super) throws: Vec<u64>,
}

impl Dice {
    fn stream(&mut self, position: u32, numbering: &Numbering) -> Stream {
        self.throws.resize(numbering.count() as usize, 0);
        let throws = &mut self.throws[position as usize];
        *throws += 1;
        Stream::new(self.key.wrapping_add(*throws - 1), numbering.number(position).into(), "")
    }
}
