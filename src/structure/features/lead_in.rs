//! With hindsight, where the music of a region begins: live, noise is sometimes taken for it.

use super::region::{EARLY_S, Region};
use super::silence::{LONGEST_DOUBT_S, SHORTEST_MUSIC_S, SHORTEST_SILENCE_S};
use crate::dsp::mean;
use crate::event::Beat;
use crate::spectrum::pooling::POOLED_S;

/// Sound with this mean probability of noise is no music. The network is less often unsure of music.
const EVEN_NOISE: f32 = 0.3;
/// Nor is sound with this much, where it has no beat and its tones are less clear than this.
const FAINT_NOISE: f32 = 0.04;
const FAINT_TONES: f32 = 0.3;

/// `None` if it has no music. `noise` has its probability at each moment of the record.
pub(super) fn music_start_s(region: &Region, noise: &[f32], beats: &[Beat]) -> Option<f64> {
    let noise_s = leading_noise_s(during(noise, region.start_s, region.end_s));
    let start_s = region.start_s + if noise_s > LONGEST_DOUBT_S { noise_s } else { 0.0 };
    // A false start ends where the noise was first suspected, and the proof comes after that.
    let heard = during(noise, region.start_s, region.end_s + SHORTEST_SILENCE_S);
    let is_false_start = region.end_s - start_s < SHORTEST_MUSIC_S && mean(heard) > EVEN_NOISE;
    (!is_false_start).then(|| downbeat_after_noise_s(region, start_s, noise, beats).unwrap_or(start_s))
}

/// How long the noise outweighs the music. Noise after some seconds of music, such as applause, does not count.
fn leading_noise_s(noise: &[f32]) -> f64 {
    let enough_music = EVEN_NOISE * (SHORTEST_MUSIC_S / POOLED_S) as f32;
    let (mut surplus, mut most, mut length_s) = (0.0, 0.0, 0.0);
    for (probability, moments) in noise.iter().zip(1u32..) {
        surplus += probability - EVEN_NOISE;
        if surplus > most {
            (most, length_s) = (surplus, f64::from(moments) * POOLED_S);
        } else if surplus < most - enough_music {
            break;
        }
    }
    length_s
}

/// The first downbeat, if only noise comes before it. `start_s` is where the network heard the noise end:
/// it needs a moment for that, and takes sparse crackle for music.
fn downbeat_after_noise_s(region: &Region, start_s: f64, noise: &[f32], beats: &[Beat]) -> Option<f64> {
    let first = beats.partition_point(|beat| beat.time < start_s - LONGEST_DOUBT_S);
    let downbeat_s = beats[first..].iter().find(|beat| beat.bar_position == 1)?.time;
    let is_new = first == 0 || beats[first - 1].time < beats[first].time - SHORTEST_SILENCE_S;
    let before = mean(during(noise, downbeat_s.min(start_s) - LONGEST_DOUBT_S, downbeat_s));
    let is_noise = if downbeat_s < start_s + EARLY_S {
        before > EVEN_NOISE
    } else {
        let tones = mean(region.between(start_s, downbeat_s).iter().map(|frame| frame.tune.clarity()));
        let has_upbeats = beats[first].time < downbeat_s - LONGEST_DOUBT_S;
        before > FAINT_NOISE && tones < FAINT_TONES && !has_upbeats
    };
    (is_new && is_noise && (LONGEST_DOUBT_S..region.end_s).contains(&downbeat_s)).then_some(downbeat_s)
}

/// Of a value for each moment, those between two times.
fn during(values: &[f32], from_s: f64, to_s: f64) -> &[f32] {
    let [from, to] =
        [from_s, to_s.max(from_s)].map(|time_s| ((time_s / POOLED_S) as usize).min(values.len()));
    &values[from..to]
}
