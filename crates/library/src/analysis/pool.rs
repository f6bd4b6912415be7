//! The workers that analyse files, for the app and the command alike.

use super::cache::CacheEntry;
use super::{Analysis, Cache};
use crate::Track;
use rhythmoscope::{Column, Curve, Event, Listener, Settings};
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_formats::replace::Stamp;
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// How files are analysed.
#[derive(Default)]
pub struct AnalysisPool {
    /// Those of the engine.
    pub settings: Settings,
    /// Feeds the engine so many samples at a time, as a host would.
    pub block_size: Option<NonZeroUsize>,
    /// Whether each result has its whole report.
    pub keeps_report: bool,
    /// Without a number, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Where results are remembered, if anywhere.
    pub cache: Option<Cache>,
}

impl AnalysisPool {
    /// Progress counts in files, since bytes say little of the work where MP3 and WAV are mixed.
    pub const STEPS_PER_FILE: u64 = 200;

    /// Hands `take` the results in order. If that fails, it stops once the files in hand are done.
    pub fn run<E>(
        &self,
        files: &[PathBuf],
        advance: impl Fn(u64) + Sync,
        mut take: impl FnMut(&Path, Result<Analysis, FileError>) -> Result<(), E>,
    ) -> Result<(), E> {
        let threads = self.threads.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let (next, work_on) =
            (&AtomicUsize::new(0), &|path: &Path| self.analyse(path, &advance, &mut |_| {}));
        thread::scope(|scope| {
            // Bounded, so that results do not pile up behind a slow reader of stdout.
            let (sender, receiver) = mpsc::sync_channel(0);
            for sender in
                std::iter::repeat_n(sender, if files.len() > 1 { threads.min(files.len()) } else { 0 })
            {
                let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&it| it < files.len());
                let work = move || {
                    std::iter::from_fn(claim).all(|it| sender.send((it, work_on(&files[it]))).is_ok())
                };
                // If the system has no thread to spare, the work is done below.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            let mut early = HashMap::new();
            for (due, path) in files.iter().enumerate() {
                while !early.contains_key(&due) {
                    let (index, outcome) = receiver.recv().unwrap_or_else(|_| (due, work_on(path)));
                    early.insert(index, outcome);
                }
                early.remove(&due).map_or(Ok(()), |outcome| take(path, outcome))?;
            }
            Ok(())
        })
    }

    /// One file as it is now, on this thread. Unless it is remembered, `listener` hears all that is found, and
    /// `advance` is called with numbers that add up to [`Self::STEPS_PER_FILE`]. The work waits for both.
    pub fn analyse(
        &self,
        path: &Path,
        advance: &dyn Fn(u64),
        listener: &mut dyn Listener,
    ) -> Result<Analysis, FileError> {
        advance(0);
        let (stamp, entry) = (Stamp::of(path), self.cache_entry(path));
        let remembered =
            entry.as_ref().zip(stamp.as_ref().ok()).and_then(|(entry, &it)| entry.load(Some(it)));
        if let Some(analysis) = remembered.filter(|it| it.report.is_some() || !self.keeps_report) {
            return Ok(analysis);
        }
        let mut follower = Follower { listener, advance, duration_s: f64::INFINITY, steps: 0 };
        // One bad file must not take a thread with it, and leave the rest waiting.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.afresh(path, stamp?, &mut follower)))
            .unwrap_or_else(|_| Err(FileError::new(path, "it could not be decoded")));
        advance(Self::STEPS_PER_FILE - follower.steps);
        outcome.inspect(|analysis| entry.iter().for_each(|entry| entry.store(analysis)))
    }

    fn afresh(&self, path: &Path, stamp: Stamp, follower: &mut Follower) -> Result<Analysis, FileError> {
        let mut file = AudioFile::open(path)?;
        follower.duration_s = file.duration_s().unwrap_or(f64::INFINITY);
        let report = file.analyze_in_blocks(self.settings, self.block_size, follower)?;
        Ok(Analysis {
            track: Track::new(path, &file, &report),
            warnings: file.warnings(),
            is_cut_short: file.is_cut_short(),
            report: self.keeps_report.then_some(report),
            is_remembered: false,
            stamp,
        })
    }

    /// A file's last result, whether or not it has changed since.
    pub(crate) fn last_known(&self, path: &Path) -> Option<Analysis> {
        self.cache_entry(path)?.load(None)
    }

    /// After a change of its tags alone, a file keeps the result that it had in its `former` state.
    pub(crate) fn carry_over(&self, path: &Path, former: Stamp) {
        if let (Some(entry), Ok(stamp)) = (self.cache_entry(path), Stamp::of(path))
            && let Some(analysis) = entry.load(Some(former))
        {
            entry.store(&Analysis { stamp, ..analysis });
        }
    }

    fn cache_entry<'a>(&'a self, path: &'a Path) -> Option<CacheEntry<'a>> {
        self.cache.as_ref()?.entry(path, format!("{:?}", (self.settings, self.block_size)))
    }
}

/// Tells how far the analysis of one file has come, and passes on what it finds.
struct Follower<'a, 'b> {
    listener: &'a mut (dyn Listener + 'b),
    advance: &'a dyn Fn(u64),
    duration_s: f64,
    steps: u64,
}

impl Listener for Follower<'_, '_> {
    fn event(&mut self, event: Event) {
        let share = (event.detected_at() / self.duration_s).min(1.0);
        let steps = (share * AnalysisPool::STEPS_PER_FILE as f64) as u64;
        if steps > self.steps {
            (self.advance)(steps - std::mem::replace(&mut self.steps, steps));
        }
        self.listener.event(event);
    }

    fn column(&mut self, column: &Column) {
        self.listener.column(column);
    }

    fn curve(&mut self, curve: &Curve) {
        self.listener.curve(curve);
    }
}
