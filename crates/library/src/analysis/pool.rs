//! The workers that analyse files, for the app and the command alike.

use super::cache::CacheEntry;
use super::{Cache, FileAnalysis};
use crate::{Index, Track};
use rhythmoscope::recognition::{Fingerprint, Fingerprinter, KnownTracks};
use rhythmoscope::{Analyzer, Column, Curve, Event, Listener, Settings};
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_formats::export::AudioPrint;
use rhythmoscope_formats::replace::Stamp;
use rhythmoscope_formats::{FileError, InFile};
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;

/// How files are analysed.
#[derive(Clone, Default)]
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
    /// Where each file's fingerprint goes, if it is to have one.
    pub index: Option<Arc<Index>>,
}

impl AnalysisPool {
    /// Progress counts in files, since bytes say little of the work where MP3 and WAV are mixed.
    pub const STEPS_PER_FILE: u64 = 200;

    /// Hands `take` the results in order. If that fails, it stops once the files in hand are done.
    pub fn run<E>(
        &self,
        files: &[PathBuf],
        advance: impl Fn(u64) + Sync,
        take: impl FnMut(&Path, Result<FileAnalysis, FileError>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.run_with(files, |path| self.analyse(path, &advance, &mut |_| {}), take)
    }

    /// As [`AnalysisPool::run`], with the caller's own work on each file.
    pub fn run_with<T: Send, E>(
        &self,
        files: &[PathBuf],
        work_on: impl Fn(&Path) -> T + Sync,
        mut take: impl FnMut(&Path, T) -> Result<(), E>,
    ) -> Result<(), E> {
        let threads = self.threads.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let (next, work_on) = (&AtomicUsize::new(0), &work_on);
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
    ) -> Result<FileAnalysis, FileError> {
        advance(0);
        let (stamp, entry) = (Stamp::of(path), self.cache_entry(path));
        let remembered =
            entry.as_ref().zip(stamp.as_ref().ok()).and_then(|(entry, &it)| entry.load(Some(it)));
        if let Some(analysis) = remembered.filter(|it| it.report.is_some() || !self.keeps_report) {
            if let Some(index) = self.index.as_ref().filter(|it| it.id_of(path, analysis.stamp).is_none()) {
                index.add(path, analysis.stamp, &guarded(path, || prints_of(path))?.0);
            }
            return Ok(analysis);
        }
        let (analysis, fingerprint) = self.afresh(path, stamp, None, advance, listener)?;
        entry.iter().for_each(|entry| entry.store(&analysis));
        if let Some((index, fingerprint)) = self.index.as_ref().zip(fingerprint) {
            index.add(path, analysis.stamp, &fingerprint);
        }
        Ok(analysis)
    }

    /// As [`AnalysisPool::analyse`], for a recorded set in which to listen for `tracks`. It is never remembered,
    /// since its result changes with theirs.
    pub fn analyse_set(
        &self,
        path: &Path,
        tracks: Box<dyn KnownTracks>,
        advance: &dyn Fn(u64),
        listener: &mut dyn Listener,
    ) -> Result<FileAnalysis, FileError> {
        Ok(self.afresh(path, Stamp::of(path), Some(tracks), advance, listener)?.0)
    }

    fn afresh(
        &self,
        path: &Path,
        stamp: Result<Stamp, FileError>,
        known: Option<Box<dyn KnownTracks>>,
        advance: &dyn Fn(u64),
        listener: &mut dyn Listener,
    ) -> Result<(FileAnalysis, Option<Fingerprint>), FileError> {
        let mut progress = ProgressListener { listener, advance, duration_s: f64::INFINITY, steps: 0 };
        let outcome = guarded(path, || {
            let (stamp, mut file) = (stamp?, AudioFile::open(path)?);
            progress.duration_s = file.duration_s().unwrap_or(f64::INFINITY);
            let mut analyzer = Analyzer::new(file.sample_rate_hz(), self.settings).in_file(path)?;
            if let Some(tracks) = known {
                analyzer = analyzer.with_known_tracks(tracks);
            }
            let mut fingerprinter = self.index.as_ref().map(|_| Fingerprinter::new(file.sample_rate_hz()));
            let tap = |block: &[Vec<f32>]| fingerprinter.iter_mut().for_each(|it| it.process(block));
            let report = file.analyze_with(analyzer, self.block_size, &mut progress, tap)?;
            let analysis = FileAnalysis {
                track: Track::new(path, &file, &report),
                warnings: file.warnings(),
                is_cut_short: file.is_cut_short(),
                report: self.keeps_report.then_some(report),
                is_remembered: false,
                stamp,
            };
            Ok((analysis, fingerprinter.map(Fingerprinter::finish)))
        });
        advance(Self::STEPS_PER_FILE - progress.steps);
        outcome
    }

    /// A file's last result, whether or not it has changed since.
    pub(crate) fn last_known(&self, path: &Path) -> Option<FileAnalysis> {
        self.cache_entry(path)?.load(None)
    }

    /// Whether there is such a result for a path without links. It reads nothing.
    pub(crate) fn has_result_for(&self, real: &Path) -> bool {
        self.cache.as_ref().is_some_and(|cache| cache.file_of(real, &self.cache_key()).exists())
    }

    /// After a change of its tags alone, a file keeps the result and the fingerprint of its `former` state.
    pub(crate) fn carry_over(&self, path: &Path, former: Stamp) {
        let Ok(stamp) = Stamp::of(path) else { return };
        if let Some(entry) = self.cache_entry(path)
            && let Some(analysis) = entry.load(Some(former))
        {
            entry.store(&FileAnalysis { stamp, ..analysis });
        }
        self.any_index().inspect(|index| index.carry_over(path, former, stamp));
    }

    /// The fingerprint of a file that was analysed with this print, unless it has another sound by now.
    pub(super) fn fingerprint(&self, path: &Path, print: &AudioPrint) -> Option<Fingerprint> {
        let indexed =
            self.any_index().and_then(|index| index.fingerprint(index.id_of(path, Stamp::of(path).ok()?)?));
        indexed.or_else(|| {
            let (fingerprint, print_now) = guarded(path, || prints_of(path)).ok()?;
            print_now.matches(print).then_some(fingerprint)
        })
    }

    /// Its own, or else the one that other runs have left beside the cache.
    fn any_index(&self) -> Option<Arc<Index>> {
        self.index.clone().or_else(|| Index::existing(self.cache.as_ref()?.index_folder()).map(Arc::new))
    }

    fn cache_entry<'a>(&'a self, path: &'a Path) -> Option<CacheEntry<'a>> {
        self.cache.as_ref()?.entry(path, self.cache_key())
    }

    fn cache_key(&self) -> String {
        format!("{:?}", (self.settings, self.block_size))
    }
}

/// One bad file must not take a thread with it, and leave the rest waiting.
fn guarded<T>(path: &Path, work: impl FnOnce() -> Result<T, FileError>) -> Result<T, FileError> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(FileError::new(path, "it could not be decoded")))
}

fn prints_of(path: &Path) -> Result<(Fingerprint, AudioPrint), FileError> {
    let mut file = AudioFile::open(path)?;
    let mut fingerprinter = Fingerprinter::new(file.sample_rate_hz());
    while let Some(block) = file.next_block()? {
        fingerprinter.process(block);
    }
    Ok((fingerprinter.finish(), AudioPrint::of(&file)))
}

/// Tells how far the analysis of one file has come, and passes on what it finds.
struct ProgressListener<'a, 'b> {
    listener: &'a mut (dyn Listener + 'b),
    advance: &'a dyn Fn(u64),
    duration_s: f64,
    steps: u64,
}

impl Listener for ProgressListener<'_, '_> {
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
