//! Cues and libraries, from reports whose truth is known.

mod pads;
mod paths;
mod sections;
mod serato;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use quick_xml::events::Event;
use rhythmoscope_formats::FileError;
use rhythmoscope_formats::audio::{Preamble, Tags};
use rhythmoscope_formats::dj::{Cue, DjLibrary, Program};
use rhythmoscope_formats::export::{Tempo, write_cue_sheet};
use rhythmoscope_library::*;
use serde_json::{from_value, json};
use std::collections::HashMap;
use std::io;
use std::path::Path;

/// Sections of 16 s at 120 BPM, from a first downbeat at 0.25 s.
fn track(roles: &[&str]) -> Track {
    let edge = |index: usize| if index == 0 { 0.0 } else { 0.25 + 16.0 * index as f64 };
    let section = |(index, &role): (usize, &&str)| {
        let energy = if matches!(role, "drop" | "chorus") { 0.9 } else { 0.4 };
        let kind = if matches!(role, "drop" | "breakdown" | "silence") { role } else { "change" };
        let (start, end) = (edge(index), edge(index + 1));
        json!({"start": start, "end": end, "label": "A", "energy": energy, "kind": kind, "role": role})
    };
    Track {
        path: "/Music/a b.wav".into(),
        tags: Tags::default(),
        preamble: Preamble::None,
        sample_rate_hz: 44_100,
        duration_s: edge(roles.len()),
        sections: from_value(roles.iter().enumerate().map(section).collect()).unwrap(),
        bpm: Some(120.0),
        grid_confidence: Some(0.9),
        tempo_map: vec![Tempo::in_quarters(0.25, 120.0, 4)],
        ..Track::default()
    }
}

const SONG: [&str; 4] = ["intro", "drop", "breakdown", "outro"];

fn text(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// For each element called `name`, the values of some of its attributes, joined by spaces.
fn values(xml: &str, name: &str, attributes: &[&str]) -> Vec<String> {
    let (mut reader, mut found) = (quick_xml::Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) if tag.name().0 == name => {
                let own: HashMap<_, _> = tag.attributes().flatten().map(|it| (it.key.0, it.value)).collect();
                found.push(attributes.iter().map(|key| &*own[key]).collect::<Vec<_>>().join(" "));
            }
            Event::Eof => return found,
            _ => {}
        }
    }
}

fn marks(xml: &str) -> Vec<String> {
    values(xml, "POSITION_MARK", &["Num", "Start", "Name"])
}

fn collection(program: Program, track: Track) -> String {
    text(|out| write_collection(program, out, &[track]))
}

fn library(bytes: &[u8]) -> Result<DjLibrary, FileError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    DjLibrary::read(file.path())
}

fn with_cues(bytes: &[u8], track: Track) -> Vec<u8> {
    let mut copy = Vec::new();
    write_library_copy(&library(bytes).unwrap(), &mut copy, &[track]).unwrap();
    copy
}

/// Checks on the way that the copy has every line of the original, and that its own copy is the same.
fn merged(original: &str, track: Track) -> String {
    let copy = String::from_utf8(with_cues(original.as_bytes(), track.clone())).unwrap();
    assert_eq!(
        copy.split_inclusive('\n').filter(|line| !line.contains(" A\"")).collect::<String>(),
        original
    );
    assert_eq!(with_cues(copy.as_bytes(), track), copy.as_bytes());
    copy
}

fn rekordbox_library(children: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<DJ_PLAYLISTS Version='1.0.0'><!-- Café -->
  <COLLECTION Entries="2">
    <TRACK TrackID="1" Name="R&amp;B &#233;" Unknown="kept" Location="file://localhost/Music/a%20b.wav">
      {children}
    </TRACK>
    <TRACK TrackID="2" Location="file://localhosttidal:tracks:1"/>
  </COLLECTION>
  <PLAYLISTS><NODE Name="Mine"><TRACK Key="1"/></NODE></PLAYLISTS>
</DJ_PLAYLISTS>"#
    )
}

