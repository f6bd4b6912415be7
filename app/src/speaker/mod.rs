//! Plays stereo frames on the system's default output.

#[cfg(feature = "playback")]
mod device;

use ringbuf::traits::{Observer, Producer, Split};
use ringbuf::{HeapProd, HeapRb};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The most sound that can wait, which also bounds the delay.
const QUEUE_S: f64 = 0.12;

/// The open output. It plays until this is dropped.
pub struct Speaker {
    _stream: Box<dyn Send>,
}

/// Takes the frames to play. Never allocates, locks or waits.
pub struct Feed {
    frames: HeapProd<[f32; 2]>,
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
        let (frames, queue) = HeapRb::new((QUEUE_S * f64::from(sample_rate_hz)) as usize).split();
        let signals = Arc::default();
        let stream = device::play(sample_rate_hz, queue, Arc::clone(&signals))?;
        Ok((Self { _stream: stream }, Feed { frames, signals }))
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

#[cfg(not(feature = "playback"))]
mod device {
    pub fn play<Queue, Flag>(_: u32, _: Queue, _: Flag) -> Result<Box<dyn Send>, String> {
        Err("this build has no sound output (the feature `playback` adds it)".to_owned())
    }
}
