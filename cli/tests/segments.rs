//! `rhythmoscope segments`, as a user runs it.

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::{Value, json};
use std::fs;
use tempfile::TempDir;

/// A folder with twenty bars of son clave in `clave.txt`.
struct OnsetFolder(TempDir);

impl OnsetFolder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let steps = (0..20).flat_map(|bar| [0, 3, 6, 10, 12].map(|step| 16 * bar + step));
        folder.put(
            "clave.txt",
            &steps.map(|step| format!("{}\n", 0.125 * f64::from(step))).collect::<String>(),
        );
        folder
    }

    fn put(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// Stdout on success, and otherwise stderr.
    fn run(&self, arguments: &str, status: i32) -> String {
        let mut command = cargo_bin_cmd!("rhythmoscope");
        let outcome =
            command.current_dir(&self.0).arg("segments").args(arguments.split(' ')).assert().code(status);
        let output = outcome.get_output();
        assert!(status == 0 || output.stdout.is_empty());
        String::from_utf8_lossy(if status == 0 { &output.stdout } else { &output.stderr }).into()
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --format json"), 0)).unwrap()
    }
}

#[test]
fn json_has_the_promised_fields() {
    let results = OnsetFolder::new().json("clave.txt");
    assert_eq!(
        [&results["schema"], &results["quantum"], &results["quantality"]],
        [&json!(1), &json!(0.125), &json!(1.0)]
    );
    let [npvi, anisochrony] = ["npvi", "anisochrony"].map(|name| results[name].as_f64().unwrap());
    let expected = (20.0 / 7.0 + 20.0 / 3.0 + 19.0 / 3.0 + 19.0 / 7.0) / 98.0;
    assert!((anisochrony - expected).abs() < 1e-9 && (npvi - 200.0 * expected).abs() < 1e-9);
    assert_eq!(
        results["clusters"][0],
        json!({"size": 20, "intervals": [0.375, 0.375], "ratio": "3:3", "in_quanta": true, "spread": 0.0})
    );
    assert_eq!(results["transitions"][0], json!({"from": 0, "to": 1, "count": 20}));
    assert_eq!(results["cycles"][0]["ratio"], "3:3:4:2:4");
}

#[test]
fn the_summary_names_the_rhythm_and_the_quantum() {
    let summary = OnsetFolder::new().run("clave.txt", 0);
    assert!(summary.contains("2.000  3:3:4:2:4") && summary.contains("125.0 ms, estimated"), "{summary}");
}

#[test]
fn csv_has_a_row_for_each_segment_and_keeps_names_as_text() {
    let folder = OnsetFolder::new();
    folder.put("=a,b.txt", "1\n1.7\n1.9\n2.2\n2.9\n");
    let table = folder.run("=a,b.txt --reference 7:2:3 --format csv", 0);
    let rows: Vec<&str> = table.lines().collect();
    assert_eq!(rows.len(), 3);
    assert_eq!(
        rows[..2],
        [
            "file,time,interval_1,interval_2,interval_3,duration,pattern_1,pattern_2,pattern_3,anisochrony,\
             cluster,ratio,reference_distance",
            "\"'=a,b.txt\",1.000000,0.700000,0.200000,0.300000,1.200000,0.583333,0.166667,0.250000,0.375000,\
             ,,0.000000"
        ]
    );
}

#[test]
fn a_folder_is_pooled_without_its_notes_and_each_file_keeps_its_own_figures() {
    let folder = OnsetFolder::new();
    folder.put("pulse.csv", "0.0\n0.5\n1.0\n9.0\n9.5\n10.0\n");
    folder.put("notes.txt", "Recorded on a Tuesday.\nTake 2 was the best.\nThanks to all.\n");
    let results = folder.json(". --max-interval 2");
    assert_eq!(results["segments"], 98 + 2);
    assert_eq!(results["files"].as_array().unwrap().len(), 2);
    assert_eq!(results["files"][1]["npvi"], 0.0);
}

#[test]
fn every_kind_of_plot_is_drawn_at_any_length() {
    let folder = OnsetFolder::new();
    let kinds = [
        ("pattern-duration", ">4:2<"),
        ("phase", ">2:4<"),
        ("raster", "Rank"),
        ("ratio", "Density"),
        ("triangle", ">3:3:4<"),
    ];
    for (kind, text) in kinds {
        assert_eq!(folder.json(&format!("clave.txt --length 4 --plot p.svg --kind {kind}"))["length"], 4);
        assert!(fs::read_to_string(folder.0.path().join("p.svg")).unwrap().contains(text), "{kind}");
    }
    folder.run("clave.txt --plot p.png", 0);
    assert!(fs::read(folder.0.path().join("p.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn every_failed_file_is_named_and_no_figures_are_given() {
    let folder = OnsetFolder::new();
    folder.put("short.txt", "0.5\n1.0\n");
    let errors = folder.run("short.txt clave.txt missing.txt", 1);
    assert!(errors.contains("short.txt: too short to analyse: a segment needs 3 onsets"), "{errors}");
    assert!(errors.contains("missing.txt: "), "{errors}");
}

#[test]
fn senseless_options_are_wrong_usage() {
    let folder = OnsetFolder::new();
    for flags in [
        "--length 1",
        "--length 2 --reference 7:2:3",
        "--reference 1:0",
        "--reference swing",
        "--quantum 0",
        "--max-interval NaN",
        "--min-cluster-size 1",
        "--kind phase",
        "--channel 17",
    ] {
        folder.run(&format!("clave.txt {flags}"), 2);
    }
}
