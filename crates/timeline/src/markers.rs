//! Section markers: found by the analysis, edited by the user, whose edits always win.

use rhythmoscope::{Change, ChangeKind, Label, Role, Section, SectionUpdate};
use serde::{Deserialize, Serialize};

/// Two markers this close stand for the same boundary.
const SAME_BOUNDARY_S: f64 = 2.0;
/// Two times this close are one, apart from rounding.
const ROUNDING_S: f64 = 1e-3;
/// More than a week of music. Past it, the earliest markers that the user never touched give way.
const MOST_MARKERS: usize = 20_000;
const UNDO_STEPS: usize = 200;

/// Names a marker for as long as the program runs.
pub type MarkerId = u64;

/// The start of a section on the timeline.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SectionMarker {
    /// Its identity.
    #[serde(skip)]
    pub id: MarkerId,
    /// Where it is.
    pub time_s: f64,
    /// What happens there.
    pub kind: ChangeKind,
    /// The section's letter, once known.
    pub label: Option<Label>,
    /// What the section is, once known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub role: Option<Role>,
    /// The section's intensity, from 0 to 1.
    pub energy: f32,
    /// The name that the user gave it.
    pub name: Option<String>,
    /// A locked marker cannot be moved, renamed or deleted.
    pub locked: bool,
    /// Whether the user has touched it, which puts it out of the analysis's reach.
    pub edited: bool,
    /// A deleted marker stays, unseen, so that the analysis does not bring it back.
    deleted: bool,
    /// Where the analysis put it. `None` for the user's own.
    found_at_s: Option<f64>,
    /// The pass that found it, 0 for none of this run of the program.
    #[serde(skip)]
    pass: u64,
}

impl SectionMarker {
    /// A marker that nobody has touched.
    pub fn new(time_s: f64, kind: ChangeKind) -> Self {
        let (locked, edited, deleted) = (false, false, false);
        Self {
            id: 0,
            time_s,
            kind,
            label: None,
            role: None,
            energy: 0.0,
            name: None,
            locked,
            edited,
            deleted,
            found_at_s: None,
            pass: 0,
        }
    }

    /// The marker of a section that was found with hindsight.
    pub fn of(section: &Section) -> Self {
        let Section { start, kind, label, role, energy, .. } = *section;
        Self {
            label: Some(label),
            role: Some(role),
            energy,
            found_at_s: Some(start),
            ..Self::new(start, kind)
        }
    }

    /// The user's name for it, or its role and letter: `Chorus B`. Without a role, its letter and kind.
    pub fn title(&self) -> String {
        if let (None, Some(role), Some(label)) = (&self.name, self.role, self.label) {
            return role.section_name(label);
        }
        match (&self.name, self.label, self.kind) {
            (Some(name), ..) => name.clone(),
            (None, None, ChangeKind::Change) if self.found_at_s.is_none() => "Marker".to_owned(),
            (None, Some(label), ChangeKind::Change | ChangeKind::Start) => label.to_string(),
            (None, None, kind) | (None, _, kind @ ChangeKind::Silence) => kind.name().to_owned(),
            (None, Some(label), kind) => format!("{label} {}", kind.name()),
        }
    }

    fn stands_for(&self, time_s: f64) -> bool {
        let is_near = |place_s: f64| (place_s - time_s).abs() < SAME_BOUNDARY_S;
        is_near(self.time_s) || self.found_at_s.is_some_and(is_near)
    }
}

/// What the user can do to a marker.
#[derive(Clone, Debug, PartialEq)]
pub enum MarkerEdit {
    /// Puts it at another time.
    Move(f64),
    /// Names it. An empty name brings back its letter.
    Rename(String),
    /// Locks or unlocks it.
    Lock(bool),
    /// Removes it for good.
    Delete,
}

/// A marker as it was before a step, or `None` where it did not exist.
type FormerMarker = (MarkerId, Option<SectionMarker>);
/// What takes back one thing that the user did, or one revision.
type UndoStep = Vec<FormerMarker>;

