//! Results remembered between runs: a small file for each audio file and choice of settings.
//!
//! An entry is a line with its key and a line of JSON. The key covers the program's source, so
//! only a program of the same source ever reads an entry, and the layout needs no version.

use rhythmoscope::{Listener, Report, Settings};
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_formats::export::Track;
use rhythmoscope_formats::replace::Stamp;
use rhythmoscope_formats::{FileError, InFile, replace_file};
use serde::{Deserialize, Serialize};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// All that is kept of a file.
#[derive(Serialize, Deserialize)]
pub struct Analysis {
    /// Its summary.
    pub track: Track,
    /// The faults that were read past.
    pub warnings: Vec<String>,
    /// Whether the file ends too early.
    pub is_cut_short: bool,
    /// A hundred times the size of the rest, so only there when the format needs it.
    pub report: Option<Report>,
    /// Whether it comes from the cache.
    #[serde(skip)]
    pub is_remembered: bool,
    /// The state of the file that it is of.
    #[serde(skip)]
    pub stamp: Stamp,
}

impl Analysis {
    /// Of a file that has been read to its end.
    pub fn new(path: &Path, file: &AudioFile, report: Report, keeps_report: bool) -> Self {
        let (track, warnings) = (Track::new(path, file, &report), file.warnings());
        let (is_cut_short, report) = (file.is_cut_short(), keeps_report.then_some(report));
        Self { track, warnings, is_cut_short, report, is_remembered: false, stamp: Stamp::default() }
    }

    /// Of a file as it is now, from the cache if it can be.
    pub(super) fn of(
        path: &Path,
        settings: Settings,
        cache: Option<&Cache>,
        listener: &mut impl Listener,
    ) -> Result<Self, FileError> {
        let afresh = || {
            let mut file = AudioFile::open(path)?;
            let report = file.analyze(settings, listener)?;
            Ok(Self::new(path, &file, report, false))
        };
        // One bad file must not take a thread with it, and leave the rest waiting.
        catch_unwind(AssertUnwindSafe(|| Cache::remembered_or(cache, path, false, afresh)))
            .unwrap_or_else(|_| Err(FileError::new(path, "it could not be decoded")))
    }
}

/// The results for one choice of settings.
pub struct Cache {
    folder: PathBuf,
    settings: String,
    failure: OnceLock<FileError>,
}

/// The place for one file's result, as the file was when the slot was made.
pub(super) struct Slot<'a> {
    cache: &'a Cache,
    audio: &'a Path,
    entry: PathBuf,
    key: String,
}

impl Cache {
    /// Without a folder, the user's own for caches.
    pub fn open(
        folder: Option<PathBuf>,
        settings: Settings,
        block_size: Option<NonZeroUsize>,
    ) -> Option<Self> {
        Some(Self {
            folder: folder.or_else(|| Some(dirs::cache_dir()?.join("rhythmoscope")))?,
            settings: format!("{:?}", (settings, block_size)),
            failure: OnceLock::new(),
        })
    }

    /// What is remembered of the file as it is, or else what `analyse` gives, which is then remembered.
    pub fn remembered_or(
        cache: Option<&Self>,
        audio: &Path,
        needs_report: bool,
        analyse: impl FnOnce() -> Result<Analysis, FileError>,
    ) -> Result<Analysis, FileError> {
        // Before the file is read, so that a change in the meantime counts as one.
        let stamp = Stamp::of(audio)?;
        let slot = cache.and_then(|cache| cache.slot_for_state(audio, stamp));
        let analysis =
            match slot.as_ref().and_then(Slot::load).filter(|it| it.report.is_some() || !needs_report) {
                Some(analysis) => analysis,
                None => analyse().inspect(|analysis| slot.iter().for_each(|slot| slot.store(analysis)))?,
            };
        Ok(Analysis { stamp, ..analysis })
    }

    /// The file's last result, whether or not it has changed since.
    pub(super) fn last_known(&self, audio: &Path) -> Option<Analysis> {
        self.slot_for_any_state(audio)?.load()
    }

    /// For the file as it is now.
    pub(super) fn slot_for<'a>(&'a self, audio: &'a Path) -> Option<Slot<'a>> {
        self.slot_for_state(audio, Stamp::of(audio).ok()?)
    }

    fn slot_for_state<'a>(&'a self, audio: &'a Path, stamp: Stamp) -> Option<Slot<'a>> {
        let slot = self.slot_for_any_state(audio)?;
        Some(Slot { key: format!("{}{stamp:?}\n", slot.key), ..slot })
    }

    /// Its key is only the beginning of one.
    fn slot_for_any_state<'a>(&'a self, audio: &'a Path) -> Option<Slot<'a>> {
        let subject = (audio.canonicalize().ok().filter(|path| path.is_file())?, &self.settings);
        let key = format!("{} {subject:?} ", env!("RHYTHMOSCOPE_SOURCE_DIGEST"));
        // A newer result takes the place of the older, so the cache does not grow with each edit.
        let mut hasher = DefaultHasher::new();
        subject.hash(&mut hasher);
        let entry = self.folder.join(format!("{:016x}.analysis", hasher.finish()));
        Some(Slot { cache: self, audio, entry, key })
    }

    /// Why results could not be stored, if any could not.
    pub fn failure(&self) -> Option<&FileError> {
        self.failure.get()
    }
}

impl Slot<'_> {
    pub fn load(&self) -> Option<Analysis> {
        let entry = fs::read(&self.entry).ok().filter(|entry| entry.starts_with(self.key.as_bytes()))?;
        let mut analysis: Analysis =
            serde_json::from_slice(entry.splitn(2, |&byte| byte == b'\n').nth(1)?).ok()?;
        // The file may be named in another way than it was then.
        analysis.track.path = self.audio.to_owned();
        if let Some(report) = &mut analysis.report {
            report.source.path = self.audio.to_string_lossy().into_owned();
        }
        Some(Analysis { is_remembered: true, ..analysis })
    }

    pub fn store(&self, analysis: &Analysis) {
        let stored = fs::create_dir_all(&self.cache.folder).in_file(&self.cache.folder).and_then(|()| {
            replace_file(&self.entry, |out| {
                out.write_all(self.key.as_bytes())?;
                Ok(serde_json::to_writer(out, analysis)?)
            })
        });
        if let Err(failure) = stored {
            self.cache.failure.get_or_init(|| failure);
        }
    }
}
