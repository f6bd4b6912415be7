//! `Serato Markers2`: named entries, of which we know cues, loops and the lock.

use super::slot::CueSlot;
use super::text;
use crate::audio::field;

const VERSION: [u8; 2] = [1, 1];
/// Serato pads the tag to this length.
const SHORTEST_BYTES: usize = 470;
const LONGEST_NAME_BYTES: usize = 50;
const COLOR: &[u8] = b"COLOR";
const CUE: &[u8] = b"CUE";
const LOOP: &[u8] = b"LOOP";
const LOCK: &[u8] = b"BPMLOCK";

#[derive(Clone, PartialEq)]
struct NamedEntry {
    kind: Vec<u8>,
    body: Vec<u8>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Markers2(Vec<NamedEntry>);

impl Default for Markers2 {
    /// As Serato begins: the track has no colour, which it writes as white, and is not locked.
    fn default() -> Self {
        Self(vec![
            NamedEntry { kind: COLOR.into(), body: vec![0, 0xff, 0xff, 0xff] },
            NamedEntry { kind: LOCK.into(), body: vec![0] },
        ])
    }
}

impl Markers2 {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let decoded = text::decode(bytes.strip_prefix(&VERSION)?)?;
        let (mut rest, mut entries) =
            (if decoded.is_empty() { &[] } else { decoded.strip_prefix(&VERSION)? }, Vec::new());
        while let Some(kind_bytes @ 1..) = rest.iter().position(|&byte| byte == 0) {
            let length = u32::from_be_bytes(field(rest, kind_bytes + 1)?) as usize;
            let (body, after) = rest[kind_bytes + 5..].split_at_checked(length)?;
            entries.push(NamedEntry { kind: rest[..kind_bytes].into(), body: body.into() });
            rest = after;
        }
        Some(Self(entries))
    }

    pub fn bytes(&self) -> Vec<u8> {
        let entries = self.0.iter().flat_map(|NamedEntry { kind, body }| {
            [kind, &[0][..], &(body.len() as u32).to_be_bytes(), body].concat()
        });
        let decoded: Vec<u8> = VERSION.into_iter().chain(entries).chain([0]).collect();
        let mut bytes = [&VERSION[..], text::encode(&decoded).as_bytes(), &[0]].concat();
        bytes.resize(bytes.len().max(SHORTEST_BYTES), 0);
        bytes
    }

    pub fn slots(&self) -> Vec<CueSlot> {
        let slot = |NamedEntry { kind, body }: &NamedEntry| {
            let number = |offset| field(body, offset).map(u32::from_be_bytes);
            let (end_ms, color) = match &kind[..] {
                CUE => (None, field(body, 7)?),
                LOOP => (Some(number(6)?), CueSlot::LOOP_COLOR),
                _ => return None,
            };
            Some(CueSlot { index: *body.get(1)?, start_ms: number(2)?, end_ms, color })
        };
        self.0.iter().filter_map(slot).collect()
    }

    pub fn add(&mut self, slot: &CueSlot, name: &str) {
        let name = name[..name.floor_char_boundary(LONGEST_NAME_BYTES)].replace('\0', " ");
        let (kind, between) = match slot.end_ms {
            Some(end_ms) => (LOOP, [end_ms.to_be_bytes(), [0xff; 4]].concat()),
            None => (CUE, Vec::new()),
        };
        let body = [
            &[0, slot.index][..],
            &slot.start_ms.to_be_bytes(),
            &between,
            &[0],
            &slot.color,
            &[0, 0],
            name.as_bytes(),
            &[0],
        ];
        // Serato's order: the colour, the cues, the loops, the rest.
        let place = self.0.iter().rposition(|entry| [COLOR, CUE, kind].contains(&&entry.kind[..]));
        self.0.insert(
            place.map_or(0, |place| place + 1),
            NamedEntry { kind: kind.into(), body: body.concat() },
        );
    }

    pub fn lock_tempo(&mut self) {
        match self.0.iter_mut().find(|entry| entry.kind == LOCK) {
            Some(lock) => lock.body = vec![1],
            None => self.0.push(NamedEntry { kind: LOCK.into(), body: vec![1] }),
        }
    }

    /// Without the entries that `after` added to `before`. The lock stays on a grid that the user has changed.
    pub fn without(&self, before: &Self, after: &Self, unlocks: bool) -> Self {
        let as_before = |entry: &NamedEntry| match &entry.kind[..] {
            _ if before.0.contains(entry) || !after.0.contains(entry) => Some(entry.clone()),
            LOCK if unlocks => before.0.iter().find(|entry| entry.kind == LOCK).cloned(),
            LOCK => Some(entry.clone()),
            _ => None,
        };
        Self(self.0.iter().filter_map(as_before).collect())
    }
}