/// All markers, in order of time.
#[derive(Clone, Debug, Default)]
pub struct SectionMarkers {
    list: Vec<SectionMarker>,
    last_id: MarkerId,
    undo: Vec<UndoStep>,
    redo: Vec<UndoStep>,
    edits: u64,
    /// How often all were replaced, by a project's or by those of hindsight.
    rewrites: u64,
}

impl SectionMarkers {
    /// The markers that can be seen.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &SectionMarker> + Clone {
        self.list.iter().filter(|marker| !marker.deleted)
    }

    /// One marker.
    pub fn get(&self, id: MarkerId) -> Option<&SectionMarker> {
        self.iter().find(|marker| marker.id == id)
    }

    /// The marker of the section that a time lies in.
    pub fn at(&self, time_s: f64) -> Option<&SectionMarker> {
        let earlier = &self.list[..self.list.partition_point(|marker| marker.time_s <= time_s)];
        earlier.iter().rfind(|marker| !marker.deleted)
    }

    /// Each marker with the end of its section. The last ends at `end_s`.
    pub fn sections(&self, end_s: f64) -> impl Iterator<Item = (&SectionMarker, f64)> {
        let ends_s = self.iter().skip(1).map(|next| next.time_s).chain([end_s]);
        self.iter().zip(ends_s).map(|(marker, end_s)| (marker, end_s.max(marker.time_s)))
    }

    /// All that must be saved, deleted markers included.
    pub fn stored(&self) -> &[SectionMarker] {
        &self.list
    }

    /// Replaces everything with saved markers.
    pub fn restore(&mut self, markers: impl IntoIterator<Item = SectionMarker>) {
        *self =
            Self { last_id: self.last_id, edits: self.edits, rewrites: self.rewrites + 1, ..Self::default() };
        markers
            .into_iter()
            .filter(|marker| marker.time_s.is_finite())
            .for_each(|marker| _ = self.insert_new(marker));
    }

    /// Adds a marker of the user's own, unless one lies there already.
    pub fn add(&mut self, time_s: f64) -> MarkerId {
        if let Some(there) = self.iter().find(|marker| (marker.time_s - time_s).abs() < ROUNDING_S) {
            return there.id;
        }
        let id =
            self.insert_new(SectionMarker { edited: true, ..SectionMarker::new(time_s, ChangeKind::Change) });
        self.edits += 1;
        self.remember(vec![(id, None)]);
        id
    }

    /// Applies an edit, unless the marker is locked or gone.
    pub fn edit(&mut self, id: MarkerId, edit: MarkerEdit) {
        let Some(mut marker) = self.get(id).cloned() else { return };
        match edit {
            MarkerEdit::Lock(locked) => marker.locked = locked,
            _ if marker.locked => return,
            MarkerEdit::Move(time_s) => marker.time_s = time_s,
            MarkerEdit::Rename(name) => {
                marker.name = Some(name.trim().to_owned()).filter(|name| !name.is_empty())
            }
            MarkerEdit::Delete => marker.deleted = true,
        }
        if self.get(id) != Some(&marker) {
            // The user's own marker leaves nothing behind that could hide a boundary.
            let remains = !marker.deleted || marker.found_at_s.is_some();
            let step =
                self.take_step(vec![(id, remains.then_some(SectionMarker { edited: true, ..marker }))]);
            self.remember(step);
        }
    }

    /// Grows with each thing that the user does, undoing included.
    pub fn edits(&self) -> u64 {
        self.edits
    }

    /// Grows with each change that the engine's events did not make.
    pub fn revision(&self) -> u64 {
        self.edits + self.rewrites
    }

    /// Whether there is a step to undo, and one to redo.
    pub fn can_undo_and_redo(&self) -> [bool; 2] {
        [!self.undo.is_empty(), !self.redo.is_empty()]
    }

    /// Takes back the user's last step, or the last revision.
    pub fn undo(&mut self) {
        if let Some(step) = self.undo.pop() {
            let step = self.take_step(step);
            self.redo.push(step);
        }
    }

    /// Repeats the step that was last taken back.
    pub fn redo(&mut self) {
        if let Some(step) = self.redo.pop() {
            let step = self.take_step(step);
            self.undo.push(step);
        }
    }

    /// Places a boundary in place of what earlier passes found there. A pass has no say over what lies
    /// before its start.
    pub(crate) fn found(&mut self, pass: u64, pass_start_s: f64, boundary: &Change) {
        if self.list.iter().any(|marker| marker.edited && marker.stands_for(boundary.time)) {
            return;
        }
        let is_replaced = |marker: &mut SectionMarker| {
            marker.pass != pass
                && marker.time_s > pass_start_s - ROUNDING_S
                && marker.stands_for(boundary.time)
        };
        let replaced = self.list.extract_if(.., is_replaced).last();
        let (label, role) = replaced.map_or((None, None), |replaced| (replaced.label, replaced.role));
        self.insert_new(SectionMarker {
            label,
            role,
            found_at_s: Some(boundary.time),
            pass,
            ..SectionMarker::new(boundary.time, boundary.kind)
        });
        if self.list.len() > MOST_MARKERS
            && let Some(earliest) = self.list.iter().position(|marker| !marker.edited)
        {
            self.list.remove(earliest);
        }
    }

    /// Gives a found marker its letter, role and energy, which are not the user's to edit.
    pub(crate) fn describe(&mut self, section: &SectionUpdate) {
        let found_there = |marker: &&mut SectionMarker| {
            marker.found_at_s.is_some_and(|at_s| (at_s - section.time).abs() < ROUNDING_S)
        };
        if let Some(marker) = self.list.iter_mut().rev().find(found_there) {
            (marker.label, marker.role, marker.energy) =
                (Some(section.label), Some(section.role), section.energy);
        }
    }

    /// Puts sections in place of what was found in their stretch, as one step to undo. What the user has
    /// touched stays where it is and as it is named.
    pub(crate) fn revise(&mut self, sections: &[Section]) {
        self.rewrites += 1;
        let (Some(first), Some(last)) = (sections.first(), sections.last()) else { return };
        let stretch_s = first.start - SAME_BOUNDARY_S..last.end;
        let before = self.list.clone();
        let replaced: Vec<SectionMarker> =
            self.list.extract_if(.., |marker| !marker.edited && stretch_s.contains(&marker.time_s)).collect();
        let mut step: UndoStep = replaced.iter().map(|marker| (marker.id, Some(marker.clone()))).collect();
        // The silence before the music needs no marker.
        for section in sections.iter().skip(usize::from(first.kind == ChangeKind::Silence)) {
            let found = SectionMarker::of(section);
            if let Some(own) = self.list.iter_mut().find(|it| it.edited && it.stands_for(section.start)) {
                step.push((own.id, Some(own.clone())));
                (own.label, own.role, own.energy) = (found.label, found.role, found.energy);
            } else {
                // The engine goes on describing the section that plays, by the time that it gave it.
                // And the pass that found it must not erase it as an earlier one's.
                let live = replaced.iter().find(|it| it.stands_for(section.start)).unwrap_or(&found);
                let (found_at_s, pass) = (live.found_at_s, live.pass);
                step.push((self.insert_new(SectionMarker { found_at_s, pass, ..found }), None));
            }
        }
        let look = |marker: &SectionMarker| (marker.time_s, marker.kind, marker.label, marker.role);
        if self.list.iter().map(look).eq(before.iter().map(look)) {
            self.list = before;
        } else {
            self.remember(step);
        }
    }

    /// Removes what earlier passes found in a stretch where this pass would have found it too.
    pub(crate) fn erase(&mut self, pass: u64, [from_s, to_s]: [f64; 2]) {
        let [first, end] =
            [from_s, to_s].map(|time_s| self.list.partition_point(|marker| marker.time_s < time_s));
        self.list
            .extract_if(first..end.max(first), |marker| !marker.edited && marker.pass != pass)
            .for_each(drop);
    }

    fn insert_new(&mut self, marker: SectionMarker) -> MarkerId {
        self.last_id += 1;
        self.insert(SectionMarker { id: self.last_id, ..marker });
        self.last_id
    }

    fn insert(&mut self, marker: SectionMarker) {
        self.list.insert(self.list.partition_point(|other| other.time_s <= marker.time_s), marker);
    }

    /// Returns the step that leads back.
    fn take_step(&mut self, step: UndoStep) -> UndoStep {
        self.edits += 1;
        step.into_iter().rev().map(|former| self.swap(former)).collect()
    }

    /// Puts a marker into the given state, and returns the one that it had.
    fn swap(&mut self, (id, state): FormerMarker) -> FormerMarker {
        let before = self.list.extract_if(.., |marker| marker.id == id).next();
        if let Some(marker) = state {
            // While an edit was undone, a later pass may have replaced its marker by a new one.
            if let (None, Some(found_at_s)) = (&before, marker.found_at_s) {
                self.list.retain(|other| other.edited || !other.stands_for(found_at_s));
            }
            self.insert(marker);
        }
        (id, before)
    }

    fn remember(&mut self, step: UndoStep) {
        self.redo.clear();
        self.undo.push(step);
        if self.undo.len() > UNDO_STEPS {
            self.undo.remove(0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::history::tests::finding;

    fn play(markers: &mut SectionMarkers, pass: u64, times_s: &[f64]) {
        times_s.iter().for_each(|&time_s| markers.found(pass, 0.0, &finding(time_s, "A")));
        markers.erase(pass, [0.0, 100.0]);
    }

    fn times_s(markers: &SectionMarkers) -> Vec<f64> {
        markers.iter().map(|marker| marker.time_s).collect()
    }

    #[test]
    fn playing_again_replaces_markers_instead_of_doubling_them() {
        let mut markers = SectionMarkers::default();
        play(&mut markers, 1, &[10.0, 20.0, 30.0]);
        play(&mut markers, 2, &[10.5, 30.0]);
        assert_eq!(times_s(&markers), [10.5, 30.0]);
    }

    #[test]
    fn the_analysis_never_undoes_an_edit() {
        let mut markers = SectionMarkers::default();
        play(&mut markers, 1, &[10.0, 20.0, 30.0, 40.0]);
        markers.edit(1, MarkerEdit::Move(15.0));
        markers.edit(2, MarkerEdit::Delete);
        markers.edit(3, MarkerEdit::Rename("Chorus".to_owned()));
        markers.edit(4, MarkerEdit::Lock(true));
        markers.add(50.0);
        play(&mut markers, 2, &[10.2, 20.2, 30.2, 50.2]);
        assert_eq!(times_s(&markers), [15.0, 30.0, 40.0, 50.0]);
        assert_eq!(markers.get(3).unwrap().title(), "Chorus");
    }

    #[test]
    fn a_locked_marker_refuses_edits() {
        let mut markers = SectionMarkers::default();
        let id = markers.add(5.0);
        for edit in [MarkerEdit::Lock(true), MarkerEdit::Move(9.0), MarkerEdit::Delete] {
            markers.edit(id, edit);
        }
        assert_eq!(times_s(&markers), [5.0]);
    }

    #[test]
    fn undo_and_redo_walk_through_the_edits_and_leave_findings_alone() {
        let mut markers = SectionMarkers::default();
        play(&mut markers, 1, &[10.0]);
        markers.edit(1, MarkerEdit::Move(13.0));
        markers.add(50.0);
        play(&mut markers, 1, &[30.0]);
        markers.undo();
        markers.undo();
        assert_eq!(times_s(&markers), [10.0, 30.0]);
        play(&mut markers, 2, &[10.1, 30.0]);
        markers.redo();
        assert_eq!(times_s(&markers), [13.0, 30.0]);
    }
}
