//! Plays stereo frames on the system's default output.
#![cfg_attr(not(any(feature = "playback", target_os = "linux")), allow(dead_code, reason = "no backend"))]

#[cfg(target_os = "linux")]
mod pulse;
#[cfg(feature = "playback")]
mod system;

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The most sound that can wait, which also bounds the delay.
const QUEUE_S: f64 = 0.12;

type Backend = fn(u32, Drain) -> Result<Box<dyn Send>, String>;

/// In the order in which they are tried.
const BACKENDS: &[Backend] = &[
    #[cfg(feature = "playback")]
    system::play,
    #[cfg(target_os = "linux")]
    pulse::play,
];

/// The open output. It plays until this is dropped.
pub struct Speaker {
    _stream: Box<dyn Send>,
}

/// Takes the frames to play. Never allocates, locks or waits.
pub struct Feed {
    frames: HeapProd<[f32; 2]>,
    signals: Arc<Signals>,
}

/// The device's end of a [`Feed`].
struct Drain {
    frames: HeapCons<[f32; 2]>,
    signals: Arc<Signals>,
}

#[derive(Default)]
struct Signals {
    has_failed: AtomicBool,
    /// Set by the feed, and cleared by the device once it has emptied the queue.
    is_stale: AtomicBool,
}

impl Speaker {
    /// Opens the output. The error is for the user.
    pub fn open(sample_rate_hz: u32) -> Result<(Self, Feed), String> {
        let mut first_failure = None;
        for play in BACKENDS {
            let (frames, queue) = HeapRb::new((QUEUE_S * f64::from(sample_rate_hz)) as usize).split();
            let signals = Arc::default();
            match play(sample_rate_hz, Drain { frames: queue, signals: Arc::clone(&signals) }) {
                Ok(stream) => return Ok((Self { _stream: stream }, Feed { frames, signals })),
                Err(failure) => _ = first_failure.get_or_insert(failure),
            }
        }
        Err(first_failure
            .unwrap_or("this build has no sound output (the feature `playback` adds it)".to_owned()))
    }
}

impl Feed {
    /// Queues as many frames as there is room for.
    pub fn push(&mut self, left: &[f32], right: &[f32]) {
        self.frames.push_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
    }

    /// How many frames there is room for, or `None` if the device has not called since an error.
    pub fn room(&self) -> Option<usize> {
        let room = if self.signals.is_stale.load(Ordering::Acquire) { 0 } else { self.frames.vacant_len() };
        (!self.signals.has_failed.load(Ordering::Relaxed)).then_some(room)
    }

    /// How many frames wait to be played.
    pub fn queued(&self) -> usize {
        if self.signals.is_stale.load(Ordering::Acquire) { 0 } else { self.frames.occupied_len() }
    }

    /// Drops those. There is no room until the device has done so.
    pub fn flush(&mut self) {
        self.signals.is_stale.fetch_or(!self.frames.is_empty(), Ordering::Release);
    }
}

impl Drain {
    /// What waits, and then silence without end.
    fn frames(&mut self) -> impl Iterator<Item = [f32; 2]> {
        // Some errors pass.
        self.signals.has_failed.store(false, Ordering::Relaxed);
        if self.signals.is_stale.load(Ordering::Acquire) {
            self.frames.clear();
            self.signals.is_stale.store(false, Ordering::Release);
        }
        self.frames.pop_iter().chain(std::iter::repeat([0.0; 2]))
    }
}

/// A server that goes away takes its end with it.
impl Drop for Drain {
    fn drop(&mut self) {
        self.signals.has_failed.store(true, Ordering::Relaxed);
    }
}
