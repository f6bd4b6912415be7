//! Faults at the last moment of a tagging. `tests/python/test_serato.py` reads the tags of every container.

use super::pads::templated;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::dj::serato::TaggedFile;
use rhythmoscope_library::serato_tags;
use std::fs;
use std::path::{Path, PathBuf};

/// A track on a drive of its own.
fn drive() -> (tempfile::TempDir, PathBuf, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("drive/a.wav");
    fs::create_dir(folder.path().join("drive")).unwrap();
    rhythmoscope_synth::write_wav(&path, &[&[0.25; 9_000]], 22_050).unwrap();
    let bytes = fs::read(&path).unwrap();
    (folder, path, bytes)
}

fn tag(
    file: &TaggedFile,
    path: &Path,
    at_the_last: impl FnOnce(&Path) -> Result<(), FileError>,
) -> Result<(), FileError> {
    file.write(&serato_tags(file, file.tags(), &templated())?, path, at_the_last)
}

#[test]
fn a_drive_that_is_pulled_before_the_rename_keeps_the_old_track() {
    let (folder, path, old) = drive();
    let [drive, pulled] = ["drive", "pulled"].map(|name| folder.path().join(name));
    let failure = tag(&TaggedFile::open(&path).unwrap(), &path, |_| {
        fs::rename(&drive, &pulled).unwrap();
        Ok(())
    });
    assert_eq!((failure.unwrap_err().path, fs::read(pulled.join("a.wav")).unwrap()), (path, old));
}

#[test]
fn a_tagging_that_cannot_be_recorded_is_not_made() {
    let (_folder, path, old) = drive();
    let failure = tag(&TaggedFile::open(&path).unwrap(), &path, |_| Err(FileError::new(&path, "disk full")));
    assert_eq!((failure.unwrap_err().cause.as_str(), fs::read(&path).unwrap()), ("disk full", old));
    assert_eq!(path.parent().unwrap().read_dir().unwrap().count(), 1);
}

#[test]
fn an_edit_while_the_tagging_is_recorded_stays_even_if_it_keeps_the_size_and_the_date() {
    let (_folder, path, mut theirs) = drive();
    let date = path.metadata().unwrap().modified().unwrap();
    theirs[100] ^= 1;
    let failure = tag(&TaggedFile::open(&path).unwrap(), &path, |_| {
        fs::write(&path, &theirs).unwrap();
        fs::File::options().write(true).open(&path).unwrap().set_modified(date).unwrap();
        Ok(())
    });
    assert!(failure.unwrap_err().cause.contains("another program changed"));
    assert_eq!(fs::read(&path).unwrap(), theirs);
}

#[test]
fn a_writer_that_comes_at_the_last_moment_is_not_cut_off() {
    let ((_folder, path, old), mut writer) = (drive(), None);
    let failure = tag(&TaggedFile::open(&path).unwrap(), &path, |_| {
        writer = Some(fs::File::options().append(true).open(&path).unwrap());
        Ok(())
    });
    assert!(failure.unwrap_err().cause.contains("still writing"));
    assert_eq!(fs::read(&path).unwrap(), old);
}

#[test]
fn a_file_that_another_program_changes_meanwhile_is_left_to_it() {
    let (_folder, path, _) = drive();
    let file = TaggedFile::open(&path).unwrap();
    rhythmoscope_synth::write_wav(&path, &[&[0.5; 9_002]], 22_050).unwrap();
    let theirs = fs::read(&path).unwrap();
    assert!(tag(&file, &path, |_| Ok(())).unwrap_err().cause.contains("another program"));
    assert_eq!(fs::read(&path).unwrap(), theirs);
}
