//! Pausing from another thread, and by Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// Pauses a [`Console`](super::Console) from another thread, while its own is busy running.
#[derive(Debug, Clone)]
pub struct Pauser {
    requested: Arc<AtomicBool>,
    /// A console is not `Send`, so it stays on the thread that made it.
    console: Thread,
}

impl Pauser {
    pub(super) fn new() -> Self {
        Self { requested: Arc::default(), console: thread::current() }
    }

    /// `pause`: pauses the run or the `mrun` in progress after its present round, or else the
    /// next one at its start.
    pub fn pause(&self) {
        self.requested.store(true, Ordering::SeqCst);
        self.console.unpark();
    }

    pub(super) fn take_request(&self) -> bool {
        self.requested.load(Ordering::Relaxed) && self.requested.swap(false, Ordering::SeqCst)
    }
}

/// A console that has not answered Ctrl-C for this long is stuck in the model's own code.
const PATIENCE: Duration = Duration::from_secs(1);

/// What a shell reports for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

struct Listener {
    pauser: Pauser,
    asked: Instant,
}

static LISTENER: Mutex<Option<Listener>> = Mutex::new(None);

fn listener() -> MutexGuard<'static, Option<Listener>> {
    LISTENER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, Ctrl-C pauses a console. At all other times it ends the process, as usual.
pub(super) struct CtrlC;

impl CtrlC {
    pub(super) fn pauses(pauser: &Pauser) -> Self {
        static INSTALL: Once = Once::new();
        // `ctrlc` takes one handler, so a program that has given it its own keeps that.
        INSTALL.call_once(|| drop(ctrlc::set_handler(Self::pressed)));
        *listener() = Some(Listener { pauser: pauser.clone(), asked: Instant::now() });
        Self
    }

    pub(super) fn pressed() {
        match &mut *listener() {
            Some(Listener { pauser, asked }) if !pauser.requested.load(Ordering::SeqCst) => {
                *asked = Instant::now();
                pauser.pause();
            }
            Some(Listener { asked, .. }) if asked.elapsed() < PATIENCE => {}
            _ => std::process::exit(INTERRUPTED),
        }
    }
}

impl Drop for CtrlC {
    fn drop(&mut self) {
        *listener() = None;
    }
}
