//! The Library page, by mouse and keyboard.

mod common;

use egui::{Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use rhythmoscope_formats::dj::serato::TaggedFile;
use rhythmoscope_gui::library::LibraryPage;
use rhythmoscope_library::{AnalysisPool, Cache, Corrections, Recording, Store, Track, serato_tags};
use rhythmoscope_synth::{Part, Song, write_wav};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempDir;

const RATE_HZ: u32 = 22_050;

type Page = Harness<'static, LibraryPage>;

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

/// Two tracks and a broken file under `music`. Exports go to `out`.
fn home() -> TempDir {
    let home = TempDir::new().unwrap();
    fs::create_dir(home.path().join("music")).unwrap();
    for (name, bpm) in [("alpha", 128.0), ("beta", 120.0)] {
        let audio = Song::new(bpm, [Part::house(12)]).render(RATE_HZ);
        write_wav(&home.path().join(format!("music/{name}.wav")), &[&audio], RATE_HZ).unwrap();
    }
    fs::write(home.path().join("music/broken.mp3"), "").unwrap();
    store(&home).choose("export_folder", &home.path().join("out")).unwrap();
    home
}

fn store(home: &TempDir) -> Store {
    Store::open(&home.path().join("library.sqlite")).unwrap()
}

fn open(home: &TempDir) -> Page {
    let page =
        LibraryPage::new(home.path().join("library.sqlite"), Some(home.path().join("cache")), |_, _| {});
    Harness::builder()
        .with_size(vec2(1_000.0, 700.0))
        .with_step_dt(0.02)
        .build_ui_state(|ui, page| page.ui(ui), page)
}

fn drop_in(page: &mut Page, path: PathBuf) {
    page.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path)));
    page.step();
}

