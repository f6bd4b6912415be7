//! The fine pattern of onsets across the bands, of which a track keeps one word a frame.

use super::bands::{BANDS, BandFrame, Bands, Rise, local_means, smooth};
use crate::dsp::mean;
use std::array::from_fn;

/// The signs of so many bands are stored, one to a semitone.
pub const SIGNS: usize = 56;
/// The bits of a word that hold them.
pub const SIGN_MASK: u64 = (1 << SIGNS) - 1;
/// The bit of a word which says that the track pauses, so that there is nothing to be matched.
pub const PAUSE_BIT: u64 = 1 << 63;

/// Leaves room for the furthest shift of pitch at either end.
const FIRST_STORED_BAND: usize = 7;
const BANDS_PER_SIGN: usize = 3;
/// Magnitudes count in decibels down to this share of their surround, where other sounds take over.
const KNEE_SHARE: f32 = 0.3;
/// The share of each frame in a band's usual rise: a time constant of 0.22 s.
const USUAL_SMOOTHING: f32 = 0.087;
/// What rises over this many bands to either side is a drum, which any track at that tempo has too.
const BROADBAND_BANDS: usize = 13;
/// A frame that is 20 dB under the last second is a pause.
const PAUSE_SHARE: f32 = 0.1;

/// The band whose sign is bit number `sign`.
pub fn stored_band(sign: usize) -> usize {
    FIRST_STORED_BAND + BANDS_PER_SIGN * sign
}

/// How much more each band rises, in log magnitude, than it usually does and than its neighbours do.
pub struct OnsetTexture {
    rise: Option<Rise>,
    usual_rise: Bands,
}

impl OnsetTexture {
    pub fn new() -> Self {
        Self { rise: None, usual_rise: [0.0; BANDS] }
    }

    pub fn push(&mut self, frame: &BandFrame) -> Bands {
        let magnitudes = local_means(&frame.magnitudes, BANDS_PER_SIGN / 2);
        let levels =
            from_fn(|band| (magnitudes[band] + KNEE_SHARE * (frame.surround[band] + frame.floor)).ln());
        let rise = self.rise.get_or_insert_with(|| Rise::new(frame.floor.ln())).push(&levels);
        smooth(&mut self.usual_rise, &rise, USUAL_SMOOTHING);
        let unusual = from_fn(|band| rise[band] - self.usual_rise[band]);
        let broadband = local_means(&unusual, BROADBAND_BANDS);
        from_fn(|band| unusual[band] - broadband[band])
    }

    /// The same as a word to be stored.
    pub fn push_as_word(&mut self, frame: &BandFrame) -> u64 {
        let texture = self.push(frame);
        let signs =
            (0..SIGNS).fold(0, |signs, sign| signs | u64::from(texture[stored_band(sign)] > 0.0) << sign);
        let is_pause = mean(frame.magnitudes) < PAUSE_SHARE * mean(frame.surround) + frame.floor;
        if is_pause { signs | PAUSE_BIT } else { signs }
    }
}
