//! Cell-DEVS models, on cases that can be worked out on paper.

mod plain;
mod random;
#[cfg(feature = "serde")]
mod saved;

use std::marker::PhantomData;

use devs_core::prelude::*;
use devs_modelbase::cells::*;

/// Takes the level and the delay that it is told.
#[derive(Clone, Default)]
struct Told<T = f64>(PhantomData<T>);

impl<T: Time> Rule for Told<T> {
    type State = u32;
    type Vicinity = ();
    type Input = (u32, T);
    type Time = T;

    fn next(&self, cell: &mut Cell<Self>) -> u32 {
        cell.inputs().next().map_or(*cell.state(), |(_, order)| order.0)
    }

    fn delay(&self, _: &u32, cell: &mut Cell<Self>) -> T {
        cell.inputs().next().unwrap().1.1
    }
}

fn row<R: Rule<State = u32>>(kind: Kind<R>, length: usize) -> Cells<R> {
    Cells::grid(&Grid::new([length]).unwrap(), [kind], |_| (0, 0)).unwrap()
}

/// What two cells publish after their first states, given (time, cell, level, delay).
fn published(delay_type: DelayType, orders: &[(f64, usize, u32, f64)]) -> Vec<(f64, u32)> {
    let cells = row(Kind::new(Told::default()).delay_type(delay_type).output("out"), 2);
    let (seen, _) = crate::play(
        cells,
        orders.iter().map(|&(time, cell, level, delay)| (time, (cell, (level, delay)))),
        |input, (cell, order)| input.cell.send(cell, order),
        |out| out.port.drain().map(|(_, published)| published.state).collect(),
        1e3,
    )
    .unwrap();
    seen[2..].to_vec()
}

#[test]
fn each_type_of_delay_replaces_its_own_share_of_what_waits() {
    let orders = [(1.0, 0, 1, 9.0), (2.0, 0, 2, 18.0), (3.0, 0, 3, 27.0), (4.0, 0, 4, 16.0)];
    assert_eq!(published(DelayType::Inertial, &orders), [(20.0, 4)]);
    assert_eq!(published(DelayType::Transport, &orders), [(10.0, 1), (20.0, 4), (30.0, 3)]);
    assert_eq!(published(DelayType::Hybrid, &orders), [(10.0, 1), (20.0, 4)]);
}

#[test]
fn a_cells_instant_does_not_move_with_the_events_of_others() {
    // From this instant no `f64` leads to the due one: each sum is a tie, and rounds to even.
    let (between, due) = (0.25 + f64::EPSILON / 2.0, 1.5 + f64::EPSILON);
    assert_ne!(between + (due - between), due);
    let orders = [(0.0, 0, 1, due), (between, 1, 2, 5.0)];
    assert_eq!(published(DelayType::Inertial, &orders)[0], (due, 1));
}

fn failure<T: Time>(time: T, fill: impl FnOnce(&mut CellsInputs<Told<T>>)) -> String {
    let mut sim = Simulator::new(row(Kind::new(Told::default()), 3)).unwrap();
    sim.inject(time, fill).and_then(|()| sim.run()).unwrap_err().to_string()
}

