//! The open track: playing it, its pads, and the tools that correct its grid, its sections and its cues.

use super::deck::{DeckState, PlayTrack};
use super::lanes::{Gesture, Lanes, Picture};
use super::section_band::SectionGesture;
use super::section_tools::SectionTools;
use super::widgets::{rgb, text_on};
use crate::{color, muted, number_field, warning};
use egui::{Align, Button, ComboBox, Key, Label, Layout, RichText, TextEdit, Ui, vec2};
use parking_lot::Mutex;
use rhythmoscope::Role;
use rhythmoscope_formats::dj::{Cue, PADS};
use rhythmoscope_library::{
    AnalysedTrack, BeatGrid, Corrections, Regrid, SectionEdit, Store, Template, Track, TrackList, role_color,
};
use rhythmoscope_plots::figure::{Ink, clock_text};
use std::path::PathBuf;
use std::sync::Arc;

const NUDGE_S: f64 = 0.005;
/// A step for a cue in a track that has no beat.
const STEP_S: f64 = 0.1;
const PAD_HEIGHT: f32 = 38.0;
/// Of the pads and the three rows of tools.
const TOOLS_HEIGHT: f32 = PAD_HEIGHT + 79.0;
const USUAL_NAMES: [&str; 10] =
    ["Start", "Mix in", "Intro", "Vocal", "Build", "Drop", "Breakdown", "Chorus", "Outro", "Mix out"];

enum TrackEdit {
    /// The old and the new.
    Cue(Option<Cue>, Option<Cue>),
    Section(SectionEdit),
    Grid(Regrid),
    /// The analysis's grid has been checked.
    KeepGrid,
    Reset,
    Undo,
    Redo,
}

pub(super) struct TrackView {
    pub path: PathBuf,
    pub is_closed: bool,
    deck: Arc<Mutex<DeckState>>,
    lanes: Lanes,
    has_metronome: bool,
    snaps: bool,
    /// The corrected track, and what follows from it.
    track: Track,
    grid: BeatGrid,
    cues: Vec<Cue>,
    beats: Vec<(f64, bool)>,
    bar_lines_s: Vec<f64>,
    selected: Option<Cue>,
    selected_section: Option<usize>,
    /// Values that are being typed or dragged, and become a step when that ends.
    draft_name: Option<String>,
    draft_bpm: Option<f64>,
    edit: Option<TrackEdit>,
}

impl TrackView {
    /// The switches stay as they were for the `last` track.
    pub fn new(path: PathBuf, play_track: PlayTrack, last: Option<Self>) -> Self {
        let (has_metronome, snaps) = last.map_or((false, true), |last| (last.has_metronome, last.snaps));
        let deck = Arc::default();
        play_track(path.clone(), Arc::downgrade(&deck));
        Self {
            deck,
            path,
            is_closed: false,
            lanes: Lanes::default(),
            has_metronome,
            snaps,
            track: Track::default(),
            grid: BeatGrid::default(),
            cues: Vec::new(),
            beats: Vec::new(),
            bar_lines_s: Vec::new(),
            selected: None,
            selected_section: None,
            draft_name: None,
            draft_bpm: None,
            edit: None,
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, list: &mut TrackList, template: Option<Arc<Template>>) {
        let Some(analysed) = list.analysed(&self.path) else { return };
        self.show(analysed.track(template));
        ui.horizontal(|ui| self.transport(ui, analysed));
        self.picture(ui);
        ui.horizontal(|ui| self.pads(ui));
        ui.horizontal(|ui| self.cue_tools(ui));
        let position_s = self.deck.lock().position_s;
        if let Some(edit) = ui.horizontal(|ui| self.section_tools().ui(ui, position_s)).inner {
            self.edit = Some(TrackEdit::Section(edit));
        }
        ui.horizontal(|ui| self.grid_tools(ui));
        if let Some(edit) = self.edit.take() {
            self.commit(edit, list);
            ui.ctx().request_repaint();
        }
    }

    fn show(&mut self, track: Track) {
        if track != self.track {
            (self.grid, self.cues) = (BeatGrid::of(&track.tempo_map), track.cues());
            self.beats = self.grid.beats(track.duration_s);
            let downbeats = self.beats.iter().filter(|&&(_, is_downbeat)| is_downbeat);
            self.bar_lines_s = downbeats.map(|&(time_s, _)| time_s.max(0.0)).collect();
            self.track = track;
            self.selected.take_if(|cue| !self.cues.contains(cue));
            self.set_metronome(self.has_metronome);
        }
    }

    fn set_metronome(&mut self, is_on: bool) {
        self.has_metronome = is_on;
        self.deck.lock().clicks = if is_on { self.beats.clone() } else { Vec::new() };
    }

    fn snapped(&self, time_s: f64) -> f64 {
        let time_s = time_s.min(self.track.duration_s - STEP_S).max(0.0);
        self.grid
            .nearest_beat(time_s)
            .filter(|&beat_s| self.snaps && beat_s < self.track.duration_s)
            .unwrap_or(time_s)
    }

    fn section_tools(&self) -> SectionTools<'_> {
        let bar_lines_s = if self.snaps { &self.bar_lines_s[..] } else { &[] };
        SectionTools { sections: &self.track.sections, selected: self.selected_section, bar_lines_s }
    }

