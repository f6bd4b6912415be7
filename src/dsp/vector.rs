//! Loops over slices, compiled for the widest vectors that the processor has (AVX2, NEON).

/// Independent partial sums, which the compiler keeps in vector registers.
pub(crate) const LANES: usize = 8;
/// Long sums run in four vectors, so that no addition waits for the one before.
const BLOCK: usize = 4 * LANES;

/// Runs `work` with the processor's vector instructions enabled. They reach only code that is
/// inlined into it, so mark the closure and what it calls `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// One vector.
pub(crate) type Lanes = [f32; LANES];

/// A dot product before its lanes are added up, for use inside [`vectorised`].
#[inline(always)]
pub(crate) fn products(a: &[Lanes], b: &[f32]) -> Lanes {
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums
}

/// Adds up each vector's lanes, which is much quicker for many vectors at once than one by one.
pub(crate) fn totals(vectors: &[Lanes], out: &mut [f32]) {
    vectorised(
        #[inline(always)]
        || {
            for (out, [a, b, c, d, e, f, g, h]) in out.iter_mut().zip(vectors) {
                *out = ((a + b) + (c + d)) + ((e + f) + (g + h));
            }
        },
    );
}

/// The dot product over the shorter length, for use inside [`vectorised`].
#[inline(always)]
pub(crate) fn dot_inline(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let ((a_blocks, a), (b_blocks, b)) = (a[..length].as_chunks::<BLOCK>(), b[..length].as_chunks::<BLOCK>());
    let mut sums = [0.0; BLOCK];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..BLOCK {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let (a_chunks, a_rest) = a.as_chunks();
    let rest: f32 = a_rest.iter().zip(b.as_chunks::<LANES>().1).map(|(a, b)| a * b).sum();
    total(sums, products(a_chunks, b)) + rest
}

#[inline(always)]
fn total(block: [f32; BLOCK], mut sums: Lanes) -> f32 {
    for vector in block.as_chunks().0 {
        add(&mut sums, vector);
    }
    lane_sum(sums)
}

/// The sum of one vector, for use inside [`vectorised`].
#[inline(always)]
pub(crate) fn lane_sum(vector: Lanes) -> f32 {
    // If the compiler sees this sum, it narrows the loop that made the vector to two lanes.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(vector);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[inline(always)]
fn add<const COUNT: usize>(sums: &mut [f32; COUNT], values: &[f32; COUNT]) {
    for lane in 0..COUNT {
        sums[lane] += values[lane];
    }
}

/// `values` in whole vectors, with zeros at the end.
pub(crate) fn padded(mut values: Vec<f32>) -> Vec<Lanes> {
    values.resize(values.len().next_multiple_of(LANES), 0.0);
    values.as_chunks().0.to_vec()
}

/// The dot product over the shorter length.
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    vectorised(
        #[inline(always)]
        || dot_inline(a, b),
    )
}

/// The sum, for use inside [`vectorised`].
#[inline(always)]
pub(crate) fn sum_inline(values: &[f32]) -> f32 {
    let (blocks, rest) = values.as_chunks();
    let (chunks, rest) = rest.as_chunks();
    let (mut block_sums, mut sums) = ([0.0; BLOCK], [0.0; LANES]);
    for block in blocks {
        add(&mut block_sums, block);
    }
    for chunk in chunks {
        add(&mut sums, chunk);
    }
    total(block_sums, sums) + rest.iter().sum::<f32>()
}

/// The first place of the value that `beats` all others, or 0 of none. For use inside [`vectorised`].
#[inline(always)]
pub(crate) fn first_of_the_best(values: &[f32], beats: impl Fn(f32, f32) -> bool) -> usize {
    let better = |a: f32, b: f32| if beats(b, a) { b } else { a };
    let ((chunks, rest), mut lanes) =
        (values.as_chunks::<LANES>(), [values.first().copied().unwrap_or(0.0); LANES]);
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] = better(lanes[lane], chunk[lane]);
        }
    }
    let best = std::hint::black_box(lanes).iter().chain(rest).copied().fold(lanes[0], better);
    let skipped = LANES
        * chunks.iter().take_while(|chunk| !chunk.iter().fold(false, |has, &it| has | (it == best))).count();
    values[skipped..].iter().position(|&value| value == best).map_or(0, |place| skipped + place)
}

/// The sixth root of a power, which is the cube root of its magnitude, to six digits.
///
/// Powers under 1e-24 count as 1e-24. Has no division and no branch, so it vectorises.
#[inline(always)]
pub(crate) fn sixth_root(power: f32) -> f32 {
    let magnitude = if power > 1e-24 { power } else { 1e-24 }.sqrt();
    // A float's bits are close to its logarithm, which gives magnitude^(−1/3) within 3.5 %.
    const FOUR_THIRDS_OF_ONE: u32 = 0x54a2_3000;
    const THIRD_OF_2_TO_16: u32 = 0x5555;
    let inverse = f32::from_bits(FOUR_THIRDS_OF_ONE - (magnitude.to_bits() >> 16) * THIRD_OF_2_TO_16);
    let guess = magnitude * inverse * inverse;
    // The root is guess · (1 − error)^(−2/3), and this is the binomial series of that factor.
    let error = 1.0 - guess * inverse;
    let square = error * error;
    let high_terms = (5.0 / 9.0 + 40.0 / 81.0 * error) + square * (110.0 / 243.0 + 308.0 / 729.0 * error);
    guess * ((1.0 + 2.0 / 3.0 * error) + square * high_terms)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rhythmoscope_synth::noise;

    #[test]
    fn dot_and_sum_equal_plain_loops_at_every_length() {
        for length in 0..70 {
            let (a, b) = (noise(length, 1.0, 1), noise(length + 3, 1.0, 2));
            let plain: f32 = a.iter().zip(&b).map(|(a, b)| a * b).sum();
            assert!((dot(&a, &b) - plain).abs() < 1e-5);
            assert!((sum_inline(&a) - a.iter().sum::<f32>()).abs() < 1e-5);
        }
    }

    #[test]
    fn totals_of_padded_products_equal_plain_dot_products() {
        let signal = noise(80, 1.0, 2);
        let weights: Vec<Vec<f32>> = (0..70).map(|length| noise(length, 1.0, 1)).collect();
        let vectors: Vec<Lanes> = weights.iter().map(|row| products(&padded(row.clone()), &signal)).collect();
        let mut fast = [0.0; 70];
        totals(&vectors, &mut fast);
        for (fast, row) in fast.iter().zip(&weights) {
            assert!((fast - row.iter().zip(&signal).map(|(a, b)| a * b).sum::<f32>()).abs() < 1e-5);
        }
    }

    #[test]
    fn the_first_of_the_best_is_found_at_every_length_and_place() {
        for length in 1..40 {
            for place in 0..length {
                let mut values = noise(length, 0.1, 1);
                (values[place], values[length - 1]) = (2.0, 2.0);
                assert_eq!(first_of_the_best(&values, |a, b| a > b), place);
            }
        }
    }

    #[test]
    fn sixth_root_equals_powf_over_the_whole_range() {
        for step in -2400..800 {
            let power = 10f32.powf(step as f32 / 100.0);
            let ratio = sixth_root(power) / power.powf(1.0 / 6.0);
            assert!((ratio - 1.0).abs() < 3e-6, "{power}: {ratio}");
        }
    }
}
