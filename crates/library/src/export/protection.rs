//! What an export may replace. Our own earlier output is known by the record that was made of it.

use crate::{Store, Template, TemplateFolder};
use rhythmoscope_formats::overwrite::{Guard, Output, Provenance, Refusal};
use rhythmoscope_formats::replace::{Replacement, Stamp, is_special};
use rhythmoscope_formats::{FileError, InFile, replace_file};
use siphasher::sip::SipHasher13;
use std::fs::File;
use std::hash::Hasher;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

/// Why a file was not written.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// It would have taken the place of the user's work.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// Any other cause.
    #[error(transparent)]
    Failed(#[from] FileError),
}

impl From<WriteError> for FileError {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Refused(refusal) => refusal.into(),
            WriteError::Failed(failure) => failure,
        }
    }
}

/// A [`Guard`] with the database's records.
pub(super) struct Protection<'a> {
    store: &'a Store,
    guard: Guard,
}

impl<'a> Protection<'a> {
    /// `template` is the one in use.
    pub fn new(store: &'a Store, guard: Guard, template: Option<&Template>) -> Result<Self, FileError> {
        Ok(Self { store, guard: guard.with_cue_names(TemplateFolder(store).cue_names(template)?) })
    }

    /// Whether `output` may be written to `path`.
    pub fn check(&self, path: &Path, output: Output) -> Result<(), Refusal> {
        self.guard.check_known(path, output, self.provenance(path, output))
    }

    /// Whether a tagged copy of `source` may be written to `target`.
    pub fn check_copy(&self, source: &Path, target: &Path) -> Result<(), Refusal> {
        let digests = self.store.copies_of(&real(source)).unwrap_or_default();
        self.guard.check_known(target, Output::Plain, provenance(target, &digests))
    }

    /// Writes a collection, or a copy of a library, and records it. The old file is checked again, since the
    /// analysis may have taken hours.
    pub fn write_library(&self, path: &Path, output: Output, text: &[u8]) -> Result<(), WriteError> {
        if is_special(path) {
            return Ok(replace_file(path, |out| out.write_all(text))?);
        }
        let (old, provenance) = (Stamp::of(path)?, self.provenance(path, output));
        self.guard.check_known(path, output, provenance)?;
        let replacement = Replacement::begin(path)?;
        replacement.write(|out| out.write_all(text))?;
        if provenance != Provenance::Ours {
            self.guard.check_nothing_is_lost(path, replacement.draft())?;
        }
        // Without the record nothing is lost: a later run only asks for force.
        let _ = self.store.add_document(&real(path), digest(replacement.draft())?, is_copy(output));
        Ok(replacement.commit(|| old.check(path))?)
    }

    fn provenance(&self, path: &Path, output: Output) -> Provenance {
        let records = self.store.documents_at(&real(path)).unwrap_or_default();
        // A copy holds a whole library, which may be in use by now. Only another copy holds as much.
        let replaceable = records.iter().filter(|(_, was_copy)| is_copy(output) || !was_copy);
        provenance(path, &replaceable.map(|(digest, _)| *digest).collect::<Vec<_>>())
    }
}

fn is_copy(output: Output) -> bool {
    matches!(output, Output::CopyOf(_))
}

/// `digests` are those of what we wrote there.
fn provenance(path: &Path, digests: &[i64]) -> Provenance {
    match digests {
        [] => Provenance::Unknown,
        _ if path.is_file() && digest(path).is_ok_and(|own| digests.contains(&own)) => Provenance::Ours,
        _ => Provenance::Changed,
    }
}

/// The one name of a file, whether or not it is there yet.
pub(super) fn real(path: &Path) -> PathBuf {
    let in_real_folder =
        || Some(Path::new(".").join(path).parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

/// The database keeps these, so the function must never change.
pub(super) fn digest(path: &Path) -> Result<i64, FileError> {
    let (mut file, mut hasher) =
        (BufReader::with_capacity(1 << 16, File::open(path).in_file(path)?), SipHasher13::new());
    while let bytes @ [_, ..] = file.fill_buf().in_file(path)? {
        hasher.write(bytes);
        let length = bytes.len();
        file.consume(length);
    }
    Ok(hasher.finish() as i64)
}
