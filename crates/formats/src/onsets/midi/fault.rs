//! The ways in which a track bends the standard, and what the user is told of them.

/// A departure from Standard MIDI Files 1.0. Displays as what was met, and what was done about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(super) enum MidiFault {
    #[error("running status goes on after a meta or system event, and was followed")]
    StatusRunsOn,
    #[error("data without a status byte was skipped")]
    NoStatus,
    #[error("a data byte over 127 was read as 127")]
    LargeData,
    #[error("a real-time or system common message was skipped")]
    SystemMessage,
    #[error("a meta event has the wrong length")]
    MalformedMeta,
    #[error("a tempo that is 0 or incomplete was skipped")]
    UnusableTempo,
    #[error("the track stops without an end-of-track event")]
    NoEnd,
    #[error("the track breaks off; its last {0} bytes cannot be read, and notes may be lost")]
    BrokenOff(usize),
}
