//! The second stop: the history, which the editor, a save or hindsight may keep busy for any time.

use crate::queue::{BulkInbox, MESSAGES, Message};
use crate::watcher::WatchSlot;
use parking_lot::Mutex;
use rhythmoscope::{Listener, Settings};
use rhythmoscope_timeline::History;
use ringbuf::traits::{Consumer, Observer};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The history holds two hours.
const HISTORY_S: f64 = 7_200.0;
/// The history is locked for no more than this many messages at a time.
const BATCH: usize = 1_024;

/// Keeps the history. Lock in the order of the fields.
pub(crate) struct Recorder {
    /// Held by whoever is recording.
    bulk: Mutex<Option<BulkInbox>>,
    pub history: Mutex<History>,
    /// What the outputs have had, and the history has not. Held only to put messages in or take them out.
    backlog: Mutex<VecDeque<Message>>,
    pub watcher: WatchSlot,
    /// Counts what did not fit into the audio thread's queue or into the backlog.
    pub dropped: Arc<AtomicU64>,
}

impl Recorder {
    pub fn new() -> Self {
        Self {
            bulk: Mutex::new(None),
            history: Mutex::new(History::new(HISTORY_S)),
            backlog: Mutex::default(),
            watcher: WatchSlot::default(),
            dropped: Arc::default(),
        }
    }

    pub fn connect(&self, bulk: BulkInbox) {
        *self.bulk.lock() = Some(bulk);
    }

    /// Never waits for the history. A full backlog takes only columns, which their own queue bounds, and the
    /// latest jump, without which all that follows would be misplaced.
    pub fn accept(&self, messages: Vec<Message>) {
        let mut backlog = self.backlog.lock();
        let is_jump = |message: &Message| matches!(message, Message::Locate { .. });
        for message in messages {
            if backlog.len() < MESSAGES || matches!(message, Message::Column) {
                backlog.push_back(message);
            } else if is_jump(&message) {
                backlog.pop_back_if(|last| is_jump(last));
                backlog.push_back(message);
            } else {
                self.dropped.fetch_add(1, Ordering::Relaxed);
            }
        }
    }

    /// Brings what the user, a project or hindsight did to the markers into a copy that has had all accepted
    /// messages. It does so only while the history is free and has had them too, and never waits for that.
    pub fn refresh(&self, copy: &mut History) {
        if let Some(history) = self.history.try_lock()
            && history.markers.revision() != copy.markers.revision()
            && self.backlog.lock().is_empty()
        {
            *copy = history.markers_only();
        }
    }

    /// Records what waits now, and looks back if the music has stopped.
    pub fn record(&self) {
        let Some(bulk) = &mut *self.bulk.lock() else { return };
        let batches = self.backlog.lock().len().div_ceil(BATCH);
        if let Some(settings) = (0..batches).fold(None, |stop, _| self.record_batch(bulk, stop)) {
            // The history is free meanwhile.
            let tape = self.history.lock().copy_tape();
            if let Some(revision) = tape.map(|tape| tape.look_back(settings)) {
                self.history.lock().revise(revision);
            }
        }
        if batches > 0 {
            self.watcher.announce_change();
        }
    }

    /// Returns the [last stop](Message::last_stop), given the one before.
    fn record_batch(&self, bulk: &mut BulkInbox, stop: Option<Settings>) -> Option<Settings> {
        let mut history = self.history.lock();
        let batch = self.take_batch();
        for message in &batch {
            match message {
                Message::Column => bulk.columns.try_pop().iter().for_each(|column| history.column(column)),
                _ => _ = message.record_in(&mut history),
            }
        }
        let waiting = bulk.traces.occupied_len();
        bulk.traces.pop_iter().take(waiting).for_each(|(time_s, trace)| history.record_trace(time_s, trace));
        bulk.curves.pop_iter().for_each(|curve| history.curve(&curve));
        batch.iter().fold(stop, Message::last_stop)
    }

    fn take_batch(&self) -> Vec<Message> {
        let mut backlog = self.backlog.lock();
        let batch = std::iter::from_fn(|| backlog.pop_front()).take(BATCH).collect();
        if backlog.is_empty() {
            backlog.shrink_to(BATCH);
        }
        batch
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_backlog_counts_what_it_drops_and_keeps_the_latest_jump() {
        let (recorder, jump) = (Recorder::new(), |timeline_s| Message::Locate { engine_s: 0.0, timeline_s });
        recorder.connect(crate::queue::open(Arc::default()).2);
        recorder.accept(vec![Message::Peak(0.5); MESSAGES]);
        recorder.accept([jump(3.0), Message::Peak(0.5), jump(7.0)].repeat(100));
        assert_eq!(
            (recorder.backlog.lock().len(), recorder.dropped.load(Ordering::Relaxed)),
            (MESSAGES + 1, 100)
        );
        recorder.record();
        assert_eq!(recorder.history.lock().now_s(), 7.0);
    }
}
