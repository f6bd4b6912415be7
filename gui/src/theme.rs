//! The look of the controls, in the figures' own colours.

use egui::{Color32, CornerRadius, RichText, Stroke, Visuals};
use rhythmoscope_plots::figure::{Ink, Rgba, Theme};

pub(crate) fn from_rgba([red, green, blue, alpha]: Rgba) -> Color32 {
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

/// An ink in the editor's theme.
pub fn color(ink: Ink) -> Color32 {
    from_rgba(Theme::Dark.color(ink, 1.0))
}

/// Text that tells of a fault.
pub fn warning(text: impl Into<String>) -> RichText {
    RichText::new(text).color(color(Ink::Warning))
}

/// Text that matters less.
pub fn muted(text: impl Into<String>) -> RichText {
    RichText::new(text).color(color(Ink::Muted))
}

pub(crate) fn apply(context: &egui::Context) {
    let mut visuals = Visuals::dark();
    visuals.panel_fill = color(Ink::Background);
    visuals.window_fill = color(Ink::Surface);
    visuals.extreme_bg_color = color(Ink::Grid).lerp_to_gamma(color(Ink::Background), 0.35);
    visuals.window_stroke = Stroke::new(1.0, color(Ink::Grid));
    visuals.selection.bg_fill = color(Ink::Accent).lerp_to_gamma(color(Ink::Background), 0.62);
    visuals.selection.stroke = Stroke::new(1.0, color(Ink::White));
    visuals.slider_trailing_fill = true;
    // A blinking cursor would repaint a still editor.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, color(Ink::Grid));
    widgets.noninteractive.fg_stroke.color = color(Ink::Foreground);
    widgets.inactive.fg_stroke.color = color(Ink::Foreground);
    for (widget, lift) in [
        (&mut widgets.inactive, 0.0),
        (&mut widgets.hovered, 0.15),
        (&mut widgets.open, 0.15),
        (&mut widgets.active, 0.3),
    ] {
        widget.bg_fill = color(Ink::Grid).lerp_to_gamma(color(Ink::Muted), lift);
        widget.weak_bg_fill = widget.bg_fill;
        widget.corner_radius = CornerRadius::same(3);
    }
    context.set_theme(egui::Theme::Dark);
    context.set_visuals(visuals);
    context.all_styles_mut(|style| {
        style.spacing.button_padding = egui::vec2(7.0, 2.0);
        style.interaction.selectable_labels = false;
    });
}
