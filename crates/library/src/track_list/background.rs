//! Keeps the pool at work on the list, while the page goes on drawing.

use crate::{AnalysisPool, CorrectionHistory, FileAnalysis, Recording, Store};
use crossbeam::channel::{self, Receiver, Sender};
use parking_lot::{Condvar, Mutex};
use rhythmoscope_formats::FileError;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

/// What became of a file.
pub(super) struct Finding {
    pub path: PathBuf,
    pub result: Result<(FileAnalysis, CorrectionHistory), FileError>,
    /// Otherwise it is what the cache last knew, and the file has yet to be looked at.
    pub is_final: bool,
}

struct Workplace {
    pool: Arc<AnalysisPool>,
    store: Arc<Store>,
    is_paused: Mutex<bool>,
    resumed: Condvar,
    findings: Sender<Finding>,
}

/// The work ends after the files in hand when it is dropped.
pub(super) struct Background {
    workplace: Arc<Workplace>,
    batches: Sender<Vec<PathBuf>>,
    pub findings: Receiver<Finding>,
}

impl Background {
    pub fn start(pool: Arc<AnalysisPool>, store: Arc<Store>, is_paused: bool) -> Self {
        let ((batches, waiting), (sender, findings)) =
            (channel::unbounded::<Vec<PathBuf>>(), channel::unbounded());
        let (is_paused, resumed) = (Mutex::new(is_paused), Condvar::new());
        let workplace = Arc::new(Workplace { pool, store, is_paused, resumed, findings: sender });
        let shared = Arc::clone(&workplace);
        thread::spawn(move || {
            let wait_while_paused =
                |_| shared.resumed.wait_while(&mut shared.is_paused.lock(), |is_so| *is_so);
            let report = |path: &Path, analysis| shared.report(path, analysis, true).ok_or(());
            waiting.iter().try_for_each(|files| shared.pool.run(&files, wait_while_paused, report))
        });
        Self { workplace, batches, findings }
    }

    pub fn pool(&self) -> &Arc<AnalysisPool> {
        &self.workplace.pool
    }

    /// Telling whether a file has changed takes a read of it, so what the cache knows comes first.
    pub fn add(&self, paths: Vec<PathBuf>) {
        let (shared, batches) = (Arc::clone(&self.workplace), self.batches.clone());
        thread::spawn(move || {
            let (mut known, mut unknown) = (Vec::new(), Vec::new());
            for path in paths {
                match shared.pool.last_known(&path) {
                    Some(analysis) => shared.report(&path, Ok(analysis), false).map(|()| known.push(path))?,
                    None => unknown.push(path),
                }
            }
            batches.send([unknown, known].concat()).ok()
        });
    }

    pub fn is_paused(&self) -> bool {
        *self.workplace.is_paused.lock()
    }

    pub fn pause(&self, is_paused: bool) {
        *self.workplace.is_paused.lock() = is_paused;
        self.workplace.resumed.notify_all();
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.pause(false);
    }
}

impl Workplace {
    /// `None` if nobody listens any more.
    fn report(&self, path: &Path, analysis: Result<FileAnalysis, FileError>, is_final: bool) -> Option<()> {
        let result = analysis.and_then(|analysis| {
            let history = self.store.history(&Recording::of(&analysis.track, &self.pool))?;
            Ok((FileAnalysis { report: None, ..analysis }, history))
        });
        self.findings.send(Finding { path: path.to_owned(), result, is_final }).ok()
    }
}
