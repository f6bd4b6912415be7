//! The threads that analyse the library, one for each core.

use super::store::History;
use super::{Analysis, Cache, Store};
use crossbeam::channel::{self, Receiver, Sender};
use parking_lot::{Condvar, Mutex};
use rhythmoscope::Settings;
use rhythmoscope_formats::FileError;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

/// What became of a file.
pub(super) struct Outcome {
    pub path: PathBuf,
    pub result: Result<(Analysis, History), FileError>,
    /// Otherwise it is what the cache last knew, and the file has yet to be looked at.
    pub is_final: bool,
}

struct Shared {
    settings: Settings,
    store: Arc<Store>,
    cache: Option<Arc<Cache>>,
    is_paused: Mutex<bool>,
    resumed: Condvar,
    outcomes: Sender<Outcome>,
}

/// Its threads end after the files in hand when it is dropped.
pub(super) struct Crew {
    shared: Arc<Shared>,
    files: Sender<PathBuf>,
    pub outcomes: Receiver<Outcome>,
}

impl Crew {
    pub fn start(settings: Settings, store: Arc<Store>, cache: Option<Arc<Cache>>) -> Self {
        let ((files, waiting), (sender, outcomes)) = (channel::unbounded::<PathBuf>(), channel::unbounded());
        let (is_paused, resumed) = Default::default();
        let shared = Arc::new(Shared { settings, store, cache, is_paused, resumed, outcomes: sender });
        for _ in 0..thread::available_parallelism().map_or(1, NonZeroUsize::get) {
            let (shared, waiting) = (Arc::clone(&shared), waiting.clone());
            thread::spawn(move || {
                waiting.iter().all(|path| shared.report(shared.analyse(&path), path, true))
            });
        }
        Self { shared, files, outcomes }
    }

    /// Telling whether a file has changed takes a read of it, so what the cache knows comes first.
    pub fn add(&self, paths: Vec<PathBuf>) {
        let (shared, files) = (Arc::clone(&self.shared), self.files.clone());
        thread::spawn(move || {
            let (mut known, mut unknown) = (Vec::new(), Vec::new());
            for path in paths {
                let Some(analysis) = shared.cache.as_ref().and_then(|cache| cache.last_known(&path)) else {
                    unknown.push(path);
                    continue;
                };
                if !shared.report(Ok(analysis), path.clone(), false) {
                    return;
                }
                known.push(path);
            }
            unknown.into_iter().chain(known).for_each(|path| _ = files.send(path));
        });
    }

    pub fn is_paused(&self) -> bool {
        *self.shared.is_paused.lock()
    }

    pub fn pause(&self, is_paused: bool) {
        *self.shared.is_paused.lock() = is_paused;
        self.shared.resumed.notify_all();
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.pause(false);
    }
}

impl Shared {
    fn wait_while_paused(&self) {
        self.resumed.wait_while(&mut self.is_paused.lock(), |is_paused| *is_paused);
    }

    fn analyse(&self, path: &Path) -> Result<Analysis, FileError> {
        self.wait_while_paused();
        Analysis::of(path, self.settings, self.cache.as_deref(), &mut |_| self.wait_while_paused())
    }

    /// Says whether anyone still listens.
    fn report(&self, analysis: Result<Analysis, FileError>, path: PathBuf, is_final: bool) -> bool {
        let result = analysis.and_then(|analysis| {
            let history = self.store.history(&analysis.track.print)?;
            Ok((Analysis { report: None, ..analysis }, history))
        });
        self.outcomes.send(Outcome { path, result, is_final }).is_ok()
    }
}
