//! Inhibition: leaving out activations that stronger ones already explain.

use super::activation::Activation;
use super::cover::Cover;

/// The activations of one layer that survive a threshold, in their order.
pub(super) fn inhibit(
    activations: &[Activation],
    onsets: usize,
    threshold: f64,
) -> impl Iterator<Item = &Activation> {
    let mut kept = vec![threshold <= 0.0; activations.len()];
    if threshold > 0.0 {
        let mut by_strength: Vec<(f32, usize)> = activations.iter().map(strength).zip(0..).collect();
        by_strength.sort_by(|a, b| b.0.total_cmp(&a.0));
        let cover = Cover::new(onsets);
        // The later rounds fill the holes that the first leaves, the large ones first.
        for least_new in [threshold, threshold / 2.0, 0.0] {
            for &(_, place) in &by_strength {
                let heard = activations[place].heard;
                let gain = cover.gain(heard);
                if gain > 0 && gain as f64 >= least_new * heard.explained() as f64 {
                    cover.add(heard);
                    kept[place] = true;
                }
            }
        }
    }
    activations.iter().zip(kept).filter_map(|(activation, kept)| kept.then_some(activation))
}

/// The magnitude, lessened by the onsets that it steps over: any rhythm can be picked out of a
/// fast enough pulse.
fn strength(activation: &Activation) -> f32 {
    let heard = activation.heard;
    activation.magnitude * heard.len() as f32 / (heard.last() + 1 - heard.first) as f32
}