const TRAKTOR_LIBRARY: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<NML VERSION="20"><COLLECTION ENTRIES="1">
<ENTRY TITLE="a > b"><LOCATION DIR="/:Music/:" FILE="a b.wav" VOLUME="Macintosh HD"></LOCATION>
<TEMPO BPM="60.000000"></TEMPO>
<CUE_V2 NAME="AutoGrid" TYPE="4" START="280.000000" HOTCUE="0"><GRID BPM="120.000000"></GRID></CUE_V2>
<CUE_V2 NAME="Mine" TYPE="5" START="32280.000000" LEN="2000.000000" HOTCUE="2"></CUE_V2>
</ENTRY>
</COLLECTION></NML>"#;

#[test]
fn the_pads_go_to_the_first_downbeat_drops_breakdowns_and_the_outro() {
    let mut roles = ["verse", "drop", "breakdown"].repeat(3);
    roles[0] = "intro";
    roles.extend(["verse", "outro", "silence"]);
    let marks = marks(&collection(Program::Rekordbox, track(&roles)));
    let (memory, hot): (Vec<_>, Vec<_>) = marks.iter().partition(|mark| mark.starts_with("-1"));
    assert_eq!(memory.len(), 10);
    let expected = [
        "0 0.250 Intro A",
        "1 16.250 Drop A",
        "2 32.250 Breakdown A",
        "3 64.250 Drop A",
        "4 80.250 Breakdown A",
        "5 112.250 Drop A",
        "6 128.250 Breakdown A",
        "7 160.250 Outro A",
    ];
    assert_eq!(hot, expected);
}

#[test]
fn a_song_has_pads_for_the_arrival_of_each_chorus_and_for_its_bridge() {
    let mut roles = ["verse", "verse", "chorus", "chorus"].repeat(3);
    roles.extend(["bridge", "chorus", "solo", "chorus", "outro"]);
    let marks = marks(&collection(Program::Rekordbox, track(&roles)));
    let hot = marks.iter().filter(|mark| !mark.starts_with("-1")).map(|mark| &mark[2..]);
    let expected = [(0, "Verse"), (32, "Chorus"), (96, "Chorus"), (160, "Chorus"), (192, "Bridge")];
    let expected = expected.into_iter().chain([(208, "Chorus"), (240, "Chorus"), (256, "Outro")]);
    assert!(hot.eq(expected.map(|(time_s, role)| format!("{time_s}.250 {role} A"))), "{marks:?}");
}

#[test]
fn a_beatless_track_has_cues_and_no_grid() {
    let xml = collection(Program::Traktor, Track { bpm: None, tempo_map: Vec::new(), ..track(&SONG[..2]) });
    assert_eq!(values(&xml, "CUE_V2", &["TYPE", "START"]), ["0 0.000000", "0 16250.000000"]);
    assert!(!xml.contains("BPM"));
}

