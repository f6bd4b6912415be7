//! Events to OSC messages. The addresses are a public contract.

use crate::{Descriptor, Descriptors};
use rhythmoscope::Event;
use rosc::OscType::{Float, Int};
use rosc::{OscMessage, OscType};

/// Turns events into messages, and sends a descriptor only when it has changed.
#[derive(Default)]
pub(super) struct Translator {
    descriptors: Descriptors,
}

impl Translator {
    pub fn messages(&mut self, event: &Event) -> Vec<OscMessage> {
        let mut messages = Vec::new();
        let mut add = |name: &str, args: Vec<OscType>| {
            messages.push(OscMessage { addr: format!("/rhythmoscope/{name}"), args })
        };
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
            if self.descriptors.get(descriptor) != before.get(descriptor) {
                add(descriptor.name(), vec![Float(self.descriptors.get(descriptor))]);
            }
        }
        messages
    }
}
