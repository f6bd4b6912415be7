//! Rises in loudness that vibrato and beating do not explain.

use crate::dsp::vector::vectorised;

/// How far each bin stands above the recent peak of itself and its two neighbours.
///
/// The maximum over neighbours is SuperFlux's (Böck and Widmer, 2013). The peak is also held over
/// time, since a low note flickers in a short window. Allocates only in [`Surge::new`].
pub(super) struct Surge {
    /// The share of the peak that is left after one spectrum.
    hold: f32,
    /// The spectrum before, with a zero at either end.
    previous: Vec<f32>,
    /// Leaves out the spectrum before, so that an attack which straddles two is seen whole.
    peaks: Vec<f32>,
    surge: Vec<f32>,
}

impl Surge {
    pub fn new(bins: usize, hold: f32) -> Self {
        Self { hold, previous: vec![0.0; bins + 2], peaks: vec![0.0; bins], surge: vec![0.0; bins] }
    }

    pub fn push(&mut self, loudness: &[f32]) -> &[f32] {
        let bins = self.surge.len();
        let (loudness, peaks, surge) = (&loudness[..bins], &mut self.peaks[..bins], &mut self.surge[..bins]);
        let (below, at, above) =
            (&self.previous[..bins], &self.previous[1..][..bins], &self.previous[2..][..bins]);
        let hold = self.hold;
        vectorised(
            #[inline(always)]
            || {
                let larger = |a: f32, b: f32| if a > b { a } else { b };
                for bin in 0..bins {
                    surge[bin] = larger(loudness[bin] - peaks[bin], 0.0);
                    peaks[bin] = larger(larger(hold * peaks[bin], at[bin]), larger(below[bin], above[bin]));
                }
            },
        );
        self.previous[1..=bins].copy_from_slice(loudness);
        &self.surge
    }

    pub fn reset(&mut self) {
        self.previous.fill(0.0);
        self.peaks.fill(0.0);
    }
}
