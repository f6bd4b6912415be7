//! Progress on stderr.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rhythmoscope_formats::say;
use std::fmt::Display;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

/// Off a terminal, work that ends sooner than this says nothing.
const FIRST_LINE_AFTER: Duration = Duration::from_secs(5);
/// The wait between lines doubles up to this, so that a night's log stays short.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
const REDRAW_EVERY: Duration = Duration::from_millis(250);
/// The resolution of [`Progress::reach`].
const SHARE_STEPS: u64 = 1000;

/// A bar with the time left, shared by any number of threads.
///
/// It shows only on a terminal, and vanishes when dropped.
pub struct Progress {
    bar: ProgressBar,
    /// Dropping it ends the thread that writes lines.
    _lines: Option<Sender<()>>,
}

impl Progress {
    /// A bar for `total` units of work, of any kind that takes even time.
    pub fn new(message: &str, total: u64) -> Self {
        Self::styled(ProgressBar::new(total), "{msg} {wide_bar} {percent:>3} %, {eta} left", message)
    }

    /// A [logged](Self::logged) bar for work that tells what share of it is done.
    pub fn of_shares(message: &str) -> Self {
        Self::new(message, SHARE_STEPS).logged()
    }

    /// The time spent so far, [logged](Self::logged), for work that cannot tell how far it is.
    pub fn of_unknown_length(message: &str) -> Self {
        Self::styled(ProgressBar::no_length(), "{msg}, {elapsed}", message).logged()
    }

    fn styled(bar: ProgressBar, template: &str, message: &str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar: bar.with_message(message.to_owned()), _lines: None }
    }

    /// Keeps long work from being silent: where no bar can show, a line is written now and then.
    pub fn logged(self) -> Self {
        if !self.bar.is_hidden() {
            self.bar.enable_steady_tick(REDRAW_EVERY);
            return self;
        }
        let lines = log(self.bar.clone(), FIRST_LINE_AFTER, say);
        Self { _lines: Some(lines), ..self }
    }

    /// Counts work as done.
    pub fn advance(&self, work: u64) {
        self.bar.inc(work);
    }

    /// Moves a bar [of shares](Self::of_shares) to a share from 0 to 1.
    pub fn reach(&self, share: f32) {
        self.bar.set_position((share * SHARE_STEPS as f32) as u64);
    }

    /// Takes work that proved needless off the total, so that the time left stays true.
    pub fn skip(&self, work: u64) {
        self.bar.dec_length(work);
    }

    /// Changes the words before the bar.
    pub fn set_message(&self, message: String) {
        self.bar.set_message(message);
    }

    /// Prints a line on stderr, above the bar if that shows.
    pub fn say(&self, line: impl Display) {
        // A closed stderr is no reason to stop the work.
        self.hidden_while(|| say(line));
    }

    /// Takes the bar off the terminal while `print` runs.
    pub fn hidden_while<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }
}

/// Gives `write` the state of a bar, ever more rarely, until the result is dropped.
fn log(bar: ProgressBar, mut wait: Duration, write: impl Fn(String) + Send + 'static) -> Sender<()> {
    let (alive, ended) = mpsc::channel();
    // The work can go on without this thread, if the system has none to spare.
    let _ = thread::Builder::new().spawn(move || {
        while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            let percent = bar.length().and_then(|total| (100 * bar.position()).checked_div(total));
            let share = percent.map_or_else(String::new, |percent| format!("{percent} % "));
            write(format!("{}: {share}after {} s", bar.message(), bar.elapsed().as_secs()));
            wait = LONGEST_WAIT.min(2 * wait);
        }
    });
    alive
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_tells_the_share_done_and_ends_with_the_work() {
        let progress = Progress::new("Learning", SHARE_STEPS);
        progress.reach(0.25);
        let (sender, lines) = mpsc::channel();
        let alive =
            log(progress.bar.clone(), Duration::from_millis(1), move |line| sender.send(line).unwrap());
        assert!(lines.recv_timeout(Duration::from_secs(60)).unwrap().starts_with("Learning: 25 % after "));
        drop(alive);
        assert!(lines.iter().all(|line| line.starts_with("Learning: 25 % after ")));
    }
}
