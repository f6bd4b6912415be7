//! An open audio file, whatever its format.

use super::block::{append, frames_in};
use super::bytes::read_at;
use super::cause::Cause;
use super::print::{AudioPrint, PrintMeter};
use super::stream::{Preamble, SampleStream, StreamHeader};
use super::tags::Tags;
use super::{chunks, encoded, pcm, sniff};
use crate::{FileError, InFile};
use rhythmoscope::{Analyzer, Listener, Report, Settings};
use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// An open audio file. Its first sample is the first of the music: encoder delay is removed.
///
/// Every block has the rate and the channels of the first, even where the stream changes its own.
pub struct AudioFile {
    path: PathBuf,
    header: StreamHeader,
    tags: Tags,
    stream: Box<dyn SampleStream>,
    block: Vec<Vec<f32>>,
    meter: PrintMeter,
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
        let analyzer = Analyzer::new(self.sample_rate_hz(), settings).in_file(&self.path)?;
        self.analyze_with(analyzer, block_size, listener, |_| {})
    }

    /// As [`AudioFile::analyze_in_blocks`], with an analyzer that the caller has made for the file's sample rate.
    /// `tap` also gets all the audio, so that other work needs no second pass.
    pub fn analyze_with(
        &mut self,
        mut analyzer: Analyzer,
        block_size: Option<NonZeroUsize>,
        listener: &mut impl Listener,
        mut tap: impl FnMut(&[Vec<f32>]),
    ) -> Result<Report, FileError> {
        let mut pending = Vec::new();
        while let Some(block) = self.next_block()? {
            tap(block);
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

impl AudioPrint {
    /// Of as much of a file as has been read.
    pub fn of(file: &AudioFile) -> Self {
        file.meter.print(file.header.sample_rate_hz)
    }
}

/// Whether a file's name or its first bytes say that it is audio, or it is a video whose sound can be read.
pub fn is_audio(path: &Path) -> bool {
    sniff::is_marked_as_audio(path) || (sniff::begins_as_video(path) && AudioFile::open(path).is_ok())
}

fn open_stream(path: &Path, tags: &mut Tags) -> Result<(StreamHeader, Box<dyn SampleStream>), Cause> {
    match fs::metadata(path)? {
        folder if folder.is_dir() => return Err("this is a folder".into()),
        pipe if !pipe.is_file() => return Err("this is a pipe or a device; save the audio to a file".into()),
        file if file.len() == 0 => return Err("the file is empty".into()),
        _ => {}
    }
    let mut file = File::open(path)?;
    let start = tags.read_leading_id3(&mut file)?;
    if let Some(layout) = chunks::find_samples(&mut file, start, tags)? {
        tags.read_trailing(&mut file)?;
        return pcm::open(file, layout);
    }
    encoded::open(path, start, &read_at(&mut file, start, sniff::HEAD_BYTES)?, tags)
}
