//! Every state of the naive simulator, found by trying every choice of every coordinator with every
//! order of all imminent atomics. It keeps the true clock, and every elapsed time of an active atomic.

use std::collections::HashMap;

use super::{Letter, Message, Processor, Spec};

/// Each atomic's state and the bits of its remaining time.
pub type View = Vec<(u64, u64)>;

pub struct State {
    pub view: View,
    /// The time to whatever follows.
    pub wait: f64,
    /// The states that follow, and whether by a round.
    pub next: Vec<(usize, bool)>,
}

#[derive(Clone)]
struct Moment {
    root: Processor,
    now: f64,
    tick: f64,
}

impl Processor {
    fn each(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        if let Self::Coordinator { children, .. } = self {
            children.iter_mut().for_each(|child| child.each(visit));
        }
    }

    /// How many settings it has for a round at `now`, in which so many atomics are imminent.
    fn settings(&self, now: f64, imminent: usize) -> usize {
        match self {
            Self::Simulator { next, .. } if *next == now => imminent,
            Self::Coordinator { kind: Some(_), children, .. } => {
                children.iter().filter(|child| child.next() == now).count().max(1)
            }
            _ => 1,
        }
    }
}

impl Moment {
    /// The view, and the times that it leaves out.
    fn key(&mut self) -> (View, Vec<u64>) {
        let (now, mut view, mut times) =
            (self.now, Vec::new(), vec![(self.tick - self.now).to_bits()]);
        self.root.each(&mut |processor| {
            if let Processor::Simulator { brain, last, next, .. } = processor {
                view.push((brain.history()[0].state, (*next - now).to_bits()));
                times.extend(next.is_finite().then(|| (now - *last).to_bits()));
            }
        });
        (view, times)
    }

    /// Each imminent atomic takes any turn, so some take the same one; they then go by address.
    fn rounds(&self, now: f64, input: Option<Message>, tick: f64) -> Vec<Self> {
        let (mut root, mut imminent, mut combinations) = (self.root.clone(), 0, 1);
        root.each(&mut |p| {
            imminent += usize::from(matches!(p, Processor::Simulator { next, .. } if *next == now))
        });
        root.each(&mut |processor| combinations *= processor.settings(now, imminent));
        let round = |mut digits: usize| {
            let mut root = root.clone();
            root.each(&mut |processor| {
                let settings = processor.settings(now, imminent);
                match processor {
                    Processor::Simulator { turn, .. } => *turn = digits % settings,
                    Processor::Coordinator { pick, .. } => *pick = Some(digits % settings),
                }
                digits /= settings;
            });
            if imminent > 0 {
                root.output(now, &[0]);
            }
            let letter = |message| Letter { rank: (Vec::new(), vec![0]), port: 0, message };
            root.transition(now, input.into_iter().map(letter).collect());
            Self { root, now, tick }
        };
        (0..combinations).map(round).collect()
    }
}

/// The first is the start. One of `inputs` may come at each multiple of `step`.
pub fn states(spec: &Spec, classic: bool, inputs: &[Message], step: f64) -> Vec<State> {
    let tick = if inputs.is_empty() { f64::INFINITY } else { 0.0 };
    let mut moments = vec![Moment { root: Processor::new(spec, classic), now: 0.0, tick }];
    let mut numbers = HashMap::from([(moments[0].key(), 0)]);
    let mut states = Vec::new();
    while let Some(mut moment) = moments.get(states.len()).cloned() {
        let now = moment.root.next().min(moment.tick);
        let mut after = Vec::new();
        if now.is_finite() && now == moment.root.next() {
            after.extend(moment.rounds(now, None, moment.tick).into_iter().map(|m| (m, true)));
        } else if now.is_finite() {
            after.push((Moment { now, tick: now + step, ..moment.clone() }, false));
        }
        for &input in inputs.iter().filter(|_| now == moment.tick) {
            after
                .extend(moment.rounds(now, Some(input), now + step).into_iter().map(|m| (m, true)));
        }
        let mut number = |mut moment: Moment| {
            *numbers.entry(moment.key()).or_insert_with(|| {
                moments.push(moment);
                moments.len() - 1
            })
        };
        let mut next: Vec<_> =
            after.into_iter().map(|(m, is_round)| (number(m), is_round)).collect();
        next.sort_unstable();
        next.dedup();
        states.push(State { view: moment.key().0, wait: now - moment.now, next });
    }
    states
}
