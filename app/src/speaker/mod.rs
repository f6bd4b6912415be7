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
    failed: Arc<AtomicBool>,
}

impl Speaker {
    /// Opens the output. The error is for the user.
    pub fn open(sample_rate_hz: u32) -> Result<(Self, Feed), String> {
        let (frames, queue) = HeapRb::new((QUEUE_S * f64::from(sample_rate_hz)) as usize).split();
        let failed = Arc::new(AtomicBool::new(false));
        let stream = device::play(sample_rate_hz, queue, Arc::clone(&failed))?;
        Ok((Self { _stream: stream }, Feed { frames, failed }))
    }
}

impl Feed {
    /// Queues as many frames as there is room for.
    pub fn push(&mut self, left: &[f32], right: &[f32]) {
        self.frames.push_iter(left.iter().zip(right).map(|(&left, &right)| [left, right]));
    }

    /// How many frames there is room for, or `None` once the device has failed.
    pub fn room(&self) -> Option<usize> {
        (!self.failed.load(Ordering::Relaxed)).then(|| self.frames.vacant_len())
    }
}

#[cfg(not(feature = "playback"))]
mod device {
    pub fn play<Queue, Flag>(_: u32, _: Queue, _: Flag) -> Result<Box<dyn Send>, String> {
        Err("this build has no sound output (the feature `playback` adds it)".to_owned())
    }
}
