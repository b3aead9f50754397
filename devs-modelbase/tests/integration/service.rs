use devs_core::prelude::*;
use devs_core::rand::{Rng, distr::Distribution};
use devs_modelbase::*;

use crate::{Timed, constant, play};

#[test]
fn a_processor_drops_what_comes_while_it_is_busy() {
    let (done, processor) = play(
        Processor::<char>::new(constant(5.0)),
        [(0.0, 'a'), (0.0, 'b'), (4.0, 'c'), (5.0, 'd')],
        |input, job| input.job.send(job),
        |out| out.done.drain().collect(),
        99.0,
    )
    .unwrap();
    assert_eq!((done, processor.dropped()), (vec![(5.0, 'a'), (10.0, 'd')], 2));
}

#[test]
fn a_buffered_processor_serves_all_in_order() {
    let (done, _) = play(
        BufferedProcessor::<char>::new(constant(5.0)),
        [(0.0, 'a'), (0.0, 'b'), (5.0, 'c'), (20.0, 'd')],
        |input, job| input.job.send(job),
        |out| out.done.drain().collect(),
        99.0,
    )
    .unwrap();
    assert_eq!(done, [(5.0, 'a'), (10.0, 'b'), (15.0, 'c'), (25.0, 'd')]);
}

/// What leaves a station, with overflow as negative numbers.
fn serve(station: Station<i32>, arrivals: &[(f64, i32)]) -> Timed<i32> {
    let read = |out: &mut StationOutputs<i32>| {
        out.done.drain().chain(out.overflow.drain().map(|job| -job)).collect()
    };
    play(station, arrivals.to_vec(), |input, job| input.job.send(job), read, 999.0).unwrap().0
}

#[test]
fn a_station_serves_in_its_order() {
    // The tens are the class.
    let arrivals = [(0.0, 10), (1.0, 31), (2.0, 12), (3.0, 13), (4.0, 24), (5.0, 35)];
    let served = |order| -> Vec<i32> {
        let station = Station::new(1, constant(10.0)).unwrap().order(order);
        serve(station, &arrivals).into_iter().map(|(_, job)| job).collect()
    };
    assert_eq!(served(Order::Fifo), [10, 31, 12, 13, 24, 35]);
    assert_eq!(served(Order::Lifo), [10, 35, 24, 13, 12, 31]);
    assert_eq!(served(Order::Priority(|job| (job / 10).into())), [10, 12, 13, 24, 31, 35]);
    assert_eq!(served(Order::RoundRobin(|&job| job as usize / 10)), [10, 24, 31, 12, 35, 13]);
    let nan_for_odd = Order::Priority(|job: &i32| if job % 2 == 1 { f64::NAN } else { 0.0 });
    assert_eq!(served(nan_for_odd), [10, 12, 24, 31, 13, 35]);
}

#[test]
fn jobs_of_one_round_compete_for_a_free_server() {
    let lowest_first = Order::Priority(|&job: &i32| job.into());
    let station = Station::new(1, constant(10.0)).unwrap().order(lowest_first);
    let done = serve(station, &[(0.0, 9), (0.0, 5), (10.0, 7)]);
    assert_eq!(done, [(10.0, 5), (20.0, 7), (30.0, 9)]);
}

#[test]
fn a_full_station_overflows_at_once_and_keeps_its_schedule() {
    let station = Station::new(2, constant(10.0)).unwrap().capacity(3).unwrap();
    let arrivals = [(0.0, 1), (0.0, 2), (1.0, 3), (2.0, 4), (10.0, 5), (10.0, 6), (10.0, 7)];
    let expected = [(2.0, -4), (10.0, 1), (10.0, 2), (10.0, -7), (20.0, 3), (20.0, 5), (30.0, 6)];
    assert_eq!(serve(station, &arrivals), expected);
}

/// Gives its values in turn.
struct Sequence(std::cell::RefCell<std::vec::IntoIter<f64>>);

fn sequence(values: &[f64]) -> Sequence {
    Sequence(Vec::from(values).into_iter().into())
}

impl Distribution<f64> for Sequence {
    fn sample<R: Rng + ?Sized>(&self, _: &mut R) -> f64 {
        self.0.borrow_mut().next().expect("one draw for each job")
    }
}

#[test]
fn delayed_jobs_overtake_and_ties_leave_in_order_of_arrival() {
    let (done, delay) = play(
        Delay::<char, f64, _>::new(sequence(&[9.0, 8.0, 1.0, f64::INFINITY, 5.0, 0.0])),
        [(0.0, 'a'), (1.0, 'b'), (2.0, 'c'), (3.0, 'd'), (4.0, 'e'), (5.0, 'f')],
        |input, job| input.job.send(job),
        |out| vec![out.done.drain().collect::<String>()],
        99.0,
    )
    .unwrap();
    assert_eq!(done, [(3.0, "c".into()), (5.0, "f".into()), (9.0, "abe".into())]);
    assert_eq!(delay.held(), 1);
}

