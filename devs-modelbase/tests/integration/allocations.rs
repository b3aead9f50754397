use devs_core::prelude::*;
use devs_modelbase::*;

use crate::constant;

type Measures = Both<Utilization, Shares<Station, usize>>;

coupled! {
    /// Every part that holds jobs, on the way of some of them.
    struct Plant {
        router: Router,
        stations: Vec<Probed<Station, Measures>>,
        batcher: Batcher,
        oven: Delay<Batch>,
        unbatcher: Unbatcher,
        buffered: BufferedProcessor,
        dispatcher: Probed<Dispatcher, QueueLength>,
        server: Server,
        processor: Processor,
    }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> router.job;
        for i in 0..stations.len() {
            router.job[i] -> stations[i].job;
        }
        stations[..].done -> batcher.job;
        stations[..].overflow -> processor.job;
        batcher.batch -> oven.job;
        oven.done -> unbatcher.batch;
        unbatcher.job -> buffered.job;
        buffered.done -> dispatcher.job;
        dispatcher.job[0] -> server.job;
        server.free -> dispatcher.free[0];
        server.done -> self.done;
        processor.done -> self.done;
    }
}

#[test]
fn nothing_is_allocated_in_steady_state() -> Result<(), Box<dyn std::error::Error>> {
    let orders = [
        Order::Fifo,
        Order::Lifo,
        Order::Priority(|job: &Job| job.class as f64),
        Order::RoundRobin(|job: &Job| job.class),
    ];
    let mut stations = Vec::new();
    for order in orders {
        let station = Station::new(2, constant(11.0))?.capacity(4)?.order(order);
        let probes = Both(Utilization::new(0.0)?, Shares::new(0.0, Station::queued)?);
        stations.push(Probed::new(station, probes));
    }
    let plant = Plant {
        router: Router::round_robin(4)?,
        stations,
        batcher: Batcher::new(3)?,
        oven: Delay::new(constant(20.0)),
        unbatcher: Unbatcher::new(),
        buffered: BufferedProcessor::new(constant(0.5)),
        dispatcher: Probed::new(Dispatcher::new(1, constant(0.25))?, QueueLength::new(0.0)?),
        server: Server::new(constant(0.5)),
        processor: Processor::new(Variable::uniform(0.0, 3.0)?),
    };
    let generator = Generator::new(constant(1.0)).classes([(0, 1.0), (5, 2.0)])?;
    let frame = Frame::new(generator, plant, Transducer::new(0.0)?);
    let mut sim = Simulator::new(frame)?;

    let growing = allocation_counter::measure(|| _ = sim.run_until(2_000.0).unwrap());
    let steady = allocation_counter::measure(|| _ = sim.run_until(6_000.0).unwrap());
    assert!(growing.count_total > 0);
    assert_eq!(steady.count_total, 0);
    assert!(sim.model().transducer.summary(6_000.0).solved > 5_000);
    Ok(())
}
