//! No output takes the place of the user's work.

use super::Desk;
use std::fs;
use std::time::{Duration, SystemTime};

impl Desk {
    /// A library of the tracks in `m` without cues, as its own program would save it.
    fn write_library(&self, name: &str) -> String {
        self.analyze(&format!("m --force -o {name}"));
        let is_cue = |line: &str| line.contains("<POSITION_MARK") || line.contains("TYPE=\"0\"");
        let bare: String = self.read(name).split_inclusive('\n').filter(|line| !is_cue(line)).collect();
        let library = bare.replace("Rhythmoscope", "Mine");
        self.write(name, &library);
        library
    }

    /// Checks that `file` stays as it is and that nothing is analysed. Returns the message.
    fn refusal(&self, args: &str, file: &str) -> String {
        _ = fs::remove_dir_all(self.at("cache"));
        let (before, run) = (fs::read(self.at(file)).unwrap(), self.analyze(args));
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{args}: {}", run.err);
        assert!(fs::read(self.at(file)).unwrap() == before && !self.at("cache").exists(), "{args}");
        run.err
    }
}

#[test]
fn a_forgotten_library_flag_is_named_and_force_overrides() {
    let desk = Desk::with(&["m/a.wav"]);
    for name in ["rekordbox.xml", "collection.nml"] {
        let library = desk.write_library(name);
        let message = desk.refusal(&format!("m/a.wav -o {name}"), name);
        assert!(message.contains(&format!("--library {name}")) && message.contains("--force"), "{message}");
        desk.refusal(&format!("m --format json -o {name}"), name);
        desk.refusal(&format!("--library {name} -o {name} --force"), name);

        desk.analyze(&format!("--library {name} -o copy-{name}"));
        desk.refusal(&format!("--library copy-{name} -o {name}"), name);
        desk.refusal(&format!("m -o copy-{name}"), &format!("copy-{name}"));
        assert_eq!(desk.analyze(&format!("m/a.wav -o {name} --force")).status, 0);
        assert_ne!(desk.read(name), library);
    }
}

#[test]
fn a_script_may_write_its_results_again() {
    let desk = Desk::with(&["m/a.wav"]);
    for output in ["a.json", "a.csv", "a.xml", "a.nml", "a.mid", "a.cue", "a.txt --plot a.png", "out/"] {
        desk.write("a.xml", "");
        for _ in 0..2 {
            assert_eq!(desk.analyze(&format!("m/a.wav -o {output}")).status, 0, "{output}");
        }
    }
}

#[test]
fn a_copy_is_written_again_as_the_library_grows_but_never_over_later_work() {
    for name in ["library.xml", "library.nml"] {
        let (desk, args) = (Desk::with(&["m/a.wav"]), format!("--library {name} -o copy"));
        desk.write_library(name);
        assert_eq!([desk.analyze(&args).status, desk.analyze(&args).status], [0, 0]);
        desk.record("m/b.wav", &[&super::groove(2)]);
        desk.write_library(name);
        assert_eq!(desk.analyze(&args).status, 0);
        assert!(desk.read("copy").contains("b.wav"));

        // The copy became the user's library, and got another playlist name.
        desk.write("copy", desk.read("copy").replace("Mine", "Friday"));
        let later = SystemTime::now() + Duration::from_secs(60);
        fs::File::options().write(true).open(desk.at("copy")).unwrap().set_modified(later).unwrap();
        desk.refusal(&args, "copy");

        desk.write("copy", desk.read(name).replace("Mine", "Another's"));
        desk.write_library(name);
        desk.refusal(&args, "copy");
    }
}

#[test]
fn a_library_that_we_never_wrote_stays_whatever_its_cues_are_called_and_however_old_it_is() {
    let desk = Desk::with(&["m/a.wav"]);
    let backup = desk.write_library("backup.nml");
    for name in ["Drop", "Intro A"] {
        let cue = format!(r#"<CUE_V2 NAME="{name}" TYPE="0" START="3330" HOTCUE="1"/></ENTRY>"#);
        let own = backup.replacen("</ENTRY>", &cue, 1);
        desk.write("collection.nml", &own);
        let file = fs::File::options().write(true).open(desk.at("collection.nml")).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        drop(file);
        let run = desk.analyze("--library backup.nml -o collection.nml");
        assert_eq!((run.status, desk.read("collection.nml")), (2, own), "{}", run.err);
    }
}

#[test]
fn a_collection_of_ours_that_was_edited_stays() {
    let desk = Desk::with(&["m/a.wav"]);
    desk.analyze("m -o cues.xml");
    desk.write("cues.xml", desk.read("cues.xml").replace("Start=\"", "Start=\"1"));
    desk.refusal("m -o cues.xml", "cues.xml");
}

#[test]
fn a_copy_without_a_record_is_replaced_only_by_one_that_has_all_of_it() {
    let (desk, args) = (Desk::with(&["m/a.wav"]), "--library library.xml -o copy.xml");
    desk.write_library("library.xml");
    // As release 0.2 left it.
    desk.write("copy.xml", desk.analyze("--library library.xml").out);
    desk.record("m/b.wav", &[&super::groove(2)]);
    desk.write_library("library.xml");
    assert_eq!(desk.analyze(&format!("{args} --template songs")).status, 2);
    assert_eq!(desk.analyze(args).status, 0);

    // Now it is on record, so anything in it may change.
    desk.write("library.xml", desk.read("library.xml").replace("Mine", "Friday"));
    assert_eq!(desk.analyze(&format!("{args} --template songs")).status, 0);
    assert!(desk.read("copy.xml").contains("Friday"));
}

#[test]
fn no_output_replaces_audio_or_an_input() {
    let desk = Desk::with(&["m/a.wav", "m/b.wav", "song.png", "out/b.wav.txt"]);
    desk.write("set.m3u", "inner.m3u");
    desk.write("inner.m3u", "m/a.wav");
    for (args, file, cause) in [
        ("m/a.wav -o m/b.wav", "m/b.wav", "an audio file"),
        ("m/a.wav --plot song.png", "song.png", "an audio file"),
        ("m -o out", "out/b.wav.txt", "an audio file"),
        ("song.png --plot song.png --force", "song.png", "an input"),
        ("set.m3u -o set.m3u --force", "set.m3u", "an input"),
        ("set.m3u -o inner.m3u", "inner.m3u", "an input"),
        ("set.m3u -o m/a.wav --force", "m/a.wav", "an input"),
    ] {
        let message = desk.refusal(args, file);
        assert!(message.contains(cause), "{message}");
    }
    assert!(!desk.at("out/a.wav.txt").exists());
}
