//! Passes over all the onsets, on threads that end with the pass.
//!
//! A pool's threads would outlive the call, and in a plugin the library that holds their code.

use super::options::LearnError;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{panic, thread};

/// The onsets between two reports of progress.
pub(super) const BATCH_ONSETS: usize = 64;
/// The fewest onsets that are worth a thread.
const THREAD_ONSETS: usize = 1024;

pub(super) struct Workers<'a> {
    onsets: usize,
    threads: usize,
    /// The onsets visited so far, and those that all the planned passes will visit.
    visited: AtomicUsize,
    planned: usize,
    watch: &'a (dyn Fn(f32) -> ControlFlow<()> + Sync),
}

impl<'a> Workers<'a> {
    pub fn new(
        onsets: usize,
        passes: usize,
        threads: usize,
        watch: &'a (dyn Fn(f32) -> ControlFlow<()> + Sync),
    ) -> Self {
        let threads = threads.min(onsets / THREAD_ONSETS).max(1);
        Self { onsets, threads, visited: AtomicUsize::new(0), planned: onsets.saturating_mul(passes), watch }
    }

    /// Gives each thread a stretch of the onsets and a result of its own to `work` on, batch by
    /// batch, then merges the results in the order of the stretches. The caller is the first thread.
    pub fn pass<T: Send>(
        &self,
        start: impl Fn() -> T + Sync,
        work: impl Fn(&mut T, Range<usize>) + Sync,
        merge: impl Fn(&mut T, T),
    ) -> Result<T, LearnError> {
        let run = |stretch: usize| {
            let [from, to] = [stretch, stretch + 1].map(|edge| edge * self.onsets / self.threads);
            let mut result = start();
            for first in (from..to).step_by(BATCH_ONSETS) {
                let count = BATCH_ONSETS.min(to - first);
                work(&mut result, first..first + count);
                let visited = self.visited.fetch_add(count, Relaxed) + count;
                if (self.watch)(visited as f32 / self.planned as f32).is_break() {
                    return Err(LearnError::Cancelled);
                }
            }
            Ok(result)
        };
        thread::scope(|scope| {
            let others: Vec<_> = (1..self.threads).map(|stretch| scope.spawn(move || run(stretch))).collect();
            let mut merged = run(0)?;
            for other in others {
                merge(&mut merged, other.join().unwrap_or_else(|cause| panic::resume_unwind(cause))?);
            }
            Ok(merged)
        })
    }
}