#[test]
fn a_bad_delay_or_address_ends_the_run_and_is_named() {
    let late = ExactTime::from_secs(10_000_000_000);
    for (error, expected) in [
        (
            failure(1.0, |i| i.cell.extend([(2, (1, -1.0)), (1, (1, -2.0))])),
            "cell (1) is -2, which is no",
        ),
        (failure(1.0, |i| i.cell.send(0, (1, f64::NAN))), "cell (0) is NaN"),
        (failure(late, |i| i.cell.send(0, (1, late))), "past the last time"),
        (failure(1.0, |i| i.cell.send(3, (1, 1.0))), "input for cell 3, and has 3"),
        (failure(1.0, |i| i.port.send(0, (1, 1.0))), "input for port 0, and has 0"),
    ] {
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn what_cannot_be_built_is_refused_by_name() {
    let (grid, kind) = (Grid::new([2_000, 2_000]).unwrap(), Kind::new(<Told>::default()));
    let hearing = |neighbourhood| {
        Cells::grid(&grid, [kind.clone().hears(neighbourhood, ())], |_| (0, 0)).unwrap_err()
    };
    let graph = |nodes: &[Node<u32, ()>]| Cells::graph([kind.clone()], nodes.to_vec()).unwrap_err();
    let node = Node::new("a", 0, 0);
    for (error, expected) in [
        (Grid::new([]).unwrap_err(), "1 to 32 axes"),
        (Grid::new([3, 0]).unwrap_err(), "a cell along each axis"),
        (Grid::new([1 << 20; 9]).unwrap_err(), "at most 2147483647 cells"),
        (grid.clone().origin([0]).unwrap_err(), "as the grid has axes, 2; got [0]"),
        (grid.clone().origin([0, i32::MAX - 5]).unwrap_err(), "below 2147483647"),
        (hearing(Neighbourhood::euclidean(f64::NAN)), "`range` of a neighbourhood"),
        (hearing(Neighbourhood::minkowski(0, 1.0)), "`p` of a neighbourhood"),
        (hearing(Neighbourhood::relative([[1]])), "`offsets` of a neighbourhood"),
        (hearing(Neighbourhood::absolute([[-1, 0]])), "be on the grid; got [-1, 0]"),
        (hearing(Neighbourhood::moore(20)), "at most 4294967296 links"),
        (Cells::grid(&grid, [kind.clone()], |_| (1, 0)).unwrap_err(), "be more than 1"),
        (graph(&[node.clone(), node.clone()]), "name twice; got \"a\""),
        (graph(&[node.hears("b", ())]), "each cell that \"a\" hears; got \"b\""),
    ] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}

/// Takes the state of the cell to its west, unless it is a wall.
enum Ground {
    Open,
    Wall,
}

impl Rule for Ground {
    type State = bool;
    type Vicinity = ();
    type Input = ();
    type Time = f64;

    fn next(&self, cell: &mut Cell<Self>) -> bool {
        let west = cell.neighbours().find(|near| [near.offset(0), near.offset(1)] == [-1, 0]);
        matches!(self, Self::Open) && (*west.unwrap().state() || cell.inputs().count() > 0)
    }

    fn delay(&self, _: &bool, cell: &mut Cell<Self>) -> f64 {
        cell.coordinate(1).into()
    }
}

type AnyRule = Box<dyn Rule<State = bool, Vicinity = (), Input = (), Time = f64>>;

coupled! {
    struct Field {
        timer: devs_modelbase::Timer,
        cells: Cells<AnyRule>,
    }
    outputs { arrived: String }
    couplings {
        let (start, finish) = (cells.port("start").unwrap(), cells.port("finish").unwrap());
        timer.tick -> cells.port[start];
        cells.port[finish] -> self.arrived with |it| format!("{} {}", it.cell, it.state);
    }
}

#[test]
fn cells_with_different_rules_go_into_a_coupled_model() {
    let grid = Grid::new([4, 2]).unwrap().origin([-1, 2]).unwrap().wrapped();
    let kind = |ground| Kind::new(Box::new(ground) as AnyRule).hears(Neighbourhood::moore(1), ());
    let kinds = [
        kind(Ground::Open),
        kind(Ground::Wall),
        kind(Ground::Open).input("start", "start"),
        kind(Ground::Open).output("finish"),
    ];
    let place = |at: &[i32]| match at {
        [-1, 3] => (1, false),
        [2, _] => (2, false),
        [0, _] => (3, false),
        _ => (0, false),
    };
    let cells = Cells::grid(&grid, kinds, place).unwrap();
    assert_eq!((cells.number("(0, 3)"), cells.name(5)), (Some(5), "(0,3)".to_owned()));
    let field = Field { timer: devs_modelbase::Timer::new(crate::constant(100.0)), cells };
    let read = |out: &mut FieldOutputs| out.arrived.drain().collect();
    let (seen, _) = crate::play(field, [], |_, ()| {}, read, 107.0).unwrap();
    // The upper row's signal goes round the edge and takes three steps of 2. A wall stops the other.
    let expected = [(0.0, "1 false"), (0.0, "5 false"), (106.0, "1 true")];
    assert_eq!(seen, expected.map(|(time, text)| (time, text.to_owned())));
}
