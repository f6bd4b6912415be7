//! Looks the sound up, on a thread that nothing else waits for.

use super::link::{self, CHUNK_FRAMES, RecogniserEnds, Take, TapEnds};
use super::playing::NamedTracks;
use super::tap::SoundTap;
use parking_lot::Mutex;
use rhythmoscope::recognition::{Forecaster, KnownTracks};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapProd, HeapRb};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

/// The audio thread may not wake it. A forecast looks a second ahead, so this delays no event.
const SLEEP: Duration = Duration::from_millis(25);
const REFRESH: Duration = Duration::from_secs(1);

/// What the thread has yet to take in, and what has yet to be linked. It is never held for long.
#[derive(Default)]
struct Handover {
    /// `Some(None)` ends the listening.
    tracks: Option<Option<Box<dyn KnownTracks>>>,
    ends: Option<RecogniserEnds>,
    /// The way to an audio thread that has no rings yet, and its sample rate.
    unlinked: Option<(HeapProd<TapEnds>, u32)>,
    has_thread: bool,
}

impl Handover {
    /// The rings are made only for a session that has been given tracks.
    fn link(&mut self) {
        if let Some((mut delivery, sample_rate_hz)) = self.unlinked.take_if(|_| self.has_thread) {
            let (tap, ends) = link::open(sample_rate_hz);
            self.ends = delivery.try_push(tap).is_ok().then_some(ends);
        }
    }
}

/// What the thread works with. It is held while the index is read, which may take any time.
#[derive(Default)]
struct Lookup {
    ends: Option<RecogniserEnds>,
    forecaster: Option<Forecaster>,
    /// The take and the frame that would follow on from what has been heard.
    expected: Option<(Take, u64)>,
    /// Where the forecaster's clock starts on the engine's.
    origin_s: f64,
}

#[derive(Default)]
struct RecogniserState {
    handover: Mutex<Handover>,
    lookup: Mutex<Lookup>,
    named: NamedTracks,
}

/// A session's recogniser. Its thread starts with the first tracks, and ends by itself after this is dropped.
#[derive(Default)]
pub(crate) struct RecogniserThread(Arc<RecogniserState>);

impl RecogniserThread {
    pub fn named_tracks(&self) -> NamedTracks {
        self.0.named.clone()
    }

    /// The audio thread's end, in place of any earlier one.
    pub fn connect(&self, sample_rate_hz: u32) -> SoundTap {
        let (delivery, tap) = HeapRb::new(1).split();
        let mut handover = self.0.handover.lock();
        handover.unlinked = Some((delivery, sample_rate_hz));
        handover.link();
        SoundTap::new(tap)
    }

    /// If the system gives no thread, the show goes on by guessing.
    pub fn set_tracks(&self, tracks: Option<Box<dyn KnownTracks>>) {
        let mut handover = self.0.handover.lock();
        if tracks.is_some() && !handover.has_thread {
            let (builder, state) = (thread::Builder::new(), Arc::downgrade(&self.0));
            let spawned =
                builder.name("rhythmoscope recogniser".to_owned()).spawn(move || keep_listening(&state));
            handover.has_thread = spawned.is_ok();
            handover.link();
        }
        handover.tracks = Some(tracks);
    }

    /// Does the thread's work now, or waits until it has.
    pub fn catch_up(&self) {
        self.0.listen();
    }
}

fn keep_listening(state: &Weak<RecogniserState>) {
    let mut refreshed = Instant::now();
    while let Some(state) = state.upgrade() {
        state.listen();
        if refreshed.elapsed() >= REFRESH {
            state.lookup.lock().forecaster.iter_mut().for_each(Forecaster::refresh);
            refreshed = Instant::now();
        }
        drop(state);
        thread::sleep(SLEEP);
    }
}

impl RecogniserState {
    fn listen(&self) {
        let mut lookup = self.lookup.lock();
        let mut handover = self.handover.lock();
        let ends = handover.ends.take();
        // Tracks wait until there is sound to look for them in.
        let tracks = handover.tracks.take_if(|_| ends.is_some() || lookup.ends.is_some());
        drop(handover);
        lookup.take_in(ends, tracks);
        lookup.hear(&self.named);
    }
}

impl Lookup {
    fn take_in(&mut self, ends: Option<RecogniserEnds>, tracks: Option<Option<Box<dyn KnownTracks>>>) {
        if ends.is_some() {
            (self.ends, self.expected) = (ends, None);
        }
        if let Some((tracks, ends)) = tracks.zip(self.ends.as_ref()) {
            self.forecaster = tracks.map(|tracks| Forecaster::new(ends.sample_rate_hz, tracks));
            self.expected = None;
        }
    }

    /// Hears the sound that waits now. After a jump, or sound that was lost, it starts afresh.
    fn hear(&mut self, named: &NamedTracks) {
        let Some(RecogniserEnds { sample_rate_hz, sound, forecasts }) = &mut self.ends else { return };
        let Some(forecaster) = &mut self.forecaster else {
            sound.clear();
            return;
        };
        for _ in 0..sound.occupied_len() {
            let Some(chunk) = sound.try_pop() else { break };
            let following = (chunk.take, chunk.first_frame + CHUNK_FRAMES as u64);
            if self.expected.replace(following) != Some((chunk.take, chunk.first_frame)) {
                forecaster.restart(*sample_rate_hz);
                self.origin_s = chunk.take.start_s + chunk.first_frame as f64 / f64::from(*sample_rate_hz);
            }
            forecaster.process(&chunk.channels, |forecast, track| {
                if let Some((id, track)) = forecast.place.track.zip(track) {
                    named.insert(id, Arc::clone(track));
                }
                let _ = forecasts.try_push((chunk.take, forecast.shifted(self.origin_s)));
            });
        }
    }
}
