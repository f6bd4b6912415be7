//! The engine's CPU time without a file or a host, and the share that its FFTs take.

mod measure;

use measure::fastest;
use rhythmoscope::{Engine, Settings, analyze};
use rhythmoscope_synth::{Song, noise};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use std::hint::black_box;

const RATE_HZ: u32 = 44_100;
/// The length of each transform that the engine runs at this rate, and how many it runs a second:
/// the spectrum, the semitones, and there and back for the rhythmogram, its two registers and the
/// recurrence layers.
const TRANSFORMS: [(usize, f64); 6] =
    [(1_024, 100.0), (512, 50.0), (1_024, 12.0), (2_048, 0.8), (1_024, 1.6), (512, 3.2)];

/// A real transform is a complex one of half its length, and a little sorting out.
fn fft_s(length: usize) -> f64 {
    const BATCH: usize = 1_000;
    let fft = FftPlanner::new().plan_fft_forward(length / 2);
    let signal: Vec<Complex32> = noise(length / 2, 1.0, 1).into_iter().map(Complex32::from).collect();
    let (mut buffer, mut scratch) = (signal.clone(), vec![Complex32::ZERO; fft.get_inplace_scratch_len()]);
    let (batch_s, ()) = fastest(|| {
        for _ in 0..BATCH {
            buffer.copy_from_slice(&signal);
            fft.process_with_scratch(black_box(&mut buffer), &mut scratch);
        }
    });
    batch_s / BATCH as f64
}

fn main() -> Result<(), rhythmoscope::UnsupportedSampleRate> {
    let audio = Song::demo().render(RATE_HZ);
    let duration_s = audio.len() as f64 / f64::from(RATE_HZ);
    let mut engine = Engine::new(RATE_HZ, Settings::default())?;
    let (live_s, ()) = fastest(|| {
        audio.chunks(512).for_each(|block| engine.process(&[block, block], &mut |event| _ = black_box(event)))
    });
    let (whole_s, report) = fastest(|| analyze(&[&audio, &audio], RATE_HZ, Settings::default()));
    report?;
    let ffts_s: f64 = TRANSFORMS.iter().map(|&(length, per_second)| per_second * fft_s(length)).sum();

    println!("CPU time for a second of 44.1 kHz stereo");
    println!("  the engine             {:.3} ms", 1e3 * live_s / duration_s);
    println!("  with hindsight         {:.3} ms", 1e3 * whole_s / duration_s);
    println!(
        "  its FFTs alone         {:.3} ms, and the engine takes {:.1} times as long (goal: 6 at most)",
        1e3 * ffts_s,
        live_s / (ffts_s * duration_s)
    );
    Ok(())
}
