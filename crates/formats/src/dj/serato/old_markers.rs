//! `Serato Markers_`: five cues and nine loops without names. Where it exists, it overrides the newer tag.

use super::seven_bits::{from_seven_bits, seven_bits};
use super::slot::CueSlot;
use crate::audio::field;

/// A version, and the number of entries.
const HEADER: [u8; 6] = [2, 5, 0, 0, 0, ENTRIES as u8];
const ENTRIES: usize = 14;
const CUES: usize = 5;
/// ID3 has seven bits to a byte, and a byte before each time that says whether it is set.
const ID3_ENTRY_BYTES: usize = 22;
const MP4_ENTRY_BYTES: usize = 19;
const TRACK_COLOR_BYTES: usize = 4;
const CUE: u8 = 1;
const LOOP: u8 = 3;

pub(super) struct OldMarkers {
    entries: Vec<Vec<u8>>,
    /// The track's colour, and whatever follows.
    footer: Vec<u8>,
}

impl OldMarkers {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let rest = bytes.strip_prefix(&HEADER)?;
        let fits = |entry_bytes: &usize| rest.len() >= ENTRIES * entry_bytes + TRACK_COLOR_BYTES;
        let entry_bytes = [ID3_ENTRY_BYTES, MP4_ENTRY_BYTES].into_iter().find(fits)?;
        let (entries, footer) = rest.split_at(ENTRIES * entry_bytes);
        Some(Self { entries: entries.chunks(entry_bytes).map(Vec::from).collect(), footer: footer.into() })
    }

    pub fn for_mp4(slots: &[CueSlot]) -> Self {
        let entries = (0..ENTRIES).map(|place| empty_entry(place, MP4_ENTRY_BYTES)).collect();
        let mut markers = Self { entries, footer: vec![0, 0xff, 0xff, 0xff] };
        slots.iter().for_each(|slot| markers.set(slot));
        markers
    }

    pub fn bytes(&self) -> Vec<u8> {
        [&HEADER[..], &self.entries.concat(), &self.footer].concat()
    }

    /// Only their places and starts are read.
    pub fn slots(&self) -> impl Iterator<Item = CueSlot> {
        self.entries.iter().enumerate().filter_map(|(place, entry)| {
            let start_ms = match entry.len() {
                ID3_ENTRY_BYTES => (entry[0] == 0).then(|| from_seven_bits(&entry[1..5]))?,
                _ => field(entry, 0).map(u32::from_be_bytes).filter(|&start| start != u32::MAX)?,
            };
            let index = place.checked_sub(CUES).unwrap_or(place) as u8;
            Some(CueSlot { index, start_ms, end_ms: (place >= CUES).then_some(start_ms), color: [0; 3] })
        })
    }

    pub fn set(&mut self, slot: &CueSlot) {
        let (entries, kind) = match slot.end_ms {
            Some(_) => (&mut self.entries[CUES..], LOOP),
            None => (&mut self.entries[..CUES], CUE),
        };
        let Some(entry) = entries.get_mut(usize::from(slot.index)) else { return };
        let [red, green, blue] = slot.color;
        let color = u32::from_be_bytes([0, red, green, blue]);
        *entry = if entry.len() == ID3_ENTRY_BYTES {
            let number =
                |value: Option<u32>| value.map_or(vec![0x7f; 5], |it| [&[0][..], &seven_bits(it)].concat());
            [
                &number(Some(slot.start_ms))[..],
                &number(slot.end_ms),
                &[0],
                &[0x7f; 5],
                &number(Some(color))[1..],
                &[kind, 0],
            ]
            .concat()
        } else {
            let [start, end, color] =
                [slot.start_ms, slot.end_ms.unwrap_or(u32::MAX), color].map(u32::to_be_bytes);
            [&start[..], &end, &[0], &[0xff; 4], &color, &[kind, 0]].concat()
        };
    }

    /// Empties a slot, unless it has been moved.
    pub fn clear(&mut self, slot: &CueSlot) {
        if self.slots().any(|own| own.lies_as(slot)) {
            let place = usize::from(slot.index) + if slot.end_ms.is_some() { CUES } else { 0 };
            self.entries[place] = empty_entry(place, self.entries[place].len());
        }
    }
}

/// No start, no end and no colour.
fn empty_entry(place: usize, entry_bytes: usize) -> Vec<u8> {
    let unset: &[u8] = if entry_bytes == ID3_ENTRY_BYTES { &[0x7f; 5] } else { &[0xff; 4] };
    [unset, unset, &[0], unset, &[0; 4], &[if place < CUES { 0 } else { LOOP }, 0]].concat()
}
