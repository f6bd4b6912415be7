//! The worker thread, and all that it shares with the editor.

use crate::osc_map;
use crate::queue::{self, Inbox, Message};
use crate::show::Desk;
use crate::tap::Tap;
use crate::watcher::{Watch, Watcher};
use parking_lot::{Mutex, MutexGuard};
use rhythmoscope::{Engine, Event, Listener, Settings, UnsupportedSampleRate};
use rhythmoscope_outputs::network::Outputs;
use rhythmoscope_timeline::History;
use ringbuf::traits::{Consumer, Observer};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The history holds two hours.
const HISTORY_S: f64 = 7_200.0;
/// The audio thread may not wake the worker, so it sleeps for as long as its readers can wait:
/// an output that is sending, an open editor, or nobody.
const SENDING_SLEEP: Duration = Duration::from_millis(3);
const WATCHED_SLEEP: Duration = Duration::from_millis(20);
const IDLE_SLEEP: Duration = Duration::from_millis(100);
/// The history is locked for no more than this many messages at a time.
const BATCH: usize = 1_024;

/// How loud the input is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct InputLevel {
    /// The highest recent sample, 1 at full scale.
    pub peak: f32,
    /// When the input last reached full scale.
    pub clipped_at: Option<Instant>,
    /// Since when it has been under −70 dBFS. `None` while it is louder, and before any input.
    pub quiet_since: Option<Instant>,
}

impl InputLevel {
    fn update(&mut self, peak: f32) {
        const FULL_SCALE: f32 = 0.999;
        const QUIET: f32 = 3.2e-4;
        self.peak = peak;
        self.clipped_at = (peak >= FULL_SCALE).then(Instant::now).or(self.clipped_at);
        self.quiet_since = (peak < QUIET).then(|| self.quiet_since.unwrap_or_else(Instant::now));
    }
}

/// Lock in the order of the fields.
struct Shared {
    inbox: Mutex<Option<Inbox>>,
    history: Mutex<History>,
    level: Mutex<InputLevel>,
    watcher: Watcher,
    outputs: Outputs,
    desk: Arc<Desk>,
    dropped: Arc<AtomicU64>,
    closing: AtomicBool,
}

/// One listening instance: its history, and the worker that keeps it, editor open or not.
pub struct Session {
    shared: Arc<Shared>,
    worker: Mutex<Option<JoinHandle<()>>>,
}

impl Default for Session {
    /// A session that has heard nothing. Its worker starts with the first [`Session::tap`].
    fn default() -> Self {
        let shared = Shared {
            inbox: Mutex::new(None),
            history: Mutex::new(History::new(HISTORY_S)),
            level: Mutex::default(),
            watcher: Watcher::default(),
            outputs: Outputs::new(osc_map::find),
            desk: Arc::default(),
            dropped: Arc::default(),
            closing: AtomicBool::new(false),
        };
        Self { shared: Arc::new(shared), worker: Mutex::new(None) }
    }
}

impl Session {
    /// Its network outputs.
    pub fn outputs(&self) -> &Outputs {
        &self.shared.outputs
    }

    /// The operator's controls.
    pub fn desk(&self) -> &Desk {
        &self.shared.desk
    }

    /// Makes the audio thread's end for a sample rate, in place of any earlier one.
    pub fn tap(&self, sample_rate_hz: u32) -> Result<Tap, UnsupportedSampleRate> {
        let engine = Engine::new(sample_rate_hz, Settings::default())?;
        self.catch_up();
        let (outbox, inbox) = queue::open(Arc::clone(&self.shared.dropped));
        *self.shared.inbox.lock() = Some(inbox);
        let mut worker = self.worker.lock();
        if worker.is_none() {
            let shared = Arc::clone(&self.shared);
            // Without a thread the queue fills, and the editor shows the count of what is dropped.
            *worker =
                thread::Builder::new().name("rhythmoscope".to_owned()).spawn(move || shared.work()).ok();
        }
        Ok(Tap::new(engine, outbox, self.shared.desk.open(), self.history().now_s()))
    }

    /// Says that the audio has stopped coming, so that its last level stays neither on show nor on a fader.
    pub fn forget_level(&self) {
        self.catch_up();
        self.shared.outputs.hush(!self.shared.desk.is_muted());
        *self.shared.level.lock() = InputLevel::default();
    }

