//! Where the music begins and ends among the decoded samples, which each format says in its own way.

use super::codec::opus_delay;
use super::mp3::InfoFrame;
use super::packets::Packets;
use super::stream::Preamble;
use super::tags::Tags;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3, CODEC_ID_VORBIS};
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_ISOMP4, FORMAT_ID_MP3, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatId, Track};

/// For a file that does not state its delay: LAME's 576 samples and the decoder's 529.
const USUAL_MP3_DELAY: u32 = 1105;
/// For a file that does not state its delay: the one frame that every AAC encoder needs.
const LEAST_AAC_DELAY: u32 = 1024;

/// What a file says of its ends.
pub(super) struct StatedBounds {
    container: FormatId,
    pub track: Track,
    parameters: AudioCodecParameters,
    /// The frame that an MP3 file begins with.
    pub info_frame: Option<InfoFrame>,
    /// How much an MP4 edit list passes over.
    pub edit_s: Option<f64>,
    /// The delay and the length in iTunes' tag.
    itunes: Option<(u64, u64)>,
}

impl StatedBounds {
    /// Those that Symphonia finds. Fills in missing tags on the way.
    pub fn of(packets: &mut Packets, tags: &mut Tags) -> Self {
        Self {
            container: packets.container(),
            track: packets.track.clone(),
            parameters: packets.parameters.clone(),
            info_frame: None,
            edit_s: None,
            itunes: packets.read_tags(tags),
        }
    }
}

/// Lengths are in frames.
pub(super) struct MusicBounds {
    pub delay: u32,
    /// Silence to end with, so that a delay that is only assumed does not change the length.
    pub closing: u32,
    /// The length of the music, where it is stated and not estimated.
    pub stated: Option<u64>,
    pub preamble: Preamble,
}

impl MusicBounds {
    pub fn of(stated_bounds: &StatedBounds, sample_rate_hz: u32) -> Self {
        let (codec, container, track) =
            (stated_bounds.parameters.codec, stated_bounds.container, &stated_bounds.track);
        let seconds = |frames: u32| f64::from(frames) / f64::from(sample_rate_hz);
        let info_frame = stated_bounds.info_frame.as_ref();
        let itunes =
            stated_bounds.itunes.filter(|(delay, length)| codec == CODEC_ID_AAC && *delay > 0 && *length > 0);

        let delays = [
            itunes.and_then(|(delay, _)| delay.try_into().ok()),
            stated_bounds.edit_s.map(|edit_s| (edit_s * f64::from(sample_rate_hz)).round() as u32),
            opus_delay(&stated_bounds.parameters),
            track.delay.filter(|_| codec != CODEC_ID_VORBIS),
        ];
        let stated_delay = delays.into_iter().flatten().find(|&delay| delay > 0);
        let delay = stated_delay.unwrap_or(match codec {
            CODEC_ID_MP3 => USUAL_MP3_DELAY,
            CODEC_ID_AAC => LEAST_AAC_DELAY,
            _ => 0,
        });

        let stated = match container {
            FORMAT_ID_ADTS => None,
            FORMAT_ID_MP3 if info_frame.is_none() => None,
            // These two count the delay as part of the length.
            FORMAT_ID_ISOMP4 | FORMAT_ID_OGG => {
                track.num_frames.map(|frames| frames.saturating_sub(stated_delay.unwrap_or(0).into()))
            }
            _ => track.num_frames,
        };
        let preamble = match codec {
            CODEC_ID_MP3 => Preamble::Mp3 {
                delay_s: seconds(delay),
                header_s: info_frame.map_or(0.0, |frame| seconds(frame.samples)),
                lame_tag_is_valid: info_frame.is_some_and(|frame| frame.lame_tag_is_valid),
            },
            CODEC_ID_AAC => Preamble::Aac { delay_s: seconds(delay) },
            _ => Preamble::None,
        };
        Self {
            delay,
            closing: if stated_delay.is_none() { delay } else { 0 },
            stated: itunes.map(|(_, length)| length).or(stated).filter(|&frames| frames > 0),
            preamble,
        }
    }
}
