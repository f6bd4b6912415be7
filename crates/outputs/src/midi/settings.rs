//! Which MIDI is sent, under which numbers, and how it is timed.

use crate::{Descriptor, OutputTiming};
use rhythmoscope::ChangeKind;

/// What holds for a stretch of a block.
#[derive(Clone, Copy, Debug)]
pub struct MidiSettings {
    /// The rate at which samples are counted.
    pub sample_rate_hz: u32,
    /// The channel of notes and controllers, from 1 to 16.
    pub channel: u8,
    /// The switch of each of [`MidiOutput::ALL`].
    pub switches: [bool; MidiOutput::ALL.len()],
    /// The timing of notes and controllers.
    pub timing: OutputTiming,
    /// That of the clock, if it is wanted.
    pub clock_timing: Option<OutputTiming>,
    /// Whether the operator holds the tempo, so that a silence does not stop the clock.
    pub is_holding: bool,
}

impl MidiSettings {
    pub(super) fn sample_at(&self, time_s: f64) -> u64 {
        (time_s * f64::from(self.sample_rate_hz)).round() as u64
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

    /// Whether its own is on, among the switches of [`MidiOutput::ALL`].
    pub fn is_on(self, switches: [bool; Self::ALL.len()]) -> bool {
        Self::ALL.into_iter().zip(switches).any(|switch| switch == (self, true))
    }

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
