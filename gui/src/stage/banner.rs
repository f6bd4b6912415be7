//! Which track is playing, and whether the show knows or guesses.

use super::tiles::Tiles;
use egui::{Rect, Role, Sense, Ui, WidgetInfo};
use rhythmoscope_plots::figure::{Ink, clock_text};
use rhythmoscope_session::NowPlaying;

pub(super) fn ui(ui: &Ui, area: Rect, playing: Option<&NowPlaying>, known_drops_only: bool) {
    let sure = playing.filter(|playing| playing.is_sure);
    let (verdict, fill, ink, hint) = match sure {
        Some(_) => ("KNOWN", Ink::Accent, Ink::Black, "Beats, sections and drops are those of the Library"),
        None => {
            ("GUESSING", Ink::Grid, Ink::Warning, "Beats, sections and drops are found by ear, as they come")
        }
    };
    let (name, name_ink) = match playing.map(|playing| &playing.track) {
        None => ("No track from the Library".to_owned(), Ink::Muted),
        Some(track) if track.artist.is_empty() => (track.title.clone(), Ink::White),
        Some(track) => (format!("{} – {}", track.title, track.artist), Ink::White),
    };
    let detail = match sure {
        Some(NowPlaying { position_s, rate, .. }) => {
            // Adding zero takes the sign off a negative one.
            let percent = (1e3 * (rate - 1.0)).round() / 10.0 + 0.0;
            format!("{}   {percent:+.1} %", clock_text(position_s.max(0.0), 0))
        }
        None if known_drops_only => "No drop will fire".to_owned(),
        None if playing.is_some() => "Finding the place".to_owned(),
        None => String::new(),
    };

    let (tiles, response) =
        (Tiles::new(ui, area), ui.interact(area, ui.scope_id().with("track"), Sense::hover()));
    let badge = tiles.part([0.0, 0.0], [0.2, 1.0]);
    tiles.fill(badge, fill);
    tiles.text(badge, verdict, 0.55, ink);
    tiles.fill(tiles.part([0.21, 0.0], [1.0, 1.0]), Ink::Surface);
    tiles.line(tiles.part([0.225, 0.0], [0.78, 1.0]), &name, 0.55, name_ink);
    tiles.text(tiles.part([0.78, 0.0], [1.0, 1.0]), &detail, 0.45, Ink::Foreground);
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{verdict}. {name}. {detail}")));
    response.on_hover_text(hint);
}
