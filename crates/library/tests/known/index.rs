//! What the index holds, and what becomes of it when it or its files are harmed.

use crate::studio::{RATE_HZ, Studio, followed, heard, title_of, tune};
use rhythmoscope::recognition::{Fingerprint, KnownTracks, Landmark, TrackIndex};
use rhythmoscope_formats::overwrite::Guard;
use rhythmoscope_formats::replace::Stamp;
use rhythmoscope_library::export::{Destination, Export, ExportFormat, ExportRequest};
use rhythmoscope_library::{Crate, Index};
use rhythmoscope_synth::Song;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

const CATALOGUE: &str = "cache/index/catalogue.sqlite";
/// As many tracks as make a posting file.
const BATCH: u32 = 256;

/// Each has the key 7, and fewer keys of its own the later it comes, so that not every file is merged.
fn filler(number: u32) -> Fingerprint {
    let own_keys = (0..if number < 2 * BATCH { 40 } else { 1 }).map(|place| (number + 1) << 8 | place);
    let landmarks = own_keys.chain([7]).map(|key| Landmark::from_bytes(key, number.to_le_bytes())).collect();
    Fingerprint { landmarks, texture: vec![number.into()] }
}

fn fill(studio: &Studio, numbers: Range<u32>) {
    let index = Index::beside(studio.cache().as_ref());
    for number in numbers {
        let path = studio.at(&format!("music/filler {number}.mp3"));
        fs::write(&path, "").unwrap();
        index.add(&path, Stamp::of(&path).unwrap(), &filler(number));
    }
    assert_eq!(index.take_warning(), None);
}

/// The numbers of the fillers that have a key.
fn fillers_with(tracks: &Crate, key: u32) -> Vec<u32> {
    let mut numbers = Vec::new();
    tracks.postings(key, &mut |_, landmark| numbers.push(u32::from_le_bytes(landmark.to_bytes())));
    numbers.sort_unstable();
    numbers
}

fn posting_files(studio: &Studio) -> Vec<PathBuf> {
    let files = studio.at("cache/index").read_dir().unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|it| it == "postings")).collect()
}

fn sql(catalogue: &Path, statement: &str) {
    rusqlite::Connection::open(catalogue).unwrap().execute_batch(statement).unwrap();
}

