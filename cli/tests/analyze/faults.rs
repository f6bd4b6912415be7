//! Faults that must be named in plain words, and must not end a batch.

use super::Desk;
use std::fs;

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_a_format_cannot_hold_is_named_and_the_rest_go_on() {
    let desk = Desk::with(&["m/12\" Mix.wav", "m/z.wav"]);
    let latin = rhythmoscope_formats::path_from_bytes(b"Caf\xe9.wav".into());
    fs::copy(desk.at("m/z.wav"), desk.at("m").join(latin)).unwrap();

    let run = desk.analyze("m --format cue -o cues");
    assert_eq!(run.status, 1);
    for name in ["12\" Mix", "Caf\u{fffd}"] {
        assert!(run.err.contains(&format!("error: m/{name}.wav: a CUE sheet cannot name")), "{}", run.err);
    }
    assert!(desk.at("cues/z.wav.cue").exists() && desk.at("cues").read_dir().unwrap().count() == 1);

    let run = desk.analyze("m -o all.nml");
    assert!(run.status == 1 && run.err.contains("error: m/Caf\u{fffd}.wav: Traktor cannot"), "{}", run.err);
    assert!(desk.read("all.nml").contains(r#"<COLLECTION ENTRIES="2">"#));
}

#[test]
fn a_decoders_panic_is_told_only_as_damage() {
    let (desk, mut frames) = (Desk::with(&[]), [[0; 72]; 40]);
    frames.iter_mut().for_each(|frame| frame[..4].copy_from_slice(b"\xff\xe3\x18\xc0"));
    // A mixed block at 8 kHz.
    frames[20][9..11].copy_from_slice(&[0x01, 0xa0]);
    desk.write("a.mp3", frames.as_flattened());
    let run = desk.analyze("a.mp3");
    assert_eq!((run.status, run.err.lines().count()), (0, 1), "{}", run.err);
    assert!(run.err.starts_with("warning: a.mp3: it is damaged"), "{}", run.err);
}

#[test]
fn every_command_keeps_its_status_when_nobody_reads_stderr() {
    let desk = Desk::with(&["m/a.wav"]);
    desk.write("m/bad.mp3", "");
    for (arguments, status) in [
        ("analyze m/a.wav m/a.wav --no-cache", 0),
        ("analyze m --no-cache", 1),
        ("analyze --no-such-flag", 2),
        ("segments gone.txt", 1),
        ("wavelet gone.txt", 1),
        ("patterns find gone.json m", 1),
        ("view gone.wav", 1),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_rhythmoscope"));
        let output = command.current_dir(&desk.0).args(arguments.split(' ')).stderr(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}");
    }
}
