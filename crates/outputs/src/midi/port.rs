//! MIDI's bytes, and the way in and out of the audio thread.

/// A note that came in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strike {
    /// Its sample within the block.
    pub offset: usize,
    /// Its note number.
    pub key: u8,
    /// From 0 to 1.
    pub velocity: f32,
}

impl Strike {
    /// The note-on message in some bytes, if they are one.
    pub fn from_bytes(offset: usize, bytes: &[u8]) -> Option<Self> {
        match *bytes {
            [0x90..=0x9f, key, velocity @ 1..=127] => {
                Some(Self { offset, key, velocity: f32::from(velocity) / 127.0 })
            }
            _ => None,
        }
    }
}

/// A message that goes out, padded to three bytes.
pub type MidiMessage = [u8; 3];

/// A message without its padding.
pub fn midi_bytes(message: &MidiMessage) -> &[u8] {
    &message[..if message[0] >= CLOCK { 1 } else { 3 }]
}

/// The status of a note's end, on channel 1.
pub const NOTE_OFF: u8 = 0x80;
/// The status of its start.
pub const NOTE_ON: u8 = 0x90;
pub(super) const CONTROL_CHANGE: u8 = 0xb0;
pub(super) const SONG_POSITION: u8 = 0xf2;
pub(super) const CLOCK: u8 = 0xf8;
pub(super) const START: u8 = 0xfa;
pub(super) const CONTINUE: u8 = 0xfb;
pub(super) const STOP: u8 = 0xfc;

/// `channel` counts from 1.
pub(super) fn message(status: u8, channel: u8, number: u8, value: u8) -> MidiMessage {
    [status | (channel.clamp(1, 16) - 1), number, value]
}

/// The end of the note that a message starts.
pub(super) fn note_off([status, key, _]: MidiMessage) -> MidiMessage {
    [status - NOTE_ON + NOTE_OFF, key, 0]
}

pub(super) fn seven_bits(share: f32) -> u8 {
    (share.clamp(0.0, 1.0) * 127.0 + 0.5) as u8
}

/// The MIDI of one block. Neither method may allocate or wait.
pub trait MidiPort {
    /// The next note that came in, in order of time.
    fn next_strike(&mut self) -> Option<Strike>;
    /// Sends a message at a sample within the block, and says whether it went.
    fn send(&mut self, offset: usize, message: MidiMessage) -> bool;
}
