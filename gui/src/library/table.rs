//! The table of tracks. Only the rows on show are drawn, and the order is kept between frames.

use super::widgets::{count_of, section_color};
use crate::{color, muted};
use egui::{
    Align2, Button, Color32, FontId, Rect, Role, ScrollArea, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2,
};
use rhythmoscope_library::{AnalysedTrack, ListedTrack, TrackList};
use rhythmoscope_plots::figure::{Ink, clock_text};
use std::path::{Path, PathBuf};

const ROW_HEIGHT: f32 = 21.0;
/// While results stream in, a table of more rows than this is sorted again only once a second.
const QUICKLY_SORTED: usize = 2_000;

#[derive(Clone, Copy, PartialEq)]
enum TableColumn {
    Artist,
    Title,
    Bpm,
    Energy,
    Length,
    Sections,
    Note,
}

/// With their titles, and their shares of the width.
const COLUMNS: [(TableColumn, &str, f32); 7] = [
    (TableColumn::Artist, "Artist", 0.16),
    (TableColumn::Title, "Title", 0.26),
    (TableColumn::Bpm, "BPM", 0.075),
    (TableColumn::Energy, "Energy", 0.088),
    (TableColumn::Length, "Length", 0.088),
    (TableColumn::Sections, "Sections", 0.194),
    (TableColumn::Note, "Note", 0.135),
];

#[derive(Clone, Copy, Default, PartialEq)]
enum TrackFilter {
    #[default]
    All,
    Doubtful,
    Corrected,
    Failed,
}

const FILTERS: [(TrackFilter, &str); 4] = [
    (TrackFilter::All, "All"),
    (TrackFilter::Doubtful, "Grids to check"),
    (TrackFilter::Corrected, "Corrected"),
    (TrackFilter::Failed, "Failed"),
];

/// A column, and whether it falls. Without one, tracks lie as they were added.
type Sorting = Option<(TableColumn, bool)>;

#[derive(Default)]
pub(super) struct TrackTable {
    pub search: String,
    filter: TrackFilter,
    sorting: Sorting,
    order: Vec<usize>,
    /// What `order` was made for: the user's choices and the number of rows, then the list's revision and the time.
    ordered_for: (String, TrackFilter, Sorting, usize),
    ordered_at: (u64, f64),
}

impl TrackTable {
    pub fn shown_paths(&self, list: &TrackList) -> Vec<PathBuf> {
        self.order.iter().filter_map(|&index| Some(list.rows.get(index)?.path.clone())).collect()
    }

    pub fn filter_menu(&mut self, ui: &mut Ui, list: &mut TrackList) {
        ui.menu_button(format!("Show: {}", FILTERS[self.filter as usize].1), |ui| {
            for (filter, title) in FILTERS {
                let count = list.rows.iter().filter(|row| filter.admits(row)).count();
                ui.selectable_value(&mut self.filter, filter, format!("{title} ({count})"));
            }
            ui.separator();
            let remove = ui.button(format!("Take the {} on show off the list", count_of(self.order.len())));
            if remove.on_hover_text("Their files and your corrections stay").clicked() {
                list.remove(&self.shown_paths(list));
            }
        });
        ui.label(muted(count_of(self.order.len())));
    }