#[test]
fn a_draw_that_is_no_duration_is_an_error() {
    let mut sim = Simulator::new(Processor::<u8, f64, _>::new(sequence(&[-1.5]))).unwrap();
    sim.inject(1.0, |input| input.job.send(0)).unwrap();
    let error = sim.run().unwrap_err().to_string();
    assert!(error.contains("drew -1.5 as a service time"), "{error}");

    let mut sim = Simulator::new(Delay::<u8, ExactTime>::new(constant(1e10))).unwrap();
    sim.inject(ExactTime::from_secs(10_000_000_000), |input| input.job.send(0)).unwrap();
    let error = sim.run().unwrap_err().to_string();
    assert!(error.contains("too long for its time type"), "{error}");
}

enum Event {
    Job(u32),
    Free(usize),
}

fn dispatch(
    servers: usize,
    events: impl IntoIterator<Item = (f64, Event)>,
) -> Result<Timed<(usize, u32)>, devs_core::Error> {
    let send = |input: &mut DispatcherInputs<u32>, event| match event {
        Event::Job(job) => input.job.send(job),
        Event::Free(server) => input.free.send(server, ()),
    };
    let dispatcher = Dispatcher::new(servers, constant(2.0)).unwrap();
    Ok(play(dispatcher, events, send, |out| out.job.drain().collect(), 999.0)?.0)
}

#[test]
fn a_dispatcher_sends_one_at_a_time_to_the_lowest_free_server() {
    let jobs = (0..5).map(|job| (0.0, Event::Job(job)));
    let sent = dispatch(3, jobs.chain([(4.0, Event::Free(0)), (20.0, Event::Free(1))])).unwrap();
    assert_eq!(sent, [(2.0, (0, 0)), (4.0, (1, 1)), (6.0, (0, 2)), (8.0, (2, 3)), (22.0, (1, 4))]);
}

#[test]
fn a_dispatcher_uses_exactly_its_servers() {
    for servers in [1, 63, 64, 65, 130] {
        let sent = dispatch(servers, (0..200).map(|job| (0.0, Event::Job(job)))).unwrap();
        assert!(sent.into_iter().map(|(_, (server, _))| server).eq(0..servers));
    }
}

#[test]
fn freeing_a_server_that_has_no_job_is_an_error() {
    for server in [0, 1, 2, 500] {
        let error = dispatch(2, [(0.0, Event::Job(0)), (1.0, Event::Free(server))]).unwrap_err();
        assert!(error.to_string().contains(&format!("server {server} has no job")), "{error}");
    }
}

#[test]
fn a_server_frees_itself_and_refuses_a_job_while_busy() {
    let run = |second: f64| {
        play(
            Server::<char>::new(constant(5.0)),
            [(0.0, 'a'), (second, 'b')],
            |input, job| input.job.send(job),
            |out| out.done.drain().zip(out.free.drain()).collect(),
            99.0,
        )
    };
    assert_eq!(run(5.0).unwrap().0, [(5.0, ('a', ())), (10.0, ('b', ()))]);
    for second in [0.0, 4.0] {
        assert!(run(second).unwrap_err().to_string().contains("a job while busy"));
    }
}

#[test]
fn traces_see_a_short_state_with_the_phase_first() {
    let mut sim = Simulator::new(<Processor>::new(constant(5.0))).unwrap();
    sim.inject(1.0, |input| input.job.send(Job::new(3, 2, 1.0))).unwrap();
    sim.step().unwrap();
    let mut shown = String::new();
    sim.inspect(|snapshot| shown = format!("{:?}", snapshot.state().unwrap()));
    assert_eq!(shown, "Processor { phase: Busy, job: Job(#3 of class 2 at 1.0), dropped: 0 }");
}

#[test]
fn a_cluster_gives_each_job_to_the_lowest_free_server() {
    // Sending takes 1. Job 0 gets the slow server, 1 the fast one, and 2 waits for that until 4.
    let servers = vec![Server::new(constant(10.0)), Server::new(constant(2.0))];
    let cluster: Cluster = Cluster::new(Dispatcher::new(2, constant(1.0)).unwrap(), servers);
    let (done, _) = play(
        cluster,
        (0..3).map(|id| (0.0, Job::new(id, 0, 0.0))),
        |input, job| input.job.send(job),
        |out| out.done.iter().map(|job| job.id).collect(),
        20.0,
    )
    .unwrap();
    assert_eq!(done, [(4.0, 1), (7.0, 2), (11.0, 0)]);
}

#[test]
fn a_cluster_takes_other_jobs_and_exact_time() {
    let millis = |count| Variable::constant(ExactTime::from_millis(count)).unwrap();
    let buffer: Dispatcher<char, ExactTime> = Dispatcher::new(1, millis(100)).unwrap();
    let mut sim = Simulator::new(Cluster::new(buffer, vec![Server::new(millis(200))])).unwrap();
    sim.inject(ExactTime::ZERO, |input| input.job.extend(['a', 'b'])).unwrap();
    sim.run().unwrap();
    assert_eq!(sim.now(), ExactTime::from_millis(600));
}
