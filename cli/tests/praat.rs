//! Praat's TextGrid and PointProcess, in the forms and encodings that Praat saves.

use rhythmoscope_formats::onsets::{ReadOptions, looks_like_input, read};
use std::fs;

type Tier<'a> = (&'a str, &'a str, &'a [(f64, &'a str)]);

const TAPS: Tier =
    ("TextTier", "taps", &[(0.5, "say \"3\" ! [é♪"), (1.0, ""), (1.75, "two\n2 lines"), (2.0, "\"")]);
const WORDS: Tier =
    ("IntervalTier", "words", &[(0.0, ""), (0.25, "ta"), (0.75, "ki"), (1.5, "silent"), (2.5, "ta")]);
const BARE: Tier = ("IntervalTier", "bare", &[(0.0, ""), (1.25, ""), (2.25, " ")]);
const EMPTY: Tier = ("IntervalTier", "notes", &[(0.0, "")]);

fn head(class: &str) -> String {
    format!("File type = \"ooTextFile\"\nObject class = \"{class}\"\n\nxmin = 0 \nxmax = 7 \n")
}

fn text_grid(tiers: &[Tier]) -> String {
    let mut text = head("TextGrid") + &format!("tiers? <exists> \nsize = {} \nitem []: \n", tiers.len());
    for (number, (class, name, marks)) in (1..).zip(tiers) {
        let items = if *class == "TextTier" { "points" } else { "intervals" };
        text += &format!("  item [{number}]:\n    class = \"{class}\" \n    name = \"{name}\" \n");
        text += &format!("    xmin = 0 \n    xmax = 7 \n    {items}: size = {} \n", marks.len());
        for (number, (time_s, label)) in (1..).zip(*marks) {
            let (end_s, label) = (marks.get(number).map_or(7.0, |next| next.0), label.replace('"', "\"\""));
            text += &format!("    {items} [{number}]:\n");
            text += &match items {
                "points" => format!("      number = {time_s} \n      mark = \"{label}\" \n"),
                _ => format!("      xmin = {time_s} \n      xmax = {end_s} \n      text = \"{label}\" \n"),
            };
        }
    }
    text
}

fn point_process() -> String {
    head("PointProcess") + "nt = 3 \nt []: \n    t [1] = 1e-05 \n    t [2] = 0.5 \n    t [3] = 2 \n"
}

/// The short form: after the first two lines, the values alone.
fn short(long: &str) -> String {
    let lines = long.lines().enumerate().filter(|(_, line)| !line.trim_end().ends_with(':'));
    let values = lines.map(|(index, line)| match line.split_once(" = ") {
        Some((_, value)) if index > 1 => value,
        _ => line.trim_start_matches("tiers? "),
    });
    values.flat_map(|value| [value, "\n"]).collect()
}

fn outcome(content: impl AsRef<[u8]>, options: &ReadOptions) -> Result<(Vec<f64>, Vec<String>), String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, content).unwrap();
    let input = read(file.path(), options).map_err(|error| error.cause)?;
    Ok((input.onsets.strokes().iter().map(|stroke| stroke.time_s).collect(), input.warnings))
}

fn tracks(names: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.midi.tracks = names.split_whitespace().map(|name| name.parse().unwrap()).collect();
    options
}

#[test]
fn points_and_intervals_are_read_in_both_forms_and_every_encoding() {
    for (long, names, times_s) in [
        (point_process(), "", &[1e-5, 0.5, 2.0][..]),
        (text_grid(&[EMPTY, TAPS]), "", &[0.5, 1.0, 1.75, 2.0]),
        (text_grid(&[WORDS]), "", &[0.25, 0.75, 2.5]),
        (text_grid(&[TAPS, WORDS, BARE]), "Bare", &[1.25, 2.25]),
        (text_grid(&[TAPS, WORDS, BARE]), "words 3", &[0.25, 0.75, 1.25, 2.25, 2.5]),
    ] {
        let mut options = tracks(names);
        // This flag lets a list's numbers come in any order, as those of a header would.
        options.list.sort = true;
        for text in [short(&long), long] {
            let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [utf16, text.replace('\n', "\r\n").into_bytes(), text.clone().into_bytes()] {
                assert_eq!(outcome(bytes, &options), Ok((times_s.into(), vec![])), "{text}");
            }
        }
    }
}

#[test]
fn a_column_chooses_a_tier_too() {
    let mut options = ReadOptions::default();
    options.list.column = "words".parse().ok();
    assert_eq!(outcome(text_grid(&[TAPS, WORDS]), &options).unwrap().0, [0.25, 0.75, 2.5]);
}

#[test]
fn boundaries_that_lack_a_label_in_a_labelled_tier_are_warned_of() {
    let half_done = ("IntervalTier", "ta", &[(0.0, ""), (1.0, "ta"), (2.0, ""), (3.0, ""), (4.0, "")][..]);
    let warning = "tier 1 \"ta\": boundaries with no label on either side were left out: 2";
    assert_eq!(outcome(text_grid(&[half_done]), &tracks("")), Ok((vec![1.0], vec![warning.into()])));
}

#[test]
fn what_is_open_damaged_or_another_object_is_refused_with_the_cause() {
    let grid = || text_grid(&[TAPS, WORDS, EMPTY]);
    for (text, names, cause) in [
        (grid(), "", "the onsets could be in tier 1 \"taps\", 2 \"words\"; choose with --track"),
        (grid(), "beats", "no tier \"beats\"; it has 1 \"taps\", 2 \"words\", 3 \"notes\""),
        (grid(), "notes", "that tier has no onsets; they are in tier 1"),
        (text_grid(&[EMPTY]), "", "no tier of the TextGrid holds an onset"),
        (point_process().replace("nt = 3", "nt = 2"), "", "line 10: \"2\" is more than the file's counts"),
        (point_process().replace("nt = 3", "nt = 99999999999"), "", "the file is cut short"),
        (point_process().replace("0.5", "0,5"), "", "line 9: \"0,5\" stands where a time is due"),
        (point_process().replace("0.5", "--undefined--"), "", "line 9: \"--undefined--\" stands where"),
        (head("PitchTier"), "", "a Praat \"PitchTier\" holds no onsets"),
        ("ooBinaryFile\x08TextGrid\0\0".into(), "", "a binary Praat file"),
        ("\"Praat chronological TextGrid text file\"\n0 7\n".into(), "", "a chronological TextGrid"),
    ] {
        let message = outcome(&text, &tracks(names)).expect_err(cause);
        assert!(message.starts_with(cause), "{message}");
    }
}

#[test]
fn in_a_folder_an_annotation_counts_only_without_its_recording() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sung.wav"), "").unwrap();
    let names = ["tapped.TextGrid", "tapped.PointProcess", "sung.TextGrid"];
    assert_eq!(names.map(|name| looks_like_input(&folder.path().join(name))), [true, true, false]);
}
