//! Whether the process is a rank of an MPI job.

/// Without a launcher MPI is left alone, since starting it takes time and fails on many a login node.
pub(crate) fn started_this_process() -> bool {
    let set = |name| std::env::var_os(name).is_some();
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"].into_iter().any(set)
}
