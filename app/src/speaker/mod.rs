//! Plays stereo frames on the system's default output.
#![cfg_attr(not(any(feature = "playback", target_os = "linux")), allow(dead_code, reason = "no backend"))]

#[cfg(target_os = "linux")]
mod pulse;
mod queue;
#[cfg(feature = "playback")]
mod rate;
#[cfg(feature = "playback")]
mod system;

use crossbeam::channel::{self, RecvTimeoutError, Sender};
pub use queue::Feed;
use queue::{Drain, FrameQueue};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// A stream that has ended is replaced after this long at most.
const ROUND: Duration = Duration::from_millis(500);

/// Takes the frames' sample rate. Plays until the result is dropped.
type StartStream = fn(u32, Drain) -> Result<Box<dyn Send>, String>;

/// In the order in which they are tried.
const BACKENDS: &[StartStream] = &[
    #[cfg(feature = "playback")]
    system::play,
    #[cfg(target_os = "linux")]
    pulse::play,
];

/// The open output. It plays until this is dropped, and moves along when the default output changes.
pub struct Speaker {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Speaker {
    /// Opens the output for frames of any sample rate. The error is for the user.
    pub fn open(sample_rate_hz: u32) -> Result<(Self, Feed), String> {
        Self::through(BACKENDS, sample_rate_hz)
    }

    fn through(backends: &'static [StartStream], sample_rate_hz: u32) -> Result<(Self, Feed), String> {
        let (queue, feed) = FrameQueue::new(sample_rate_hz);
        let mut stream = Some(start(backends, sample_rate_hz, &queue)?);
        let (stop, stopped) = channel::bounded(1);
        let thread = thread::spawn(move || {
            while stopped.recv_timeout(ROUND) == Err(RecvTimeoutError::Timeout) {
                if !queue.is_drained() {
                    drop(stream);
                    stream = start(backends, sample_rate_hz, &queue).ok();
                }
            }
        });
        Ok((Self { stop, thread: Some(thread) }, feed))
    }
}

/// Waits, so that the device is free for whoever opens it next.
impl Drop for Speaker {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        self.thread.take().map(JoinHandle::join);
    }
}

fn start(backends: &[StartStream], sample_rate_hz: u32, queue: &FrameQueue) -> Result<Box<dyn Send>, String> {
    let mut first_failure = None;
    for play in backends {
        match play(sample_rate_hz, queue.drain().ok_or("the output is still closing")?) {
            Ok(stream) => return Ok(stream),
            Err(failure) => _ = first_failure.get_or_insert(failure),
        }
    }
    Err(first_failure.unwrap_or("this build has no sound output (the feature `playback` adds it)".to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crossbeam::channel::Receiver;
    use std::sync::LazyLock;

    const DEADLINE: Duration = Duration::from_secs(30);
    /// The test plays the device, and so gets the end of each stream that is started.
    static STARTED: LazyLock<(Sender<Drain>, Receiver<Drain>)> = LazyLock::new(channel::unbounded);

    #[test]
    fn a_stream_on_the_former_default_output_is_replaced_and_the_feed_plays_on() {
        let backends: &[StartStream] = &[
            |_, _| Err("no card".to_owned()),
            |_, drain| STARTED.0.send(drain).map(|()| Box::new(()) as _).map_err(|error| error.to_string()),
        ];
        let (_speaker, mut feed) = Speaker::through(backends, 8_000).unwrap();
        let mut former = STARTED.1.recv_timeout(DEADLINE).unwrap();
        former.resignation()();
        feed.push(&[0.1], &[0.1]);
        former.frames().next();
        assert_eq!(feed.room(), None, "Windows goes on calling the former stream");

        feed.push(&[0.2], &[0.2]);
        drop(former);
        let mut present = STARTED.1.recv_timeout(DEADLINE).unwrap();
        assert_eq!(feed.room(), Some(960));
        feed.push(&[0.3], &[0.4]);
        assert_eq!(present.frames().next(), Some([0.3, 0.4]));
    }
}