    fn playhead_s(&self) -> f64 {
        let position_s = self.deck.lock().position_s;
        self.snapped(position_s)
    }

    fn commit(&mut self, edit: TrackEdit, list: &mut TrackList) {
        let mut corrections = self.track.corrections.clone();
        if matches!(edit, TrackEdit::Undo | TrackEdit::Redo | TrackEdit::Reset) {
            // Its number may be another section's afterwards.
            self.selected_section = None;
        }
        match edit {
            TrackEdit::Undo => return list.change(&self.track, Store::undo),
            TrackEdit::Redo => return list.change(&self.track, Store::redo),
            TrackEdit::Reset => corrections = Corrections::default(),
            TrackEdit::KeepGrid => corrections.grid = Some(self.track.tempo_map.clone()),
            TrackEdit::Grid(change) => {
                corrections.grid = change.apply(&self.track.tempo_map).or(corrections.grid)
            }
            TrackEdit::Section(edit) => {
                corrections.sections = self.track.sections_after(edit).or(corrections.sections);
                self.selected_section = Some(match edit {
                    SectionEdit::Move(index, _) | SectionEdit::SetRole(index, _) => index,
                    SectionEdit::Split(index, _) => index + 1,
                    SectionEdit::Join { kept, absorbed } => kept.min(absorbed),
                });
            }
            TrackEdit::Cue(old, new) if old == new => return,
            TrackEdit::Cue(old, new) => {
                self.selected.clone_from(&new);
                corrections.replace_cue(old.as_ref(), new);
            }
        }
        if corrections != self.track.corrections {
            list.change(&self.track, |store, recording| store.correct(recording, &corrections));
        }
    }

