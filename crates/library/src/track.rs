//! What the exports need of an analysed file: small enough to keep for a whole library.

use crate::{BeatGrid, CorrectedSections, Corrections, SectionEdit, Template};
use rhythmoscope::{Report, Role, Section};
use rhythmoscope_formats::audio::{AudioFile, Preamble, Tags};
use rhythmoscope_formats::export::{AudioPrint, Tempo, TrackSummary, tempo_map};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An analysed audio file, in summary.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Track {
    /// The file, as it was named. It is not stored, since a name need not be text.
    #[serde(skip)]
    pub path: PathBuf,
    /// Its title and artist.
    pub tags: Tags,
    /// What lies before its music.
    pub preamble: Preamble,
    /// Its sample rate.
    pub sample_rate_hz: u32,
    /// Its length.
    pub duration_s: f64,
    /// Its form.
    pub sections: Vec<Section>,
    /// Its prevailing tempo, if it has a beat.
    pub bpm: Option<f64>,
    /// The confidence in its grid, if it has a beat.
    pub grid_confidence: Option<f32>,
    /// Its beat grid, from the first downbeat. Empty without a beat.
    pub tempo_map: Vec<Tempo>,
    /// What its corrections are kept under.
    pub print: AudioPrint,
    /// Those that [`Track::corrected`] was given.
    #[serde(skip)]
    pub corrections: Corrections,
    /// The rules for its pads. Without any they go to the most useful sections.
    #[serde(skip)]
    pub template: Option<Arc<Template>>,
}

impl Track {
    /// Sums up the report on a file that has been read to its end.
    pub(crate) fn new(path: &Path, file: &AudioFile, report: &Report) -> Self {
        // The first reports had no markers.
        let map = match &report.grid_markers[..] {
            [] => tempo_map(&report.grid_beats),
            markers => markers.iter().copied().map(Tempo::from).collect(),
        };
        Self {
            path: path.to_owned(),
            tags: file.tags().clone(),
            preamble: file.preamble(),
            sample_rate_hz: report.source.sample_rate,
            duration_s: report.source.duration,
            sections: report.sections.clone(),
            bpm: report.grid.map(|grid| grid.bpm),
            grid_confidence: report.grid.map(|grid| grid.confidence),
            tempo_map: map,
            print: AudioPrint::of(file),
            ..Self::default()
        }
    }

    /// The analysed track as the user wants it exported.
    #[must_use]
    pub fn corrected(mut self, corrections: Corrections, template: Option<Arc<Template>>) -> Self {
        if let Some(grid) = &corrections.grid {
            self.bpm = BeatGrid::of(grid).prevailing_bpm(self.duration_s);
            self.grid_confidence = self.bpm.and(Some(1.0));
            self.tempo_map.clone_from(grid);
        }
        if let Some(sections) = &corrections.sections {
            self.sections = sections.fitted_to(self.duration_s);
        }
        Self { corrections, template, ..self }
    }

    /// What its sections would be after an edit, for [`Corrections::sections`]. `None` if that cannot be made.
    pub fn sections_after(&self, edit: SectionEdit) -> Option<CorrectedSections> {
        let (sections, placed_s) = (self.sections.clone(), self.placed_boundaries_s().to_vec());
        CorrectedSections { sections, placed_s }.after(edit)
    }

    /// The starts of sections that the user has put where they are.
    pub(crate) fn placed_boundaries_s(&self) -> &[f64] {
        self.corrections.sections.as_ref().map_or(&[], |corrected| &corrected.placed_s)
    }

    /// The same track with its sections, its grid and its cues `offset_s` later.
    pub fn shifted(mut self, offset_s: f64) -> Self {
        let shift = |time_s: f64| (time_s + offset_s).max(0.0);
        let shift_section = |section: &mut Section| {
            (section.start, section.end) = (shift(section.start), shift(section.end));
        };
        self.sections.iter_mut().for_each(shift_section);
        self.duration_s = shift(self.duration_s);
        self.tempo_map.iter_mut().for_each(|tempo| tempo.time_s += offset_s);
        let Corrections { sections, placed, removed, .. } = &mut self.corrections;
        if let Some(CorrectedSections { sections, placed_s }) = sections {
            sections.iter_mut().for_each(shift_section);
            placed_s.iter_mut().for_each(|time_s| *time_s = shift(*time_s));
        }
        placed.iter_mut().chain(removed).for_each(|cue| cue.time_s = shift(cue.time_s));
        self
    }

    /// The title in the tags, or else the file's name.
    pub fn title(&self) -> Cow<'_, str> {
        let from_name = || self.path.file_stem().unwrap_or_default().to_string_lossy();
        self.tags.title.as_deref().map_or_else(from_name, Cow::from)
    }

    /// The artist in the tags, or nothing.
    pub fn artist(&self) -> &str {
        self.tags.artist.as_deref().unwrap_or_default()
    }

    /// What the writers of files are told of it.
    pub fn summary(&self) -> TrackSummary<'_> {
        let &Self { preamble, sample_rate_hz, duration_s, bpm, .. } = self;
        let (path, sections, tempo_map) = (&*self.path, &self.sections[..], &self.tempo_map[..]);
        let (title, artist) = (self.title(), self.artist());
        TrackSummary { path, title, artist, preamble, sample_rate_hz, duration_s, sections, bpm, tempo_map }
    }

    /// The mean over its sections that sound, from 0 to 1.
    pub fn energy(&self) -> f32 {
        let sounding = self.sections.iter().filter(|section| section.role != Role::Silence);
        let (sum, length_s) = sounding.fold((0.0, 0.0), |(sum, total_s), section| {
            let length_s = (section.end - section.start) as f32;
            (sum + section.energy * length_s, total_s + length_s)
        });
        sum / length_s.max(f32::MIN_POSITIVE)
    }

    /// Whether its grid should be checked by ear.
    pub fn has_doubtful_grid(&self) -> bool {
        self.grid_confidence.is_some_and(|confidence| confidence < rhythmoscope::Grid::DOUBTFUL)
    }
}
