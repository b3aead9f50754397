//! Reading what was recorded.

use alloc::format;
use alloc::string::String;
use core::ops::Range;

use super::meter::{Kind, Slice, Track};
use super::setup::Cuts;
use super::{Histogram, Setup};
use crate::Time;

/// One measure of one atomic, over the run since its warm-up or over one period; from
/// [`Simulator::read_meters`](crate::Simulator::read_meters).
#[derive(Debug, Clone)]
pub struct Reading<'a> {
    path: &'a str,
    track: &'a Track,
    cuts: Cuts,
    now: f64,
    slices: Range<usize>,
    times: Range<f64>,
    pending: usize,
}

impl<'a> Reading<'a> {
    pub(super) fn whole(
        path: &'a str,
        track: &'a Track,
        cuts: Cuts,
        now: f64,
        pending: usize,
    ) -> Self {
        let (slices, times) = (cuts.slices_after_warmup(), cuts.warmup..now);
        Self { path, track, cuts, now, slices, times, pending }
    }

    /// The atomic's path and the measure's name: `line.press.wait`, or `exit.system_time[2]`.
    pub fn name(&self) -> String {
        let (path, name) = (self.path, self.track.measure.name);
        match self.track.measure.index {
            Some(index) => format!("{path}.{name}[{index}]"),
            None => format!("{path}.{name}"),
        }
    }

    /// The figure, or `None` if there is no data for it.
    pub fn value(&self) -> Option<f64> {
        let (sum, weight) = self.totals();
        (weight > 0.0).then(|| sum / weight)
    }

    /// The time or the number of observations that the figure is a mean over.
    pub fn weight(&self) -> f64 {
        self.totals().1
    }

    /// The observations that its atomic has [pending](super::Meter::set_pending) now, whatever
    /// their index or period. `None` for a level or a rate, which leave nothing out.
    pub fn pending(&self) -> Option<usize> {
        matches!(self.track.measure.kind, Kind::Mean | Kind::Sample).then_some(self.pending)
    }

    /// The reading of the whole run as it will be at `time`, if nothing more is recorded by then.
    /// An earlier time counts as now.
    #[must_use]
    pub fn held_until(&self, time: impl Time) -> Self {
        Self::whole(self.path, self.track, self.cuts, self.now.max(time.to_f64()), self.pending)
    }

    /// Whether its measure is a [sample](super::Measure::sample).
    pub fn is_sample(&self) -> bool {
        self.track.measure.kind == Kind::Sample
    }

    /// The observations of a sample; `None` for any other measure.
    pub fn histogram(&self) -> Option<Histogram> {
        self.is_sample().then(|| {
            let mut all = Histogram::default();
            self.slices().for_each(|slice| all.absorb(&slice.histogram));
            all
        })
    }

    /// The share of a sample's observations that are at most `limit`, and their number, which
    /// includes the infinite ones. `None` if the measure is no sample.
    pub fn share_within(&self, limit: f64) -> Option<(Option<f64>, f64)> {
        self.is_sample().then(|| {
            let within: f64 = self.slices().map(|slice| slice.histogram.count_within(limit)).sum();
            let all = self.slices().fold(0.0, |all, slice| all + slice.weight + slice.endless);
            ((all > 0.0).then(|| within / all), all)
        })
    }

    /// The same measure in each period so far, from time 0. The last may be unfinished.
    pub fn periods(&self) -> impl Iterator<Item = Self> {
        let cuts = self.cuts;
        let count = if cuts.period.is_finite() { cuts.period_at(self.now) + 1 } else { 0 };
        (0..count.min(Setup::MAX_PERIODS)).map(move |period| Self {
            slices: cuts.slices_of(period),
            times: cuts.start_of(period)..cuts.start_of(period + 1).min(self.now),
            ..*self
        })
    }

    fn slices(&self) -> impl Iterator<Item = &Slice> {
        self.track.slices.iter().take(self.slices.end).skip(self.slices.start)
    }

    fn totals(&self) -> (f64, f64) {
        let add = |(sum, weight), slice: &Slice| (sum + slice.sum, weight + slice.weight);
        let (sum, weight) = self.slices().fold((0.0, 0.0), add);
        let time_from = |start: f64| (self.times.end - start.max(self.times.start)).max(0.0);
        match self.track.measure.kind {
            Kind::Level => {
                let ((part, whole), open) = (self.track.level, time_from(self.track.since));
                (sum + part * open, weight + whole * open)
            }
            Kind::Rate => (sum, time_from(0.0)),
            Kind::Mean | Kind::Sample => (sum, weight),
        }
    }
}
