//! Audio, MIDI files and lists as people save them, read through `rhythmoscope segments`.

use assert_cmd::cargo::cargo_bin_cmd;
use midly::{Format, Fps, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};
use rhythmoscope_formats::onsets::{InputKind, ReadOptions, read};
use rhythmoscope_synth::{noise, write_wav};
use std::fs;

const TIMES_S: [f64; 6] = [0.25, 0.625, 1.0, 1.5, 1.75, 2.25];

/// The times that the command reads in a file with no telling name, or its complaint.
fn times_s(content: impl AsRef<[u8]>, flags: &str) -> Result<Vec<f64>, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("take"), content).unwrap();
    let mut command = cargo_bin_cmd!("rhythmoscope");
    command.current_dir(&folder).args(["segments", "take", "--format", "csv"]).args(flags.split_whitespace());
    let output = command.output().unwrap();
    if !output.status.success() {
        assert_eq!(output.status.code(), Some(1));
        return Err(String::from_utf8(output.stderr).unwrap());
    }
    let number = |cell: &str| cell.parse::<f64>().unwrap();
    let table = String::from_utf8(output.stdout).unwrap();
    let rows: Vec<Vec<f64>> =
        table.lines().skip(1).map(|row| row.split(',').skip(1).take(3).map(number).collect()).collect();
    let [time_s, first_s, second_s] = rows[rows.len() - 1][..] else { unreachable!() };
    Ok(rows.iter().map(|row| row[0]).chain([time_s + first_s, time_s + first_s + second_s]).collect())
}

/// `head`, and then `row` for each time, with `S` as seconds, `C` as seconds with a decimal comma,
/// `M` as milliseconds, `E` as a later time and `N` as a count.
fn list(head: &str, row: &str) -> String {
    let fill = |(index, time_s): (usize, &f64)| {
        let fields = [
            ("S", format!("{time_s:.3}")),
            ("C", format!("{time_s:.3}").replace('.', ",")),
            ("M", (1000.0 * time_s).to_string()),
            ("E", format!("{:.3}", time_s + 0.1)),
            ("N", index.to_string()),
        ];
        fields.iter().fold(row.to_owned(), |row, (letter, value)| row.replace(letter, value))
    };
    TIMES_S.iter().enumerate().map(fill).fold(head.to_owned(), |text, row| text + &row)
}

#[test]
fn lists_as_people_save_them_give_the_clean_files_times() {
    for (head, row, flags) in [
        ("", "S\n", ""),
        ("\u{feff}", "S\r\n\r\n", ""),
        ("", "  S \r", ""),
        ("# take 2\n% by hand\n", "S # hit\n// checked\n", ""),
        ("Clave, take 2\n", "S\n", ""),
        ("2024-05-01\n\nonset time\n", "S\n", ""),
        ("Intervals study\n", "S\n", ""),
        ("", "C\n", ""),
        ("Zeit\n", "\"C\"\n", ""),
        ("", "C kick\n", ""),
        ("", "0:0S\n", ""),
        ("Time (ms)\n", "M\n", ""),
        ("", "M\n", "--unit ms"),
        ("", "M,96\n", "--unit ms --column 1"),
        ("velocity,time\n", "96,S\n,\n", ""),
        ("Session 3,,\n\"a, b\",onset_s,offset_s\n", "\"two\nlines\",S,E\n", ""),
        ("Tempo,120\ntime,note\n", "S,38\n", ""),
        ("time,velocity\n[ms],-\n", "M,96\n", ""),
        ("Take two\t\t\n", "S\tE\tx\n", ""),
        ("Take two,\nbass,clave\n", "E,S\nE,\n", "--column Clave"),
        ("bass\tclave\n", "\tS\n", "--column 2"),
        ("sep=;\nNr;Zeit;Name\n", "N;C;Schlag, laut\n", ""),
        (",0\n", "N,S\n", ""),
        ("", "```csv\nS, 96\n```\n", ""),
        ("# velocity time\n", "0.5 S\n", ""),
        // Audacity: points, and regions with frequencies.
        ("", "S\tS\t\n", ""),
        ("", "C\tC\t\"a; b, c\n\\\t100,0\t2000,0\n", ""),
        // Sonic Visualiser: instants, and notes with a header.
        ("", "S,\"1.N\"\n", ""),
        ("", "S,New Point\n", ""),
        ("TIME,VALUE,DURATION,LEVEL,LABEL\n", "S,60,0.1,0.8,\n", ""),
    ] {
        let text = list(head, row);
        assert_eq!(times_s(&text, flags), Ok(TIMES_S.into()), "{text}");
    }
}

