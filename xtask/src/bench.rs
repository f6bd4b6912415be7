//! Measures the released programs, beside aubio's beat tracker.

use crate::python::Python;
use crate::shell::{self, cargo, command, target_folder};
use crate::{bundle, lab, system};
use rhythmoscope_synth::{Song, write_wav};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// Each figure is the best of this many runs.
const RUNS: usize = 5;
const FOLDER_FILES: usize = 8;

pub fn run() -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::BENCH])?;
    let built = bundle::release()?;
    let folder = target_folder()?.join("bench");
    std::fs::create_dir_all(folder.join("library"))?;
    let outcome = command_line(&built.cli, &folder);
    // The audio takes over a gigabyte.
    std::fs::remove_dir_all(&folder)?;
    outcome?;
    shell::run(
        cargo_bench("engine --bench realtime --bench midi_clock --bench library")
            .env("RHYTHMOSCOPE_CLAP", &built.clap),
    )
}

/// The analyses of onset lists, beside scikit-learn and PyWavelets.
pub fn studies() -> anyhow::Result<()> {
    let python = Python::with(&[lab::REQUIREMENTS])?;
    let mut bench = cargo("bench --package rhythmoscope --bench segments --bench wavelet --bench patterns");
    shell::run(bench.env("PYTHON", python.interpreter()))
}

pub fn soak() -> anyhow::Result<()> {
    let built = bundle::release()?;
    let mut test = cargo("test --workspace --all-features --test soak -- --ignored --nocapture");
    shell::run(test.env("RHYTHMOSCOPE_CLAP", &built.clap))
}

fn cargo_bench(names: &str) -> Command {
    cargo(&format!("bench --workspace --all-features --bench {names}"))
}

fn command_line(cli: &Path, folder: &Path) -> anyhow::Result<()> {
    let analyze = |path: &Path, flags: &str| {
        time(
            command(cli)
                .arg("analyze")
                .arg(path)
                .args(["--format", "json", "--no-cache"])
                .args(flags.split_whitespace()),
        )
    };
    let ten_minutes = write_music(folder, 10, 44_100)?;
    let (ours, aubio) = (analyze(&ten_minutes, "")?, time(command("aubiotrack").arg(&ten_minutes))?);
    println!("\nCPU time on 10 minutes of 44.1 kHz stereo WAV");
    println!("  analyze --format json  {:.3} s, {:.0} times real time", ours.cpu_s, 600.0 / ours.cpu_s);
    println!("  aubiotrack             {:.3} s", aubio.cpu_s);
    println!("  ratio                  {:.2} (goal: 0.5 at most)", ours.cpu_s / aubio.cpu_s);

    println!("\nCPU time of the same music at other rates, against 48 kHz");
    let at_48_khz = analyze(&write_music(folder, 4, 48_000)?, "")?;
    for factor in [2, 4] {
        let ratio = analyze(&write_music(folder, 4, factor * 48_000)?, "")?.cpu_s / at_48_khz.cpu_s;
        println!("  {:>3} kHz                {ratio:.2} times (goal: {factor} at most)", factor * 48);
    }

    let (short, long) = (write_music(folder, 6, 44_100)?, write_music(folder, 60, 44_100)?);
    let ratio = analyze(&long, "")?.cpu_s / analyze(&short, "")?.cpu_s;
    println!("\n60 minutes against 6     {ratio:.2} times the CPU time (goal: 11 at most)");

    let library = folder.join("library");
    (0..FOLDER_FILES).try_for_each(|index| shell::copy(&short, &library.join(format!("{index}.wav"))))?;
    let ratio = analyze(&library, "--jobs 1")?.clock_s / analyze(&library, "--jobs 2")?.clock_s;
    println!(
        "Two jobs against one     {ratio:.2} times as fast on {FOLDER_FILES} files (goal: 1.8 at least)\n"
    );
    Ok(())
}

/// The demo song, over and over.
fn write_music(folder: &Path, minutes: usize, rate_hz: u32) -> anyhow::Result<PathBuf> {
    let path = folder.join(format!("{minutes}-minutes-{rate_hz}.wav"));
    let audio: Vec<f32> =
        Song::demo().render(rate_hz).into_iter().cycle().take(minutes * 60 * rate_hz as usize).collect();
    write_wav(&path, &[&audio, &audio], rate_hz)?;
    Ok(path)
}

struct Timing {
    clock_s: f64,
    cpu_s: f64,
}

fn time(command: &mut Command) -> anyhow::Result<Timing> {
    let mut best = Timing { clock_s: f64::INFINITY, cpu_s: f64::INFINITY };
    for _ in 0..RUNS {
        let (start, cpu_before_s) = (Instant::now(), children_cpu_s());
        shell::run(command.stdout(Stdio::null()).stderr(Stdio::null()))?;
        let clock_s = start.elapsed().as_secs_f64();
        let cpu_s =
            children_cpu_s().zip(cpu_before_s).map_or(clock_s, |(after_s, before_s)| after_s - before_s);
        best = Timing { clock_s: best.clock_s.min(clock_s), cpu_s: best.cpu_s.min(cpu_s) };
    }
    Ok(best)
}

/// User and system time of all the programs that have been run.
#[cfg(unix)]
fn children_cpu_s() -> Option<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).ok()?;
    Some((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}

#[cfg(not(unix))]
fn children_cpu_s() -> Option<f64> {
    None
}
