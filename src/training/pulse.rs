//! The inputs of the onset and beat models, and what the engine makes of other weights for them.

use crate::beat::BeatTracker;
use crate::clock::Clock;
use crate::onset::OnsetDetector;
use crate::spectrum::{Downmix, Frame, Spectrum};
use crate::{Report, Settings, beat, onset};

/// The onset network's inputs, a row for each 10 ms.
pub fn onset_features(audio: &[f32], sample_rate_hz: u32) -> Vec<f32> {
    let mut rows = Vec::new();
    for_each_frame(audio, sample_rate_hz, |frame, _| rows.extend(onset::features::features(frame)));
    rows
}

/// The beat network's inputs, a row for each 20 ms.
pub fn beat_features(audio: &[f32], sample_rate_hz: u32) -> Vec<f32> {
    let (mut rows, mut features) = (Vec::new(), beat::features::Features::new());
    for_each_frame(audio, sample_rate_hz, |frame, _| rows.extend(features.push(frame).iter().flatten()));
    rows
}

/// A report of only the onsets, the beats and the grid, as found with the given weights.
pub fn events(audio: &[f32], sample_rate_hz: u32, onset_weights: &[u8], beat_weights: &[u8]) -> Report {
    let mut detector = OnsetDetector::with_weights(onset_weights);
    let mut tracker = BeatTracker::with_weights(beat_weights, true);
    let mut report = Report::default();
    for_each_frame(audio, sample_rate_hz, |frame, now_s| {
        let onset = detector.push(frame, now_s, Settings::default().transient_sensitivity);
        report.beats.extend(tracker.push(frame, onset.as_ref(), now_s));
        report.onsets.extend(onset);
    });
    let pulse = tracker.pulse(&report.onsets);
    Report { grid: pulse.grid, grid_beats: pulse.beats, ..report }
}

fn for_each_frame(audio: &[f32], sample_rate_hz: u32, mut take: impl FnMut(&Frame, f64)) {
    let mut clock = Clock::new(sample_rate_hz);
    let mut downmix = Downmix::new(clock.longest_hop());
    let mut spectrum = Spectrum::new(sample_rate_hz, clock.longest_hop());
    let mut rest = audio;
    while let Some(hop) = rest.split_off(..clock.samples_left_in_hop()) {
        downmix.add(&[hop], 0..hop.len());
        if let Some(now_s) = clock.advance(hop.len()) {
            take(spectrum.push(downmix.finish_hop()), now_s);
        }
    }
}
