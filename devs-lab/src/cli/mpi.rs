//! Shares a study among the ranks of an MPI job.
//!
//! Rank 0 leads: it alone plans, keeps the journal and prints, and its threads run replications
//! too. Every other rank says `Hello`, runs each task that it is sent, and leaves on `Dismissed`.
//! A rank holds no more tasks than it has threads, so none waits behind a long one. Only the
//! thread that started MPI ever calls it.

use std::collections::VecDeque;
use std::sync::mpsc;

use devs_core::Time;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};
use mpi::{Rank, Threading};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::progress::Bar;
use crate::study::design::Design;
use crate::study::plan::Plan;
use crate::study::schedule::{Finished, POLL, Remote, Replicate, Task, thread_pool};
use crate::study::simulation::Recipe;
use crate::study::{Results, StudyError, stages, ties};

const LEADER: Rank = 0;

#[derive(Serialize, Deserialize)]
enum Order {
    Run(Task),
    Dismissed,
}

#[derive(Serialize, Deserialize)]
enum Report {
    /// `threads` is how many tasks the rank takes at once, or why it can take none.
    Hello {
        experiment: serde_json::Value,
        threads: Result<usize, String>,
    },
    Finished(Finished),
}

/// Plays this process's part. Only the leader gets results.
pub(super) fn run<T: Time>(
    plan: &Plan<T>,
    recipe: &dyn Recipe<T>,
) -> Result<Option<Results>, StudyError> {
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled).ok_or_else(|| {
        StudyError::system("MPI was started before; a process can share only one study")
    })?;
    let world = universe.world();
    let replicate = |task| plan.replicate(recipe, task);
    let mut design = plan.design.clone();
    if world.size() > 1 {
        // A launcher starts a rank for each core unless it is told otherwise.
        design.settings.threads.get_or_insert(1);
    }
    if world.rank() != LEADER {
        return work(&world, &design, &replicate).map(|()| None);
    }

    let mut workers = Workers { world: &world, idle: VecDeque::new(), busy: 0 };
    workers.greet(&design)?;
    let results = stages::run(&design, &replicate, &mut Bar::new(), Some(&mut workers))?;
    Ok(Some(ties::compare(plan, recipe, results)))
}

/// The other ranks, as the leader sees them. Dropping this dismisses them.
struct Workers<'a> {
    world: &'a SimpleCommunicator,
    /// A rank appears once for each of its idle threads.
    idle: VecDeque<Rank>,
    busy: usize,
}

impl Workers<'_> {
    /// Hears every rank's `Hello`, even after a bad one, so that no message is left unread.
    fn greet(&mut self, design: &Design) -> Result<(), StudyError> {
        let ours = design.identity();
        let mut slots = Vec::new();
        let mut verdict = Ok(());
        for _ in 1..self.world.size() {
            let (rank, report) = receive(self.world);
            let problem = match report {
                Report::Hello { experiment, .. } if experiment != ours => {
                    format!("was given a different experiment: {experiment}, not {ours}")
                }
                Report::Hello { threads: Ok(threads), .. } => {
                    slots.extend((0..threads).map(|thread| (thread, rank)));
                    continue;
                }
                Report::Hello { threads: Err(cause), .. } => cause,
                Report::Finished(_) => "reported before it had a task".to_owned(),
            };
            verdict = verdict.and(Err(StudyError::system(format!("rank {rank} {problem}"))));
        }
        // Every rank gets a first task before any gets a second.
        slots.sort_unstable();
        self.idle = slots.into_iter().map(|(_, rank)| rank).collect();
        verdict
    }
}

impl Remote for Workers<'_> {
    fn exchange(&mut self, next: &dyn Fn() -> Option<Task>) -> Vec<Finished> {
        let mut all = Vec::new();
        while let Some((rank, Report::Finished(finished))) = try_receive(self.world) {
            self.busy -= 1;
            self.idle.push_back(rank);
            all.push(finished);
        }
        while let Some(&rank) = self.idle.front()
            && let Some(task) = next()
        {
            send(self.world, rank, &Order::Run(task));
            self.idle.pop_front();
            self.busy += 1;
        }
        all
    }
}

impl Drop for Workers<'_> {
    fn drop(&mut self) {
        // After an error some tasks are still out, and a rank blocks until its report is read.
        for _ in 0..self.busy {
            receive::<Report>(self.world);
        }
        for rank in 1..self.world.size() {
            send(self.world, rank, &Order::Dismissed);
        }
    }
}

fn work(
    world: &SimpleCommunicator,
    design: &Design,
    replicate: &Replicate,
) -> Result<(), StudyError> {
    let pool = thread_pool(design.settings.threads.unwrap_or(1));
    let threads = pool.as_ref().map(|pool| pool.current_num_threads()).map_err(|e| e.to_string());
    send(world, LEADER, &Report::Hello { experiment: design.identity(), threads });
    let pool = pool.inspect_err(|_| {
        // The leader gives up on such a greeting, and its dismissal must still be read.
        receive::<Order>(world);
    })?;

    let (sender, receiver) = mpsc::channel();
    pool.in_place_scope(|scope| {
        loop {
            match try_receive(world) {
                Some((_, Order::Dismissed)) => return Ok(()),
                Some((_, Order::Run(task))) => {
                    let sender = sender.clone();
                    scope.spawn(move |_| drop(sender.send(Finished::run(task, replicate))));
                }
                None => {
                    if let Ok(finished) = receiver.recv_timeout(POLL) {
                        send(world, LEADER, &Report::Finished(finished));
                    }
                }
            }
        }
    })
}

/// Messages are JSON, which carries finite floats to the bit between any two machines.
fn send(world: &SimpleCommunicator, rank: Rank, message: &impl Serialize) {
    let bytes = serde_json::to_vec(message).expect("every key is a string");
    world.process_at_rank(rank).send(bytes.as_slice());
}

fn try_receive<T: DeserializeOwned>(world: &SimpleCommunicator) -> Option<(Rank, T)> {
    // A probe that finds nothing also makes MPI take in what has arrived; the second sees it.
    let probe = || world.any_process().immediate_matched_probe();
    let (bytes, status) = probe().or_else(probe)?.matched_receive_vec::<u8>();
    let rank = status.source_rank();
    match serde_json::from_slice(&bytes) {
        Ok(message) => Some((rank, message)),
        Err(error) => {
            // Without a common language the ranks cannot even agree to stop.
            super::tell("error", format!("rank {rank} runs another program: {error}"));
            world.abort(1)
        }
    }
}

fn receive<T: DeserializeOwned>(world: &SimpleCommunicator) -> (Rank, T) {
    loop {
        match try_receive(world) {
            Some(received) => return received,
            None => std::thread::sleep(POLL),
        }
    }
}
