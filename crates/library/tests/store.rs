//! The database, in every version that was released.

use rhythmoscope_formats::export::{AudioPrint, Tempo};
use rhythmoscope_library::{AnalysisPool, Corrections, Recording, Store, Track};
use rhythmoscope_synth::write_wav;
use std::fs;
use std::path::Path;
use tempfile::TempDir;

const RATE_HZ: u32 = 22_050;

#[test]
fn a_recording_is_found_among_many_of_its_length_that_are_nearly_alike() {
    let store = Store::unsaved("library.sqlite".as_ref()).unwrap();
    let print = |number: i16, error: i16| AudioPrint {
        duration_ms: 1_000,
        levels: std::array::from_fn(|part| error + if part == 20 { 4 * number } else { -7 }),
    };
    let grid = |number: i16| Corrections {
        grid: Some(vec![Tempo::in_quarters(number.into(), 120.0, 4)]),
        ..Corrections::default()
    };
    (-40..40).for_each(|number| store.correct(&print(number, 0).into(), &grid(number)).unwrap());
    for number in -40..40 {
        assert_eq!(store.history(&print(number, number % 2).into()).unwrap().corrections, grid(number));
        assert_eq!(store.history(&print(number, 2).into()).unwrap().corrections, Corrections::default());
    }
}

/// A second of a sawtooth whose samples are exact in any format.
fn sample_track(folder: &Path) -> Track {
    let (path, saw): (_, Vec<f32>) =
        (folder.join("saw.wav"), (0..RATE_HZ).map(|n| (n % 50) as f32 / 64.0).collect());
    write_wav(&path, &[&saw], RATE_HZ).unwrap();
    AnalysisPool::default().analyse(&path, &drop, &mut |_| {}).unwrap().track
}

#[test]
fn a_database_of_version_1_opens_whole_and_still_knows_its_recording() {
    opens_whole(include_str!("samples/library-v1.sql"));
}

#[test]
fn a_database_of_version_2_opens_whole_and_still_knows_its_recording() {
    opens_whole(include_str!("samples/library-v2.sql"));
}

fn opens_whole(sample: &str) {
    let folder = TempDir::new().unwrap();
    let (path, track) = (folder.path().join("library.sqlite"), sample_track(folder.path()));
    rusqlite::Connection::open(&path).unwrap().execute_batch(sample).unwrap();
    let history =
        Store::open(&path).unwrap().history(&Recording::of(&track, &AnalysisPool::default())).unwrap();
    let Corrections { grid, sections, placed, removed } = history.corrections;
    assert_eq!(sections, None);
    assert_eq!(
        (grid.unwrap()[0].bpm, placed[0].name.as_str(), placed[0].loop_s, removed[0].pad),
        (174.0, "Zoë's", Some(0.25), Some(2))
    );
    assert!(history.can_undo && history.can_redo);
}

#[test]
fn a_later_a_foreign_and_a_damaged_database_are_named_and_left_as_they_are() {
    let folder = TempDir::new().unwrap();
    let [later, foreign, damaged] = ["later", "foreign", "damaged"].map(|name| folder.path().join(name));
    Store::open(&later).unwrap();
    rusqlite::Connection::open(&later).unwrap().execute_batch("PRAGMA user_version = 99").unwrap();
    rusqlite::Connection::open(&foreign).unwrap().execute_batch("CREATE TABLE cues (id)").unwrap();
    fs::write(&damaged, [7; 4_096]).unwrap();
    for (path, cause) in [(later, "version 99"), (foreign, "another program's"), (damaged, "not a database")]
    {
        let before = fs::read(&path).unwrap();
        let failure = Store::open(&path).err().unwrap();
        assert!(failure.path == path && failure.cause.contains(cause), "{failure}");
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}
