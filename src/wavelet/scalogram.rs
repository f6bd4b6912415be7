//! The transform's energy, phase and phase congruency, reduced to as many columns as can be shown. Smith §2.1.

use super::Complex32;
use super::impulses::Impulses;
use super::scales::{SHORTEST_RHYTHM_S, Scales};
use super::transform::Transform;

/// Added to the summed magnitudes, which reach about 10 on an onset, so that a rest has no congruency.
const FAINT: f32 = 0.05;

/// Columns over time, each with a value for every voice, the shortest period first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scalogram {
    /// From the start of the first column to the end of the last.
    pub range_s: [f64; 2],
    /// The squared magnitudes, summed over each column's samples.
    pub energies: Vec<f32>,
    /// The phases in the middle of each column, in radians.
    pub phases: Vec<f32>,
    /// The highest phase congruency in each column: 1 where all the rhythm's levels begin a cycle
    /// together, and 0 where their phases cancel or nothing sounds.
    pub congruency: Vec<f32>,
}

impl Scalogram {
    /// Of the stretch between two times, in columns of `step` samples. It holds no whole transform,
    /// so hours take little memory.
    pub fn new(impulses: &Impulses, scales: &Scales, view_s: [f64; 2], step: usize) -> Self {
        let (first, step) = (impulses.sample(view_s[0]).floor() as isize, step.max(1));
        let columns = ((impulses.sample(view_s[1]) - first as f64) as usize / step) + 1;
        let (end, rows) = (first + (columns * step) as isize, scales.count());
        let (mut energies, mut phases) = (vec![0.0; columns * rows], vec![0.0; columns * rows]);
        let mut congruency = vec![0.0; columns];
        let signal = |first, buffer: &mut _| impulses.add_to(first, buffer);
        Transform::in_blocks(&signal, first..end, scales, |block_first, block| {
            let offset = (block_first - first) as usize;
            for (sample, value) in (offset..).zip(phase_congruency(block)) {
                congruency[sample / step] = value.max(congruency[sample / step]);
            }
            for column in offset / step..(offset + block.samples()).div_ceil(step) {
                let from = (column * step).saturating_sub(offset);
                let samples = from..block.samples().min((column + 1) * step - offset);
                let middle = (column * step + step / 2).checked_sub(offset);
                for row in 0..rows {
                    let coefficients = block.voice(row);
                    energies[column * rows + row] +=
                        coefficients[samples.clone()].iter().map(|value| value.norm_sqr()).sum::<f32>();
                    if let Some(value) = middle.and_then(|middle| coefficients.get(middle)) {
                        phases[column * rows + row] = value.arg();
                    }
                }
            }
        });
        let range_s = [first, end].map(|sample| impulses.time_s(sample as f64 - 0.5));
        Self { range_s, energies, phases, congruency }
    }
}

/// |Σ W| / Σ |W| at each sample, over the periods of 0.1 s and more. Shorter ones agree on every onset.
fn phase_congruency(block: &Transform) -> impl Iterator<Item = f32> {
    let (mut sums, mut lengths) = (vec![Complex32::ZERO; block.samples()], vec![FAINT; block.samples()]);
    for voice in block.scales().voice(SHORTEST_RHYTHM_S)..block.scales().count() {
        for ((sum, length), value) in sums.iter_mut().zip(&mut lengths).zip(block.voice(voice)) {
            *sum += value;
            *length += value.norm_sqr().sqrt();
        }
    }
    sums.into_iter().zip(lengths).map(|(sum, length)| sum.norm_sqr().sqrt() / length)
}
