//! Letters: a section that sounds like an earlier one gets that one's letter.

use super::cues::Cues;
use super::profile::{Distances, Profile, mean_distances, rise};
use super::steps::Step;
use super::ticks::Accent;
use crate::dsp::mean;
use crate::event::Label;
use crate::network::{Network, Networks};

/// A section is known by this many steps from its start: eight bars.
pub(super) const SIGNATURE_STEPS: usize = 32;
/// The first four bars are also compared in order.
const BARS: usize = 4;
const STEPS_PER_BAR: usize = 4;
/// The log odds above which two sections share a letter. Tuned for the F-measure over pairs.
const SAME_LOG_ODDS: f32 = -0.4;
/// Loudness under this share of a section's own hardly counts.
const FLOOR_RATIO: f32 = 0.25;
/// Steps that differ more in length do not line up.
const SAME_TEMPO_RATIO: f64 = 1.15;
/// Sections that are remembered: some ten minutes of music.
const REMEMBERED: usize = 40;
/// After ZZ comes A again, which was forgotten long before.
const LETTERS: u16 = 26 * 27;

/// What a section sounds like.
#[derive(Clone, Copy, Default)]
pub(super) struct Signature {
    bars: [Profile; BARS],
    bars_heard: usize,
    /// The mean length of its steps, where most are beats.
    step_s: Option<f64>,
    whole: Profile,
    /// How far its bars lie from the whole.
    spread: Distances,
}

impl Signature {
    /// From its steps, of which `margin` at either end are in doubt.
    pub fn of<'a>(steps: impl ExactSizeIterator<Item = &'a Step> + Clone, margin: usize) -> Self {
        let (count, skipped) = (steps.len(), margin.min(steps.len() / 4));
        let steps = steps.take(count - skipped).skip(skipped);
        let step_s = beat_length_s(steps.clone().take(SIGNATURE_STEPS));
        let average = |first: usize, count: usize| {
            let steps = steps.clone().skip(first).take(count);
            let floor = mean(steps.clone().map(|step| step.floor));
            (Profile::mean(steps.map(|step| &step.profile)), floor)
        };
        // The steps' floor follows the loudest music so far, so a quiet section would not match its own return.
        let (whole, floor) = average(0, SIGNATURE_STEPS);
        let own_floor = FLOOR_RATIO * whole.loudness(floor) + f32::MIN_POSITIVE;
        let whole = whole.refloored(floor, own_floor);
        let bars: [Profile; BARS] = std::array::from_fn(|bar| {
            let (bar, floor) = average(bar * STEPS_PER_BAR, STEPS_PER_BAR);
            bar.refloored(floor, own_floor)
        });
        let bars_heard = (steps.len() / STEPS_PER_BAR).clamp(1, BARS);
        let spread = mean_distances(bars[..bars_heard].iter().map(|bar| bar.distances(&whole)));
        // Without an exact start, the bars of two sections do not line up.
        Self { bars: if margin == 0 { bars } else { [whole; BARS] }, bars_heard, step_s, whole, spread }
    }

    /// The evidence that two sections are the same material.
    pub fn compare(&self, other: &Self) -> Cues {
        let mut cues = Cues::new();
        let common = self.bars_heard.min(other.bars_heard);
        let (ours, theirs) = (&self.bars[..common], &other.bars[..common]);
        let whole @ [timbre, harmony, rhythm] = self.whole.distances(&other.whole);
        let lines_up =
            self.step_s.zip(other.step_s).is_some_and(|(a, b)| a.max(b) <= SAME_TEMPO_RATIO * a.min(b));
        let distances = if lines_up {
            let in_order = mean_distances(ours.iter().zip(theirs).map(|(a, b)| a.distances(b)));
            [in_order, Profile::mean(ours).distances(&Profile::mean(theirs)), whole]
        } else {
            // Cut into other steps, the same music has other bars and another rhythm.
            [[timbre, harmony, rhythm.min(timbre)]; 3]
        };
        distances.into_iter().for_each(|distances| cues.add_distances(distances));
        cues.add_distances(mean_distances([self.spread, other.spread]));
        cues.add(&rise(self.whole.levels(), other.whole.levels()).map(|rise| rise.abs().min(0.5)));
        cues.add(&[common as f32]);
        cues
    }
}

fn beat_length_s<'a>(steps: impl ExactSizeIterator<Item = &'a Step> + Clone) -> Option<f64> {
    let beats = steps.clone().filter(|step| step.tick.accent > Accent::Onset).count();
    let span_s = steps.clone().last()?.tick.time_s - steps.clone().next()?.tick.time_s;
    (beats > 1 && 2 * beats > steps.len()).then(|| span_s / (steps.len() - 1) as f64)
}

/// A section that has ended.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub signature: Signature,
    pub label: Label,
    pub length_s: f64,
}

/// Allocates only in [`Letters::new`].
pub(super) struct Letters {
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
    pub fn recognise(&mut self, signature: &Signature) -> (Label, Option<f64>) {
        let mut score = |known: &Known| self.network.push(signature.compare(&known.signature).values())[0];
        let same =
            self.known.iter().map(|known| (score(known), known)).filter(|scored| scored.0 > SAME_LOG_ODDS);
        let best = same.max_by(|a, b| a.0.total_cmp(&b.0));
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
