//! Every level of a rhythm at once, and taps that follow its rubato.
//!
//! After Leigh M. Smith's multiresolution analysis of musical rhythm:
//!
//! ```text
//! onsets ─ impulses ─ Morlet transform ─ ridges ─ tactus ─ inverse transform ─ taps
//! ```
//!
//! ```
//! use rhythmoscope::{OnsetList, wavelet};
//!
//! let onsets = OnsetList::from_times((0..16).map(|beat| 0.5 * f64::from(beat)));
//! let analysis = wavelet::analyze(&onsets, &wavelet::Options::default())?;
//! assert!((analysis.tactus.period - 0.5).abs() < 0.001);
//! assert_eq!(analysis.taps.len(), 15);
//! # Ok::<(), wavelet::Error>(())
//! ```

mod accents;
mod buffer;
mod error;
mod impulses;
mod ridges;
mod scales;
mod scalogram;
mod tactus;
mod taps;
mod transform;
mod upsample;

pub use error::Error;
pub use impulses::{Impulses, Padding};
pub use ridges::{Ridge, skeleton};
pub use rustfft::num_complex::Complex32;
pub use scales::{OMEGA_0, PERIOD_LIMITS_S, SAMPLE_RATE_HZ, SHORTEST_RHYTHM_S, Scales, VOICES_PER_OCTAVE};
pub use scalogram::Scalogram;
pub use tactus::{Tactus, TactusPoint, TactusRule};
pub use taps::Anchor;
pub use transform::Transform;

use crate::OnsetList;
use crate::dsp::median;
use serde::Serialize;

/// The longest period analysed unless the rhythm or the options ask for another. Smith §3.2.
const LONGEST_PERIOD_S: f64 = 10.0;
/// The durations that are analysed. Past a day, the times are unlikely to be seconds.
const DURATION_LIMITS_S: [f64; 2] = [0.05, 24.0 * 3600.0];
/// Roughly the share of the work that finds the ridges. The rest brings the tactus back.
const SKELETON_SHARE: f32 = 0.85;

/// The choices that the method leaves open. The defaults are the paper's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// What surrounds the rhythm.
    pub padding: Padding,
    /// Which ridge is tapped.
    pub tactus: TactusRule,
    /// Where in its cycle it is tapped.
    pub anchor: Anchor,
    /// The shortest period analysed. By default 20 ms.
    pub shortest_period_s: Option<f64>,
    /// The longest period analysed. By default 10 s, or half of a shorter rhythm, but always an
    /// octave above its median interval.
    pub longest_period_s: Option<f64>,
}

/// The levels of a rhythm, the one that is tapped, and the taps.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The skeleton: every ridge, in order of their numbers.
    pub ridges: Vec<Ridge>,
    /// The level that is tapped.
    pub tactus: Tactus,
    /// When to tap, in seconds.
    pub taps: Vec<f64>,
    /// The signal that was analysed.
    #[serde(skip)]
    pub impulses: Impulses,
    /// The scales at which it was.
    #[serde(skip)]
    pub scales: Scales,
    #[serde(skip)]
    wave: Vec<Complex32>,
}

impl Analysis {
    /// The inverse transform of the tactus alone: an analytic signal, sampled from the first onset.
    pub fn tactus_wave(&self) -> &[Complex32] {
        &self.wave[..self.impulses.samples]
    }

    /// Computes all coefficients, from the first onset to the last: about 14 MB for each minute.
    pub fn transform(&self) -> Transform {
        let signal = |first, buffer: &mut _| self.impulses.add_to(first, buffer);
        let window = 0..self.impulses.samples as isize;
        Transform::of(&signal, window, self.scales.clone(), &mut rustfft::FftPlanner::new())
    }
}

/// Analyses a rhythm from its first onset to its last, in time proportional to its duration.
pub fn analyze(onsets: &OnsetList, options: &Options) -> Result<Analysis, Error> {
    analyze_watched(onsets, options, |_| ())
}

/// As [`analyze`], but tells `watch` the share of the work done, for every few minutes of the rhythm.
pub fn analyze_watched(
    onsets: &OnsetList,
    options: &Options,
    mut watch: impl FnMut(f32),
) -> Result<Analysis, Error> {
    let strokes = onsets.strokes();
    let window_s = match strokes {
        [] => return Err(Error::NoOnsets),
        [_] => return Err(Error::OneOnset),
        [first, .., last] => [first.time_s, last.time_s],
    };
    let duration_s = window_s[1] - window_s[0];
    if !(DURATION_LIMITS_S[0]..=DURATION_LIMITS_S[1]).contains(&duration_s) {
        return Err(Error::Duration(duration_s));
    }
    if let Anchor::Onset(number) = options.anchor
        && !(1..=strokes.len()).contains(&number)
    {
        return Err(Error::NoSuchOnset { number, count: strokes.len() });
    }

    let interval_s = median(onsets.intervals_s());
    let scales = Scales::between(
        options.shortest_period_s.unwrap_or(PERIOD_LIMITS_S[0]),
        options.longest_period_s.unwrap_or(LONGEST_PERIOD_S.min(duration_s / 2.0).max(2.0 * interval_s)),
    );
    let impulses = Impulses::new(strokes, window_s, options.padding);
    let ridges = ridges::skeleton(&impulses, &scales, |done| watch(SKELETON_SHARE * done));
    let tactus = tactus::choose(&ridges, options.tactus, &impulses, interval_s)?;
    let wave =
        taps::reconstruct(&impulses, &tactus, |done| watch(1.0 - (1.0 - SKELETON_SHARE) * (1.0 - done)));
    let taps = match options.anchor {
        Anchor::Onset(number) => taps::tap(&wave, &tactus, &impulses, Some(number)),
        Anchor::Crests => taps::tap(&wave, &tactus, &impulses, None),
        Anchor::Accents => accents::tap(&tactus, &impulses),
    };
    Ok(Analysis { ridges, tactus, taps, impulses, scales, wave })
}
