//! The swap of letters between ranks, after each window.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::ParallelError;
use super::crew::Mail;
use super::piece::Outlook;
use super::ranks::{Call, Ranks, decode, encode};

type Coded<T> = Result<T, ParallelError>;

/// How letters travel between ranks.
pub(super) struct Codec<L> {
    encode: fn(&Vec<L>) -> Coded<Vec<u8>>,
    decode: fn(&[u8]) -> Coded<Vec<L>>,
}

impl<L: Serialize + DeserializeOwned> Codec<L> {
    pub(super) fn new() -> Self {
        Self { encode, decode }
    }
}

pub(super) struct Exchange<L> {
    pub(super) ranks: Ranks,
    /// There is one if there are other ranks.
    pub(super) codec: Option<Codec<L>>,
    /// A letter could not be written or read.
    pub(super) trouble: Option<ParallelError>,
}

/// What a rank sends to another after a window: its outlook, or none if it is in trouble, and the
/// letters for each part.
type Parcel = (Option<Outlook>, Vec<(usize, Vec<u8>)>);

impl<L> Exchange<L> {
    /// Sends other ranks their mail and takes in this one's. Returns the outlook of them all,
    /// which leaves no window once one is in trouble.
    pub(super) fn swap(
        &mut self,
        limit: u64,
        own: Outlook,
        mail: &Mail<L>,
    ) -> Result<Outlook, ParallelError> {
        let Self { ranks, codec: Some(codec), trouble } = self else { return Ok(own) };
        let mut bundles = vec![Vec::new(); ranks.count()];
        for part in (0..mail.parts()).filter(|part| part % ranks.count() != ranks.number()) {
            let mut letters = mail.unread(part);
            if !letters.is_empty() {
                match (codec.encode)(&letters) {
                    Ok(bytes) => bundles[part % ranks.count()].push((part, bytes)),
                    Err(error) => _ = trouble.get_or_insert(error),
                }
                letters.clear();
            }
        }
        let own = trouble.is_none().then_some(own);
        let parcels = bundles.into_iter().map(|bundle| (own, bundle)).collect();
        let mut all = Some(Outlook::EMPTY);
        for (outlook, bundle) in ranks.swap::<Parcel>(Call::Window(limit), parcels)? {
            all = all.zip(outlook).map(|(mut all, outlook)| {
                all.merge(outlook);
                all
            });
            // Trouble here is told after the next window, since all must make the same calls.
            for (part, bytes) in bundle {
                match (codec.decode)(&bytes) {
                    Ok(mut letters) => mail.unread(part).append(&mut letters),
                    Err(error) => _ = trouble.get_or_insert(error),
                }
            }
        }
        Ok(all.unwrap_or(Outlook::EMPTY))
    }
}
