//! What the writers are told of an analysed file.

use super::{Marker, Tempo};
use crate::audio::Preamble;
use rhythmoscope::Section;
use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

/// A track, as it is to be written.
pub struct TrackSummary<'a> {
    /// Its file, as the user named it.
    pub path: &'a Path,
    /// Never empty.
    pub title: Cow<'a, str>,
    /// Empty if it is not known.
    pub artist: &'a str,
    /// What lies before its music.
    pub preamble: Preamble,
    /// That of its file.
    pub sample_rate_hz: u32,
    /// Its length.
    pub duration_s: f64,
    /// Its form.
    pub sections: &'a [Section],
    /// Its prevailing tempo, if it has a beat.
    pub bpm: Option<f64>,
    /// Its grid.
    pub tempo_map: &'a [Tempo],
}

impl TrackSummary<'_> {
    /// A region for each section, named by its role and its letter.
    pub fn regions(&self) -> Vec<Marker> {
        let region = |section: &Section| Marker {
            name: section.role.section_name(section.label),
            start_s: section.start,
            end_s: Some(section.end),
        };
        self.sections.iter().map(region).collect()
    }

    /// How many bars of the grid a section lasts, if there is a grid.
    pub fn bars_in(&self, section: &Section) -> Option<f64> {
        let map = self.tempo_map;
        let bars = map.iter().enumerate().map(|(index, tempo)| {
            let from_s = if index == 0 { section.start } else { tempo.time_s.max(section.start) };
            let to_s = map.get(index + 1).map_or(section.end, |next| next.time_s.min(section.end));
            (to_s - from_s).max(0.0) / tempo.bar_s()
        });
        (!map.is_empty()).then(|| bars.sum())
    }

    /// The path for another program, with links kept wherever they can be.
    pub(crate) fn absolute_path(&self) -> PathBuf {
        let path = std::path::absolute(self.path).unwrap_or_else(|_| self.path.to_owned());
        let climbs = path.components().any(|component| component == Component::ParentDir);
        if climbs { path.canonicalize().unwrap_or(path) } else { path }
    }
}
