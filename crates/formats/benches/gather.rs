//! How long it takes to find the files of a run, at one and at ten times the size.

use rhythmoscope_formats::dj::DjLibrary;
use rhythmoscope_formats::gather::Inputs;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

const TRACKS_IN_A_FOLDER: usize = 100;

fn time(what: &str, named: &Path, library: Option<&DjLibrary>, expected_files: usize) {
    let start = Instant::now();
    let inputs = Inputs::find(&[named.to_owned()], library);
    println!("| {what} | {:.3} s |", start.elapsed().as_secs_f64());
    assert_eq!(inputs.files.len(), expected_files);
}

fn empty_file(path: PathBuf) -> String {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, "").unwrap();
    path.display().to_string()
}

fn main() {
    println!("\n| finding the files of | time |\n| --- | --- |");
    for (tracks, entries) in [(10_000, 100), (100_000, 1_000)] {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let file = |number| empty_file(at(&format!("music/{}/{number}.mp3", number / TRACKS_IN_A_FOLDER)));
        let files: Vec<String> = (0..tracks).map(file).collect();
        let songs: String = files.iter().map(|file| format!("<Song FilePath=\"{file}\"/>\n")).collect();
        fs::write(at("database.xml"), format!("<VirtualDJ_Database>\n{songs}</VirtualDJ_Database>")).unwrap();
        fs::write(at("set.m3u8"), files[tracks - entries..].join("\n")).unwrap();
        let library = DjLibrary::read(&at("database.xml")).unwrap();
        time(
            &format!("a playlist of {entries} in a library of {tracks}"),
            &at("set.m3u8"),
            Some(&library),
            entries,
        );
        time(&format!("a folder of {tracks}"), &at("music"), None, tracks);
    }
    for depth in [10, 100] {
        let folder = tempfile::tempdir().unwrap();
        for level in 1..=depth {
            let inner = folder.path().join("a/".repeat(level));
            (0..TRACKS_IN_A_FOLDER).for_each(|number| drop(empty_file(inner.join(format!("{number}.mp3")))));
        }
        let what = format!("folders {depth} deep, with {TRACKS_IN_A_FOLDER} in each");
        time(&what, folder.path(), None, depth * TRACKS_IN_A_FOLDER);
    }
}
