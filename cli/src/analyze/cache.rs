//! Results remembered between runs: a small file for each audio file and choice of settings.
//!
//! An entry is a line with its key and a line of JSON. The key covers the program's own file, so
//! only the build that wrote an entry ever reads it, and the layout needs no version.

use rhythmoscope::Report;
use rhythmoscope_formats::export::Track;
use rhythmoscope_formats::{FileError, InFile, replace_file};
use serde::{Deserialize, Serialize};
use std::fmt::Debug;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// All that is kept of a file.
#[derive(Serialize, Deserialize)]
pub struct Analysis {
    pub track: Track,
    pub warnings: Vec<String>,
    /// A hundred times the size of the rest, so only there when the format needs it.
    pub report: Option<Report>,
    #[serde(skip)]
    pub is_remembered: bool,
}

/// How much of each end of a file is compared. Tags lie there, and taggers can keep a file's date.
const COMPARED_BYTES: u64 = 64 << 10;

pub struct Cache {
    folder: PathBuf,
    settings: String,
    build: u64,
    failure: OnceLock<FileError>,
}

/// The place for one file's result, as the file was when the slot was made.
pub struct Slot<'a> {
    cache: &'a Cache,
    audio: &'a Path,
    entry: PathBuf,
    key: String,
}

impl Cache {
    /// `settings` is all that a result depends on, besides the file and the program.
    pub fn open(folder: Option<PathBuf>, settings: impl Debug) -> Option<Self> {
        Some(Self {
            folder: folder.or_else(|| Some(dirs::cache_dir()?.join("rhythmoscope")))?,
            settings: format!("{settings:?}"),
            build: std::env::current_exe().and_then(|program| fingerprint(&program)).ok()?,
            failure: OnceLock::new(),
        })
    }

    /// Call it before reading the file, so that a change in the meantime counts as one.
    pub fn slot_for<'a>(&'a self, audio: &'a Path) -> Option<Slot<'a>> {
        let subject = (audio.canonicalize().ok().filter(|path| path.is_file())?, &self.settings);
        let key = format!("{:?}\n", (&subject, self.build, fingerprint(audio).ok()?));
        // A newer result takes the place of the older, so the cache does not grow with each edit.
        let mut hasher = DefaultHasher::new();
        subject.hash(&mut hasher);
        let entry = self.folder.join(format!("{:016x}.analysis", hasher.finish()));
        Some(Slot { cache: self, audio, entry, key })
    }

    /// Why results could not be stored, if any could not.
    pub fn into_failure(self) -> Option<FileError> {
        self.failure.into_inner()
    }
}

impl Slot<'_> {
    pub fn load(&self) -> Option<Analysis> {
        let (mut entry, mut key) = (BufReader::new(File::open(&self.entry).ok()?), String::new());
        entry.read_line(&mut key).ok().filter(|_| key == self.key)?;
        let mut analysis: Analysis = serde_json::from_reader(entry).ok()?;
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
