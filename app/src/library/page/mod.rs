//! The Library page: a table of tracks, and under it the one that is open.

mod export_dialog;
mod lanes;
mod sources;
mod table;
mod template_editor;
mod tempo_range;
mod track_view;

use super::export::count_of;
use super::{Shelf, Templates};
use egui::{Align, Button, Frame, Id, Layout, Margin, Panel, ProgressBar, ScrollArea, TextEdit, Ui};
use export_dialog::ExportDialog;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::export::Template;
use rhythmoscope_gui::{muted, warning};
use sources::Sources;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use table::Table;
use template_editor::TemplateEditor;
use tempo_range::TempoRange;
use track_view::TrackView;

const TEMPLATE: &str = "template";
const NO_TEMPLATE: &str = "by section";
/// The open track's share of the page, and its least height.
const TRACK_SHARE: f32 = 0.56;
const LOWEST_TRACK: f32 = 300.0;
/// How often the page looks for the threads' results.
const POLL_S: f32 = 0.1;

/// Nothing is opened, read or analysed until it is first shown.
pub struct LibraryPage {
    database: PathBuf,
    cache_folder: Option<PathBuf>,
    page: Option<Result<Page, FileError>>,
}

impl LibraryPage {
    /// Without a `cache_folder`, the user's own for caches.
    pub fn new(database: PathBuf, cache_folder: Option<PathBuf>) -> Self {
        Self { database, cache_folder, page: None }
    }

    fn page(&mut self) -> &mut Result<Page, FileError> {
        self.page.get_or_insert_with(|| Shelf::open(&self.database, self.cache_folder.clone()).map(Page::new))
    }

    /// Its tracks, unless the database cannot be opened.
    pub fn shelf(&mut self) -> Option<&mut Shelf> {
        self.page().as_mut().ok().map(|page| &mut page.shelf)
    }

    /// Draws one frame, and takes the files that were dropped on the window.
    pub fn ui(&mut self, ui: &mut Ui) {
        match self.page() {
            Ok(page) => page.ui(ui),
            Err(failure) => {
                ui.label(warning(format!("The library cannot be opened, and is left as it is. {failure}.")));
                if ui.button("Try again").clicked() {
                    self.page = None;
                }
            }
        }
    }
}

struct Page {
    shelf: Shelf,
    /// The chosen template, with its name.
    template: Option<(String, Arc<Template>)>,
    sources: Sources,
    table: Table,
    open: Option<TrackView>,
    export: ExportDialog,
    template_editor: Option<TemplateEditor>,
    tempo_range: TempoRange,
}

impl Page {
    fn new(shelf: Shelf) -> Self {
        let (name, export) = (shelf.store.choice(TEMPLATE).unwrap_or_default(), ExportDialog::new(&shelf));
        let mut page = Self {
            shelf,
            template: None,
            sources: Sources::new(),
            table: Table::default(),
            open: None,
            export,
            template_editor: None,
            tempo_range: TempoRange::default(),
        };
        page.load_template(name.flatten());
        page
    }

