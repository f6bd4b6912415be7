//! Gives each result to the export, and tells the user how that went.

use super::format::Format;
use crate::output::{to_stdout, wrong_usage};
use crate::progress::Progress;
use crate::protect;
use anyhow::bail;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::export::MOST_CUE_SHEET_TRACKS;
use rhythmoscope_formats::overwrite::{Protected, Refusal};
use rhythmoscope_library::export::{Export, Exported, WriteError};
use rhythmoscope_library::{AnalysisPool, FileAnalysis};
use std::path::Path;

pub struct AnalyzeRun<'a> {
    pub export: Export<'a>,
    pub format: Format,
    pub has_library: bool,
    /// In a batch, a track that fails is named and the rest go on.
    pub is_batch: bool,
    pub progress: &'a Progress,
    pub counts: TrackCounts,
}

#[derive(Default)]
pub struct TrackCounts {
    pub all: usize,
    pub analysed: usize,
    pub unchanged: usize,
    pub failed: usize,
    pub undone: usize,
}

impl AnalyzeRun<'_> {
    pub fn take(&mut self, path: &Path, outcome: Result<FileAnalysis, FileError>) -> anyhow::Result<()> {
        let TrackCounts { all, analysed, unchanged, failed, .. } = self.counts;
        self.progress.set_message(format!("Analysing {}/{all}", analysed + unchanged + failed + 1));
        let is_remembered = outcome.as_ref().is_ok_and(|analysis| analysis.is_remembered);
        if is_remembered {
            self.progress.skip(AnalysisPool::STEPS_PER_FILE);
        }
        match outcome.map_err(WriteError::from).and_then(|analysis| self.add(path, analysis)) {
            Ok(()) if is_remembered => self.counts.unchanged += 1,
            Ok(()) => self.counts.analysed += 1,
            Err(failure) if self.is_batch => {
                self.counts.failed += 1;
                let advice =
                    if matches!(failure, WriteError::Refused(_)) { "; --force replaces it" } else { "" };
                self.progress.say(format_args!("error: {failure}{advice}"));
            }
            Err(failure) => return Err(self.explained(failure)),
        }
        self.print_text()
    }

    fn add(&mut self, path: &Path, analysis: FileAnalysis) -> Result<(), WriteError> {
        let say = |what: &str, why: &str| self.progress.say(format_args!("{what}: {}{why}", path.display()));
        let warn = |warning: &str| say("warning", &format!(": {warning}"));
        analysis.warnings.iter().for_each(|warning| warn(warning));
        let (parts, count) = match analysis.report.as_ref().filter(|report| !report.tracklist.is_empty()) {
            Some(report) => ("ones", report.tracklist.len()),
            None => ("sections", analysis.track.sections.len()),
        };
        if self.format == Format::Cue && count > MOST_CUE_SHEET_TRACKS {
            warn(&format!("a CUE sheet holds {MOST_CUE_SHEET_TRACKS} tracks; short {parts} were joined"));
        }
        match self.export.add(analysis)? {
            Exported::Done => {}
            Exported::DoneBut(remark) => warn(remark),
            Exported::NothingToUndo => say("nothing to undo", ""),
            Exported::Undone => {
                self.counts.undone += 1;
                say("undone", "");
            }
        }
        Ok(())
    }

    pub fn finish(&mut self) -> anyhow::Result<()> {
        // With nothing to show for the run, an older result is better left as it is.
        if self.counts.analysed + self.counts.unchanged > 0 {
            self.export.finish().map_err(|failure| self.explained(failure))?;
        }
        self.print_text()
    }

    pub fn sum_up(&self, is_undoing: bool) -> anyhow::Result<()> {
        let TrackCounts { analysed, unchanged, failed, undone, .. } = self.counts;
        if is_undoing && self.is_batch {
            let untouched = analysed + unchanged - undone;
            self.progress
                .say(format_args!("{undone} undone, {failed} not undone, {untouched} with nothing to undo"));
        }
        let summary = format!("{analysed} analysed, {unchanged} unchanged since an earlier run");
        if failed > 0 {
            bail!("{failed} failed, {summary}");
        } else if self.is_batch {
            self.progress.say(summary);
        }
        Ok(())
    }

    fn print_text(&mut self) -> anyhow::Result<()> {
        match self.export.take_text() {
            text if text.is_empty() => Ok(()),
            text => self.progress.hidden_while(|| to_stdout(|out| Ok(out.write_all(&text)?))),
        }
    }

    fn explained(&self, failure: WriteError) -> anyhow::Error {
        match failure {
            WriteError::Refused(refusal) => with_advice(refusal, self.has_library),
            WriteError::Failed(failure) => failure.into(),
        }
    }
}

pub fn with_advice(refusal: Refusal, has_library: bool) -> anyhow::Error {
    match refusal.protected {
        Protected::Library(_) if !has_library => wrong_usage(format_args!(
            "{refusal}. To add cues to a copy of it, use --library {} -o ANOTHER_FILE; --force replaces it",
            refusal.path.display()
        )),
        _ => protect::with_advice(refusal),
    }
}
