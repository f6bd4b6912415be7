//! What the onset network hears of a frame. None of it depends on the input's gain.

use crate::dsp::{joined, pooled};
use crate::spectrum::{BANDS, Frame};

const FEATURES: usize = 2 * BANDS + 16 + 12 + 2;
/// A band 80 dB under the reference level is too faint for its changes to count in full.
pub(crate) const FAINT_LOUDNESS: f32 = 0.046;

pub(crate) fn features(frame: &Frame) -> [f32; FEATURES] {
    let scale = frame.loudness_scale();
    let levels = frame.bands.map(|loudness| (scale * loudness).max(FAINT_LOUDNESS / 2.0).sqrt());
    let surges: [f32; BANDS] =
        std::array::from_fn(|band| frame.band_surge[band] / (frame.bands[band] + FAINT_LOUDNESS / scale));
    let flux: [f32; 16] = pooled(&frame.band_flux).map(|flux| scale * flux);
    let new_pitches: [f32; 12] = pooled(&frame.semitone_surge).map(|surge| scale * surge);
    let overall = [scale * frame.spectral_flux, (frame.rms / frame.reference_rms).sqrt()];
    joined([&levels, &surges, &flux, &new_pitches, &overall])
}
