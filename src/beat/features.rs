//! What the beat network hears of two frames. None of it depends on the input's gain or key.

use super::periodicity::{Periodicity, PeriodicityInput};
use crate::dsp::vector::dot_inline;
use crate::dsp::{mean, pooled};
use crate::onset::features::FAINT_LOUDNESS;
use crate::spectrum::{Frame, SEMITONES};
use bytemuck::{Pod, Zeroable};

const GROUPS: usize = 16;
/// The share of each step in the running means of the pitches: 40 ms, 0.25 s, 0.7 s and 2 s.
const PITCH_SMOOTHING: [f32; 4] = [0.5, 0.08, 0.03, 0.01];
/// The bass is the lowest two octaves, up to middle C.
const BASS_SEMITONES: usize = 24;

/// Loudness is relative to the frame's reference level, and the bands are pooled into groups.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct BeatInput {
    levels: [f32; GROUPS],
    flux: [f32; GROUPS],
    surges: [f32; GROUPS],
    new_pitches: [f32; 10],
    harmonic_change: [[f32; 3]; 3],
    /// Of each of the two frames.
    spectral_flux: [f32; 2],
    overall_level: f32,
    periodicity: PeriodicityInput,
}

type Pitches = [f32; SEMITONES];

/// Joins each pair of frames into one step of the beat network. Allocates only in [`BeatFeatures::new`].
pub(crate) struct BeatFeatures {
    first_of_pair: Option<Rises>,
    pitch_means: [Pitches; PITCH_SMOOTHING.len()],
    periodicity: Periodicity,
}

#[derive(Clone, Copy)]
struct Rises {
    spectral_flux: f32,
    flux: [f32; GROUPS],
    surge: [f32; GROUPS],
}

impl BeatFeatures {
    pub fn new() -> Self {
        Self {
            first_of_pair: None,
            pitch_means: [[0.0; SEMITONES]; PITCH_SMOOTHING.len()],
            periodicity: Periodicity::new(),
        }
    }

    pub fn reset(&mut self) {
        self.first_of_pair = None;
        self.pitch_means.as_flattened_mut().fill(0.0);
        self.periodicity.reset();
    }

    /// Returns the features for every second frame, in which the semitones are new.
    pub fn push(&mut self, frame: &Frame) -> Option<BeatInput> {
        let second = Rises {
            spectral_flux: frame.spectral_flux,
            flux: pooled(&frame.band_flux),
            surge: pooled(&frame.band_surge),
        };
        let Some(first) = self.first_of_pair.take() else {
            self.first_of_pair = Some(second);
            return None;
        };
        let scale = frame.loudness_scale();
        let loudness: [f32; GROUPS] = pooled(&frame.bands).map(|loudness| scale * loudness);
        let levels = loudness.map(|loudness| loudness.max(FAINT_LOUDNESS / 2.0).sqrt());
        let flux: [f32; GROUPS] =
            std::array::from_fn(|group| scale * (first.flux[group] + second.flux[group]));
        let surges: [f32; GROUPS] = std::array::from_fn(|group| {
            (scale * (first.surge[group] + second.surge[group]) / (loudness[group] + FAINT_LOUDNESS)).sqrt()
        });
        let new_pitches: [f32; 10] = pooled(&frame.semitone_surge).map(|surge| (scale * surge).sqrt());
        let envelopes = [&flux[..2], &flux[2..9], &flux[9..], &new_pitches].map(mean);
        Some(BeatInput {
            levels,
            flux,
            surges,
            new_pitches,
            harmonic_change: self.harmonic_change(frame, scale),
            spectral_flux: [scale * first.spectral_flux, scale * second.spectral_flux],
            overall_level: (frame.rms / frame.reference_rms).sqrt(),
            periodicity: self.periodicity.push(envelopes),
        })
    }

    /// How far the bass, the upper notes and the pitch classes are from each of their slower means.
    fn harmonic_change(&mut self, frame: &Frame, scale: f32) -> [[f32; 3]; 3] {
        // Squaring lets the notes stand out from the noise between them.
        let pitches = frame.semitones.map(|loudness| (scale * loudness).max(FAINT_LOUDNESS).powi(2));
        for (means, smoothing) in self.pitch_means.iter_mut().zip(PITCH_SMOOTHING) {
            means.iter_mut().zip(pitches).for_each(|(mean, now)| *mean += smoothing * (now - *mean));
        }
        let [now, slower @ ..] = &self.pitch_means;
        let classes_now = pitch_classes(now);
        slower.each_ref().map(|before| {
            [
                distance(&now[..BASS_SEMITONES], &before[..BASS_SEMITONES]),
                distance(&now[BASS_SEMITONES..], &before[BASS_SEMITONES..]),
                distance(&classes_now, &pitch_classes(before)),
            ]
        })
    }
}

fn pitch_classes(pitches: &Pitches) -> [f32; 12] {
    std::array::from_fn(|class| pitches.as_chunks::<12>().0.iter().map(|octave| octave[class]).sum())
}

/// The sine of the angle between two vectors of positive values.
#[inline(always)]
fn distance(a: &[f32], b: &[f32]) -> f32 {
    (1.0 - dot_inline(a, b).powi(2) / (dot_inline(a, a) * dot_inline(b, b))).max(0.0).sqrt()
}
