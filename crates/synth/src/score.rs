//! Notes in time, the truth about them, and their sound.

use crate::Voice;
use std::collections::HashMap;

/// One note.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    /// When it starts.
    pub time_s: f64,
    /// How long it is held. Drums ring out regardless.
    pub held_s: f64,
    /// What plays it.
    pub voice: Voice,
    /// Linear gain, 1 for an accent.
    pub velocity: f32,
}

/// A beat as the song was written.
#[derive(Clone, Copy, Debug)]
pub struct TrueBeat {
    /// When it falls.
    pub time_s: f64,
    /// 1 on the downbeat.
    pub bar_position: u8,
}

/// An arranged piece.
#[derive(Clone, Debug, Default)]
pub struct Score {
    /// Every note, in any order.
    pub notes: Vec<Note>,
    /// Every beat.
    pub beats: Vec<TrueBeat>,
    /// Where each part begins.
    pub section_starts_s: Vec<f64>,
    /// The length of the rendering.
    pub duration_s: f64,
}

impl Score {
    /// One voice struck at the given times, with a second of silence after the last.
    pub fn hits(voice: Voice, times_s: impl IntoIterator<Item = f64>) -> Self {
        let notes: Vec<Note> =
            times_s.into_iter().map(|time_s| Note { time_s, held_s: 0.2, voice, velocity: 1.0 }).collect();
        let duration_s = notes.iter().map(|note| note.time_s).fold(0.0, f64::max) + 1.0;
        Self { notes, duration_s, ..Self::default() }
    }

    /// Snare hits at random, `per_second` of them on average and none closer than 60 ms.
    pub fn random_hits(per_second: f64, duration_s: f64, seed: u64) -> Self {
        const SHORTEST_S: f64 = 0.06;
        let mut random = fastrand::Rng::with_seed(seed);
        let times_s = std::iter::successors(Some(0.2), |time_s| {
            Some(time_s + SHORTEST_S - (1.0 / per_second - SHORTEST_S) * (1.0 - random.f64()).ln())
        });
        Self::hits(Voice::Snare, times_s.take_while(|&time_s| time_s < duration_s))
    }

    /// When the struck notes begin, in order; notes within 30 ms count as one.
    pub fn onsets_s(&self) -> Vec<f64> {
        let struck = self.notes.iter().filter(|note| !matches!(note.voice, Voice::Pad(_)));
        let mut times_s: Vec<f64> = struck.map(|note| note.time_s).collect();
        times_s.sort_by(f64::total_cmp);
        times_s.dedup_by(|later, earlier| *later - *earlier < 0.03);
        times_s
    }

    /// The sound, in mono.
    pub fn render(&self, sample_rate_hz: u32) -> Vec<f32> {
        let to_samples = |time_s: f64| (time_s * f64::from(sample_rate_hz)).round() as usize;
        let mut audio = vec![0.0; to_samples(self.duration_s)];
        let mut sounds = HashMap::new();
        for note in &self.notes {
            // Rounding the length lets a tempo ramp reuse its sounds.
            let held_cs = (note.held_s * 100.0).round() as u32;
            let sound = sounds
                .entry((note.voice, held_cs))
                .or_insert_with(|| note.voice.render(f64::from(held_cs) / 100.0, sample_rate_hz));
            let start = to_samples(note.time_s).min(audio.len());
            for (out, sample) in audio[start..].iter_mut().zip(sound.iter()) {
                *out += note.velocity * sample;
            }
        }
        audio
    }
}
