//! `rhythmoscope wavelet`, as a user runs it.

use assert_cmd::Command;
use rhythmoscope_synth::{Score, Voice, write_wav};
use serde_json::Value;
use std::fs;
use tempfile::TempDir;

/// A folder with `pulse.txt`: 17 onsets, 1.28 s apart.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let lines: String = (0..17).map(|beat| format!("{:.2}\n", 1.28 * f64::from(beat))).collect();
    fs::write(folder.path().join("pulse.txt"), lines).unwrap();
    folder
}

/// The exit status, stdout and stderr.
fn run(folder: &TempDir, args: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rhythmoscope"));
    let output = command.current_dir(folder).arg("wavelet").args(args.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn stdout(folder: &TempDir, args: &str) -> String {
    let (status, out, errors) = run(folder, args);
    assert_eq!(status, 0, "{errors}");
    out
}

fn json(folder: &TempDir, args: &str) -> Value {
    serde_json::from_str(&stdout(folder, &format!("{args} --format json"))).unwrap()
}

fn is_near(value: &Value, expected: f64) -> bool {
    (value.as_f64().unwrap() - expected).abs() < 0.02
}

fn read_wav(folder: &TempDir, name: &str) -> (hound::WavSpec, Vec<f32>) {
    let reader = hound::WavReader::open(folder.path().join(name)).unwrap();
    (reader.spec(), reader.into_samples::<i16>().map(|sample| f32::from(sample.unwrap()) / 32767.0).collect())
}

/// When each sound begins that follows 50 ms of silence.
fn attacks_s(samples: impl Iterator<Item = f32>, sample_rate_hz: u32) -> Vec<f64> {
    let loud = samples.enumerate().filter(|(_, sample)| sample.abs() > 0.01);
    let times_s: Vec<f64> = loud.map(|(index, _)| index as f64 / f64::from(sample_rate_hz)).collect();
    times_s.chunk_by(|a, b| b - a < 0.05).map(|sound| sound[0]).collect()
}

#[test]
fn json_has_the_ridges_the_tactus_and_the_taps() {
    let result = json(&folder(), "pulse.txt");
    let (first, second) = (&result["ridges"][0], &result["ridges"][1]);
    assert!(
        is_near(&first["start"], 0.0) && is_near(&first["end"], 20.48) && is_near(&first["period"], 1.28)
    );
    assert!(is_near(&second["period"], 0.64) && is_near(&second["magnitude"], 0.7), "{second}");
    assert!(is_near(&result["tactus"]["period"], 1.28));
    let point = &result["tactus"]["curve"][100];
    assert!(is_near(&point["time"], 5.0) && is_near(&point["period"], 1.28));
    assert!(is_near(&result["taps"][0], 1.28) && is_near(&result["taps"][15], 20.48));
    assert_eq!((&result["schema"], &result["onset_count"]), (&1.into(), &17.into()));
}

#[test]
fn the_summary_and_the_tables_tell_the_same() {
    let folder = folder();
    assert!(
        stdout(&folder, "pulse.txt")
            .contains("Tactus  1.280 s, 46.9 BPM (ridge 1)\nTaps    16, from 0:01.28")
    );
    let table = |flags: &str| stdout(&folder, &format!("pulse.txt --format csv{flags}"));
    assert!(table("").starts_with("number,start,end,period,magnitude\n1,0.0,20.48,1.2"));
    assert!(table(" --table tactus").starts_with("time,period\n0.0,1.2"));
    assert!(table(" --table taps").starts_with("time\n1.28\n"));
}

#[test]
fn each_flag_reaches_the_analysis() {
    let folder = folder();
    assert!(is_near(&json(&folder, "pulse.txt --tactus 2")["tactus"]["period"], 0.64));
    assert!(is_near(&json(&folder, "pulse.txt --max-period 1")["tactus"]["period"], 0.64));
    assert_eq!(json(&folder, "pulse.txt --min-period 1")["ridges"].as_array().unwrap().len(), 1);
    assert!(is_near(&json(&folder, "pulse.txt --anchor 4")["taps"][0], 3.84));
    assert_ne!(json(&folder, "pulse.txt --padding silence")["ridges"], json(&folder, "pulse.txt")["ridges"]);
}

#[test]
fn midi_velocities_are_accents_that_make_a_bar() {
    let folder = folder();
    // Quarter notes at MIDI's default of 120 BPM, every third one loud.
    let notes = (0..37).flat_map(|beat| [96, 0x99, 38, if beat % 3 == 0 { 120 } else { 50 }]);
    let track: Vec<u8> = notes.chain([0, 0xff, 0x2f, 0]).collect();
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk";
    let file = [&header[..], &(track.len() as u32).to_be_bytes(), &track].concat();
    fs::write(folder.path().join("waltz.mid"), file).unwrap();
    assert!(is_near(&json(&folder, "waltz.mid")["tactus"]["period"], 1.5));
    assert!(is_near(&json(&folder, "waltz.mid --tactus preferred")["tactus"]["period"], 0.5));
}

#[test]
fn clicks_on_audio_are_the_input_and_a_click_at_each_tap() {
    let folder = folder();
    let left = Score::hits(Voice::Snare, (1..20).map(|beat| 0.5 * f64::from(beat))).render(22_050);
    let right: Vec<f32> = left.iter().map(|sample| -0.5 * sample).collect();
    write_wav(&folder.path().join("drums.wav"), &[&left, &right], 22_050).unwrap();
    let result = json(&folder, "drums.wav --tactus preferred --clicks mix.wav");
    assert!(is_near(&result["tactus"]["period"], 0.5));

    let ((input_spec, input), (spec, mix)) = (read_wav(&folder, "drums.wav"), read_wav(&folder, "mix.wav"));
    assert_eq!((spec, mix.len()), (input_spec, input.len()));
    for channel in 0..2 {
        let added = mix.iter().zip(&input).skip(channel).step_by(2).map(|(mix, input)| mix - 0.6 * input);
        let (clicks_s, taps) = (attacks_s(added, 22_050), result["taps"].as_array().unwrap());
        assert_eq!((clicks_s.len(), taps.len()), (18, 18));
        assert!(
            taps.iter().zip(clicks_s).all(|(tap, click_s)| (tap.as_f64().unwrap() - click_s).abs() < 0.001)
        );
    }
}

#[test]
fn clicks_on_a_list_sound_both_the_onsets_and_the_taps() {
    let folder = folder();
    stdout(&folder, "pulse.txt --tactus 2 --clicks mix.wav");
    let (spec, mix) = read_wav(&folder, "mix.wav");
    let heard_s = attacks_s(mix.into_iter(), spec.sample_rate);
    // The first onset alone, then from the second on a tap every half interval.
    let expected_s = [0].into_iter().chain(2..=32).map(|half| 0.64 * f64::from(half));
    assert_eq!(heard_s.len(), 32);
    assert!(heard_s.iter().zip(expected_s).all(|(heard_s, expected_s)| (heard_s - expected_s).abs() < 0.02));
}

#[test]
fn the_plot_has_four_panels_and_marks_the_tactus() {
    let folder = folder();
    stdout(&folder, "pulse.txt --plot figure.svg --zoom 2..12");
    let svg = fs::read_to_string(folder.path().join("figure.svg")).unwrap();
    for words in ["Impulses", "Scaleogram", "Phaseogram", "Skeleton", "ridge 1, 1.280 s, 46.9 BPM"] {
        assert!(svg.contains(words), "{words}");
    }
    assert_eq!((svg.matches("<image").count(), svg.matches("Time (s)").count()), (2, 1));
    assert_eq!(svg.matches("<circle").count(), 8, "a dot for each tap in view");
}

#[test]
fn an_input_that_cannot_be_analysed_is_named_with_the_cause() {
    let folder = folder();
    fs::write(folder.path().join("one.txt"), "0.5\n").unwrap();
    fs::write(folder.path().join("late.txt"), "900000\n900001\n").unwrap();
    write_wav(&folder.path().join("silence.wav"), &[&[0.0; 8000]], 8000).unwrap();
    for (args, message) in [
        ("one.txt", "one.txt: only one onset; a rhythm needs at least two"),
        ("silence.wav", "silence.wav: no onsets; a rhythm needs at least two"),
        ("pulse.txt --tactus 9999", "pulse.txt: there is no ridge 9999"),
        ("pulse.txt --anchor 18", "pulse.txt: there is no onset 18; the rhythm has 17"),
        ("pulse.txt --plot a.svg --zoom 50..60", "pulse.txt: --zoom lies outside the rhythm"),
        ("late.txt --clicks mix.wav", "mix.wav: the sound would not fit"),
    ] {
        let (status, out, errors) = run(&folder, args);
        assert!(status == 1 && out.is_empty() && errors.contains(message), "{args}: {errors}");
    }
}

#[test]
fn wrong_usage_has_status_2_and_leaves_the_input_whole() {
    let folder = folder();
    for flags in [
        "--tactus highest",
        "--anchor 0",
        "--min-period 2 --max-period 1",
        "--max-period nan",
        "--table taps",
        "--zoom 1..2",
        "--clicks mix.mp3",
    ] {
        assert_eq!(run(&folder, &format!("pulse.txt {flags}")).0, 2, "{flags}");
    }
    write_wav(&folder.path().join("take.wav"), &[&[0.5; 100]], 8000).unwrap();
    assert_eq!(run(&folder, "take.wav --clicks ./take.wav").0, 2);
    assert_eq!(read_wav(&folder, "take.wav").1.len(), 100);
}
