//! Results remembered between runs: a small file for each audio file and choice of settings.
//!
//! An entry is a line with its key and a line of JSON.

use super::FileAnalysis;
use crate::Index;
use rhythmoscope_formats::replace::Stamp;
use rhythmoscope_formats::{FileError, InFile, replace_file};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// A folder of results.
#[derive(Clone)]
pub struct Cache {
    folder: PathBuf,
    failure: OnceLock<FileError>,
}

/// The place for one file's result. A newer result takes the older's, so the cache does not grow with each edit.
pub(super) struct CacheEntry<'a> {
    cache: &'a Cache,
    audio: &'a Path,
    file: PathBuf,
    /// The key, but for the state of the audio file.
    subject: String,
}

impl Cache {
    /// Raise this whenever a file's result or an entry's layout changes; `tests/analysis_version.rs` tells when.
    /// Every library is then analysed again, so nothing else may be in the key.
    pub const ANALYSIS_VERSION: u32 = 1;

    /// Without a folder, the user's own for caches.
    pub fn open(folder: Option<PathBuf>) -> Option<Self> {
        let folder = folder.or_else(|| Some(dirs::cache_dir()?.join("rhythmoscope")))?;
        Some(Self { folder, failure: OnceLock::new() })
    }

    /// Why results could not be stored, if any could not.
    pub fn failure(&self) -> Option<&FileError> {
        self.failure.get()
    }

    pub(super) fn index_folder(&self) -> PathBuf {
        self.folder.join("index")
    }

    pub(super) fn entry<'a>(&'a self, audio: &'a Path, settings: String) -> Option<CacheEntry<'a>> {
        let real = audio.canonicalize().ok().filter(|path| path.is_file())?;
        let file = self.file_of(&real, &settings);
        let subject = format!("v{} {:?} ", Self::ANALYSIS_VERSION, (real, settings));
        Some(CacheEntry { cache: self, audio, file, subject })
    }

    /// `real` is an audio file's path without links.
    pub(super) fn file_of(&self, real: &Path, settings: &str) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        (real, settings).hash(&mut hasher);
        self.folder.join(format!("{:016x}.analysis", hasher.finish()))
    }
}

impl Index {
    /// The one that goes with a cache, or else an unsaved one.
    pub fn beside(cache: Option<&Cache>) -> Self {
        cache.map_or_else(Self::unsaved, |cache| Self::open(cache.index_folder()))
    }
}

impl CacheEntry<'_> {
    /// Without a `stamp`, the last result, whether or not the file has changed since.
    pub fn load(&self, stamp: Option<Stamp>) -> Option<FileAnalysis> {
        let key = stamp.map_or_else(|| self.subject.clone(), |stamp| self.key(stamp));
        let entry = fs::read(&self.file).ok().filter(|entry| entry.starts_with(key.as_bytes()))?;
        let mut analysis: FileAnalysis =
            serde_json::from_slice(entry.splitn(2, |&byte| byte == b'\n').nth(1)?).ok()?;
        // The file may be named in another way than it was then.
        analysis.track.path = self.audio.to_owned();
        if let Some(report) = &mut analysis.report {
            report.source.path = self.audio.to_string_lossy().into_owned();
        }
        Some(FileAnalysis { is_remembered: true, stamp: stamp.unwrap_or_default(), ..analysis })
    }

    pub fn store(&self, analysis: &FileAnalysis) {
        let stored = fs::create_dir_all(&self.cache.folder).in_file(&self.cache.folder).and_then(|()| {
            replace_file(&self.file, |out| {
                out.write_all(self.key(analysis.stamp).as_bytes())?;
                Ok(serde_json::to_writer(out, analysis)?)
            })
        });
        if let Err(failure) = stored {
            self.cache.failure.get_or_init(|| failure);
        }
    }

    fn key(&self, stamp: Stamp) -> String {
        format!("{}{stamp:?}\n", self.subject)
    }
}
