//! Runs a list of replications on this process's threads, and on other processes if there are any.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::{Deserialize, Serialize};

use super::StudyError;
use super::metrics::Observed;

/// A model that fits on a main thread must fit here, and spawned threads get less by default.
const STACK_BYTES: usize = 16 << 20;

/// How long a process sleeps between looks at its messages. MPI's own waiting spins, and would
/// take a core from the replications.
pub(crate) const POLL: Duration = Duration::from_millis(1);

/// One replication of one scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Task {
    pub(crate) scenario: usize,
    pub(crate) replication: u64,
}

/// A replication's observations, or why it has none.
pub(crate) type Outcome = Result<Observed, String>;

pub(crate) type Replicate<'a> = dyn Fn(Task) -> Outcome + Sync + 'a;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Finished {
    pub(crate) task: Task,
    pub(crate) outcome: Outcome,
    pub(crate) took: Duration,
}

impl Finished {
    pub(crate) fn run(task: Task, replicate: &Replicate) -> Self {
        let start = Instant::now();
        let outcome = replicate(task);
        Self { task, outcome, took: start.elapsed() }
    }
}

/// Other processes that take tasks.
pub(crate) trait Remote {
    /// Collects what has finished and gives every idle thread a task from `next`, without waiting.
    fn exchange(&mut self, next: &dyn Fn() -> Option<Task>) -> Vec<Finished>;
}

pub(crate) fn thread_pool(threads: usize) -> Result<ThreadPool, StudyError> {
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .thread_name(|index| format!("replication-{index}"))
        .build()
        .map_err(|error| StudyError::system(format!("cannot start {threads} threads: {error}")))
}

pub(crate) struct Scheduler<'a, 'r> {
    pub(crate) threads: Option<usize>,
    pub(crate) replicate: &'a Replicate<'a>,
    pub(crate) remote: Option<&'r mut dyn Remote>,
}

impl Scheduler<'_, '_> {
    /// Runs every task and hands each to `accept` on the calling thread, in order of finishing.
    ///
    /// Whoever is idle takes the next single task, which balances tasks of any lengths. After an
    /// error no more are started.
    pub(crate) fn run(
        &mut self,
        tasks: &[Task],
        mut accept: impl FnMut(Finished) -> Result<(), StudyError>,
    ) -> Result<(), StudyError> {
        if tasks.is_empty() {
            return Ok(());
        }
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.threads.unwrap_or_else(cores).min(tasks.len());
        let taken = AtomicUsize::new(0);
        let next = &|| tasks.get(taken.fetch_add(1, Ordering::Relaxed)).copied();
        let replicate = self.replicate;

        thread_pool(threads)?.in_place_scope(|scope| {
            // The bound keeps the threads from running far ahead of the journal. The receiver is
            // dropped before the scope waits for them, which tells them of an error.
            let (sender, receiver) = mpsc::sync_channel(threads);
            scope.spawn_broadcast(move |_, _| {
                while let Some(task) = next() {
                    if sender.send(Finished::run(task, replicate)).is_err() {
                        break;
                    }
                }
            });

            let Some(remote) = &mut self.remote else {
                return receiver.iter().take(tasks.len()).try_for_each(accept);
            };
            let mut left = tasks.len();
            while left > 0 {
                let mut finished = remote.exchange(next);
                let patience = if finished.is_empty() { POLL } else { Duration::ZERO };
                match receiver.recv_timeout(patience) {
                    Ok(local) => finished.push(local),
                    Err(RecvTimeoutError::Disconnected) => std::thread::sleep(patience),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                left -= finished.len();
                finished.into_iter().try_for_each(&mut accept)?;
            }
            Ok(())
        })
    }
}
