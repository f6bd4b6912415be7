//! The frames on their way to the device.

use ringbuf::traits::{Consumer, Observer, Producer};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The most sound that can wait, which also bounds the delay.
const QUEUE_S: f64 = 0.12;

/// It has one [`Feed`] for life, and a [`Drain`] for each stream in turn.
#[derive(Clone)]
pub struct FrameQueue {
    frames: Arc<HeapRb<[f32; 2]>>,
    flags: Arc<QueueFlags>,
}

/// Takes the frames to play. Never allocates, locks or waits.
pub struct Feed {
    frames: HeapProd<[f32; 2]>,
    flags: Arc<QueueFlags>,
}

/// The device's end of a [`Feed`].
pub struct Drain {
    frames: HeapCons<[f32; 2]>,
    flags: Arc<QueueFlags>,
}

#[derive(Default)]
struct QueueFlags {
    /// Whether there is a stream, and it plays where it should.
    is_drained: AtomicBool,
    /// Set by the feed, and cleared by the device once it has emptied the queue.
    is_stale: AtomicBool,
}

impl FrameQueue {
    pub fn new(sample_rate_hz: u32) -> (Self, Feed) {
        let (frames, flags) =
            (Arc::new(HeapRb::new((QUEUE_S * f64::from(sample_rate_hz)) as usize)), Arc::default());
        let feed = Feed { frames: HeapProd::new(Arc::clone(&frames)), flags: Arc::clone(&flags) };
        (Self { frames, flags }, feed)
    }

    /// The end for a new stream, which starts empty. `None` until the last stream has let go of its own.
    pub fn drain(&self) -> Option<Drain> {
        let mut frames = (!self.frames.read_is_held()).then(|| HeapCons::new(Arc::clone(&self.frames)))?;
        frames.clear();
        self.flags.is_drained.store(true, Ordering::Relaxed);
        Some(Drain { frames, flags: Arc::clone(&self.flags) })
    }

    pub fn is_drained(&self) -> bool {
        self.flags.is_drained.load(Ordering::Relaxed)
    }
}

impl Feed {
    /// Queues as many frames as there is room for.
    pub fn push(&mut self, left: &[f32], right: &[f32]) {
        self.frames.push_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
    }

    /// How many frames there is room for, or `None` while there is no device.
    pub fn room(&self) -> Option<usize> {
        let room = if self.flags.is_stale.load(Ordering::Acquire) { 0 } else { self.frames.vacant_len() };
        self.flags.is_drained.load(Ordering::Relaxed).then_some(room)
    }

    /// How many frames wait to be played.
    pub fn queued(&self) -> usize {
        if self.flags.is_stale.load(Ordering::Acquire) { 0 } else { self.frames.occupied_len() }
    }

    /// Drops those. There is no room until the device has done so.
    pub fn flush(&mut self) {
        self.flags.is_stale.fetch_or(!self.frames.is_empty(), Ordering::Release);
    }
}

impl Drain {
    /// What waits, and then silence without end.
    pub fn frames(&mut self) -> impl Iterator<Item = [f32; 2]> {
        if self.flags.is_stale.load(Ordering::Acquire) {
            self.frames.clear();
            self.flags.is_stale.store(false, Ordering::Release);
        }
        self.frames.pop_iter().chain(std::iter::repeat([0.0; 2]))
    }

    /// Returns the call by which a stream that still runs says that it should be replaced.
    #[cfg(any(feature = "playback", test))]
    pub fn resignation(&self) -> impl Fn() + Send + use<> {
        let flags = Arc::clone(&self.flags);
        move || flags.is_drained.store(false, Ordering::Relaxed)
    }
}

/// A server that goes away takes its end with it.
impl Drop for Drain {
    fn drop(&mut self) {
        self.flags.is_drained.store(false, Ordering::Relaxed);
    }
}
