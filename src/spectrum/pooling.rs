//! The spectrum pooled into a few channels and 20 ms, small enough to keep for hours.

use super::{Frame, SEMITONES, Stereo};
use crate::clock::HOP_S;
use crate::dsp::mean;
use crate::dsp::vector::vectorised;
use std::ops::Range;

/// Two frames, which is how often the semitones are renewed.
pub(crate) const POOLED_S: f64 = 2.0 * HOP_S;

/// Where each timbre band begins among the frame's bands. They are narrowest in the bass.
const TIMBRE_EDGES: [usize; 16] = [0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 17, 20, 23, 26, 29, 32];
/// The same for the flux: kick, body, snare and cymbals.
const FLUX_EDGES: [usize; 5] = [0, 2, 10, 22, 32];
/// Semitones under middle C fold into one octave, and the rest into another.
const MIDDLE_C: usize = 24;

/// The channels of a [`Loudness`].
pub(crate) const BANDS: Range<usize> = 0..15;
pub(crate) const OVERALL: usize = 15;
pub(crate) const FLUX: Range<usize> = 16..20;
pub(crate) const PITCHES: Range<usize> = 20..44;
pub(crate) const MID: usize = 44;
pub(crate) const SIDE: usize = 45;
/// With two to spare, which make whole vectors.
const CHANNELS: usize = 48;
/// The semitones from middle C up are also kept unfolded.
pub(crate) const TREBLE_SEMITONES: usize = SEMITONES - MIDDLE_C;

/// These bring the overall loudness and the flux to the size of the bands, to share their 8 bits.
const OVERALL_GAIN: f32 = 0.5;
const FLUX_GAIN: f32 = 3.0;

/// Loudness, the cube root of magnitude, in each channel.
pub(crate) type Loudness = [f32; CHANNELS];

/// A [`Loudness`] and the treble's semitones, a byte each. The bytes are relative to the loudest channel, so gain does not change them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PooledFrame {
    unit: f32,
    channels: [u8; CHANNELS],
    treble: [u8; TREBLE_SEMITONES],
}

impl Default for PooledFrame {
    fn default() -> Self {
        Self { unit: 0.0, channels: [0; CHANNELS], treble: [0; TREBLE_SEMITONES] }
    }
}

impl PooledFrame {
    fn pack(sound: &Loudness, treble: &[f32]) -> Self {
        let unit = sound.iter().fold(1e-9, |most: f32, &value| most.max(value)) / 255.0;
        let per_unit = unit.recip();
        let byte = |value: f32| (value * per_unit + 0.5) as u8;
        Self {
            unit,
            channels: sound.map(byte),
            treble: std::array::from_fn(|semitone| byte(treble[semitone])),
        }
    }

    pub fn treble(&self) -> [f32; TREBLE_SEMITONES] {
        self.treble.map(|value| self.unit * f32::from(value))
    }

    pub fn unpack(&self) -> Loudness {
        self.channels.map(|value| self.unit * f32::from(value))
    }
}

/// The RMS level, 1 at full scale.
pub(crate) fn rms(sound: &Loudness) -> f32 {
    (sound[OVERALL] / OVERALL_GAIN).powi(3)
}

/// Pooled frames, of which the last ends at `end_s`.
#[derive(Clone, Copy)]
pub(crate) struct PooledAudio<'a> {
    pub frames: &'a [PooledFrame],
    pub end_s: f64,
}

impl PooledAudio<'_> {
    /// The mean between two times, as far as the frames reach.
    pub fn mean<const COUNT: usize>(
        self,
        from_s: f64,
        to_s: f64,
        read: impl Fn(&PooledFrame) -> [f32; COUNT],
    ) -> [f32; COUNT] {
        let count = self.frames.len().max(1) as f64;
        let place = |time_s: f64| count - (self.end_s - time_s) / POOLED_S;
        let from = place(from_s).clamp(0.0, count - 1.0);
        let to = place(to_s).max(from + 1.0).min(count);
        vectorised(
            #[inline(always)]
            || {
                let mut sum = [0.0; COUNT];
                for (index, pooled) in
                    self.frames.iter().enumerate().take(to.ceil() as usize).skip(from as usize)
                {
                    let overlap = to.min(index as f64 + 1.0) - from.max(index as f64);
                    let share = (overlap / (to - from)) as f32;
                    sum.iter_mut().zip(read(pooled)).for_each(|(sum, value)| *sum += share * value);
                }
                sum
            },
        )
    }
}

/// Joins frames in pairs.
#[derive(Default)]
pub(crate) struct Pooler {
    first: Option<(Frame, Stereo)>,
}

impl Pooler {
    pub fn push(&mut self, second: &Frame, stereo: Stereo) -> Option<PooledFrame> {
        let Some((first, first_stereo)) = self.first.take() else {
            self.first = Some((*second, stereo));
            return None;
        };
        let mut sound = [0.0; CHANNELS];
        pool(&mut sound[BANDS], &TIMBRE_EDGES, [&first.bands, &second.bands], 1.0);
        pool(&mut sound[FLUX], &FLUX_EDGES, [&first.band_flux, &second.band_flux], FLUX_GAIN);
        let loudness = |first: f32, second: f32| OVERALL_GAIN * (0.5 * (first + second)).sqrt().cbrt();
        sound[OVERALL] = loudness(first.rms * first.rms, second.rms * second.rms);
        sound[MID] = loudness(first_stereo.mid_power, stereo.mid_power);
        sound[SIDE] = loudness(first_stereo.side_power, stereo.side_power);
        let (low, high) = second.semitones.split_at(MIDDLE_C);
        for (classes, semitones) in sound[PITCHES].chunks_exact_mut(12).zip([low, high]) {
            // The loudest octave, since a sum would bury a note under the noise of the others.
            for octave in semitones.chunks_exact(12) {
                classes.iter_mut().zip(octave).for_each(|(class, &loudness)| *class = class.max(loudness));
            }
        }
        Some(PooledFrame::pack(&sound, high))
    }
}

fn pool(out: &mut [f32], edges: &[usize], frames: [&[f32]; 2], gain: f32) {
    for (out, edges) in out.iter_mut().zip(edges.windows(2)) {
        *out = 0.5 * gain * frames.iter().map(|bands| mean(&bands[edges[0]..edges[1]])).sum::<f32>();
    }
}
