//! Events to OSC messages. The addresses are a public contract.

use crate::descriptors::{Descriptor, Descriptors};
use rhythmoscope::Event;
use rosc::OscType::{Float, Int};
use rosc::{OscMessage, OscType};
use serde::{Deserialize, Serialize};

pub(super) const PREFIX: &str = "/rhythmoscope/";

/// The messages that a target switches together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OscGroup {
    /// `/onset`.
    Onsets,
    /// `/beat`, `/downbeat` and `/bpm`.
    Beats,
    /// Alerts, warnings, boundaries, sections and phrases.
    Sections,
    /// The descriptors.
    Levels,
    /// `/trigger/…`.
    Triggers,
    /// `/track/…` and `/cue`.
    Track,
}

impl OscGroup {
    /// Every group, with its name.
    pub const ALL: [(Self, &str); 6] = [
        (Self::Onsets, "onsets"),
        (Self::Beats, "beats"),
        (Self::Sections, "sections"),
        (Self::Levels, "levels"),
        (Self::Triggers, "triggers"),
        (Self::Track, "track"),
    ];
}

pub(super) fn trigger(name: &str, is_pressed: bool) -> (OscGroup, OscMessage) {
    (OscGroup::Triggers, message(&format!("trigger/{name}"), vec![Float(is_pressed.into())]))
}

pub(super) fn message(name: &str, args: Vec<OscType>) -> OscMessage {
    OscMessage { addr: format!("{PREFIX}{name}"), args }
}

fn level(descriptor: Descriptor, value: f32) -> (OscGroup, OscMessage) {
    (OscGroup::Levels, message(descriptor.name(), vec![Float(value)]))
}

/// Turns events into messages, and sends a descriptor only when it has changed.
#[derive(Default)]
pub(super) struct Translator {
    descriptors: Descriptors,
    /// The first is sent even if it is 0, since a fader may stand anywhere.
    energy: Option<f32>,
}

impl Translator {
    pub fn messages(&mut self, event: &Event) -> Vec<(OscGroup, OscMessage)> {
        let mut messages = Vec::new();
        let group = match event {
            Event::Onset(_) => OscGroup::Onsets,
            Event::Beat(_) => OscGroup::Beats,
            _ => OscGroup::Sections,
        };
        let mut add = |name: &str, args: Vec<OscType>| messages.push((group, message(name, args)));
        match *event {
            Event::Onset(onset) => add("onset", vec![Float(onset.strength)]),
            Event::Beat(beat) => {
                add("beat", vec![Int(beat.bar_position.into()), Float(beat.bpm), Float(beat.confidence)]);
                if beat.bar_position == 1 {
                    add("downbeat", vec![Int(beat.beats_per_bar.into())]);
                }
                add("bpm", vec![Float(beat.bpm)]);
            }
            Event::Alert(alert) => {
                add("alert", vec![alert.kind.name().into(), Float(alert.strength)]);
                // Many lighting programs can map an address, and not a text argument.
                add(&format!("alert/{}", alert.kind.name()), vec![Float(alert.strength)]);
            }
            Event::Boundary(boundary) => {
                add(
                    "boundary",
                    vec![boundary.kind.name().into(), Float(boundary.strength), Float(boundary.time as f32)],
                );
            }
            Event::Section(section) => {
                add("section", vec![section.label.to_string().into(), Float(section.energy)]);
                add("role", vec![section.role.name().into()]);
            }
            Event::Phrase(phrase) => {
                add("phrase", vec![Int(phrase.bar.into()), Int(phrase.bars_left.into())]);
                add("countdown", vec![Int(phrase.bars_left.into()), Float(phrase.confidence)]);
            }
            Event::Warning(warning) => {
                add(
                    "warning",
                    vec![Float((warning.time - warning.detected_at) as f32), Float(warning.strength)],
                );
            }
            _ => {}
        }
        let before = self.descriptors;
        self.descriptors.update(event);
        for descriptor in Descriptor::ALL {
            let value = self.descriptors.get(descriptor);
            let is_new = match (descriptor, event) {
                (Descriptor::Energy, Event::Energy(_)) => self.energy.replace(value) != Some(value),
                _ => value != before.get(descriptor),
            };
            messages.extend(is_new.then(|| level(descriptor, value)));
        }
        messages
    }

    /// Closes the energy's fader, if it is open.
    pub fn stop(&mut self) -> Option<(OscGroup, OscMessage)> {
        self.energy.take().filter(|&energy| energy > 0.0).map(|_| level(Descriptor::Energy, 0.0))
    }
}
