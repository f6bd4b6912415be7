//! Keeps letters in step with the timeline when the engine starts afresh in the middle of a piece.

use super::Markers;
use rhythmoscope::{Label, SectionUpdate};

/// A section since the seek.
#[derive(Clone, Copy, Debug)]
struct Heard {
    start_s: f64,
    engine_label: Label,
    /// The letter that its place had before.
    former: Option<Label>,
    label: Label,
}

/// After a seek the engine calls its first section A, whatever the timeline calls it.
#[derive(Clone, Debug, Default)]
pub(super) struct Lettering {
    /// `None` where the engine has heard the piece from its start, and its letters stand.
    sections: Option<Vec<Heard>>,
}

impl Lettering {
    pub fn starting_at(time_s: f64, markers: &Markers) -> Self {
        Self { sections: markers.at(time_s - 1.0).map(|_| Vec::new()) }
    }

    /// The timeline's letter for a section: the one that its place had before, else that of the
    /// same material since the seek, else a new one.
    pub fn translate(&mut self, section: &SectionUpdate, markers: &Markers) -> Label {
        let Some(sections) = &mut self.sections else { return section.label };
        let here = markers.at(section.time + 1e-3);
        let earlier_word = sections.pop_if(|last| last.start_s == section.time);
        let former = earlier_word.map_or(here.and_then(|marker| marker.label), |heard| heard.former);
        let returning =
            sections.iter().find(|heard| heard.engine_label == section.label).map(|heard| heard.label);
        let others = markers.iter().filter(|&marker| Some(marker) != here);
        let is_unused = |&label: &Label| others.clone().all(|marker| marker.label != Some(label));
        let label =
            former.or(returning).or_else(|| (0..=u16::MAX).map(Label).find(is_unused)).unwrap_or_default();
        sections.push(Heard { start_s: section.time, engine_label: section.label, former, label });
        label
    }
}
