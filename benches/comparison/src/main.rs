//! Prints the table of ratios. Arguments narrow it to the workloads whose names contain one.

mod nexosim_models;
#[expect(clippy::too_many_arguments, reason = "its macro makes one for each component")]
mod xdevs_no_std_models;
mod xdevs_std_models;

use devs_benches::timing::interleave;
use devs_benches::{BY_HAND, Workload, devstone, phold, ring};

const TURNS: usize = 5;
const PEERS: [&str; 3] = ["xdevs-no-std", "xdevs", "nexosim"];

fn with_peers(mut workload: Workload) -> Workload {
    let ([no_std, std, nexosim], name) = (PEERS, workload.name.clone());
    if name == "gpt" {
        workload =
            workload.with(no_std, xdevs_no_std_models::gpt).with(nexosim, nexosim_models::gpt);
    }
    for (stations, end, _) in
        ring::SIZES.into_iter().filter(|size| name == format!("ring {}", size.0))
    {
        if stations == 8 {
            workload = workload.with(no_std, move || xdevs_no_std_models::ring8(end));
        }
        workload = workload.with(nexosim, move || nexosim_models::ring(stations, end));
    }
    for (processes, end) in
        phold::SIZES.into_iter().filter(|size| name == format!("PHOLD {}", size.0))
    {
        workload = workload.with(nexosim, move || nexosim_models::phold(processes, end));
    }
    for (_, kind, size, units) in devstone::SIZES.into_iter().filter(|size| name == size.0) {
        workload = workload.with(std, move || xdevs_std_models::devstone(kind, size, units));
    }
    workload
}

fn main() {
    let filters: Vec<_> = std::env::args().skip(1).collect();
    let is_wanted =
        |w: &Workload| filters.is_empty() || filters.iter().any(|text| w.name.contains(text));
    println!(
        "| workload | ns per unit | time against by hand | speed against `{}` |",
        PEERS.join("` | `")
    );
    println!("|---|--:|--:|--:|--:|--:|");
    for workload in devs_benches::workloads().into_iter().filter(is_wanted).map(with_peers) {
        let timings = interleave(&workload, TURNS);
        let ours = timings[0].nanos_per_unit;
        let cell = |name: &str, ratio: fn(f64) -> String| {
            let place = workload.contestants.iter().position(|contestant| contestant.name == name);
            place.map(|place| ratio(timings[place].nanos_per_unit / ours)).unwrap_or_default()
        };
        let by_hand = cell(BY_HAND, |ratio| format!("{:.2}×", 1.0 / ratio));
        let peers = PEERS.map(|peer| cell(peer, |ratio| format!("{ratio:.1}×")));
        println!("| {} | {ours:.1} | {by_hand} | {} |", workload.name, peers.join(" | "));
    }
}
