//! The page's frame: its toolbar, its notices, and where its parts lie.

use super::deck::PlayTrack;
use super::export_dialog::ExportDialog;
use super::sources::Sources;
use super::table::TrackTable;
use super::template_editor::TemplateEditor;
use super::tempo_range::TempoRangeMenu;
use super::track_view::TrackView;
use super::widgets::{POLL_S, count_of, list_failures};
use crate::{muted, warning};
use egui::{Align, Button, Frame, Id, Layout, Margin, Panel, ProgressBar, TextEdit, Ui};
use rhythmoscope_formats::FileError;
use rhythmoscope_library::{Template, TemplateFolder, TrackList};
use std::path::PathBuf;
use std::sync::Arc;

const TEMPLATE: &str = TemplateFolder::CHOICE;
const NO_TEMPLATE: &str = "by section";
/// The open track's share of the page, and its least height.
const TRACK_SHARE: f32 = 0.58;
const LOWEST_TRACK: f32 = 320.0;

/// Nothing is opened, read or analysed until it is first shown.
pub struct LibraryPage {
    database: PathBuf,
    cache_folder: Option<PathBuf>,
    play_track: PlayTrack,
    page: Option<Result<OpenLibrary, FileError>>,
}

impl LibraryPage {
    /// Without a `cache_folder`, the user's own for caches.
    pub fn new(database: PathBuf, cache_folder: Option<PathBuf>, play_track: PlayTrack) -> Self {
        Self { database, cache_folder, play_track, page: None }
    }

    fn page(&mut self) -> &mut Result<OpenLibrary, FileError> {
        self.page.get_or_insert_with(|| {
            TrackList::open(&self.database, self.cache_folder.clone()).map(OpenLibrary::new)
        })
    }

    /// Its tracks, unless the database cannot be opened.
    pub fn list(&mut self) -> Option<&mut TrackList> {
        self.page().as_mut().ok().map(|page| &mut page.list)
    }

    /// Draws one frame, and takes the files that were dropped on the window.
    pub fn ui(&mut self, ui: &mut Ui) {
        let play_track = self.play_track;
        match self.page() {
            Ok(page) => page.ui(ui, play_track),
            Err(failure) => {
                ui.label(warning(format!("The library cannot be opened, and is left as it is. {failure}.")));
                if ui.button("Try again").clicked() {
                    self.page = None;
                }
            }
        }
    }
}

struct OpenLibrary {
    list: TrackList,
    /// The chosen template, with its name.
    template: Option<(String, Arc<Template>)>,
    sources: Sources,
    table: TrackTable,
    open: Option<TrackView>,
    export: ExportDialog,
    template_editor: Option<TemplateEditor>,
    tempo_range: TempoRangeMenu,
}

impl OpenLibrary {
    fn new(list: TrackList) -> Self {
        let (name, export) = (list.store.choice(TEMPLATE).unwrap_or_default(), ExportDialog::new(&list));
        let mut page = Self {
            list,
            template: None,
            sources: Sources::new(),
            table: TrackTable::default(),
            open: None,
            export,
            template_editor: None,
            tempo_range: TempoRangeMenu::default(),
        };
        page.load_template(name.flatten());
        page
    }

