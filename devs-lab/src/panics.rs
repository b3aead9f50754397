//! Turns a model's panic into a failure.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    /// Where the last caught panic began; known only after `silence`.
    static PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs `work`, whose state is thrown away if it panics, and describes the panic.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let outer = CATCHING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    let place = PLACE.take().unwrap_or_default();
    result.map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        match formatted.or(payload.downcast_ref::<&str>().copied()) {
            Some(message) => format!("panicked{place}: {message}"),
            None => format!("panicked{place}"),
        }
    })
}

/// Keeps caught panics off stderr, since the failures are listed at the end, unless a backtrace
/// is asked for. The hook is the whole process's, so only the command line sets it.
#[cfg(feature = "cli")]
pub(crate) fn silence() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        // Where a panic aborts, the usual message is the only one there will be.
        let loud = cfg!(panic = "abort")
            || std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if CATCHING.get() {
                PLACE.set(panic.location().map(|place| format!(" at {place}")));
            }
            if loud || !CATCHING.get() {
                usual(panic);
            }
        }));
    });
}