    fn ui(&mut self, ui: &mut Ui) {
        self.sources.take_in(ui, &mut self.shelf);
        self.shelf.update();
        if self.shelf.is_busy() {
            ui.ctx().request_repaint_after_secs(POLL_S);
        }
        let template = self.template.as_ref().map(|(_, template)| Arc::clone(template));
        if !self.shelf.rows.is_empty() {
            ui.horizontal(|ui| self.toolbar(ui));
            self.progress(ui);
        }
        self.problems(ui);
        self.offer_to_undo_removal(ui);
        if self.shelf.rows.is_empty() {
            return self.sources.welcome(ui, &mut self.shelf);
        }

        self.open.take_if(|view| view.is_closed || self.shelf.ready(&view.path).is_none());
        if let Some(view) = &mut self.open {
            let height = (TRACK_SHARE * ui.available_height()).max(LOWEST_TRACK);
            let panel = Panel::bottom("track").exact_size(height).resizable(false);
            panel
                .frame(Frame::new().inner_margin(Margin::symmetric(0, 5)))
                .show(ui, |ui| view.ui(ui, &mut self.shelf, template.clone()));
        }
        let open_path = self.open.as_ref().map(|view| view.path.clone());
        if let Some(path) = self
            .table
            .ui(ui, &mut self.shelf, open_path.as_deref())
            .filter(|it| Some(it) != open_path.as_ref())
        {
            // What is corrected by ear must be what the file holds now.
            self.shelf.look_again(&path);
            self.open = Some(TrackView::new(path, self.open.take()));
        }

        self.export.ui(ui, &mut self.shelf, template);
        if let Some(saved) = self.template_editor.as_mut().and_then(|editor| editor.ui(ui, &self.shelf.store))
        {
            self.template_editor = None;
            saved.into_iter().for_each(|name| self.choose_template(Some(name)));
        }
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        self.sources.buttons(ui, &mut self.shelf);
        ui.add(
            TextEdit::singleline(&mut self.table.search)
                .id(Id::unique("search"))
                .hint_text("Search")
                .desired_width(130.0),
        );
        self.table.filter_menu(ui, &mut self.shelf);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.add(Button::new("Export…").selected(true)).clicked() {
                self.export.open(
                    self.table.shown_paths(&self.shelf),
                    self.open.as_ref().map(|view| view.path.clone()),
                );
            }
            self.template_menu(ui);
            self.tempo_range.ui(ui, &mut self.shelf);
        });
    }

    fn template_menu(&mut self, ui: &mut Ui) {
        let name = self.template.as_ref().map(|(name, _)| name.clone());
        let mut chosen = name.clone();
        let menu = ui.menu_button(format!("Pads: {}", name.as_deref().unwrap_or(NO_TEMPLATE)), |ui| {
            ui.selectable_value(&mut chosen, None, NO_TEMPLATE)
                .on_hover_text("The eight most useful sections, in order of time");
            for name in Templates(&self.shelf.store).names() {
                ui.selectable_value(&mut chosen, Some(name.clone()), name);
            }
            ui.separator();
            if ui.button(if name.is_some() { "Edit this template…" } else { "New template…" }).clicked() {
                self.template_editor = Some(TemplateEditor::new(self.template.as_ref()));
            }
        });
        menu.response.on_hover_text("A template gives each pad the same meaning in every track");
        if chosen != name {
            self.choose_template(chosen);
        }
    }

    fn choose_template(&mut self, name: Option<String>) {
        self.shelf.problems.extend(self.shelf.store.choose(TEMPLATE, &name).err());
        self.load_template(name);
    }

    fn load_template(&mut self, name: Option<String>) {
        let read = name
            .map(|name| Templates(&self.shelf.store).named(&name).map(|template| (name, Arc::new(template))));
        self.template = read.transpose().unwrap_or_else(|failure| {
            self.shelf.problems.push(failure);
            None
        });
    }

    fn offer_to_undo_removal(&mut self, ui: &mut Ui) {
        if self.shelf.last_removed > 0 {
            ui.horizontal(|ui| {
                ui.label(format!("Taken off the list: {}.", count_of(self.shelf.last_removed)));
                if ui.button("Undo removal").clicked() {
                    self.shelf.undo_removal();
                }
                if ui.button("Leave them off").clicked() {
                    self.shelf.forget_removals();
                }
            });
        }
    }

    fn progress(&self, ui: &mut Ui) {
        let Shelf { rows, unfinished: unfinished @ 1.., crew, .. } = &self.shelf else { return };
        ui.horizontal(|ui| {
            let (done, is_paused) = (rows.len() - unfinished, crew.is_paused());
            if ui
                .add(
                    Button::new(if is_paused { "Resume" } else { "Pause analysis" })
                        .min_size([100.0, 0.0].into()),
                )
                .clicked()
            {
                crew.pause(!is_paused);
            }
            ui.label(muted(format!("{done} of {}", rows.len())));
            ui.add(ProgressBar::new(done as f32 / rows.len() as f32).desired_height(8.0));
        });
    }

    fn problems(&mut self, ui: &mut Ui) {
        if let Some(failure) = self.shelf.cache.as_ref().and_then(|cache| cache.failure()) {
            ui.label(warning(format!("Analyses cannot be remembered for the next time. {failure}.")));
        }
        if !self.shelf.problems.is_empty() {
            ui.horizontal_top(|ui| {
                if ui.button("Dismiss").clicked() {
                    self.shelf.problems.clear();
                }
                ui.vertical(|ui| list_failures(ui, "problems", &self.shelf.problems, 54.0));
            });
        }
    }
}

fn list_failures(ui: &mut Ui, id: &str, failures: &[FileError], height: f32) {
    list_lines(ui, id, failures.len(), height, |ui, index| {
        let FileError { path, cause, .. } = &failures[index];
        let line = egui::Label::new(warning(format!("{}: {cause}", file_name(path))));
        ui.add(line.extend()).on_hover_text(format!("{}: {cause}", path.display()));
    });
}

/// Only the lines on show are drawn.
fn list_lines(ui: &mut Ui, id: &str, count: usize, height: f32, line: impl Fn(&mut Ui, usize)) {
    if count > 0 {
        let area = ScrollArea::both().id_salt(id).max_height(height).min_scrolled_height(height);
        let line_height = ui.text_style_height(&egui::TextStyle::Body);
        area.show_rows(ui, line_height, count, |ui, shown| shown.for_each(|index| line(ui, index)));
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn rgb([red, green, blue]: [u8; 3]) -> egui::Color32 {
    egui::Color32::from_rgb(red, green, blue)
}

/// Black or white, whichever reads better on a pad's colour.
fn text_on(fill: egui::Color32) -> egui::Color32 {
    if fill.intensity() > 0.45 { egui::Color32::BLACK } else { egui::Color32::WHITE }
}
