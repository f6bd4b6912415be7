//! What the user says about a list.

use super::number::DecimalMark;
use crate::onsets::choice::Choice;

/// The unit of a list's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Seconds.
    Seconds,
    /// Milliseconds.
    Milliseconds,
}

/// What the user says about a list. The rest is told from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ListOptions {
    /// The column of times or intervals.
    pub column: Option<Choice>,
    /// A column of accents. Without one, all are equal.
    pub accent_column: Option<Choice>,
    /// The numbers are the times between onsets.
    pub intervals: bool,
    /// Their unit.
    pub unit: Option<TimeUnit>,
    /// Their decimal mark.
    pub decimal: Option<DecimalMark>,
    /// Times may come in any order.
    pub sort: bool,
}
