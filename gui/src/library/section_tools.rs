//! The row of tools that correct the open track's sections, and where a boundary may land.

use crate::muted;
use egui::{Button, ComboBox, Ui};
use rhythmoscope::recognition::KnownTrack;
use rhythmoscope::{Role, Section};
use rhythmoscope_library::SectionEdit;
use rhythmoscope_plots::figure::clock_text;
use std::ops::RangeInclusive;

const ROLES: [Role; 10] = [
    Role::Intro,
    Role::Verse,
    Role::Build,
    Role::Drop,
    Role::Chorus,
    Role::Breakdown,
    Role::Bridge,
    Role::Solo,
    Role::Outro,
    Role::Silence,
];
/// A step for a boundary that does not snap.
const STEP_S: f64 = 0.1;
/// A boundary that the analysis put this near a bar line counts as on it.
const ON_THE_LINE_S: f64 = 0.1;

/// A track's sections, as the band and the tools work on them.
#[derive(Clone, Copy)]
pub(super) struct SectionTools<'a> {
    pub sections: &'a [Section],
    pub selected: Option<usize>,
    /// What boundaries snap to. With none, they go anywhere.
    pub bar_lines_s: &'a [f64],
}

impl SectionTools<'_> {
    /// The nearest place to a time that a section's start can go to.
    pub fn start_near(self, index: usize, time_s: f64) -> Option<f64> {
        self.nearest(SectionEdit::room_to_move(self.sections, index)?, time_s)
    }

    fn nearest(self, room: RangeInclusive<f64>, time_s: f64) -> Option<f64> {
        if self.bar_lines_s.is_empty() {
            return Some(time_s.clamp(*room.start(), *room.end()));
        }
        let lines_s = self.bar_lines_s.iter().copied().filter(|line_s| room.contains(line_s));
        lines_s.min_by(|a, b| (a - time_s).abs().total_cmp(&(b - time_s).abs()))
    }

    /// One step earlier for a `side` of -1, and later for 1.
    fn step(self, index: usize, side: f64) -> Option<SectionEdit> {
        let (room, start_s) = (SectionEdit::room_to_move(self.sections, index)?, self.sections[index].start);
        let distance_s = |time_s: &f64| side * (time_s - start_s);
        let time_s = if self.bar_lines_s.is_empty() {
            start_s + side * STEP_S
        } else {
            let beyond_s = self.bar_lines_s.iter().copied().filter(|it| distance_s(it) > ON_THE_LINE_S);
            beyond_s.min_by(|a, b| distance_s(a).total_cmp(&distance_s(b)))?
        };
        room.contains(&time_s).then_some(SectionEdit::Move(index, time_s))
    }

    fn split(self, playhead_s: f64) -> Option<SectionEdit> {
        let time_s = self.nearest(0.0..=f64::INFINITY, playhead_s)?;
        let index = self.sections.iter().rposition(|section| section.start <= time_s)?;
        let room = SectionEdit::room_to_split(self.sections, index)?;
        room.contains(&time_s).then_some(SectionEdit::Split(index, time_s))
    }

    pub fn ui(self, ui: &mut Ui, playhead_s: f64) -> Option<SectionEdit> {
        let label = ui.label(muted("Section"));
        let split = tool(ui, "Split", "Begin a new section at the playhead", self.split(playhead_s));
        let Some((index, section)) = self.selected.and_then(|index| Some((index, self.sections.get(index)?)))
        else {
            ui.label(muted("Click a section's name to change it. Drag its edge to move it."));
            return split;
        };
        let mut new_role = None;
        let menu =
            ComboBox::from_id_salt("role").selected_text(section.role.title()).width(95.0).height(300.0);
        let menu = menu.show_ui(ui, |ui| {
            for role in ROLES {
                if ui.selectable_label(role == section.role, role.title()).clicked() {
                    new_role = Some(SectionEdit::SetRole(index, role));
                }
            }
        });
        menu.response.labelled_by(label.id);
        let join = |neighbour: Option<usize>| {
            Some(SectionEdit::Join {
                kept: index,
                absorbed: neighbour.filter(|&it| it < self.sections.len())?,
            })
        };
        let to_playhead = self.start_near(index, playhead_s).map(|time_s| SectionEdit::Move(index, time_s));
        let edits = [
            split,
            new_role,
            tool(ui, "Start earlier", "By a bar, or without Snap by 0.1 s", self.step(index, -1.0)),
            tool(ui, "Start later", "By a bar, or without Snap by 0.1 s", self.step(index, 1.0)),
            tool(ui, "Start here", "Move its start to the playhead", to_playhead),
            tool(ui, "Join previous", "It takes in the section before it", join(index.checked_sub(1))),
            tool(ui, "Join next", "It takes in the section after it", join(Some(index + 1))),
        ];
        let show = KnownTrack { sections: self.sections.to_vec(), ..KnownTrack::default() };
        let fires =
            if show.drops_s().any(|drop_s| drop_s == section.start) { "Fires a drop" } else { "Starts" };
        ui.label(muted(format!("{fires} at {}", clock_text(section.start, 1))));
        edits.into_iter().flatten().next()
    }
}

/// A button that is grey without an edit to make.
fn tool(ui: &mut Ui, name: &str, hint: &str, edit: Option<SectionEdit>) -> Option<SectionEdit> {
    let button = ui.add_enabled(edit.is_some(), Button::new(name));
    edit.filter(|_| button.on_hover_text(hint).clicked())
}
