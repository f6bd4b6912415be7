//! An export under way: checked before the long work, then given each track, then finished.

use super::protection::{Protection, WriteError};
use super::request::{Destination, ExportFormat, ExportRequest};
use super::tagger::{Exported, Tagger};
use crate::{AnalysisPool, FileAnalysis, Recording, Store, Track, write_collection, write_library_copy};
use rhythmoscope_formats::export::write_csv;
use rhythmoscope_formats::overwrite::{Guard, Output, Protected, Refusal};
use rhythmoscope_formats::{FileError, InFile, replace_file};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Takes analyses to their destination. A track that fails leaves the others sound.
pub struct Export<'a> {
    request: ExportRequest<'a>,
    tagger: Tagger<'a>,
    protection: Protection<'a>,
    /// The tracks so far, for a format that is written when all are known.
    tracks: Vec<Track>,
    /// The text so far, so that a run that is stopped leaves an older file as it is.
    text: Vec<u8>,
}

impl<'a> Export<'a> {
    /// `guard` knows the inputs, and `pool` keeps the analysis of a file that is tagged.
    pub fn new(
        request: ExportRequest<'a>,
        guard: Guard,
        store: &'a Store,
        pool: &'a AnalysisPool,
    ) -> Result<Self, FileError> {
        let protection = Protection::new(store, guard, request.template.as_deref())?;
        Ok(Self { request, tagger: Tagger { store, pool }, protection, tracks: Vec::new(), text: Vec::new() })
    }

    /// Checks every file that would be written for these tracks, and a picture of the caller's.
    pub fn check(&self, tracks: &[PathBuf], picture: Option<&Path>) -> Result<(), Refusal> {
        let mut files: Vec<_> =
            tracks.iter().filter_map(|it| Some((it, self.request.file_for(it)?))).collect();
        files.dedup_by(|a, b| a.1 == b.1);
        let mut verdicts: Vec<_> = files.iter().map(|(track, file)| self.check_file(track, file)).collect();
        if matches!(self.request.format, ExportFormat::Serato) && verdicts.iter().any(Result::is_ok) {
            // A copy that the user has worked on fails alone, when its turn comes.
            verdicts.retain(|verdict| verdict.as_ref().is_err_and(|it| it.protected == Protected::Input));
        }
        verdicts.extend(picture.map(|picture| self.protection.check(picture, Output::Plain)));
        verdicts.into_iter().collect()
    }

    fn check_file(&self, track: &Path, file: &Path) -> Result<(), Refusal> {
        match self.request.format {
            ExportFormat::Serato => self.protection.check_copy(track, file),
            _ => self.protection.check(file, self.output()),
        }
    }

    fn output(&self) -> Output<'a> {
        if let ExportFormat::CopyOf(library) = self.request.format {
            Output::CopyOf(library)
        } else {
            Output::Plain
        }
    }

    /// Takes a track as it was analysed.
    pub fn add(&mut self, analysis: FileAnalysis) -> Result<Exported, WriteError> {
        let ExportRequest { format, destination, template, uses_corrections, offset_ms } = &self.request;
        let recording = Recording::of(&analysis.track, self.tagger.pool);
        let history = uses_corrections.then(|| self.tagger.store.history(&recording)).transpose()?;
        let track = analysis.track.corrected(history.unwrap_or_default().corrections, template.clone());
        let analysis = FileAnalysis { track: track.shifted(offset_ms / 1e3), ..analysis };

        let (path, file) = (&analysis.track.path, self.request.file_for(&analysis.track.path));
        let folder = file.as_deref().and_then(Path::parent);
        let own_file = file.as_deref().filter(|_| matches!(destination, Destination::Folder(_)));
        if let Some((file, folder)) = own_file.zip(folder) {
            self.check_file(path, file)?;
            std::fs::create_dir_all(folder).in_file(folder)?;
        }
        match (*format, own_file) {
            (ExportFormat::Serato, Some(copy)) => return Ok(self.tagger.copy(&analysis, copy)?),
            (ExportFormat::Serato, None) if matches!(destination, Destination::Undo) => {
                return Ok(self.tagger.undo(&analysis)?);
            }
            (ExportFormat::Serato, None) => return Ok(self.tagger.in_place(&analysis)?),
            (ExportFormat::Sheet(write, _), _) => {
                let mut sheet = Vec::new();
                write(&mut sheet, &analysis, folder).in_file(path)?;
                match own_file {
                    Some(file) => replace_file(file, |out| out.write_all(&sheet))?,
                    None => self.text.append(&mut sheet),
                }
            }
            (ExportFormat::Collection(program), _) => {
                program.check_path(&analysis.track.summary())?;
                self.tracks.push(analysis.track);
            }
            (ExportFormat::CopyOf(_) | ExportFormat::Csv, _) => self.tracks.push(analysis.track),
        }
        Ok(Exported::Done)
    }

    /// For [`Destination::Text`], what has been written since the last call.
    pub fn take_text(&mut self) -> Vec<u8> {
        if matches!(self.request.destination, Destination::Text) {
            std::mem::take(&mut self.text)
        } else {
            Vec::new()
        }
    }

    /// Writes what needs every track. If none succeeded, leave this out, so that an older result stays.
    pub fn finish(&mut self) -> Result<(), WriteError> {
        let mut text = std::mem::take(&mut self.text);
        let (format, tracks) = (self.request.format, &self.tracks);
        match format {
            ExportFormat::Collection(program) => write_collection(program, &mut text, tracks),
            ExportFormat::CopyOf(library) => write_library_copy(library, &mut text, tracks),
            ExportFormat::Csv => write_csv(&mut text, &tracks.iter().map(Track::summary).collect::<Vec<_>>()),
            ExportFormat::Serato | ExportFormat::Sheet(..) => Ok(()),
        }
        .in_file(Path::new("the export"))?;
        match (&self.request.destination, format) {
            (Destination::File(file), ExportFormat::Collection(_) | ExportFormat::CopyOf(_)) => {
                self.protection.write_library(file, self.output(), &text)?;
            }
            (Destination::File(file), _) => replace_file(file, |out| out.write_all(&text))?,
            _ => self.text = text,
        }
        Ok(())
    }
}
