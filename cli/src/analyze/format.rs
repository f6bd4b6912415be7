//! The formats that `analyze` writes.

use crate::output::wrong_usage;
use clap::ValueEnum;
use rhythmoscope_formats::dj::{DjLibrary, Program};
use rhythmoscope_library::export::{ExportFormat, WriteSheet};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// The sections, for people
    Table,
    /// The whole report: one object on one line for each file
    Json,
    /// A row for each section
    Csv,
    /// XML with grids, memory cues and hot cues for rekordbox
    Rekordbox,
    /// NML with grids and cues for Traktor
    Traktor,
    /// Cues, loops and the grid in the tags of the audio files, for Serato and Mixxx
    Serato,
    /// A copy of VirtualDJ's database.xml, which --library names, with cues added
    Virtualdj,
    /// Labels for Audacity
    Audacity,
    /// Markers and regions for REAPER
    Reaper,
    /// A MIDI file with markers and the tempo map, for any DAW
    Midi,
    /// A CUE sheet, for splitting a recorded mix
    Cue,
    /// Sections, beats and onsets as JAMS annotations
    Jams,
    /// With --crate, a set's tracks as text to paste under an upload
    Tracklist,
}

impl Format {
    /// The format that was asked for, or else the one that the library or the output's name implies.
    pub fn choose(
        asked: Option<Self>,
        library: Option<&DjLibrary>,
        output: Option<&Path>,
    ) -> anyhow::Result<Self> {
        let Some(library) = library else {
            let extension = output.and_then(Path::extension).unwrap_or_default();
            // Where two formats share an extension, the first is meant.
            let implied = (Self::value_variants().iter())
                .find(|it| !extension.is_empty() && extension.eq_ignore_ascii_case(it.extension()));
            if asked == Some(Self::Virtualdj) {
                return Err(wrong_usage("virtualdj is a copy of its database: add --library database.xml"));
            }
            return Ok(asked.or(implied.copied()).unwrap_or(Self::Table));
        };
        let own = match library.program() {
            Program::Rekordbox => Self::Rekordbox,
            Program::Traktor => Self::Traktor,
            Program::VirtualDj => Self::Virtualdj,
        };
        if asked.is_some_and(|asked| asked != own) {
            return Err(wrong_usage(format!("this library is copied in its own format, {}", own.name())));
        }
        Ok(own)
    }

    /// What the export is asked for, when there is no library to copy.
    pub fn of_export(self, write_sheet: WriteSheet<'_>) -> ExportFormat<'_> {
        match self {
            Self::Serato => ExportFormat::Serato,
            Self::Rekordbox => ExportFormat::Collection(Program::Rekordbox),
            Self::Traktor => ExportFormat::Collection(Program::Traktor),
            Self::Csv => ExportFormat::Csv,
            _ => ExportFormat::Sheet(write_sheet, self.extension()),
        }
    }

    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Table | Self::Audacity | Self::Tracklist => "txt",
            Self::Json => "json",
            Self::Csv | Self::Reaper => "csv",
            Self::Rekordbox | Self::Virtualdj => "xml",
            // A copy keeps its name.
            Self::Serato => "",
            Self::Traktor => "nml",
            Self::Midi => "mid",
            Self::Cue => "cue",
            Self::Jams => "jams",
        }
    }

    /// Whether one file of it can tell of several tracks.
    pub fn holds_many(self) -> bool {
        matches!(self, Self::Table | Self::Json) || self.is_collection()
    }

    /// Whether it is one document, which is written when every track is known.
    pub fn is_collection(self) -> bool {
        matches!(self, Self::Csv | Self::Rekordbox | Self::Traktor | Self::Virtualdj)
    }

    /// Whether it has pads.
    pub fn is_for_djs(self) -> bool {
        matches!(self, Self::Rekordbox | Self::Traktor | Self::Serato | Self::Virtualdj)
    }

    pub fn holds_a_tracklist(self) -> bool {
        matches!(self, Self::Table | Self::Json | Self::Cue | Self::Tracklist)
    }

    pub fn needs_report(self) -> bool {
        matches!(self, Self::Json | Self::Jams)
    }

    /// An export takes offsets and corrections, where a report keeps what was heard.
    pub fn is_export(self) -> bool {
        self != Self::Table && !self.needs_report()
    }
}
