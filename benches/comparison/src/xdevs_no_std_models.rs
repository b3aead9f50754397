//! `gpt` and the ring of eight in `xdevs-no-std`, whose models have a fixed size.
//!
//! Its simulator keeps the model to itself, so counts come out through `stop`.

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use devs_benches::ring::service_time;
use devs_benches::{Run, SplitMix64, gpt};
use xdevs::simulator::{Config, Simulator};
use xdevs::traits::AbstractSimulator;

static COUNT: AtomicU64 = AtomicU64::new(0);

fn simulate(model: impl AbstractSimulator + 'static, end: f64) -> Run {
    let mut sim = Simulator::new(black_box(model));
    Box::new(move || {
        sim.simulate_vt(&Config::new(0.0, black_box(end), 1.0, None));
        COUNT.swap(0, Relaxed)
    })
}

pub struct Source {
    period: f64,
    sigma: f64,
    sent: u64,
}

xdevs::component!(ident = Generator, output = { job<u64> }, state = Source);

impl xdevs::Atomic for Generator {
    fn ta(state: &Source) -> f64 {
        state.sigma
    }

    fn lambda(state: &Source, output: &mut Self::Output) {
        let _ = output.job.add_value(state.sent);
    }

    fn delta_int(state: &mut Source) {
        (state.sent, state.sigma) = (state.sent + 1, state.period);
    }

    fn delta_ext(_: &mut Source, _: f64, _: &Self::Input) {}
}

pub struct Work {
    service: f64,
    sigma: f64,
    job: Option<u64>,
}

xdevs::component!(ident = Processor, input = { job<u64> }, output = { done<u64> }, state = Work);

impl xdevs::Atomic for Processor {
    fn ta(state: &Work) -> f64 {
        state.sigma
    }

    fn lambda(state: &Work, output: &mut Self::Output) {
        if let Some(job) = state.job {
            let _ = output.done.add_value(job);
        }
    }

    fn delta_int(state: &mut Work) {
        (state.job, state.sigma) = (None, f64::INFINITY);
    }

    fn delta_ext(state: &mut Work, elapsed: f64, input: &Self::Input) {
        if state.job.is_some() {
            state.sigma -= elapsed;
        } else {
            (state.job, state.sigma) = (input.job.get_values().first().copied(), state.service);
        }
    }
}

pub struct Tally {
    arrived: u64,
    solved: u64,
}

xdevs::component!(ident = Transducer, input = { arrived<u64>, solved<u64> }, state = Tally);

impl xdevs::Atomic for Transducer {
    fn ta(_: &Tally) -> f64 {
        f64::INFINITY
    }

    fn lambda(_: &Tally, _: &mut Self::Output) {}

    fn delta_int(_: &mut Tally) {}

    fn delta_ext(state: &mut Tally, _: f64, input: &Self::Input) {
        state.arrived += input.arrived.len() as u64;
        state.solved += input.solved.len() as u64;
    }

    fn stop(state: &mut Tally) {
        COUNT.store(gpt::checked(state.arrived, state.solved), Relaxed);
    }
}

xdevs::component!(
    ident = Gpt,
    components = { generator: Generator, processor: Processor, transducer: Transducer },
    couplings = {
        generator.job -> processor.job,
        generator.job -> transducer.arrived,
        processor.done -> transducer.solved,
    }
);

pub fn gpt() -> Run {
    let generator = Generator::new(Source { period: gpt::PERIOD, sigma: 0.0, sent: 0 });
    let processor = Processor::new(Work { service: gpt::SERVICE, sigma: f64::INFINITY, job: None });
    simulate(
        Gpt::new(generator, processor, Transducer::new(Tally { arrived: 0, solved: 0 })),
        gpt::END,
    )
}

pub struct Queue {
    rng: SplitMix64,
    sigma: f64,
    jobs: u32,
    departures: u64,
}

xdevs::component!(ident = Station, input = { job<()> }, output = { done<()> }, state = Queue);

impl xdevs::Atomic for Station {
    fn ta(state: &Queue) -> f64 {
        state.sigma
    }

    fn lambda(_: &Queue, output: &mut Self::Output) {
        let _ = output.done.add_value(());
    }

    fn delta_int(state: &mut Queue) {
        (state.departures, state.jobs) = (state.departures + 1, state.jobs - 1);
        state.sigma =
            if state.jobs > 0 { service_time::<false>(&mut state.rng) } else { f64::INFINITY };
    }

    fn delta_ext(state: &mut Queue, elapsed: f64, input: &Self::Input) {
        state.sigma = if state.jobs > 0 {
            state.sigma - elapsed
        } else {
            service_time::<false>(&mut state.rng)
        };
        state.jobs += input.job.len() as u32;
    }

    fn stop(state: &mut Queue) {
        COUNT.fetch_add(state.departures, Relaxed);
    }
}

xdevs::component!(
    ident = Ring,
    components = { a: Station, b: Station, c: Station, d: Station, e: Station, f: Station, g: Station, h: Station },
    couplings = {
        a.done -> b.job, b.done -> c.job, c.done -> d.job, d.done -> e.job,
        e.done -> f.job, f.done -> g.job, g.done -> h.job, h.done -> a.job,
    }
);

pub fn ring8(end: f64) -> Run {
    let [a, b, c, d, e, f, g, h] = std::array::from_fn(|number| {
        let mut rng = SplitMix64(number as u64);
        Station::new(Queue { sigma: service_time::<false>(&mut rng), rng, jobs: 1, departures: 0 })
    });
    simulate(Ring::new(a, b, c, d, e, f, g, h), end)
}
