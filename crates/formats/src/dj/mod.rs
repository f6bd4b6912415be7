//! The files of DJ programs: their libraries in XML, and Serato's tags. What goes into them is the caller's choice.

mod entry;
mod library;
mod program;
mod rekordbox;
pub mod serato;
mod survey;
mod traktor;
mod virtual_dj;
mod xml;

pub use entry::{CollectionTrack, Cue, Existing, ExistingCue, GridAnchor, NewCue, PADS};
pub use library::DjLibrary;
pub use program::Program;
