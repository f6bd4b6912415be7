//! The events of one track, read on past departures from the standard as sequencers do.

use super::fault::MidiFault;
use crate::text;
use std::ops::RangeInclusive;

/// Stands for the status of data that comes before any status byte.
const UNKNOWN_STATUS: u8 = 0;
const NOTE_ON: u8 = 0x90;
const META: u8 = 0xff;
const REAL_TIME: RangeInclusive<u8> = 0xf8..=0xfe;
const TRACK_NAME: u8 = 0x03;
const END_OF_TRACK: u8 = 0x2f;
const TEMPO: u8 = 0x51;
/// Meta events and their lengths: the end, tempo, SMPTE offset, time signature and key signature.
const META_BYTES: [(u8, usize); 5] = [(END_OF_TRACK, 0), (TEMPO, 3), (0x54, 5), (0x58, 4), (0x59, 2)];
const LARGEST_DATA: u8 = 0x7f;
/// A variable-length quantity has 28 bits.
const LARGEST_QUANTITY: u64 = 0x0fff_ffff;

pub(super) struct MidiNote {
    pub tick: u64,
    /// From 1.
    pub channel: u8,
    pub key: u8,
    pub velocity: u8,
}

#[derive(Default)]
pub(super) struct MidiTrack {
    pub name: String,
    pub notes: Vec<MidiNote>,
    /// The tick of each change, and the seconds that a beat then lasts.
    pub tempi: Vec<(u64, f64)>,
    /// Each with its tick.
    pub faults: Vec<(u64, MidiFault)>,
}

impl MidiTrack {
    /// Reads up to the end-of-track event. Returns the track and the number of bytes that it took.
    pub fn read(bytes: &[u8]) -> (Self, usize) {
        // A byte such as 0xF8 inside a message is either a value that is too large or a clock that
        // was recorded off the wire. The wrong reading falls out of step with the events after it.
        let readings = [false, true].map(|is_off_the_wire| {
            EventReader { rest: bytes, is_off_the_wire, ..Default::default() }.read_all()
        });
        let disorder = |(track, used): &(Self, usize)| {
            let is_lost =
                |(_, fault): &(u64, MidiFault)| matches!(fault, MidiFault::NoEnd | MidiFault::BrokenOff(_));
            let (has_lost_notes, unread_bytes) = (track.faults.iter().any(is_lost), bytes.len() - used);
            (has_lost_notes, unread_bytes, track.faults.len())
        };
        let [plain, off_the_wire] = readings;
        if disorder(&off_the_wire) < disorder(&plain) { off_the_wire } else { plain }
    }
}

#[derive(Default)]
struct EventReader<'a> {
    rest: &'a [u8],
    /// Real-time bytes stand anywhere in a message, with no delta time of their own.
    is_off_the_wire: bool,
    tick: u64,
    running_status: Option<u8>,
    /// By the standard, the last event has ended the running status.
    is_status_cancelled: bool,
    has_ended: bool,
    track: MidiTrack,
}

impl<'a> EventReader<'a> {
    fn read_all(mut self) -> (MidiTrack, usize) {
        let length = self.rest.len();
        while !self.has_ended {
            let left = self.rest.len();
            if self.event().is_none() {
                self.note_fault(if left == 0 { MidiFault::NoEnd } else { MidiFault::BrokenOff(left) });
                return (self.track, length);
            }
        }
        (self.track, length - self.rest.len())
    }

    fn note_fault(&mut self, fault: MidiFault) {
        self.track.faults.push((self.tick, fault));
    }

    /// `None` if there is no whole event left.
    fn event(&mut self) -> Option<()> {
        self.tick += self.quantity()?;
        match self.status()? {
            META => self.meta()?,
            0xf0 | 0xf7 => self.counted_bytes().map(drop)?,
            UNKNOWN_STATUS => {
                // Most messages have two data bytes.
                self.note_fault(MidiFault::NoStatus);
                self.rest.split_off(..2)?;
            }
            status @ 0xf1.. => {
                self.note_fault(MidiFault::SystemMessage);
                let data_bytes = match status {
                    0xf1 | 0xf3 => 1,
                    0xf2 => 2,
                    _ => 0,
                };
                return self.rest.split_off(..data_bytes).map(drop);
            }
            status => return self.channel_message(status),
        }
        self.is_status_cancelled = true;
        Some(())
    }

    fn status(&mut self) -> Option<u8> {
        self.skip_real_time();
        if *self.rest.first()? <= LARGEST_DATA {
            if let Some(status) = self.running_status {
                if self.is_status_cancelled {
                    self.note_fault(MidiFault::StatusRunsOn);
                }
                return Some(status);
            }
            return Some(UNKNOWN_STATUS);
        }
        self.rest.split_off_first().copied()
    }

    fn channel_message(&mut self, status: u8) -> Option<()> {
        (self.running_status, self.is_status_cancelled) = (Some(status), false);
        let key = self.data()?;
        // Program change and channel pressure have one data byte.
        let velocity = if (0xc0..0xe0).contains(&status) { 0 } else { self.data()? };
        if status & 0xf0 == NOTE_ON && velocity > 0 {
            self.track.notes.push(MidiNote { tick: self.tick, channel: (status & 0x0f) + 1, key, velocity });
        }
        Some(())
    }

    fn meta(&mut self) -> Option<()> {
        let kind = *self.rest.split_off_first()?;
        self.has_ended = kind == END_OF_TRACK;
        let Some(data) = self.counted_bytes() else {
            return self.has_ended.then(|| self.note_fault(MidiFault::MalformedMeta));
        };
        if kind == TEMPO {
            match data.first_chunk().map(|&[high, middle, low]| u32::from_be_bytes([0, high, middle, low])) {
                Some(beat_us @ 1..) => self.track.tempi.push((self.tick, f64::from(beat_us) / 1e6)),
                _ => {
                    self.note_fault(MidiFault::UnusableTempo);
                    return Some(());
                }
            }
        } else if kind == TRACK_NAME && self.track.name.is_empty() {
            self.track.name = text::decode_name(data);
        }
        if META_BYTES.iter().any(|&(known, bytes)| known == kind && bytes != data.len()) {
            self.note_fault(MidiFault::MalformedMeta);
        }
        Some(())
    }

    fn data(&mut self) -> Option<u8> {
        self.skip_real_time();
        let byte = *self.rest.split_off_first()?;
        if byte > LARGEST_DATA {
            self.note_fault(MidiFault::LargeData);
        }
        Some(byte.min(LARGEST_DATA))
    }

    fn skip_real_time(&mut self) {
        while self.is_off_the_wire && self.rest.first().is_some_and(|byte| REAL_TIME.contains(byte)) {
            self.note_fault(MidiFault::SystemMessage);
            self.rest = &self.rest[1..];
        }
    }

    /// A variable-length quantity: seven bits a byte, with the top bit set on all but the last.
    fn quantity(&mut self) -> Option<u64> {
        let mut value = 0;
        loop {
            let byte = *self.rest.split_off_first()?;
            value = Some(value << 7 | u64::from(byte & LARGEST_DATA))
                .filter(|&value| value <= LARGEST_QUANTITY)?;
            if byte <= LARGEST_DATA {
                return Some(value);
            }
        }
    }

    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.quantity()? as usize;
        self.rest.split_off(..length)
    }
}