    /// Returns the track that was clicked.
    pub fn ui(&mut self, ui: &mut Ui, list: &mut TrackList, open: Option<&Path>) -> Option<PathBuf> {
        self.headings(ui);
        self.keep_order(ui, list);
        ui.spacing_mut().item_spacing.y = 0.0;
        let (mut clicked, mut removed, width) = (None, None, ui.available_width());
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, self.order.len(), |ui, shown| {
            for place in shown {
                let row = &list.rows[self.order[place]];
                let (rect, response) = ui.allocate_exact_size(vec2(width, ROW_HEIGHT), Sense::click());
                let fill = match () {
                    () if open == Some(&row.path) => ui.visuals().selection.bg_fill,
                    () if response.hovered() => color(Ink::Grid),
                    () => color(if place % 2 == 0 { Ink::Surface } else { Ink::Background }),
                };
                ui.painter().rect_filled(rect, 0.0, fill);
                draw_row(ui, rect, row);
                response.widget_info(|| {
                    WidgetInfo::labeled(Role::Row, true, format!("{}: {}", title(row), note(row).0))
                });
                response.context_menu(|ui| {
                    removed = ui.button("Take off the list").clicked().then(|| row.path.clone())
                });
                if response.on_hover_ui(|ui| details(ui, row)).clicked() && row.analysed().is_some() {
                    clicked = Some(row.path.clone());
                }
            }
        });
        removed.into_iter().for_each(|path| list.remove(&[path]));
        clicked
    }

    fn headings(&mut self, ui: &mut Ui) {
        let (_, line) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
        for ((column, title, _), cell) in COLUMNS.into_iter().zip(cells(line)) {
            let falls = self.sorting.filter(|&(sorted, _)| sorted == column).map(|(_, falls)| falls);
            let (place, heading) = (
                cell.expand2(vec2(4.0, 0.0)),
                Button::new(muted(title)).right_text("").small().wrap_mode(egui::TextWrapMode::Extend),
            );
            let is_clicked = ui.place(place, heading).clicked();
            if let Some(falls) = falls {
                let (centre, side) = (place.right_center() - vec2(9.0, 0.0), if falls { 2.5 } else { -2.5 });
                let corners =
                    [vec2(-4.0, -side), vec2(4.0, -side), vec2(0.0, side)].map(|corner| centre + corner);
                ui.painter().add(Shape::convex_polygon(corners.into(), color(Ink::Accent), Stroke::NONE));
            }
            if is_clicked {
                self.sorting = Some((column, falls == Some(false)));
            }
        }
    }

    fn keep_order(&mut self, ui: &Ui, list: &TrackList) {
        let (wanted, now_s) = (
            (self.search.to_lowercase(), self.filter, self.sorting, list.rows.len()),
            ui.input(|it| it.time),
        );
        if wanted == self.ordered_for {
            if self.ordered_at.0 == list.revision {
                return;
            } else if list.rows.len() > QUICKLY_SORTED && now_s < self.ordered_at.1 + 1.0 {
                return ui.ctx().request_repaint_after_secs(1.0);
            }
        }
        let (rows, words): (_, Vec<&str>) = (&list.rows, wanted.0.split_whitespace().collect());
        let is_found = |row: &ListedTrack| {
            self.filter.admits(row) && words.iter().all(|word| row.keys.iter().any(|key| key.contains(word)))
        };
        self.order = (0..rows.len()).filter(|&index| is_found(&rows[index])).collect();
        if let Some((column, falls)) = self.sorting {
            match column {
                TableColumn::Artist => self.order.sort_by_key(|&index| &rows[index].keys),
                TableColumn::Title => self.order.sort_by_key(|&index| &rows[index].keys[1]),
                TableColumn::Note => {
                    self.order.sort_by_cached_key(|&index| std::cmp::Reverse(note(&rows[index]).0))
                }
                _ => self.order.sort_by_cached_key(|&index| {
                    rows[index].analysed().and_then(|it| number(column, it)).map(f64::to_bits)
                }),
            }
            if falls {
                self.order.reverse();
            }
        }
        (self.ordered_for, self.ordered_at) = (wanted, (list.revision, now_s));
        // The count above the table is drawn before it.
        ui.ctx().request_repaint();
    }
}

impl TrackFilter {
    fn admits(self, row: &ListedTrack) -> bool {
        match self {
            Self::All => true,
            Self::Doubtful => row.analysed().is_some_and(|it| it.has_doubtful_grid),
            Self::Corrected => row.analysed().is_some_and(AnalysedTrack::is_corrected),
            Self::Failed => matches!(row.result, Some(Err(_))),
        }
    }
}