    fn transport(&mut self, ui: &mut Ui, analysed: &AnalysedTrack) {
        let mut deck = self.deck.lock();
        let play =
            ui.add(Button::new(if deck.is_playing { "Pause" } else { "Play" }).min_size(vec2(56.0, 0.0)));
        if play.clicked()
            || (!ui.ctx().egui_wants_keyboard_input() && ui.input(|input| input.key_pressed(Key::Space)))
        {
            deck.is_playing ^= true;
            if deck.position_s >= self.track.duration_s - STEP_S {
                deck.jump(0.0, None);
            }
        }
        if deck.is_playing || !deck.is_loaded {
            ui.ctx().request_repaint_after_secs(1.0 / 30.0);
        }
        let (position_s, fault) = (deck.position_s, deck.fault.clone());
        drop(deck);
        ui.monospace(clock_text(position_s, 1));
        if ui
            .checkbox(&mut self.has_metronome, "Metronome")
            .on_hover_text("A click on each beat of the grid, higher on the first of a bar")
            .changed()
        {
            self.set_metronome(self.has_metronome);
        }
        ui.checkbox(&mut self.snaps, "Snap")
            .on_hover_text("Cues and the playhead land on beats, and sections on bar lines");
        if let Some(cause) = fault {
            ui.label(warning("No sound")).on_hover_text(format!("The track plays silently: {cause}."));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            self.is_closed = ui.button("Close").clicked();
            let steps = [
                ("Reset", analysed.is_corrected(), TrackEdit::Reset),
                ("Redo", analysed.history.can_redo, TrackEdit::Redo),
                ("Undo", analysed.history.can_undo, TrackEdit::Undo),
            ];
            for (name, is_possible, edit) in steps {
                if ui.add_enabled(is_possible, Button::new(name)).clicked() {
                    self.edit = Some(edit);
                }
            }
            for (name, factor) in [("Zoom in", 3.0), ("Zoom out", 1.0 / 3.0)] {
                if ui.button(name).clicked() {
                    self.lanes.zoom(factor, position_s, self.track.duration_s);
                }
            }
            ui.add(Label::new(RichText::new(self.track.title()).strong()).truncate());
        });
    }

    fn picture(&mut self, ui: &mut Ui) {
        let mut lanes = std::mem::take(&mut self.lanes);
        let (deck, snapped) = (self.deck.lock(), |time_s| self.snapped(time_s));
        let picture = Picture {
            track: &self.track,
            cues: &self.cues,
            selected: self.selected.as_ref(),
            sections: self.section_tools(),
            beats: &self.beats,
            deck: &deck,
            snapped: &snapped,
        };
        let gesture = lanes.ui(ui, ui.available_height() - TOOLS_HEIGHT, &picture);
        drop(deck);
        self.lanes = lanes;
        match gesture {
            Some(Gesture::Seek(time_s)) => self.deck.lock().jump(time_s, None),
            Some(Gesture::Press(cue)) => self.play_from(cue),
            Some(Gesture::Move(cue, time_s)) => {
                self.edit = Some(TrackEdit::Cue(Some(cue.clone()), Some(Cue { time_s, ..cue })))
            }
            Some(Gesture::Section(SectionGesture::Select(index))) => self.selected_section = Some(index),
            Some(Gesture::Section(SectionGesture::Edit(edit))) => self.edit = Some(TrackEdit::Section(edit)),
            None => {}
        }
    }

    fn play_from(&mut self, cue: Cue) {
        let mut deck = self.deck.lock();
        deck.jump(cue.time_s, cue.loop_s);
        deck.is_playing = true;
        self.selected = Some(cue);
    }

    fn add_cue(&mut self, pad: Option<u8>) {
        let time_s = self.playhead_s();
        let section = self.track.sections.iter().rfind(|section| section.start <= time_s + STEP_S);
        let color = role_color(section.map_or(Role::Verse, |section| section.role));
        self.edit = Some(TrackEdit::Cue(
            None,
            Some(Cue { time_s, loop_s: None, name: "Cue".to_owned(), color, pad }),
        ));
    }

    fn pads(&mut self, ui: &mut Ui) {
        let gap = ui.spacing().item_spacing.x;
        let size = vec2((ui.available_width() + gap) / f32::from(PADS) - gap, PAD_HEIGHT);
        for pad in 0..PADS {
            let Some(cue) = self.cues.iter().find(|cue| cue.pad == Some(pad)).cloned() else {
                let empty = ui.add_sized(
                    size,
                    Button::new(muted(format!("{}  empty", pad + 1))).fill(color(Ink::Surface)),
                );
                if empty.on_hover_text("Set this pad at the playhead").clicked() {
                    self.add_cue(Some(pad));
                }
                continue;
            };
            let text = RichText::new(format!("{}  {}", pad + 1, cue.name)).color(text_on(rgb(cue.color)));
            let outline =
                (2.0, color(if self.selected.as_ref() == Some(&cue) { Ink::White } else { Ink::Background }));
            let button =
                ui.add_sized(size, Button::new(text).fill(rgb(cue.color)).stroke(outline).truncate());
            let looped = if cue.loop_s.is_some() { ", in a loop" } else { "" };
            if button.on_hover_text(format!("Play from {}{looped}", clock_text(cue.time_s, 2))).clicked() {
                self.play_from(cue);
            }
        }
    }

    fn cue_tools(&mut self, ui: &mut Ui) {
        if ui.button("Add cue").on_hover_text("At the playhead, on an empty pad if there is one").clicked() {
            self.add_cue((0..PADS).find(|&pad| self.cues.iter().all(|cue| cue.pad != Some(pad))));
        }
        let Some(old) = self.selected.clone() else {
            ui.label(muted("Click a pad or a flag to hear it and change it. Drag a flag to move it."));
            return;
        };
        let (mut cue, mut name) = (old.clone(), self.draft_name.take().unwrap_or_else(|| old.name.clone()));
        let field = ui.add(
            TextEdit::singleline(&mut name)
                .id(egui::Id::unique("cue name"))
                .hint_text("Name")
                .desired_width(150.0),
        );
        if field.has_focus() {
            self.draft_name = Some(name);
        } else if field.lost_focus() {
            cue.name = name;
        }
        ui.menu_button("Rename", |ui| {
            USUAL_NAMES
                .into_iter()
                .for_each(|name| _ = ui.selectable_value(&mut cue.name, name.to_owned(), name))
        });
        super::template_editor::color_menu(ui, &mut cue.color);
        let pad_title = |pad: Option<u8>| pad.map_or("No pad".to_owned(), |pad| format!("Pad {}", pad + 1));
        ComboBox::from_id_salt("pad").selected_text(pad_title(cue.pad)).width(70.0).show_ui(ui, |ui| {
            (0..PADS)
                .map(Some)
                .chain([None])
                .for_each(|pad| _ = ui.selectable_value(&mut cue.pad, pad, pad_title(pad)));
        });
        for (title, side) in [("Earlier", -1.0), ("Later", 1.0)] {
            if ui.button(title).on_hover_text("Move it by a beat").clicked() {
                cue.time_s =
                    self.snapped(cue.time_s + side * self.grid.beat_s_at(cue.time_s).unwrap_or(STEP_S));
                self.deck.lock().jump(cue.time_s, cue.loop_s);
            }
        }
        if ui.button("To the playhead").clicked() {
            cue.time_s = self.playhead_s();
        }
        let is_deleted = ui.button("Delete").clicked();
        if is_deleted || cue != old {
            self.edit = Some(TrackEdit::Cue(Some(old), Some(cue).filter(|_| !is_deleted)));
        }
    }

    fn grid_tools(&mut self, ui: &mut Ui) {
        let label = ui.label(muted("Grid"));
        let mut bpm = self.draft_bpm.or(self.track.bpm).unwrap_or(120.0);
        let value =
            number_field(&mut bpm).range(Regrid::TEMPI_BPM).speed(0.01).fixed_decimals(2).suffix(" BPM");
        let field = ui
            .add(value)
            .labelled_by(label.id)
            .on_hover_text("Drag or type one steady tempo for the whole track");
        self.draft_bpm = field.changed().then_some(bpm).or(self.draft_bpm);
        if let Some(bpm) = self.draft_bpm.take_if(|_| !field.dragged()) {
            self.edit = Some(TrackEdit::Grid(Regrid::Steady(bpm)));
        }
        if self.grid.is_empty() {
            if ui
                .button("Make a grid")
                .on_hover_text("No beat was heard. This starts a grid at that tempo.")
                .clicked()
            {
                self.edit = Some(TrackEdit::Grid(Regrid::Steady(bpm)));
            }
            return;
        }
        let tools = [
            ("×2", Regrid::Double, "Count twice as fast"),
            ("÷2", Regrid::Halve, "Count half as fast"),
            (
                "Downbeat here",
                Regrid::Downbeat(self.playhead_s()),
                "A bar begins at the playhead. Without Snap, the beats move there too.",
            ),
            ("5 ms earlier", Regrid::Nudge(-NUDGE_S), "Move the whole grid"),
            ("5 ms later", Regrid::Nudge(NUDGE_S), "Move the whole grid"),
        ];
        for (name, change, hint) in tools {
            if ui.button(name).on_hover_text(hint).clicked() {
                self.edit = Some(TrackEdit::Grid(change));
            }
        }
        if self.track.has_doubtful_grid() {
            ui.label(warning("Check this grid with the metronome."));
            if ui.button("It is right").clicked() {
                self.edit = Some(TrackEdit::KeepGrid);
            }
        }
    }
}
