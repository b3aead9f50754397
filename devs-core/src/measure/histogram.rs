//! A histogram whose bins have one relative width, so that it needs no range in advance.

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// Values share a bin when their sign, exponent and this many leading bits agree, which puts them
/// within 2⁻⁸ of one another.
const KEPT_BITS: u32 = 8;

/// So many values are kept as they came, which spares a short series the search for its bins.
const MAX_LOOSE: usize = 512;

/// A sum of histograms keeps more, since it is mostly read once and dropped.
const MAX_ABSORBED: usize = 128 * MAX_LOOSE;

/// The distribution of a series of numbers, to within 0.4 % of each.
///
/// Its memory grows with their range, by at most 256 bins for each doubling, and not with their
/// number.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Histogram {
    loose: Vec<f64>,
    bins: BTreeMap<i32, Bin>,
}

/// Knowing its extremes makes a bin exact while it holds two values, or any number of equal ones.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Bin {
    count: u64,
    low: f64,
    high: f64,
}

impl Bin {
    fn of(value: f64) -> Self {
        Self { count: 1, low: value, high: value }
    }

    fn add_to(self, bins: &mut BTreeMap<i32, Self>) {
        let size = (self.low.abs().to_bits() >> (f64::MANTISSA_DIGITS - 1 - KEPT_BITS)) as i32;
        let key = if self.low < 0.0 { -size } else { size };
        let bin = bins.entry(key).or_insert(Self { count: 0, ..self });
        bin.count += self.count;
        (bin.low, bin.high) = (bin.low.min(self.low), bin.high.max(self.high));
    }
}

impl Histogram {
    /// Adds a value.
    ///
    /// # Panics
    ///
    /// If it is not finite.
    #[track_caller]
    pub fn record(&mut self, value: f64) {
        assert!(value.is_finite(), "a `Histogram` needs finite values");
        if self.loose.len() < MAX_LOOSE {
            self.loose.push(value);
        } else {
            Bin::of(value).add_to(&mut self.bins);
        }
    }

    /// Adds all the values of another.
    pub fn absorb(&mut self, other: &Self) {
        if self.loose.len() + other.loose.len() <= MAX_ABSORBED {
            self.loose.extend_from_slice(&other.loose);
        } else {
            other.loose.iter().for_each(|&value| self.record(value));
        }
        other.bins.values().for_each(|bin| bin.add_to(&mut self.bins));
    }

    /// The least value that a share `p` of them does not exceed: 0.5 gives the median. `None` if
    /// there are none.
    ///
    /// # Panics
    ///
    /// If `p` is not from 0 to 1.
    #[track_caller]
    pub fn quantile(&self, p: f64) -> Option<f64> {
        assert!((0.0..=1.0).contains(&p), "`p` of a quantile must be from 0 to 1; got {p}");
        let bins = self.binned();
        let count: u64 = bins.values().map(|bin| bin.count).sum();
        // Rounds up, but not for the last bit by which 0.07 · 100 exceeds 7.
        let mut rank = (p * count as f64 * (1.0 - 4.0 * f64::EPSILON)) as u64;
        for &Bin { count, low, high } in bins.values() {
            if rank + 1 == count {
                return Some(high);
            }
            if rank < count {
                let (width, rank, steps) = (high - low, rank as f64, (count - 1) as f64);
                let fits = (width * rank).is_finite();
                return Some(low + if fits { width * rank / steps } else { width / steps * rank });
            }
            rank -= count;
        }
        None
    }

    /// Groups of nearly equal values, each as its least, its greatest and their number, in no
    /// particular order.
    pub fn groups(&self) -> impl Iterator<Item = (f64, f64, u64)> {
        let bins = self.loose.iter().copied().map(Bin::of).chain(self.bins.values().copied());
        bins.map(|bin| (bin.low, bin.high, bin.count))
    }

    /// How many values are at most `limit`, taking those of a bin to be evenly spread.
    pub(super) fn count_within(&self, limit: f64) -> f64 {
        let within = |(low, high, count): (f64, f64, u64)| match count as f64 {
            count if low < high && (low..high).contains(&limit) => {
                1.0 + (count - 2.0) * (limit - low) / (high - low)
            }
            count => count * f64::from(high <= limit),
        };
        self.groups().fold(0.0, |sum, group| sum + within(group))
    }

    fn binned(&self) -> Cow<'_, BTreeMap<i32, Bin>> {
        let mut bins = Cow::Borrowed(&self.bins);
        self.loose.iter().for_each(|&value| Bin::of(value).add_to(bins.to_mut()));
        bins
    }
}

impl PartialEq for Histogram {
    fn eq(&self, other: &Self) -> bool {
        self.binned() == other.binned()
    }
}
