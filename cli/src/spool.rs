//! Printing that never waits for the reader.

use parking_lot::{Condvar, Mutex};
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;

/// Lines that a thread of its own writes. Those that do not fit, or cannot be written, are counted.
pub struct Spool<T> {
    queue: SyncSender<T>,
    backlog: Arc<Backlog>,
}

#[derive(Default)]
struct Backlog {
    counts: Mutex<LineCounts>,
    emptied: Condvar,
}

/// The lines that have not been written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineCounts {
    pub waiting: u64,
    pub dropped: u64,
}

impl<T: Send + 'static> Spool<T> {
    /// Holds up to `capacity` lines. `write` says whether it could, and may block for ever.
    pub fn new(capacity: usize, mut write: impl FnMut(T) -> bool + Send + 'static) -> io::Result<Self> {
        let ((queue, lines), backlog) = (mpsc::sync_channel(capacity), Arc::<Backlog>::default());
        let spool = Self { queue, backlog: Arc::clone(&backlog) };
        std::thread::Builder::new().name("rhythmoscope spool".to_owned()).spawn(move || {
            for line in lines {
                let was_written = write(line);
                let mut counts = backlog.counts.lock();
                counts.waiting -= 1;
                counts.dropped += u64::from(!was_written);
                if counts.waiting == 0 {
                    backlog.emptied.notify_all();
                }
            }
        })?;
        Ok(spool)
    }

    /// Never waits. Returns how many lines have been dropped so far.
    pub fn print(&self, line: T) -> u64 {
        let mut counts = self.backlog.counts.lock();
        match self.queue.try_send(line) {
            Ok(()) => counts.waiting += 1,
            Err(_) => counts.dropped += 1,
        }
        counts.dropped
    }

    /// Waits until no line is left, or for `limit`.
    pub fn flush_within(&self, limit: Duration) -> LineCounts {
        let mut counts = self.backlog.counts.lock();
        self.backlog.emptied.wait_while_for(&mut counts, |counts| counts.waiting > 0, limit);
        *counts
    }

    /// Waits until no line is left, or the reader has taken none for `patience`.
    pub fn flush_while_read(&self, patience: Duration) -> LineCounts {
        let mut before = *self.backlog.counts.lock();
        loop {
            let counts = self.flush_within(patience);
            if std::mem::replace(&mut before, counts) == counts {
                return counts;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stalled_reader_costs_only_the_lines_that_do_not_fit_and_gets_the_rest_in_order() {
        let ((started, has_started), (pipe, reader)) = (mpsc::channel(), mpsc::sync_channel(0));
        let spool = Spool::new(10, move |line| started.send(()).is_ok() && pipe.send(line).is_ok()).unwrap();
        spool.print(0);
        has_started.recv_timeout(Duration::from_secs(60)).unwrap();
        (1..1_000).for_each(|line| _ = spool.print(line));
        assert_eq!(spool.flush_while_read(Duration::ZERO), LineCounts { waiting: 11, dropped: 989 });

        assert!(reader.iter().take(8).eq(0..8));
        drop(reader);
        assert_eq!(spool.flush_within(Duration::from_secs(60)), LineCounts { waiting: 0, dropped: 992 });
    }
}
