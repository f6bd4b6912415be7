//! A file's audio track, which Symphonia takes apart into packets.

use super::codec::Codec;
use super::tags::{Tags, all_tags};
use super::{Cause, DAMAGED, NO_AUDIO, NOT_AUDIO, mp4};
use std::io::ErrorKind;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::FORMAT_ID_WAVE;
use symphonia::core::formats::{FormatId, FormatReader, SeekMode, SeekTo, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::Timestamp;

pub(super) struct Packets {
    format: Box<dyn FormatReader>,
    pub track: Track,
    pub parameters: AudioCodecParameters,
    pub codec: Codec,
    /// The timestamp of the first sample that is decoded.
    origin: Option<i64>,
    /// Whether another Ogg stream followed the first, whose length is the only one stated.
    pub is_chained: bool,
    /// Whether the packets ended in the middle of one, or at damage.
    pub broke_off: bool,
}

impl Packets {
    /// `is_known` tells that the first bytes of `stream` were recognised as those of audio.
    pub fn open(stream: MediaSourceStream<'static>, is_known: bool) -> Result<Self, Cause> {
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(|error| match error {
                Error::IoError(error) if error.kind() != ErrorKind::UnexpectedEof => error.to_string(),
                Error::Unsupported(what) if is_known && !what.contains("probe") => {
                    format!("cannot be read ({what})")
                }
                _ => if is_known { DAMAGED } else { NOT_AUDIO }.to_owned(),
            })?;
        let (track, parameters) = audio_track(&*format)?;
        let codec =
            Codec::new(&parameters).map_err(|cause| if is_known { cause } else { NOT_AUDIO.into() })?;
        Ok(Self { format, track, parameters, codec, origin: None, is_chained: false, broke_off: false })
    }

    pub fn container(&self) -> FormatId {
        self.format.format_info().format
    }

    /// Fills in missing tags, and returns the delay and the length that iTunes noted, if it did.
    pub fn read_tags(&mut self, tags: &mut Tags) -> Option<(u64, u64)> {
        let mut log = self.format.metadata();
        let mut revisions: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
        revisions.extend(log.current().cloned());
        // The oldest are those at the end of the file, such as ID3v1 with its 30 characters.
        revisions.iter().rev().for_each(|revision| tags.add(revision));
        let note = revisions.iter().flat_map(all_tags).find(|tag| tag.raw.key.ends_with("iTunSMPB"))?;
        mp4::itunes_delay_and_length(&note.raw.value.to_string())
    }

    /// The next packet, as far as the file is sound. Only a failing disk is an error.
    pub fn next(&mut self) -> Result<Option<Packet>, Cause> {
        loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => {
                    self.origin = self.origin.or(packet.as_ref().map(|packet| self.first_sample_of(packet)));
                    return Ok(packet);
                }
                Err(Error::ResetRequired) => {
                    (self.track, self.parameters) = audio_track(&*self.format)?;
                    self.codec = Codec::new(&self.parameters)?;
                    self.is_chained = true;
                }
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(_) => {
                    self.broke_off = true;
                    return Ok(None);
                }
            }
        }
    }

    /// Goes to a packet at or before `time_s` after the first. Returns false if it stayed where it was.
    pub fn seek(&mut self, time_s: f64) -> Result<bool, Cause> {
        // Symphonia 0.6 takes a frame of ADPCM for a block when it seeks.
        if self.container() == FORMAT_ID_WAVE {
            return Ok(false);
        }
        let ts = Timestamp::new(self.origin.unwrap_or(0).saturating_add((time_s / self.tick_s()) as i64));
        match self.format.seek(SeekMode::Accurate, SeekTo::Timestamp { ts, track_id: self.track.id }) {
            Err(Error::SeekError(_)) => return Ok(false),
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {}
            outcome => drop(outcome?),
        }
        self.codec = Codec::new(&self.parameters)?;
        Ok(true)
    }

    /// How long after the first packet this one begins.
    pub fn time_s(&self, packet: &Packet) -> f64 {
        packet.pts.get().saturating_sub(self.origin.unwrap_or(0)) as f64 * self.tick_s()
    }

    /// The first packet of Vorbis only primes the decoder.
    fn first_sample_of(&self, first: &Packet) -> i64 {
        let silent = if self.parameters.codec == CODEC_ID_VORBIS { first.block_dur().get() } else { 0 };
        first.pts.get().saturating_add_unsigned(silent)
    }

    fn tick_s(&self) -> f64 {
        self.track.time_base.map_or(1.0 / f64::from(self.parameters.sample_rate.unwrap_or(1)), f64::from)
    }
}

fn audio_track(format: &dyn FormatReader) -> Result<(Track, AudioCodecParameters), Cause> {
    let track =
        format.default_track(TrackType::Audio).or(format.first_track(TrackType::Audio)).ok_or(NO_AUDIO)?;
    let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(NO_AUDIO)?;
    Ok((track.clone(), parameters.clone()))
}