    /// Brings the history up to date now, as before saving it.
    pub fn catch_up(&self) {
        self.shared.drain();
    }

    /// The history. Hold it briefly, since the worker waits for it.
    pub fn history(&self) -> MutexGuard<'_, History> {
        self.shared.history.lock()
    }

    /// How loud the input is.
    pub fn input_level(&self) -> InputLevel {
        *self.shared.level.lock()
    }

    /// How many messages did not fit into the queue.
    pub fn dropped(&self) -> u64 {
        self.shared.dropped.load(Ordering::Relaxed)
    }

    /// Has `on_change` called, from another thread, whenever there is something new to show.
    pub fn watch(&self, on_change: impl Fn() + Send + Sync + 'static) -> Watch {
        self.shared.watcher.watch(Arc::new(on_change))
    }

    /// Tells the watcher of a change outside the session.
    pub fn announce_change(&self) {
        self.shared.watcher.announce_change();
    }

    pub(super) fn watcher(&self) -> Watcher {
        self.shared.watcher.clone()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.shared.closing.store(true, Ordering::Relaxed);
        if let Some(worker) = self.worker.get_mut().take() {
            worker.thread().unpark();
            // A worker that panicked has nothing left to clean up.
            let _ = worker.join();
        }
    }
}

impl Shared {
    fn work(&self) {
        while !self.closing.load(Ordering::Relaxed) {
            self.drain();
            thread::park_timeout(if self.outputs.is_sending() {
                SENDING_SLEEP
            } else if self.watcher.is_watched() {
                WATCHED_SLEEP
            } else {
                IDLE_SLEEP
            });
        }
    }

    fn drain(&self) {
        let mut inbox = self.inbox.lock();
        let Some(inbox) = inbox.as_mut().filter(|inbox| !inbox.messages.is_empty()) else { return };
        let mut stopped = None;
        // Only what waits now, or a render at full speed could keep a caller here.
        for _ in 0..inbox.messages.occupied_len().div_ceil(BATCH) {
            let events = self.record_batch(inbox, &mut stopped);
            if self.desk.is_muted() {
                self.outputs.hush(false);
            } else {
                self.outputs.send(&events, self.desk.timing(0));
            }
        }
        if let Some(settings) = stopped {
            self.outputs.hush(!self.desk.is_muted());
            self.look_back(settings);
        }
        self.watcher.announce_change();
    }

    /// Nothing plays just after a stop, so the worker has the time. The history is free meanwhile.
    fn look_back(&self, settings: Settings) {
        let tape = self.history.lock().copy_tape();
        if let Some(revision) = tape.map(|tape| tape.look_back(settings)) {
            self.history.lock().revise(revision);
        }
    }

    fn record_batch(&self, inbox: &mut Inbox, stopped: &mut Option<Settings>) -> Vec<Event> {
        let mut history = self.history.lock();
        let mut events = Vec::new();
        for message in inbox.messages.pop_iter().take(BATCH) {
            match message {
                Message::Locate { engine_s, timeline_s } => history.locate(engine_s, timeline_s),
                Message::Advance { engine_s, boundary_delay_s } => {
                    history.advance(engine_s, boundary_delay_s)
                }
                Message::Peak(peak) => self.level.lock().update(peak),
                Message::Waveform { timeline_s, chunk } => history.record_waveform(timeline_s, chunk),
                Message::Setup => {}
                Message::Stopped(settings) => *stopped = Some(settings),
                Message::Bars(anchor) => history.record_bars(anchor),
                Message::Event(event) => {
                    // The music has gone on, so it is too late to look back from the stop.
                    *stopped = None;
                    events.push(history.record(event));
                }
                Message::Passed(event) => _ = history.record(event),
                Message::Column => inbox.columns.try_pop().iter().for_each(|column| history.column(column)),
            }
        }
        let waiting = inbox.traces.occupied_len();
        inbox.traces.pop_iter().take(waiting).for_each(|(time_s, trace)| history.record_trace(time_s, trace));
        inbox.curves.pop_iter().for_each(|curve| history.curve(&curve));
        events
    }
}
