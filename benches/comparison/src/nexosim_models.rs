//! The workloads that need no bags, in `nexosim`, on one thread: its fastest setting for events
//! this small. Its simulation keeps the models to itself, so they count in statics.

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use devs_benches::ring::service_time;
use devs_benches::{Run, SplitMix64, gpt, phold};
use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::Output;
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};

static UNITS: AtomicU64 = AtomicU64::new(0);
static SOLVED: AtomicU64 = AtomicU64::new(0);

/// A plain increment, which is enough on one thread.
fn count(counter: &AtomicU64) {
    counter.store(counter.load(Relaxed) + 1, Relaxed);
}

fn simulate(bench: SimInit, end: Duration, result: fn() -> u64) -> Run {
    let mut sim = bench.init(MonotonicTime::EPOCH).expect("it starts");
    Box::new(move || {
        sim.step_until(MonotonicTime::EPOCH + black_box(end)).expect("it runs");
        result()
    })
}

#[derive(Serialize, Deserialize)]
struct Generator {
    job: Output<u64>,
    period: Duration,
    sent: u64,
}

#[Model]
impl Generator {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        cx.schedule_periodic_event(self.period, self.period, schedulable!(Self::send), ())
            .expect("it is later");
        self.send().await;
    }

    #[nexosim(schedulable)]
    async fn send(&mut self) {
        self.job.send(self.sent).await;
        self.sent += 1;
    }
}

#[derive(Serialize, Deserialize)]
struct Processor {
    done: Output<u64>,
    service: Duration,
    is_busy: bool,
}

#[Model]
impl Processor {
    fn take(&mut self, job: u64, cx: &Context<Self>) {
        if !std::mem::replace(&mut self.is_busy, true) {
            cx.schedule_event(self.service, schedulable!(Self::finish), job).expect("it is later");
        }
    }

    #[nexosim(schedulable)]
    async fn finish(&mut self, job: u64) {
        self.is_busy = false;
        self.done.send(job).await;
    }
}

#[derive(Serialize, Deserialize)]
struct Transducer;

#[Model]
impl Transducer {
    fn arrived(&mut self, _: u64) {
        count(&UNITS);
    }

    fn solved(&mut self, _: u64) {
        count(&SOLVED);
    }
}

pub fn gpt() -> Run {
    let [period, service, end] = [gpt::PERIOD, gpt::SERVICE, gpt::END].map(Duration::from_secs_f64);
    let mut generator = Generator { job: Output::new(), period, sent: 0 };
    let mut processor = Processor { done: Output::new(), service, is_busy: false };
    let (to_processor, to_transducer) = (Mailbox::new(), Mailbox::new());
    generator.job.connect(Processor::take, &to_processor);
    generator.job.connect(Transducer::arrived, &to_transducer);
    processor.done.connect(Transducer::solved, &to_transducer);
    let bench = SimInit::with_num_threads(1)
        .add_model(generator, Mailbox::new(), "generator")
        .add_model(processor, to_processor, "processor")
        .add_model(Transducer, to_transducer, "transducer");
    simulate(bench, end, || gpt::checked(UNITS.swap(0, Relaxed), SOLVED.swap(0, Relaxed)))
}

#[derive(Serialize, Deserialize)]
struct Station {
    done: Output<()>,
    rng: u64,
    jobs: u32,
}

#[Model]
impl Station {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.take((), cx);
    }

    fn take(&mut self, _: (), cx: &Context<Self>) {
        self.jobs += 1;
        if self.jobs == 1 {
            self.serve(cx);
        }
    }

    fn serve(&mut self, cx: &Context<Self>) {
        let mut rng = SplitMix64(self.rng);
        let nanos = (1e9 * service_time::<false>(&mut rng) + 0.5) as u64;
        self.rng = rng.0;
        cx.schedule_event(Duration::from_nanos(nanos.max(1)), schedulable!(Self::finish), ())
            .expect("it is later");
    }

    #[nexosim(schedulable)]
    async fn finish(&mut self, _: (), cx: &Context<Self>) {
        count(&UNITS);
        self.jobs -= 1;
        if self.jobs > 0 {
            self.serve(cx);
        }
        self.done.send(()).await;
    }
}

pub fn ring(stations: usize, end: f64) -> Run {
    let mailboxes: Vec<Mailbox<Station>> = (0..stations).map(|_| Mailbox::new()).collect();
    let addresses: Vec<_> = mailboxes.iter().map(Mailbox::address).collect();
    let mut bench = SimInit::with_num_threads(1);
    for (number, mailbox) in mailboxes.into_iter().enumerate() {
        let mut station = Station { done: Output::new(), rng: number as u64, jobs: 0 };
        station.done.connect(Station::take, &addresses[(number + 1) % stations]);
        bench = bench.add_model(station, mailbox, &number.to_string());
    }
    simulate(bench, Duration::from_secs_f64(end), || UNITS.swap(0, Relaxed))
}

#[derive(Serialize, Deserialize)]
struct Process {
    to: Output<usize>,
    rng: u64,
    processes: usize,
}

#[Model]
impl Process {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.hold((), cx);
    }

    fn hold(&mut self, _: (), cx: &Context<Self>) {
        let mut rng = SplitMix64(self.rng);
        let (hold, target) = phold::draw(&mut rng, self.processes);
        self.rng = rng.0;
        cx.schedule_event(Duration::from_nanos(hold), schedulable!(Self::send), target)
            .expect("it is later");
    }

    #[nexosim(schedulable)]
    async fn send(&mut self, target: usize) {
        count(&UNITS);
        self.to.send(target).await;
    }
}

#[derive(Serialize, Deserialize)]
struct Hub {
    processes: Vec<Output<()>>,
}

#[Model]
impl Hub {
    async fn pass(&mut self, target: usize) {
        self.processes[target].send(()).await;
    }
}

pub fn phold(processes: usize, seconds: u64) -> Run {
    let (mut hub, to_hub) = (Hub { processes: Vec::new() }, Mailbox::new());
    let mut bench = SimInit::with_num_threads(1);
    for number in 0..processes {
        let mut process = Process { to: Output::new(), rng: number as u64, processes };
        let (mut output, mailbox) = (Output::new(), Mailbox::new());
        process.to.connect(Hub::pass, &to_hub);
        output.connect(Process::hold, &mailbox);
        hub.processes.push(output);
        bench = bench.add_model(process, mailbox, &number.to_string());
    }
    simulate(bench.add_model(hub, to_hub, "hub"), Duration::from_secs(seconds), || {
        UNITS.swap(0, Relaxed)
    })
}
