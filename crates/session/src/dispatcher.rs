//! The first stop after the audio thread: the outputs. Nothing here waits for the history.

use crate::level::InputLevel;
use crate::queue::Message;
use crate::recognition::{NamedTracks, NowPlaying};
use crate::recorder::Recorder;
use crate::show::Desk;
use parking_lot::Mutex;
use rhythmoscope::recognition::TrackId;
use rhythmoscope::{Event, Position};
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
    pub playing: Mutex<Option<NowPlaying>>,
    named: NamedTracks,
    intake: Mutex<Intake>,
}

struct Intake {
    messages: Option<HeapCons<Message>>,
    /// An event leaves with the timeline's time and letter. This copy tells them while the history is held.
    timeline: History,
}

impl Dispatcher {
    pub fn new(outputs: Outputs, named: NamedTracks) -> Self {
        let intake = Mutex::new(Intake { messages: None, timeline: History::new(0.0) });
        Self {
            outputs,
            desk: Arc::default(),
            level: Mutex::default(),
            playing: Mutex::default(),
            named,
            intake,
        }
    }

    pub fn connect(&self, messages: HeapCons<Message>) {
        self.intake.lock().messages = Some(messages);
    }

    /// Says whether anything had come.
    pub fn dispatch(&self, recorder: &Recorder) -> bool {
        let Intake { messages: Some(messages), timeline } = &mut *self.intake.lock() else { return false };
        recorder.refresh(timeline);
        self.desk.set_network_offset(self.outputs.earliest_offset_ms());
        // Only what waits now, or a render at full speed could keep a caller here.
        let waiting = messages.occupied_len();
        if waiting == 0 {
            return false;
        }
        let messages: Vec<Message> = messages.pop_iter().take(waiting).collect();
        let events: Vec<_> = messages.iter().filter_map(|message| message.record_in(timeline)).collect();
        for event in &events {
            if let Event::Position(position) = event {
                self.name_track(position);
            }
        }
        self.playing.lock().iter_mut().for_each(|playing| playing.advance_to(timeline.now_s()));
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

    /// Tells the outputs and the editor which track a position is in.
    fn name_track(&self, position: &Position) {
        let named = position.track.map(TrackId).and_then(|id| Some((id, self.named.get(id)?)));
        if let Some((id, track)) = &named {
            self.outputs.introduce(*id, track);
        }
        *self.playing.lock() = named.map(|(_, track)| NowPlaying::new(track, position));
    }

    /// The music has stopped. Muted outputs stay as they are.
    pub fn close_faders(&self) {
        *self.playing.lock() = None;
        self.outputs.hush(!self.desk.is_muted());
    }
}
