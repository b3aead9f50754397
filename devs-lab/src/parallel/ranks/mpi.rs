//! Bytes between ranks. Only the thread that started MPI calls it.

use mpi::datatype::{Partition, PartitionMut};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use mpi::{Count, Threading};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::parallel::ParallelError;

pub(super) struct Wire {
    world: SimpleCommunicator,
    /// Dropping it ends MPI.
    _universe: Universe,
}

impl Wire {
    pub(super) fn start() -> Result<Self, ParallelError> {
        let again = "MPI was started before; call `Ranks::join` once, and keep what it returns";
        let (universe, _) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or_else(|| ParallelError::new(again))?;
        Ok(Self { world: universe.world(), _universe: universe })
    }

    pub(super) fn number(&self) -> usize {
        self.world.rank() as usize
    }

    pub(super) fn count(&self) -> usize {
        self.world.size() as usize
    }

    /// Sends each rank its parcel, and returns the one from each.
    pub(super) fn swap(&self, parcels: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let sizes: Vec<_> = parcels.iter().map(|parcel| parcel.len() as u64).collect();
        let mut sizes_in = vec![0; sizes.len()];
        self.world.all_to_all_into(&sizes[..], &mut sizes_in[..]);
        let ((counts, starts), (counts_in, starts_in)) = (self.lay(&sizes), self.lay(&sizes_in));
        let (bytes, mut bytes_in) = (parcels.concat(), vec![0; sizes_in.iter().sum::<u64>() as _]);
        self.world.all_to_all_varcount_into(
            &Partition::new(&bytes[..], &counts[..], &starts[..]),
            &mut PartitionMut::new(&mut bytes_in[..], &counts_in[..], &starts_in[..]),
        );
        let parcel = |(&start, &count)| bytes_in[start as usize..][..count as usize].to_vec();
        starts_in.iter().zip(&counts_in).map(parcel).collect()
    }

    /// The counts and the starts of parcels that lie end to end.
    fn lay(&self, sizes: &[u64]) -> (Vec<Count>, Vec<Count>) {
        if Count::try_from(sizes.iter().sum::<u64>()).is_err() {
            // The others are already in the swap, so there is no other way to tell them.
            eprintln!("error: rank {} has more than 2 GiB to swap at once", self.number());
            self.world.abort(1);
        }
        let place = |end: &mut Count, &size: &u64| {
            *end += size as Count;
            Some((size as Count, *end - size as Count))
        };
        sizes.iter().scan(0, place).unzip()
    }
}

pub(super) fn encode(value: &impl Serialize) -> Result<Vec<u8>, String> {
    postcard::to_allocvec(value).map_err(|error| error.to_string())
}

pub(super) fn decode<V: DeserializeOwned>(bytes: &[u8]) -> Result<V, String> {
    postcard::from_bytes(bytes).map_err(|error| match error {
        postcard::Error::WontImplement => {
            "its type needs a self-describing format, as `untagged` and `flatten` do".to_owned()
        }
        error => error.to_string(),
    })
}
