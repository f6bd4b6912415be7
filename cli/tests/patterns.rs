//! `rhythmoscope patterns`, as its users run it.

use assert_cmd::Command;
use rhythmoscope_synth::{Score, Voice, write_wav};
use serde_json::{Value, json};
use std::fs;
use tempfile::TempDir;

/// Two layers learned from an even pulse and a 2:1 swing. It must load for ever.
const VERSION_1: &str = include_str!("samples/patterns-v1.json");
const STRAIGHT_S: [f64; 1] = [0.25];
const SWUNG_S: [f64; 2] = [0.2, 0.4];

fn times_s(intervals_s: &[f64]) -> Vec<f64> {
    let times_s = intervals_s.iter().cycle().scan(0.0, |time_s, interval_s| {
        *time_s += interval_s;
        Some(*time_s)
    });
    times_s.take(61).collect()
}

/// A folder with `v1.json`, `music/straight.txt` and `music/swung.txt`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::create_dir(folder.0.path().join("music")).unwrap();
        folder.write("v1.json", VERSION_1);
        for (name, intervals_s) in [("music/straight.txt", &STRAIGHT_S[..]), ("music/swung.txt", &SWUNG_S)] {
            folder.write(
                name,
                times_s(intervals_s).iter().map(|time_s| format!("{time_s:.3}\n")).collect::<String>(),
            );
        }
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Checks the exit status, and gives stdout and stderr.
    fn run(&self, arguments: &str, status: i32) -> [String; 2] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rhythmoscope"));
        let outcome = command
            .current_dir(self.0.path())
            .arg("patterns")
            .args(arguments.split(' '))
            .assert()
            .code(status);
        let output = outcome.get_output();
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned())
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --format json"), 0)[0]).unwrap()
    }
}

#[test]
fn a_folder_is_learned_into_readable_json() {
    let folder = Folder::new();
    folder.write("music/notes.txt", "Recorded at home.");
    let [summary, _] = folder.run("learn music -o model.json --layers 3", 0);
    assert!(summary.starts_with("2 files: 122 onsets, 6 parts on 3 layers"), "{summary}");

    let model: Value = serde_json::from_str(&folder.read("model.json")).unwrap();
    assert_eq!((&model["version"], model["layers"].as_array().unwrap().len()), (&json!(1), 3));
    let parts = model["layers"][0]["parts"].as_array().unwrap();
    let straight = parts.iter().find(|part| part["mu1"] == 1.0).unwrap();
    let expected = json!({
        "id": straight["id"], "subparts": [0, 0], "mu1": 1.0, "sigma1": 0.03, "mu2": 1.0, "sigma2": 0.03,
        "events": [0.0, 0.5, 1.0], "coverage": 1.0,
    });
    assert_eq!(*straight, expected);
}

#[test]
fn a_version_1_model_finds_swing_in_audio_at_another_tempo() {
    let folder = Folder::new();
    let audio = Score::hits(Voice::Snare, times_s(&[0.3, 0.15])).render(22_050);
    write_wav(&folder.0.path().join("swung.wav"), &[&audio], 22_050).unwrap();
    let found = folder.json("find v1.json swung.wav");
    let on_layer_1: Vec<&Value> =
        found["activations"].as_array().unwrap().iter().filter(|found| found["layer"] == 1).collect();
    let is_swing =
        |found: &&&Value| found["part"] == 2 && (found["scale"].as_f64().unwrap() - 0.45).abs() < 0.02;
    assert!(on_layer_1.iter().filter(is_swing).count() >= 28, "{on_layer_1:?}");
    assert!(
        on_layer_1.iter().all(|found| found["magnitude"].as_f64().unwrap() > 0.0 && found["time"].is_f64())
    );
}

#[test]
fn csv_lists_the_activations_or_one_row_of_features_for_each_file() {
    let folder = Folder::new();
    folder.write("=sum.txt", folder.read("music/swung.txt"));
    let [table, _] = folder.run("find v1.json =sum.txt --format csv", 0);
    assert!(table.starts_with("file,part,layer,time,scale,magnitude,missing\n'=sum.txt,"), "{table}");
    assert_eq!(
        table.lines().count() - 1,
        folder.json("find v1.json =sum.txt")["activations"].as_array().unwrap().len()
    );

    let [features, _] = folder.run("find v1.json music --features", 0);
    let rows: Vec<Vec<&str>> = features.lines().map(|line| line.split(',').collect()).collect();
    let (every_other_onset, never) = (&*(30.0 / 61.0_f64).to_string(), "0");
    assert_eq!(rows.len(), 3);
    assert_eq!(rows[0], ["file", "part_1", "part_2", "part_3", "part_4"]);
    assert_eq!([&rows[1][1..3], &rows[2][1..3]], [[every_other_onset, never], [never, every_other_onset]]);
}

