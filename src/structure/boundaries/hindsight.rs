//! Boundaries with hindsight: each frame is seen from both sides.

use super::candidate::{BoundaryCandidate, LONGEST_LOOK_AHEAD, SHORTEST_LEAD_UP};
use super::decoding::decode;
use super::input::HindsightInput;
use super::prior::bias;
use crate::dsp::sigmoid;
use crate::network::Network;
use crate::settings::Settings;
use crate::structure::features::{BeatFrame, LagMatrix, Region};

/// The times of the boundaries in a region. `matrix` is room to work in.
pub(crate) fn hindsight_boundaries_s(
    region: &Region,
    matrix: &mut LagMatrix,
    network: &mut Network<HindsightInput>,
    settings: &Settings,
) -> Vec<f64> {
    let mut activations = vec![0.0; region.frames.len()];
    for_each_candidate(region, matrix, |index, input| {
        activations[index] = sigmoid(network.push(input)[0] + bias(settings));
    });
    decode(&region.frames, &activations, settings)
}

/// Gives the index and the input of each frame that has music on both sides, in order.
pub(crate) fn for_each_candidate(
    region: &Region,
    matrix: &mut LagMatrix,
    mut visit: impl FnMut(usize, &HindsightInput),
) {
    let mut reversed = Vec::new();
    sweep(matrix, region.frames.iter().rev(), |candidate| reversed.push(candidate.repetition_input()));
    sweep(matrix, region.frames.iter(), |candidate| {
        if let Some(backwards) = reversed.pop() {
            let forwards = candidate.look_ahead_input(candidate.attack_input());
            visit(candidate.index, &HindsightInput { forwards, backwards });
        }
    });
}

/// Visits each candidate once its whole look-ahead is in the matrix.
fn sweep<'a>(
    matrix: &mut LagMatrix,
    frames: impl ExactSizeIterator<Item = &'a BeatFrame>,
    mut visit: impl FnMut(BoundaryCandidate),
) {
    let count = frames.len();
    let mut frames = frames.enumerate();
    matrix.reset();
    for index in SHORTEST_LEAD_UP..=count.saturating_sub(SHORTEST_LEAD_UP) {
        let future = LONGEST_LOOK_AHEAD.min(count - index);
        for (position, frame) in frames.by_ref().take(index + future - matrix.closed()) {
            matrix.close(&BeatFrame { position, ..*frame });
        }
        visit(BoundaryCandidate { matrix, index, future });
    }
}
