//! Work that is too slow for the editor's thread.

use crate::Session;
use crossbeam::channel::{self, Receiver, TryRecvError};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

struct StudyJob<T> {
    thread: JoinHandle<()>,
    outcome: Receiver<T>,
    cancelled: Arc<AtomicBool>,
}

/// Runs one job at a time on a thread of its own, so that a long one holds up neither the
/// history nor OSC, and keeps the latest result. Dropping it cancels the job and waits for it.
pub struct Study<T> {
    job: Option<StudyJob<T>>,
    result: Option<T>,
}

impl<T> Default for Study<T> {
    fn default() -> Self {
        Self { job: None, result: None }
    }
}

impl<T> Study<T> {
    /// Starts a job unless one is running, and says whether it did. A long job should return early
    /// once its flag is set. The session's watcher hears when it is done.
    pub fn start(&mut self, session: &Session, job: impl FnOnce(&AtomicBool) -> T + Send + 'static) -> bool
    where
        T: Send + 'static,
    {
        if self.is_running() {
            return false;
        }
        let (sender, outcome) = channel::bounded(1);
        let cancelled = Arc::new(AtomicBool::new(false));
        let (flag, watcher) = (Arc::clone(&cancelled), session.watcher());
        let work = move || {
            let _ = sender.send(job(&flag));
            watcher.announce_change();
        };
        let thread = thread::Builder::new().name("rhythmoscope study".to_owned()).spawn(work);
        self.job = thread.ok().map(|thread| StudyJob { thread, outcome, cancelled });
        self.job.is_some()
    }

    /// Whether a job has yet to finish.
    pub fn is_running(&mut self) -> bool {
        self.collect();
        self.job.is_some()
    }

    /// The result of the last job that finished.
    pub fn result(&mut self) -> Option<&T> {
        self.collect();
        self.result.as_ref()
    }

    /// Takes that result away.
    pub fn take(&mut self) -> Option<T> {
        self.collect();
        self.result.take()
    }

    /// Sets the running job's flag.
    pub fn cancel(&self) {
        self.job.iter().for_each(|job| job.cancelled.store(true, Ordering::Relaxed));
    }

    fn collect(&mut self) {
        match self.job.as_ref().map(|job| job.outcome.try_recv()) {
            None | Some(Err(TryRecvError::Empty)) => return,
            Some(Ok(result)) => self.result = Some(result),
            // The job panicked, which must not take the host with it.
            Some(Err(TryRecvError::Disconnected)) => {}
        }
        self.join();
    }

    fn join(&mut self) {
        if let Some(job) = self.job.take() {
            let _ = job.thread.join();
        }
    }
}

impl<T> Drop for Study<T> {
    fn drop(&mut self) {
        self.cancel();
        self.join();
    }
}
