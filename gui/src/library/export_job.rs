//! An export on a thread of its own.

use super::route::Route;
use rhythmoscope_formats::dj::DjLibrary;
use rhythmoscope_formats::gather::Mirror;
use rhythmoscope_formats::overwrite::Guard;
use rhythmoscope_formats::{FileError, InFile};
use rhythmoscope_library::export::{Destination, Export, ExportFormat, ExportRequest, Exported};
use rhythmoscope_library::{AnalysisPool, Store, Template};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub(super) struct ExportJob {
    pub route: Route,
    pub tracks: Vec<PathBuf>,
    /// None of these is written over by a copy.
    pub listed: Vec<PathBuf>,
    pub folder: PathBuf,
    pub template: Option<Arc<Template>>,
    pub offset_ms: f64,
    pub done: AtomicUsize,
    pub is_stopped: AtomicBool,
}

/// How an export went.
#[derive(Default)]
pub(super) struct ExportTally {
    pub written: Vec<PathBuf>,
    /// Of an undoing, the files that held nothing of ours.
    pub untouched: usize,
    pub warnings: Vec<FileError>,
    pub failures: Vec<FileError>,
}

impl ExportJob {
    /// The list may show what a file held before, so the pool looks at each again.
    pub fn run(&self, store: &Store, pool: &AnalysisPool) -> ExportTally {
        let mut tally = ExportTally::default();
        if let Err(failure) = self.run_into(&mut tally, store, pool) {
            tally.written.clear();
            tally.failures.push(failure);
        }
        tally
    }

    fn run_into(&self, tally: &mut ExportTally, store: &Store, pool: &AnalysisPool) -> Result<(), FileError> {
        let original = if let Route::CopyOf(_, original) = &self.route { Some(original) } else { None };
        let (library, mut tracks) =
            (original.map(|path| DjLibrary::read(path)).transpose()?, self.tracks.clone());
        if let Some(held) = library.as_ref().map(|library| library.paths().collect::<HashSet<_>>()) {
            tracks.retain(|track| held.contains(&**track));
        }
        let guard = Guard::new(self.listed.iter().chain(original));
        let mut export = Export::new(self.request(library.as_ref())?, guard, store, pool)?;
        let outcome = pool.run(&tracks, drop, |path, analysis| {
            tally.add(path, analysis.and_then(|analysis| Ok(export.add(analysis)?)));
            self.done.fetch_add(1, Ordering::Relaxed);
            if self.is_stopped.load(Ordering::Relaxed) { Err(()) } else { Ok(()) }
        });
        match outcome {
            Ok(()) if !tally.written.is_empty() => export.finish()?,
            Err(()) if self.route.writes_one_file() => tally.written.clear(),
            _ => {}
        }
        Ok(())
    }

    fn request<'a>(&self, library: Option<&'a DjLibrary>) -> Result<ExportRequest<'a>, FileError> {
        let format = match (&self.route, library) {
            (_, Some(library)) => ExportFormat::CopyOf(library),
            (Route::Collection(program), _) => ExportFormat::Collection(*program),
            _ => ExportFormat::Serato,
        };
        let destination = match self.route.place_in(&self.folder) {
            Some(file) if self.route.writes_one_file() => {
                file.parent().map_or(Ok(()), std::fs::create_dir_all).in_file(&file)?;
                Destination::File(file)
            }
            // By the whole list, so that a track's copy has one place whichever others go with it.
            Some(folder) => Destination::Folder(Mirror::new(folder, &self.listed)),
            None if self.route == Route::SeratoUndo => Destination::Undo,
            None => Destination::InPlace,
        };
        let (template, offset_ms) = (self.template.clone(), self.offset_ms);
        Ok(ExportRequest { format, destination, template, uses_corrections: true, offset_ms })
    }
}

impl ExportTally {
    fn add(&mut self, path: &Path, outcome: Result<Exported, FileError>) {
        match outcome {
            Ok(Exported::NothingToUndo) => self.untouched += 1,
            Ok(Exported::Done | Exported::Undone) => self.written.push(path.to_owned()),
            Ok(Exported::DoneBut(cause)) => {
                self.written.push(path.to_owned());
                self.warnings.push(FileError::new(path, cause));
            }
            Err(failure) => self.failures.push(failure),
        }
    }
}
