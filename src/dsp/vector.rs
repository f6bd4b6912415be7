//! Loops over slices, compiled for the widest vectors that the processor has (AVX2, NEON).

/// Independent partial sums, which the compiler keeps in vector registers.
pub(crate) const LANES: usize = 8;

/// Runs `work` with the processor's vector instructions enabled. They reach only code that is
/// inlined into it, so mark the closure and what it calls `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// The dot product over the shorter length, for use inside [`vectorised`].
#[inline(always)]
pub(crate) fn dot_inline(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let (a_chunks, a_rest) = a[..length].as_chunks::<LANES>();
    let (b_chunks, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let halves: [f32; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (halves[0] + halves[2]) + (halves[1] + halves[3]) + rest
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
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += chunk[lane];
        }
    }
    sums.iter().chain(rest).sum()
}

/// The sixth root of a power, which is the cube root of its magnitude, to four digits.
///
/// Powers under 1e-24 count as 1e-24. Has no division and no branch, so it vectorises.
#[inline(always)]
pub(crate) fn sixth_root(power: f32) -> f32 {
    let power = if power > 1e-24 { power } else { 1e-24 };
    // A float's bits are close to its logarithm, which gives power^(−1/6) within 3.5 %.
    const SEVEN_SIXTHS_OF_ONE: i32 = 0x4a0d_0000;
    let guess = SEVEN_SIXTHS_OF_ONE - (power.to_bits() as i32 as f32 * (1.0 / 6.0)) as i32;
    let mut inverse = f32::from_bits(guess as u32);
    for _newton_step in 0..3 {
        let cube = inverse * inverse * inverse;
        inverse *= 7.0 / 6.0 - (1.0 / 6.0) * power * cube * cube;
    }
    let square = inverse * inverse;
    power * square * square * inverse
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
    fn sixth_root_equals_powf_over_the_whole_range() {
        for step in -2400..800 {
            let power = 10f32.powf(step as f32 / 100.0);
            let ratio = sixth_root(power) / power.powf(1.0 / 6.0);
            assert!((ratio - 1.0).abs() < 1e-4, "{power}: {ratio}");
        }
    }
}
