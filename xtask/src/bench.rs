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
/// So many MP3s of the user's folder are measured.
const REAL_FILES: usize = 8;
const CACHED_FILES: usize = 10_000;

pub fn run(music: Option<PathBuf>) -> anyhow::Result<()> {
    system::require(&[system::BUILD, system::BENCH])?;
    let built = bundle::release()?;
    let folder = target_folder()?.join("bench");
    std::fs::create_dir_all(folder.join("library"))?;
    let outcome = command_line(&built.cli, &folder)
        .and_then(|()| music.map_or(Ok(()), |music| real_music(&built.cli, &music, &folder)));
    // The audio takes over a gigabyte.
    std::fs::remove_dir_all(&folder)?;
    outcome?;
    let mut bench = cargo_bench(
        "engine --bench realtime --bench midi_clock --bench library --bench store --bench gather --bench wavelet",
    )?;
    shell::run(bench.env("RHYTHMOSCOPE_CLAP", &built.clap))
}

/// The other analyses of onset lists, beside scikit-learn.
pub fn studies() -> anyhow::Result<()> {
    shell::run(&mut cargo_bench("segments --bench patterns")?)
}

pub fn soak() -> anyhow::Result<()> {
    let built = bundle::release()?;
    let mut test =
        cargo("test --release --workspace --all-features --test soak --test night -- --ignored --nocapture");
    shell::run(test.env("RHYTHMOSCOPE_CLAP", &built.clap))
}

fn cargo_bench(names: &str) -> anyhow::Result<Command> {
    let mut bench = cargo(&format!("bench --workspace --all-features --bench {names}"));
    bench.env("PYTHON", Python::with(&[lab::REQUIREMENTS])?.interpreter());
    Ok(bench)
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
    println!("  ratio                  {:.2} (goal: 0.3 at most)", ours.cpu_s / aubio.cpu_s);

    println!("\nCPU time of the same music at other rates, against 48 kHz");
    let at_48_khz = analyze(&write_music(folder, 4, 48_000)?, "")?;
    for factor in [2, 4] {
        let ratio = analyze(&write_music(folder, 4, factor * 48_000)?, "")?.cpu_s / at_48_khz.cpu_s;
        println!("  {:>3} kHz                {ratio:.2} times (goal: {factor} at most)", factor * 48);
    }

    let long = write_music(folder, 100, 44_100)?;
    let ratio = analyze(&long, "")?.cpu_s / ours.cpu_s;
    println!("\n100 minutes against 10   {ratio:.2} times the CPU time (goal: 11 at most)");
    if let Some(memory_mb) = peak_memory_mb(cli, &long)? {
        println!("  and its memory         {memory_mb:.0} MB (goal: 150 at most)");
    }
    let short = write_music(folder, 6, 44_100)?;

    let library = folder.join("library");
    (0..FOLDER_FILES).try_for_each(|index| shell::copy(&short, &library.join(format!("{index}.wav"))))?;
    let ratio = analyze(&library, "--jobs 1")?.clock_s / analyze(&library, "--jobs 2")?.clock_s;
    println!(
        "Two jobs against one     {ratio:.2} times as fast on {FOLDER_FILES} files (goal: 1.8 at least)\n"
    );
    Ok(())
}

