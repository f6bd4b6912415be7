//! Files past a limit of size or nesting are refused, with the limit.

use rhythmoscope_formats::dj::DjLibrary;
use rhythmoscope_formats::gather::Inputs;
use rhythmoscope_formats::{FileError, onsets, patterns, playlist};
use std::fs::{self, File};
use std::path::Path;

#[test]
fn a_file_that_is_too_large_is_refused() {
    type Reader = fn(&Path) -> Option<FileError>;
    let readers: [(Reader, u64); 4] = [
        (|path| DjLibrary::read(path).err(), 1_024),
        (|path| onsets::read(path, &Default::default()).err(), 256),
        (|path| playlist::read(path).err(), 64),
        (|path| patterns::read_model(path).err(), 64),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("large.txt");
    for (read, limit_mb) in readers {
        fs::write(&path, "1.5\n".repeat(2_000)).unwrap();
        File::options().write(true).open(&path).unwrap().set_len((limit_mb << 20) + 1).unwrap();
        let error = read(&path).unwrap().to_string();
        assert!(error.contains("large.txt") && error.contains(&format!("at most {limit_mb} MB")), "{error}");
    }
}

#[test]
fn a_library_may_nest_to_its_limit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (nodes, is_refused) in [(255, false), (256, true)] {
        let nest = ["<NODE>", "</NODE>"].map(|tag| tag.repeat(nodes)).concat();
        fs::write(&file, format!("<DJ_PLAYLISTS><COLLECTION/>{nest}</DJ_PLAYLISTS>")).unwrap();
        let error = DjLibrary::read(file.path()).err().map(|error| error.to_string());
        assert_eq!(error.map(|error| error.contains("at most 256 deep")), is_refused.then_some(true));
    }
}

#[test]
fn a_chain_of_playlists_is_followed_to_its_limit() {
    let folder = tempfile::tempdir().unwrap();
    let playlist = |number: usize| folder.path().join(format!("{number}.m3u"));
    (1..=40).for_each(|number| fs::write(playlist(number), format!("{}.m3u\n", number + 1)).unwrap());
    let inputs = Inputs::find(&[playlist(1)], None);
    let [failure] = &inputs.failures[..] else { panic!("{:?}", inputs.failures) };
    assert_eq!(inputs.playlists.len(), 32);
    assert!(failure.to_string().contains("33.m3u") && failure.to_string().contains("at most 32 deep"));
}

#[test]
fn folders_are_searched_to_their_limit() {
    let folder = tempfile::tempdir().unwrap();
    let at_depth = |depth: usize| folder.path().join("a/".repeat(depth));
    fs::create_dir_all(at_depth(102)).unwrap();
    [100, 101].iter().for_each(|&depth| fs::write(at_depth(depth).join("b.wav"), "").unwrap());
    let inputs = Inputs::find(&[at_depth(0)], None);
    assert_eq!(inputs.files, [at_depth(100).join("b.wav")]);
    assert_eq!(
        inputs.failures,
        [FileError::new(&at_depth(101), "folders may lie at most 100 deep in one another")]
    );
}
