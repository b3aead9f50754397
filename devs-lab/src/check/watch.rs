//! Keeps a search within its memory, and shows how far it is.

use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressFinish};

use super::Limit;

/// What a question may take beside the graph, and what the tables may when they next double.
const ROOM_FOR_A_STATE: usize = 190;
const ROOM_FOR_AN_EDGE: usize = 24;

#[derive(Debug, Clone, Copy)]
pub(super) struct Bounds {
    pub(super) states: usize,
    pub(super) bytes: usize,
}

impl Default for Bounds {
    fn default() -> Self {
        // The graph counts in `u32`, and keeps the last number for itself.
        Self { states: u32::MAX as usize - 3, bytes: 2 << 30 }
    }
}

/// Clears its line when it is dropped.
pub(super) struct Watch {
    bytes: usize,
    next_look: Instant,
    next_word: Instant,
    line: ProgressBar,
}

impl Watch {
    pub(super) fn new(bytes: usize) -> Self {
        let (now, line) = (Instant::now(), ProgressBar::new_spinner());
        let line = line.with_finish(ProgressFinish::AndClear);
        Self { bytes, next_look: now, next_word: now + Duration::from_secs(1), line }
    }

    /// A model's heap cannot be counted from outside, so this asks the system, once a millisecond.
    pub(super) fn look(
        &mut self,
        [states, searched, edges]: [usize; 3],
        rounds: u64,
    ) -> Result<(), Limit> {
        let now = Instant::now();
        if now < self.next_look {
            return Ok(());
        }
        self.next_look = now + Duration::from_millis(1);
        let held = memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem);
        if now >= self.next_word {
            self.next_word = now + Duration::from_millis(200);
            let [states, waiting, rounds] =
                [states as u64, (states - searched) as u64, rounds].map(HumanCount);
            let [held, most] = [held, self.bytes].map(|bytes| HumanBytes(bytes as u64));
            self.line.set_message(format!(
                "{states} states, {waiting} to search, {rounds} rounds, {held} of {most}"
            ));
            self.line.tick();
        }
        let room = states * ROOM_FOR_A_STATE + edges * ROOM_FOR_AN_EDGE;
        if held + room > self.bytes { Err(Limit::Memory(self.bytes)) } else { Ok(()) }
    }
}
