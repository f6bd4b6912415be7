//! Smith's wavelet analysis: of a whole piece, and of the last seconds.

mod live;
mod pictures;
mod piece;

pub use live::Live;
pub use piece::{SIZE, figure, period_text};
