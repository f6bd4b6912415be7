//! Audio files, read a block at a time.
//!
//! Plain samples in WAV, Wave64, AIFF and CAF are found by `chunks` and read by `pcm`. All else is taken apart
//! into steps (`demux`), decoded (`decoder`), brought to one rate (`conform`) and cut to the music (`trim`).

mod block;
mod bounds;
mod bytes;
mod cause;
mod chunks;
mod codec;
mod conform;
mod container;
mod damage;
mod decoder;
mod demux;
mod encoded;
mod file;
mod flac;
mod frames;
mod mp3;
mod mp4;
mod ogg;
mod packets;
mod pcm;
pub(crate) mod print;
mod sample_format;
mod sniff;
mod step;
mod stream;
mod tags;
mod trim;

pub use file::{AudioFile, is_audio};
pub use sniff::is_companion;
pub(crate) use sniff::{DECODED_EXTENSIONS, begins_as_audio, has_extension};
pub use stream::Preamble;
pub use tags::Tags;
pub(crate) use {
    bytes::{field, read_at},
    cause::Cause,
    chunks::MOST_CHUNKS,
    mp4::all_boxes,
    tags::{check_tag_size, id3_length},
};
