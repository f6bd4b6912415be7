//! Blocks of samples, with a vector for each channel.

pub(super) fn frames_in(block: &[Vec<f32>]) -> usize {
    block.first().map_or(0, Vec::len)
}

pub(super) fn append(block: &mut Vec<Vec<f32>>, more: &[impl AsRef<[f32]>]) {
    block.resize(more.len(), Vec::new());
    block.iter_mut().zip(more).for_each(|(channel, more)| channel.extend_from_slice(more.as_ref()));
}

/// Deals `samples` out to the channels of `block`.
pub(super) fn deinterleave<T: Copy>(samples: &[T], block: &mut [Vec<f32>], value: impl Fn(T) -> f32) {
    let channels = block.len();
    block.iter_mut().for_each(|channel| channel.resize(samples.len() / channels, 0.0));
    // With the count of channels known, the compiler uses vector instructions.
    match block {
        [mono] => mono.iter_mut().zip(samples).for_each(|(out, sample)| *out = value(*sample)),
        [left, right] => {
            for ((left, right), frame) in left.iter_mut().zip(right).zip(samples.as_chunks::<2>().0) {
                (*left, *right) = (value(frame[0]), value(frame[1]));
            }
        }
        _ => {
            for (index, channel) in block.iter_mut().enumerate() {
                let frames = samples.chunks_exact(channels);
                channel.iter_mut().zip(frames).for_each(|(out, frame)| *out = value(frame[index]));
            }
        }
    }
}
