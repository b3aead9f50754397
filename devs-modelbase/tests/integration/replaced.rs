//! A new part that an edit puts in place of another starts then, if it cannot work without its `init`.

use devs_core::prelude::*;
use devs_modelbase::cells::{Cell, Cells, Kind, Node, Rule};
use devs_modelbase::continuous::{Function, Integrator, Quantum, Source, Sum};
use devs_modelbase::queueing::{Facility, Resource, Timetable};
use devs_modelbase::*;

use crate::constant;

/// When `sends` is true of the outputs from 25 to 40, if `new` takes the place of `old` at 25.
fn times<M: Model<Time = f64>>(old: M, new: M, sends: fn(&M::Outputs) -> bool) -> Vec<f64> {
    let (mut sim, mut times) = (Simulator::new(old).unwrap(), Vec::new());
    sim.run_until(25.0).unwrap();
    sim.edit(|part| *part = new).unwrap();
    // It has started, and does not start again.
    sim.run_until_with(26.0, |time, out| times.extend(sends(out).then_some(time))).unwrap();
    sim.edit(|_| ()).unwrap();
    sim.run_until_with(40.0, |time, out| times.extend(sends(out).then_some(time))).unwrap();
    times
}

#[test]
fn a_generator_takes_over_the_plan_unless_it_needs_its_init() {
    let every = |gap| -> Generator { Generator::new(constant(gap)) };
    let jobs = |old, new| times::<Generator>(old, new, |out| !out.job.is_empty());
    assert_eq!(jobs(every(9.0), every(6.0)), [27.0, 33.0, 39.0]);
    assert_eq!(jobs(every(9.0), Generator::per_second(0.125).unwrap()), [33.0]);
}

#[test]
fn a_source_goes_on_with_the_stream_of_the_one_before() {
    let new =
        || -> Generator { Generator::poisson(Timetable::every(1e9, [1.0]).unwrap()).unwrap() };
    let mut first = Simulator::new(new()).unwrap();
    let first_gap = first.next_time();
    first.edit(|generator| *generator = new()).unwrap();

    let mut unbroken = Simulator::new(new()).unwrap();
    unbroken.step().unwrap();
    assert_eq!(first_gap + first.next_time(), unbroken.next_time());
}

#[test]
fn patience_still_depends_on_the_seed() {
    let closed = || Timetable::every(1e9, [0, 1]).unwrap();
    let patience = Variable::exponential(1.0).unwrap();
    let facility = || -> Facility { Facility::new(closed(), constant(1.0)).unwrap() };
    let resource = || -> Resource { Resource::new(closed()).unwrap() };
    let giving_up = |seed| {
        let job = Job::new(0, 0, 0.0);
        let mut desk = Simulator::builder(facility()).seed(seed).build().unwrap();
        desk.edit(|desk| *desk = facility().patience(patience.clone())).unwrap();
        desk.inject(0.0, |input| input.job.send(job)).unwrap();
        desk.run_until(0.0).unwrap();
        let mut room = Simulator::builder(resource()).seed(seed).build().unwrap();
        room.edit(|room| *room = resource().patience(patience.clone())).unwrap();
        room.inject(0.0, |input| input.job.send(job)).unwrap();
        room.run_until(0.0).unwrap();
        [desk.next_time(), room.next_time()]
    };
    let (one, other) = (giving_up(1), giving_up(2));
    assert!(one[0] != other[0] && one[1] != other[1], "{one:?} and {other:?}");
}

#[test]
fn a_facility_that_cannot_work_is_refused() {
    let desk = || -> Facility { Facility::new(1, constant(1.0)).unwrap() };
    let mut sim = Simulator::new(desk()).unwrap();
    let error = sim.edit(|part| *part = desk().block_when_full()).unwrap_err();
    assert!(error.to_string().contains("it is never full"), "{error}");
    sim.edit(|part| *part = desk()).unwrap();
}

/// Counts up to 2, a step every 6.
struct Count;

impl Rule for Count {
    type State = u8;
    type Vicinity = ();
    type Input = ();
    type Time = f64;

    fn next(&self, cell: &mut Cell<Self>) -> u8 {
        (cell.state() + 1).min(2)
    }

    fn delay(&self, _: &u8, _: &mut Cell<Self>) -> f64 {
        6.0
    }
}

#[test]
fn cells_start_in_the_place_of_some_that_are_at_rest() {
    let cells = || {
        let node = Node::new("only", 0, 0).hears("only", ());
        Cells::graph([Kind::new(Count).output("count")], [node]).unwrap()
    };
    assert_eq!(times(cells(), cells(), |out| !out.port.is_empty()), [25.0, 31.0, 37.0]);
}

#[test]
fn continuous_blocks_send_their_first_value() {
    let quantum = Quantum::new(1e-3, 0.0).unwrap();
    let source = |value| Source::<2>::constant(value).unwrap();
    assert_eq!(times(source(1.0), source(2.0), |out| !out.value.is_empty()), [25.0]);
    let sum = || Sum::<2>::new([1.0]).unwrap();
    assert_eq!(times(sum(), sum(), |out| !out.value.is_empty()), [25.0]);
    let product = || Function::<2>::product(quantum, 2);
    assert_eq!(times(product(), product(), |out| !out.value.is_empty()), [25.0]);
    let level = || Integrator::<2>::new(1.0, quantum).unwrap();
    assert_eq!(times(level(), level(), |out| !out.value.is_empty()), [25.0]);
}
