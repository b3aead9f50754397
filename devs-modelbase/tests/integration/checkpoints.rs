//! Every part can be saved at any round, also with functions, meters and chances of its own.

use devs_core::measure::Setup;
use devs_core::prelude::*;
use devs_core::{Builder, Population, Probed};
use devs_modelbase::queueing::*;
use devs_modelbase::*;
use serde::{Deserialize, Serialize};

type Outcome<T> = Result<T, ParameterError>;
type Probes =
    Both<Both<Utilization, QueueLength>, Both<TimeAverage<Station>, Shares<Station, usize>>>;

coupled! {
    #[derive(Debug, Clone, Serialize, Deserialize)]
    struct Works {
        orders: Generator,
        rush: Generator,
        steady: AdjustableGenerator,
        timer: Timer,
        router: Router,
        weighted: Router,
        shortest: ShortestQueue,
        station: Probed<Station, Probes>,
        teller: Probed<BufferedProcessor, Instrument<BufferedProcessor, f64>>,
        processor: Processor,
        cluster: Cluster,
        crane: Resource,
        machine: Facility,
        fork: Fork,
        delays: [Delay; 2],
        join: Join,
        batcher: Batcher,
        unbatcher: Unbatcher,
        seen: Collector,
        sink: Sink,
        side: Frame<Watched<Station>>,
    }
    inputs { job: Job }
    outputs { done: Job }
    couplings {
        self.job -> router.job;
        orders.job -> router.job;
        rush.job -> weighted.job;
        steady.job -> shortest.job;
        timer.tick -> batcher.flush;
        router.job[0] -> station.job;
        router.job[1] -> crane.job;
        weighted.job[0] -> teller.job;
        weighted.job[1] -> fork.job;
        shortest.job[0] -> processor.job;
        shortest.job[1] -> cluster.job;
        processor.done -> shortest.left[0];
        cluster.done -> shortest.left[1];
        teller.before_external -> seen.value;
        crane.done -> machine.job;
        machine.done -> crane.release, batcher.job;
        machine.overflow -> crane.release;
        fork.job[_] -> delays[_].job;
        delays[..].done -> join.job;
        join.done -> batcher.job;
        station.done -> batcher.job;
        teller.done -> batcher.job;
        batcher.batch -> unbatcher.batch;
        unbatcher.job -> sink.job, self.done;
    }
}

fn works(scale: f64) -> Outcome<Works> {
    let time = Variable::exponential::<f64>;
    let station = Station::new(3, Variable::lognormal(3.0, 1.0)?)?
        .priority(move |job: &Job| scale * job.id as f64);
    let averages = Both(Utilization::new(1.0)?, QueueLength::new(1.0)?);
    let own = Both(
        TimeAverage::new(1.0, |station: &Station| station.queued() as f64)?,
        Shares::new(1.0, Station::queued)?,
    );
    let instrument = Instrument::<BufferedProcessor>::new()
        .before_external(|teller, _, out| out.send(teller.queued() as f64));
    let service =
        JobTime::from_fn(move |job: &Job, rng| scale * rng.random::<f64>() + job.class as f64);
    let machine = Facility::new(Timetable::every(7.0, [1, 2])?.repeating(), service)?
        .priority(|job: &Job| job.class as f64)
        .interrupt(Interrupted::Resume)
        .balk(|_, inside| inside as f64 / 9.0)
        .patience(Variable::weibull(2.0, 3.0)?)
        .breakdowns(time(4.0)?, Variable::erlang(2, 1.0)?);
    let servers = vec![Server::new(Variable::triangular(1.0, 2.0, 4.0)?); 2];
    let side = Station::new(1, Variable::empirical([0.5, 1.0, 2.5])?)?
        .order(Order::RoundRobin(|job: &Job| job.class));
    Ok(Works {
        orders: Generator::new(time(1.0)?)
            .classes([(0, 0.1), (1, 0.2)])?
            .groups([(1, 2.0), (3, 1.0)])?,
        rush: Generator::poisson(Timetable::every(5.0, [0.3, 1.1])?.repeating())?.class(2),
        steady: AdjustableGenerator::new(1.1)?,
        timer: Timer::new(Variable::uniform(1.0, 5.0)?),
        router: Router::by(|job| job.id as usize % 2),
        weighted: Router::weighted([0.3, 0.6])?,
        shortest: ShortestQueue::new(2)?,
        station: Probed::new(station, Both(averages, own)),
        teller: Probed::new(BufferedProcessor::new(Variable::gamma(2.0, 1.0)?), instrument),
        processor: Processor::new(Variable::normal(1.0, 1.0, Negative::Redraw)?),
        cluster: Cluster::new(Dispatcher::new(2, Variable::constant(0.2)?)?, servers),
        crane: Resource::new(4)?.needs(|job: &Job, _| 1 + job.class).order(Order::Lifo),
        machine,
        fork: Fork::from_fn(|_| 2),
        delays: [Delay::new(time(9.0)?), Delay::new(Variable::weighted([(1.0, 0.1), (2.0, 0.7)])?)],
        join: Join::new(2)?,
        batcher: Batcher::new(3)?.timeout(2.0)?,
        unbatcher: Unbatcher::new(),
        seen: Collector::new(0.0)?.with_quantiles(),
        sink: Sink::new(),
        side: Frame::new(
            Generator::new(time(1.0)?),
            Watched::new(side, Acceptor::when(|_, now| now > 1e9)),
            Transducer::new(2.0)?.with_quantiles(),
        ),
    })
}

