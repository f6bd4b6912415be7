//! The audio thread's part, the same for every sound system.

use rhythmoscope_session::{MidiPort, Playhead, Processor, Setup, Tap};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Never allocates, locks or waits.
pub struct Callback {
    processor: Processor,
    setup: Setup,
    changes: HeapCons<Setup>,
    was_called: Arc<AtomicBool>,
}

/// The supervisor's end of a [`Callback`].
pub struct Remote {
    changes: HeapProd<Setup>,
    sent: Setup,
    was_called: Arc<AtomicBool>,
}

pub fn callback(tap: Tap, setup: Setup) -> (Callback, Remote) {
    let (sender, changes) = HeapRb::new(64).split();
    let was_called = Arc::new(AtomicBool::new(false));
    let remote = Remote { changes: sender, sent: setup, was_called: Arc::clone(&was_called) };
    (Callback { processor: Processor::new(tap), setup, changes, was_called }, remote)
}

impl Callback {
    pub fn process(&mut self, channels: [&[f32]; 2], midi: &mut impl MidiPort) {
        self.was_called.store(true, Ordering::Relaxed);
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

    /// Whether audio has come since the last time that this was asked.
    pub fn has_heard_audio(&self) -> bool {
        self.was_called.swap(false, Ordering::Relaxed)
    }
}
