//! One model on threads and ranks, against the ordinary simulator.

mod cells;
#[cfg(all(feature = "mpi", unix))]
#[path = "../study/cluster.rs"]
mod cluster;
mod failures;
mod networks;
#[cfg(all(feature = "mpi", unix))]
mod ranks;

#[track_caller]
fn assert_mentions(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
