//! A section's chords, bar by bar. Where added instruments hide its tune, they still move as before.

use crate::dsp::mean;
use crate::structure::features::{BAR_BEATS, BeatFrame, FeatureVector};

const BARS: usize = 8;
/// Chords that move by much less than this are like no others.
const FAINT: f32 = 0.05;
/// Unrelated chords seldom reach this cosine in both registers…
const ALIKE: f32 = 0.45;
/// …over so many bars.
const FEWEST_BARS: usize = 4;

type Chroma = [f32; 12];

/// The chroma of the bass and of the treble in each of the first bars.
#[derive(Clone, Copy, Default)]
pub(crate) struct Chords {
    registers: [[Chroma; BARS]; 2],
    bars: usize,
}

impl Chords {
    pub fn of<'a>(frames: impl ExactSizeIterator<Item = &'a BeatFrame> + Clone) -> Self {
        let mut chords = Self { bars: (frames.len() / BAR_BEATS).clamp(1, BARS), ..Self::default() };
        for bar in 0..chords.bars {
            let beats = frames.clone().skip(bar * BAR_BEATS).take(BAR_BEATS);
            let chromas = FeatureVector::mean(beats.map(|frame| &frame.vector)).chromas();
            chords.registers.iter_mut().zip(chromas).for_each(|(register, chroma)| register[bar] = chroma);
        }
        chords
    }

    /// Whether the bass and the treble both move as the other's do.
    pub fn move_alike(&self, other: &Self) -> bool {
        let [_, bass, _, treble] = self.likenesses(other);
        self.bars.min(other.bars) >= FEWEST_BARS && bass.min(treble) > ALIKE
    }

    /// For each register, the cosine between the two progressions, and between their movements alone.
    pub fn likenesses(&self, other: &Self) -> [f32; 4] {
        let bars = self.bars.min(other.bars);
        let (bass, treble) = (0, 1);
        [(bass, 0.0), (bass, 1.0), (treble, 0.0), (treble, 1.0)].map(|(register, held_share)| {
            let [ours, theirs] = [self, other].map(|chords| {
                let register = &chords.registers[register][..bars];
                let held: Chroma = std::array::from_fn(|class| mean(register.iter().map(|bar| bar[class])));
                let moved = move |(at, pitch): (usize, &f32)| pitch - held_share * held[at % 12];
                register.as_flattened().iter().enumerate().map(moved)
            });
            let [a, b] =
                [&ours, &theirs].map(|values| mean(values.clone().map(|it| it * it)) + FAINT * FAINT);
            mean(ours.zip(theirs).map(|(a, b)| a * b)) / (a * b).sqrt()
        })
    }
}
