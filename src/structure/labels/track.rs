//! The sections of one track, and how alike their tunes are.

use super::chords::Chords;
use crate::dsp::mean;
use crate::dsp::vector::vectorised;
use crate::structure::features::{BeatFrame, Distances, Traits, Tune, mean_distances, mean_traits};

/// A longer section is known by this many frames from its start: 32 bars.
const LONGEST_TUNE: usize = 128;
/// Two tunes are compared where this share of the shorter overlaps the other.
const OVERLAP: f32 = 0.75;
/// A shorter overlap matches by chance, and counts for less.
const SHORTEST_OVERLAP: usize = 12;

/// A section of music, before anything is known of it.
#[derive(Clone, Copy)]
pub(crate) struct SectionDraft<'a> {
    pub start_s: f64,
    pub end_s: f64,
    pub frames: &'a [BeatFrame],
}

pub(crate) struct TrackSection<'a> {
    pub start_s: f64,
    pub end_s: f64,
    pub frames: &'a [BeatFrame],
    pub traits: Traits,
    /// Against the track's key.
    pub tunes: Vec<Tune>,
    pub chords: Chords,
}

impl TrackSection<'_> {
    /// How much its tune repeats after so many frames.
    pub fn self_likeness(&self, lag: usize) -> f32 {
        mean(self.tunes.iter().zip(self.tunes.iter().skip(lag)).map(|(a, b)| a.dot(b)))
    }

    /// How far its sound lies from itself so many frames later.
    pub fn self_distances(&self, lag: usize) -> Distances {
        let pairs = self.frames.iter().zip(self.frames.iter().skip(lag));
        mean_distances(pairs.map(|(a, b)| a.vector.distances(&b.vector)))
    }
}

pub(crate) struct TrackForm<'a> {
    /// At least one.
    pub sections: Vec<TrackSection<'a>>,
    pub traits: Traits,
    /// Of each section with each before it.
    likenesses: Vec<Vec<f32>>,
}

impl<'a> TrackForm<'a> {
    pub fn new(drafts: &[SectionDraft<'a>]) -> Self {
        let frames = || drafts.iter().flat_map(|draft| draft.frames);
        let (key, traits) =
            (Tune::mean(frames().map(|it| &it.tune)), mean_traits(frames().map(|it| it.traits)));
        let part = |&SectionDraft { start_s, end_s, frames }: &SectionDraft<'a>| TrackSection {
            start_s,
            end_s,
            frames,
            traits: if frames.is_empty() { traits } else { mean_traits(frames.iter().map(|it| it.traits)) },
            tunes: frames.iter().take(LONGEST_TUNE).map(|frame| frame.tune.against(&key)).collect(),
            chords: Chords::of(frames.iter()),
        };
        let sections: Vec<TrackSection> = drafts.iter().map(part).collect();
        let row = |(index, later): (usize, &TrackSection)| {
            sections[..index].iter().map(|earlier| likeness(&later.tunes, &earlier.tunes)).collect()
        };
        Self { likenesses: sections.iter().enumerate().map(row).collect(), sections, traits }
    }

    pub fn likeness(&self, one: usize, other: usize) -> f32 {
        if one == other { 1.0 } else { self.likenesses[one.max(other)][one.min(other)] }
    }

    pub fn duration_s(&self) -> f64 {
        (self.sections[self.sections.len() - 1].end_s - self.sections[0].start_s).max(1e-3)
    }

    /// A section's share of the time.
    pub fn share(&self, section: usize) -> f32 {
        ((self.sections[section].end_s - self.sections[section].start_s) / self.duration_s()) as f32
    }

    /// The mean length of a frame.
    pub fn beat_s(&self) -> f64 {
        (self.duration_s() / self.sections.iter().map(|it| it.frames.len()).sum::<usize>().max(1) as f64)
            .min(1.0)
    }
}

/// The mean likeness along the best diagonal.
pub(crate) fn likeness(one: &[Tune], other: &[Tune]) -> f32 {
    let least = ((OVERLAP * one.len().min(other.len()) as f32) as usize).max(1);
    vectorised(
        #[inline(always)]
        || {
            let mut best = 0.0f32;
            for (shifted, whole) in [(one, other), (other, one)] {
                for shift in 0..(shifted.len() + 1).saturating_sub(least) {
                    let (mut sum, overlap) = (0.0, (shifted.len() - shift).min(whole.len()));
                    for (a, b) in shifted[shift..].iter().zip(whole) {
                        sum += a.dot(b);
                    }
                    best = best.max(sum / overlap.max(SHORTEST_OVERLAP) as f32);
                }
            }
            best
        },
    )
}
