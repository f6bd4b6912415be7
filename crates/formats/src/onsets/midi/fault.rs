//! The ways in which a track bends the standard, and what the user is told of them.

/// A departure from Standard MIDI Files 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MidiFault {
    StatusRunsOn,
    NoStatus,
    LargeData,
    SystemMessage,
    MalformedMeta,
    UnusableTempo,
    NoEnd,
    /// This many bytes are left of the track.
    BrokenOff(usize),
}

impl MidiFault {
    /// What was met, and what was done about it.
    pub fn words(self) -> String {
        match self {
            Self::StatusRunsOn => "running status goes on after a meta or system event, and was followed",
            Self::NoStatus => "data without a status byte was skipped",
            Self::LargeData => "a data byte over 127 was read as 127",
            Self::SystemMessage => "a real-time or system common message was skipped",
            Self::MalformedMeta => "a meta event has the wrong length",
            Self::UnusableTempo => "a tempo that is 0 or incomplete was skipped",
            Self::NoEnd => "the track stops without an end-of-track event",
            Self::BrokenOff(bytes) => {
                return format!(
                    "the track breaks off; its last {bytes} bytes cannot be read, and notes may be lost"
                );
            }
        }
        .into()
    }
}
