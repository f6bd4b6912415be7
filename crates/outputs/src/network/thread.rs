//! One output's thread, which times the events and tends the connection.

use super::{OutputStatus, Protocol, ReadMap};
use crate::timing::{OutputTiming, Schedule, due_s};
use crossbeam::channel::{self, Receiver, RecvTimeoutError, Sender};
use parking_lot::Mutex;
use rhythmoscope::Event;
use rhythmoscope::recognition::{KnownTrack, TrackId};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Two minutes of events. They wait only while a name is looked up or a connection made.
const QUEUE_LENGTH: usize = 4_096;
/// A connection is looked after this often.
const ROUND: Duration = Duration::from_millis(250);
/// Events come ten times a second, so a longer step is a jump of the timeline.
const JUMP_S: f64 = 1.0;
/// An output that could not be opened is tried again this often.
const RETRY: Duration = Duration::from_secs(2);

enum Order {
    Send(Event, OutputTiming),
    Introduce(TrackId, Arc<KnownTrack>),
    Hush { has_stopped: bool },
}

/// An open output. Dropping it waits until all that is pressed has been released.
pub struct OutputThread {
    orders: Option<Sender<Order>>,
    status: Arc<Mutex<OutputStatus>>,
    thread: Option<JoinHandle<()>>,
}

impl OutputThread {
    /// Returns at once, and goes on trying while the target cannot be opened.
    pub fn start<P: Protocol>(settings: P::Settings, read_map: ReadMap) -> Self {
        Self::spawn(move || P::open(&settings, read_map))
    }

    /// Opens the target first. The error is for the user.
    pub fn open<P: Protocol + Send>(settings: &P::Settings, read_map: ReadMap) -> Result<Self, String> {
        let mut target = Some(P::open(settings, read_map)?);
        Ok(Self::spawn(move || target.take().ok_or_else(String::new)))
    }

    fn spawn<P: Protocol>(mut open: impl FnMut() -> Result<P, String> + Send + 'static) -> Self {
        let ((orders, inbox), status) =
            (channel::bounded(QUEUE_LENGTH), Arc::new(Mutex::new(OutputStatus::Opening)));
        let shown = Arc::clone(&status);
        let work = move || {
            loop {
                match open() {
                    Ok(target) => return run(target, &inbox, &shown),
                    Err(cause) => *shown.lock() = OutputStatus::Failing(cause),
                }
                let retry = Instant::now() + RETRY;
                let end = std::iter::repeat_with(|| inbox.recv_deadline(retry)).find_map(Result::err);
                if end == Some(RecvTimeoutError::Disconnected) {
                    return;
                }
            }
        };
        let thread = thread::Builder::new().name("rhythmoscope output".to_owned()).spawn(work);
        let thread =
            thread.inspect_err(|error| *status.lock() = OutputStatus::Failing(error.to_string())).ok();
        Self { orders: Some(orders), status, thread }
    }

    /// Never waits. An event that does not fit is lost.
    pub fn send(&self, event: Event, timing: OutputTiming) {
        self.orders.iter().for_each(|orders| _ = orders.try_send(Order::Send(event, timing)));
    }

    /// Gives it the words for a track, before the events that name it. Never waits.
    pub fn introduce(&self, id: TrackId, track: &Arc<KnownTrack>) {
        self.orders.iter().for_each(|orders| _ = orders.try_send(Order::Introduce(id, Arc::clone(track))));
    }

    /// Whether events come faster than it takes them, though it is sending.
    pub fn is_behind(&self) -> bool {
        self.orders.as_ref().is_some_and(|it| it.len() > QUEUE_LENGTH / 2)
            && matches!(self.status(), OutputStatus::Sending(_))
    }

    /// Drops what waits for its time. If the music `has_stopped`, faders close too.
    pub fn hush(&self, has_stopped: bool) {
        self.orders.iter().for_each(|orders| _ = orders.try_send(Order::Hush { has_stopped }));
    }

    /// What it is doing.
    pub fn status(&self) -> OutputStatus {
        self.status.lock().clone()
    }

    /// Sends what it still holds, and says how it fared.
    pub fn finish(self) -> OutputStatus {
        let status = Arc::clone(&self.status);
        drop(self);
        status.lock().clone()
    }

    /// Lets it finish in the background.
    pub(super) fn closing(mut self) -> Self {
        self.orders = None;
        self
    }

    pub(super) fn has_ended(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }
}

impl Drop for OutputThread {
    fn drop(&mut self) {
        self.orders = None;
        self.thread.take().map(JoinHandle::join);
    }
}

/// The music's time is that of the last event, and runs on by the wall clock until the next. So offsets
/// hold live, and keep their order in audio that comes faster.
fn run(mut target: impl Protocol, orders: &Receiver<Order>, status: &Mutex<OutputStatus>) {
    let (mut schedule, mut heard) = (Schedule::default(), (0.0, Instant::now()));
    loop {
        let (heard_s, heard_at) = heard;
        while let Some((_, event)) = schedule.pop(heard_s + heard_at.elapsed().as_secs_f64()) {
            target.send(&event);
        }
        let scheduled =
            schedule.next_s().map(|due_s| heard_at + Duration::from_secs_f64((due_s - heard_s).max(0.0)));
        let wake =
            [target.tend(false), scheduled].into_iter().flatten().fold(Instant::now() + ROUND, Instant::min);
        *status.lock() = target.status();
        match orders.recv_deadline(wake) {
            Ok(Order::Send(event, timing)) => {
                if (event.detected_at() - heard_s).abs() > JUMP_S {
                    schedule.clear();
                }
                heard = (event.detected_at(), Instant::now());
                schedule.hear(event, timing);
                // Without an offset a beat does not wait out its last milliseconds, and keeps its turn.
                while timing.offset_ms == 0
                    && matches!(event, Event::Beat(_))
                    && let Some((_, event)) = schedule.pop(due_s(&event))
                {
                    target.send(&event);
                }
            }
            Ok(Order::Introduce(id, track)) => target.introduce(id, track),
            Ok(Order::Hush { has_stopped }) => {
                schedule.clear();
                if has_stopped {
                    target.stop();
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    // What was heard and only delayed still goes. What was foreseen will not come now.
    while let Some((_, event)) = schedule.pop(f64::INFINITY) {
        if event.detected_at() <= heard.0 {
            target.send(&event);
        }
    }
    target.stop();
    while let Some(due) = target.tend(true) {
        thread::sleep(due.saturating_duration_since(Instant::now()));
    }
    *status.lock() = target.status();
}
