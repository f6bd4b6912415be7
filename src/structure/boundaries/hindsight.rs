//! Boundaries with hindsight: each frame is seen from both sides.

use super::candidate::{BoundaryCandidate, LONGEST_LOOK_AHEAD, SHORTEST_LEAD_UP};
use super::decoding::decode;
use super::prior::bias;
use crate::dsp::sigmoid;
use crate::network::Network;
use crate::settings::Settings;
use crate::structure::features::{BeatFrame, Input, LagMatrix, Region};

/// The times of the boundaries in a region. `matrix` is room to work in.
pub(crate) fn hindsight_boundaries_s(
    region: &Region,
    matrix: &mut LagMatrix,
    network: &mut Network,
    settings: &Settings,
) -> Vec<f64> {
    let mut activations = vec![0.0; region.frames.len()];
    for_each_candidate(region, matrix, |index, input| {
        activations[index] = sigmoid(network.push(input.values())[0] + bias(settings));
    });
    decode(&region.frames, &activations, settings)
}

/// Gives the index and the input of each frame that has music on both sides, in order.
pub(crate) fn for_each_candidate(
    region: &Region,
    matrix: &mut LagMatrix,
    mut visit: impl FnMut(usize, &Input),
) {
    // Played backwards, the music repeats what is still to come.
    let (mut reversed, mut width) = (Vec::new(), 1);
    sweep(matrix, region.frames.iter().rev(), |candidate| {
        let mut input = Input::new();
        candidate.add_repetition(&mut input);
        width = input.values().len();
        reversed.extend_from_slice(input.values());
    });
    let mut reversed = reversed.rchunks(width);
    sweep(matrix, region.frames.iter(), |candidate| {
        let mut input = candidate.attack_input();
        candidate.add_look_ahead(&mut input);
        input.add(reversed.next().unwrap_or_default());
        visit(candidate.index, &input);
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
