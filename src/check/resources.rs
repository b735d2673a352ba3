//! The workers and the memory that a check may use.

use sysinfo::{MemoryRefreshKind, System};

use crate::syntax::Diagnostic;

/// The reader recurses over the syntax tree, to a depth that it limits.
const STACK_BYTES: usize = 64 << 20;

/// Runs `work` on `jobs` workers, or on one for each core.
pub(crate) fn with_workers<T: Send>(jobs: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    let jobs = jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).clamp(1, 256);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(STACK_BYTES).build();
    pool.map(|pool| pool.install(work)).map_err(|error| Diagnostic::error(format!("cannot start the workers: {error}")))
}

/// Most of the memory that the machine, or its container, has free.
pub(crate) fn default_memory() -> u64 {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let container = system.cgroup_limits().map(|limits| limits.total_memory.saturating_sub(limits.rss));
    let known = container.into_iter().chain([system.available_memory()]).filter(|&bytes| bytes > 0);
    known.min().map_or(2 << 30, |bytes| bytes / 5 * 4)
}
