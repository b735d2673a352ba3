//! The workers that a check runs on.

use crate::source::Diagnostic;

/// The reader recurses over the syntax tree, to a depth that it limits.
const STACK_BYTES: usize = 64 << 20;

/// Runs `work` on `jobs` workers, or on one for each core.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn with_workers<T: Send>(jobs: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    let jobs = jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).clamp(1, 256);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(STACK_BYTES).build();
    pool.map(|pool| pool.install(work)).map_err(|error| Diagnostic::error(format!("cannot start the workers: {error}")))
}

/// A browser gives no threads, so rayon runs everything on this one.
#[cfg(target_family = "wasm")]
pub(crate) fn with_workers<T: Send>(_: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    Ok(work())
}