fn builder() -> Builder<Works> {
    Simulator::builder(works(2.0).unwrap()).seed(3).measure(Setup::new().warmup(1.0).period(10.0))
}

fn at(time: f64) -> Simulator<Works> {
    let mut sim = builder().build().unwrap();
    sim.inject(time, |input| input.job.send(Job::new(1_001, 0, time))).unwrap();
    sim
}

/// The jobs that leave from time 30 on, the model, and every measure.
fn ending(mut sim: Simulator<Works>) -> String {
    let mut text = String::new();
    sim.run_until(30.0).unwrap();
    sim.run_until_with(60.0, |time, out| text += &format!("{time} {out:?}\n")).unwrap();
    sim.read_meters(|reading| text += &format!("{} {:?}\n", reading.name(), reading.value()));
    assert!(sim.model().sink.received() > 40);
    let Both(Both(busy, queue), Both(average, shares)) = sim.model().station.probe();
    let means = [busy.mean(60.0), queue.mean(60.0), average.mean(60.0), shares.share(&0, 60.0)];
    text + &format!("{means:?} {:?}", sim.model().seen.tally())
}

#[test]
fn restoring_at_every_round_equals_one_run() {
    let mut sim = at(5.0);
    while sim.next_time() < 20.0 {
        let mut file = Vec::new();
        sim.save(&mut file).unwrap();
        sim = builder().restore(&file[..]).unwrap();
        sim.step().unwrap();
    }
    assert_eq!(ending(sim), ending(at(5.0)));
}

#[test]
fn format_1_keeps_opening() {
    let file = include_bytes!("checkpoints/format_1.checkpoint");
    assert_eq!(ending(builder().restore(&file[..]).unwrap()), ending(at(25.0)));
}

coupled! {
    #[derive(Serialize, Deserialize)]
    struct Yard { routers: Population<Router> }
}

#[test]
fn a_member_that_joined_later_finds_its_function_or_is_refused() {
    let halving = || Router::from_fn(|job: &Job| job.id as usize / 2);
    let capturing = |route: usize| Router::from_fn(move |_: &Job| route);
    let restore = |founder: &dyn Fn() -> Router, later: &dyn Fn(&Router) -> Router| {
        let yard = || Yard { routers: Population::from_iter([founder()]) };
        let (mut sim, mut file) = (Simulator::new(yard()).unwrap(), Vec::new());
        sim.edit(|yard| yard.routers.add(later(yard.routers.get(0).unwrap()))).unwrap();
        sim.save(&mut file).unwrap();
        Simulator::builder(yard()).restore(&file[..]).map(|sim| sim.model().routers.len())
    };
    assert_eq!(restore(&halving, &|_| halving()).unwrap(), 2, "made by the same call");
    assert_eq!(restore(&|| capturing(1), &Router::clone).unwrap(), 2, "a clone");
    for refused in [
        restore(&|| capturing(1), &|_| capturing(2)),
        restore(&halving, &|_| Router::from_fn(|_| 0)),
    ] {
        assert!(
            refused.unwrap_err().to_string().starts_with("`routers.members[1].rule` is a function")
        );
    }
}

#[test]
fn a_branch_has_fresh_numbers_for_every_source_of_chance() {
    let constant = |value| Variable::constant(value).unwrap();
    let balking = Facility::new(1, constant(0.5)).unwrap().balk(|_, _| 0.5);
    let impatient = Resource::new(1).unwrap().patience(Variable::exponential(1.0).unwrap());
    let arrivals = || Generator::new(constant(1.0));
    fn differs<M: Model<Time = f64, Inputs: Clone> + Clone>(model: M) -> bool {
        let warm = Simulator::builder(model).measure(Setup::new()).build().unwrap();
        let ending = |branch| {
            let (mut sim, mut values) = (warm.clone(), Vec::new());
            sim.reseed(branch);
            sim.run_until(500.0).unwrap();
            sim.read_meters(|reading| values.push(reading.value()));
            values
        };
        ending(1) != ending(2)
    }
    assert!(differs::<Frame<Facility>>(Frame::new(arrivals(), balking, Transducer::default())));
    assert!(differs::<Frame<Resource>>(Frame::new(arrivals(), impatient, Transducer::default())));
    assert!(differs::<Generator>(arrivals().groups([(1, 1.0), (9, 1.0)]).unwrap()));
}
