//! Jobs that a model turns away.

use devs_core::prelude::*;
use devs_modelbase::*;

use crate::constant;

/// A job comes at 1, 2, 3 and so on, and one leaves at 3, 5, 7 and so on.
fn overloaded<M: System>(wrap: fn(Probed<Station, Utilization>) -> M) -> Simulator<Frame<M>> {
    let station = Station::new(1, constant(2.0)).unwrap().capacity(4).unwrap();
    let station = Probed::new(station, Utilization::new(0.0).unwrap());
    let frame =
        Frame::new(Generator::new(constant(1.0)), wrap(station), Transducer::new(0.0).unwrap());
    Simulator::new(frame).unwrap()
}

#[test]
fn a_frame_accounts_for_every_job() {
    let mut sim = overloaded(|station| station);
    sim.run_until(10_000.0).unwrap();
    let jobs = sim.model().transducer.summary(10_000.0);
    // The station is full from time 6, and turns away the jobs of 8, 10, 12 and so on.
    assert_eq!((jobs.arrived, jobs.solved, jobs.lost, jobs.in_system), (10_000, 4_999, 4_997, 4));
}

#[test]
fn a_watched_model_passes_its_losses_on() {
    let mut sim = overloaded(|station| Watched::new(station, Acceptor::after(5).unwrap()));
    assert_eq!((sim.run_until(100.0), sim.now()), (Ok(Stop::Model), 11.0));
    assert_eq!(sim.model().transducer.summary(11.0).lost, 2);
}

#[test]
fn a_frame_counts_what_a_processor_drops() {
    let processor: Processor = Processor::new(constant(2.5));
    let frame = Frame::new(Generator::new(constant(1.0)), processor, Transducer::new(0.0).unwrap());
    let mut sim = Simulator::new(frame).unwrap();
    sim.run_until(300.75).unwrap();
    // It takes the jobs of 1, 4, 7 and so on, and drops the two after each.
    let jobs = sim.model().transducer.summary(300.75);
    assert_eq!((jobs.arrived, jobs.solved, jobs.lost, jobs.in_system), (300, 100, 200, 0));
}

#[test]
fn a_frame_shows_the_coupling_of_overflow_only_where_there_is_one() {
    let is_coupled = |description: devs_core::Description| {
        description.to_string().contains("model.overflow -> transducer.lost")
    };
    assert!(is_coupled(overloaded(|station| station).describe()));
    assert!(!is_coupled(overloaded::<Delay>(|_| Delay::new(constant(1.0))).describe()));
}
