//! The Library page's frames with 50,000 tracks: layout and tessellation, without the graphics card.

use egui::epaint::{ClippedShape, Shape};
use egui::{Event, Modifiers, MouseWheelUnit, PointerButton, Pos2, RawInput, Rect, TouchPhase, pos2, vec2};
use rhythmoscope_gui::library::LibraryPage;
use rhythmoscope_library::Track;
use rhythmoscope_synth::Song;
use std::collections::HashSet;
use std::time::Instant;

const TRACKS: usize = 50_000;
const RATE_HZ: u32 = 22_050;
/// Where the search field and the headings of artist, title, BPM and energy lie.
const SEARCH: Pos2 = pos2(150.0, 10.0);
const HEADINGS_X: [f32; 4] = [80.0, 300.0, 510.0, 600.0];
const HEADINGS_Y: f32 = 33.0;

fn click(pos: Pos2) -> Vec<Event> {
    let button = |pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    vec![Event::PointerMoved(pos), button(true), button(false)]
}

fn main() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let report = rhythmoscope::analyze(&[Song::demo().render(RATE_HZ)], RATE_HZ, Default::default()).unwrap();
    let mut page =
        LibraryPage::new(folder.path().join("library.sqlite"), Some(folder.path().join("cache")), |_, _| {});
    for number in 0..TRACKS {
        let (sections, duration_s) = (report.sections.clone(), report.source.duration);
        let mut track =
            Track { path: format!("{number}.mp3").into(), sections, duration_s, ..Track::default() };
        let mut words = |length| Some((0..length).map(|_| random.alphabetic()).collect());
        (track.tags.artist, track.tags.title) = (words(14), words(30));
        track.bpm = Some(80.0 + 100.0 * random.f64());
        page.list().unwrap().put(track);
    }

    let context = egui::Context::default();
    let mut frame = |events: Vec<Event>| {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1_120.0, 720.0)));
        let start = Instant::now();
        let mut output =
            context.run_ui(RawInput { screen_rect, events, ..RawInput::default() }, |ui| page.ui(ui));
        output.textures_delta.clear();
        let text = |shape: &ClippedShape| match &shape.shape {
            Shape::Text(text) => Some(text.galley.text().to_owned()),
            _ => None,
        };
        let texts: String = output.shapes.iter().filter_map(text).collect();
        std::hint::black_box(context.tessellate(output.shapes, 1.0));
        (1e3 * start.elapsed().as_secs_f64(), texts)
    };
    (0..5).for_each(|_| _ = frame(Vec::new()));
    let wheel = Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, -900.0),
        phase: TouchPhase::Move,
        source: egui::MouseWheelSource::Unknown,
        modifiers: Modifiers::NONE,
    };
    let scrolling = vec![vec![Event::PointerMoved(pos2(500.0, 400.0)), wheel]; 500];
    let sorting = HEADINGS_X.repeat(10).into_iter().map(|x| click(pos2(x, HEADINGS_Y))).collect();
    let typing = [click(SEARCH)]
        .into_iter()
        .chain("e a i o u".chars().map(|letter| vec![Event::Text(letter.into())]))
        .collect();
    println!("\n| a frame with {TRACKS} tracks | median | worst |\n| --- | --- | --- |");
    for (name, frames) in [("scrolling", scrolling), ("sorting", sorting), ("typing a search", typing)] {
        let (mut times_ms, texts): (Vec<f64>, HashSet<String>) = frames.into_iter().map(&mut frame).unzip();
        assert!(texts.len() >= 4, "{name} changed nothing, so the layout has moved");
        times_ms.sort_by(f64::total_cmp);
        println!(
            "| {name} | {:.1} ms | {:.1} ms |",
            times_ms[times_ms.len() / 2],
            times_ms[times_ms.len() - 1]
        );
    }
}
