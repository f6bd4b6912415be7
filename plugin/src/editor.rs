//! The editor inside the host's window.

use crate::params::{EDITS_COUNTED, PluginParameters};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::{Param, ParamSetter, ResizeHint};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};
use parking_lot::Mutex;
use rhythmoscope_gui::{Editor, Host, Instance, ViewSettings};
use rhythmoscope_session::Setup;
use std::sync::{Arc, Weak};
use std::time::Duration;

pub(crate) fn create(
    instance: Arc<Instance>,
    parameters: Arc<PluginParameters>,
) -> Option<EguiEditor<PluginEditor>> {
    let logical = |[width, height]: [f32; 2]| LogicalSize::new(width, height);
    let resize_hint = ResizeHint::resizable().with_min_logical_size(logical(ViewSettings::SMALLEST_SIZE));
    // The project is not loaded yet. The editor takes on its saved size and zoom when it opens.
    let state = EguiEditorState::from_size(logical(ViewSettings::default().size), 1.0);
    let app = PluginEditor { editor: Editor::new(instance), parameters, host: Weak::new() };
    // The notifier cannot be left out, so it is as good as never polled: see `Editor::enter_window`.
    let settings = EguiNiceSettings::new().with_repaint_poll_interval(Duration::from_secs(3_600));
    create_egui_editor(state, RepaintNotifier::new(), settings.with_resize_hint(resize_hint), app)
}

/// Lives as long as the plugin, through any number of windows.
pub struct PluginEditor {
    editor: Editor,
    parameters: Arc<PluginParameters>,
    /// The window owns it. It refers back to the plugin, and nice-plug-egui 0.6 never calls
    /// `editor_closed`, so owning it here would keep the plugin alive for ever.
    host: Weak<Mutex<ParameterHost>>,
}

impl NiceEguiApp for PluginEditor {
    fn build(
        &mut self,
        window: egui::Context,
        context: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        let waker = frame.baseview_window().waker();
        self.editor.enter_window(move || waker.request_redraw());
        let host = Arc::new(Mutex::new(ParameterHost {
            parameters: Arc::clone(&self.parameters),
            context,
            held: [false; 5],
        }));
        self.host = Arc::downgrade(&host);
        window.data_mut(|data| data.insert_temp(egui::Id::unique("parameter host"), host));
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        if let Some(host) = self.host.upgrade() {
            let mut host = host.lock();
            self.editor.ui(ui, &mut *host);
            if !ui.input(|input| input.pointer.any_down()) {
                host.let_go();
            }
        }
    }
}

struct ParameterHost {
    parameters: Arc<PluginParameters>,
    context: GuiContext,
    /// Which sliders are held. A drag is one gesture, which the host records and undoes as one.
    held: [bool; 5],
}

impl ParameterHost {
    fn let_go(&mut self) {
        for (slider, held) in self.parameters.sliders().into_iter().zip(&mut self.held) {
            if std::mem::take(held) {
                self.context.param_setter().end_set_parameter(slider);
            }
        }
    }
}

impl Drop for ParameterHost {
    fn drop(&mut self) {
        self.let_go();
    }
}

impl Host for ParameterHost {
    fn setup(&self) -> Setup {
        self.parameters.setup()
    }

    fn apply(&mut self, setup: Setup) {
        let (setter, parameters, settings) = (self.context.param_setter(), &self.parameters, setup.settings);
        let values = [
            100.0 * settings.transient_sensitivity,
            100.0 * settings.section_sensitivity,
            settings.section_length_s,
            settings.bpm_range[0],
            settings.bpm_range[1],
        ];
        for ((slider, value), held) in parameters.sliders().into_iter().zip(values).zip(&mut self.held) {
            if value.round() != slider.value().round() {
                if !std::mem::replace(held, true) {
                    setter.begin_set_parameter(slider);
                }
                setter.set_parameter(slider, value);
            }
        }
        switch(&setter, &parameters.method, settings.method.into());
        switch(&setter, &parameters.freeze, setup.freeze);
        switch(&setter, &parameters.follow_transport, setup.follow_transport);
        switch(&setter, &parameters.midi_input, setup.midi_input);
        switch(&setter, &parameters.midi_channel, setup.midi_channel.into());
        for (output, on) in parameters.midi_outputs.iter().zip(setup.midi_outputs) {
            switch(&setter, &output.on, on);
        }
    }

    fn project_changed(&mut self) {
        let edits = &self.parameters.edits;
        switch(&self.context.param_setter(), edits, (edits.modulated_plain_value() + 1) % EDITS_COUNTED);
    }

    fn has_project(&self) -> bool {
        true
    }
}

fn switch<P: Param>(setter: &ParamSetter, parameter: &P, value: P::Plain) {
    if parameter.modulated_plain_value() != value {
        setter.begin_set_parameter(parameter);
        setter.set_parameter(parameter, value);
        setter.end_set_parameter(parameter);
    }
}
