//! Audio files, read a block at a time.
//!
//! Plain samples in WAV, Wave64, AIFF and CAF are read here, since recorders leave such files in states
//! that Symphonia refuses (and it knows no RF64). All else is taken apart into steps (`demux`), decoded
//! (`decoder`), brought to one rate (`conform`) and cut to the music (`trim`).

mod caf;
mod chunks;
mod codec;
mod conform;
mod container;
mod damage;
mod decoder;
mod demux;
mod encoded;
mod flac;
mod frames;
mod mp3;
mod mp4;
mod ogg;
mod packets;
mod pcm;
pub(crate) mod print;
mod sniff;
mod step;
mod tags;
mod timing;
mod trim;
mod wave64;
mod window;

pub use sniff::is_companion;
pub(crate) use sniff::{DECODED_EXTENSIONS, begins_as_audio, has_extension};
pub use tags::Tags;
pub(crate) use {
    chunks::MOST_CHUNKS,
    mp4::all_boxes,
    tags::{check_tag_size, id3_length},
};

use crate::{FileError, InFile};
use rhythmoscope::{Analyzer, Engine, Listener, Report, Settings, UnsupportedSampleRate};
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use symphonia::core::io::{MediaSource, MediaSourceStream};

/// Seventh-order ambisonics has 64 channels, and Dolby Atmos masters up to 128.
const MOST_CHANNELS: usize = 256;

const NOT_AUDIO: &str = "not an audio file in a known format";
const NO_AUDIO: &str = "it holds no audio";
const DAMAGED: &str = "its header is damaged or cut short";

/// Why a file cannot be read, in words for the user.
pub(crate) type Cause = Box<dyn std::error::Error>;

/// What lies in a lossy file before the music, which some programs play and others skip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Preamble {
    /// Nothing that programs disagree about.
    #[default]
    None,
    /// That of an MP3 file.
    Mp3 {
        /// The delay of encoder and decoder.
        delay_s: f64,
        /// The length of the Xing or Info frame before that, or 0.
        header_s: f64,
        /// Whether that frame holds a LAME tag with the right checksum.
        lame_tag_is_valid: bool,
    },
    /// That of an AAC file.
    Aac {
        /// The encoder's delay.
        delay_s: f64,
    },
}

/// What a file says of itself.
struct Header {
    sample_rate_hz: u32,
    frames: Option<u64>,
    preamble: Preamble,
}

/// The samples of a file.
trait Stream: Send {
    /// Replaces `block` with the next samples. Returns false at the end.
    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool, Cause>;
    fn warnings(&self) -> Vec<String>;
    fn is_cut_short(&self) -> bool;
}

/// An open audio file. Its first sample is the first of the music: encoder delay is removed.
///
/// Every block has the rate and the channels of the first, even where the stream changes its own.
pub struct AudioFile {
    path: PathBuf,
    header: Header,
    tags: Tags,
    stream: Box<dyn Stream>,
    block: Vec<Vec<f32>>,
    meter: print::PrintMeter,
}

