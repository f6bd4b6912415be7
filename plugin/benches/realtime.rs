//! What a host feels of the plugin: callbacks, memory, idle load, editor frames and OSC delay.

#[path = "../tests/host/mod.rs"]
mod host;

use host::{TestHost, built_plugin, resident_mb};
use rhythmoscope::Event;
use rhythmoscope_gui::{Editor, Instance, SimpleHost, Tab};
use rhythmoscope_outputs::network::osc::{Osc, OscSettings};
use rhythmoscope_session::{Playhead, Setup};
use rhythmoscope_synth::Song;
use std::net::UdpSocket;
use std::sync::Arc;
use std::time::{Duration, Instant};

const RATE_HZ: u32 = 48_000;
const BLOCK: usize = 64;
const BLOCK_S: f64 = BLOCK as f64 / RATE_HZ as f64;
/// Repeats of the two-minute song that fill every part of the history.
const FILLING_REPEATS: usize = 180;

fn percentile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share) as usize]
}

fn callback_times_s(audio: &[f32]) -> Vec<f64> {
    let (mut host, mut times_s) = (TestHost::new(&built_plugin(), RATE_HZ), Vec::new());
    for block in audio.chunks(BLOCK) {
        host.process_with(&[block, block], None, |call| {
            let start = Instant::now();
            call();
            times_s.push(start.elapsed().as_secs_f64());
        });
    }
    times_s
}

fn callbacks(song: &[f32]) {
    let music = song.repeat(5);
    let mut times_s = callback_times_s(&music);
    let on_music_s: f64 = times_s.iter().sum();
    println!("\nCallbacks of {BLOCK} samples at 48 kHz, over 10 minutes, as a share of the block's time");
    for (name, share) in [
        ("median", 0.5),
        ("99th percentile", 0.99),
        ("99.9th percentile", 0.999),
        ("99.99th percentile", 0.9999),
    ] {
        let time_s = percentile(&mut times_s, share);
        println!("  {name:<22} {:.1} µs, {:.2} %", 1e6 * time_s, 100.0 * time_s / BLOCK_S);
    }
    let silence = [&song[..20 * RATE_HZ as usize], &vec![0.0; music.len()]].concat();
    let on_silence_s: f64 = callback_times_s(&silence).iter().rev().take(times_s.len()).sum();
    println!("  on silence after music {:.2} times the time on music", on_silence_s / on_music_s);
}

/// The CPU time of this process's other threads.
fn workers_cpu_s() -> Option<f64> {
    let cpu_s = |folder: std::path::PathBuf| {
        std::fs::read_to_string(folder.join("schedstat")).ok()?.split(' ').next()?.parse::<f64>().ok()
    };
    let workers = std::fs::read_dir("/proc/self/task")
        .ok()?
        .flatten()
        .filter(|task| task.file_name().to_str() != Some(&std::process::id().to_string()));
    Some(workers.filter_map(|task| cpu_s(task.path())).sum::<f64>() / 1e9)
}

fn idle_worker() {
    const WATCHED_S: usize = 5;
    let mut host = TestHost::new(&built_plugin(), RATE_HZ);
    let before_s = workers_cpu_s();
    for _ in 0..100 * WATCHED_S {
        host.process(&[0.0; RATE_HZ as usize / 100], None);
        std::thread::sleep(Duration::from_millis(10));
    }
    if let Some((after_s, before_s)) = workers_cpu_s().zip(before_s) {
        println!(
            "  the threads on silence {:.3} % of a core",
            100.0 * (after_s - before_s) / WATCHED_S as f64
        );
    }
}

fn frames(instance: &Arc<Instance>, song: &[f32]) {
    let (context, mut editor) = (egui::Context::default(), Editor::new(Arc::clone(instance)));
    let mut engine = instance.session.live_engine(RATE_HZ).unwrap();
    let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, instance.view.lock().size.into());
    println!("\nEditor frames (layout and tessellation) while music plays, median and 99th percentile");
    for (tab, span_s) in [
        (Tab::Overview, 120.0),
        (Tab::Overview, 7_680.0),
        (Tab::Segments, 120.0),
        (Tab::Wavelet, 120.0),
        (Tab::Patterns, 120.0),
        (Tab::Stage, 120.0),
    ] {
        let mut view = instance.view.lock();
        (view.tab, view.span_s) = (tab, span_s);
        drop(view);
        let frame = |block: &[f32]| {
            engine.begin_block(Playhead::Free, &Setup::default());
            engine.listen(&[block], |_, _| {});
            instance.session.catch_up();
            let start = Instant::now();
            let input = egui::RawInput { screen_rect: Some(screen), ..Default::default() };
            let mut output = context.run_ui(input, |ui| editor.ui(ui, &mut SimpleHost::default()));
            output.textures_delta.clear();
            std::hint::black_box(context.tessellate(output.shapes, output.pixels_per_point));
            start.elapsed().as_secs_f64()
        };
        let mut times_s: Vec<f64> = song.chunks(RATE_HZ as usize / 30).take(1_800).map(frame).collect();
        let [median_ms, worst_ms] = [0.5, 0.99].map(|share| 1e3 * percentile(&mut times_s, share));
        println!("  {:<22} {median_ms:.2} ms, {worst_ms:.2} ms", format!("{tab:?}, {span_s} s"));
    }
}

fn full_history(song: &[f32]) -> Arc<Instance> {
    let (before_mb, instance) = (resident_mb(), Arc::new(Instance::default()));
    let mut engine = instance.session.live_engine(RATE_HZ).unwrap();
    for block in (0..FILLING_REPEATS).flat_map(|_| song.chunks(512)) {
        engine.begin_block(Playhead::Free, &Setup::default());
        engine.listen(&[block], |_, _| {});
    }
    instance.session.catch_up();
    if let Some((after_mb, before_mb)) = resident_mb().zip(before_mb) {
        println!(
            "\nOne instance after six hours: {:.1} MB, {} events dropped",
            after_mb - before_mb,
            instance.session.dropped()
        );
    }
    instance
}

/// From the callback that finds an onset to its packet's arrival.
fn osc_delay(song: &[f32]) {
    let (instance, socket) = (Instance::default(), UdpSocket::bind("127.0.0.1:0").unwrap());
    instance
        .session
        .outputs()
        .configure::<Osc>(vec![OscSettings::to(&socket.local_addr().unwrap().to_string())]);
    let (mut engine, mut delays_s, mut packet) =
        (instance.session.live_engine(RATE_HZ).unwrap(), Vec::new(), [0; 256]);
    for block in song.chunks(BLOCK) {
        let mut found = None;
        engine.begin_block(Playhead::Free, &Setup::default());
        engine.listen(&[block], |event, _| {
            found = found.or(matches!(event, Event::Onset(_)).then(Instant::now))
        });
        if let Some(found) = found {
            while socket.recv(&mut packet).is_ok() && !packet.starts_with(b"/rhythmoscope/onset") {}
            delays_s.push(found.elapsed().as_secs_f64());
        }
    }
    let [median_ms, worst_ms] = [0.5, 1.0].map(|share| 1e3 * percentile(&mut delays_s, share));
    println!("\nOSC delay over {} onsets: median {median_ms:.1} ms, worst {worst_ms:.1} ms", delays_s.len());
}

fn main() {
    let song = Song::demo().render(RATE_HZ);
    // First, while the allocator holds no freed memory that it could use again unseen.
    frames(&full_history(&song), &song);
    callbacks(&song);
    idle_worker();
    osc_delay(&song);
}
