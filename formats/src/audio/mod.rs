//! Audio files, read a block at a time.

use crate::{FileError, InFile};
use rhythmoscope::{Analyzer, Listener, Report, Settings};
use std::fs::File;
use std::path::{Path, PathBuf};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

/// An open audio file.
pub struct AudioFile {
    path: PathBuf,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    sample_rate_hz: u32,
    block: Vec<Vec<f32>>,
}

impl AudioFile {
    /// Opens a file. Its content decides the format.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let file = File::open(path).in_file(path)?;
        if file.metadata().in_file(path)?.len() == 0 {
            return Err(FileError::new(path, "the file is empty"));
        }
        let not_audio = || FileError::new(path, "not an audio file in a known format");
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(|_| not_audio())?;
        let track = format.default_track(TrackType::Audio).ok_or_else(not_audio)?;
        let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(not_audio)?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &AudioDecoderOptions::default())
            .in_file(path)?;
        let (track_id, sample_rate_hz) = (track.id, parameters.sample_rate.ok_or_else(not_audio)?);
        Ok(Self { path: path.to_owned(), format, decoder, track_id, sample_rate_hz, block: Vec::new() })
    }

    /// Its sample rate.
    pub fn sample_rate_hz(&self) -> u32 {
        self.sample_rate_hz
    }

    /// The next block, a vector for each channel, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<&[Vec<f32>]>, FileError> {
        while let Some(packet) = self.format.next_packet().in_file(&self.path)? {
            if packet.track_id != self.track_id {
                continue;
            }
            match self.decoder.decode(&packet) {
                Ok(decoded) => decoded.copy_to_vecs_planar(&mut self.block),
                Err(Error::DecodeError(_)) => continue,
                Err(error) => return Err(FileError::new(&self.path, error)),
            }
            return Ok(Some(&self.block));
        }
        Ok(None)
    }

    /// Streams the rest of the file through the engine. `listener` also gets all that it finds.
    pub fn analyze(&mut self, settings: Settings, listener: &mut impl Listener) -> Result<Report, FileError> {
        let mut analyzer = Analyzer::new(self.sample_rate_hz, settings).in_file(&self.path)?;
        while let Some(block) = self.next_block()? {
            analyzer.process_with(block, listener);
        }
        let mut report = analyzer.finish();
        report.source.path = self.path.to_string_lossy().into_owned();
        Ok(report)
    }
}
