//! Speed and memory of `wavelet`, and its transform against PyWavelets'.
//!
//! The comparison runs `lab time-wavelet` with the interpreter that `PYTHON` names, or `python3`.

mod measure;

use measure::{RUNS, fastest, peak_memory_mb};
use rhythmoscope::wavelet::{OMEGA_0, Options, SAMPLE_RATE_HZ, Scales, Transform, analyze};
use rhythmoscope::{OnsetList, Stroke};
use rhythmoscope_plots::wavelet::Live;
use serde::Deserialize;
use std::error::Error;
use std::process::{Command, Stdio};

/// Sixteenth notes at 120 BPM, a third of them left out, unevenly timed and accented.
fn groove(duration_s: f64) -> OnsetList {
    let mut random = fastrand::Rng::with_seed(1);
    OnsetList::new((0..(8.0 * duration_s) as u32).filter_map(|step| {
        let accent = if step % 4 == 0 { 1.0 } else { 0.2 + 0.4 * random.f32() };
        let time_s = f64::from(step) / 8.0 + 0.02 * random.f64();
        (step % 4 == 0 || random.f32() < 0.55).then_some(Stroke { time_s, accent })
    }))
}

#[derive(Deserialize)]
struct Peer {
    version: String,
    cpu_s: f64,
}

fn run_peer(signal: &[f32], scales: &Scales) -> Result<Peer, Box<dyn Error>> {
    let scales: Vec<f64> = (0..scales.count()).map(|voice| scales.scale(voice)).collect();
    let task = serde_json::json!({"signal": signal, "scales": scales, "omega_0": OMEGA_0, "runs": RUNS});
    let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()))
        .args(["-m", "rhythmolab", "time-wavelet"])
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/lab"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let sent = serde_json::to_writer(std::io::BufWriter::new(python.stdin.take().ok_or("no pipe")?), &task);
    let output = python.wait_with_output()?;
    sent?;
    Ok(serde_json::from_slice(&output.stdout)?)
}

fn compare(duration_s: f64) -> Result<(), Box<dyn Error>> {
    let mut signal = vec![0.0; (duration_s * SAMPLE_RATE_HZ) as usize];
    for stroke in groove(duration_s).strokes() {
        signal[(stroke.time_s * SAMPLE_RATE_HZ) as usize] = stroke.accent;
    }
    let scales = Scales::between(0.02, 10.0);
    let (cpu_s, _) = fastest(|| Transform::new(&signal, scales.clone()));
    let peer = run_peer(&signal, &scales)?;
    println!(
        "{duration_s:>4} s, {} scales: {cpu_s:.4} s; PyWavelets {}: {:.3} s, {:.1} times as long",
        scales.count(),
        peer.version,
        peer.cpu_s,
        peer.cpu_s / cpu_s,
    );
    Ok(())
}

fn main() {
    println!("minutes  onsets  ridges  CPU s  peak MB");
    for minutes in [6.0, 60.0] {
        let onsets = groove(60.0 * minutes);
        let (cpu_s, ridges) =
            fastest(|| analyze(&onsets, &Options::default()).expect("a groove").ridges.len());
        println!(
            "{minutes:>7}  {:>6}  {ridges:>6}  {cpu_s:>5.2}  {:>7}",
            onsets.strokes().len(),
            peak_memory_mb()
        );
    }
    let onsets = groove(60.0);
    println!("the editor's window: {:.1} ms", 1e3 * fastest(|| Live::new(&onsets, 60.0).figure(None)).0);
    for duration_s in [30.0, 300.0] {
        if let Err(error) = compare(duration_s) {
            return println!("no comparison, which needs Python with lab/requirements.txt: {error}");
        }
    }
}
