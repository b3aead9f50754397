//! Showing atomics outside their transitions: all at once, or as they come and go.

use alloc::collections::BTreeMap;
use alloc::string::String;
use core::fmt::Debug;
use core::mem;

use super::state::Engine;
use crate::engine::agenda::Agenda;
use crate::engine::walks::census::Seat;
use crate::engine::walks::change::{Herald, MemberTour, News};
use crate::engine::walks::roster::{Label, Roster};
use crate::engine::walks::tour::{Site, Tour, Tourable, Visitor};
use crate::names::Path;
use crate::{Model, Observer, Port, Snapshot, Time};

pub(crate) type Tell<'a, T> = &'a mut dyn FnMut(News, &Snapshot<'_, T>);

pub(crate) fn listener<T: Time>(
    observer: &mut impl Observer<T>,
) -> impl FnMut(News, &Snapshot<'_, T>) {
    |news, model| match news {
        News::Joins => observer.start(model),
        News::Leaves => observer.leave(model),
    }
}

/// Gives each atomic with the engine's number for its own, and each gate without a snapshot.
struct Inspector<'a, T> {
    now: T,
    agenda: &'a Agenda,
    visit: &'a mut Visit<'a, T>,
}

type Visit<'a, T> = dyn FnMut(usize, &Site<'_>, Option<Snapshot<'_, T>>) + 'a;

impl<T: Time> Visitor for Inspector<'_, T> {
    fn atomic(&mut self, site: &Site<'_>, number: usize, state: Option<&dyn Debug>, last: u64) {
        let [last, planned] = [last, self.agenda.planned(number, self.now.key())].map(T::from_key);
        let Site { path, outline, interior, .. } = *site;
        let snapshot =
            Snapshot { number, path, outline, state, interior, now: self.now, last, planned };
        (self.visit)(number, site, Some(snapshot));
    }

    fn population(&mut self, site: &Site<'_>, gate: usize, _: &'static [Port]) {
        (self.visit)(gate, site, None);
    }
}

impl<M: Model> Engine<M> {
    pub(crate) fn inspect(&self, roster: &Roster, visit: &mut dyn FnMut(&Snapshot<'_, M::Time>)) {
        inspect((self, &self.control.agenda, self.clock.now), roster, visit);
    }

    /// Labels every atomic anew. One whose path had a label keeps its number; of the rest, `tell`
    /// hears.
    pub(crate) fn label(&self, roster: &mut Roster, tell: Tell<'_, M::Time>) {
        label((self, &self.control.agenda, self.clock.now), roster, tell);
    }
}

type Whole<'a, T> = (&'a dyn Tourable, &'a Agenda, T);

fn inspect<T: Time>(
    (model, agenda, now): Whole<'_, T>,
    roster: &Roster,
    visit: &mut dyn FnMut(&Snapshot<'_, T>),
) {
    let mut seen = 0;
    let visit = &mut |id, _: &Site<'_>, snapshot: Option<Snapshot<'_, T>>| {
        if let Some(snapshot) = snapshot {
            visit(&Snapshot { number: roster.number_of(id, seen), ..snapshot });
            seen += 1;
        }
    };
    model.tour(&mut Inspector { now, agenda, visit });
}

fn label<T: Time>((model, agenda, now): Whole<'_, T>, roster: &mut Roster, tell: Tell<'_, T>) {
    let labels = mem::take(&mut roster.labels).into_iter();
    let mut earlier: BTreeMap<String, _> =
        labels.filter_map(|label| Some((label.path, (label.number?, label.outline)))).collect();
    let visit = &mut |id, site: &Site<'_>, snapshot: Option<Snapshot<'_, T>>| match earlier
        .remove(site.path)
    {
        None => welcome(roster, (id, site), snapshot, tell),
        Some((number, _)) => roster.enter(id, site, Some(number)),
    };
    model.tour(&mut Inspector { now, agenda, visit });
    roster.is_kept = true;
    for (path, &(number, ref outline)) in &earlier {
        let (state, interior, planned) = (None, None, T::INFINITY);
        tell(
            News::Leaves,
            &Snapshot { number, path, outline, state, interior, now, last: now, planned },
        );
    }
}

fn welcome<T: Time>(
    roster: &mut Roster,
    (id, site): (usize, &Site<'_>),
    snapshot: Option<Snapshot<'_, T>>,
    tell: Tell<'_, T>,
) {
    let number = roster.next_number;
    roster.enter(id, site, snapshot.map(|_| number));
    if let Some(snapshot) = snapshot {
        roster.next_number += 1;
        tell(News::Joins, &Snapshot { number, ..snapshot });
    }
}

pub(super) struct Announcer<'a, T> {
    pub(super) roster: &'a mut Roster,
    pub(super) now: T,
    pub(super) tell: Tell<'a, T>,
}

impl<T: Time> Herald for Announcer<'_, T> {
    fn announce(&mut self, news: News, seat: &Seat, agenda: &Agenda, member: MemberTour<'_>) {
        let Self { roster, now, tell } = self;
        let path = Path::of_member(&roster.labels[seat.gate as usize].path, seat.number);
        let visit = &mut |id: usize, site: &Site<'_>, snapshot: Option<Snapshot<'_, T>>| {
            if news == News::Joins {
                welcome(roster, (id, site), snapshot, tell);
            } else if let (Label { number: Some(number), .. }, Some(snapshot)) =
                (mem::take(&mut roster.labels[id]), snapshot)
            {
                tell(News::Leaves, &Snapshot { number, ..snapshot });
            }
        };
        member(&mut Tour::within(path, &mut Inspector { now: *now, agenda, visit }));
    }
}
