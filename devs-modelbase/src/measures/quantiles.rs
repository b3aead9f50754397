//! A histogram whose bins have one relative width, so that it needs no range in advance.

use alloc::collections::BTreeMap;

/// Values share a bin when their sign, exponent and this many leading bits agree, which puts them
/// within 2⁻⁸ of one another.
const KEPT_BITS: u32 = 8;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Quantiles(BTreeMap<i32, Bin>);

/// Knowing its extremes makes a bin exact while it holds two values, or any number of equal ones.
#[derive(Clone, Copy, PartialEq)]
struct Bin {
    count: u64,
    low: f64,
    high: f64,
}

impl Quantiles {
    #[inline(never)]
    pub(super) fn record(&mut self, value: f64) {
        let size = (value.abs().to_bits() >> (f64::MANTISSA_DIGITS - 1 - KEPT_BITS)) as i32;
        let key = if value < 0.0 { -size } else { size };
        self.add(key, Bin { count: 1, low: value, high: value });
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        other.0.iter().for_each(|(&key, &bin)| self.add(key, bin));
    }

    fn add(&mut self, key: i32, more: Bin) {
        let bin = self.0.entry(key).or_insert(Bin { count: 0, ..more });
        bin.count += more.count;
        (bin.low, bin.high) = (bin.low.min(more.low), bin.high.max(more.high));
    }

    /// The value that `rank` others precede.
    pub(super) fn at_rank(&self, mut rank: u64) -> Option<f64> {
        for &Bin { count, low, high } in self.0.values() {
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
}
