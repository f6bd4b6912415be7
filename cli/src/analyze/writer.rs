//! Takes each result to its destination, in the chosen format.

use super::destination::Destination;
use super::dj::Dj;
use super::format::Format;
use super::protect::with_advice;
use super::table::write_table;
use crate::output::{to_stdout, write_json};
use crate::progress::Progress;
use rhythmoscope::Report;
use rhythmoscope_app::library::{Analysis, Protection, Tagged, WriteError};
use rhythmoscope_formats::export::{self, Library, MOST_CUE_SHEET_TRACKS, Marker, Program, Track};
use rhythmoscope_formats::overwrite::Output;
use rhythmoscope_formats::{FileError, InFile, replace_file};
use std::io::{self, Write};
use std::path::Path;

pub struct Writer<'a> {
    format: Format,
    destination: Destination,
    offset_s: f64,
    dj: &'a Dj<'a>,
    protection: Protection<'a>,
    progress: &'a Progress,
    /// The tracks so far, if the format is a collection.
    tracks: Vec<Track>,
    /// The text so far for a single file, so that a run that is stopped leaves nothing beside it.
    pending: Vec<u8>,
    written: usize,
    /// How many files have lost our cues.
    pub undone: usize,
}

impl<'a> Writer<'a> {
    pub fn new(
        format: Format,
        destination: Destination,
        offset_s: f64,
        dj: &'a Dj,
        protection: Protection<'a>,
        progress: &'a Progress,
    ) -> Self {
        Self {
            format,
            destination,
            offset_s,
            dj,
            protection,
            progress,
            tracks: Vec::new(),
            pending: Vec::new(),
            written: 0,
            undone: 0,
        }
    }

    /// Refuses a track whose path the format cannot hold.
    pub fn check_path(&self, track: &Track) -> Result<(), FileError> {
        let file = self.destination.file_for(&track.path, self.format);
        match self.format {
            Format::Traktor => Program::Traktor.check_path(track),
            Format::Cue => export::name_in_cue_sheet(track, file.as_deref().and_then(Path::parent)).map(drop),
            _ => Ok(()),
        }
    }

    /// Whether each track has a file of its own, so that one can fail and leave the rest sound.
    pub fn writes_tracks_apart(&self) -> bool {
        matches!(self.destination, Destination::Folder(_) | Destination::InPlace)
    }

    pub fn add(&mut self, analysis: Analysis) -> anyhow::Result<()> {
        let Analysis { track, mut warnings, report, .. } = analysis;
        if self.format == Format::Cue && track.sections.len() > MOST_CUE_SHEET_TRACKS {
            warnings.push(format!(
                "a CUE sheet holds {MOST_CUE_SHEET_TRACKS} tracks; short sections were joined"
            ));
        }
        for warning in warnings {
            self.progress.say(format_args!("warning: {}: {warning}", track.path.display()));
        }
        let track = self.dj.corrected(track)?.shifted(self.offset_s);
        if self.format.is_collection() {
            self.tracks.push(track);
            return Ok(());
        }

        let file = self.destination.file_for(&track.path, self.format);
        if self.format == Format::Serato {
            return self.tag(&Analysis { track, warnings: Vec::new(), report, ..analysis }, file.as_deref());
        }
        if let Some(folder) = file.as_deref().and_then(Path::parent) {
            std::fs::create_dir_all(folder).in_file(folder)?;
        }
        let (format, report) = (self.format, report.unwrap_or_default());
        let follows_another = self.written > 0 && !matches!(self.destination, Destination::Folder(_));
        self.written += 1;
        let write = |out: &mut dyn Write| {
            if follows_another && format == Format::Table {
                writeln!(out)?;
            }
            write_track(out, format, &track, &report, file.as_deref().and_then(Path::parent))
        };
        match self.destination {
            Destination::File(_) => Ok(write(&mut self.pending)?),
            _ => self.deliver(file.as_deref(), write),
        }
    }

    fn tag(&mut self, analysis: &Analysis, copy: Option<&Path>) -> anyhow::Result<()> {
        let path = &analysis.track.path;
        if let Some(Err(refusal)) = copy.map(|copy| self.protection.check_copy(path, copy)) {
            anyhow::bail!("{refusal}; --force replaces it");
        }
        match self.dj.tag(analysis, copy)? {
            Tagged::Done => {}
            Tagged::DoneBut(remark) => {
                self.progress.say(format_args!("warning: {}: {remark}", path.display()))
            }
            Tagged::NothingToUndo => self.progress.say(format_args!("nothing to undo: {}", path.display())),
            Tagged::Undone => {
                self.undone += 1;
                self.progress.say(format_args!("undone: {}", path.display()));
            }
        }
        Ok(())
    }

    pub fn finish(&self, library: Option<&Library>) -> anyhow::Result<()> {
        let file = match &self.destination {
            Destination::File(file) => Some(file.as_path()),
            _ => None,
        };
        let write = |out: &mut dyn Write| match (library, self.format) {
            (Some(library), _) => library.write_with_cues(out, &self.tracks),
            (_, Format::Rekordbox) => Program::Rekordbox.write_collection(out, &self.tracks),
            (_, Format::Traktor) => Program::Traktor.write_collection(out, &self.tracks),
            (_, Format::Csv) => export::write_csv(out, &self.tracks),
            _ => out.write_all(&self.pending),
        };
        let Some(file) = file.filter(|_| self.format.is_for_djs()) else { return self.deliver(file, write) };
        match self.protection.write_library(file, library.map_or(Output::Plain, Output::CopyOf), write) {
            Err(WriteError::Refused(refusal)) => Err(with_advice(refusal, library.is_some())),
            outcome => Ok(outcome?),
        }
    }

    fn deliver(
        &self,
        file: Option<&Path>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        match file {
            Some(file) => Ok(replace_file(file, |out| write(out))?),
            None => self.progress.hidden_while(|| to_stdout(|out| Ok(write(out)?))),
        }
    }
}

/// Writes a format that is not a collection. `folder` is where the file will lie.
fn write_track(
    out: &mut dyn Write,
    format: Format,
    track: &Track,
    report: &Report,
    folder: Option<&Path>,
) -> io::Result<()> {
    match format {
        Format::Json => {
            write_json(out, report).map_err(|error| error.downcast().unwrap_or_else(io::Error::other))
        }
        Format::Jams => export::write_jams(out, track, report),
        Format::Audacity => export::write_audacity(out, &track.regions()),
        Format::Reaper => {
            // Markers to jump to, and regions to loop and move.
            let points = track.regions().into_iter().map(|region| Marker { end_s: None, ..region });
            export::write_reaper(out, &points.chain(track.regions()).collect::<Vec<_>>())
        }
        Format::Midi => export::write_midi(out, &track.regions(), &track.tempo_map),
        Format::Cue => export::write_cue_sheet(out, track, folder),
        Format::Table
        | Format::Csv
        | Format::Rekordbox
        | Format::Traktor
        | Format::Serato
        | Format::Virtualdj => write_table(out, track),
    }
}
