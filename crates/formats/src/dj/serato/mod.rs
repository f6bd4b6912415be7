//! Serato's cues, loops and grid, which lie in the tags of the audio file. Mixxx and VirtualDJ read them too.
//!
//! The layouts are those that Jan Holthuis documents in serato-tags. Numbers are big-endian.

mod beat_grid;
mod chunks;
mod contents;
mod file;
mod flac;
mod id3v2;
mod id3v22;
mod markers;
mod mp4;
mod name;
mod old_markers;
mod older_tags;
mod seven_bits;
mod slot;
mod tags;
mod tempo_map;
mod text;

pub use file::{TaggedFile, holds_cues};
pub use tags::{SeratoTags, Tagging};
