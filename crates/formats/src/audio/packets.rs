//! A file's audio track, which Symphonia takes apart into packets.

use super::cause::{Cause, DAMAGED, NO_AUDIO, NOT_AUDIO};
use super::mp4;
use super::step::DecodeStep;
use super::tags::{Tags, all_tags};
use std::io::ErrorKind;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatId, FormatReader, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::well_known::METADATA_ID_ID3V1;
use symphonia::core::packet::Packet;
use symphonia::core::units::TimeBase;

/// A file may end this much before its stated length without a warning, as headers round.
pub(super) const LENGTH_TOLERANCE_S: f64 = 0.05;
/// Symphonia calls a file unsupported, in these words, when it has lost its first header.
const SIGNS_OF_DAMAGE: [&str; 2] = ["probe", "not marked as first"];

pub(super) struct Packets {
    format: Box<dyn FormatReader>,
    pub track: Track,
    pub parameters: AudioCodecParameters,
    /// Whether the packets ended in the middle of one, or at damage.
    pub broke_off: bool,
    /// What was read ahead. The end stays here once it is reached.
    upcoming: Option<Option<Packet>>,
}

impl Packets {
    /// `is_known` tells that the first bytes of `stream` were recognised as those of audio.
    pub fn open(stream: MediaSourceStream<'static>, is_known: bool) -> Result<Self, Cause> {
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, Default::default(), Default::default())
            .map_err(|error| match error {
                Error::IoError(error) if error.kind() != ErrorKind::UnexpectedEof => error.to_string(),
                Error::Unsupported(what)
                    if is_known && !SIGNS_OF_DAMAGE.iter().any(|sign| what.contains(sign)) =>
                {
                    format!("cannot be read ({what})")
                }
                _ => if is_known { DAMAGED } else { NOT_AUDIO }.to_owned(),
            })?;
        let track = format.default_track(TrackType::Audio).or(format.first_track(TrackType::Audio));
        let track = track.ok_or(NO_AUDIO)?.clone();
        let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(NO_AUDIO)?.clone();
        Ok(Self { format, track, parameters, broke_off: false, upcoming: None })
    }

    pub fn container(&self) -> FormatId {
        self.format.format_info().format
    }

    /// Fills in missing tags, and returns the delay and the length that iTunes noted, if it did.
    pub fn read_tags(&mut self, tags: &mut Tags) -> Option<(u64, u64)> {
        let mut log = self.format.metadata();
        let mut revisions: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
        revisions.extend(log.current().cloned());
        // The oldest are those at the end of the file, and of them ID3v1 says the least.
        revisions.sort_by_key(|revision| revision.info.metadata != METADATA_ID_ID3V1);
        revisions.iter().rev().for_each(|revision| tags.add(revision));
        let note = revisions.iter().flat_map(all_tags).find(|tag| tag.raw.key.ends_with("iTunSMPB"))?;
        mp4::itunes_delay_and_length(&note.raw.value.to_string())
    }

    /// The next packet, as far as the file is sound. Only a failing disk is an error.
    pub fn next(&mut self) -> Result<Option<Packet>, Cause> {
        self.peek()?;
        Ok(self.upcoming.take_if(|packet| packet.is_some()).flatten())
    }

    /// What [`Packets::next`] will give.
    pub fn peek(&mut self) -> Result<Option<&Packet>, Cause> {
        if self.upcoming.is_none() {
            self.upcoming = Some(self.read()?);
        }
        Ok(self.upcoming.as_ref().and_then(Option::as_ref))
    }

    fn read(&mut self) -> Result<Option<Packet>, Cause> {
        loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => return Ok(packet),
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

    /// Whether a timestamp is at the end that the file states for all its tracks.
    pub fn is_stated_end(&self, tick: i64) -> bool {
        let media = self.format.media_info();
        let seconds = |ticks: f64, tick_s: Option<TimeBase>| Some(ticks * f64::from(tick_s?));
        let end_s = media.duration.and_then(|ticks| seconds(ticks.get() as f64, media.time_base));
        let time_s = seconds(tick as f64, self.track.time_base);
        end_s
            .zip(time_s)
            .is_some_and(|(end_s, time_s)| end_s > 0.0 && (end_s - time_s).abs() < LENGTH_TOLERANCE_S)
    }

    /// The step that decodes one of its packets.
    pub fn step(&self, packet: Packet, padding_frames: usize) -> DecodeStep {
        let rate_hz = f64::from(self.parameters.sample_rate.unwrap_or(0));
        let frames_per_tick = self.track.time_base.map_or(1.0, |tick_s| f64::from(tick_s) * rate_hz);
        let frames = (packet.block_dur().get() as f64 * frames_per_tick).round() as u64;
        DecodeStep::Packet { packet, frames, padding_frames }
    }
}

/// The timestamp that follows a packet.
pub(super) fn end_of(packet: &Packet) -> i64 {
    packet.pts.get().saturating_add_unsigned(packet.block_dur().get())
}