fn rewrite(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

#[test]
fn only_a_crate_pays_for_an_index_and_only_once() {
    let studio = Studio::with(&[1, 2]);
    studio.track("music/1.wav");
    assert!(!studio.at("cache/index").exists());
    assert_eq!(studio.gather().unprepared().len(), 2);
    let contents = studio.contents();
    assert_eq!([1, 2, 3].map(|seed| followed(&contents, seed)), [Some("1".into()), Some("2".into()), None]);
    let added = studio.record("music/3.wav", &tune(3));
    assert_eq!(studio.gather().unprepared(), [added]);
    assert_eq!(contents.take_warning(), None);
}

#[test]
fn every_posting_is_found_once_while_two_programs_add_tracks_and_files_are_merged() {
    let studio = Studio::with(&[]);
    std::thread::scope(|scope| {
        scope.spawn(|| fill(&studio, 0..BATCH));
        fill(&studio, BATCH..2 * BATCH);
    });
    // The last turn may have been left out, as the other was at work.
    fill(&studio, 2 * BATCH..2 * BATCH + 1);
    let (first_files, count) = (posting_files(&studio), 4 * BATCH + 10);
    (2 * BATCH + 1..count)
        .for_each(|it| fs::write(studio.at(&format!("music/filler {it}.mp3")), "").unwrap());
    let mut tracks = Crate::new(&studio.gather());
    assert!(fillers_with(&tracks, 7).into_iter().eq(0..2 * BATCH + 1));

    fill(&studio, 2 * BATCH + 1..count);
    tracks.refresh();
    assert!(fillers_with(&tracks, 7).into_iter().eq(0..count));
    assert!((0..count).all(|number| fillers_with(&tracks, (number + 1) << 8) == [number]));
    assert_eq!((first_files.len(), posting_files(&studio).len()), (1, 2));
    assert!(first_files[0].exists(), "a few more tracks have rewritten the rest");
}

#[test]
fn a_damaged_index_is_made_again_with_a_warning_and_no_loss_to_the_result() {
    let studio = Studio::with(&[1]);
    let (catalogue, contents) = (studio.at(CATALOGUE), studio.contents());
    let harms: [&dyn Fn(); 7] = [
        &|| fs::write(&catalogue, [7; 5_000]).unwrap(),
        &|| rewrite(&catalogue, |bytes| bytes.truncate(bytes.len() / 2)),
        &|| rewrite(&catalogue, |bytes| bytes[20_000..].fill(0xff)),
        &|| sql(&catalogue, "PRAGMA user_version = 99"),
        &|| sql(&catalogue, "UPDATE fingerprints SET texture = unhex(replace(hex(texture), 'A', 'B'))"),
        &|| sql(&catalogue, "UPDATE fingerprints SET landmarks = substr(landmarks, 1, 80)"),
        &|| sql(&catalogue, "DROP TABLE posting_files"),
    ];
    for (number, harm) in harms.iter().enumerate() {
        harm();
        assert_eq!(followed(&contents, 1).as_deref(), Some("1"), "{number}");
        assert!(contents.take_warning().unwrap().cause.contains("is made again"), "{number}");
        assert_eq!(
            (followed(&contents, 1).as_deref(), contents.take_warning()),
            (Some("1"), None),
            "{number}"
        );
    }
    fs::remove_dir_all(studio.at("cache")).unwrap();
    assert_eq!((followed(&contents, 1).as_deref(), contents.take_warning()), (Some("1"), None));
}

#[test]
fn a_damaged_posting_file_is_made_again_from_the_catalogue_and_litter_is_cleared() {
    let studio = Studio::with(&[1]);
    let contents = studio.contents();
    fill(&studio, 0..BATCH);
    let harms: [fn(&Path); 4] = [
        |file| rewrite(file, |bytes| bytes.iter_mut().rev().skip(2_048).for_each(|byte| *byte ^= 1)),
        |file| rewrite(file, |bytes| bytes.iter_mut().rev().take(100).for_each(|byte| *byte = 0)),
        |file| rewrite(file, |bytes| bytes.truncate(100)),
        // As a kill leaves one that was not yet listed.
        |file| fs::rename(file, file.with_file_name("0.postings")).unwrap(),
    ];
    for (number, harm) in harms.iter().enumerate() {
        harm(&posting_files(&studio)[0]);
        assert_eq!(contents.unprepared().len(), 0);
        assert_eq!(followed(&contents, 1).as_deref(), Some("1"), "{number}");
        assert!(contents.take_warning().is_some() && posting_files(&studio).len() == 1, "{number}");
    }
}

#[test]
fn where_no_index_can_be_kept_the_crate_works_without_one() {
    let studio = Studio::with(&[1]);
    fs::write(studio.at("cache"), "a file, where a folder should be").unwrap();
    let contents = studio.contents();
    assert_eq!(followed(&contents, 1).as_deref(), Some("1"));
    assert!(contents.take_warning().unwrap().cause.contains("cannot be kept"));
}

#[test]
fn a_file_that_has_changed_or_left_is_not_recognised_as_it_was() {
    let studio = Studio::with(&[1, 2]);
    let before = Crate::new(&studio.contents());
    let other = Song { bpm: 150.0, ..Song::varied(10, 3) }.render(RATE_HZ);
    studio.record("music/1.wav", &other);
    fs::rename(studio.at("music/2.wav"), studio.at("2.wav")).unwrap();
    assert_eq!([1, 2].map(|seed| title_of(&before, seed)), [None, None]);
    let after = Crate::new(&studio.contents());
    assert_eq!([1, 2].map(|seed| title_of(&after, seed)), [None, None]);
    assert_eq!(heard(&after, &other).unwrap().title, "1");
}

#[test]
fn a_file_that_is_cut_short_is_known_as_far_as_it_goes() {
    let studio = Studio::with(&[1]);
    studio.contents();
    rewrite(&studio.at("music/1.wav"), |bytes| bytes.truncate(bytes.len() * 5 / 8));
    let track = heard(&Crate::new(&studio.contents()), &tune(1)).unwrap();
    assert!((track.duration_s - 10.0).abs() < 0.01, "{}", track.duration_s);
}

#[test]
fn tagging_a_file_does_not_index_it_again() {
    let studio = Studio::with(&[1]);
    let (contents, path, store, pool) =
        (studio.contents(), studio.at("music/1.wav"), studio.store(), studio.pool());
    let (format, destination, untagged) =
        (ExportFormat::Serato, Destination::InPlace, fs::read(&path).unwrap());
    let request =
        ExportRequest { format, destination, template: None, uses_corrections: true, offset_ms: 0.0 };
    let mut export = Export::new(request, Guard::new([&path]), &store, &pool).unwrap();
    assert!(export.add(pool.analyse(&path, &drop, &mut |_| {}).unwrap()).is_ok());
    assert!(fs::read(&path).unwrap() != untagged);
    assert_eq!((contents.unprepared().len(), followed(&contents, 1).as_deref()), (0, Some("1")));
}
