//! One track of the list.

use crate::{CorrectionHistory, FileAnalysis, Template, Track};
use rhythmoscope::Section;
use rhythmoscope_formats::replace::Stamp;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A track in the list.
pub struct ListedTrack {
    /// Its file.
    pub path: PathBuf,
    /// Its artist and its title, in small letters, to sort and search by.
    pub keys: [String; 2],
    /// `None` while it waits.
    pub result: Option<Result<Box<AnalysedTrack>, String>>,
    /// Otherwise its file has yet to be looked at.
    pub(super) is_final: bool,
}

/// A track that has been analysed, with what the table shows of it after its corrections.
pub struct AnalysedTrack {
    /// Without its corrections.
    pub heard: Track,
    /// The faults that were read past.
    pub warnings: Vec<String>,
    /// Its corrections.
    pub history: CorrectionHistory,
    /// If it has a beat.
    pub bpm: Option<f64>,
    /// From 0 to 1.
    pub energy: f32,
    /// Whether its grid should be checked by ear.
    pub has_doubtful_grid: bool,
    pub(super) stamp: Stamp,
}

impl ListedTrack {
    pub(super) fn new(path: &Path) -> Self {
        let title = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        Self { path: path.to_owned(), keys: [String::new(), title], result: None, is_final: true }
    }

    /// Unless it waits or has failed.
    pub fn analysed(&self) -> Option<&AnalysedTrack> {
        self.result.as_ref()?.as_deref().ok()
    }

    pub(super) fn set(
        &mut self,
        FileAnalysis { track, warnings, stamp, .. }: FileAnalysis,
        history: CorrectionHistory,
    ) {
        self.keys = [track.artist(), &track.title()].map(str::to_lowercase);
        let (bpm, energy, has_doubtful_grid) = (track.bpm, track.energy(), track.has_doubtful_grid());
        let mut analysed =
            AnalysedTrack { heard: track, warnings, history, bpm, energy, has_doubtful_grid, stamp };
        analysed.follow_corrections();
        self.result = Some(Ok(analysed.into()));
    }
}

impl AnalysedTrack {
    pub(super) fn follow_corrections(&mut self) {
        let corrected = self.is_corrected().then(|| self.track(None));
        let track = corrected.as_ref().unwrap_or(&self.heard);
        (self.bpm, self.energy, self.has_doubtful_grid) =
            (track.bpm, track.energy(), track.has_doubtful_grid());
    }

    /// The user's, or else those that were heard.
    pub fn sections(&self) -> &[Section] {
        self.history.corrections.sections.as_ref().map_or(&self.heard.sections, |it| &it.sections)
    }

    /// Whether the user has changed anything of it.
    pub fn is_corrected(&self) -> bool {
        self.history.corrections != Default::default()
    }

    /// As it is exported.
    pub fn track(&self, template: Option<Arc<Template>>) -> Track {
        self.heard.clone().corrected(self.history.corrections.clone(), template)
    }
}
