//! The greedy choice of a layer's parts among the candidates (the paper's Figure 7).

use super::cover::Cover;
use super::histogram::rounded;
use super::model::{Model, Part};
use super::options::Learning;

/// Two parts whose intervals all agree to within this factor are one rhythm, reached by two routes.
const SAME_INTERVAL: f64 = 1.1;

/// The size of what is being learned from.
#[derive(Clone, Copy)]
pub(super) struct Totals {
    pub onsets: usize,
    pub intervals: usize,
}

/// Chooses from candidates and what each explains, and fills in the coverage. `covered` starts empty.
pub(super) fn select(
    mut candidates: Vec<(Part, Cover)>,
    covered: &Cover,
    totals: Totals,
    learning: &Learning,
) -> Vec<Part> {
    let everything = (totals.onsets + totals.intervals) as f64;
    let (mut chosen, mut explained) = (Vec::new(), 0.0);
    while chosen.len() < learning.most_parts.min(Model::MOST_PARTS) {
        let gains = candidates.iter().map(|(_, cover)| covered.gain_of_all(cover) as f64 / everything);
        // As in weighted set cover, a part has a cost: its events, less the two that only fix its
        // time and scale. Ties go to the earlier, which has the higher peak.
        let cost_per_gain =
            |&(place, gain): &(usize, f64)| (candidates[place].0.events.len() - 2) as f64 / gain;
        let Some((place, gain)) = (gains.enumerate())
            .filter(|&(_, gain)| gain > 0.0 && gain >= learning.gain_threshold * explained)
            .min_by(|a, b| cost_per_gain(a).total_cmp(&cost_per_gain(b)))
        else {
            break;
        };
        let (part, cover) = candidates.remove(place);
        candidates.retain(|(other, _)| !is_same_rhythm(&part.events, &other.events));
        covered.add_all(&cover);
        chosen.push(Part { coverage: rounded(cover.onsets() as f64 / totals.onsets as f64), ..part });
        explained += gain;
        if explained >= learning.coverage_threshold {
            break;
        }
    }
    chosen
}

fn is_same_rhythm(one: &[f64], other: &[f64]) -> bool {
    let mut ratios = one.array_windows().zip(other.array_windows()).map(|([a, b], [c, d])| (b - a) / (d - c));
    one.len() == other.len() && ratios.all(|ratio| ratio.max(1.0 / ratio) < SAME_INTERVAL)
}
