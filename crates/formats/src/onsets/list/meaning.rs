//! What a column's name says of its numbers.

use super::options::TimeUnit;

const TIME_WORDS: [&str; 9] =
    ["time", "times", "timestamp", "onset", "onsets", "start", "begin", "t", "seconds"];
const INTERVAL_WORDS: [&str; 6] = ["interval", "intervals", "ioi", "iois", "iti", "ibi"];
const SECOND_WORDS: [&str; 4] = ["s", "sec", "secs", "seconds"];
const MILLISECOND_WORDS: [&str; 4] = ["ms", "msec", "millis", "milliseconds"];
const FILLER_WORDS: [&str; 2] = ["in", "inter"];

/// What a column's name says. A name with any other word in it may be a title, and says nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct ColumnMeaning {
    pub is_time: bool,
    pub is_interval: bool,
    pub unit: Option<TimeUnit>,
}

impl ColumnMeaning {
    pub fn is_onsets(self) -> bool {
        self.is_time || self.is_interval
    }

    pub fn of(name: &str) -> Self {
        let name = name.to_lowercase();
        let words: Vec<&str> =
            name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let known =
            [&TIME_WORDS[..], &INTERVAL_WORDS, &SECOND_WORDS, &MILLISECOND_WORDS, &FILLER_WORDS].concat();
        if !words.iter().all(|word| known.contains(word)) {
            return Self::default();
        }
        let has = |kind: &[&str]| words.iter().any(|word| kind.contains(word));
        let unit = if has(&MILLISECOND_WORDS) {
            Some(TimeUnit::Milliseconds)
        } else {
            has(&SECOND_WORDS).then_some(TimeUnit::Seconds)
        };
        Self { is_time: has(&TIME_WORDS) && !has(&INTERVAL_WORDS), is_interval: has(&INTERVAL_WORDS), unit }
    }
}
