//! Beat grids, and a DJ's changes to them.

mod beat_grid;
mod regrid;

pub use beat_grid::BeatGrid;
pub use regrid::Regrid;
