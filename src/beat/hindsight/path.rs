//! The likeliest beats, by Viterbi's algorithm.

use super::record::EvidenceRecord;
use crate::beat::tempo::{self, HORIZON, TEMPI, TempoState};
use crate::beat::tempo_range::TempoRange;
use crate::dsp::vector::vectorised;

// The costs are in nats, and tuned on held-out folds of the beat corpus.
/// Of moving to the next tempo, to the next but one, and to any.
const DRIFT_COST: f32 = 2.0;
const FAR_DRIFT_COST: f32 = 3.5;
const JUMP_COST: f32 = 20.0;
/// Of a beat outside the range that was asked for.
const OUT_OF_RANGE_COST: f32 = 100.0;
/// Of coming from each of the five nearest tempi.
const DRIFT_COSTS: [f32; 5] = [FAR_DRIFT_COST, DRIFT_COST, 0.0, DRIFT_COST, FAR_DRIFT_COST];
/// The path is settled this many steps at a time (80 s), after as many more have been heard.
const BLOCK: usize = 4096;

/// How the best path to a beat at some tempo came there: from which tempo, and how late.
#[derive(Clone, Copy, Default)]
struct Backpointer {
    tempo: u8,
    late: u8,
}

/// A beat of the likeliest path.
#[derive(Clone, Copy)]
pub(super) struct DecodedBeat {
    pub time_s: f64,
    /// Whether the time is an onset's, and so exact.
    pub is_onset: bool,
    pub clarity: f32,
    pub music: f32,
}

pub(super) fn total_clarity(beats: &[DecodedBeat]) -> f32 {
    beats.iter().map(|beat| beat.clarity).sum()
}

/// The steps on which beats fall, from the start of the record to its end.
pub(super) fn beat_steps(record: &EvidenceRecord, tempo_range: &TempoRange) -> Vec<usize> {
    let mut lattice = Lattice::new(tempo_range);
    let mut beats: Vec<usize> = Vec::new();
    // Running past the end lets every path finish its last beat.
    let steps = record.steps() + HORIZON;
    for step in 0..steps {
        vectorised(
            #[inline(always)]
            || lattice.advance(record, step),
        );
        let is_last = step + 1 == steps;
        if is_last || (step + 1) % BLOCK == 0 {
            let start = beats.last().map_or(0, |last| last + lattice.tempi[0].earliest);
            let end = if is_last { record.steps() } else { step + 1 - BLOCK };
            let settled = beats.len();
            beats.extend(lattice.trace_back(step).skip_while(|&at| at >= end).take_while(|&at| at >= start));
            beats[settled..].reverse();
        }
    }
    beats
}

struct Lattice {
    tempi: [TempoState; TEMPI],
    log_shares: [[f32; TEMPI]; 3],
    range_costs: [f32; TEMPI],
    class_periods_s: [f32; tempo::CLASSES],
    /// For recent steps, the score of the best path that has a beat there and leaves at each tempo.
    /// Each stands in the row of its earliest next beat, so that a step reads three whole rows.
    scores: Vec<[f32; TEMPI]>,
    /// The same for more steps, but how it came there.
    links: Vec<[Backpointer; TEMPI]>,
}

impl Lattice {
    fn new(tempo_range: &TempoRange) -> Self {
        let tempi = tempo::tempi();
        Self {
            tempi,
            log_shares: std::array::from_fn(|late| tempi.map(|tempo| tempo.shares[late].max(1e-6).ln())),
            range_costs: tempo_range.allows.map(|allows| if allows { 0.0 } else { OUT_OF_RANGE_COST }),
            class_periods_s: tempo::class_periods_s(),
            scores: vec![[0.0; TEMPI]; HORIZON],
            links: vec![[Backpointer::default(); TEMPI]; 2 * BLOCK + 2 * HORIZON],
        }
    }

    #[inline(always)]
    fn advance(&mut self, record: &EvidenceRecord, step: usize) {
        let (mut arrived, mut lateness) = ([f32::MIN; TEMPI + 4], [0u32; TEMPI]);
        let row = |late: usize| &self.scores[(step + HORIZON - late) % HORIZON];
        let rows = [row(0), row(1), row(2)];
        for index in 0..TEMPI {
            let mut best = (f32::MIN, 0);
            for (late, (row, log_shares)) in rows.iter().zip(&self.log_shares).enumerate() {
                let candidate = row[index] + log_shares[index];
                best = if candidate > best.0 { (candidate, late as u32) } else { best };
            }
            (arrived[index + 2], lateness[index]) = best;
        }
        let best = arrived.iter().copied().fold(f32::MIN, f32::max);
        let best_tempo = arrived[2..].iter().position(|&score| score == best).unwrap_or(0);

        let (mut scores, mut sources) = ([0.0; TEMPI], [0; TEMPI]);
        for index in 0..TEMPI {
            let mut choice = (best - JUMP_COST, best_tempo as u32);
            for (shift, cost) in DRIFT_COSTS.iter().enumerate() {
                let candidate = arrived[index + shift] - cost;
                choice = if candidate > choice.0 {
                    (candidate, (index + shift).wrapping_sub(2) as u32)
                } else {
                    choice
                };
            }
            (scores[index], sources[index]) = choice;
        }
        let evidence = record.step(step);
        let gains = tempo::between_classes(&std::array::from_fn(|class| {
            evidence.beat_score + evidence.tempo_scores[class] * self.class_periods_s[class]
        }));
        for (index, tempo) in self.tempi.iter().enumerate() {
            self.scores[(step + tempo.earliest) % HORIZON][index] =
                scores[index] + gains[index] - self.range_costs[index];
        }
        let row = step % self.links.len();
        self.links[row] =
            sources.map(|tempo| Backpointer { tempo: tempo as u8, late: lateness[tempo as usize] as u8 });
        if step.is_multiple_of(BLOCK) {
            // Scores near zero keep their precision.
            self.scores.as_flattened_mut().iter_mut().for_each(|score| *score -= best);
        }
    }

    /// The beats of the best path up to `step`, latest first. Good for two blocks.
    fn trace_back(&self, step: usize) -> impl Iterator<Item = usize> {
        let ends = (step + 1 - HORIZON..=step).flat_map(|at| (0..TEMPI).map(move |tempo| (at, tempo)));
        let score =
            |(at, tempo): &(usize, usize)| self.scores[(at + self.tempi[*tempo].earliest) % HORIZON][*tempo];
        let end = ends.max_by(|a, b| score(a).total_cmp(&score(b)));
        let before = |&(at, tempo): &(usize, usize)| {
            let link = self.links[at % self.links.len()][tempo];
            let tempo = usize::from(link.tempo);
            Some((at.checked_sub(self.tempi[tempo].earliest + usize::from(link.late))?, tempo))
        };
        std::iter::successors(end, before).map(|(at, _)| at)
    }
}