#[test]
fn the_thresholds_of_inference_are_flags() {
    let folder = Folder::new();
    folder.write("gap.txt", folder.read("music/straight.txt").replace("\n5.000\n", "\n"));
    let activations = |flags: &str| {
        folder.json(&format!("find v1.json gap.txt{flags}"))["activations"].as_array().unwrap().clone()
    };
    let is_imagined = |found: &Value| found["missing"] == 1;
    assert!(activations(" --inhibition 0").len() > 2 * activations("").len());
    assert!(!activations(" --inhibition 0").iter().any(is_imagined));
    assert!(activations(" --inhibition 0 --hallucination 0.25").iter().any(is_imagined));
}

#[test]
fn plots_show_the_hierarchy_and_the_occurrences() {
    let folder = Folder::new();
    folder.run("learn music -o model.json --plot parts.svg", 0);
    folder.run("find v1.json music/swung.txt --plot all.svg", 0);
    folder.run("find v1.json music/swung.txt --plot one.svg --part 2", 0);
    assert!(folder.read("parts.svg").contains("Layer 5"));
    assert!(
        ["Layer 2", "Where each part occurs", "Scale (s)"]
            .iter()
            .all(|text| folder.read("all.svg").contains(text))
    );
    assert!(folder.read("one.svg").contains("30 found"));
}

#[test]
fn a_damaged_or_later_model_is_refused_with_the_cause() {
    let folder = Folder::new();
    let with = |pointer: &str, value: Value| {
        let mut model: Value = serde_json::from_str(VERSION_1).unwrap();
        *model.pointer_mut(pointer).unwrap() = value;
        model.to_string()
    };
    let cases = [
        (String::new(), "the file is empty"),
        ("0.5\n1.0\n".into(), "not a pattern model"),
        (r#"{"schema": 1}"#.into(), "not a pattern model"),
        (VERSION_1[..300].into(), "damaged: EOF"),
        (r#"{"format": "rhythmoscope-patterns", "version": 2}"#.into(), "version 2, from a later"),
        (VERSION_1.replace("sigma2", "sigma"), "missing field `sigma2`"),
        (with("/window", json!(1000)), "`window`"),
        (with("/layers", json!([])), "no layers"),
        (with("/layers/1/parts", json!([])), "layer 2 must have"),
        (with("/layers/1/parts/0/id", json!(1)), "its id is taken"),
        (with("/layers/1/parts/0/subparts/1", json!(4)), "part 3 on layer 2: its subparts"),
        (with("/layers/0/parts/0/sigma1", json!(-1)), "above 0"),
        (with("/layers/0/parts/0/coverage", json!(7)), "`coverage`"),
        (with("/layers/0/parts/0/events", json!([0, 1, 0.5])), "must rise"),
        (with("/layers/0/parts/0/events", json!([0, 0.1, 0.2, 0.3, 1])), "number of `events`"),
    ];
    for (content, cause) in cases {
        folder.write("bad.json", content);
        let [stdout, stderr] = folder.run("find bad.json music", 1);
        assert!(
            stdout.is_empty() && stderr.contains("bad.json: ") && stderr.contains(cause),
            "{cause}: {stderr}"
        );
    }
}

#[test]
fn a_model_resaved_by_a_windows_editor_gives_the_same_result() {
    let folder = Folder::new();
    let text = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    folder.write("utf8.json", &text);
    folder.write("utf16.json", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    for name in ["utf8.json", "utf16.json"] {
        assert_eq!(folder.json(&format!("find {name} music")), folder.json("find v1.json music"));
    }
}

#[test]
fn a_failed_run_never_overwrites_a_model_or_music() {
    let folder = Folder::new();
    let swung = folder.read("music/swung.txt");
    folder.write("short.txt", "0.5\n1.0\n");
    for (arguments, status, cause) in [
        ("learn music gone.wav -o v1.json", 1, "gone.wav"),
        ("learn short.txt -o v1.json", 1, "short.txt (2 onsets): no rhythm repeats"),
        ("learn music -o v1.json --plot nowhere/parts.svg", 1, "parts.svg"),
        ("learn music -o nowhere/model.json", 1, "folder does not exist"),
        ("learn -o music/swung.txt music/straight.txt", 2, "would overwrite"),
    ] {
        let [_, stderr] = folder.run(arguments, status);
        assert!(stderr.contains(cause), "{stderr}");
        assert_eq!([folder.read("v1.json"), folder.read("music/swung.txt")], [VERSION_1, &swung]);
    }
}

#[test]
fn finding_goes_on_past_a_bad_file_and_then_fails() {
    let [features, stderr] = Folder::new().run("find v1.json gone.wav music --features", 1);
    assert!(features.lines().count() == 3 && stderr.contains("gone.wav"), "{features}{stderr}");
}

#[test]
fn wrong_usage_has_status_2() {
    let folder = Folder::new();
    for arguments in [
        "learn music",
        "learn music -o model.json --layers 0",
        "find v1.json music --inhibition 1.5",
        "find v1.json music --features --format json",
        "find v1.json music --plot all.png",
        "find v1.json music/swung.txt --plot one.png --part 99",
    ] {
        folder.run(arguments, 2);
    }
}
