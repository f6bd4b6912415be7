//! The dialog that edits a template, by mouse alone.

use super::widgets::{rgb, text_on};
use crate::{muted, number_field, warning};
use egui::{Button, ComboBox, Grid, Id, Modal, RichText, TextEdit, Ui};
use rhythmoscope::Role;
use rhythmoscope_library::template::{Length, Occurrence, Pad, Rule, RuleAnchor, Unit};
use rhythmoscope_library::{Store, Template, TemplateFolder, role_color};
use std::sync::Arc;

pub(super) struct TemplateEditor {
    name: String,
    /// The name that it was opened under, if it may be saved under it.
    own_name: Option<String>,
    template: Template,
    fault: Option<String>,
}

impl TemplateEditor {
    /// A shipped template is edited as a copy.
    pub fn new(chosen: Option<&(String, Arc<Template>)>) -> Self {
        let own_name =
            chosen.map(|(name, _)| name.clone()).filter(|name| TemplateFolder::fault_in(name).is_none());
        let name =
            own_name.clone().unwrap_or_else(|| format!("my {}", chosen.map_or("pads", |(name, _)| name)));
        Self {
            name,
            own_name,
            template: chosen.map(|(_, template)| Template::clone(template)).unwrap_or_default(),
            fault: None,
        }
    }

    /// Once it closes, the name that it was saved under, if it was.
    pub fn ui(&mut self, ui: &Ui, store: &Store) -> Option<Option<String>> {
        let modal = Modal::new(Id::unique("template")).show(ui.ctx(), |ui| {
            ui.heading("What each pad is for");
            ui.label(muted(
                "A pad whose place a track lacks stays empty. Cues that you have corrected stay as they are.",
            ));
            Grid::new("pads").spacing([5.0, 6.0]).min_col_width(0.0).show(ui, |ui| {
                (1..).zip(&mut self.template.pads).for_each(|(number, pad)| pad_row(ui, number, pad));
            });
            self.fault.iter().for_each(|fault| _ = ui.label(warning(fault)));
            ui.horizontal(|ui| self.buttons(ui, &TemplateFolder(store))).inner
        });
        (modal.should_close() || modal.inner.is_some()).then_some(modal.inner)
    }

    fn buttons(&mut self, ui: &mut Ui, templates: &TemplateFolder) -> Option<String> {
        ui.add(
            TextEdit::singleline(&mut self.name)
                .id(Id::unique("template name"))
                .hint_text("Its name")
                .desired_width(160.0),
        );
        let name = self.name.trim();
        let replaces = self.own_name.as_deref() != Some(name) && templates.file_of(name).exists();
        let save = ui.button(if replaces { warning("Replace") } else { "Save".into() });
        if ui.button("Cancel").clicked() {
            ui.close();
        }
        if !save.on_hover_text(templates.file_of(name).display().to_string()).clicked() {
            return None;
        }
        self.fault = TemplateFolder::fault_in(name)
            .map(str::to_owned)
            .or_else(|| Some(templates.save(name, &self.template).err()?.to_string()));
        self.fault.is_none().then(|| name.to_owned())
    }
}

fn pad_row(ui: &mut Ui, number: u8, slot: &mut Option<Pad>) {
    let mut is_used = slot.is_some();
    if ui.checkbox(&mut is_used, format!("Pad {number}")).changed() {
        *slot = is_used.then(|| Pad {
            rule: Rule::default(),
            name: "Cue".to_owned(),
            color: role_color(Role::Intro),
        });
    }
    if let Some(Pad { rule, name, color }) = slot {
        ui.add(
            TextEdit::singleline(name)
                .id(Id::unique(("pad name", number)))
                .desired_width(90.0)
                .min_size([90.0, 0.0].into()),
        );
        color_menu(ui, color);
        let (mut count, mut side) = (rule.offset.count.abs(), if rule.offset.count > 0 { 1 } else { -1 });
        ui.add(number_field(&mut count).range(0..=Length::MOST));
        menu(ui, (number, "unit"), &mut rule.offset.unit, &Unit::ALL);
        menu(ui, (number, "side"), &mut side, &[(-1, "before"), (1, "after")]);
        rule.offset.count = side * count;
        menu(ui, (number, "edge"), &mut rule.from_end, &[(false, "the start of"), (true, "the end of")]);
        menu(ui, (number, "occurrence"), &mut rule.occurrence, &Occurrence::ALL);
        menu(ui, (number, "anchor"), &mut rule.anchor, &RuleAnchor::ALL);
        let mut is_loop = rule.looped.is_some();
        if ui.checkbox(&mut is_loop, "Loop").changed() {
            rule.looped = is_loop.then_some(Length { count: 8, unit: Unit::Bars });
        }
        if let Some(length) = &mut rule.looped {
            ui.add(number_field(&mut length.count).range(1..=Length::MOST));
            menu(ui, (number, "loop"), &mut length.unit, &Unit::ALL);
        }
    }
    ui.end_row();
}

fn menu<T: Copy + PartialEq>(ui: &mut Ui, id: (u8, &str), value: &mut T, choices: &[(T, &str)]) {
    let shown = choices.iter().find(|(choice, _)| choice == value).map_or("", |(_, word)| word);
    ComboBox::from_id_salt(id).selected_text(shown).width(0.0).height(300.0).show_ui(ui, |ui| {
        choices.iter().for_each(|&(choice, word)| _ = ui.selectable_value(value, choice, word));
    });
}

/// The colours that players' pads can tell apart.
pub(super) fn color_menu(ui: &mut Ui, color: &mut [u8; 3]) {
    let of_roles = [
        (Role::Intro, "Green"),
        (Role::Build, "Yellow"),
        (Role::Verse, "Orange"),
        (Role::Drop, "Red"),
        (Role::Outro, "Purple"),
        (Role::Breakdown, "Blue"),
    ];
    let swatch =
        |name: &str, color| Button::new(RichText::new(name).color(text_on(rgb(color)))).fill(rgb(color));
    egui::containers::menu::MenuButton::from_button(swatch("Colour", *color)).ui(ui, |ui| {
        for (own, name) in of_roles
            .map(|(role, name)| (role_color(role), name))
            .into_iter()
            .chain([([20, 200, 200], "Turquoise"), ([255, 80, 180], "Pink")])
        {
            if ui.add(swatch(name, own)).clicked() {
                *color = own;
            }
        }
    });
}
