//! Results remembered between runs: a small file for each audio file and choice of settings.
//!
//! An entry is a line with its key and a line of JSON. The key covers the program's source, so
//! only a program of the same source ever reads an entry, and the layout needs no version.

use rhythmoscope::{Report, Settings};
use rhythmoscope_formats::audio::AudioFile;
use rhythmoscope_formats::export::Track;
use rhythmoscope_formats::{FileError, InFile, replace_file};
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// All that is kept of a file.
#[derive(Serialize, Deserialize)]
pub struct Analysis {
    /// Its summary.
    pub track: Track,
    /// The faults that were read past.
    pub warnings: Vec<String>,
    /// A hundred times the size of the rest, so only there when the format needs it.
    pub report: Option<Report>,
    /// Whether it comes from the cache.
    #[serde(skip)]
    pub is_remembered: bool,
}

impl Analysis {
    /// Of a file that has been read to its end.
    pub fn new(path: &Path, file: &AudioFile, report: Report, keeps_report: bool) -> Self {
        let (track, warnings) = (Track::new(path, file, &report), file.warnings());
        Self { track, warnings, report: keeps_report.then_some(report), is_remembered: false }
    }
}

/// How much of each end of a file is compared. Tags lie there, and taggers can keep a file's date.
const COMPARED_BYTES: u64 = 64 << 10;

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
        let slot = cache.and_then(|cache| cache.slot_for(audio));
        match slot.as_ref().and_then(Slot::load).filter(|it| it.report.is_some() || !needs_report) {
            Some(analysis) => Ok(analysis),
            None => analyse().inspect(|analysis| slot.iter().for_each(|slot| slot.store(analysis))),
        }
    }

    /// The file's last result, whether or not it has changed since.
    pub(super) fn last_known(&self, audio: &Path) -> Option<Analysis> {
        self.slot_for_any_state(audio)?.load()
    }

    /// Call it before reading the file, so that a change in the meantime counts as one.
    pub(super) fn slot_for<'a>(&'a self, audio: &'a Path) -> Option<Slot<'a>> {
        let slot = self.slot_for_any_state(audio)?;
        Some(Slot { key: format!("{}{}\n", slot.key, fingerprint(audio).ok()?), ..slot })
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

/// Changes when a file does, at a cost that does not grow with the file.
fn fingerprint(path: &Path) -> io::Result<u64> {
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    let mut hasher = DefaultHasher::new();
    (metadata.len(), metadata.modified()?).hash(&mut hasher);
    #[cfg(unix)]
    {
        // No program can set this date back.
        use std::os::unix::fs::MetadataExt;
        (metadata.ctime(), metadata.ctime_nsec()).hash(&mut hasher);
    }
    let mut ends = Vec::new();
    for offset in [0, metadata.len().saturating_sub(COMPARED_BYTES)] {
        file.seek(SeekFrom::Start(offset))?;
        (&file).take(COMPARED_BYTES).read_to_end(&mut ends)?;
    }
    ends.hash(&mut hasher);
    Ok(hasher.finish())
}