fn real_music(cli: &Path, music: &Path, folder: &Path) -> anyhow::Result<()> {
    let mut tracks = music
        .read_dir()?
        .map(|entry| Ok(std::path::absolute(entry?.path())?))
        .collect::<anyhow::Result<Vec<_>>>()?;
    tracks.retain(|track| track.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mp3")));
    tracks.sort();
    tracks.truncate(REAL_FILES);
    anyhow::ensure!(!tracks.is_empty(), "{}: it holds no MP3 files", music.display());
    let analyze = |paths: &[PathBuf]| {
        time(command(cli).args(["analyze", "--no-cache", "--format", "json"]).args(paths))
    };
    let ffmpeg = |track: &Path, flags: &str| {
        let mut ffmpeg = command("ffmpeg");
        ffmpeg
            .args(["-nostdin", "-y", "-v", "error", "-threads", "1", "-i"])
            .arg(track)
            .args(flags.split(' '));
        ffmpeg
    };
    let (mut ours_s, mut aubio_s, mut decoding_s, wav) = (0.0, 0.0, 0.0, folder.join("real.wav"));
    for track in &tracks {
        shell::run(ffmpeg(track, "-vn").arg(&wav))?;
        ours_s += analyze(std::slice::from_ref(&wav))?.cpu_s;
        aubio_s += time(command("aubiotrack").arg(&wav))?.cpu_s;
        decoding_s += time(&mut ffmpeg(track, "-vn -f null -"))?.cpu_s
            - time(&mut ffmpeg(track, "-vn -t 0 -f null -"))?.cpu_s;
    }
    let on_mp3_s = analyze(&tracks)?.cpu_s;
    println!("CPU time on {} real tracks", tracks.len());
    println!("  as WAV, against aubiotrack     {:.2} (goal: 0.3 at most)", ours_s / aubio_s);
    println!("  as MP3, against only decoding  {:.2} (goal: 1.8 at most)", on_mp3_s / decoding_s);
    let (second_s, first_s) =
        (cached_run_s(cli, folder)?, on_mp3_s * CACHED_FILES as f64 / tracks.len() as f64);
    println!(
        "  {CACHED_FILES} cached files             {second_s:.2} s, {:.2} % of as many such tracks (goal: 1 at most)\n",
        100.0 * second_s / first_s
    );
    Ok(())
}

/// The files are short, so that the first run is. They are longer than the part that the cache compares.
fn cached_run_s(cli: &Path, folder: &Path) -> anyhow::Result<f64> {
    let (clips, clip) = (folder.join("clips"), Song::demo().render(44_100));
    std::fs::create_dir(&clips)?;
    write_wav(&folder.join("clip.wav"), &[&clip[..44_100]; 2], 44_100)?;
    (0..CACHED_FILES)
        .try_for_each(|index| shell::copy(&folder.join("clip.wav"), &clips.join(format!("{index}.wav"))))?;
    let mut run = command(cli);
    run.arg("analyze")
        .arg(clips)
        .args(["--format", "rekordbox", "--no-corrections", "--cache-dir"])
        .arg(folder.join("cache"));
    Ok(time(&mut run)?.cpu_s)
}

/// Linux keeps a process's highest mark, until it ends.
fn peak_memory_mb(cli: &Path, file: &Path) -> anyhow::Result<Option<f64>> {
    let mut run = command(cli)
        .args(["analyze", "--no-cache", "--format", "json"])
        .arg(file)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let mut peak_kb = None;
    while run.try_wait()?.is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", run.id())).unwrap_or_default();
        let mark = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
        peak_kb = mark.or(peak_kb);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    Ok(peak_kb.map(|peak_kb| peak_kb / 1e3))
}

/// The demo song, over and over.
fn write_music(folder: &Path, minutes: usize, rate_hz: u32) -> anyhow::Result<PathBuf> {
    let path = folder.join(format!("{minutes}-minutes-{rate_hz}.wav"));
    let audio: Vec<f32> =
        Song::demo().render(rate_hz).into_iter().cycle().take(minutes * 60 * rate_hz as usize).collect();
    write_wav(&path, &[&audio, &audio], rate_hz)?;
    Ok(path)
}

struct CommandTiming {
    clock_s: f64,
    cpu_s: f64,
}

fn time(command: &mut Command) -> anyhow::Result<CommandTiming> {
    let mut best = CommandTiming { clock_s: f64::INFINITY, cpu_s: f64::INFINITY };
    for _ in 0..RUNS {
        let (start, cpu_before_s) = (Instant::now(), children_cpu_s());
        shell::run(command.stdout(Stdio::null()).stderr(Stdio::null()))?;
        let clock_s = start.elapsed().as_secs_f64();
        let cpu_s =
            children_cpu_s().zip(cpu_before_s).map_or(clock_s, |(after_s, before_s)| after_s - before_s);
        best = CommandTiming { clock_s: best.clock_s.min(clock_s), cpu_s: best.cpu_s.min(cpu_s) };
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
