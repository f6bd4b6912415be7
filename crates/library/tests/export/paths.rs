//! Paths that libraries list, and those that a format cannot hold.

use super::{SONG, text, track};
use rhythmoscope_formats::dj::{DjLibrary, Program};
use rhythmoscope_formats::export::write_cue_sheet;
use rhythmoscope_library::{Track, write_collection, write_library_copy};
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const COMPOSED: &str = "Caf\u{e9}/No\u{eb}l.wav";
const DECOMPOSED: &str = "Cafe\u{301}/Noe\u{308}l.wav";

fn write(folder: &TempDir, name: &str, contents: &str) -> PathBuf {
    let path = folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, contents).unwrap();
    path
}

fn track_at(path: impl Into<PathBuf>) -> Track {
    Track { path: path.into(), ..track(&SONG) }
}

fn virtual_dj(listed: &str) -> String {
    format!(r#"<VirtualDJ_Database><Song FilePath="{listed}"></Song></VirtualDJ_Database>"#)
}

fn assert_gets_cues(library: &Path, file: &Path) {
    let (original, library) = (fs::read_to_string(library).unwrap(), DjLibrary::read(library).unwrap());
    assert_eq!(library.paths().collect::<Vec<_>>(), [file], "{original}");
    let copy = text(|out| write_library_copy(&library, out, &[track_at(file)]));
    assert!(
        copy.contains("Drop A") && copy.starts_with(&original[..original.find(".wav").unwrap()]),
        "{copy}"
    );
}

#[test]
fn a_database_on_its_drive_means_that_drive_whatever_it_calls_it() {
    let drive = TempDir::new().unwrap();
    let file = write(&drive, "Music/a.wav", "");
    for listed in
        ["D:/Music/a.wav", r"z:\Music\a.wav", "/Volumes/My USB/Music/a.wav", r"\Music\a.wav", "Music/a.wav"]
    {
        assert_gets_cues(&write(&drive, "VirtualDJ/database.xml", &virtual_dj(listed)), &file);
    }
    let file = write(&drive, COMPOSED, "");
    assert_gets_cues(
        &write(&drive, "VirtualDJ/database.xml", &virtual_dj(&format!("E:/{DECOMPOSED}"))),
        &file,
    );
}

#[test]
fn a_database_at_home_or_elsewhere_means_what_it_says() {
    let home = TempDir::new().unwrap();
    let file = write(&home, "Music/a.wav", "");
    assert_gets_cues(
        &write(&home, "Documents/VirtualDJ/database.xml", &virtual_dj(file.to_str().unwrap())),
        &file,
    );
    assert_gets_cues(
        &write(&home, "Backup/database.xml", &virtual_dj("Q:/Music/a.wav")),
        "Q:/Music/a.wav".as_ref(),
    );
}

#[test]
fn every_library_finds_accents_that_the_disk_spells_the_other_way() {
    for (on_disk, listed) in [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)] {
        let folder = TempDir::new().unwrap();
        let (file, listed) = (write(&folder, on_disk, ""), folder.path().join(listed));
        let without_cues = [Track { sections: Vec::new(), ..track_at(&listed) }];
        let collection = |program: Program| text(|out| write_collection(program, out, &without_cues));
        for library in [
            collection(Program::Rekordbox),
            collection(Program::Traktor),
            virtual_dj(listed.to_str().unwrap()),
        ] {
            assert_gets_cues(&write(&folder, "library.xml", &library), &file);
        }
    }
}

#[test]
fn a_cue_sheet_is_refused_only_if_the_name_in_it_would_be_wrong() {
    for (name, cause) in [("12\" Mix.wav", "a quotation mark"), ("a\nb.wav", "a line break")] {
        let track = track_at(Path::new("/Music").join(name));
        assert!(write_cue_sheet(Vec::new(), &track.summary(), None).unwrap_err().to_string().contains(cause));
    }
    let sheet = text(|out| write_cue_sheet(out, &track_at("/12\" Singles/a.wav").summary(), None));
    assert!(sheet.contains("FILE \"a.wav\" WAVE"));
}

#[cfg(unix)]
#[test]
fn a_name_that_is_not_text_suits_only_rekordbox() {
    for name in [&b"/Music/Caf\xe9.wav"[..], b"/Music/a\x01.wav"] {
        let track = track_at(rhythmoscope_formats::path_from_bytes(name.into()));
        assert_eq!(Program::Traktor.check_path(&track.summary()).unwrap_err().path, track.path);
        assert!(write_cue_sheet(Vec::new(), &track.summary(), None).is_err());
        assert_eq!(Program::Rekordbox.check_path(&track.summary()), Ok(()));
    }
}
