//! A rhythm as a signal: one accent-weighted impulse for each onset. Smith §3.2.

use super::{Complex32, SAMPLE_RATE_HZ};
use crate::Stroke;
use serde::Serialize;
use std::ops::RangeInclusive;

/// The strokes, by index, at which a loop may close in step: up to two bars of sixteenths.
const REPEAT_SIGNS: RangeInclusive<usize> = 4..=33;
/// The end resembles the opening if intervals and accents differ by less than this on average.
const RESEMBLANCE: f64 = 0.1;
/// Strokes this close are heard as one.
const SAME_STROKE_S: f64 = 0.015;

/// What the wavelet finds before the first onset and after the last. Smith §4.2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Padding {
    /// The rhythm in a loop, which closes in step if the end resembles the opening.
    #[default]
    Repetition,
    /// Nothing, which weakens the first and last beats.
    Silence,
}

/// The window of samples under analysis, and the endless signal around it.
///
/// Only the strokes are stored; samples are made as they are asked for.
#[derive(Clone, Debug)]
pub struct Impulses {
    pub(super) strokes: Vec<Stroke>,
    pub(super) samples: usize,
    start_s: f64,
    /// With repetition, the stroke that the last one stands for.
    repeat: Option<usize>,
}

impl Impulses {
    /// Of strokes in order of time, over the window between two times.
    pub fn new(strokes: &[Stroke], [start_s, end_s]: [f64; 2], padding: Padding) -> Self {
        let strongest = strokes.iter().map(|stroke| stroke.accent).fold(0.0, f32::max);
        let normalised = |stroke: &Stroke| Stroke {
            accent: if strongest > 0.0 { stroke.accent / strongest } else { 1.0 },
            ..*stroke
        };
        let samples = ((end_s - start_s) * SAMPLE_RATE_HZ).round() as usize + 1;
        let strokes: Vec<Stroke> = strokes.iter().map(normalised).collect();
        let repeat = (padding == Padding::Repetition).then(|| repeat_sign(&strokes));
        Self { strokes, samples, start_s, repeat }
    }

    /// The strokes, with the strongest at 1.
    pub fn strokes(&self) -> &[Stroke] {
        &self.strokes
    }

    /// The length of the window.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The time of a sample, counted from the start of the window.
    pub fn time_s(&self, sample: f64) -> f64 {
        self.start_s + sample / SAMPLE_RATE_HZ
    }

    /// The inverse of [`Impulses::time_s`].
    pub fn sample(&self, time_s: f64) -> f64 {
        (time_s - self.start_s) * SAMPLE_RATE_HZ
    }

    /// Adds the samples from `first` on to a buffer.
    pub(super) fn add_to(&self, first: isize, buffer: &mut [Complex32]) {
        let (first, end) = (first as f64, first as f64 + buffer.len() as f64);
        self.place(&self.strokes, first, buffer);
        let (Some(repeat), [head, .., tail]) = (self.repeat, &self.strokes[..]) else { return };
        let loop_s = tail.time_s - self.strokes[repeat].time_s;
        let length = loop_s * SAMPLE_RATE_HZ;
        let rounds = |samples: f64| 1..=(samples / length).ceil() as i64 + 1;
        // No round may double the first or the last stroke.
        let lead_in =
            self.strokes.partition_point(|stroke| stroke.time_s < head.time_s + loop_s - SAME_STROKE_S);
        for round in rounds(self.sample(head.time_s) - first) {
            self.place(&self.strokes[..lead_in], first + round as f64 * length, buffer);
        }
        for round in rounds(end - self.sample(tail.time_s)) {
            self.place(&self.strokes[repeat + 1..], first - round as f64 * length, buffer);
        }
    }

    /// Shares each impulse between the two samples around it. Rounding to one would add a
    /// rhythm of its own: three beats of 1/3 s would show as a bar.
    fn place(&self, strokes: &[Stroke], first: f64, buffer: &mut [Complex32]) {
        let position = |stroke: &Stroke| self.sample(stroke.time_s) - first;
        let end = buffer.len() as f64;
        let from = strokes.partition_point(|stroke| position(stroke) <= -1.0);
        for stroke in strokes[from..].iter().take_while(|stroke| position(stroke) < end) {
            let before = position(stroke).floor();
            let late = (position(stroke) - before) as f32;
            for (index, share) in [(before, 1.0 - late), (before + 1.0, late)] {
                if (0.0..end).contains(&index) {
                    buffer[index as usize].re += share * stroke.accent;
                }
            }
        }
    }
}

/// The early stroke that is led up to most as the last one is or, if none resembles it, the first.
///
/// A loop from the first stroke would slip by the length of an upbeat or an unfinished bar, and
/// its seam would pull the first and last taps off their beats.
fn repeat_sign(strokes: &[Stroke]) -> usize {
    let difference = |([a, b], [c, d]): (&[Stroke; 2], &[Stroke; 2])| {
        ((b.time_s - a.time_s) / (d.time_s - c.time_s)).ln().abs() + f64::from((b.accent - d.accent).abs())
    };
    let mean_difference = |sign: usize| {
        // The first stroke may be an upbeat. Counting it as a near miss favours longer matches.
        let pairs = strokes[1..=sign].array_windows().rev().zip(strokes.array_windows().rev());
        (RESEMBLANCE + pairs.map(difference).sum::<f64>()) / sign as f64
    };
    let signs = REPEAT_SIGNS.take_while(|&sign| {
        2 * sign < strokes.len()
            && strokes[sign].time_s < strokes[0].time_s.midpoint(strokes[strokes.len() - 1].time_s)
    });
    (signs.map(|sign| (sign, mean_difference(sign))))
        .filter(|&(_, difference)| difference < RESEMBLANCE)
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0, |(sign, _)| sign)
}