impl AudioFile {
    /// Opens a file. Its content decides the format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let (path, mut tags) = (path.as_ref(), Tags::default());
        let (header, stream) = open_stream(path, &mut tags).in_file(path)?;
        Ok(Self { path: path.to_owned(), header, tags, stream, block: Vec::new(), meter: Default::default() })
    }

    /// Its sample rate, which is one that the engine takes.
    pub fn sample_rate_hz(&self) -> u32 {
        self.header.sample_rate_hz
    }

    /// Its length as stated or estimated. Only reading to the end tells for sure.
    pub fn duration_s(&self) -> Option<f64> {
        self.header.frames.map(|frames| frames as f64 / f64::from(self.header.sample_rate_hz))
    }

    /// Its title and artist.
    pub fn tags(&self) -> &Tags {
        &self.tags
    }

    /// What was removed before the first sample.
    pub fn preamble(&self) -> Preamble {
        self.header.preamble
    }

    /// The faults that were read past so far, in words for the user.
    pub fn warnings(&self) -> Vec<String> {
        self.stream.warnings()
    }

    /// Whether it ends before its stated length, or within a frame or packet. Only reading to the end tells.
    pub fn is_cut_short(&self) -> bool {
        self.stream.is_cut_short()
    }

    /// The next block, a vector for each channel, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<&[Vec<f32>]>, FileError> {
        if !self.stream.read(&mut self.block).in_file(&self.path)? {
            return Ok(None);
        }
        self.meter.push(&self.block, self.header.sample_rate_hz);
        Ok(Some(&self.block))
    }

    /// Of what has been read so far.
    pub(crate) fn print(&self) -> print::AudioPrint {
        self.meter.print(self.header.sample_rate_hz)
    }

    /// Streams the rest of the file through the engine. `listener` also gets all that it finds.
    pub fn analyze(&mut self, settings: Settings, listener: &mut impl Listener) -> Result<Report, FileError> {
        self.analyze_in_blocks(settings, None, listener)
    }

    /// As [`AudioFile::analyze`], with the engine fed `block_size` samples at a time, as by a host.
    pub fn analyze_in_blocks(
        &mut self,
        settings: Settings,
        block_size: Option<NonZeroUsize>,
        listener: &mut impl Listener,
    ) -> Result<Report, FileError> {
        let mut analyzer = Analyzer::new(self.sample_rate_hz(), settings).in_file(&self.path)?;
        let mut pending = Vec::new();
        while let Some(block) = self.next_block()? {
            let Some(size) = block_size.map(NonZeroUsize::get) else {
                analyzer.process_with(block, listener);
                continue;
            };
            append(&mut pending, block);
            let ready = frames_in(&pending) / size * size;
            for start in (0..ready).step_by(size) {
                let channels: Vec<_> = pending.iter().map(|channel| &channel[start..start + size]).collect();
                analyzer.process_with(&channels, listener);
            }
            pending.iter_mut().for_each(|channel| drop(channel.drain(..ready)));
        }
        if frames_in(&pending) > 0 {
            analyzer.process_with(&pending, listener);
        }
        let mut report = analyzer.finish();
        report.source.path = self.path.to_string_lossy().into_owned();
        Ok(report)
    }
}

/// Whether a file's name or its first bytes say that it is audio, or it is a video whose sound can be read.
pub fn is_audio(path: &Path) -> bool {
    sniff::is_marked_as_audio(path) || (sniff::begins_as_video(path) && AudioFile::open(path).is_ok())
}

fn open_stream(path: &Path, tags: &mut Tags) -> Result<(Header, Box<dyn Stream>), Cause> {
    match fs::metadata(path)? {
        folder if folder.is_dir() => return Err("this is a folder".into()),
        pipe if !pipe.is_file() => return Err("this is a pipe or a device; save the audio to a file".into()),
        file if file.len() == 0 => return Err("the file is empty".into()),
        _ => {}
    }
    let mut file = File::open(path)?;
    let start = tags.read_leading_id3(&mut file)?;
    for find_samples in [chunks::find_samples, caf::find_samples, wave64::find_samples] {
        if let Some(layout) = find_samples(&mut file, start, tags)? {
            tags.read_trailing(&mut file)?;
            return pcm::open(file, layout);
        }
    }
    encoded::open(path, start, &read_at(&mut file, start, sniff::HEAD_BYTES)?, tags)
}

fn check_limits(sample_rate_hz: u32, channels: usize) -> Result<(), Cause> {
    if !(1..=MOST_CHANNELS).contains(&channels) {
        return Err(format!("it has {channels} channels, and must have from 1 to {MOST_CHANNELS}").into());
    }
    if !Engine::SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
        return Err(UnsupportedSampleRate(sample_rate_hz).into());
    }
    Ok(())
}

/// The warning for a file that is not as long as its header says.
fn wrong_length(stated: u64, found: u64, sample_rate_hz: u32) -> String {
    let [stated_s, found_s] = [stated, found].map(|frames| frames as f64 / f64::from(sample_rate_hz));
    let fault = if found < stated { "the file is cut short" } else { "its header is wrong" };
    format!("{fault}: it holds {found_s:.2} s of audio and states {stated_s:.2} s")
}

/// Up to `length` bytes from `offset`; fewer where the file ends.
pub(crate) fn read_at(file: &mut File, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn stream_of(source: impl MediaSource + 'static) -> MediaSourceStream<'static> {
    MediaSourceStream::new(Box::new(source), Default::default())
}

/// The `N` bytes at `offset`, if there are so many.
pub(crate) fn field<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}

fn frames_in(block: &[Vec<f32>]) -> usize {
    block.first().map_or(0, Vec::len)
}

fn append(block: &mut Vec<Vec<f32>>, more: &[impl AsRef<[f32]>]) {
    block.resize(more.len(), Vec::new());
    block.iter_mut().zip(more).for_each(|(channel, more)| channel.extend_from_slice(more.as_ref()));
}
