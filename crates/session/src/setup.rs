//! The parameters of a listening instance, as plain values.

use rhythmoscope::{Method, Settings};
use rhythmoscope_outputs::midi::MidiOutput;

/// Everything that the user sets and the audio thread reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setup {
    /// The engine's settings.
    pub settings: Settings,
    /// Stops listening, so that the picture and the controllers hold.
    pub freeze: bool,
    /// Takes onsets from MIDI notes instead of audio.
    pub midi_input: bool,
    /// Lays the history on the host's timeline, and pauses it when the host stops.
    pub follow_transport: bool,
    /// The channel of all MIDI output, from 1 to 16.
    pub midi_channel: u8,
    /// The switch of each of [`MidiOutput::ALL`].
    pub midi_outputs: [bool; MidiOutput::ALL.len()],
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            freeze: false,
            midi_input: false,
            follow_transport: true,
            midi_channel: 1,
            midi_outputs: [true; MidiOutput::ALL.len()],
        }
    }
}

impl Setup {
    /// Whether an output is switched on.
    pub fn sends(&self, output: MidiOutput) -> bool {
        output.is_on(self.midi_outputs)
    }
}

/// Settings for a purpose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Preset {
    /// The purpose.
    pub name: &'static str,
    /// What it listens for.
    pub hint: &'static str,
    method: Method,
    /// The sensitivities to transients and to sections, and the typical length of a section.
    values: [f32; 3],
}

impl Preset {
    /// Every preset, as `lab accuracy --only presets` found best.
    pub const ALL: [Self; 4] = [
        Self::new("DJ set", "Long phrases, and where drops begin and end", Method::Fused, [0.4, 0.65, 30.0]),
        Self::new("Band", "Verses, choruses and bridges", Method::Fused, [0.6, 0.5, 16.0]),
        Self::new(
            "Solo percussion",
            "Changes of pattern alone, passing over fills",
            Method::Rhythm,
            [0.5, 0.35, 30.0],
        ),
        Self::new("Free improvisation", "Episodes of any kind; the default", Method::Fused, [0.5, 0.5, 16.0]),
    ];

    const fn new(name: &'static str, hint: &'static str, method: Method, values: [f32; 3]) -> Self {
        Self { name, hint, method, values }
    }

    /// The settings.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.method = self.method;
        [settings.transient_sensitivity, settings.section_sensitivity, settings.section_length_s] =
            self.values;
        settings
    }
}
