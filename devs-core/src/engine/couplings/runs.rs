//! A table's links as a checkpoint holds them, whatever the table's layout.

use alloc::vec::Vec;

use super::declared::Link;

/// The step from each link to the next, and how often it is taken in a row. A line or a ring is a
/// few entries.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Runs(Vec<([i32; 4], u32)>);

impl Runs {
    pub(crate) fn of(links: &[Link]) -> Self {
        let (mut runs, mut last) = (Vec::<([i32; 4], u32)>::new(), Link::default());
        for link in links {
            let step = [0, 1, 2, 3].map(|at| link[at].wrapping_sub(last[at]).cast_signed());
            match runs.last_mut() {
                Some((earlier, count)) if *earlier == step && *count < u32::MAX => *count += 1,
                _ => runs.push((step, 1)),
            }
            last = *link;
        }
        Self(runs)
    }

    pub(super) fn links(&self) -> impl Iterator<Item = Link> {
        let steps = self.0.iter().flat_map(|&(step, count)| (0..count).map(move |_| step));
        steps.scan(Link::default(), |link, step| {
            *link = [0, 1, 2, 3].map(|at| link[at].wrapping_add_signed(step[at]));
            Some(*link)
        })
    }
}
