//! The cache trusts `Cache::ANALYSIS_VERSION`, so results may not change while it stays the same.

use rhythmoscope::{Method, Settings};
use rhythmoscope_library::{AnalysisPool, Cache};
use rhythmoscope_synth::{Song, write_wav};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// Processors differ in the last bits of a sum. Any change that a user could see is far larger.
const TOLERANCE: f64 = 1e-4;

/// For each field, however deep, how often it occurs and the mean of its numbers. A word is a field of its own,
/// whose numbers are its places.
type Digest = BTreeMap<String, (u32, f64)>;

fn add(digest: &mut Digest, name: String, value: &Value, place: usize) {
    let (name, number) = match value {
        Value::Array(items) => {
            return items.iter().enumerate().for_each(|(place, item)| add(digest, name.clone(), item, place));
        }
        Value::Object(fields) => {
            let fields = fields.iter().filter(|(field, _)| *field != "path");
            return fields.for_each(|(field, value)| add(digest, format!("{name}.{field}"), value, place));
        }
        Value::Number(number) => (name, number.as_f64().unwrap()),
        word => (format!("{name} = {word}"), place as f64),
    };
    let (count, mean) = digest.entry(name).or_default();
    *count += 1;
    *mean += (number - *mean) / f64::from(*count);
}

/// Of a song by both methods, and of an MP3 file that is cut short, for what a reader makes of it.
fn digest_of_the_results() -> Digest {
    let folder = tempfile::tempdir().unwrap();
    let [song, silence] = ["song.wav", "silence.mp3"].map(|name| folder.path().join(name));
    write_wav(&song, &[&Song::demo().render(44_100)], 44_100).unwrap();
    let frame = [&b"\xff\xfb\x90\xc0"[..], &[0; 413]].concat();
    fs::write(&silence, &frame.repeat(50)[..20_000]).unwrap();
    let mut by_rhythm = Settings::default();
    by_rhythm.method = Method::Rhythm;

    let mut digest = Digest::new();
    for (name, path, settings) in
        [("song", &song, Settings::default()), ("by rhythm", &song, by_rhythm), ("mp3", &silence, by_rhythm)]
    {
        let pool = AnalysisPool { settings, keeps_report: name == "song", ..AnalysisPool::default() };
        let analysis = pool.analyse(path, &drop, &mut |_| {}).unwrap();
        add(&mut digest, name.to_owned(), &serde_json::to_value(analysis).unwrap(), 0);
    }
    digest
}

#[test]
fn results_are_those_of_the_stated_version() {
    let name = format!("tests/samples/analysis-v{}.json", Cache::ANALYSIS_VERSION);
    let (sample, digest) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(&name), digest_of_the_results());
    let Ok(text) = fs::read(&sample) else {
        let lines: Vec<_> =
            digest.iter().map(|(field, (count, mean))| format!("{field:?}: [{count}, {mean:.6}]")).collect();
        fs::write(sample, format!("{{\n{}\n}}\n", lines.join(",\n"))).unwrap();
        panic!("{name} is new; commit it in place of the former version's");
    };
    let stated: Digest = serde_json::from_slice(&text).unwrap();
    let differs = |field: &&String| match (stated.get(*field), digest.get(*field)) {
        (Some(old), Some(new)) => old.0 != new.0 || (old.1 - new.1).abs() > TOLERANCE,
        _ => true,
    };
    let changed: Vec<_> =
        stated.keys().chain(digest.keys().filter(|it| !stated.contains_key(*it))).filter(differs).collect();
    assert!(changed.is_empty(), "results have changed, so raise Cache::ANALYSIS_VERSION: {changed:#?}");
}
