//! The processes of an MPI job.
//!
//! All that ranks say to each other is one kind of swap, in which each also names the call that it
//! is in. So a rank that does something else, or leaves, is an error on all of them and no hang.

#[cfg_attr(not(feature = "mpi"), path = "ranks/no_mpi.rs")]
#[cfg_attr(feature = "mpi", path = "ranks/mpi.rs")]
mod wire;

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::wire::Wire;
use super::ParallelError;
use crate::{launcher, panics};

/// The processes that `mpirun` or `srun` has started; or this one alone, if neither did.
///
/// Each holds a share of the parts. Keep it until the program ends: MPI cannot be started twice.
#[derive(Clone)]
pub struct Ranks(Option<Rc<Job>>);

struct Job {
    wire: Wire,
    /// Why the ranks no longer talk. All of them find it out in the same swap.
    discord: RefCell<Option<ParallelError>>,
}

/// With what must be the same on all ranks.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Call {
    Build(u64),
    Window(u64),
    End(u64),
    Gather,
    Leave,
}

impl Ranks {
    pub(super) const ALONE: Self = Self(None);

    /// Starts MPI if a launcher has started this process.
    ///
    /// # Errors
    ///
    /// MPI was started before, or a launcher has started a program that was built without the
    /// feature `mpi`.
    pub fn join() -> Result<Self, ParallelError> {
        if !launcher::started_this_process() {
            return Ok(Self::ALONE);
        }
        Ok(Self(Some(Rc::new(Job { wire: Wire::start()?, discord: RefCell::new(None) }))))
    }

    /// This process's number, from zero. Usually only rank 0 prints.
    #[must_use]
    pub fn number(&self) -> usize {
        self.0.as_ref().map_or(0, |job| job.wire.number())
    }

    /// How many there are.
    #[must_use]
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |job| job.wire.count())
    }

    /// Sends each rank its value, and returns the one from each. The values are our own, and can be
    /// written.
    pub(super) fn swap<V: Serialize + DeserializeOwned>(
        &self,
        call: Call,
        values: Vec<V>,
    ) -> Result<Vec<V>, ParallelError> {
        let Some(job) = &self.0 else { return Ok(values) };
        let parcels: Result<Vec<_>, _> = values.iter().map(|it| encode(&(call, it))).collect();
        let read = |bytes: &Vec<u8>| decode::<(Call, V)>(bytes).map(|parcel| parcel.1);
        job.swap(call, &parcels?)?.iter().map(read).collect()
    }

    /// Returns the value of each rank.
    pub(super) fn share<V: Serialize + DeserializeOwned>(
        &self,
        call: Call,
        value: V,
    ) -> Result<Vec<V>, ParallelError> {
        if self.0.is_none() {
            return Ok(vec![value]);
        }
        let copies = vec![encode(&value)?; self.count()];
        self.swap(call, copies)?.iter().map(|bytes| decode(bytes)).collect()
    }

    /// Returns the user's values of all ranks.
    pub(super) fn gather<V: Serialize + DeserializeOwned>(
        &self,
        own: Vec<V>,
    ) -> Result<Vec<V>, ParallelError> {
        if self.0.is_none() {
            return Ok(own);
        }
        let mut all = Vec::new();
        for bytes in self.share(Call::Gather, encode(&own))? {
            all.append(&mut decode(&bytes?)?);
        }
        Ok(all)
    }
}

impl Job {
    /// Each parcel starts with the call.
    fn swap(&self, call: Call, parcels: &[Vec<u8>]) -> Result<Vec<Vec<u8>>, ParallelError> {
        let mut discord = self.discord.borrow_mut();
        if let Some(discord) = &*discord {
            return Err(discord.clone());
        }
        let parcels = self.wire.swap(parcels);
        let calls: Vec<_> = parcels.iter().map(|bytes| decode::<Call>(bytes).ok()).collect();
        if calls.iter().all(|&other| other == Some(call)) {
            return Ok(parcels);
        }
        let leaver = calls.iter().position(|&other| other == Some(Call::Leave));
        let odd = calls.iter().position(|&other| other != calls[0]).unwrap_or(0);
        let text = match (leaver, calls[0], calls[odd]) {
            (Some(rank), ..) => format!("rank {rank} has ended before the others"),
            (_, Some(Call::Build(_)), Some(Call::Build(_))) => {
                format!("ranks 0 and {odd} differ in their seed, their parts or their links")
            }
            _ => format!(
                "ranks 0 and {odd} do different things; all must build, run until the same \
                 times and gather, in the same order"
            ),
        };
        Err(discord.insert(ParallelError::new(text)).clone())
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if let Ok(parcel) = encode(&Call::Leave) {
            let _ = self.swap(Call::Leave, &vec![parcel; self.wire.count()]);
        }
    }
}

pub(super) fn encode<V: Serialize>(value: &V) -> Result<Vec<u8>, ParallelError> {
    let cause = |cause| ParallelError::new(format!("cannot send a value to another rank: {cause}"));
    panics::catch(|| wire::encode(value)).flatten().map_err(cause)
}

/// What follows the value is ignored.
pub(super) fn decode<V: DeserializeOwned>(bytes: &[u8]) -> Result<V, ParallelError> {
    let cause = |cause| ParallelError::new(format!("cannot read a value of another rank: {cause}"));
    panics::catch(|| wire::decode(bytes)).flatten().map_err(cause)
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, count) = (self.number(), self.count());
        f.debug_struct("Ranks").field("number", &number).field("count", &count).finish()
    }
}