    fn ui(&mut self, ui: &mut Ui, play_track: PlayTrack) {
        self.sources.take_in(ui, &mut self.list);
        self.list.update();
        if self.list.is_busy() {
            ui.ctx().request_repaint_after_secs(POLL_S);
        }
        let template = self.template.as_ref().map(|(_, template)| Arc::clone(template));
        if !self.list.rows.is_empty() {
            ui.horizontal(|ui| self.toolbar(ui));
            self.progress(ui);
        }
        self.problems(ui);
        self.offer_to_undo_removal(ui);
        self.open.take_if(|view| view.is_closed || self.list.analysed(&view.path).is_none());
        if self.list.rows.is_empty() {
            return self.sources.welcome(ui, &mut self.list);
        }

        if let Some(view) = &mut self.open {
            let height = (TRACK_SHARE * ui.available_height()).max(LOWEST_TRACK);
            let panel = Panel::bottom("track").exact_size(height).resizable(false);
            panel
                .frame(Frame::new().inner_margin(Margin::symmetric(0, 5)))
                .show(ui, |ui| view.ui(ui, &mut self.list, template.clone()));
        }
        let open_path = self.open.as_ref().map(|view| view.path.clone());
        if let Some(path) = self
            .table
            .ui(ui, &mut self.list, open_path.as_deref())
            .filter(|it| Some(it) != open_path.as_ref())
        {
            // What is corrected by ear must be what the file holds now.
            self.list.look_again(&path);
            self.open = Some(TrackView::new(path, play_track, self.open.take()));
        }

        self.export.ui(ui, &mut self.list, template);
        if let Some(saved) = self.template_editor.as_mut().and_then(|editor| editor.ui(ui, &self.list.store))
        {
            self.template_editor = None;
            saved.into_iter().for_each(|name| self.choose_template(Some(name)));
        }
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        self.sources.buttons(ui, &mut self.list);
        ui.add(
            TextEdit::singleline(&mut self.table.search)
                .id(Id::unique("search"))
                .hint_text("Search")
                .desired_width(130.0),
        );
        self.table.filter_menu(ui, &mut self.list);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.add(Button::new("Export…").selected(true)).clicked() {
                self.export.open(
                    self.table.shown_paths(&self.list),
                    self.open.as_ref().map(|view| view.path.clone()),
                );
            }
            self.template_menu(ui);
            self.tempo_range.ui(ui, &mut self.list);
        });
    }

    fn template_menu(&mut self, ui: &mut Ui) {
        let name = self.template.as_ref().map(|(name, _)| name.clone());
        let mut chosen = name.clone();
        let menu = ui.menu_button(format!("Pads: {}", name.as_deref().unwrap_or(NO_TEMPLATE)), |ui| {
            ui.selectable_value(&mut chosen, None, NO_TEMPLATE)
                .on_hover_text("The eight most useful sections, in order of time");
            for name in TemplateFolder(&self.list.store).names() {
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
        self.list.problems.extend(self.list.store.choose(TEMPLATE, &name).err());
        self.load_template(name);
    }

    fn load_template(&mut self, name: Option<String>) {
        let read = name.map(|name| {
            TemplateFolder(&self.list.store).named(&name).map(|template| (name, Arc::new(template)))
        });
        self.template = read.transpose().unwrap_or_else(|failure| {
            self.list.problems.push(failure);
            None
        });
    }

    fn offer_to_undo_removal(&mut self, ui: &mut Ui) {
        if self.list.last_removed > 0 {
            ui.horizontal(|ui| {
                ui.label(format!("Taken off the list: {}.", count_of(self.list.last_removed)));
                if ui.button("Undo removal").clicked() {
                    self.list.undo_removal();
                }
                if ui.button("Leave them off").clicked() {
                    self.list.forget_removals();
                }
            });
        }
    }

    fn progress(&self, ui: &mut Ui) {
        let TrackList { rows, unfinished: unfinished @ 1.., .. } = &self.list else { return };
        ui.horizontal(|ui| {
            let (done, is_paused) = (rows.len() - unfinished, self.list.is_paused());
            if ui
                .add(
                    Button::new(if is_paused { "Resume" } else { "Pause analysis" })
                        .min_size([100.0, 0.0].into()),
                )
                .clicked()
            {
                self.list.pause(!is_paused);
            }
            ui.label(muted(format!("{done} of {}", rows.len())));
            ui.add(ProgressBar::new(done as f32 / rows.len() as f32).desired_height(8.0));
        });
    }

    fn problems(&mut self, ui: &mut Ui) {
        if let Some(failure) = self.list.pool().cache.as_ref().and_then(|cache| cache.failure()) {
            ui.label(warning(format!("Analyses cannot be remembered for the next time. {failure}.")));
        }
        if !self.list.problems.is_empty() {
            ui.horizontal_top(|ui| {
                if ui.button("Dismiss").clicked() {
                    self.list.problems.clear();
                }
                ui.vertical(|ui| list_failures(ui, "problems", &self.list.problems, 54.0));
            });
        }
    }
}
