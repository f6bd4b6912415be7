//! The fingerprints of the analysed tracks, on disk. Nothing here is the only copy of anything.
//!
//! ```text
//! audio ─ catalogue (SQLite: a row for each file) ┬ posting files (all but the latest tracks, by key) ┬ reader
//!                                                 └ the latest tracks, in memory ─────────────────────┘
//! ```
//!
//! Each stage is made again from the one before it when it is damaged. The postings are not rows of SQLite,
//! since a track would then rewrite a page for each of its thousands of landmarks.

mod catalogue;
mod posting_file;
mod reader;
mod tracks;
mod upkeep;

pub use catalogue::Index;
pub(crate) use reader::IndexReader;
pub(crate) use tracks::IndexedTrack;
