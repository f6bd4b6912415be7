//! A recorded set, followed through a crate.

use super::*;
use std::process::Stdio;
use std::time::{Duration, Instant};

/// An ID3v2.4 tag with a title and an artist in UTF-8.
fn tag(title: &str, artist: &str) -> Vec<u8> {
    let frame =
        |id: &[u8], text: &str| [id, &[0, 0, 0, text.len() as u8 + 1, 0, 0, 3], text.as_bytes()].concat();
    let frames = [frame(b"TIT2", title), frame(b"TPE1", artist)].concat();
    [&b"ID3\x04\0\0\0\0\0"[..], &[frames.len() as u8], &frames].concat()
}

/// Two known tracks of 24 s, with a stranger of 40 s between them. The set lies in the crate.
fn desk() -> Desk {
    let (desk, [a, b]) = (Desk::with(&[]), [1, 2].map(|seed| Song::varied(12, seed).render(RATE_HZ)));
    let stranger = Song::new(100.0, [Part { bass: "X..", ..Part::triplets(17) }]).render(RATE_HZ);
    let seconds = |count: usize| ..count * RATE_HZ as usize;
    desk.record("crate/a.wav", &[&a]);
    desk.record("crate/b.wav", &[&b]);
    desk.record("crate/set.wav", &[&[&a[seconds(24)], &stranger[seconds(40)], &b[seconds(24)]].concat()]);
    desk.write(
        "crate/a.wav",
        [tag("12\" Mix\nFILE", "Zoë"), fs::read(desk.at("crate/a.wav")).unwrap()].concat(),
    );
    desk
}

fn paths(report: &Value) -> Vec<Option<&str>> {
    report["tracklist"].as_array().unwrap().iter().map(|entry| entry["path"].as_str()).collect()
}

const PLAYED: [Option<&str>; 3] = [Some("crate/a.wav"), None, Some("crate/b.wav")];

#[test]
fn the_tracklist_comes_as_json_a_table_a_cue_sheet_and_text() {
    let desk = desk();
    let report = desk.report("crate/set.wav --crate crate");
    assert_eq!(paths(&report), PLAYED);
    let starts_s = [1, 2].map(|index| report["tracklist"][index]["start"].as_f64().unwrap());
    assert!((starts_s[0] - 24.0).abs() < 2.0 && (starts_s[1] - 64.0).abs() < 2.0, "{starts_s:?}");
    let written = |flags: &str| desk.analyze(&format!("crate/set.wav --crate crate{flags}")).out;

    let [second, third] = starts_s.map(|start_s| start_s.round() as u32);
    let text = format!("0:00 Zoë - 12\" Mix FILE\n0:{second} ID\n1:{:02} b\n", third - 60);
    assert_eq!(written(" --format tracklist"), text);

    let table = written("");
    let lines: Vec<&str> = table.lines().collect();
    assert_eq!(lines[..2], ["crate/set.wav", "1:28, 2 of 3 tracks known"]);
    assert!(
        lines.len() == 7 && lines[4].ends_with("  Zoë - 12\" Mix FILE") && lines[5].ends_with("  ID"),
        "{table}"
    );

    written(" -o crate/set.cue");
    let sheet = desk.read("crate/set.cue");
    let lines: Vec<&str> = sheet.lines().skip(2).map(str::trim).collect();
    let first = [
        "FILE \"set.wav\" WAVE",
        "TRACK 01 AUDIO",
        "TITLE \"12“ Mix FILE\"",
        "PERFORMER \"Zoë\"",
        "INDEX 01 00:00:00",
    ];
    assert_eq!((&lines[..5], &lines[8..10]), (&first[..], &["TRACK 03 AUDIO", "TITLE \"b\""][..]));
    assert!(lines[10].starts_with(&format!("INDEX 01 01:{:02}:", starts_s[1] as u32 - 60)), "{sheet}");
}

#[test]
fn playlists_and_libraries_are_crates_and_what_cannot_be_read_is_named() {
    let desk = desk();
    desk.write("crate/bad.mp3", "no audio");
    desk.write("list.m3u", "crate/bad.mp3\ncrate/gone.wav\ncrate/a.wav\n");
    assert_eq!(desk.analyze("crate/b.wav -o library.xml").status, 0);
    fs::remove_dir_all(desk.at("cache")).unwrap();
    let run =
        desk.analyze("crate/set.wav --crate list.m3u --crate library.xml --no-cache --format tracklist");
    assert!(
        run.status == 0 && run.out.contains("Zoë") && run.out.ends_with(" b\n"),
        "{}{}",
        run.out,
        run.err
    );
    let warns_of =
        |name: &str| run.err.lines().any(|line| line.starts_with("warning:") && line.contains(name));
    assert!(warns_of("bad.mp3") && warns_of("gone.wav") && !desk.at("cache").exists(), "{}", run.err);
}

#[test]
fn a_kill_or_a_damaged_index_changes_no_byte_of_the_report() {
    let (desk, flags) = (desk(), "crate/set.wav --crate crate --format json");
    (3..12).for_each(|seed| {
        desk.record(&format!("crate/{seed}.wav"), &[&Song::varied(4, seed).render(RATE_HZ)])
    });
    let expected = desk.analyze(&format!("{flags} --no-cache")).out;
    assert_eq!(paths(&serde_json::from_str(&expected).unwrap()), PLAYED);

    // A track is indexed just after its analysis is stored.
    for analysed in [1, 4, 7] {
        let mut run = desk.command(flags).stdout(Stdio::null()).spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(120);
        while desk.at("cache").read_dir().map_or(0, Iterator::count) <= analysed && Instant::now() < deadline
        {
            std::thread::sleep(Duration::from_millis(1));
        }
        run.kill().and_then(|()| run.wait()).unwrap();
    }
    let run = desk.analyze(flags);
    assert!(run.out == expected && !run.err.contains("warning"), "{}", run.err);

    desk.write("cache/index/catalogue.sqlite", [7; 5_000]);
    let run = desk.analyze(&format!("{flags} --block-size 777"));
    assert!(run.out == expected && run.status == 0 && run.err.matches("warning").count() == 1, "{}", run.err);
}

#[test]
fn a_crate_that_is_missing_or_empty_or_of_no_use_to_the_format_is_refused() {
    let desk = Desk::with(&["set.wav"]);
    desk.write("empty/notes.txt", "");
    for (flags, status, cause) in [
        ("--crate gone", 1, "gone: "),
        ("--crate empty", 1, "empty: no audio files"),
        ("--crate . --format csv", 2, "tracklist"),
        ("--format tracklist", 2, "--crate"),
    ] {
        let run = desk.analyze(&format!("set.wav {flags}"));
        assert!(run.status == status && run.err.contains(cause), "{flags}: {}", run.err);
    }
}
