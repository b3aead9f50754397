//! In place of `mpi.rs` without the feature. There is then no wire, so nothing is ever sent.

use crate::parallel::ParallelError;

const NO_MPI: &str = "this program was built without the feature `mpi` of devs-lab";

pub(super) enum Wire {}

impl Wire {
    pub(super) fn start() -> Result<Self, ParallelError> {
        Err(ParallelError::new(format!("an MPI launcher has started it, but {NO_MPI}")))
    }

    pub(super) fn number(&self) -> usize {
        match *self {}
    }

    pub(super) fn count(&self) -> usize {
        match *self {}
    }

    pub(super) fn swap(&self, _: &[Vec<u8>]) -> Vec<Vec<u8>> {
        match *self {}
    }
}

pub(super) fn encode<V>(_: &V) -> Result<Vec<u8>, String> {
    Err(NO_MPI.into())
}

pub(super) fn decode<V>(_: &[u8]) -> Result<V, String> {
    Err(NO_MPI.into())
}
