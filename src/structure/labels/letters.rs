//! Letters: a section that sounds like an earlier one gets that one's letter.

use crate::dsp::mean;
use crate::event::Label;
use crate::network::{Network, Networks};
use crate::structure::features::{
    BeatFrame, Distances, FeatureVector, Input, Salience, mean_distances, rise,
};

/// A section is known by this many frames from its start: eight bars.
pub(crate) const COMPARED_BEATS: usize = 32;
/// The first four bars are also compared in order.
const BARS: usize = 4;
const BEATS_PER_BAR: usize = 4;
/// The log odds above which two sections share a letter. Tuned for the F-measure over pairs.
const SAME_LOG_ODDS: f32 = -0.4;
/// Loudness under this share of a section's own hardly counts.
const FLOOR_RATIO: f32 = 0.25;
/// Frames that differ more in length do not line up.
const SAME_TEMPO_RATIO: f64 = 1.15;
/// Sections that are remembered: some ten minutes of music.
const REMEMBERED: usize = 40;
/// After ZZ comes A again, which was forgotten long before.
const LETTERS: u16 = 26 * 27;

/// What a section sounds like.
#[derive(Clone, Copy, Default)]
pub(crate) struct SectionFeatures {
    bars: [FeatureVector; BARS],
    bars_heard: usize,
    /// The mean length of its frames, where most are beats.
    beat_s: Option<f64>,
    whole: FeatureVector,
    /// How far its bars lie from the whole.
    spread: Distances,
}

impl SectionFeatures {
    /// From its frames, of which `margin` at either end are in doubt.
    pub fn of<'a>(frames: impl ExactSizeIterator<Item = &'a BeatFrame> + Clone, margin: usize) -> Self {
        let (count, skipped) = (frames.len(), margin.min(frames.len() / 4));
        let frames = frames.take(count - skipped).skip(skipped);
        let beat_s = beat_length_s(frames.clone().take(COMPARED_BEATS));
        let average = |first: usize, count: usize| {
            let frames = frames.clone().skip(first).take(count);
            let floor = mean(frames.clone().map(|frame| frame.floor));
            (FeatureVector::mean(frames.map(|frame| &frame.vector)), floor)
        };
        // Their floor follows the loudest music so far, so a quiet section would not match its own return.
        let (whole, floor) = average(0, COMPARED_BEATS);
        let own_floor = FLOOR_RATIO * whole.loudness(floor) + f32::MIN_POSITIVE;
        let whole = whole.refloored(floor, own_floor);
        let bars: [FeatureVector; BARS] = std::array::from_fn(|bar| {
            let (bar, floor) = average(bar * BEATS_PER_BAR, BEATS_PER_BAR);
            bar.refloored(floor, own_floor)
        });
        let bars_heard = (frames.len() / BEATS_PER_BAR).clamp(1, BARS);
        let spread = mean_distances(bars[..bars_heard].iter().map(|bar| bar.distances(&whole)));
        // Without an exact start, the bars of two sections do not line up.
        Self { bars: if margin == 0 { bars } else { [whole; BARS] }, bars_heard, beat_s, whole, spread }
    }

    /// The evidence that two sections are the same material.
    pub fn compare(&self, other: &Self) -> Input {
        let mut input = Input::new();
        let common = self.bars_heard.min(other.bars_heard);
        let (ours, theirs) = (&self.bars[..common], &other.bars[..common]);
        let whole @ [timbre, harmony, rhythm] = self.whole.distances(&other.whole);
        let lines_up =
            self.beat_s.zip(other.beat_s).is_some_and(|(a, b)| a.max(b) <= SAME_TEMPO_RATIO * a.min(b));
        let distances = if lines_up {
            let in_order = mean_distances(ours.iter().zip(theirs).map(|(a, b)| a.distances(b)));
            [in_order, FeatureVector::mean(ours).distances(&FeatureVector::mean(theirs)), whole]
        } else {
            // Cut into other frames, the same music has other bars and another rhythm.
            [[timbre, harmony, rhythm.min(timbre)]; 3]
        };
        distances.into_iter().for_each(|distances| input.add_distances(distances));
        input.add_distances(mean_distances([self.spread, other.spread]));
        input.add(&rise(self.whole.levels(), other.whole.levels()).map(|rise| rise.abs().min(0.5)));
        input.add(&[common as f32]);
        input
    }
}

fn beat_length_s<'a>(frames: impl ExactSizeIterator<Item = &'a BeatFrame> + Clone) -> Option<f64> {
    let beats = frames.clone().filter(|frame| frame.start.salience > Salience::Onset).count();
    let span_s = frames.clone().last()?.start.time_s - frames.clone().next()?.start.time_s;
    (beats > 1 && 2 * beats > frames.len()).then(|| span_s / (frames.len() - 1) as f64)
}

/// A section that has ended.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    pub features: SectionFeatures,
    pub label: Label,
    pub length_s: f64,
}

/// Allocates only in [`Letters::new`].
pub(crate) struct Letters {
    network: Network,
    known: Vec<Known>,
    oldest: usize,
    unused: Label,
}

impl Letters {
    pub fn new(networks: &Networks) -> Self {
        Self {
            network: networks.get("letters"),
            known: Vec::with_capacity(REMEMBERED),
            oldest: 0,
            unused: Label(0),
        }
    }

    /// The letter of a section, and the length of the earlier one that it repeats, if any.
    pub fn recognise(&mut self, features: &SectionFeatures) -> (Label, Option<f64>) {
        let mut score = |known: &Known| self.network.push(features.compare(&known.features).values())[0];
        let scored = self.known.iter().map(|known| (score(known), known));
        let best = scored.filter(|scored| scored.0 > SAME_LOG_ODDS).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or((self.unused, None), |(_, earlier)| (earlier.label, Some(earlier.length_s)))
    }

    /// The letter for new material.
    pub fn unused(&self) -> Label {
        self.unused
    }

    pub fn remember(&mut self, section: Known) {
        if section.label == self.unused {
            self.unused = Label((self.unused.0 + 1) % LETTERS);
        }
        if self.known.len() < REMEMBERED {
            self.known.push(section);
        } else {
            self.known[self.oldest] = section;
            self.oldest = (self.oldest + 1) % REMEMBERED;
        }
    }

    pub fn reset(&mut self) {
        self.known.clear();
        (self.oldest, self.unused) = (0, Label(0));
    }
}
