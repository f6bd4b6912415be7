//! Brings frames to the device's sample rate.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

/// So many frames are made at a time. They add to the delay, as does half of the filter.
const CHUNK_FRAMES: usize = 64;
const FILTER_FRAMES: usize = 128;

/// Allocates only in [`RateConverter::new`].
pub struct RateConverter {
    /// `None` between equal rates, where frames pass bit for bit.
    resampler: Option<Async<f32>>,
    taken: Vec<[f32; 2]>,
    made: [[f32; 2]; CHUNK_FRAMES],
    next: usize,
}

impl RateConverter {
    pub fn new(from_hz: u32, to_hz: u32) -> Result<Self, String> {
        let ratio = f64::from(to_hz) / f64::from(from_hz);
        let filter = SincInterpolationParameters::new(FILTER_FRAMES, WindowFunction::BlackmanHarris2);
        let resampler = (from_hz != to_hz)
            .then(|| Async::new_sinc(ratio, 1.0, &filter, CHUNK_FRAMES, 2, FixedAsync::Output))
            .transpose()
            .map_err(|error| error.to_string())?;
        let taken = vec![[0.0; 2]; resampler.as_ref().map_or(0, Resampler::input_frames_max)];
        Ok(Self { resampler, taken, made: [[0.0; 2]; CHUNK_FRAMES], next: CHUNK_FRAMES })
    }

    /// The next frame at the device's rate, from a source without end.
    pub fn next_frame(&mut self, source: &mut impl Iterator<Item = [f32; 2]>) -> Option<[f32; 2]> {
        let Some(resampler) = &mut self.resampler else { return source.next() };
        if self.next == CHUNK_FRAMES {
            let needed = resampler.input_frames_next();
            self.taken.iter_mut().take(needed).zip(source).for_each(|(slot, frame)| *slot = frame);
            let input = InterleavedSlice::new(self.taken.as_flattened(), 2, needed).ok()?;
            let mut output = InterleavedSlice::new_mut(self.made.as_flattened_mut(), 2, CHUNK_FRAMES).ok()?;
            resampler.process_into_buffer(&input, &mut output, None).ok()?;
            self.next = 0;
        }
        self.next += 1;
        self.made.get(self.next - 1).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
    use std::f64::consts::TAU;

    #[global_allocator]
    static ALLOCATOR: AllocDisabler = AllocDisabler;

    #[test]
    fn a_tone_keeps_its_pitch_level_and_side_at_the_devices_rate_and_nothing_is_allocated() {
        const TONE_HZ: f64 = 1_000.0;
        for (from_hz, to_hz) in [(44_100, 48_000), (8_000, 96_000), (384_000, 44_100), (44_101, 48_000)] {
            let step = |rate_hz: u32| TAU * TONE_HZ / f64::from(rate_hz);
            let mut source = (0..).map(|frame| [(step(from_hz) * f64::from(frame)).sin() as f32, 0.0]);
            let mut converter = RateConverter::new(from_hz, to_hz).unwrap();
            let mut frames = vec![[0.0; 2]; to_hz as usize / 5];
            assert_no_alloc(|| frames.fill_with(|| converter.next_frame(&mut source).unwrap()));
            assert_eq!(violation_count(), 0);

            // Only a sine of that step has x[n - 1] + x[n + 1] = 2 cos(step) x[n].
            let (settled, gain) = (&frames[frames.len() / 2..], 2.0 * step(to_hz).cos() as f32);
            let is_the_sine = |near: &[[f32; 2]]| (near[0][0] + near[2][0] - gain * near[1][0]).abs() < 1e-4;
            assert!(settled.windows(3).all(is_the_sine), "{from_hz} to {to_hz} Hz");
            let power = settled.iter().map(|[left, _]| left * left).sum::<f32>() / settled.len() as f32;
            assert!((power - 0.5).abs() < 0.005 && settled.iter().all(|&[_, right]| right == 0.0));
        }
    }

    #[test]
    fn at_the_devices_own_rate_frames_pass_unchanged() {
        let mut converter = RateConverter::new(48_000, 48_000).unwrap();
        assert_eq!(converter.next_frame(&mut std::iter::repeat([0.1, -0.7])), Some([0.1, -0.7]));
    }
}
