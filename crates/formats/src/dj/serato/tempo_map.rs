//! `Serato Tempo Map`, the grid of Serato 5. Only its beginning is understood, so it is read and never written.

use crate::audio::field;
use crate::export::Tempo;

pub(super) const DESCRIPTION: &str = "Serato Tempo Map";
/// The version, and a count of one marker.
const STEADY: [u8; 4] = [2, 0, 0, 1];
const FIRST_BEAT_OFFSET: usize = 4;
const BPM_OFFSET: usize = 24;

/// Its tempo from its first beat, if it has only one.
pub(super) fn steady_tempo(bytes: &[u8]) -> Option<Tempo> {
    let number = |offset| field(bytes, offset).map(f64::from_be_bytes).filter(|_| bytes.starts_with(&STEADY));
    Some(Tempo::in_quarters(number(FIRST_BEAT_OFFSET)?, number(BPM_OFFSET)?, 4))
}
