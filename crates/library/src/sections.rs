//! Correcting a track's sections.

use rhythmoscope::{ChangeKind, Role, Section};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// No edit leaves a section shorter than this.
const SHORTEST_SECTION_S: f64 = 0.5;

/// A track's sections as the user has left them. Like a corrected grid, they outlast a new analysis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CorrectedSections {
    /// All of them, in order and without gaps.
    pub sections: Vec<Section>,
    /// The boundaries that the user has put somewhere, which no grid pulls to a bar line.
    pub placed_s: Vec<f64>,
}

/// One step. Sections are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SectionEdit {
    /// A section starts at another time, and the one before it ends there.
    Move(usize, f64),
    /// A section becomes two at a time.
    Split(usize, f64),
    /// A section takes in a neighbour.
    Join {
        /// The one whose role and letter stay.
        kept: usize,
        /// The one before it, or the one after.
        absorbed: usize,
    },
    /// A section gets a role.
    SetRole(usize, Role),
}

impl SectionEdit {
    /// Where a section's start may go. `None` for the first, and where its neighbours leave no room.
    pub fn room_to_move(sections: &[Section], index: usize) -> Option<RangeInclusive<f64>> {
        room_between(sections.get(index.checked_sub(1)?)?, sections.get(index)?)
    }

    /// Where a section may be split. `None` if it is too short.
    pub fn room_to_split(sections: &[Section], index: usize) -> Option<RangeInclusive<f64>> {
        sections.get(index).and_then(|section| room_between(section, section))
    }
}

fn room_between(first: &Section, last: &Section) -> Option<RangeInclusive<f64>> {
    Some(first.start + SHORTEST_SECTION_S..=last.end - SHORTEST_SECTION_S).filter(|room| !room.is_empty())
}

impl CorrectedSections {
    /// `None` if the step cannot be taken.
    pub(crate) fn after(mut self, edit: SectionEdit) -> Option<Self> {
        let sections = &mut self.sections;
        match edit {
            SectionEdit::Move(index, time_s) => {
                SectionEdit::room_to_move(sections, index).filter(|room| room.contains(&time_s))?;
                (sections[index - 1].end, sections[index].start) = (time_s, time_s);
                self.placed_s.push(time_s);
            }
            SectionEdit::Split(index, time_s) => {
                SectionEdit::room_to_split(sections, index).filter(|room| room.contains(&time_s))?;
                sections.insert(index + 1, sections[index]);
                (sections[index].end, sections[index + 1].start) = (time_s, time_s);
                follow_role(sections, index + 1);
                self.placed_s.push(time_s);
            }
            SectionEdit::Join { kept, absorbed } if kept.abs_diff(absorbed) == 1 => {
                let (both, index) =
                    (joined(*sections.get(kept)?, *sections.get(absorbed)?), kept.min(absorbed));
                sections.splice(index..=index + 1, [both]);
                // It has a new neighbour on one side only.
                follow_role(sections, absorbed);
            }
            SectionEdit::Join { .. } => return None,
            SectionEdit::SetRole(index, role) => {
                sections.get_mut(index)?.role = role;
                follow_role(sections, index);
                follow_role(sections, index + 1);
            }
        }
        let starts_s = sections.iter().map(|section| section.start);
        self.placed_s = starts_s.filter(|start_s| self.placed_s.contains(start_s)).collect();
        Some(self)
    }

    /// For a file of this length, since another encoding of the recording ends a little earlier or later.
    pub(crate) fn fitted_to(&self, duration_s: f64) -> Vec<Section> {
        let mut sections: Vec<_> = self.sections.iter().copied().filter(|it| it.start < duration_s).collect();
        if let Some(last) = sections.last_mut() {
            last.end = duration_s;
        }
        sections
    }
}

fn joined(mut kept: Section, absorbed: Section) -> Section {
    let [kept_s, absorbed_s] = [kept, absorbed].map(|section| (section.end - section.start) as f32);
    kept.energy = (kept.energy * kept_s + absorbed.energy * absorbed_s) / (kept_s + absorbed_s);
    (kept.start, kept.end) = (kept.start.min(absorbed.start), kept.end.max(absorbed.end));
    kept
}

/// Sets what happens at a section's start, which the show fires by. Of peaks or breakdowns in a row
/// only the first is announced as one, and the first sound of all is neither.
fn follow_role(sections: &mut [Section], index: usize) {
    let Some((earlier, [section, ..])) = sections.split_at_mut_checked(index) else { return };
    let role_before = earlier.last().map(|before| before.role);
    section.kind = match section.role {
        Role::Silence => ChangeKind::Silence,
        _ if earlier.iter().all(|before| before.role == Role::Silence) => ChangeKind::Start,
        role if role.is_peak() && !role_before.is_some_and(Role::is_peak) => ChangeKind::Drop,
        role if role_before == Some(role) => ChangeKind::Change,
        _ if role_before == Some(Role::Silence) => ChangeKind::Start,
        Role::Breakdown => ChangeKind::Breakdown,
        _ => ChangeKind::Change,
    };
    // Whether the music starts after a silence depends on what came before it.
    if section.role == Role::Silence {
        follow_role(sections, index + 1);
    }
}
