//! What the onset network hears of a frame. None of it depends on the input's gain.

use crate::dsp::pooled;
use crate::spectrum::{BANDS, Frame};
use bytemuck::{Pod, Zeroable};

/// A band 80 dB under the reference level is too faint for its changes to count in full.
pub(crate) const FAINT_LOUDNESS: f32 = 0.046;

/// Loudness is relative to the frame's reference level.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct OnsetInput {
    levels: [f32; BANDS],
    /// Each band's rise over its recent peak, as a share of its loudness.
    surges: [f32; BANDS],
    flux: [f32; 16],
    new_pitches: [f32; 12],
    spectral_flux: f32,
    overall_level: f32,
}

pub(crate) fn features(frame: &Frame) -> OnsetInput {
    let scale = frame.loudness_scale();
    let surge = |band: usize| frame.band_surge[band] / (frame.bands[band] + FAINT_LOUDNESS / scale);
    OnsetInput {
        levels: frame.bands.map(|loudness| (scale * loudness).max(FAINT_LOUDNESS / 2.0).sqrt()),
        surges: std::array::from_fn(surge),
        flux: pooled(&frame.band_flux).map(|flux| scale * flux),
        new_pitches: pooled(&frame.semitone_surge).map(|surge| scale * surge),
        spectral_flux: scale * frame.spectral_flux,
        overall_level: (frame.rms / frame.reference_rms).sqrt(),
    }
}
