//! Jobs that a model turns away.

use devs_core::prelude::*;
use devs_modelbase::*;

use crate::constant;

/// A job comes at 1, 2, 3 and so on, and one leaves at 3, 5, 7 and so on.
fn overloaded() -> LossFrame<Probed<Station, Utilization>> {
    let station = Station::new(1, constant(2.0)).unwrap().capacity(4).unwrap();
    let station = Probed::new(station, Utilization::new(0.0).unwrap());
    LossFrame::new(Generator::new(constant(1.0)), station, Transducer::new(0.0).unwrap())
}

#[test]
fn a_loss_frame_accounts_for_every_job() {
    let mut sim = Simulator::new(overloaded()).unwrap();
    sim.run_until(10_000.0).unwrap();
    let jobs = sim.model().transducer.summary(10_000.0);
    // The station is full from time 6, and turns away the jobs of 8, 10, 12 and so on.
    assert_eq!((jobs.arrived, jobs.solved, jobs.lost, jobs.in_system), (10_000, 4_999, 4_997, 4));
}

#[test]
fn an_acceptor_ends_the_run_of_a_loss_frame() {
    let mut sim = Simulator::new(overloaded().watched(Acceptor::after(5).unwrap())).unwrap();
    assert_eq!((sim.run_until(100.0), sim.now()), (Ok(Stop::Model), 11.0));
    assert_eq!(sim.model().transducer.summary(11.0).lost, 2);
}

#[test]
fn a_station_for_one_loses_what_a_processor_drops() {
    let random = || Variable::exponential(1.0).unwrap();
    let transducer = || Transducer::new(0.0).unwrap();
    let processor: Processor = Processor::new(random());
    let station: Station = Station::new(1, random()).unwrap().capacity(1).unwrap();
    let plain = Frame::new(Generator::new(random()), processor, transducer());
    let counting = LossFrame::new(Generator::new(random()), station, transducer());
    let (mut plain, mut counting) =
        (Simulator::new(plain).unwrap(), Simulator::new(counting).unwrap());
    plain.run_until(500.0).unwrap();
    counting.run_until(500.0).unwrap();
    assert_eq!(counting.model().transducer.summary(500.0).lost, plain.model().model.dropped());
}
