//! The wait-free way from the audio thread to the session's other threads.

use rhythmoscope::{Column, Curve, Event, Settings, Trace};
use rhythmoscope_timeline::{BarAnchor, History, WaveformChunk};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Half an hour of music, so that a render at a thousand times real time survives a dispatcher that
/// is held up for over a second.
pub(super) const MESSAGES: usize = 1 << 17;
const COLUMNS: usize = 1 << 12;
/// Eleven minutes. Traces that do not fit cost only the hindsight on what came before.
const TRACES: usize = 1 << 15;
/// Only the latest curve is ever shown.
const CURVES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) enum Message {
    /// The timeline has jumped.
    Locate {
        engine_s: f64,
        timeline_s: f64,
    },
    /// Time has passed.
    Advance {
        engine_s: f64,
        boundary_delay_s: f64,
    },
    /// The input's highest sample since the last such message.
    Peak(f32),
    Waveform {
        timeline_s: f64,
        chunk: WaveformChunk,
    },
    /// A parameter has changed, which an open editor must show even while nothing plays.
    Setup,
    /// The transport has stopped, which is the time to look back.
    Stopped(Settings),
    Bars(BarAnchor),
    Event(Event),
    /// An event that a seek has passed over, which is for the history alone.
    Passed(Event),
    /// A column waits in its own queue, which keeps messages small.
    Column,
}

impl Message {
    /// Returns the event that the outputs are to get, as it lies on the timeline.
    pub fn record_in(self, history: &mut History) -> Option<Event> {
        match self {
            Self::Event(event) => return Some(history.record(event)),
            Self::Passed(event) => _ = history.record(event),
            Self::Locate { engine_s, timeline_s } => history.locate(engine_s, timeline_s),
            Self::Advance { engine_s, boundary_delay_s } => history.advance(engine_s, boundary_delay_s),
            Self::Waveform { timeline_s, chunk } => history.record_waveform(timeline_s, chunk),
            Self::Bars(anchor) => history.record_bars(anchor),
            Self::Peak(_) | Self::Setup | Self::Stopped(_) | Self::Column => {}
        }
        None
    }

    /// The settings of a stop that no music has followed, given those before this message.
    pub fn last_stop(before: Option<Settings>, message: &Self) -> Option<Settings> {
        match message {
            Self::Stopped(settings) => Some(*settings),
            Self::Event(_) => None,
            _ => before,
        }
    }
}

/// The audio thread's end.
pub(super) struct Outbox {
    messages: HeapProd<Message>,
    columns: HeapProd<Column>,
    curves: HeapProd<Curve>,
    traces: HeapProd<(f64, Trace)>,
    dropped: Arc<AtomicU64>,
    /// A jump that did not fit. Without it, all that follows would be misplaced.
    unsent_jump: Option<Message>,
}

/// The recorder's end, of what is too large for a message and concerns no output.
pub(super) struct BulkInbox {
    pub columns: HeapCons<Column>,
    pub curves: HeapCons<Curve>,
    /// Each with its end on the timeline.
    pub traces: HeapCons<(f64, Trace)>,
}

/// What does not fit is counted in `dropped`.
pub(super) fn open(dropped: Arc<AtomicU64>) -> (Outbox, HeapCons<Message>, BulkInbox) {
    let (messages, columns, curves) =
        (ring(MESSAGES, Message::Column), ring(COLUMNS, Column::default()), ring(CURVES, Curve::default()));
    let traces = ring(TRACES, (0.0, Trace::default()));
    let outbox = Outbox {
        messages: messages.0,
        columns: columns.0,
        curves: curves.0,
        traces: traces.0,
        dropped,
        unsent_jump: None,
    };
    (outbox, messages.1, BulkInbox { columns: columns.1, curves: curves.1, traces: traces.1 })
}

/// Fills the ring once, so that the audio thread never waits for the system to map a page of it.
pub(super) fn ring<T: Copy>(capacity: usize, filler: T) -> (HeapProd<T>, HeapCons<T>) {
    let (mut producer, mut consumer) = HeapRb::new(capacity).split();
    producer.push_iter(std::iter::repeat(filler));
    consumer.clear();
    (producer, consumer)
}

impl Outbox {
    pub fn send(&mut self, message: Message) {
        if !(self.has_room() && self.messages.try_push(message).is_ok()) {
            self.dropped.fetch_add(1, Ordering::Relaxed);
            if matches!(message, Message::Locate { .. }) {
                self.unsent_jump = Some(message);
            }
        }
    }

    pub fn send_column(&mut self, column: &Column) {
        if self.has_room() && self.columns.try_push(*column).is_ok() {
            self.send(Message::Column);
        } else {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }

    pub fn send_curve(&mut self, curve: &Curve) {
        let _ = self.curves.try_push(*curve);
    }

    pub fn send_trace(&mut self, timeline_s: f64, trace: &Trace) {
        let _ = self.traces.try_push((timeline_s, *trace));
    }

    fn has_room(&mut self) -> bool {
        self.unsent_jump = self.unsent_jump.and_then(|jump| self.messages.try_push(jump).err());
        self.unsent_jump.is_none() && !self.messages.is_full()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_queue_counts_what_it_drops_and_still_delivers_a_jump() {
        let dropped = Arc::new(AtomicU64::new(0));
        let (mut outbox, mut messages, bulk) = open(Arc::clone(&dropped));
        (0..MESSAGES + 3).for_each(|_| outbox.send(Message::Peak(0.5)));
        outbox.send(Message::Locate { engine_s: 0.0, timeline_s: 7.0 });
        outbox.send_column(&Column::default());
        assert_eq!(dropped.load(Ordering::Relaxed), 5);
        assert!(bulk.columns.is_empty());

        messages.clear();
        outbox.send(Message::Peak(0.5));
        assert!(matches!(messages.try_pop(), Some(Message::Locate { timeline_s: 7.0, .. })));
    }
}
