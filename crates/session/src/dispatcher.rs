//! The first stop after the audio thread: the outputs. Nothing here waits for the history.

use crate::level::InputLevel;
use crate::queue::Message;
use crate::recorder::Recorder;
use crate::show::Desk;
use parking_lot::Mutex;
use rhythmoscope_outputs::network::Outputs;
use rhythmoscope_timeline::History;
use ringbuf::HeapCons;
use ringbuf::traits::{Consumer, Observer};
use std::sync::Arc;

/// Empties the audio thread's queue into the outputs, and then leaves its messages to the recorder.
pub(crate) struct Dispatcher {
    pub outputs: Outputs,
    pub desk: Arc<Desk>,
    pub level: Mutex<InputLevel>,
    intake: Mutex<Intake>,
}

struct Intake {
    messages: Option<HeapCons<Message>>,
    /// An event leaves with the timeline's time and letter. This copy tells them while the history is held.
    timeline: History,
}

impl Dispatcher {
    pub fn new(outputs: Outputs) -> Self {
        let intake = Mutex::new(Intake { messages: None, timeline: History::new(0.0) });
        Self { outputs, desk: Arc::default(), level: Mutex::default(), intake }
    }

    pub fn connect(&self, messages: HeapCons<Message>) {
        self.intake.lock().messages = Some(messages);
    }

    /// Says whether anything had come.
    pub fn dispatch(&self, recorder: &Recorder) -> bool {
        let Intake { messages: Some(messages), timeline } = &mut *self.intake.lock() else { return false };
        recorder.refresh(timeline);
        // Only what waits now, or a render at full speed could keep a caller here.
        let waiting = messages.occupied_len();
        if waiting == 0 {
            return false;
        }
        let messages: Vec<Message> = messages.pop_iter().take(waiting).collect();
        let events: Vec<_> = messages.iter().filter_map(|message| message.record_in(timeline)).collect();
        if self.desk.is_muted() {
            self.outputs.hush(false);
        } else {
            self.outputs.send(&events, self.desk.timing(0));
        }
        if messages.iter().fold(None, Message::last_stop).is_some() {
            self.close_faders();
        }
        for message in &messages {
            if let Message::Peak(peak) = *message {
                self.level.lock().update(peak);
            }
        }
        recorder.accept(messages);
        true
    }

    /// The music has stopped. Muted outputs stay as they are.
    pub fn close_faders(&self) {
        self.outputs.hush(!self.desk.is_muted());
    }
}
