//! Keeps letters in step with the timeline when the engine starts afresh in the middle of a piece.

use super::Markers;
use crate::event::{Label, SectionUpdate};

/// After a seek the engine calls its first section A, whatever the timeline calls it.
#[derive(Clone, Debug, Default)]
pub(super) struct Lettering {
    /// Each section since the seek: its start, the engine's letter and the timeline's.
    /// `None` where the engine has heard the piece from its start, and its letters stand.
    sections: Option<Vec<(f64, Label, Label)>>,
}

impl Lettering {
    pub fn starting_at(time_s: f64, markers: &Markers) -> Self {
        Self { sections: markers.at(time_s - 1.0).map(|_| Vec::new()) }
    }

    /// The timeline's letter for a section: that of the same material since the seek, else the one
    /// that the place had before, else a new one.
    pub fn translate(&mut self, section: &SectionUpdate, markers: &Markers) -> Label {
        let Some(sections) = &mut self.sections else { return section.label };
        sections.retain(|&(start_s, ..)| start_s != section.time);
        let is_taken = |label: Label| sections.iter().any(|&(.., taken)| taken == label);
        let returning =
            sections.iter().find(|&&(_, heard, _)| heard == section.label).map(|&(.., label)| label);
        let former =
            markers.at(section.time + 1e-3).and_then(|marker| marker.label).filter(|&label| !is_taken(label));
        let is_unused =
            |&label: &Label| !is_taken(label) && markers.iter().all(|marker| marker.label != Some(label));
        let label =
            returning.or(former).or_else(|| (0..=u16::MAX).map(Label).find(is_unused)).unwrap_or_default();
        sections.push((section.time, section.label, label));
        label
    }
}
