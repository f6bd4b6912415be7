//! The stage page while a track of the library plays.

mod common;

use common::click;
use egui::Vec2;
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use rhythmoscope::Role;
use rhythmoscope::recognition::{KnownTracks, TrackId};
use rhythmoscope_gui::{Editor, Host, Instance};
use rhythmoscope_library::{Corrections, Crate, SectionEdit, TrackList};
use rhythmoscope_session::{LiveEngine, Playhead, Setup};
use rhythmoscope_synth::{Part, Song, write_wav};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tempfile::TempDir;

const RATE_HZ: u32 = 22_050;
const BAR_S: f64 = 2.0;

struct HostWithLibrary;

impl Host for HostWithLibrary {
    fn setup(&self) -> Setup {
        Setup::default()
    }

    fn apply(&mut self, _: Setup) {}

    fn has_library(&self) -> bool {
        true
    }
}

fn eventually(mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !is_so() {
        assert!(Instant::now() < deadline, "it never came");
        std::thread::sleep(Duration::from_millis(20));
    }
}

fn play(instance: &Instance, engine: &mut LiveEngine, audio: &[f32]) {
    for block in audio.chunks(1_024) {
        engine.begin_block(Playhead::Free, &Setup::default());
        engine.listen(&[block], |_, _| {});
        instance.session.wait_for_recogniser();
    }
    instance.session.catch_up();
}

#[test]
fn a_listed_track_is_indexed_unasked_and_the_stage_counts_to_its_corrected_drop_until_a_stranger_comes() {
    let home = TempDir::new().unwrap();
    let (path, database) = (home.path().join("Night Drive.wav"), home.path().join("library.sqlite"));
    let audio = Song::varied(20, 1).render(RATE_HZ);
    write_wav(&path, &[&audio], RATE_HZ).unwrap();
    let mut list = TrackList::open(&database, Some(home.path().join("lost cache"))).unwrap();
    list.add(vec![path.clone()]);
    eventually(|| {
        list.update();
        list.settled(&path).is_some()
    });

    // One section, and then a drop in bar 13, where the music has none.
    let heard = list.analysed(&path).unwrap().track(None);
    let joins = heard.sections.iter().skip(1).map(|_| SectionEdit::Join { kept: 0, absorbed: 1 });
    let drop = [
        SectionEdit::SetRole(0, Role::Build),
        SectionEdit::Split(0, 12.0 * BAR_S),
        SectionEdit::SetRole(1, Role::Drop),
    ];
    let corrected = joins.chain(drop).fold(heard.clone(), |track, edit| {
        let sections = track.sections_after(edit);
        track.corrected(Corrections { sections, ..Corrections::default() }, None)
    });
    list.change(&heard, |store, recording| store.correct(recording, &corrected.corrections));

    let mut tracks = Crate::of_library(&database, Some(home.path().join("cache"))).unwrap();
    eventually(|| {
        tracks.refresh();
        (0..2).any(|id| tracks.track(TrackId(id)).is_some())
    });
    let instance = Arc::new(Instance::default());
    instance.session.set_known_tracks(Some(Box::new(tracks)));
    let (mut engine, mut editor) =
        (instance.session.live_engine(RATE_HZ).unwrap(), Editor::new(Arc::clone(&instance)));
    let builder = Harness::builder().with_size(Vec2::from(instance.view.lock().size));
    let mut stage = builder.build_ui_state(move |ui, host| editor.ui(ui, host), HostWithLibrary);
    click(&mut stage, "Stage");
    stage.get_by_label_contains("GUESSING. No track from the Library");
    click(&mut stage, "Only known drops");
    assert!(instance.session.desk().settings().known_drops_only);

    let until = |bars: f64| (bars * BAR_S * f64::from(RATE_HZ)) as usize;
    play(&instance, &mut engine, &audio[..until(7.25)]);
    stage.run_steps(2);
    stage.get_by_label_contains("KNOWN. Night Drive. 0:1");
    stage.get_by_label_contains("Bars to the drop: 5.");
    play(&instance, &mut engine, &audio[until(7.25)..until(11.375)]);
    stage.run_steps(2);
    stage.get_by_label_contains("Beats to the drop: 3.");

    play(&instance, &mut engine, &Song { seed: 7, ..Song::new(97.0, [Part::breakdown(6)]) }.render(RATE_HZ));
    stage.run_steps(2);
    stage.get_by_label_contains("GUESSING. No track from the Library. No drop will fire");
}
