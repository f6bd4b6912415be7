//! MIDI files that sequencers play although they bend the standard: the notes, and a warning.

use assert_cmd::cargo::cargo_bin_cmd;
use rhythmoscope_formats::onsets::{Input, ReadOptions, read};
use std::fs;

/// Notes at 0 and 0.5 s, the second under running status.
const FIRST_HALF: &[u8] = b"\x00\x90\x3c\x64\x83\x60\x3c\x64";
/// Notes 0.5 and 1 s later.
const SECOND_HALF: &[u8] = b"\x83\x60\x90\x3c\x64\x83\x60\x3c\x64";
const END: &[u8] = b"\x00\xff\x2f\x00";
const TIMES_S: [f64; 4] = [0.0, 0.5, 1.0, 1.5];

fn chunk(name: &[u8], length: usize, body: &[u8]) -> Vec<u8> {
    [name, &(length as u32).to_be_bytes(), body].concat()
}

fn header(format: u8, tracks: u8) -> Vec<u8> {
    chunk(b"MThd", 6, &[0, format, 0, tracks, 0x01, 0xe0])
}

fn track(events: &[&[u8]]) -> Vec<u8> {
    let body = events.concat();
    chunk(b"MTrk", body.len(), &body)
}

fn song(events: &[&[u8]]) -> Vec<u8> {
    [header(1, 1), track(events)].concat()
}

fn with_midway(event: &[u8]) -> Vec<u8> {
    song(&[FIRST_HALF, event, SECOND_HALF, END])
}

/// The second half as a track of its own.
fn later_track() -> Vec<u8> {
    track(&[b"\x83\x60\xb0\x07\x40", SECOND_HALF, END])
}

fn input(bytes: &[u8]) -> Result<Input, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    read(file.path(), &ReadOptions::default()).map_err(|error| error.cause)
}

fn times_s(input: &Input) -> Vec<f64> {
    input.onsets.strokes().iter().map(|stroke| (stroke.time_s * 1e6).round() / 1e6).collect()
}

fn assert_whole_with_warning(bytes: &[u8], warning: &str) {
    let input = input(bytes).expect(warning);
    assert_eq!(times_s(&input), TIMES_S, "{warning}");
    assert!(
        matches!(&input.warnings[..], [only] if only.contains(warning)),
        "{warning}: {:?}",
        input.warnings
    );
}

#[test]
fn a_sound_file_gives_no_warning_bare_or_as_rmid() {
    let bare = with_midway(b"\x00\xff\x01\x04MTrk\x00\xf0\x02\x7e\xf7\x00\xc0\x05\x00\xe0\x00\x40");
    let length = (bare.len() as u32).to_le_bytes();
    let wrapped = [b"RIFF\0\0\0\0RMIDdata", &length[..], &bare, b"LIST\x04\0\0\0INFO"].concat();
    let long_header = [chunk(b"MThd", 8, b"\0\0\0\x01\x01\xe0\0\0"), bare[14..].to_vec()].concat();
    for bytes in [bare, wrapped, long_header] {
        let input = input(&bytes).unwrap();
        assert_eq!((times_s(&input), input.warnings), (TIMES_S.into(), vec![]));
    }
}

#[test]
fn bent_events_leave_every_note_at_its_time() {
    let running = |event| song(&[FIRST_HALF, event, b"\x83\x60\x3c\x64\x83\x60\x3c\x64", END]);
    for (bytes, warning) in [
        (running(b"\x00\xff\x01\x01a"), "track 1 at 1.000 s: running status goes on"),
        (running(b"\x00\xf0\x02\x7e\xf7"), "running status goes on"),
        (running(b"\x00\xf8\x00\xfe"), "real-time or system common message was skipped (2 times in all)"),
        (with_midway(b"\x00\xf2\x01\x02"), "system common"),
        (with_midway(b"\x00\xb0\xf8\x07\x40"), "real-time"),
        (with_midway(b"\x00\xb0\x07\xff"), "track 1 at 0.500 s: a data byte over 127"),
        (with_midway(b"\x00\xb0\x07\xf8"), "a data byte over 127"),
        (with_midway(b"\x00\xc0\x80"), "a data byte over 127"),
        (song(&[FIRST_HALF, b"\x83\x60\x3c\x80\x83\x60\x3c\x64", END]), "a data byte over 127"),
        (with_midway(b"\x00\xff\x59\x00"), "a meta event has the wrong length"),
        (with_midway(b"\x00\xff\x51\x04\x07\xa1\x20\x00"), "a meta event has the wrong length"),
        (with_midway(b"\x00\xff\x51\x02\x07\xa1"), "a tempo that is 0 or incomplete"),
        (with_midway(b"\x00\xff\x51\x03\0\0\0"), "a tempo that is 0 or incomplete"),
        (song(&[b"\x00\x07\x40", FIRST_HALF, SECOND_HALF, END]), "data without a status byte"),
        (song(&[FIRST_HALF, SECOND_HALF]), "without an end-of-track event"),
        (song(&[FIRST_HALF, SECOND_HALF, b"\x00\xff\x2f"]), "a meta event has the wrong length"),
        (song(&[FIRST_HALF, SECOND_HALF, b"\x00\xff\x01\x7fab"]), "its last 6 bytes cannot be read"),
    ] {
        assert_whole_with_warning(&bytes, warning);
    }
}

