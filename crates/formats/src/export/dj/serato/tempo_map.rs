//! `Serato Tempo Map`, the grid of Serato 5. Only its beginning is understood, so it is read and never written.

use crate::audio::field;
use crate::export::Tempo;
use crate::export::dj::grid::Grid;

pub(super) const DESCRIPTION: &str = "Serato Tempo Map";
/// The version, and a count of one marker.
const STEADY: [u8; 4] = [2, 0, 0, 1];
const FIRST_BEAT_OFFSET: usize = 4;
const BPM_OFFSET: usize = 24;

/// Its beats, if it has one steady tempo.
pub(super) fn steady_grid(bytes: &[u8]) -> Option<Grid> {
    let number = |offset| field(bytes, offset).map(f64::from_be_bytes);
    let grid = Grid::of(&[Tempo::in_quarters(number(FIRST_BEAT_OFFSET)?, number(BPM_OFFSET)?, 4)]);
    Some(grid).filter(|grid| bytes.starts_with(&STEADY) && !grid.is_empty())
}
