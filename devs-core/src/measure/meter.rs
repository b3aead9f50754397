//! Recording.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::setup::Cuts;
use super::{Histogram, Reading, Setup};
use crate::Time;
use crate::random::fnv1a;

/// The name of something that a [`Meter`] records, and how its values add up. Make it a `const`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Measure {
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::checkpoint::interned"))]
    pub(super) name: Name,
    /// Of the name, to find it with one comparison.
    hash: u64,
    pub(super) kind: Kind,
    pub(super) index: Option<usize>,
}

/// Spelled out, the type would make `serde` borrow the name from the file.
type Name = &'static str;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Kind {
    Level,
    Rate,
    Mean,
    Sample,
}

impl Measure {
    /// A value that holds until the next is recorded, such as a queue's length; 0 at first. Its
    /// figure is the mean over time.
    #[must_use]
    pub const fn level(name: &'static str) -> Self {
        Self::new(name, Kind::Level)
    }

    /// Amounts that add up, such as finished jobs. Its figure is their sum for a unit of time.
    #[must_use]
    pub const fn rate(name: &'static str) -> Self {
        Self::new(name, Kind::Rate)
    }

    /// Observations, whose figure is their mean. Record 1 or 0 for a share.
    #[must_use]
    pub const fn mean(name: &'static str) -> Self {
        Self::new(name, Kind::Mean)
    }

    /// As [`mean`](Self::mean), with a [`Histogram`]. Infinity stands for a time that never ended,
    /// such as the wait of a lost job: it counts in [`Reading::share_within`] alone.
    #[must_use]
    pub const fn sample(name: &'static str) -> Self {
        Self::new(name, Kind::Sample)
    }

    /// The same measure, kept apart for one class, pool or the like, as `name[index]`.
    #[must_use]
    pub const fn of(self, index: usize) -> Self {
        Self { index: Some(index), ..self }
    }

    #[inline(always)]
    fn bit(&self) -> u64 {
        1 << (self.hash % 64)
    }

    const fn new(name: &'static str, kind: Kind) -> Self {
        Self { name, hash: fnv1a(name), kind, index: None }
    }
}

/// Where an atomic records its measures. It is one word, and off by default.
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Meter(Option<Box<Records>>);

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Records {
    path: String,
    setup: Setup,
    /// A bit for each wanted measure, by its hash, to skip most others without a call. The second
    /// is for those with an index.
    sieves: [u64; 2],
    /// As declared, each followed by its indexed forms in rising order.
    tracks: Vec<Track>,
    pending: usize,
}

/// All that is known of one measure.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Track {
    pub(super) measure: Measure,
    /// Otherwise it only stands for its indexed forms.
    is_wanted: bool,
    pub(super) slices: Vec<Slice>,
    /// The slice that was used last, and the times after whose start and up to whose end it counts.
    latest: (usize, Range<f64>),
    /// A level's part and whole, which have held from `since` on.
    pub(super) level: (f64, f64),
    pub(super) since: f64,
}

#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Slice {
    pub(super) sum: f64,
    pub(super) weight: f64,
    /// The samples that were infinite.
    pub(super) endless: f64,
    pub(super) histogram: Histogram,
}

impl Meter {
    /// The meter to offer to the atomic at `path`, unless nothing is wanted of it.
    pub(crate) fn offered(setup: &Setup, path: &str) -> Option<Self> {
        let records = || Records {
            path: path.into(),
            setup: setup.clone(),
            sieves: [0; 2],
            tracks: Vec::new(),
            pending: 0,
        };
        setup.wants(path, |_| true).then(|| Self(Some(Box::new(records()))))
    }

    /// Declares what it records. Values of any other measure are ignored.
    #[must_use]
    pub fn with(mut self, measures: impl IntoIterator<Item = Measure>) -> Self {
        if let Some(records) = &mut self.0 {
            measures.into_iter().for_each(|measure| records.declare(measure));
        }
        self
    }

    /// Whether it records, for an atomic that has work to do before it can.
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    /// Records `value` for the instant `time`. That is now for a level; any other value may be
    /// booked to an earlier instant, such as a job's arrival.
    #[inline(always)]
    pub fn record(&mut self, measure: Measure, time: impl Time, value: f64) {
        self.record_ratio(measure, time, value, 1.0);
    }

    /// Records `part` out of `whole`, such as the busy servers out of those on duty. The figure of
    /// a level or a mean is all the parts over all the wholes.
    #[inline(always)]
    pub fn record_ratio(&mut self, measure: Measure, time: impl Time, part: f64, whole: f64) {
        if let Some(records) = &mut self.0
            && records.sieves[usize::from(measure.index.is_some())] & measure.bit() != 0
        {
            records.record(measure.hash, measure.index, time.to_f64(), (part, whole));
        }
    }

