//! The values in a Praat text file.
//!
//! The long form is the short one with words between the values, so one reader serves both: it
//! takes numbers, texts in quotes and flags in angle brackets, and passes over the rest.

use crate::onsets::cell::{LATEST_S, quoted};

/// Reads one value after another.
pub(super) struct PraatValues<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> PraatValues<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text }
    }

    pub fn time_s(&mut self) -> Result<f64, String> {
        self.take("a time", |value| value.parse().ok().filter(|time_s: &f64| time_s.abs() < LATEST_S))
    }

    pub fn count(&mut self) -> Result<usize, String> {
        self.take("a count", |value| value.parse().ok())
    }

    /// A text without its quotes. Inside it, a quote is written twice.
    pub fn label(&mut self) -> Result<String, String> {
        self.take("a text in quotes", |value| {
            Some(value.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""))
        })
    }

    pub fn exists(&mut self) -> Result<bool, String> {
        self.take("<exists>", |value| {
            ["<exists>", "<absent>"].contains(&value).then_some(value == "<exists>")
        })
    }

    /// Fails if values are left, as after an edit that added a point and left the count.
    pub fn finish(mut self) -> Result<(), String> {
        let Some(value) = self.next_value() else { return Ok(()) };
        Err(self.complaint(value, "is more than the file's counts announce"))
    }

    fn take<T>(&mut self, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, String> {
        let value = self
            .next_value()
            .ok_or_else(|| format!("the file is cut short: it ends where {expected} is due"))?;
        parse(value).ok_or_else(|| self.complaint(value, &format!("stands where {expected} is due")))
    }

    /// About the value that was read last.
    fn complaint(&self, value: &str, fault: &str) -> String {
        let before = &self.text[..self.text.len() - self.rest.len() - value.len()];
        let line = 1 + before.matches('\n').count().max(before.matches('\r').count());
        format!("line {line}: {} {fault}", quoted(value.trim_matches('"')))
    }

    fn next_value(&mut self) -> Option<&'a str> {
        let is_gap = |letter: char| letter.is_whitespace() || letter == '=';
        loop {
            let rest = self.rest.trim_start_matches(is_gap);
            let first = rest.chars().next()?;
            let end = match first {
                '"' => closing_quote(rest).map(|at| at + 1),
                '!' => rest.find(['\n', '\r']),
                '[' => rest.find([']', '\n', '\r']),
                _ => rest.find(is_gap),
            };
            let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
            self.rest = after;
            if first.is_ascii_digit() || "\"<+-.".contains(first) {
                return Some(word);
            }
        }
    }
}

/// Where the text ends that `quoted` begins with.
fn closing_quote(quoted: &str) -> Option<usize> {
    let mut quotes = quoted.match_indices('"').skip(1).map(|(at, _)| at).peekable();
    loop {
        let at = quotes.next()?;
        if quotes.next_if_eq(&(at + 1)).is_none() {
            return Some(at);
        }
    }
}
