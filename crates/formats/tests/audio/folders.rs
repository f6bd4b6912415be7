//! What is read when it is named is not passed over in silence in its folder.

use super::Studio;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::gather::{Inputs, onset_files, walk};
use std::fs;
use std::path::Path;
use tempfile::TempDir;

fn names<'a>(paths: impl IntoIterator<Item = &'a Path>) -> String {
    paths.into_iter().map(|path| path.file_name().unwrap().to_str().unwrap()).collect::<Vec<_>>().join(" ")
}

fn names_in(errors: &[FileError]) -> String {
    names(errors.iter().map(|error| &*error.path))
}

#[test]
fn the_sound_of_videos_is_read_and_what_is_in_doubt_is_named() {
    let (studio, folder) = (Studio::new(), TempDir::new().unwrap());
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    for output in ["a.webm", "-c:a flac b.mkv", "c.mov", "-f mp4 d.m4v", "-f webm e"] {
        write(output.rsplit(' ').next().unwrap(), &studio.bytes(&format!("-t 1 {output}")));
    }
    write("archive.tar", &[&[0; 512], &studio.bytes("-t 1 a.mp3")[..]].concat());
    write("mute.mkv", &studio.bytes("-filter_complex showwaves=s=16x16 -an -t 1 -c:v ffv1 mute.mkv"));
    write("notes.txt", b"Recorded on the roof\nin one take\n");
    write("take.dat", b"0.5\n1.0\n1.5\n");

    let (paths, sounds) = ([folder.path().to_owned()], "a.webm b.mkv c.mov d.m4v e");
    let inputs = Inputs::find(&paths, None);
    assert_eq!(names(inputs.files.iter().map(AsRef::as_ref)), sounds);
    assert_eq!([names_in(&inputs.warnings), names_in(&inputs.failures)], ["archive.tar", ""]);
    let found = onset_files(&paths);
    assert_eq!(names(found.files.iter().map(AsRef::as_ref)), sounds);
    assert_eq!([names_in(&found.warnings), names_in(&found.failures)], ["archive.tar take.dat", ""]);
}

#[cfg(unix)]
#[test]
fn a_link_to_an_unplugged_drive_is_named() {
    let (folder, mount_point) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    for (link, target) in [("Vol. 2", &*mount_point.path().join("gone")), ("USB", mount_point.path())] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    let inputs = Inputs::find(&[folder.path().to_owned()], None);
    assert_eq!([names_in(&inputs.failures), names_in(&inputs.warnings)], ["Vol. 2", "USB"]);
    assert!(inputs.failures[0].cause.ends_with("gone, which is not there; is its drive plugged in?"));
}

#[test]
fn folders_give_each_wanted_file_once_in_order_without_litter() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    for name in ["b.wav", "a/z.wav", ".38 Special/a.wav", "._b.wav", ".Trashes/c.wav", "cover.jpg"] {
        fs::create_dir_all(at(name).parent().unwrap()).unwrap();
        fs::write(at(name), "").unwrap();
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), at("a/loop")).unwrap();

    let paths = [at("missing.txt"), folder.path().to_owned(), at("b.wav")];
    let found = walk::files(&paths, |_| walk::Relevance::Wanted);
    assert_eq!(found.files, ["missing.txt", ".38 Special/a.wav", "a/z.wav", "b.wav"].map(at));
}
