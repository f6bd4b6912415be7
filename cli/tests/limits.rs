//! Settings at their extremes, and outputs in the wrong place: refused with the cause, or done.

use assert_cmd::cargo::cargo_bin_cmd;
use std::fs;
use tempfile::TempDir;

/// A folder with onsets at these intervals in `take.txt`.
fn folder_with(intervals_s: impl Iterator<Item = f64>) -> TempDir {
    let lines = intervals_s.scan(0.0, |time_s, interval_s| {
        *time_s += interval_s;
        Some(format!("{time_s:.6}\n"))
    });
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("take.txt"), lines.collect::<String>()).unwrap();
    folder
}

/// Stdout on success, and otherwise stderr.
fn run(folder: &TempDir, arguments: &str, status: i32) -> String {
    let mut command = cargo_bin_cmd!("rhythmoscope");
    let outcome = command.current_dir(folder).args(arguments.split(' ')).assert().code(status);
    let output = outcome.get_output();
    String::from_utf8_lossy(if status == 0 { &output.stdout } else { &output.stderr }).into()
}

#[test]
fn a_senseless_number_is_refused_with_its_flag() {
    let folder = tempfile::tempdir().unwrap();
    for (command, flags) in [
        (
            "segments",
            "length max-interval quantum reference min-cluster-size min-transitions resolution merge",
        ),
        ("wavelet", "tactus anchor min-period max-period transient-sensitivity channel note"),
        (
            "patterns learn -o m.json",
            "layers parts window candidate-threshold gain-threshold coverage-threshold jobs",
        ),
        ("patterns find m.json", "hallucination inhibition part"),
    ] {
        for flag in flags.split(' ') {
            for value in ["-1", "NaN", "inf"] {
                let said = run(&folder, &format!("{command} take.txt --{flag} {value}"), 2);
                assert!(
                    said.starts_with(&format!("error: invalid value '{value}' for '--{flag} ")),
                    "{said}"
                );
            }
        }
    }
}

#[test]
fn long_segments_of_a_played_clave_form_a_cluster_for_each_stroke() {
    let mut random = fastrand::Rng::with_seed(1);
    let clave = [3.0, 3.0, 4.0, 2.0, 4.0].into_iter().cycle();
    let folder = folder_with(clave.take(2200).map(|quanta| 0.125 * quanta + 0.01 * random.f64()));
    let results: serde_json::Value =
        serde_json::from_str(&run(&folder, "segments take.txt --length 200 --format json", 0)).unwrap();
    let sizes: Vec<_> =
        results["clusters"].as_array().unwrap().iter().map(|cluster| &cluster["size"]).collect();
    assert_eq!(sizes, [400; 5]);
    assert_eq!(results["cycles"][0]["ratio"], "3:3:4:2:4");
}

#[test]
fn segments_past_a_limit_are_refused_with_the_flag_and_the_limit() {
    let mut random = fastrand::Rng::with_seed(1);
    let folder = folder_with((0..240_000).map(|_| 0.1 + 0.2 * random.f64()));
    for (flags, complaint) in [
        ("--length 5000", "over the limit of 1000000000 intervals in all; lower --length,"),
        (
            "--min-cluster-size 200000",
            "100 billion steps, which is the limit; lower --length or --min-cluster-size",
        ),
    ] {
        let said = run(&folder, &format!("segments take.txt {flags}"), 1);
        assert!(said.contains(complaint), "{said}");
    }
}

#[test]
fn learning_that_multiplies_is_refused_with_the_layers_that_would_do() {
    let mut random = fastrand::Rng::with_seed(1);
    let folder = folder_with((0..3000).map(|_| 0.125 * random.choice([1.0, 2.0, 2.0, 3.0, 4.0]).unwrap()));
    let loosest = "--parts 32 --window 8 --candidate-threshold 0 --gain-threshold 0 --coverage-threshold 1";
    let said = run(&folder, &format!("patterns learn take.txt -o m.json --layers 12 {loosest}"), 1);
    assert!(said.contains("over 60 billion comparisons, which is the limit; use --layers 2,"), "{said}");
    assert!(!folder.path().join("m.json").exists());
}

#[test]
fn no_study_writes_over_an_input_a_recording_or_a_library() {
    let folder = folder_with([0.25, 0.5].into_iter().cycle().take(60));
    let path = |name: &str| folder.path().join(name);
    run(&folder, "patterns learn take.txt -o model.json", 0);
    fs::copy(path("take.txt"), path("take.svg")).unwrap();
    fs::copy(path("model.json"), path("model.svg")).unwrap();
    fs::write(path("collection.nml"), r#"<NML VERSION="19"><COLLECTION ENTRIES="0"/></NML>"#).unwrap();
    rhythmoscope_synth::write_wav(&path("song.wav"), &[&[0.5; 100]], 8000).unwrap();
    for (arguments, kept, cause) in [
        ("segments take.svg --force --plot take.svg", "take.svg", "an input"),
        ("wavelet take.svg --force --plot ./take.svg", "take.svg", "an input"),
        ("wavelet take.txt --clicks song.wav", "song.wav", "an audio file"),
        ("patterns learn take.svg -o new.json --plot take.svg", "take.svg", "an input"),
        ("patterns learn take.txt --force -o take.txt", "take.txt", "an input"),
        ("patterns learn take.txt -o song.wav", "song.wav", "an audio file"),
        ("patterns learn take.txt -o collection.nml", "collection.nml", "Traktor library"),
        ("patterns find model.svg take.txt --plot model.svg", "model.svg", "an input"),
    ] {
        let before = fs::read(path(kept)).unwrap();
        let said = run(&folder, arguments, 2);
        assert!(said.contains(kept) && said.contains(cause), "{arguments}: {said}");
        assert_eq!(fs::read(path(kept)).unwrap(), before, "{arguments}");
    }
    // What was forced once is the command's own, and is written again without force.
    run(&folder, "wavelet take.txt --clicks song.wav --force", 0);
    run(&folder, "wavelet take.txt --clicks song.wav", 0);
    run(&folder, "patterns learn take.txt -o model.json", 0);
}