/// Never negative, so its bits sort as it does.
fn number(column: TableColumn, analysed: &AnalysedTrack) -> Option<f64> {
    match column {
        TableColumn::Bpm => analysed.bpm,
        TableColumn::Energy => Some(analysed.energy.into()),
        TableColumn::Length => Some(analysed.heard.duration_s),
        _ => Some(analysed.sections().len() as f64),
    }
}

fn title(row: &ListedTrack) -> std::borrow::Cow<'_, str> {
    row.analysed()
        .map_or_else(|| row.path.file_name().unwrap_or_default().to_string_lossy(), |it| it.heard.title())
}

fn note(row: &ListedTrack) -> (&str, Ink) {
    match &row.result {
        None => ("waiting", Ink::Muted),
        Some(Err(cause)) => (cause, Ink::Warning),
        Some(Ok(analysed)) if analysed.has_doubtful_grid => ("check this grid", Ink::Warning),
        Some(Ok(analysed)) if analysed.is_corrected() => ("corrected", Ink::Accent),
        Some(Ok(analysed)) if !analysed.warnings.is_empty() => ("damaged file", Ink::Warning),
        Some(Ok(analysed)) if analysed.bpm.is_none() => ("no beat", Ink::Muted),
        Some(Ok(_)) => ("", Ink::Muted),
    }
}

fn details(ui: &mut Ui, row: &ListedTrack) {
    ui.label(row.path.display().to_string());
    match &row.result {
        Some(Ok(analysed)) => analysed.warnings.iter().for_each(|warning| _ = ui.label(warning)),
        _ => _ = ui.label(note(row).0),
    }
}

fn cells(line: Rect) -> [Rect; COLUMNS.len()] {
    let mut left = line.left();
    COLUMNS.map(|(_, _, share)| {
        left += share * line.width();
        Rect::from_x_y_ranges(left - share * line.width()..=left, line.y_range()).shrink2(vec2(6.0, 0.0))
    })
}

fn draw_row(ui: &Ui, line: Rect, row: &ListedTrack) {
    let text = |cell: Rect, text: &str, color: Color32| {
        // A tag may hold line breaks, and a thousand letters.
        let text: String = text.chars().take(200).map(|it| if it.is_control() { ' ' } else { it }).collect();
        ui.painter_at(cell).text(
            cell.left_center(),
            Align2::LEFT_CENTER,
            text,
            FontId::proportional(13.0),
            color,
        );
    };
    let ([artist, name, bpm, energy, length, sections, last], (remark, ink)) = (cells(line), note(row));
    text(name, &title(row), color(Ink::Foreground));
    let Some(analysed) = row.analysed() else { return text(bpm.union(last), remark, color(ink)) };
    text(artist, analysed.heard.artist(), color(Ink::Foreground));
    text(bpm, &analysed.bpm.map(|bpm| format!("{bpm:.2}")).unwrap_or_default(), color(Ink::Foreground));
    text(energy, &format!("{:.0} %", 100.0 * analysed.energy), color(Ink::Foreground));
    text(length, &clock_text(analysed.heard.duration_s, 0), color(Ink::Muted));
    strip(ui, sections.shrink2(vec2(0.0, 3.0)), analysed);
    text(last, remark, color(ink));
}

/// Each section in its colour, as high as its energy.
fn strip(ui: &Ui, cell: Rect, analysed: &AnalysedTrack) {
    let x_of = |time_s: f64| cell.left() + cell.width() * (time_s / analysed.heard.duration_s) as f32;
    for section in analysed.sections() {
        let top = cell.bottom() - cell.height() * (0.2 + 0.8 * section.energy);
        let rect =
            Rect::from_min_max(pos2(x_of(section.start), top), pos2(x_of(section.end) - 1.0, cell.bottom()));
        ui.painter().rect_filled(rect, 0.0, section_color(section));
    }
}
