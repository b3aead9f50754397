//! PHOLD, the usual test of a parallel simulator: each process holds a message for an exponential
//! time, and then sends it to a random process, where it arrives 0.1 later.
//!
//! `phold PROCESSES UNTIL THREADS` prints the count of messages and a digest of every process's
//! history. With 0 threads it uses the ordinary simulator. The line is the same for any number of
//! threads, and under `mpirun`.

use std::process::ExitCode;

use devs_core::prelude::*;
use devs_lab::BoxError;
use devs_lab::parallel::{Cut, Parallel, Ranks};
use devs_modelbase::rand_distr::Exp1;

/// The random streams go by path, so the result depends on this, and not on the threads.
const PARTS: usize = 16;

/// A message is the number of the process that first held it.
#[atomic(inputs(message: u32), outputs(message: [u32]), random)]
pub struct Process {
    processes: usize,
    /// When each message leaves, and for where. The latest comes first.
    held: Vec<(f64, u32, u32)>,
    number: u32,
    sent: u64,
    history: u64,
}

fn digest(so_far: u64, value: u64) -> u64 {
    (so_far ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

impl Process {
    fn hold(&mut self, message: u32, cx: &mut Context<Self>) {
        self.history = digest(digest(self.history, cx.now().to_bits()), message.into());
        let due = cx.now() + cx.rng().sample::<f64, _>(Exp1);
        let place = self.held.iter().position(|held| held.0 <= due).unwrap_or(self.held.len());
        self.held.insert(place, (due, cx.rng().random_range(0..self.processes as u32), message));
    }
}

impl Atomic for Process {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.hold(self.number, cx);
    }

    fn time_advance(&self, cx: &mut Context<Self>) -> f64 {
        self.held.last().map_or(f64::INFINITY, |held| held.0.saturating_sub(cx.now()))
    }

    fn output(&self, out: &mut Self::Outputs, _: &Context<Self>) {
        out.message
            .extend(self.held.last().map(|&(_, target, message)| (target as usize, message)));
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.held.pop();
        self.sent += 1;
    }

    fn external(&mut self, input: &mut Self::Inputs, cx: &mut Context<Self>) -> Schedule {
        let earliest = self.held.last().copied();
        input.message.drain().for_each(|message| self.hold(message, cx));
        if self.held.last().copied() == earliest { Schedule::Keep } else { Schedule::Reset }
    }
}

coupled! {
    /// The processes with consecutive numbers. A number is its address.
    pub struct Group { processes: Vec<Process> }
    inputs { receive: [u32] }
    outputs { send: [u32] }
    couplings {
        self.receive[_] -> processes[_].message;
        processes[..].message -> self.send;
    }
}

impl Group {
    /// The messages that it has sent, and the digest of its histories.
    pub fn summary(&self) -> (u64, u64) {
        summarize(self.processes.iter().map(|process| (process.sent, process.history)))
    }
}

fn summarize(all: impl IntoIterator<Item = (u64, u64)>) -> (u64, u64) {
    all.into_iter().fold((0, 0), |sum, one| (sum.0 + one.0, digest(sum.1, one.1)))
}

pub fn model(processes: usize) -> Cut<Group, u32> {
    let each = processes.div_ceil(PARTS).max(1);
    let process = move |number| Process {
        processes,
        held: Vec::with_capacity(4),
        number: number as u32,
        sent: 0,
        history: 0,
    };
    let group = move |part: usize| {
        let numbers = part * each..processes.min((part + 1) * each);
        Ok(Group { processes: numbers.map(process).collect() })
    };
    Cut::new(PARTS, group).addresses(each).link_all(0.1)
}

/// The line to print.
pub fn run(
    processes: usize,
    until: f64,
    threads: usize,
    ranks: &Ranks,
) -> Result<String, BoxError> {
    let (count, digest) = if threads == 0 {
        let mut simulator = Simulator::new(model(processes).whole()?)?;
        simulator.run_until(until)?;
        summarize(simulator.model().parts.iter().map(Group::summary))
    } else {
        let mut run = Parallel::builder(model(processes)).threads(threads).ranks(ranks).build()?;
        run.run_until(until)?;
        if ranks.number() == 0 {
            eprintln!("{}", run.statistics());
        }
        summarize(run.gather(Group::summary)?)
    };
    Ok(format!("{count} messages, digest {digest:016x}"))
}

fn arguments() -> Option<(u32, f64, usize)> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [] => Some((10_000, 100.0, 2)),
        [processes, until, threads] => {
            let until = until.parse().ok().filter(|until| (0.0..f64::INFINITY).contains(until))?;
            Some((processes.parse().ok()?, until, threads.parse().ok()?))
        }
        _ => None,
    }
}

fn main() -> Result<ExitCode, BoxError> {
    let Some((processes, until, threads)) = arguments() else {
        eprintln!("usage: phold PROCESSES UNTIL THREADS, such as 10000 100 2");
        return Ok(ExitCode::from(2));
    };
    let ranks = Ranks::join()?;
    let line = run(processes as usize, until, threads, &ranks)?;
    if ranks.number() == 0 {
        println!("{line}");
    }
    Ok(ExitCode::SUCCESS)
}
