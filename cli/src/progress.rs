//! Progress on stderr.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{self, Write};

/// A bar with the time left, shared by any number of threads.
///
/// It shows only on a terminal, and vanishes when dropped.
pub struct Progress(ProgressBar);

impl Progress {
    /// A bar for `total` units of work, of any kind that takes even time.
    pub fn new(message: &str, total: u64) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %, {eta} left")
            .expect("the template is valid");
        let bar = ProgressBar::new(total).with_style(style).with_finish(ProgressFinish::AndClear);
        Self(bar.with_message(message.to_owned()))
    }

    /// Counts work as done.
    pub fn advance(&self, work: u64) {
        self.0.inc(work);
    }

    /// Takes work that proved needless off the total, so that the time left stays true.
    pub fn skip(&self, work: u64) {
        self.0.dec_length(work);
    }

    /// Changes the words before the bar.
    pub fn set_message(&self, message: String) {
        self.0.set_message(message);
    }

    /// Prints a line on stderr, above the bar if that shows.
    pub fn say(&self, line: impl Display) {
        // A closed stderr is no reason to stop the work.
        let _ = self.hidden_while(|| writeln!(io::stderr(), "{line}"));
    }

    /// Takes the bar off the terminal while `print` runs.
    pub fn hidden_while<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}
