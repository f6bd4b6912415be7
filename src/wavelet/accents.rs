//! Taps that keep the tactus's period and fall on the accents, by dynamic programming.
//!
//! The paper reads the taps off one ridge's phase. Its wavelet spans some five cycles, so a
//! syncopated bar bends that phase as much as a rubato does.

use super::impulses::Impulses;
use super::{SAMPLE_RATE_HZ, Tactus};
use crate::dsp::gaussian;
use crate::dsp::median;

/// A tap may lie about this far from an onset and still have its accent.
const BLUR_S: f64 = 0.02;
/// A note is the more accented the longer it lasts, up to about this long.
const AGOGIC_S: f64 = 0.3;
/// The tempo is the tactus's median period over this long to either side: for a steady
/// tempo, and for a rubato.
const STEADYING_S: [f64; 2] = [6.0, 0.3];
const TEMPO_STEP_SAMPLES: usize = 25;
/// It is a rubato if taps that sway with the ridge score this much better. Chosen on the set `beats`.
const RUBATO_GAIN: f32 = 1.05;
/// The cost of an interval, for the square of its log ratio to the period, against 1 for a strong
/// accent. Chosen on the set `beats`.
const TIGHTNESS: f32 = 30.0;
/// The intervals that are tried, as shares of the period.
const INTERVALS: [f32; 2] = [0.7, 1.4];
/// A longer period is tried in coarser steps, which bounds the work.
const MOST_TRIES: usize = 128;
/// Tapping pauses in a rest of more cycles than this.
const REST_CYCLES: f64 = 4.0;
/// A tap this near an onset is that onset's.
const SNAP_S: f64 = 0.02;

pub(super) fn tap(tactus: &Tactus, impulses: &Impulses) -> Vec<f64> {
    let salience = salience(impulses);
    let [steady, swaying] =
        STEADYING_S.map(|reach_s| TapRun::best(&salience, &periods(tactus, impulses, reach_s)));
    let run = if swaying.score > RUBATO_GAIN * steady.score { swaying } else { steady };
    let mut taps: Vec<f64> = run.taps.iter().rev().filter_map(|&tap| placed(tap, impulses)).collect();
    taps.dedup();
    // As with the paper's anchor, since the first onset may be an upbeat.
    taps.retain(|&tap| tap > impulses.strokes()[0].time_s);
    taps
}

struct TapRun {
    /// From the last back, each with the period there, in samples.
    taps: Vec<(usize, f32)>,
    /// The salience under them, less the cost of their intervals.
    score: f32,
}

impl TapRun {
    fn best(salience: &[f32], periods: &[f32]) -> Self {
        let period_at = |sample: usize| periods[sample / TEMPO_STEP_SAMPLES];
        let longest = (INTERVALS[1] * periods.iter().copied().fold(0.0, f32::max)) as usize;
        let logs: Vec<f32> = (0..=longest).map(|interval| (interval as f32).ln()).collect();
        // For each sample, the score of the best run that ends there, and its last interval.
        let (mut scores, mut intervals) = (salience.to_vec(), vec![0_u32; salience.len()]);
        for sample in 0..scores.len() {
            let period = period_at(sample.saturating_sub(period_at(sample) as usize / 2));
            let [shortest, longest] = INTERVALS.map(|share| ((share * period) as usize).max(1));
            let (log_period, mut best) = (period.ln(), 0.0);
            for interval in (shortest..=longest.min(sample)).step_by((longest - shortest) / MOST_TRIES + 1) {
                let score = scores[sample - interval] - TIGHTNESS * (logs[interval] - log_period).powi(2);
                if score > best {
                    (best, intervals[sample]) = (score, interval as u32);
                }
            }
            scores[sample] += best;
        }
        let last_cycle = scores.len().saturating_sub(period_at(scores.len() - 1) as usize + 1)..scores.len();
        let last = last_cycle.max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        let before = |&sample: &usize| (intervals[sample] > 0).then(|| sample - intervals[sample] as usize);
        Self {
            taps: std::iter::successors(last, before).map(|sample| (sample, period_at(sample))).collect(),
            score: last.map_or(0.0, |last| scores[last]),
        }
    }
}

/// A tap's time: that of an onset where there is one, and none in a rest.
fn placed((sample, period): (usize, f32), impulses: &Impulses) -> Option<f64> {
    let (time_s, strokes) = (impulses.time_s(sample as f64), impulses.strokes());
    let next = strokes.partition_point(|stroke| stroke.time_s < time_s).clamp(1, strokes.len() - 1);
    let [before_s, after_s] = [strokes[next - 1].time_s, strokes[next].time_s];
    let nearest_s = if time_s - before_s < after_s - time_s { before_s } else { after_s };
    if (nearest_s - time_s).abs() <= SNAP_S {
        return Some(nearest_s);
    }
    (after_s - before_s <= REST_CYCLES * f64::from(period) / SAMPLE_RATE_HZ).then_some(time_s)
}

/// The accents of loudness and of length at each sample, in units of three standard deviations.
fn salience(impulses: &Impulses) -> Vec<f32> {
    let (strokes, sigma) = (impulses.strokes(), BLUR_S * SAMPLE_RATE_HZ);
    let mut salience = vec![0.0; impulses.samples];
    for (index, stroke) in strokes.iter().enumerate() {
        let length_s = strokes.get(index + 1).map_or(AGOGIC_S, |next| next.time_s - stroke.time_s);
        let accent = stroke.accent * (1.0 - (-length_s / AGOGIC_S).exp()).sqrt() as f32;
        let centre = impulses.sample(stroke.time_s);
        let near = salience.iter_mut().enumerate().take((centre + 4.0 * sigma) as usize);
        for (sample, value) in near.skip((centre - 4.0 * sigma) as usize) {
            *value += accent * gaussian((sample as f64 - centre) as f32, sigma as f32);
        }
    }
    let moment =
        |power| salience.iter().map(|&it| f64::from(it).powi(power)).sum::<f64>() / salience.len() as f64;
    let deviation = (moment(2) - moment(1).powi(2)).sqrt();
    let unit = (3.0 * deviation).max(1e-9) as f32;
    salience.iter().map(|value| value / unit).collect()
}

/// The tactus's median period within `reach_s`, in samples. Where it has no ridge, the last goes on.
fn periods(tactus: &Tactus, impulses: &Impulses, reach_s: f64) -> Vec<f32> {
    let (curve, mut period_s) = (&tactus.curve, tactus.period);
    let period = |first: usize| {
        let time_s = impulses.time_s((first + TEMPO_STEP_SAMPLES / 2) as f64);
        let [from, to] = [-reach_s, reach_s].map(|side| curve.partition_point(|it| it.time < time_s + side));
        if from < to {
            period_s = median(curve[from..to].iter().map(|point| point.period));
        }
        (period_s * SAMPLE_RATE_HZ) as f32
    };
    (0..impulses.samples).step_by(TEMPO_STEP_SAMPLES).map(period).collect()
}
