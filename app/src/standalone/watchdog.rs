//! Tells from the signs that an open input gives whether it is still the one to listen to.

use cpal::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A device that has not called for this long has gone, and a missing one is tried this often.
pub const PATIENCE: Duration = Duration::from_secs(2);
/// An input that has given nothing but zeros for this long since it was opened may be barred.
const FIRST_SOUND: Duration = Duration::from_secs(5);

/// Set by a device's threads. Never allocates, locks or waits.
#[derive(Default)]
pub struct LifeSigns {
    has_called: AtomicBool,
    has_sounded: AtomicBool,
    is_outdated: AtomicBool,
}

impl LifeSigns {
    /// The device has called, if only for one of its outputs.
    pub fn note_call(&self) {
        self.has_called.store(true, Relaxed);
    }

    pub fn note_audio(&self, channels: [&[f32]; 2]) {
        self.note_call();
        if !self.has_sounded.load(Relaxed) && channels.into_iter().flatten().any(|&sample| sample != 0.0) {
            self.has_sounded.store(true, Relaxed);
        }
    }

    /// Windows invalidates a stream when the default device changes, and goes on calling it with the old
    /// one's sound. macOS does when the sample rate changes. After any other failure the calls just stop.
    pub fn note_error(&self, error: ErrorKind) {
        self.is_outdated.fetch_or(error == ErrorKind::StreamInvalidated, Relaxed);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InputHealth {
    Fine,
    /// Only zeros so far, which is what macOS gives a program that has no permission to listen.
    NeverSounded,
    /// It should be opened anew.
    Outdated,
    Gone,
}

pub struct Watchdog {
    signs: Arc<LifeSigns>,
    opened_at: Instant,
    called_at: Instant,
}

impl Watchdog {
    pub fn new(signs: Arc<LifeSigns>, now: Instant) -> Self {
        Self { signs, opened_at: now, called_at: now }
    }

    pub fn check(&mut self, now: Instant) -> InputHealth {
        if self.signs.has_called.swap(false, Relaxed) {
            self.called_at = now;
        }
        if self.signs.is_outdated.load(Relaxed) {
            InputHealth::Outdated
        } else if now - self.called_at >= PATIENCE {
            InputHealth::Gone
        } else if now - self.opened_at >= FIRST_SOUND && !self.signs.has_sounded.load(Relaxed) {
            InputHealth::NeverSounded
        } else {
            InputHealth::Fine
        }
    }
}

#[cfg(test)]
mod tests {
    use super::InputHealth::*;
    use super::*;

    const MUSIC: [&[f32]; 2] = [&[0.0, 0.0], &[0.0, 1e-6]];
    const ZEROS: [&[f32]; 2] = [&[0.0; 2]; 2];

    /// The health at the end of each of eight seconds, in which the device does this.
    fn health_when(device: impl Fn(u64, &LifeSigns)) -> [InputHealth; 8] {
        let (signs, start) = (Arc::default(), Instant::now());
        let mut watchdog = Watchdog::new(Arc::clone(&signs), start);
        [1, 2, 3, 4, 5, 6, 7, 8].map(|second| {
            device(second, &signs);
            watchdog.check(start + Duration::from_secs(second))
        })
    }

    #[test]
    fn a_device_that_stops_calling_has_gone() {
        let health = health_when(|second, signs| {
            if second <= 3 {
                signs.note_audio(MUSIC)
            }
        });
        assert_eq!(health[3..5], [Fine, Gone]);
    }

    #[test]
    fn a_loopback_that_delivers_nothing_has_not_gone_while_its_output_calls() {
        let health = health_when(
            |second, signs| if second == 1 { signs.note_audio(MUSIC) } else { signs.note_call() },
        );
        assert_eq!(health, [Fine; 8]);
    }

    #[test]
    fn a_new_default_device_outdates_a_stream_that_still_calls_and_a_glitch_does_not() {
        let health = health_when(|second, signs| {
            signs.note_error(if second == 3 { ErrorKind::StreamInvalidated } else { ErrorKind::Xrun });
            signs.note_audio(MUSIC);
        });
        assert_eq!(health[..4], [Fine, Fine, Outdated, Outdated]);
    }

    #[test]
    fn zeros_are_suspect_only_until_the_first_sound() {
        let health = health_when(|second, signs| signs.note_audio(if second == 7 { MUSIC } else { ZEROS }));
        assert_eq!(health[3..], [Fine, NeverSounded, NeverSounded, Fine, Fine]);
    }
}
