//! The points of the spectrogram where a sound sets in most clearly: about 24 a second.

use super::bands::{BANDS, BandFrame, Bands, Rise};
use crate::dsp::peak_offset;
use std::array::from_fn;
use std::collections::VecDeque;

/// A peak is the highest point within so many frames and bands to either side.
const CLEAR_FRAMES: usize = 9;
const CLEAR_BANDS: usize = 8;

/// A local maximum of the rise in magnitude, placed between frames and bands by parabolas.
#[derive(Clone, Copy, Debug)]
pub struct SpectralPeak {
    pub frame: f64,
    pub band: f32,
    /// The rise as a multiple of the surround.
    pub strength: f32,
}

/// Finds [`SpectralPeak`]s, [`CLEAR_FRAMES`] after they have sounded.
pub struct SpectralPeaks {
    rise: Rise,
    /// The frame to be searched, in the middle of those that it is compared with.
    strengths: VecDeque<Bands>,
    frames: u64,
}

impl SpectralPeaks {
    pub fn new() -> Self {
        Self { rise: Rise::new(0.0), strengths: vec![[0.0; BANDS]; 2 * CLEAR_FRAMES + 1].into(), frames: 0 }
    }

    pub fn push(&mut self, frame: &BandFrame) -> impl Iterator<Item = SpectralPeak> {
        let rise = self.rise.push(&frame.magnitudes);
        let strength =
            |band: usize| (rise[band] - frame.floor).max(0.0) / (frame.surround[band] + frame.floor);
        self.strengths.pop_front();
        self.strengths.push_back(from_fn(strength));
        self.frames += 1;
        (1..BANDS - 1).filter_map(|band| self.peak_at(band))
    }

    fn peak_at(&self, band: usize) -> Option<SpectralPeak> {
        let [before, middle, after] = from_fn(|row| &self.strengths[CLEAR_FRAMES - 1 + row]);
        let strength = middle[band];
        // The nearest neighbours rule out nearly all points, and cheaply.
        if strength <= before[band].max(after[band]).max(middle[band - 1]).max(middle[band + 1]) {
            return None;
        }
        let around = band.saturating_sub(CLEAR_BANDS)..BANDS.min(band + CLEAR_BANDS + 1);
        let is_highest = self.strengths.iter().all(|row| row[around.clone()].iter().all(|&s| s <= strength));
        is_highest.then(|| SpectralPeak {
            frame: (self.frames - 1 - CLEAR_FRAMES as u64) as f64
                + f64::from(peak_offset(before[band], strength, after[band])),
            band: band as f32 + peak_offset(middle[band - 1], strength, middle[band + 1]),
            strength,
        })
    }
}
