//! The editor in a window of its own.

use egui::{Vec2, ViewportBuilder, ViewportCommand};
use rhythmoscope_gui::{Editor, Host, Instance, ViewSettings};
use std::sync::Arc;

const ICON: &[u8] = include_bytes!("../assets/rhythmoscope.png");

/// Whether a window can be opened at all.
pub fn has_display() -> bool {
    cfg!(any(target_os = "macos", target_os = "windows"))
        || std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty())
}

/// Shows the editor until its window is closed. The error is for the user.
///
/// After Quit on macOS this never returns, so whatever must be stopped or released belongs in `on_exit`.
pub fn run_window(
    title: &str,
    instance: Arc<Instance>,
    host: impl Host,
    on_exit: impl FnMut(),
) -> Result<(), String> {
    if !has_display() {
        return Err("there is no display to open a window on (DISPLAY is not set)".to_owned());
    }
    let view = *instance.view.lock();
    let viewport = ViewportBuilder::default()
        // The desktop entry has this name.
        .with_app_id("rhythmoscope")
        .with_icon(eframe::icon_data::from_png_bytes(ICON).unwrap_or_default())
        .with_inner_size(Vec2::from(view.size) * view.zoom)
        .with_min_inner_size(Vec2::from(ViewSettings::SMALLEST_SIZE) * view.zoom.min(1.0));
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let open = |creation: &eframe::CreationContext| {
        let (mut editor, window) = (Editor::new(instance), creation.egui_ctx.clone());
        editor.enter_window(move || window.request_repaint());
        Ok(Box::new(EditorWindow { editor, host, on_exit }) as Box<dyn eframe::App>)
    };
    eframe::run_native(title, options, Box::new(open))
        .map_err(|error| format!("the window could not be opened: {error}"))
}

struct EditorWindow<H, F> {
    editor: Editor,
    host: H,
    on_exit: F,
}

impl<H: Host, F: FnMut()> eframe::App for EditorWindow<H, F> {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let filled_screen = self.editor.fills_screen();
        self.editor.ui(ui, &mut self.host);
        if self.editor.fills_screen() != filled_screen {
            ui.send_viewport_cmd(ViewportCommand::Fullscreen(!filled_screen));
        }
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        (self.on_exit)();
    }
}
