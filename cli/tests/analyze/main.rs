//! `rhythmoscope analyze` on files, folders and libraries.

mod faults;
mod grids;
mod overwrite;
mod playlists;
mod tracklist;

use rhythmoscope_synth::{Part, Song, write_wav};
use serde_json::Value;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

const RATE_HZ: u32 = 22_050;

/// A folder to work in, with a cache of its own.
struct Desk(TempDir);

struct Run {
    status: i32,
    out: String,
    err: String,
}

fn groove(bars: u32) -> Vec<f32> {
    Song::new(120.0, [Part::house(bars)]).render(RATE_HZ)
}

impl Desk {
    fn with(songs: &[&str]) -> Self {
        let (desk, audio) = (Self(TempDir::new().unwrap()), groove(3));
        songs.iter().for_each(|name| desk.record(name, &[&audio]));
        desk
    }

    fn at(&self, name: &str) -> PathBuf {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn record(&self, name: &str, channels: &[&[f32]]) {
        write_wav(&self.at(name), channels, RATE_HZ).unwrap();
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.at(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.at(name)).unwrap()
    }

    /// Takes arguments without spaces in them.
    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rhythmoscope"));
        command.current_dir(&self.0).args(["analyze", "--cache-dir", "cache"]).args(args.split(' '));
        command.env("HOME", self.at("home")).env("XDG_DATA_HOME", self.at("home"));
        command
    }

    fn analyze(&self, args: &str) -> Run {
        let output = self.command(args).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().unwrap(), out, err }
    }

    fn report(&self, name: &str) -> Value {
        serde_json::from_str(&self.analyze(&format!("{name} --format json")).out).unwrap()
    }
}

#[test]
fn one_file_gives_one_object_at_any_block_size_and_leaves_no_cache() {
    let desk = Desk::with(&["a.wav"]);
    let (run, report) = (desk.analyze("a.wav --format json"), desk.report("a.wav"));
    assert_eq!((run.status, run.err.as_str()), (0, ""));
    assert_eq!(
        (&report["source"]["path"], &report["source"]["sample_rate"]),
        (&"a.wav".into(), &RATE_HZ.into())
    );
    assert!(report["onsets"].as_array().unwrap().len() > 10);
    for size in [1, 64, 441, 8192, 1_000_000] {
        assert_eq!(desk.analyze(&format!("a.wav --format json --block-size {size}")).out, run.out);
    }
    assert!(!desk.at("cache").exists());
}

#[test]
fn the_table_has_a_row_for_each_section_and_the_plot_is_drawn() {
    let desk = Desk::with(&["a.wav"]);
    let table = desk.analyze("a.wav --plot a.svg").out;
    let rows: Vec<_> = table.lines().skip_while(|line| !line.contains("start")).skip(1).collect();
    assert_eq!(rows.len(), desk.report("a.wav")["sections"].as_array().unwrap().len());
    assert!(rows[0].trim().starts_with("0:00.0"), "{table}");
    assert!(desk.read("a.svg").contains("a.wav"));
}

#[test]
fn a_bad_file_gets_one_line_with_its_name_and_the_cause() {
    let desk = Desk::with(&[]);
    desk.write("empty.wav", "");
    desk.write("notes.mp3", "not music");
    desk.write("covers/a.jpg", "");
    for (name, cause) in [
        ("missing.wav", "file"),
        ("empty.wav", "is empty"),
        ("notes.mp3", "not an audio"),
        ("covers", "no audio"),
    ] {
        let Run { status, out, err } = desk.analyze(name);
        assert_eq!((status, out.as_str(), err.lines().count()), (1, "", 1), "{err}");
        assert!(err.contains(name) && err.contains(cause), "{err}");
    }
}

#[test]
fn opposite_phase_and_one_side_give_the_onsets_of_mono() {
    let (desk, audio) = (Desk::with(&["mono.wav"]), groove(3));
    desk.record("opposed.wav", &[&audio, &audio.iter().map(|sample| -sample).collect::<Vec<_>>()]);
    desk.record("right.wav", &[&vec![0.0; audio.len()], &audio]);
    let times = |name| -> Vec<f64> {
        desk.report(name)["onsets"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["time"].as_f64().unwrap())
            .collect()
    };
    let mono = times("mono.wav");
    for other in ["opposed.wav", "right.wav"].map(times) {
        assert_eq!(other.len(), mono.len());
        assert!(other.iter().zip(&mono).all(|(a, b)| (a - b).abs() < 0.005));
    }
}

#[test]
fn a_folder_goes_on_past_bad_files_and_keeps_its_order() {
    let desk = Desk::with(&["m/a.WAV", "m/c/no-extension", "m/d.wav"]);
    desk.record("m/a.WAV", &[&groove(20)]);
    desk.write("m/d.wav", &fs::read(desk.at("m/d.wav")).unwrap()[..100_000]);
    for name in ["m/b.flac", "m/cover.jpg", "m/set.m3u", "m/._a.WAV"] {
        desk.write(name, "no sound");
    }
    let Run { status, out, err } = desk.analyze("m --format json --jobs 3");
    let path = |line| serde_json::from_str::<Value>(line).unwrap()["source"]["path"].as_str().unwrap().into();
    let expected = ["m/a.WAV", "m/c/no-extension", "m/d.wav"].map(PathBuf::from);
    assert_eq!(out.lines().map(path).collect::<Vec<PathBuf>>(), expected);
    let lines: Vec<_> = err.lines().collect();
    assert_eq!((status, lines.len()), (1, 3), "{err}");
    assert!(lines[0].contains("b.flac: not an audio") && lines[1].contains("d.wav: the file is cut short"));
    assert_eq!(desk.analyze("m/a.WAV m/cover.jpg m/set.m3u m/._a.WAV").status, 0);
}

