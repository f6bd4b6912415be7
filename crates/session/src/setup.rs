//! The parameters of a listening instance, as plain values.

use crate::Descriptor;
use rhythmoscope::{ChangeKind, Method, Settings};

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
        MidiOutput::ALL.into_iter().zip(self.midi_outputs).any(|switch| switch == (output, true))
    }
}

/// A MIDI note or controller that can be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MidiOutput {
    /// A note for each onset.
    Onset,
    /// A note for each beat.
    Beat,
    /// A note for the first beat of each bar.
    Downbeat,
    /// A note for each alert of a kind.
    Alert(ChangeKind),
    /// A note for each warning of a drop.
    Warning,
    /// A controller.
    Controller(Descriptor),
}

impl MidiOutput {
    /// Every output. Projects store the switches by their place here, so new ones go last.
    pub const ALL: [Self; 16] = [
        Self::Onset,
        Self::Beat,
        Self::Downbeat,
        Self::Alert(ChangeKind::Drop),
        Self::Alert(ChangeKind::Breakdown),
        Self::Alert(ChangeKind::Change),
        Self::Alert(ChangeKind::Silence),
        Self::Alert(ChangeKind::Start),
        Self::Controller(Descriptor::Crest),
        Self::Controller(Descriptor::Flux),
        Self::Controller(Descriptor::Gridness),
        Self::Controller(Descriptor::Novelty),
        Self::Controller(Descriptor::Anisochrony),
        Self::Controller(Descriptor::Energy),
        Self::Controller(Descriptor::PhraseProgress),
        Self::Warning,
    ];

    /// Its name in settings and, for a controller, in OSC.
    pub fn name(self) -> &'static str {
        match self {
            Self::Onset => "onset",
            Self::Beat => "beat",
            Self::Downbeat => "downbeat",
            Self::Alert(kind) => kind.name(),
            Self::Warning => "warning",
            Self::Controller(descriptor) => descriptor.name(),
        }
    }

    /// Its note or controller number. MIDI leaves controllers 20 to 31 undefined.
    pub fn number(self) -> u8 {
        match self {
            Self::Onset => 60,
            Self::Beat => 61,
            Self::Downbeat => 62,
            Self::Alert(ChangeKind::Drop) => 72,
            Self::Alert(ChangeKind::Breakdown) => 73,
            Self::Alert(ChangeKind::Silence) => 75,
            Self::Alert(ChangeKind::Start) => 76,
            Self::Alert(_) => 74,
            Self::Warning => 77,
            Self::Controller(descriptor) => 20 + descriptor as u8,
        }
    }

    /// Its number and name, for people: `Note 72 drop`.
    pub fn title(self) -> String {
        let kind = if matches!(self, Self::Controller(_)) { "CC" } else { "Note" };
        format!("{kind} {} {}", self.number(), self.name().replace('_', " "))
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
