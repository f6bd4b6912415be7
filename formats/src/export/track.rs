//! What the exports need of an analysed file: small enough to keep for a whole library.

use super::{Marker, Tempo, tempo_map};
use crate::audio::{Preamble, Tags};
use rhythmoscope::{ChangeKind, Label, Report, Section};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

/// An analysed audio file, in summary.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// Its beat grid, from the first downbeat. Empty without a beat.
    pub tempo_map: Vec<Tempo>,
}

/// What a section is to someone who plays the track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Intro,
    Drop,
    Breakdown,
    Outro,
    Other,
    Silence,
}

impl Role {
    const SOUNDING: [Self; 5] = [Self::Intro, Self::Drop, Self::Breakdown, Self::Outro, Self::Other];

    fn name(self) -> &'static str {
        match self {
            Self::Intro => "Intro",
            Self::Drop => "Drop",
            Self::Breakdown => "Breakdown",
            Self::Outro => "Outro",
            Self::Other => "Section",
            Self::Silence => "Silence",
        }
    }
}

/// Whether [`Track::regions`] could have given a sounding section this name.
pub(super) fn is_region_name(name: &str) -> bool {
    name.split_once(' ').is_some_and(|(role, label)| {
        Label::try_from(label.to_owned()).is_ok() && Role::SOUNDING.iter().any(|it| it.name() == role)
    })
}

impl Track {
    /// Sums up a report.
    pub fn new(path: &Path, tags: Tags, preamble: Preamble, report: &Report) -> Self {
        let mut map = Vec::new();
        if let Some(grid) = report.grid {
            if !grid.constant {
                map = tempo_map(&report.grid_beats);
            }
            if map.is_empty() {
                map.push(Tempo {
                    time_s: grid.first_downbeat,
                    bpm: grid.bpm,
                    beats_per_bar: grid.beats_per_bar,
                });
            }
        }
        Self {
            path: path.to_owned(),
            tags,
            preamble,
            sample_rate_hz: report.source.sample_rate,
            duration_s: report.source.duration,
            sections: report.sections.clone(),
            bpm: report.grid.map(|grid| grid.bpm),
            tempo_map: map,
        }
    }

    /// The same track with its sections and its grid `offset_s` later.
    pub fn shifted(mut self, offset_s: f64) -> Self {
        let shift = |time_s: f64| (time_s + offset_s).max(0.0);
        for section in &mut self.sections {
            (section.start, section.end) = (shift(section.start), shift(section.end));
        }
        self.duration_s = shift(self.duration_s);
        self.tempo_map.iter_mut().for_each(|tempo| tempo.time_s += offset_s);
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

    /// A region for each section, named for what happens there and by its letter: "Drop C".
    pub fn regions(&self) -> Vec<Marker> {
        let region = |(section, role): (&Section, Role)| {
            let name = match role {
                Role::Silence => role.name().to_owned(),
                _ => format!("{} {}", role.name(), section.label),
            };
            Marker { name, start_s: section.start, end_s: Some(section.end) }
        };
        self.sections.iter().zip(self.roles()).map(region).collect()
    }

    /// How many bars of the grid a section lasts, if there is a grid.
    pub fn bars_in(&self, section: &Section) -> Option<f64> {
        let map = &self.tempo_map;
        let bars = map.iter().enumerate().map(|(index, tempo)| {
            let from_s = if index == 0 { section.start } else { tempo.time_s.max(section.start) };
            let to_s = map.get(index + 1).map_or(section.end, |next| next.time_s.min(section.end));
            (to_s - from_s).max(0.0) / tempo.bar_s()
        });
        (!map.is_empty()).then(|| bars.sum())
    }

    pub(super) fn roles(&self) -> Vec<Role> {
        let sounds = |section: &Section| section.kind != ChangeKind::Silence;
        let (first, last) = (self.sections.iter().position(sounds), self.sections.iter().rposition(sounds));
        let role = |(index, section): (usize, &Section)| match section.kind {
            ChangeKind::Silence => Role::Silence,
            _ if first == last => Role::Other,
            _ if first == Some(index) => Role::Intro,
            ChangeKind::Drop => Role::Drop,
            _ if last == Some(index) => Role::Outro,
            ChangeKind::Breakdown => Role::Breakdown,
            _ => Role::Other,
        };
        self.sections.iter().enumerate().map(role).collect()
    }

    /// The path for another program, with links kept wherever they can be.
    pub(super) fn absolute_path(&self) -> PathBuf {
        let path = std::path::absolute(&self.path).unwrap_or_else(|_| self.path.clone());
        let climbs = path.components().any(|component| component == Component::ParentDir);
        if climbs { path.canonicalize().unwrap_or(path) } else { path }
    }
}
