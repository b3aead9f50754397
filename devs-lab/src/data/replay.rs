//! The atomic model that sends a file's rows.

use std::fmt;
use std::sync::Arc;

use devs_core::prelude::*;

use super::DataError;
use super::arrivals::{Arrivals, Row};
use super::source::CHANGED;
use super::table::Table;
use crate::advance::toward;

/// Bounds memory for a file in which very many rows share a time.
const MAX_ROWS_IN_A_ROUND: usize = 4096;

type Convert<M> = dyn Fn(&Row<'_>) -> Result<M, DataError> + Send + Sync;

/// An atomic model that sends one message for each row of a file, at that row's time. It is made
/// by [`Csv::replay`](super::Csv::replay).
///
/// It reads the file as the run goes, so memory does not grow with the file. Rows with the same
/// time leave in one bag, in the file's order; after 4,096 of them another round follows at that
/// instant. It and its clones keep to the file as it was checked: if that is rewritten or turns
/// unreadable, the run ends with an error.
///
/// Its messages need not be `Debug`, so a trace shows them where `coupled!` couples `arrival` and
/// names their type.
#[atomic(
    outputs(
        /// The message made from each row.
        arrival: M
    ),
    time = T
)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound = "M: serde::Serialize + serde::de::DeserializeOwned + 'static, \
                   T: serde::Serialize + serde::de::DeserializeOwned")
)]
pub struct Replay<M: Clone, T: Time = f64> {
    #[cfg_attr(feature = "serde", serde(with = "devs_core::checkpoint::fresh"))]
    table: Arc<Table>,
    #[cfg_attr(feature = "serde", serde(with = "devs_core::checkpoint::fresh"))]
    convert: Arc<Convert<M>>,
    /// Of the whole file, once it has been checked. A restored replay may have been given another.
    checksum: Option<u32>,
    /// Opened on first use, so that a clone gets a position of its own.
    #[cfg_attr(feature = "serde", serde(skip))]
    arrivals: Option<Arrivals>,
    read: u64,
    sent: u64,
    due: Vec<M>,
    due_at: T,
    /// The row after the due ones.
    ahead: Option<(T, M)>,
    /// Why the first rows could not be read. It is the run that fails, as for any later row.
    #[cfg_attr(feature = "serde", serde(skip))]
    false_start: Option<DataError>,
}

impl<M: Clone, T: Time> Replay<M, T> {
    pub(super) fn new(
        table: Table,
        convert: impl Fn(&Row<'_>) -> Result<M, DataError> + Send + Sync + 'static,
    ) -> Result<Self, DataError> {
        let replay = Self {
            table: Arc::new(table),
            convert: Arc::new(convert),
            checksum: None,
            arrivals: None,
            read: 0,
            sent: 0,
            due: Vec::new(),
            due_at: T::ZERO,
            ahead: None,
            false_start: None,
        };
        let mut rehearsal = replay.clone();
        while rehearsal.read_row()?.is_some() {}
        Ok(Self { checksum: Some(replay.table.source.checksum()), ..replay })
    }

    /// How many rows the file has.
    pub fn rows(&self) -> u64 {
        self.table.rows
    }

    /// How many of them have been sent.
    pub fn sent(&self) -> u64 {
        self.sent
    }

    fn move_on(&mut self, now: T) -> Result<(), DataError> {
        if let Some(error) = self.false_start.take() {
            return Err(error);
        } else if now < self.due_at {
            return Ok(());
        }
        self.sent += self.due.len() as u64;
        self.due.clear();
        self.load_due()
    }

    fn read_row(&mut self) -> Result<Option<(T, M)>, DataError> {
        let arrivals = match &mut self.arrivals {
            Some(arrivals) => arrivals,
            unopened => {
                let source = &self.table.source;
                if self.checksum.is_some_and(|checksum| checksum != source.checksum()) {
                    return Err(DataError::new(&source.path, CHANGED));
                }
                let mut arrivals = Arrivals::open(Arc::clone(&self.table))?;
                for _ in 0..self.read {
                    arrivals.next()?;
                }
                unopened.insert(arrivals)
            }
        };
        let Some(row) = arrivals.next()? else {
            return Ok(None);
        };
        self.read += 1;
        let time = T::from_f64(row.time()).filter(|time| time.is_finite());
        let time =
            time.ok_or_else(|| row.refuse_time("is later than the model's time can hold"))?;
        Ok(Some((time, (self.convert)(&row)?)))
    }

    fn load_due(&mut self) -> Result<(), DataError> {
        if self.read == 0 {
            self.ahead = self.read_row()?;
        }
        self.due_at = self.ahead.as_ref().map_or(T::INFINITY, |(time, _)| *time);
        while self.due.len() < MAX_ROWS_IN_A_ROUND
            && let Some((_, message)) = self.ahead.take_if(|(time, _)| *time == self.due_at)
        {
            self.due.push(message);
            self.ahead = self.read_row()?;
        }
        Ok(())
    }
}

impl<M: Clone, T: Time> Atomic for Replay<M, T> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.false_start = self.move_on(cx.now()).err();
    }

    fn needs_init(&self) -> bool {
        self.read == 0
    }

    fn time_advance(&self, cx: &mut Context<Self>) -> T {
        match self.false_start {
            Some(_) => T::ZERO,
            None if self.due.is_empty() => T::INFINITY,
            None => toward(cx.now(), self.due_at),
        }
    }

    fn output(&self, out: &mut Self::Outputs, cx: &Context<Self>) {
        if cx.now() >= self.due_at {
            out.arrival.extend(self.due.iter().cloned());
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        if let Err(error) = self.move_on(cx.now()) {
            cx.fail(error);
        }
    }
}

impl<M: Clone, T: Time> Clone for Replay<M, T> {
    fn clone(&self) -> Self {
        Self {
            table: Arc::clone(&self.table),
            convert: Arc::clone(&self.convert),
            arrivals: None,
            due: self.due.clone(),
            ahead: self.ahead.clone(),
            false_start: self.false_start.clone(),
            ..*self
        }
    }
}

impl<M: Clone, T: Time> fmt::Debug for Replay<M, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replay").field("sent", &self.sent).field("rows", &self.table.rows).finish()
    }
}
