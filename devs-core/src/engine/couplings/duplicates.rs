//! Whether two couplings of the same two ports would carry one message to one place twice.

use alloc::vec::Vec;

use super::declared::{CouplingInfo, Link, Pick};

/// A link that is in `links` twice. They are sorted by source.
pub(super) fn repeated(links: &[Link]) -> Option<Link> {
    let mut sorted = Vec::new();
    links.chunk_by(|a, b| a[..2] == b[..2]).find_map(|of_one_source| {
        sorted.clear();
        sorted.extend_from_slice(of_one_source);
        sorted.sort_unstable();
        sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
    })
}

/// A link that both couplings make. `limits` has how many values each place of a link can take.
///
/// What a coupling does not pick it covers entirely, but it may tie places together: those that
/// are `[_]`, or the two indices of a whole port, which passes each index on as it is. Tied places
/// form a group with one value, and only groups that both tables fix tell links apart.
pub(super) fn shared(
    [earlier, later]: [(&CouplingInfo, &[Link]); 2],
    limits: [usize; 4],
) -> Option<Link> {
    let mut groups = [0, 1, 2, 3];
    for picks in [earlier.0.picks(), later.0.picks()] {
        let keeps_index = picks[1] == Pick::All && picks[3] == Pick::All;
        let addressed: Vec<_> = (0..4).filter(|&at| picks[at] == Pick::Address).collect();
        for tied in addressed.windows(2).chain(keeps_index.then_some(&[1, 3][..])) {
            let (kept, merged) = (groups[tied[0]], groups[tied[1]]);
            groups = groups.map(|group| if group == merged { kept } else { group });
        }
    }
    // The value of each place that a link fixes; `None` if it cannot meet the ties.
    let values = |coupling: &CouplingInfo, link: &Link| {
        let mut of_group = [None; 4];
        for at in (0..4).filter(|&at| coupling.picks()[at] == Pick::Table) {
            if *of_group[groups[at]].get_or_insert(link[at]) != link[at] {
                return None;
            }
        }
        let values = groups.map(|group| of_group[group]);
        let is_addressed =
            |at: usize| [earlier.0, later.0].iter().any(|c| c.picks()[at] == Pick::Address);
        let fits = |at: usize| !is_addressed(at) || (values[at].unwrap_or(0) as usize) < limits[at];
        (0..4).all(fits).then_some(values)
    };
    let is_fixed = |coupling: &CouplingInfo, at: usize| {
        (0..4).any(|other| groups[other] == groups[at] && coupling.picks()[other] == Pick::Table)
    };
    let is_common = [0, 1, 2, 3].map(|at| is_fixed(earlier.0, at) && is_fixed(later.0, at));
    let common =
        |values: &[Option<u32>; 4]| [0, 1, 2, 3].map(|at| values[at].filter(|_| is_common[at]));

    let mut known: Vec<_> = earlier.1.iter().filter_map(|link| values(earlier.0, link)).collect();
    known.sort_unstable_by_key(common);
    later.1.iter().filter_map(|link| values(later.0, link)).find_map(|own| {
        let other = known[known.binary_search_by_key(&common(&own), common).ok()?];
        Some([0, 1, 2, 3].map(|at| own[at].or(other[at]).unwrap_or(0)))
    })
}
