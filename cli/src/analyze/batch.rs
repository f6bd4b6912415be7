//! Analyses files on several threads, and hands the results over in order.

use crate::output::PlotArgs;
use crate::progress::Progress;
use rhythmoscope::{Column, Curve, Event, Listener, Settings};
use rhythmoscope_app::library::{Analysis, Cache};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_plots::piece::{Heard, View};
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// Progress counts in files, since bytes say little of the work where MP3 and WAV are mixed.
pub const STEPS_PER_FILE: u64 = 200;

/// What to do with each file.
pub struct Job<'a> {
    pub settings: Settings,
    pub block_size: Option<NonZeroUsize>,
    pub keeps_report: bool,
    pub plot: &'a PlotArgs,
    pub view: View,
    pub cache: Option<&'a Cache>,
    pub progress: &'a Progress,
}

impl Job<'_> {
    /// Stops, once the files in hand are done, if `take` fails.
    pub fn run(
        &self,
        files: &[PathBuf],
        threads: Option<NonZeroUsize>,
        mut take: impl FnMut(Result<Analysis, FileError>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        if let [file] = files {
            return take(self.work_on(file));
        }
        let threads = threads.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let next = &AtomicUsize::new(0);
        thread::scope(|scope| {
            // Bounded, so that results do not pile up behind a slow reader of stdout.
            let (sender, receiver) = mpsc::sync_channel(0);
            for _ in 0..threads.min(files.len()) {
                let sender = sender.clone();
                thread::Builder::new().spawn_scoped(scope, move || {
                    let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&it| it < files.len());
                    std::iter::from_fn(claim)
                        .all(|index| sender.send((index, self.work_on(&files[index]))).is_ok())
                })?;
            }
            drop(sender);
            let (mut early, mut due) = (HashMap::new(), 0);
            for (index, outcome) in receiver {
                early.insert(index, outcome);
                while let Some(outcome) = early.remove(&due) {
                    take(outcome)?;
                    due += 1;
                }
            }
            Ok(())
        })
    }

    fn work_on(&self, path: &Path) -> Result<Analysis, FileError> {
        let mut watcher =
            Watcher { progress: self.progress, duration_s: f64::INFINITY, steps: 0, heard: None };
        let outcome = Cache::remembered_or(self.cache, path, self.keeps_report, || {
            let analysis = self.analyze(path, &mut watcher)?;
            self.progress.advance(STEPS_PER_FILE - std::mem::replace(&mut watcher.steps, STEPS_PER_FILE));
            Ok(analysis)
        });
        self.progress.skip(STEPS_PER_FILE - watcher.steps);
        outcome
    }

    fn analyze(&self, path: &Path, watcher: &mut Watcher) -> Result<Analysis, FileError> {
        let mut file = AudioFile::open(path)?;
        watcher.duration_s = file.duration_s().unwrap_or(f64::INFINITY);
        watcher.heard = self.plot.plot.is_some().then(Heard::default);
        let report = file.analyze_in_blocks(self.settings, self.block_size, watcher)?;
        if let Some(heard) = watcher.heard.take() {
            self.plot.write(self.view.size(), || self.view.figure(&heard, &report, self.settings))?;
        }
        Ok(Analysis::new(path, &file, report, self.keeps_report))
    }
}

/// Follows the analysis of one file, for the progress bar and the plot.
struct Watcher<'a> {
    progress: &'a Progress,
    duration_s: f64,
    steps: u64,
    heard: Option<Heard>,
}

impl Listener for Watcher<'_> {
    fn event(&mut self, event: Event) {
        let steps = ((event.detected_at() / self.duration_s).min(1.0) * STEPS_PER_FILE as f64) as u64;
        if steps > self.steps {
            self.progress.advance(steps - self.steps);
            self.steps = steps;
        }
        self.heard.iter_mut().for_each(|heard| heard.event(event));
    }

    fn column(&mut self, column: &Column) {
        self.heard.iter_mut().for_each(|heard| heard.column(column));
    }

    fn curve(&mut self, curve: &Curve) {
        self.heard.iter_mut().for_each(|heard| heard.curve(curve));
    }
}