    /// Notes how many observations have begun and are not yet recorded, such as the waits of the
    /// jobs in a queue. A study warns if its means leave out too many.
    #[inline(always)]
    pub fn set_pending(&mut self, count: usize) {
        if let Some(records) = &mut self.0 {
            records.pending = count;
        }
    }

    pub(crate) fn read(&self, now: f64, visit: &mut dyn FnMut(&Reading<'_>)) {
        let Some(records) = &self.0 else { return };
        for track in records.tracks.iter().filter(|track| track.is_wanted) {
            visit(&Reading::whole(&records.path, track, records.setup.cuts, now, records.pending));
        }
    }
}

impl Records {
    fn declare(&mut self, measure: Measure) {
        let is_new = self.tracks.iter().all(|track| track.measure.hash != measure.hash);
        let is_wanted = self.setup.wants(&self.path, |name| name == measure.name);
        let by_index = self.setup.wants(&self.path, |name| {
            name.strip_prefix(measure.name).is_some_and(|rest| rest.starts_with('['))
        });
        if is_new && (is_wanted || by_index) {
            self.sieves[0] |= measure.bit() * u64::from(is_wanted);
            self.sieves[1] |= measure.bit() * u64::from(by_index);
            self.tracks.push(Track { is_wanted, ..Track::new(Measure { index: None, ..measure }) });
        }
    }

    fn record(&mut self, hash: u64, index: Option<usize>, time: f64, value: (f64, f64)) {
        let Some(mut place) = self.tracks.iter().position(|t| t.measure.hash == hash) else {
            return;
        };
        if let Some(number) = index {
            // Indices that run from 0 are each in their own place.
            let usual = (place + 1).saturating_add(number);
            let fits = |track: &Track| track.measure.hash == hash && track.measure.index == index;
            place = if self.tracks.get(usual).is_some_and(fits) {
                usual
            } else {
                self.find_or_add(place, number)
            };
        }
        self.tracks[place].record(&self.setup.cuts, time, value);
    }

    /// The place of an indexed form of the measure that is declared at `declared`.
    #[inline(never)]
    fn find_or_add(&mut self, declared: usize, index: usize) -> usize {
        let measure = self.tracks[declared].measure.of(index);
        let is_before =
            |t: &Track| t.measure.hash == measure.hash && t.measure.index < measure.index;
        let place = declared + self.tracks[declared..].partition_point(is_before);
        if self.tracks.get(place).is_none_or(|track| track.measure != measure) {
            self.tracks.insert(place, Track::new(measure));
        }
        place
    }
}

impl Track {
    fn new(measure: Measure) -> Self {
        let (slices, latest) = (Vec::new(), (0, 0.0..0.0));
        Self { measure, is_wanted: true, slices, latest, level: (0.0, 1.0), since: 0.0 }
    }

    #[inline]
    fn record(&mut self, cuts: &Cuts, time: f64, (part, whole): (f64, f64)) {
        let kind = self.measure.kind;
        if kind == Kind::Level {
            if self.level != (part, whole) {
                self.hold_until(cuts, time);
                self.level = (part, whole);
            }
            return;
        }
        let slice = self.slice_at(cuts, time);
        if kind == Kind::Sample && part == f64::INFINITY {
            slice.endless += 1.0;
            return;
        }
        slice.sum += part;
        slice.weight += whole;
        if kind == Kind::Sample && part.is_finite() {
            slice.histogram.record(part);
        }
    }

    #[inline(never)]
    fn hold_until(&mut self, cuts: &Cuts, time: f64) {
        let (part, whole) = self.level;
        while self.since < time {
            self.slice_at(cuts, self.since.next_up());
            let (slice, end) = (&mut self.slices[self.latest.0], self.latest.1.end.min(time));
            slice.sum += part * (end - self.since);
            slice.weight += whole * (end - self.since);
            self.since = end;
        }
    }

    #[inline]
    fn slice_at(&mut self, cuts: &Cuts, time: f64) -> &mut Slice {
        if !(time > self.latest.1.start && time <= self.latest.1.end) {
            self.move_to(cuts, time);
        }
        &mut self.slices[self.latest.0]
    }

    #[cold]
    fn move_to(&mut self, cuts: &Cuts, time: f64) {
        self.latest = cuts.slice_at(time);
        self.slices.resize_with(self.slices.len().max(self.latest.0 + 1), Slice::default);
    }
}

/// Short, because a model that holds a meter shows it in every line of a trace.
impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Meter")
    }
}
