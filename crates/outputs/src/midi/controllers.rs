//! Descriptors to controllers: smoothed, and sent only when they change.

use super::port::{CONTROL_CHANGE, MidiMessage, message, seven_bits};
use super::{MidiOutput, MidiSettings};
use crate::descriptors::{Descriptor, Descriptors};
use rhythmoscope::Event;

/// The share of the way to its target that a controller goes in a tick: a time constant of 0.12 s.
const GLIDE: f32 = 0.15;
/// Nearer than this, a controller lands on its target, which keeps it from becoming denormal.
const LANDING: f32 = 1e-3;

#[derive(Clone, Copy, Default)]
struct Controller {
    value: f32,
    sent: Option<MidiMessage>,
}

/// Never allocates.
#[derive(Default)]
pub(super) struct Controllers {
    targets: Descriptors,
    controllers: [Controller; Descriptor::ALL.len()],
}

impl Controllers {
    pub fn hear(&mut self, event: &Event) {
        self.targets.update(event);
    }

    /// Moves each controller on by one tick. `send` says whether a message went.
    pub fn tick(&mut self, settings: &MidiSettings, mut send: impl FnMut(MidiMessage) -> bool) {
        for (descriptor, controller) in Descriptor::ALL.into_iter().zip(&mut self.controllers) {
            let distance = self.targets.get(descriptor) - controller.value;
            controller.value += if distance.abs() < LANDING { distance } else { GLIDE * distance };
            let output = MidiOutput::Controller(descriptor);
            let message =
                message(CONTROL_CHANGE, settings.channel, output.number(), seven_bits(controller.value));
            if !output.is_on(settings.switches) {
                controller.sent = None;
            } else if controller.sent != Some(message) && send(message) {
                controller.sent = Some(message);
            }
        }
    }
}
