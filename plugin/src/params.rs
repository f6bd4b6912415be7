//! The parameters. Their ids are stored in users' projects, and never change.

use crate::state::Project;
use nice_plug::prelude::*;
use rhythmoscope::{Method, Settings};
use rhythmoscope_gui::Instance;
use rhythmoscope_outputs::midi::MidiOutput;
use rhythmoscope_session::Setup;
use std::sync::Arc;

/// After this many, the count of edits begins again.
pub(crate) const EDITS_COUNTED: i32 = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Enum)]
pub(crate) enum MethodParam {
    #[id = "fused"]
    #[name = "Everything"]
    Fused,
    #[id = "rhythm"]
    #[name = "Rhythm alone"]
    Rhythm,
}

impl From<Method> for MethodParam {
    fn from(method: Method) -> Self {
        if method == Method::Rhythm { Self::Rhythm } else { Self::Fused }
    }
}

#[derive(Params)]
pub(crate) struct Switch {
    /// In the array its id is `midi_output_1` and so on, in the order of [`MidiOutput::ALL`].
    #[id = "midi_output"]
    pub on: BoolParam,
}

#[derive(Params)]
pub(crate) struct PluginParameters {
    /// In percent.
    #[id = "transient_sensitivity"]
    pub transient_sensitivity: FloatParam,
    /// In percent.
    #[id = "section_sensitivity"]
    pub section_sensitivity: FloatParam,
    #[id = "section_length"]
    pub section_length_s: FloatParam,
    #[id = "freeze"]
    pub freeze: BoolParam,
    #[id = "method"]
    pub method: EnumParam<MethodParam>,
    #[id = "follow_transport"]
    pub follow_transport: BoolParam,
    #[id = "midi_input"]
    pub midi_input: BoolParam,
    #[id = "midi_channel"]
    pub midi_channel: IntParam,
    #[nested(array, group = "MIDI output")]
    pub midi_outputs: [Switch; MidiOutput::ALL.len()],
    /// With a bypass of its own the plugin is still called while bypassed, and can end its notes.
    #[id = "bypass"]
    pub bypass: BoolParam,
    /// Counts the edits that no other parameter shows. Hosts take a parameter's change for a change
    /// of the project, and nice-plug has no other way to tell them.
    #[id = "edits"]
    pub edits: IntParam,
    #[id = "lowest_bpm"]
    pub lowest_bpm: FloatParam,
    #[id = "highest_bpm"]
    pub highest_bpm: FloatParam,
    #[persist = "project"]
    project: Project,
}

impl PluginParameters {
    pub fn new(instance: Arc<Instance>) -> Self {
        let default = Setup::default();
        let percent = |name, share: f32| {
            FloatParam::new(name, 100.0 * share, FloatRange::Linear { min: 0.0, max: 100.0 })
                .with_step_size(1.0)
                .with_unit(" %")
        };
        let (min, max) = Settings::TEMPI_BPM.into_inner();
        let tempo = |name, bpm| {
            FloatParam::new(name, bpm, FloatRange::Linear { min, max }).with_step_size(1.0).with_unit(" BPM")
        };
        let (shortest_s, longest_s) = Settings::SECTION_LENGTHS_S.into_inner();
        let lengths_s =
            FloatRange::Skewed { min: shortest_s, max: longest_s, factor: FloatRange::skew_factor(-1.0) };
        Self {
            transient_sensitivity: percent("Transient sensitivity", default.settings.transient_sensitivity),
            section_sensitivity: percent("Section sensitivity", default.settings.section_sensitivity),
            section_length_s: FloatParam::new(
                "Typical section length",
                default.settings.section_length_s,
                lengths_s,
            )
            .with_step_size(1.0)
            .with_unit(" s"),
            freeze: BoolParam::new("Freeze", default.freeze),
            method: EnumParam::new("Find sections by", default.settings.method.into()),
            follow_transport: BoolParam::new("Follow the transport", default.follow_transport),
            midi_input: BoolParam::new("Listen to MIDI", default.midi_input),
            midi_channel: IntParam::new(
                "MIDI channel",
                default.midi_channel.into(),
                IntRange::Linear { min: 1, max: 16 },
            ),
            midi_outputs: MidiOutput::ALL
                .map(|output| Switch { on: BoolParam::new(output.title(), default.sends(output)) }),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            edits: IntParam::new("Edits", 0, IntRange::Linear { min: 0, max: EDITS_COUNTED - 1 }),
            lowest_bpm: tempo("Lowest tempo", default.settings.bpm_range[0]),
            highest_bpm: tempo("Highest tempo", default.settings.bpm_range[1]),
            project: Project::new(instance),
        }
    }

    /// The parameters that are dragged, not switched.
    pub fn sliders(&self) -> [&FloatParam; 5] {
        [
            &self.transient_sensitivity,
            &self.section_sensitivity,
            &self.section_length_s,
            &self.lowest_bpm,
            &self.highest_bpm,
        ]
    }

    /// The current values. Reads only atomics.
    pub fn setup(&self) -> Setup {
        let mut settings = Settings::default();
        settings.transient_sensitivity = self.transient_sensitivity.value() / 100.0;
        settings.section_sensitivity = self.section_sensitivity.value() / 100.0;
        settings.section_length_s = self.section_length_s.value();
        settings.bpm_range = [self.lowest_bpm.value(), self.highest_bpm.value()];
        settings.method = match self.method.value() {
            MethodParam::Fused => Method::Fused,
            MethodParam::Rhythm => Method::Rhythm,
        };
        Setup {
            settings,
            freeze: self.freeze.value(),
            midi_input: self.midi_input.value(),
            follow_transport: self.follow_transport.value(),
            midi_channel: self.midi_channel.value().clamp(1, 16) as u8,
            midi_outputs: self.midi_outputs.each_ref().map(|switch| switch.on.value()),
        }
    }
}