#[test]
fn traktor_gets_a_grid_locked_and_a_beatless_track_unlocked() {
    assert!(collection(Program::Traktor, track(&SONG)).contains(r#"<ENTRY TITLE="a b" ARTIST="" LOCK="1">"#));
    let beatless = Track { bpm: None, tempo_map: Vec::new(), ..track(&SONG) };
    assert!(!collection(Program::Traktor, beatless).contains("LOCK"));
}

#[cfg(unix)]
#[test]
fn traktor_has_two_slashes_for_a_colon() {
    let path = Path::new("/Music/:AC:DC:/12:00.wav");
    let xml = collection(Program::Traktor, Track { path: path.into(), ..track(&SONG) });
    assert_eq!(values(&xml, "LOCATION", &["DIR", "FILE"]), ["/:Music/://AC//DC///: 12//00.wav"]);
    assert!(values(&xml, "PRIMARYKEY", &["KEY"])[0].ends_with("/:Music/://AC//DC///:12//00.wav"));
    assert_eq!(library(xml.as_bytes()).unwrap().paths().collect::<Vec<_>>(), [path]);
}

#[test]
fn a_track_of_a_streaming_service_has_no_file() {
    let rekordbox = [
        "/v4/catalog/tracks/27134064/",
        "tidal:tracks:1",
        "/soundcloud:tracks:2",
        "/spotify%3Atrack%3Aab",
        "/apple-music:3",
        "/C:/Music/a.mp3",
        "/live:2024/b.mp3",
    ]
    .map(|location| format!(r#"<TRACK Location="file://localhost{location}"/>"#));
    let xml = format!("<DJ_PLAYLISTS><COLLECTION>{}</COLLECTION></DJ_PLAYLISTS>", rekordbox.concat());
    let files = ["C:/Music/a.mp3", "/live:2024/b.mp3"].map(Path::new);
    assert_eq!(library(xml.as_bytes()).unwrap().paths().collect::<Vec<_>>(), files);

    let traktor = [
        r#"WEBADDRESS="beatport://tracks/1""#,
        r#"DIR="/:" FILE="2" VOLUME="" WEBADDRESS="beatsource://tracks/2""#,
        r#"DIR="/:Music/:" FILE="a.mp3" VOLUME="" WEBADDRESS="""#,
    ]
    .map(|location| format!("<ENTRY><LOCATION {location}/></ENTRY>"));
    let xml = format!("<NML><COLLECTION>{}</COLLECTION></NML>", traktor.concat());
    assert_eq!(library(xml.as_bytes()).unwrap().paths().collect::<Vec<_>>(), [Path::new("/Music/a.mp3")]);
}

#[test]
fn each_program_gets_the_offset_that_it_gives_a_lossy_file() {
    let mp3 = |header_s, lame_tag_is_valid| Preamble::Mp3 { delay_s: 0.025, header_s, lame_tag_is_valid };
    for (preamble, rekordbox_s, traktor_ms) in [
        (mp3(0.0, false), "0.275", "275.000000"),
        (mp3(0.026, false), "0.275", "301.000000"),
        (mp3(0.026, true), "0.301", "301.000000"),
        (Preamble::Aac { delay_s: 0.048 }, "0.298", "250.000000"),
    ] {
        let xml = |program| collection(program, Track { preamble, ..track(&SONG) });
        assert_eq!(values(&xml(Program::Rekordbox), "TEMPO", &["Inizio"]), [rekordbox_s]);
        assert_eq!(values(&xml(Program::Rekordbox), "POSITION_MARK", &["Start"])[0], rekordbox_s);
        assert_eq!(values(&xml(Program::Traktor), "CUE_V2", &["START"])[..2], [traktor_ms; 2]);
    }
}

#[test]
fn a_grid_that_is_moved_before_the_start_begins_a_bar_later() {
    let xml = collection(Program::Rekordbox, track(&SONG).shifted(-0.5));
    assert_eq!(values(&xml, "TEMPO", &["Inizio", "Battito"]), ["1.750 1"]);
    assert_eq!(marks(&xml)[2], "-1 15.750 Drop A");
}

#[test]
fn rekordbox_cues_keep_off_the_users_pads_and_follow_the_users_changing_grid() {
    let own = r#"<TEMPO Inizio="0.780" Bpm="120,00" Metro="4/4" Battito="2"/>
      <TEMPO Inizio="40.300" Bpm="120.00" Metro="4/4" Battito="3"/>
      <POSITION_MARK Name="Mine" Type="0" Start="16.280" Num="0"/>
      <POSITION_MARK Name="Loop" Type="4" Start="32.280" End="34.280" Num="-1"/>"#;
    let copy = merged(&rekordbox_library(own).replace('\n', "\r\n"), track(&SONG));
    let expected = [
        "-1 0.280 Intro A",
        "1 0.280 Intro A",
        "-1 16.280 Drop A",
        "2 32.280 Breakdown A",
        // The user's bar lines are two beats off here, and the cue stays with the music.
        "-1 48.300 Outro A",
        "3 48.300 Outro A",
    ];
    assert_eq!(marks(&copy)[2..], expected);
}

#[test]
fn traktor_cues_keep_off_the_users_pads_and_places() {
    let cues = values(&merged(TRAKTOR_LIBRARY, track(&SONG)), "CUE_V2", &["HOTCUE", "START", "NAME"]);
    assert_eq!(cues[2..], ["1 16280.000000 Drop A", "3 48280.000000 Outro A"]);
}

#[test]
fn an_empty_element_is_opened_for_its_cues() {
    let original = r#"<DJ_PLAYLISTS><COLLECTION><TRACK Location="file:///Music/a%20b.wav" /></COLLECTION></DJ_PLAYLISTS>"#;
    let copy = String::from_utf8(with_cues(original.as_bytes(), track(&SONG))).unwrap();
    assert_eq!(marks(&copy).len(), 8);
    assert!(copy.ends_with("</TRACK></COLLECTION></DJ_PLAYLISTS>"));
}

#[test]
fn a_copy_has_the_encoding_of_its_original() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.replace("UTF-8", "ISO-8859-1").chars().map(|letter| letter as u8).collect(),
    ];
    let original = rekordbox_library("<OTHER/>");
    let copy = merged(&original, track(&SONG));
    for encode in encodings {
        assert_eq!(with_cues(&encode(&original), track(&SONG)), encode(&copy));
    }
}

#[test]
fn bad_bytes_stay_in_the_copy_of_every_library_and_spoil_no_other_name() {
    let virtual_dj = "<VirtualDJ_Database>\r\n <Song FilePath=\"/Music/a b.wav\">\r\n  <Tags />\r\n </Song>\r\n</VirtualDJ_Database>";
    for original in [&rekordbox_library("<OTHER/>"), TRAKTOR_LIBRARY, virtual_dj] {
        // In every start tag with attributes, and so before, within and after the track.
        let original = original.replace("b.wav", "é.wav").replace("\">", "\" X=\"~\">");
        let track = Track { path: "/Music/a é.wav".into(), ..track(&SONG) };
        let copy = merged(&original, track.clone());
        assert!(copy.len() > original.len());
        for bad in [&b"\xe9"[..], b"\xff\xfe", b"\xf0\x9f", b"\xed\xa0\x80", b"\0"] {
            let spoiled = |text: &str| text.split('~').map(str::as_bytes).collect::<Vec<_>>().join(bad);
            assert_eq!(with_cues(&spoiled(&original), track.clone()), spoiled(&copy));
        }
    }
}

#[test]
fn a_bad_library_is_refused_with_its_cause() {
    for (bytes, cause) in [
        (&b" \n"[..], "empty"),
        (b"<html></html>", "not a rekordbox XML file"),
        (b"SQLite format 3\0\xff", "not a rekordbox XML file"),
        (b"<NML>\n<COLLECTION></NML>", "line 2"),
        (b"<NML><COLLECTION>", "cut short"),
    ] {
        let error = library(bytes).err().unwrap();
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn a_cue_sheet_starts_at_zero_counts_frames_and_stops_at_99() {
    let mut tags = Tags::default();
    tags.title = Some("The \"夜\"".into());
    let sheet = text(|out| write_cue_sheet(out, &Track { tags, ..track(&["verse"; 120]) }.summary(), None));
    let indices: Vec<_> = sheet.lines().filter_map(|line| line.trim().strip_prefix("INDEX 01 ")).collect();
    assert_eq!((indices.len(), indices[0]), (99, "00:00:00"));
    assert!(indices.is_sorted() && indices[98] == "31:44:19", "{indices:?}");
    assert!(sheet.contains("TITLE \"The “夜”\"\r\nFILE \"a b.wav\" WAVE"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[cfg(unix)]
    #[test]
    fn any_name_leads_back_to_its_file(names in prop::collection::vec("[a-z :&#%+'\"<>;?é夜\t\n]{1,9}", 1..4)) {
        let path = Path::new("/Music").join(names.join("/"));
        for program in [Program::Rekordbox, Program::Traktor] {
            let xml = collection(program, Track { path: path.clone(), ..track(&SONG) });
            let library = library(xml.as_bytes()).unwrap();
            prop_assert_eq!((library.program(), library.paths().collect::<Vec<_>>()), (program, vec![&*path]));
        }
    }

    #[test]
    fn a_damaged_library_is_refused_or_takes_cues_only_once(
        is_traktor: bool,
        damage in prop::collection::vec((any::<prop::sample::Index>(), "[<>/\"&0-9e.-]{0,2}"), 1..3),
    ) {
        let grid = r#"<TEMPO Inizio="0.780" Bpm="120.00" Metro="4/4" Battito="2"/>"#;
        let mut bytes = if is_traktor { TRAKTOR_LIBRARY.into() } else { rekordbox_library(grid).into_bytes() };
        for (place, text) in damage {
            let place = place.index(bytes.len());
            bytes.splice(place..=place, text.bytes());
        }
        if library(&bytes).is_ok() {
            let copy = with_cues(&bytes, track(&SONG));
            prop_assert_eq!(with_cues(&copy, track(&SONG)), copy);
        }
    }
}
