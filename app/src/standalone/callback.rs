//! The audio thread's part, the same for every sound system.

use crate::watchdog::LifeSigns;
use rhythmoscope_outputs::midi::MidiPort;
use rhythmoscope_session::{LiveEngine, Playhead, Processor, Setup};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::sync::Arc;

/// Never allocates, locks or waits.
pub struct Callback {
    processor: Processor,
    setup: Setup,
    changes: HeapCons<Setup>,
    signs: Arc<LifeSigns>,
}

/// The supervisor's end of a [`Callback`].
pub struct Remote {
    changes: HeapProd<Setup>,
    sent: Setup,
}

pub fn callback(engine: LiveEngine, setup: Setup, signs: Arc<LifeSigns>) -> (Callback, Remote) {
    let (sender, changes) = HeapRb::new(64).split();
    (
        Callback { processor: Processor::new(engine), setup, changes, signs },
        Remote { changes: sender, sent: setup },
    )
}

impl Callback {
    pub fn process(&mut self, channels: [&[f32]; 2], midi: &mut impl MidiPort) {
        self.signs.note_audio(channels);
        self.setup = self.changes.pop_iter().last().unwrap_or(self.setup);
        self.processor.process(channels, Playhead::Free, &self.setup, midi);
    }
}

impl Remote {
    /// Passes on a setup if it is new. One that does not fit goes with the next call.
    pub fn apply(&mut self, setup: Setup) {
        if setup != self.sent && self.changes.try_push(setup).is_ok() {
            self.sent = setup;
        }
    }
}