#[test]
fn bent_chunks_leave_every_note_at_its_time() {
    let (head, first, later) = (&header(1, 2)[..], &track(&[FIRST_HALF, END])[..], &later_track()[..]);
    let first_as = |length| chunk(b"MTrk", length, &first[8..]);
    let cases: [(&[&[u8]], &str); 14] = [
        (&[head, &first_as(0), later], "track 1 ends after 12 bytes, but gives its length as 0"),
        (&[head, &first_as(9), later], "gives its length as 9"),
        (&[head, &first_as(15), later], "gives its length as 15"),
        (&[head, &first_as(1 << 30), later], "gives its length as 1073741824"),
        (&[&header(1, 1), first, later], "the header counts 1 tracks, but the file holds 2"),
        (&[&header(1, 9), first, later], "the header counts 9 tracks"),
        (&[&header(0, 2), first, later], "the header gives format 0"),
        (&[&chunk(b"MThd", 0, &head[8..]), first, later], "a wrong length for itself"),
        (&[head, first, &chunk(b"XFIH", 3, b"abc"), later], "unknown kind were skipped: \"XFIH\""),
        (&[head, first, b"\0", later], "1 bytes outside the tracks"),
        (&[head, first, later, &[0x1a; 40]], "40 bytes outside the tracks"),
        (&[&[0; 128], head, first, later], "128 bytes before the MIDI header"),
        (&[b"Content-Type: audio/midi\n\n", head, first, later], "26 bytes before the MIDI header"),
        (&[head, first, later, head, first], "a second MIDI file"),
    ];
    for (parts, warning) in cases {
        assert_whole_with_warning(&parts.concat(), warning);
    }
}

#[test]
fn a_file_cut_anywhere_gives_the_notes_before_the_cut_and_says_so() {
    let whole = with_midway(b"");
    let note_ends = [26, 30, 35, 39];
    for length in 4..whole.len() {
        match input(&whole[..length]) {
            Ok(input) => {
                assert_eq!(times_s(&input), TIMES_S[..note_ends.partition_point(|&end| end <= length)]);
                assert!(input.warnings[0].starts_with("the file is cut short"), "{:?}", input.warnings);
            }
            Err(cause) => assert!(length < 22 && cause.starts_with("the MIDI file is damaged"), "{cause}"),
        }
    }
}

#[test]
fn no_wrong_byte_makes_the_reader_panic() {
    let whole = [header(1, 2), track(&[FIRST_HALF, END]), later_track()].concat();
    for place in 4..whole.len() {
        for byte in [0x00, 0x7f, 0x80, 0xf0, 0xf8, 0xff] {
            let mut bytes = whole.clone();
            bytes[place] = byte;
            assert!(input(&bytes).map_or(true, |input| times_s(&input).is_sorted()));
        }
    }
}

#[test]
fn every_command_names_the_file_in_its_warning() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = song(&[FIRST_HALF, b"\x00\xb0\x07\xff", &SECOND_HALF.repeat(8), END]);
    fs::write(folder.path().join("old.mid"), bytes).unwrap();
    for command in ["segments", "wavelet", "patterns learn -o model.json", "patterns find model.json"] {
        let mut program = cargo_bin_cmd!("rhythmoscope");
        let outcome = program.current_dir(&folder).args(command.split(' ')).arg("old.mid").assert().success();
        let said = String::from_utf8_lossy(&outcome.get_output().stderr);
        assert!(
            said.contains("warning: old.mid: track 1 at 0.500 s: a data byte over 127 was read as 127\n"),
            "{said}"
        );
    }
}