#[test]
fn blanks_beside_a_comma_or_a_semicolon_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take");
    let read_s = |text: &str, options: &ReadOptions| {
        fs::write(&path, text).unwrap();
        let onsets = read(&path, options).expect(text).onsets;
        onsets.strokes().iter().map(|stroke| stroke.time_s).collect::<Vec<_>>()
    };
    let rows =
        [("", "T|96"), ("time|velocity\n", "T|96"), ("", "T|\"a, b; c\"|7"), ("who|time|\n", "hi hat|T|")];
    for gap in [", ", ",\t", ",   ", " , ", "; ", ";\t", " ; "] {
        for (head, row) in rows {
            for (decimals, mark) in (0..=6).flat_map(|decimals| [(decimals, "."), (decimals, ",")]) {
                let cells: Vec<String> =
                    (1..9).map(|n| format!("{:.decimals$}", 1.373_219 * f64::from(n))).collect();
                let body: String =
                    cells.iter().map(|cell| row.replace('T', &cell.replace('.', mark)) + "\n").collect();
                let text = format!("{head}{body}").replace('|', gap);
                let expected_s: Vec<f64> = cells.iter().map(|cell| cell.parse().unwrap()).collect();
                assert_eq!(read_s(&text, &ReadOptions::default()), expected_s, "{text}");
            }
        }
    }
    for (head, row, flags) in
        [("", "M, 96\n", "--unit ms"), ("time,note\n", "S,38, kick\n", ""), ("", "S ,96\n", "")]
    {
        assert_eq!(times_s(list(head, row), flags), Ok(TIMES_S.into()), "{row}");
    }
}

#[test]
fn every_usual_encoding_is_read() {
    let text = list("Début;Größe\r\n", "C;1\r\n");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let latin = text.chars().map(|letter| letter as u8).collect();
    for bytes in [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), latin] {
        assert_eq!(times_s(bytes, "--column début"), Ok(TIMES_S.into()));
    }
}

