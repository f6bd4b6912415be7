//! The grid's markers, metre and octave, from the audio to each export.

use super::{Desk, RATE_HZ, groove};
use midly::{MetaMessage, Smf, TrackEventKind};
use rhythmoscope_synth::{Part, Song};

/// The number in one attribute of each line that holds `sign`.
fn numbers(xml: &str, sign: &str, attribute: &str) -> Vec<f64> {
    let value = |line: &str| line.split_once(&format!(" {attribute}=\""))?.1.split('"').next()?.parse().ok();
    xml.lines().filter(|line| line.contains(sign)).filter_map(value).collect()
}

#[test]
fn an_edit_has_its_marker_in_each_dj_export() {
    let (desk, half) = (Desk::with(&[]), groove(12));
    let mut audio = half.clone();
    audio.resize((24.15 * f64::from(RATE_HZ)) as usize, 0.0);
    audio.extend(half);
    desk.record("a.wav", &[&audio]);
    for (format, sign, [time, tempo], unit_s) in
        [("rekordbox", "<TEMPO", ["Inizio", "Bpm"], 1.0), ("traktor", "<GRID", ["START", "BPM"], 0.001)]
    {
        let xml = desk.analyze(&format!("a.wav --format {format}")).out;
        assert_eq!(numbers(&xml, sign, tempo), [120.0; 2], "{xml}");
        for (found, true_s) in numbers(&xml, sign, time).into_iter().zip([0.0, 24.15]) {
            assert!((found * unit_s - true_s).abs() < 0.01, "{xml}");
        }
    }
    assert!(desk.analyze("a.wav").out.contains("120.00 BPM, 4 beats a bar, 2 grid markers"));
}

#[test]
fn exports_carry_the_time_signature() {
    let six = Part { beats_per_bar: 2, kick: "X....o", snare: ".X", bass: "X", ..Part::waltz(20) };
    let six = Part { hat: "XxxXxx", pluck: "xxxxxx", ..six };
    for (bpm, part, [count, unit], metro) in
        [(66.0, six, [6, 8], "2/4"), (150.0, Part::waltz(20), [3, 4], "3/4")]
    {
        let desk = Desk::with(&[]);
        desk.record("a.wav", &[&Song::new(bpm, [part]).render(RATE_HZ)]);
        assert!(desk.analyze("a.wav --format rekordbox").out.contains(&format!("Metro=\"{metro}\"")));
        let jams = desk.analyze("a.wav --format jams").out;
        assert!(jams.contains(&format!("\"num_beats\":{count}")), "{bpm}");
        assert!(jams.contains(&format!("\"beat_units\":{unit}")), "{bpm}");

        desk.analyze("a.wav -o a.mid");
        let bytes = std::fs::read(desk.at("a.mid")).unwrap();
        let signature =
            Smf::parse(&bytes).unwrap().tracks[0].iter().rev().find_map(|event| match event.kind {
                TrackEventKind::Meta(MetaMessage::TimeSignature(count, power, ..)) => {
                    Some([count, 1 << power])
                }
                _ => None,
            });
        assert_eq!(signature, Some([count, unit]));
    }
}

#[test]
fn a_tempo_range_is_part_of_what_the_cache_remembers() {
    let desk = Desk::with(&[]);
    desk.record("m/a.wav", &[&groove(10)]);
    for (flags, bpm) in [("", 120), (" --bpm-range 48-95", 60), ("", 120)] {
        let table = desk.analyze(&format!("m{flags}")).out;
        assert!(table.contains(&format!(" {bpm}.00 BPM")), "{table}");
    }
}

#[test]
fn a_bad_tempo_range_is_wrong_usage() {
    let desk = Desk::with(&["a.wav"]);
    for range in ["140-70", "70", "70-", "a-b", "nan-140", "0-140", "300-600", "10-20"] {
        let run = desk.analyze(&format!("a.wav --bpm-range {range}"));
        assert!(run.status == 2 && run.err.contains("70-140"), "{range}: {}", run.err);
    }
}
