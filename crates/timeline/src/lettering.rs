//! Keeps the engine's letters and roles in step with the timeline's, after a seek or a revision by hindsight.

use crate::SectionMarkers;
use rhythmoscope::{Label, Role, SectionUpdate};

/// More sections than the engine remembers.
const KEPT: usize = 64;
/// This far into a section, it is clear of a boundary that hindsight moved.
const WELL_INSIDE_S: f64 = 3.0;

/// A section since the engine started afresh.
#[derive(Clone, Copy, Debug)]
struct LetteredSection {
    start_s: f64,
    /// The engine's track and letter.
    material: (u32, Label),
    /// The letter that its place had before.
    former: Option<Label>,
    former_role: Option<Role>,
    label: Label,
}

/// After a seek the engine calls its first section A, whatever the timeline calls it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lettering {
    sections: Vec<LetteredSection>,
    /// The engine's track in which its letters are not the timeline's.
    translated_track: Option<u32>,
}

impl Lettering {
    pub fn starting_at(time_s: f64, markers: &SectionMarkers) -> Self {
        Self { sections: Vec::new(), translated_track: markers.at(time_s - 1.0).map(|_| 1) }
    }

    /// The markers have new letters, which the engine's are to follow.
    pub fn revise(&mut self, markers: &SectionMarkers) {
        for heard in &mut self.sections {
            heard.former = markers.at(heard.start_s + WELL_INSIDE_S).and_then(|marker| marker.label);
            heard.label = heard.former.unwrap_or(heard.label);
        }
        self.translated_track = self.sections.last().map(|last| last.material.0);
    }

    /// Gives a section the letter that its place had before, else that of the same material since the
    /// seek, else a new one. A role from before stands too, since it was judged with more in hand.
    pub fn translate(&mut self, section: &mut SectionUpdate, markers: &SectionMarkers) {
        let (here, material) = (markers.at(section.time + 1e-3), (section.track, section.label));
        let earlier_word = self.sections.pop_if(|last| last.start_s == section.time);
        let former = earlier_word.map_or(here.and_then(|marker| marker.label), |heard| heard.former);
        let former_role = earlier_word.map_or(here.and_then(|marker| marker.role), |heard| heard.former_role);
        let returning =
            self.sections.iter().find(|heard| heard.material == material).map(|heard| heard.label);
        let others = markers.iter().filter(|&marker| Some(marker) != here);
        let is_unused = |&label: &Label| others.clone().all(|marker| marker.label != Some(label));
        if self.translated_track == Some(section.track) {
            let unused = || (0..=u16::MAX).map(Label).find(is_unused);
            section.label = former.or(returning).or_else(unused).unwrap_or_default();
            section.role = former_role.unwrap_or(section.role);
        }
        if self.sections.len() == KEPT {
            self.sections.remove(0);
        }
        self.sections.push(LetteredSection {
            start_s: section.time,
            material,
            former,
            former_role,
            label: section.label,
        });
    }
}
