//! The editor in a window of its own.

use egui_baseview::baseview::HandlerError;
use egui_baseview::baseview::dpi::LogicalSize;
use egui_baseview::{App, EguiWindow, EguiWindowSettings, Frame};
use rhythmoscope_gui::{Editor, Host, Instance, ViewSettings};
use std::sync::Arc;

/// Whether a window can be opened at all.
pub fn has_display() -> bool {
    cfg!(any(target_os = "macos", target_os = "windows"))
        || std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty())
}

/// Shows the editor until its window is closed. The error is for the user.
pub fn run_window(
    title: &str,
    instance: Arc<Instance>,
    host: impl Host + Send + 'static,
) -> Result<(), String> {
    if !has_display() {
        return Err("there is no display to open a window on (DISPLAY is not set)".to_owned());
    }
    let view = *instance.view.lock();
    let logical = |[width, height]: [f32; 2]| LogicalSize::new(width, height);
    let settings = EguiWindowSettings::new()
        .with_title(title)
        .with_size(logical(view.size))
        .with_min_size(Some(logical(ViewSettings::SMALLEST_SIZE)))
        .with_zoom_factor(view.zoom);
    let editor = Editor::new(instance);
    EguiWindow::create(settings, WindowApp { editor, host })
        .and_then(|window| window.run_until_closed())
        .map_err(|error| format!("the window could not be opened: {error}"))
}

struct WindowApp<H> {
    editor: Editor,
    host: H,
}

impl<H: Host + Send + 'static> App for WindowApp<H> {
    fn build(&mut self, _: egui::Context, frame: &mut Frame) -> Result<(), HandlerError> {
        let waker = frame.baseview_window().waker();
        self.editor.enter_window(move || waker.request_redraw());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut Frame) {
        self.editor.ui(ui, &mut self.host);
    }
}