#[test]
fn intervals_and_unsorted_times_are_read_when_announced() {
    for (text, flags) in [
        ("0.5\n0.25\n0.5\n", "--intervals"),
        ("500\n250\n500\n", "--intervals --unit ms"),
        ("0,5\n0,25\n0,5\n", "--intervals"),
        ("IOI (ms)\n500\n250\n500\n", ""),
        ("time,ioi\n7,\n7.5,0.5\n7.75,0.25\n8.25,0.5\n", "--intervals"),
        ("0.75\n0\n1.25\n0.5\n0.5\n", "--sort"),
    ] {
        assert_eq!(times_s(text, flags), Ok(vec![0.0, 0.5, 0.75, 1.25]), "{text}");
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_the_line_and_the_cause() {
    for (text, flags, complaint) in [
        ("", "", "the file is empty"),
        ("# nothing\n\n", "", "the file holds no onsets"),
        ("time,note\nabout 0.5,38\n1.0,38\n1.5,38\n", "", "line 2: \"about 0.5\" is not a number"),
        ("time,who\nnear 50,me\n51,me\n52,me\n", "", "line 2: \"near 50\" is not a number"),
        ("#DIV/0!\n1.0\n1.5\n2.0\n", "", "line 1: \"#DIV/0!\" is not a number"),
        ("time,note\n0.5,38\n,38\n1.5,38\n", "", "line 3: the value is missing; add --column 1"),
        ("time\n", "", "line 1: \"time\" is not a number"),
        ("0.5\n\n# x\n1.o\n1.5\n", "", "line 4: \"1.o\" is not a number"),
        ("0.5x\n1.0\n1.5\n2.0\n", "", "line 1: \"0.5x\" is not a number"),
        ("time\nNaN\n1.0\n1.5\n2.0\n", "", "line 2: \"NaN\" is not a number"),
        ("0.5\n#N/A\n1.5\n2.0\n", "", "line 2: \"#N/A\" is not a number"),
        ("0.5\n1.0\n1e300\n", "", "line 3: \"1e300\" is too large"),
        ("0.5;a\n1,25;b\n1.5;c\n2.5;d\n", "", "line 2: \"1,25\" has another decimal mark"),
        ("0.5\n1,25\n1.5\n2.5\n", "", "line 2: "),
        ("0.5\n0.25\n0.5\n", "", "line 2: \"0.25\" is earlier than the \"0.5\" before it; add --intervals"),
        ("0.5\n0.5\n0.5\n", "", "line 1: every time is \"0.5\""),
        ("0.5\n-0.25\n0.5\n", "--intervals", "line 2: the interval \"-0.25\" is negative"),
        ("250\n500\n1000\n", "", "line 1: most onsets would be over 30 s apart; add --unit ms"),
        ("1,5\n2,75\n4,25\n", "", "line 1: \"1,5\" could be one number or two"),
        ("\"1,250\"\n\"1,500\"\n\"2,000\"\n", "--unit ms", "line 1: the comma in \"1,250\" could mark"),
        ("0,500,a\n1,000,b\n2,250,c\n", "", "line 2: the comma in \"1,000\" seems to be part of a number"),
        ("a,b\n0.1,0.2\n0.3,0.4\n0.5,0.6\n", "", "line 2: the onsets could be in column 1 \"a\", 2 \"b\""),
        ("36,0.25\n38,0.5\n42,0.75\n", "", "line 1: the onsets could be in column 1, 2"),
        ("time\n0.1\n0.2\n0.3\n", "--column onset", "no column \"onset\"; it has 1 \"time\""),
        ("time_s\n0.1\n0.2\n0.3\n", "--unit ms", "the header \"time_s\" contradicts --unit"),
        ("0.1,a\n0.2,\"b\n0.3,c\n0.4,\"d\n", "", "line 2: a quotation mark is never closed"),
        ("PK\x03\x04", "", "a workbook"),
    ] {
        let message = times_s(text, flags).expect_err(text);
        assert!(message.starts_with(&format!("error: take: {complaint}")), "{text}: {message}");
        assert_eq!(message.lines().count(), 1);
    }
}

/// A conductor that doubles the tempo at beat 2, a kit on channel 10 with a spread chord, and a bass.
fn midi(format: Format, timing: Timing) -> Vec<u8> {
    let event = |delta: u32, kind| TrackEvent { delta: delta.into(), kind };
    let meta = |delta, message| event(delta, TrackEventKind::Meta(message));
    let note = |delta, channel: u8, key: u8, velocity: u8| {
        let message = MidiMessage::NoteOn { key: key.into(), vel: velocity.into() };
        event(delta, TrackEventKind::Midi { channel: (channel - 1).into(), message })
    };
    let mut tracks = vec![
        vec![meta(0, MetaMessage::Tempo(1_000_000.into())), meta(200, MetaMessage::Tempo(500_000.into()))],
        vec![
            meta(0, MetaMessage::TrackName(b"Kit")),
            note(0, 10, 36, 32),
            note(1, 10, 42, 127),
            note(49, 10, 36, 0),
            note(50, 10, 38, 64),
            note(100, 10, 36, 64),
            note(100, 10, 38, 64),
            note(100, 10, 36, 64),
        ],
        vec![note(50, 2, 40, 64), note(100, 2, 40, 64), note(100, 2, 43, 64)],
    ];
    tracks.iter_mut().for_each(|track| track.push(meta(0, MetaMessage::EndOfTrack)));
    let mut bytes = Vec::new();
    Smf { header: Header::new(format, timing), tracks }.write_std(&mut bytes).unwrap();
    bytes
}

fn song() -> Vec<u8> {
    midi(Format::Parallel, Timing::Metrical(100.into()))
}

#[test]
fn midi_follows_the_tempo_map_and_the_choice_of_track_channel_and_note() {
    for (flags, expected) in [
        ("", &[0.0, 0.5, 1.0, 1.5, 2.0, 2.25, 2.5, 3.0][..]),
        ("--track kit", &[0.0, 1.0, 2.0, 2.5, 3.0]),
        ("--track 3", &[0.5, 1.5, 2.25]),
        ("--channel 10 --merge 0", &[0.0, 0.01, 1.0, 2.0, 2.5, 3.0]),
        ("--note 36,43", &[0.0, 2.0, 2.25, 3.0]),
    ] {
        assert_eq!(times_s(song(), flags), Ok(expected.into()), "{flags}");
    }
    let timecode = midi(Format::Parallel, Timing::Timecode(Fps::Fps25, 8));
    let sequence = midi(Format::Sequential, Timing::Metrical(100.into()));
    for bytes in [timecode, sequence] {
        assert_eq!(times_s(bytes, "--track 3"), Ok(vec![0.25, 0.75, 1.25]));
    }
}

#[test]
fn midi_that_is_damaged_or_lacks_the_choice_says_what_it_has() {
    for (bytes, flags, complaint) in [
        (song(), "--track piano", "no track \"piano\"; it has 1, 2 \"Kit\", 3"),
        (song(), "--track 1", "they are in track 2 \"Kit\", 3"),
        (song(), "--channel 1", "it plays on channel 2, 10, with note 36, 38, 40, 42, 43"),
        (song()[..12].to_vec(), "", "it is cut short"),
        (midi(Format::Parallel, Timing::Metrical(0.into())), "", "resolution is 0"),
        (midi(Format::Sequential, Timing::Metrical(100.into())), "", "separate pieces"),
    ] {
        let message = times_s(bytes, flags).unwrap_err();
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn velocities_and_a_chosen_column_become_accents() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take");
    let accents = |content: &[u8], options: &ReadOptions| {
        fs::write(&path, content).unwrap();
        let input = read(&path, options).unwrap();
        (input.kind, [0, 1].map(|index| input.onsets.strokes()[index].accent))
    };
    let mut options = ReadOptions::default();
    assert_eq!(accents(&song(), &options), (InputKind::Midi, [1.0, 64.0 / 127.0]));
    options.list.accent_column = "force".parse().ok();
    assert_eq!(accents(b"force,when\n20,0.5\n80,0.75\n", &options), (InputKind::List, [0.25, 1.0]));
}

#[test]
fn audio_gives_the_engines_onsets() {
    const RATE_HZ: f64 = 44_100.0;
    let mut samples = vec![0.0; 3 * RATE_HZ as usize];
    for time_s in TIMES_S {
        let hit = noise(2000, 0.5, 1).into_iter().zip(0..).map(|(x, age)| x * (-age as f32 / 300.0).exp());
        samples[(time_s * RATE_HZ) as usize..].iter_mut().zip(hit).for_each(|(sample, x)| *sample = x);
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hits.wav");
    write_wav(&path, &[&samples], RATE_HZ as u32).unwrap();
    let found_s = times_s(fs::read(path).unwrap(), "").unwrap();
    assert_eq!(found_s.len(), TIMES_S.len());
    assert!(
        found_s.iter().zip(TIMES_S).all(|(found_s, time_s)| (found_s - time_s).abs() < 0.015),
        "{found_s:?}"
    );
}
