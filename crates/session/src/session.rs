//! One listening instance, and the threads that serve it.

use crate::dispatcher::Dispatcher;
use crate::level::InputLevel;
use crate::live_engine::LiveEngine;
use crate::recognition::{NowPlaying, RecogniserThread};
use crate::recorder::Recorder;
use crate::show::Desk;
use crate::watcher::{Watch, WatchSlot};
use crate::{osc_map, queue};
use parking_lot::{Mutex, MutexGuard};
use rhythmoscope::recognition::KnownTracks;
use rhythmoscope::{Engine, Settings, UnsupportedSampleRate};
use rhythmoscope_outputs::network::Outputs;
use rhythmoscope_timeline::History;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle, Thread};
use std::time::Duration;

/// The audio thread may not wake the dispatcher, so it sleeps for as long as its readers can wait:
/// an output that is sending, an open editor, or nobody.
const SENDING_SLEEP: Duration = Duration::from_millis(3);
const WATCHED_SLEEP: Duration = Duration::from_millis(20);
const IDLE_SLEEP: Duration = Duration::from_millis(100);

/// What the session's threads share.
struct Pipeline {
    dispatcher: Dispatcher,
    recorder: Recorder,
    closing: AtomicBool,
}

/// One listening instance: its outputs and its history, which are served editor open or not.
pub struct Session {
    shared: Arc<Pipeline>,
    threads: Mutex<Vec<JoinHandle<()>>>,
    recogniser: RecogniserThread,
}

impl Default for Session {
    /// A session that has heard nothing. Its threads start with the first [`Session::live_engine`].
    fn default() -> Self {
        let recogniser = RecogniserThread::default();
        let dispatcher = Dispatcher::new(Outputs::new(osc_map::find), recogniser.named_tracks());
        let shared = Pipeline { dispatcher, recorder: Recorder::new(), closing: AtomicBool::new(false) };
        Self { shared: Arc::new(shared), threads: Mutex::default(), recogniser }
    }
}

impl Session {
    /// Its network outputs.
    pub fn outputs(&self) -> &Outputs {
        &self.shared.dispatcher.outputs
    }

    /// The operator's controls.
    pub fn desk(&self) -> &Desk {
        &self.shared.dispatcher.desk
    }

    /// Listens for these tracks from now on, or for none. It never waits, and may come before or after
    /// [`Session::live_engine`]. The first tracks start the recogniser's thread.
    pub fn set_known_tracks(&self, tracks: Option<Box<dyn KnownTracks>>) {
        self.recogniser.set_tracks(tracks);
    }

    /// The known track that is playing, if any.
    pub fn now_playing(&self) -> Option<NowPlaying> {
        self.shared.dispatcher.playing.lock().clone()
    }

    /// Waits until the sound so far has been looked up, for a caller whose audio comes faster than it plays.
    pub fn wait_for_recogniser(&self) {
        self.recogniser.catch_up();
    }

    /// Makes the audio thread's end for a sample rate, in place of any earlier one.
    pub fn live_engine(&self, sample_rate_hz: u32) -> Result<LiveEngine, UnsupportedSampleRate> {
        let engine = Engine::new(sample_rate_hz, Settings::default())?;
        self.catch_up();
        let (outbox, messages, bulk) = queue::open(Arc::clone(&self.shared.recorder.dropped));
        self.shared.recorder.connect(bulk);
        self.shared.dispatcher.connect(messages);
        self.start_threads();
        let (tap, presses) = (self.recogniser.connect(sample_rate_hz), self.shared.dispatcher.desk.open());
        Ok(LiveEngine::new(engine, tap, outbox, presses, self.history().now_s()))
    }

    /// Without them the queue fills, and the editor shows the count of what is dropped.
    fn start_threads(&self) {
        let named = |job| thread::Builder::new().name(format!("rhythmoscope {job}"));
        let (mut threads, [first, second]) = (self.threads.lock(), [&self.shared; 2].map(Arc::clone));
        if threads.is_empty()
            && let Ok(recording) = named("recorder").spawn(move || first.keep_recording())
        {
            let recorder = recording.thread().clone();
            threads.push(recording);
            threads.extend(named("dispatcher").spawn(move || second.keep_dispatching(&recorder)));
        }
    }

    /// Says that the audio has stopped coming, so that its last level stays neither on show nor on a fader.
    pub fn forget_level(&self) {
        let Pipeline { dispatcher, recorder, .. } = &*self.shared;
        dispatcher.dispatch(recorder);
        dispatcher.close_faders();
        *dispatcher.level.lock() = InputLevel::default();
        recorder.record();
    }

    /// Brings the history up to date now, as before saving it. The outputs go on meanwhile.
    pub fn catch_up(&self) {
        self.shared.dispatcher.dispatch(&self.shared.recorder);
        self.shared.recorder.record();
    }

    /// The history. No output waits for it, but nothing is recorded while it is held.
    pub fn history(&self) -> MutexGuard<'_, History> {
        self.shared.recorder.history.lock()
    }

    /// How loud the input is.
    pub fn input_level(&self) -> InputLevel {
        *self.shared.dispatcher.level.lock()
    }

    /// How many messages did not fit into a queue.
    pub fn dropped(&self) -> u64 {
        self.shared.recorder.dropped.load(Ordering::Relaxed)
    }

    /// Has `on_change` called, from another thread, whenever there is something new to show.
    pub fn watch(&self, on_change: impl Fn() + Send + Sync + 'static) -> Watch {
        self.shared.recorder.watcher.watch(Arc::new(on_change))
    }

    /// Tells the watcher of a change outside the session.
    pub fn announce_change(&self) {
        self.shared.recorder.watcher.announce_change();
    }

    pub(super) fn watcher(&self) -> WatchSlot {
        self.shared.recorder.watcher.clone()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.shared.closing.store(true, Ordering::Relaxed);
        for thread in self.threads.get_mut().drain(..) {
            thread.thread().unpark();
            // A thread that panicked has nothing left to clean up.
            let _ = thread.join();
        }
    }
}

impl Pipeline {
    fn keep_dispatching(&self, recording: &Thread) {
        while !self.closing.load(Ordering::Relaxed) {
            if self.dispatcher.dispatch(&self.recorder) {
                recording.unpark();
            }
            thread::park_timeout(if self.dispatcher.outputs.is_sending() {
                SENDING_SLEEP
            } else if self.recorder.watcher.is_watched() {
                WATCHED_SLEEP
            } else {
                IDLE_SLEEP
            });
        }
    }

    fn keep_recording(&self) {
        while !self.closing.load(Ordering::Relaxed) {
            self.recorder.record();
            thread::park();
        }
    }
}
