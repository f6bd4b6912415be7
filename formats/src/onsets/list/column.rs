//! Which column holds the onsets, and what its name says of them.

use super::number::{DecimalMark, is_digits};
use super::separator::Separator;
use super::table::{Row, Table};
use super::{ListOptions, TimeUnit};
use crate::onsets::numbered;

const TIME_WORDS: [&str; 9] =
    ["time", "times", "timestamp", "onset", "onsets", "start", "begin", "t", "seconds"];
const INTERVAL_WORDS: [&str; 6] = ["interval", "intervals", "ioi", "iois", "iti", "ibi"];
const SECOND_WORDS: [&str; 4] = ["s", "sec", "secs", "seconds"];
const MILLISECOND_WORDS: [&str; 4] = ["ms", "msec", "millis", "milliseconds"];
const FILLER_WORDS: [&str; 2] = ["in", "inter"];

/// What a column's name says. A name with any other word in it may be a title, and says nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Meaning {
    pub is_time: bool,
    pub is_interval: bool,
    pub unit: Option<TimeUnit>,
}

impl Meaning {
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

/// The column that the user chose, that the header names, or that alone can be meant.
pub(super) fn choose(table: &Table, options: &ListOptions) -> Result<usize, String> {
    if let Some(choice) = &options.column {
        return choice.among("column", &table.names);
    }
    let accents = options.accent_column.as_ref().and_then(|choice| choice.among("column", &table.names).ok());
    let mut candidates = table.numeric.clone();
    let mut narrow = |keep: &dyn Fn(usize) -> bool| {
        if candidates.iter().any(|&column| keep(column)) {
            candidates.retain(|&column| keep(column));
        }
    };
    let meaning = |column: usize| Meaning::of(&table.names[column]);
    narrow(&|column| Some(column) != accents);
    narrow(&|column| !counts_rows(table, column) || meaning(column).unit.is_some());
    narrow(&|column| if options.intervals { meaning(column).is_interval } else { meaning(column).is_time });

    // Audacity and Sonic Visualiser write no header, and the time first.
    let (first, others) = (candidates[0], &candidates[1..]);
    let is_bare = !options.intervals && candidates.iter().all(|&column| table.names[column].is_empty());
    if others.is_empty() || is_bare && !others.iter().any(|&other| rivals(table, first, other)) {
        return Ok(first);
    }
    let (line, columns) = (table.body[0].line, numbered(&table.names, candidates));
    Err(format!("line {line}: the onsets could be in column {columns}; choose one with --column"))
}

/// Whether a column only numbers the rows.
fn counts_rows(table: &Table, column: usize) -> bool {
    let first = u64::from(table.body[0].cell(column) != "0");
    table.column(column).zip(first..).all(|((_, cell), count)| cell == count.to_string())
}

/// Whether `other` could as well hold the times as `first`: it rises, and is neither the ends of
/// labelled regions nor a count of bars and beats.
fn rivals(table: &Table, first: usize, other: usize) -> bool {
    let cells = |column| table.column(column).map(|(_, cell)| cell);
    let mark = DecimalMark::shown_by(cells(other)).unwrap_or(DecimalMark::Point);
    let value = |row: &Row, column| mark.parse(row.cell(column));
    let decimals = |column| {
        let fractions = cells(column).filter_map(|cell| cell.rsplit_once(['.', ',']));
        fractions.map(|(_, fraction)| fraction.len()).max().unwrap_or(0)
    };
    let ends: Vec<f64> = table.body.iter().filter_map(|row| value(row, other)).collect();
    let rises = ends.is_sorted() && ends.first() < ends.last();
    let has_labels = table.separator == Separator::Tab || table.names.len() > table.numeric.len();
    let ends_regions = has_labels
        && (first, other) == (0, 1)
        && (!cells(first).all(is_digits) || cells(other).all(is_digits))
        && table.body.iter().all(|row| value(row, first) <= value(row, other));
    let counts_beats = decimals(other) <= 1 && decimals(other) < decimals(first);
    rises && !ends_regions && !counts_beats
}