#[test]
fn a_second_run_redoes_only_what_changed() {
    let desk = Desk::with(&["m/a.wav", "m/b.wav"]);
    let run = |args: &str, analysed: usize| {
        let run = desk.analyze(args);
        assert!(
            run.err.starts_with(&format!("{analysed} analysed, {} unchanged", 2 - analysed)),
            "{}",
            run.err
        );
        run.out
    };
    assert_eq!(run("m --format traktor", 2), run("m --format traktor", 0));
    let reports = run("m --format json", 2);
    assert_eq!(run("./m --format json", 0).replace("\"./m", "\"m"), reports);
    run("m --section-sensitivity 80", 2);
    run("m --no-cache", 2);

    // Other music of the same length, with the date put back.
    let date = fs::metadata(desk.at("m/b.wav")).unwrap().modified().unwrap();
    desk.record("m/b.wav", &[&Song::new(120.0, [Part::straight(3)]).render(RATE_HZ)]);
    fs::File::options().write(true).open(desk.at("m/b.wav")).unwrap().set_modified(date).unwrap();
    assert_ne!(run("m --format json", 1), reports);

    for entry in fs::read_dir(desk.at("cache")).unwrap().flatten() {
        let bytes = fs::read(entry.path()).unwrap();
        fs::write(entry.path(), &bytes[..bytes.len() - 5]).unwrap();
    }
    run("m", 2);
}

#[test]
fn what_another_release_remembered_is_analysed_again() {
    let desk = Desk::with(&["m/a.wav", "m/b.wav"]);
    let fresh = desk.analyze("m").out;
    // 0.1.0 began a key with the track's path, and a later release has another digest there.
    for (entry, start) in fs::read_dir(desk.at("cache")).unwrap().flatten().zip(["(", "0123456789abcdef "]) {
        let text = fs::read_to_string(entry.path()).unwrap();
        fs::write(entry.path(), start.to_owned() + text.split_once(' ').unwrap().1).unwrap();
    }
    let again = desk.analyze("m");
    assert!(again.err.starts_with("2 analysed, 0 unchanged"), "{}", again.err);
    assert_eq!(again.out, fresh);
}

#[test]
fn a_cache_that_cannot_be_written_is_only_a_warning() {
    let desk = Desk::with(&["m/a.wav", "m/b.wav"]);
    desk.write("cache", "a file in the folder's place");
    let run = desk.analyze("m");
    assert_eq!((run.status, run.err.matches("warning").count()), (0, 1), "{}", run.err);
}

#[test]
fn each_track_gets_a_file_of_its_own_in_a_folder() {
    let desk = Desk::with(&["m/a.wav", "m/a.aiff", "m/deep/a.wav"]);
    assert_eq!(desk.analyze("m --format audacity --offset-ms 250 -o labels").status, 0);
    for name in ["a.wav.txt", "a.aiff.txt", "deep/a.wav.txt"] {
        assert!(desk.read(&format!("labels/{name}")).starts_with("0.250000\t"));
    }
    desk.analyze("m/a.wav -o m/a.cue");
    assert!(desk.read("m/a.cue").contains("FILE \"a.wav\" WAVE"));
}

#[test]
fn wrong_usage_has_status_2_and_a_failed_run_leaves_the_old_output() {
    let desk = Desk::with(&["m/a.wav"]);
    desk.analyze("m -o old.xml");
    let files = || ["m/a.wav", "old.xml"].map(|name| fs::read(desk.at(name)).unwrap());
    let before = files();
    for args in [
        "m --format cue",
        "m --plot a.png",
        "m --jobs 0",
        "m --block-size 0",
        "m --format csv --offset-ms nan",
        "m --format json --offset-ms 5",
        "m --format rekordbox -o m",
        "m --format json -o m/a.wav",
        "--library old.xml -o m/../old.xml",
        "--library old.xml --format traktor",
    ] {
        assert_eq!(desk.analyze(args).status, 2, "{args}");
    }
    assert_eq!(desk.analyze("missing.wav gone.wav -o old.xml").status, 1);
    assert_eq!(files(), before);
}

#[test]
fn a_library_gets_cues_for_the_tracks_that_are_there_and_asked_for() {
    let desk = Desk::with(&["m/gone.wav", "m/new/夜&#%+.wav", "m/old.wav"]);
    for (name, cue) in [("all.xml", "<POSITION_MARK"), ("all.nml", "TYPE=\"0\"")] {
        desk.record("m/gone.wav", &[&groove(1)]);
        desk.analyze(&format!("m -o {name}"));
        let full = desk.read(name);
        let bare: String = full.split_inclusive('\n').filter(|line| !line.contains(cue)).collect();
        desk.write("library", &bare);
        assert_eq!(desk.analyze("--library library").out, full);

        fs::remove_file(desk.at("m/gone.wav")).unwrap();
        let run = desk.analyze("--library library -o copy");
        assert!(run.status == 1 && run.err.contains("gone.wav"), "{}", run.err);
        let some = desk.analyze("--library library m/new");
        let counts = [&bare, &some.out, &desk.read("copy"), &full].map(|text| text.matches(cue).count());
        assert!(some.status == 0 && counts.is_sorted_by(|a, b| a < b), "{counts:?}");
        assert_eq!(desk.read("library"), bare);
    }
}
