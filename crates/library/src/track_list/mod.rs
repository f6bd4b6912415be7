//! The tracks that the app lists, and how far each has come.

mod background;
mod list;
mod row;

pub use list::TrackList;
pub use row::{AnalysedTrack, ListedTrack};