fn wait_until(page: &mut Page, is_so: impl Fn(&Page) -> bool) {
    for _ in 0..6_000 {
        page.step();
        if is_so(page) {
            return page.run_steps(3);
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("it never came:\n{:#?}", page.root());
}

fn shows(page: &Page, part_of_label: &str) -> bool {
    page.query_all_by_label_contains(part_of_label).next().is_some()
}

fn analysed(home: &TempDir) -> Page {
    let mut page = open(home);
    drop_in(&mut page, home.path().join("music"));
    wait_until(&mut page, |page| shows(page, "alpha: ") && !shows(page, "Pause analysis"));
    page
}

fn click(page: &mut Page, labels: &[&str]) {
    for label in labels {
        page.query_by_label(label).unwrap_or_else(|| page.get_by_label_contains(label)).click();
        page.run_steps(4);
    }
}

fn drag(page: &mut Page, from: Pos2, to: Pos2) {
    page.hover_at(from);
    page.drag_at(from);
    [from.lerp(to, 0.5), to].into_iter().for_each(|place| page.hover_at(place));
    page.drop_at(to);
    page.run_steps(4);
}

/// As the command line finds it in the cache.
fn cached(home: &TempDir, name: &str) -> Track {
    let pool =
        AnalysisPool { cache: Cache::open(Some(home.path().join("cache"))), ..AnalysisPool::default() };
    let analysis = pool.analyse(&home.path().join(name), &drop, &mut |_| {}).unwrap();
    assert!(analysis.is_remembered, "{name} is not cached");
    analysis.track
}

fn corrections(home: &TempDir, name: &str) -> Corrections {
    store(home).history(&Recording::of(&cached(home, name), &AnalysisPool::default())).unwrap().corrections
}

#[test]
fn a_dropped_folder_is_analysed_sorted_and_filtered_and_a_failure_has_its_cause() {
    let home = home();
    let mut page = analysed(&home);
    assert!(shows(&page, "broken.mp3: the file is empty"));
    let is_above = |page: &Page| {
        page.get_by_label_contains("alpha: ").rect().top() < page.get_by_label_contains("beta: ").rect().top()
    };
    assert!(is_above(&page));
    click(&mut page, &["BPM"]);
    assert!(!is_above(&page));

    page.get_by_role(egui::Role::TextInput).focus();
    page.get_by_role(egui::Role::TextInput).type_text("ALP");
    page.run_steps(3);
    assert!(shows(&page, "alpha: ") && !shows(&page, "beta: "));

    let mut page = open(&home);
    wait_until(&mut page, |page| shows(page, "the file is empty"));
    click(&mut page, &["Show: All", "Failed (1)", "Show: Failed", "Take the 1 track on show"]);
    let page = open(&home);
    assert!(shows(&page, "beta") && !shows(&page, "broken"));
}

#[test]
fn a_paused_analysis_takes_up_nothing_until_it_is_resumed() {
    let home = home();
    let mut page = open(&home);
    page.state_mut().list().unwrap().pause(true);
    drop_in(&mut page, home.path().join("music"));
    wait_until(&mut page, |page| shows(page, "0 of 3"));
    // Another list gets through the same tracks meanwhile, so this one has had the time.
    analysed(&self::home());
    page.run_steps(3);
    assert!(shows(&page, "0 of 3") && shows(&page, "broken.mp3: waiting"));
    click(&mut page, &["Resume"]);
    wait_until(&mut page, |page| shows(page, "the file is empty") && !shows(page, "waiting"));
}

#[test]
fn corrections_outlive_a_restart_and_a_moved_and_retagged_file_and_can_be_undone() {
    let home = home();
    let mut page = analysed(&home);
    click(&mut page, &["beta: "]);
    let (flag, lane) =
        (page.get_by_label_contains("Cue 1 ").rect().center(), page.get_by_label("Waveform").rect());
    let four_seconds = vec2(lane.width() * 4.0 / cached(&home, "music/beta.wav").duration_s as f32, 0.0);
    drag(&mut page, flag, flag + four_seconds);
    click(&mut page, &["Rename", "Vocal", "×2"]);
    let made = corrections(&home, "music/beta.wav");
    let [cue] = &made.placed[..] else { panic!("{made:?}") };
    assert!((cue.time_s - 4.0).abs() < 0.02 && cue.name == "Vocal" && cue.pad == Some(0), "{cue:?}");
    assert_eq!(made.grid.as_ref().unwrap()[0].bpm, 240.0);
    assert_eq!(corrections(&home, "music/alpha.wav"), Corrections::default());
    drop(page);

    let (old, new) = (home.path().join("music/beta.wav"), home.path().join("gamma.wav"));
    let file = TaggedFile::open(&old).unwrap();
    file.write(&serato_tags(&file, file.tags(), &cached(&home, "music/beta.wav")).unwrap(), &new, |_| Ok(()))
        .unwrap();
    fs::remove_file(old).unwrap();
    let mut page = open(&home);
    drop_in(&mut page, new);
    wait_until(&mut page, |page| shows(page, "gamma: corrected"));
    click(&mut page, &["gamma: ", "Undo"]);
    assert_eq!(corrections(&home, "gamma.wav"), Corrections { grid: None, ..made.clone() });
    click(&mut page, &["Redo"]);
    assert_eq!(corrections(&home, "gamma.wav"), made);
    click(&mut page, &["1  Vocal", "Delete", "8  empty"]);
    assert_eq!(
        corrections(&home, "gamma.wav").placed.iter().map(|cue| cue.pad).collect::<Vec<_>>(),
        [Some(7)]
    );
    click(&mut page, &["Reset"]);
    assert_eq!(corrections(&home, "gamma.wav"), Corrections::default());
}

#[test]
fn an_export_says_what_it_will_write_and_then_how_to_import_it() {
    let home = home();
    let (mut page, track) = (analysed(&home), home.path().join("music/alpha.wav"));
    let original = fs::read(&track).unwrap();
    click(
        &mut page,
        &["Pads: by section", "mixing", "Pads: mixing", "Edit this template", "Pad 2", "Save", "Export…"],
    );
    let saved = fs::read_to_string(home.path().join("templates/my mixing.json")).unwrap();
    assert!(saved.contains("Mix out") && !saved.contains("Intro loop") && shows(&page, "Pads: my mixing"));
    assert!(
        shows(&page, "Copies of 2 tracks")
            && shows(&page, "failed: 1 track")
            && !home.path().join("out").exists()
    );

    let export = |page: &mut Page, labels: &[&str], advice: &str| {
        click(page, labels);
        wait_until(page, |page| shows(page, "OK") && !shows(page, "Pause analysis"));
        assert!(shows(page, "one: 2 tracks") && shows(page, advice), "{:#?}", page.root());
        click(page, &["OK", "Export…"]);
    };
    let start = |page: &mut Page| page.get_by_role_and_label(egui::Role::Button, "Export").click();
    start(&mut page);
    export(&mut page, &[], "drag the folder onto a crate");
    assert_eq!(fs::read(&track).unwrap(), original);
    for _ in 0..2 {
        click(&mut page, &["rekordbox: new tracks"]);
        start(&mut page);
        export(&mut page, &[], "Import To Collection");
    }
    assert!(fs::read_to_string(home.path().join("out/cues.xml")).unwrap().contains(r#"Name="Start""#));
    export(&mut page, &["tag my own files", "Change my files"], "Rescan");
    assert_eq!(fs::read(&track).unwrap(), fs::read(home.path().join("out/Serato/alpha.wav")).unwrap());
    export(&mut page, &["undo the tagging", "Change my files"], "alpha.wav");
    assert_eq!(fs::read(&track).unwrap(), original);
}

#[test]
fn an_offset_moves_what_is_exported_and_is_remembered() {
    let home = home();
    let mut page = analysed(&home);
    click(&mut page, &["Export…", "rekordbox: new tracks"]);
    type_into(&mut page, "0 ms", "250");
    page.get_by_role_and_label(egui::Role::Button, "Export").click();
    wait_until(&mut page, |page| shows(page, "Done: 2 tracks"));
    let downbeat_s = cached(&home, "music/beta.wav").tempo_map[0].time_s + 0.25;
    let collection = fs::read_to_string(home.path().join("out/cues.xml")).unwrap();
    assert!(collection.contains(&format!(r#"Inizio="{downbeat_s:.3}" Bpm="120"#)), "{collection}");
    assert_eq!(store(&home).choice("export_offset_ms"), Ok(Some(250.0)));
}

#[cfg(target_os = "linux")]
#[test]
fn a_track_that_traktor_could_not_find_is_named_and_left_out() {
    let home = home();
    let latin = rhythmoscope_formats::path_from_bytes(b"music/Caf\xe9.wav".into());
    let mut page = analysed(&home);
    page.ctx.set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    fs::copy(home.path().join("music/beta.wav"), home.path().join(&latin)).unwrap();
    drop_in(&mut page, home.path().join(latin));
    wait_until(&mut page, |page| shows(page, "Caf\u{fffd}: ") && !shows(page, "Pause analysis"));
    click(&mut page, &["Export…", "Traktor: new tracks"]);
    page.get_by_role_and_label(egui::Role::Button, "Export").click();
    wait_until(&mut page, |page| shows(page, "Done: 2 tracks"));
    assert!(shows(&page, "Caf\u{fffd}.wav: Traktor cannot find"), "{:#?}", page.root());
    assert!(!fs::read_to_string(home.path().join("out/cues.nml")).unwrap().contains("Caf"));
}

#[test]
fn a_shorter_edit_that_is_saved_over_a_listed_track_gets_its_own_cues() {
    let home = home();
    let (mut page, path) = (analysed(&home), home.path().join("music/alpha.wav"));
    write_wav(&path, &[&Song::new(100.0, [Part::house(4)]).render(RATE_HZ)], RATE_HZ).unwrap();
    let untagged = TaggedFile::open(&path).unwrap();
    click(&mut page, &["Export…", "tag my own files", "Change my files"]);
    wait_until(&mut page, |page| shows(page, "Done: 2 tracks") && !shows(page, "Pause analysis"));
    let edit = cached(&home, "music/alpha.wav");
    assert_eq!(edit.bpm.map(f64::round), Some(100.0));
    assert_eq!(
        *TaggedFile::open(&path).unwrap().tags(),
        serato_tags(&untagged, untagged.tags(), &edit).unwrap()
    );
}

#[test]
fn tracks_that_were_taken_off_the_list_come_back_to_their_places_even_after_a_restart() {
    let home = home();
    let mut page = analysed(&home);
    type_into(&mut page, "Search", "alp");
    click(&mut page, &["Show: All", "Take the 1 track on show"]);
    let mut page = open(&home);
    click(&mut page, &["Show: All", "Take the 2 tracks on show"]);
    assert!(shows(&page, "Drop your music here") && shows(&page, "Taken off the list: 2 tracks"));
    click(&mut page, &["Undo removal"]);
    assert!(shows(&page, "beta") && !shows(&page, "alpha"));
    // The button moves up when the bar of progress goes.
    wait_until(&mut page, |page| !shows(page, "Pause analysis"));
    click(&mut page, &["Undo removal"]);
    let top = |name| page.get_by_label_contains(name).rect().top();
    assert!(top("alpha") < top("beta") && !shows(&page, "Taken off"));
}

#[test]
fn another_range_of_tempo_is_asked_about_before_anything_is_analysed_again() {
    let home = home();
    let mut page = analysed(&home);
    let [lowest, highest] = rhythmoscope_gui::USUAL_RANGES_BPM[0];
    let range = format!("{lowest}–{highest} BPM");
    click(&mut page, &["Analysis: any tempo", &range]);
    assert!(shows(&page, "analyses the whole list again, 3 tracks"));
    click(&mut page, &["Cancel"]);
    assert!(shows(&open(&home), "Analysis: any tempo"));
    click(&mut page, &["Analysis: any tempo", &range, "Analyse again"]);
    assert!(shows(&open(&home), &format!("Analysis: {range}")));
}

/// Empties the field that has this hint or this value, and types a key in each frame.
fn type_into(page: &mut Page, shown: &str, text: &str) {
    let is_it = |field: &egui_kittest::Node| {
        field.accesskit_node().placeholder() == Some(shown) || field.value().as_deref() == Some(shown)
    };
    page.get_all_by_role(egui::Role::TextInput)
        .chain(page.query_all_by_role(egui::Role::SpinButton))
        .find(is_it)
        .unwrap()
        .click();
    page.run_steps(2);
    common::type_from_empty(page, text, |_| {});
    common::press(page, egui::Key::Enter);
}

#[test]
fn every_text_field_takes_its_text_key_by_key() {
    let home = home();
    let mut page = analysed(&home);
    click(&mut page, &["beta: ", "8  empty"]);
    type_into(&mut page, "Cue", "my drop");
    assert!(shows(&page, "8  my drop") && page.query_by_label("Play").is_some());
    type_into(&mut page, "120.00 BPM", "174.5");
    assert_eq!(corrections(&home, "music/beta.wav").grid.unwrap()[0].bpm, 174.5);
    type_into(&mut page, "Search", "be ta");
    assert!(shows(&page, "beta: ") && !shows(&page, "alpha: ") && page.query_by_label("Play").is_some());

    click(&mut page, &["Pads: by section", "New template…", "Pad 1"]);
    type_into(&mut page, "Cue", "first one");
    type_into(&mut page, "0", "16");
    type_into(&mut page, "my pads", "a/b");
    click(&mut page, &["Save"]);
    type_into(&mut page, "a/b", "late night");
    click(&mut page, &["Save"]);
    let saved = fs::read_to_string(home.path().join("templates/late night.json")).unwrap();
    assert!(saved.contains("first one") && saved.contains("16 b"), "{saved}");
}

#[test]
fn sections_are_split_moved_named_and_joined_by_mouse_and_the_cues_follow() {
    let home = home();
    let mut page = analysed(&home);
    click(&mut page, &["beta: "]);
    let (heard, lane) = (cached(&home, "music/beta.wav"), page.get_by_label("Waveform").rect());
    let x_of = |time_s: f64| lane.left() + lane.width() * (time_s / heard.duration_s) as f32;
    let corrected = || heard.clone().corrected(corrections(&home, "music/beta.wav"), None);
    let drops_s = || {
        let drops = corrected().sections.into_iter().filter(|it| it.kind == rhythmoscope::ChangeKind::Drop);
        drops.map(|drop| (10.0 * drop.start).round() / 10.0).collect::<Vec<_>>()
    };
    let drag_edge = |page: &mut Page, to_s: f64| {
        let edge = page.get_by_label("Start of section 2").rect().center();
        drag(page, edge, Pos2::new(x_of(to_s), edge.y));
    };
    let choose_role = |page: &mut Page, role: &str| {
        page.get_by_role_and_label(egui::Role::ComboBox, "Section").click();
        page.run_steps(4);
        click(page, &[role]);
    };

    // Bars last 2 s.
    let in_the_third_bar = Pos2::new(x_of(4.6), lane.center().y);
    drag(&mut page, in_the_third_bar, in_the_third_bar);
    click(&mut page, &["Split", "Section 1: "]);
    choose_role(&mut page, "Build");
    click(&mut page, &["Section 2: "]);
    choose_role(&mut page, "Drop");
    assert_eq!(drops_s(), [4.0]);
    drag_edge(&mut page, 8.7);
    assert_eq!(drops_s(), [8.0]);
    click(&mut page, &["Start later"]);
    assert!(drops_s() == [10.0] && shows(&page, "Fires a drop at 0:") && shows(&page, "Cue 2 Drop"));
    drag_edge(&mut page, 0.1);
    assert_eq!(drops_s(), [2.0]);
    click(&mut page, &["Snap"]);
    drag_edge(&mut page, 8.7);
    assert_eq!((drops_s(), corrected().cues()[1].time_s), (vec![8.7], corrected().sections[1].start));

    click(&mut page, &["Join previous"]);
    assert!(drops_s().is_empty() && shows(&page, "Section 1: Drop"));
    click(&mut page, &["Undo", "Undo", "Redo"]);
    assert_eq!(drops_s(), [8.7]);
    click(&mut page, &["Reset"]);
    assert_eq!(corrected().sections, heard.sections);
}
